//! What the host's threads, the editor and the audio thread have in common.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Mutex, MutexGuard, PoisonError};

use fracas_dsp::{Config, Error, Instrument, Knob, Patch, PreparedPatch, Preparer};
use triple_buffer::{Input, Output, TripleBuffer};

use crate::params::HostParams;

/// A patch on its way to the audio thread.
///
/// It travels in a triple buffer, which is wait-free and never full: the newest patch wins. The audio
/// thread leaves the old patch in the same slot, and a later sender frees it.
pub(crate) struct Delivery {
    pub patch: PreparedPatch,
    /// How many states had been loaded. When it rises, the instrument starts afresh.
    pub loads: u64,
}

pub(crate) struct Shared {
    pub params: HostParams,
    /// Never locked by the audio thread.
    document: Mutex<Document>,
}

/// The patch, less its knobs, which are the host's parameters.
pub(crate) struct Document {
    patch: Patch,
    loads: u64,
    link: Option<(Preparer, Input<Option<Delivery>>)>,
    /// What the user should be told about the last thing that failed.
    pub problem: Option<String>,
}

impl Shared {
    pub(crate) fn new() -> Self {
        let mut patch = fracas_assets::init();
        // Two tracks must never play the same noise.
        patch.seed = RandomState::new().hash_one(()) as u32;
        Self {
            params: HostParams::new(&patch),
            document: Mutex::new(Document { patch, loads: 0, link: None, problem: None }),
        }
    }

    pub(crate) fn document(&self) -> MutexGuard<'_, Document> {
        self.document.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The whole patch, with the knobs as the host has them.
    pub(crate) fn patch(&self) -> Patch {
        let mut patch = self.document().patch.clone();
        Knob::all().for_each(|knob| patch.set_knob(knob, self.params.value(knob)));
        patch
    }

    /// A new instrument, and the end of the buffer through which it gets every later patch.
    pub(crate) fn connect(
        &self,
        config: &Config,
    ) -> Result<(Instrument, Output<Option<Delivery>>, u64), Error> {
        let mut document = self.document();
        let instrument = Instrument::new(&document.patch, config)?;
        let (input, output) = TripleBuffer::default().split();
        document.link = Some((instrument.preparer(), input));
        Ok((instrument, output, document.loads))
    }
}

impl Document {
    pub(crate) fn patch(&self) -> &Patch {
        &self.patch
    }

    /// Changes the patch under the sound that is playing.
    pub(crate) fn edit(&mut self, patch: Patch) {
        self.problem = self.send(patch, self.loads).err().map(|error| error.to_string());
    }

    /// Changes the patch, and starts the instrument afresh.
    pub(crate) fn load(&mut self, patch: Patch) {
        self.problem = self.send(patch, self.loads + 1).err().map(|error| error.to_string());
    }

    fn send(&mut self, patch: Patch, loads: u64) -> Result<(), Error> {
        match &mut self.link {
            Some((preparer, input)) => {
                input.write(Some(Delivery { patch: preparer.prepare(&patch)?, loads }))
            }
            None => patch.check()?,
        }
        (self.patch, self.loads) = (patch, loads);
        Ok(())
    }
}
