//! Wakes the editor from any thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that the window looks at, since the audio thread must not call the system.
#[derive(Clone, Default)]
pub(crate) struct Repaint(Arc<AtomicBool>);

impl Repaint {
    pub(crate) fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn take_request(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}
