//! Patches on their way to the audio thread.
//!
//! They travel in a triple buffer, which is wait-free and never full: the newest patch wins. The audio thread leaves
//! the old patch in the same slot, and a later sender frees it.

use fracas_dsp::{Error, Patch, PreparedPatch, Preparer};
use triple_buffer::{Input, Output, TripleBuffer};

pub(crate) struct PatchUpdate {
    pub patch: PreparedPatch,
    pub sound: u64,
}

pub(crate) type PatchUpdates = Output<Option<PatchUpdate>>;

/// Prepares patches, and sends them to the renderer.
pub struct PatchSender {
    preparer: Preparer,
    updates: Input<Option<PatchUpdate>>,
}

pub(crate) fn pair(preparer: Preparer) -> (PatchSender, PatchUpdates) {
    let (updates, received) = TripleBuffer::default().split();
    (PatchSender { preparer, updates }, received)
}

impl PatchSender {
    /// Prepares a patch, which can take 0.2 s, and sends it. Returns the latency that it will have, in samples.
    ///
    /// With the same `sound` as the last, it is an edit, and the notes play on. With another number, what is playing
    /// fades out, and the instrument starts afresh.
    pub fn send(&mut self, patch: &Patch, sound: u64) -> Result<usize, Error> {
        let patch = self.preparer.prepare(patch)?;
        let latency_samples = patch.latency_samples();
        self.updates.write(Some(PatchUpdate { patch, sound }));
        Ok(latency_samples)
    }
}
