//! What the host's threads, the editor and the audio thread have in common.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fracas_dsp::{Config, Error, Instrument, Knob, Patch, PreparedPatch, Preparer};
use triple_buffer::{Input, Output, TripleBuffer};

use crate::monitor::{self, Attention, Monitor, Probe};
use crate::params::HostParams;
use crate::placement::Placement;

/// A patch on its way to the audio thread.
///
/// It travels in a triple buffer, which is wait-free and never full: the newest patch wins. The audio
/// thread leaves the old patch in the same slot, and a later sender frees it.
pub(crate) struct Delivery {
    pub patch: PreparedPatch,
    /// How many sounds had been loaded. When it rises, the instrument starts afresh.
    pub loads: u64,
}

/// What the user should be told.
#[derive(Clone, Debug)]
pub(crate) enum Message {
    News(String),
    Problem(String),
}

pub(crate) struct Shared {
    pub params: HostParams,
    pub attention: Attention,
    /// Never locked by the audio thread.
    document: Mutex<Document>,
}

/// The patch, less its knobs, which are the host's parameters.
pub(crate) struct Document {
    patch: Arc<Patch>,
    loads: u64,
    /// How many states the host has loaded.
    pub states: u64,
    /// Whether the sound is still that of a new instance.
    pub is_untouched: bool,
    /// A project's patch that could not be read. It is saved along with the sound, so that a project survives a
    /// visit to an older Fracas.
    pub unread: Option<String>,
    link: Option<Link>,
    pub placement: Placement,
    pub message: Option<Message>,
}

/// The ways to an active instrument.
struct Link {
    preparer: Preparer,
    deliveries: Input<Option<Delivery>>,
    monitor: Monitor,
}

/// An instrument, and the other ends of those ways.
pub(crate) struct Connection {
    pub instrument: Instrument,
    pub deliveries: Output<Option<Delivery>>,
    pub probe: Probe,
    /// As [`Delivery::loads`], for the patch that is playing.
    pub loads: u64,
}

impl Shared {
    pub(crate) fn new() -> Self {
        let mut patch = fracas_assets::init();
        // Two tracks must never play the same noise.
        patch.seed = RandomState::new().hash_one(()) as u32;
        let params = HostParams::new(&patch);
        let document = Document {
            patch: patch.into(),
            loads: 0,
            states: 0,
            is_untouched: true,
            unread: None,
            link: None,
            placement: Placement::default(),
            message: None,
        };
        Self { params, attention: Attention::default(), document: Mutex::new(document) }
    }

    pub(crate) fn document(&self) -> MutexGuard<'_, Document> {
        self.document.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The whole patch, with the knobs as the host has them.
    pub(crate) fn patch(&self) -> Patch {
        let mut patch = Patch::clone(&self.document().patch);
        Knob::all().for_each(|knob| patch.set_knob(knob, self.params.value(knob)));
        patch
    }

    /// A new instrument, which gets every later patch.
    pub(crate) fn connect(&self, config: &Config) -> Result<Connection, Error> {
        let mut document = self.document();
        let instrument = Instrument::new(&document.patch, config)?;
        let (input, deliveries) = TripleBuffer::default().split();
        let (probe, monitor) = monitor::pair(self.attention.clone(), config.sample_rate_hz);
        document.link = Some(Link { preparer: instrument.preparer(), deliveries: input, monitor });
        Ok(Connection { instrument, deliveries, probe, loads: document.loads })
    }
}

impl Document {
    pub(crate) fn patch(&self) -> &Arc<Patch> {
        &self.patch
    }

    /// Present once the plugin has been active.
    pub(crate) fn monitor(&mut self) -> Option<&mut Monitor> {
        self.link.as_mut().map(|link| &mut link.monitor)
    }

    /// Changes the patch under the sound that is playing. A load also starts the instrument afresh.
    pub(crate) fn replace(&mut self, patch: Arc<Patch>, is_load: bool) -> Result<(), Error> {
        let loads = self.loads + u64::from(is_load);
        match &mut self.link {
            Some(link) => link
                .deliveries
                .write(Some(Delivery { patch: link.preparer.prepare(&patch)?, loads })),
            None => patch.check()?,
        }
        (self.patch, self.loads) = (patch, loads);
        self.touch();
        Ok(())
    }

    /// From now on, this is the sound that the user means to keep.
    pub(crate) fn touch(&mut self) {
        (self.is_untouched, self.unread) = (false, None);
    }
}
