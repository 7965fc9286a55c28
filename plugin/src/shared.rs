//! What the host's threads, the editor and the audio thread have in common.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicIsize, AtomicU8, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fracas_dsp::{Config, Error, Knob, Patch};
use fracas_runtime::{Controller, EventSender, Meters, PatchSender, Renderer};

use crate::host::HostLink;
use crate::params::HostParams;
use crate::repaint::Repaint;
use crate::solo::Solo;
use crate::window_state::WindowState;

/// What the user should be told.
#[derive(Clone, Debug)]
pub(crate) enum Message {
    News(String),
    Problem(String),
}

/// Whether the editor is open, and how to wake it.
#[derive(Default)]
pub(crate) struct EditorOpen {
    /// A window may still be closing, on its own thread, when the next one opens.
    windows: AtomicIsize,
    pub repaint: Repaint,
}

impl EditorOpen {
    pub(crate) fn get(&self) -> bool {
        self.windows.load(Ordering::Relaxed) > 0
    }

    pub(crate) fn set(&self, is_open: bool) {
        self.windows.fetch_add(if is_open { 1 } else { -1 }, Ordering::Relaxed);
    }
}

/// The MIDI controller that has last been moved, for the editor to learn. It holds the number, or zero for none.
#[derive(Default)]
pub(crate) struct LastController(AtomicU8);

impl LastController {
    /// Passes over those that no hand moves: bank select, parameters' numbers and values, and modes.
    pub(crate) fn tell(&self, number: u8, editor: &EditorOpen) {
        if !matches!(number, 0 | 6 | 32 | 38 | 96..=101 | 120..)
            && self.0.swap(number, Ordering::Relaxed) == 0
            && editor.get()
        {
            editor.repaint.request();
        }
    }

    pub(crate) fn take(&self) -> Option<u8> {
        Some(self.0.swap(0, Ordering::Relaxed)).filter(|number| *number != 0)
    }
}

pub(crate) struct Shared {
    pub last_controller: LastController,
    pub params: HostParams,
    pub solo: Solo,
    pub editor_open: EditorOpen,
    pub host: Arc<HostLink>,
    /// The audio thread takes neither lock. Preparing a patch holds the first, and takes long. The second is held
    /// only briefly, and never while waiting for the first.
    sender: Mutex<Option<Sender>>,
    document: Mutex<Document>,
}

/// The patch, less its knobs, which are the host's parameters.
pub(crate) struct Document {
    patch: Arc<Patch>,
    /// How often it has been replaced, and how often by another sound.
    revision: u64,
    loads: u64,
    /// How many states the host has loaded.
    pub states: u64,
    /// Whether the sound is still that of a new instance.
    pub is_untouched: bool,
    /// A project's patch that could not be read. It is saved along with the sound, so that a project survives a
    /// visit to an older Fracas.
    pub unread: Option<String>,
    /// The editor's keys and meters exist once the plugin has been active.
    pub keys: Option<EventSender>,
    pub meters: Option<Meters>,
    pub window: WindowState,
    pub message: Option<Message>,
}

/// The way to an active instrument.
struct Sender {
    patches: PatchSender,
    /// The last patch that was sent had this revision.
    revision: u64,
}

impl Shared {
    pub(crate) fn new(mut patch: Patch, host: Arc<HostLink>) -> Self {
        // Two tracks must never play the same noise.
        patch.seed = RandomState::new().hash_one(()) as u32;
        let params = HostParams::new(&patch);
        let document = Document {
            patch: patch.into(),
            revision: 0,
            loads: 0,
            states: 0,
            is_untouched: true,
            unread: None,
            keys: None,
            meters: None,
            window: WindowState::default(),
            message: None,
        };
        Self {
            params,
            solo: Solo::default(),
            last_controller: LastController::default(),
            editor_open: EditorOpen::default(),
            host,
            sender: Mutex::default(),
            document: Mutex::new(document),
        }
    }

    pub(crate) fn document(&self) -> MutexGuard<'_, Document> {
        self.document.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn sender(&self) -> MutexGuard<'_, Option<Sender>> {
        self.sender.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Until the result is dropped, it is as if a patch took that long to prepare.
    #[cfg(test)]
    pub(crate) fn hold_up_deliveries(&self) -> impl Sized {
        self.sender()
    }

    /// The whole patch, with the knobs as the host has them.
    pub(crate) fn patch(&self) -> Patch {
        self.with_knobs(&self.document())
    }

    fn with_knobs(&self, document: &Document) -> Patch {
        let mut patch = Patch::clone(&document.patch);
        Knob::all().for_each(|knob| patch.set_knob(knob, self.params.value(knob)));
        patch
    }

    /// The whole patch, with its revision and its loads.
    fn snapshot(&self) -> (Patch, u64, u64) {
        let document = self.document();
        (self.with_knobs(&document), document.revision, document.loads)
    }

    /// A new instrument, which gets every later patch.
    pub(crate) fn connect(&self, config: &Config) -> Result<Renderer, Error> {
        let mut sender = self.sender();
        let (patch, revision, loads) = self.snapshot();
        let (Controller { patches, events, meters }, renderer) =
            fracas_runtime::connect(&patch, config, loads)?;
        *sender = Some(Sender { patches, revision });
        self.document().keys = Some(events);
        self.document().meters = Some(meters);
        self.host.set_latency_samples(renderer.instrument().latency_samples());
        Ok(renderer)
    }

    /// Changes the patch and these knobs together. It is heard once it has been [delivered](Self::deliver): under
    /// the sound that is playing, or for a load, from silence.
    pub(crate) fn replace(
        &self,
        patch: Arc<Patch>,
        is_load: bool,
        knobs: &[(Knob, f32)],
    ) -> Result<(), Error> {
        patch.check()?;
        let mut document = self.document();
        if is_load || patch.part_count() != document.patch.part_count() {
            self.solo.clear();
        }
        document.patch = patch;
        document.revision += 1;
        document.loads += u64::from(is_load);
        document.touch();
        self.params.set_now(document.loads, knobs);
        Ok(())
    }

    /// Prepares the newest patch and sends it to the audio thread, unless that has been done. It can take 0.2 s.
    pub(crate) fn deliver(&self) {
        let mut sender = self.sender();
        let Some(sender) = sender.as_mut().filter(|it| it.revision != self.document().revision)
        else {
            return;
        };
        let (patch, revision, loads) = self.snapshot();
        sender.revision = revision;
        match sender.patches.send(&patch, loads) {
            Ok(latency_samples) => self.host.set_latency_samples(latency_samples),
            Err(error) => self.document().message = Some(Message::Problem(error.to_string())),
        }
    }
}

impl Document {
    pub(crate) fn patch(&self) -> &Arc<Patch> {
        &self.patch
    }

    pub(crate) fn revision(&self) -> u64 {
        self.revision
    }

    /// From now on, this is the sound that the user means to keep.
    pub(crate) fn touch(&mut self) {
        self.is_untouched = false;
        self.unread = None;
    }
}
