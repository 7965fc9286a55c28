//! Parts that are heard alone. That is a way of listening, so it changes no parameter and is not saved.

use std::sync::atomic::{AtomicU16, Ordering};

use fracas_dsp::{Knob, Patch};

/// A bit for each part.
#[derive(Default)]
pub(crate) struct Solo(AtomicU16);

/// A control in a part's strip of the mixer: its `level`, `pan`, `tune` or `mute`.
pub(crate) fn strip_knob(part: usize, name: &str) -> Knob {
    Knob::find(&format!("part{}_{name}", part + 1)).expect("the tests use every part's strip")
}

pub(crate) fn mute_knobs() -> [Knob; Patch::MAX_PARTS] {
    std::array::from_fn(|part| strip_knob(part, "mute"))
}

impl Solo {
    /// Whether a part is soloed, unless none is.
    pub(crate) fn of(&self, part: usize) -> Option<bool> {
        let parts = self.0.load(Ordering::Relaxed);
        (parts != 0).then_some(parts >> part & 1 == 1)
    }

    pub(crate) fn toggle(&self, part: usize) {
        self.0.fetch_xor(1 << part, Ordering::Relaxed);
    }

    pub(crate) fn clear(&self) {
        self.0.store(0, Ordering::Relaxed);
    }
}
