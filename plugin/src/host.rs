//! What passes between the plugin and its host besides the framework's own traffic.
//!
//! Any thread may leave news here, and none of that calls the host. The main thread then passes it on.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering};

/// One format's way to tell a host something. Both are called on the main thread.
pub(crate) trait Notifier: Send + Sync {
    fn project_changed(&self);

    /// The host should ask for the latency again.
    fn latency_changed(&self);
}

#[derive(Default)]
pub(crate) struct HostLink {
    /// The standalone has none.
    notifier: Option<Arc<dyn Notifier>>,
    is_project_changed: AtomicBool,
    /// That of the newest patch, and what the host was last told.
    latency_samples: AtomicU32,
    announced_latency_samples: AtomicU32,
    /// The most samples that the sound rings on, or `u32::MAX` if it may never end, as both formats have it.
    tail_samples: AtomicU32,
    is_export: AtomicBool,
    /// A bit for each output that the host listens to in this block.
    taken_outputs: AtomicU8,
}

thread_local! {
    static FOR_NEW_INSTANCE: RefCell<Option<Arc<HostLink>>> = const { RefCell::new(None) };
}

impl HostLink {
    pub(crate) fn new(notifier: Arc<dyn Notifier>) -> Arc<Self> {
        Arc::new(Self { notifier: Some(notifier), ..Self::default() })
    }

    /// Gives this link to the plugin that `create` makes. The framework makes it with `Default`, which takes no
    /// arguments.
    pub(crate) fn lend<T>(self: &Arc<Self>, create: impl FnOnce() -> T) -> T {
        FOR_NEW_INSTANCE.set(Some(self.clone()));
        let created = create();
        FOR_NEW_INSTANCE.take();
        created
    }

    /// The link that is being [lent](Self::lend), or else one that leads nowhere.
    pub(crate) fn for_new_instance() -> Arc<Self> {
        FOR_NEW_INSTANCE.take().unwrap_or_default()
    }

    pub(crate) fn mark_project_changed(&self) {
        self.is_project_changed.store(true, Ordering::Relaxed);
    }

    pub(crate) fn latency_samples(&self) -> u32 {
        self.latency_samples.load(Ordering::Relaxed)
    }

    pub(crate) fn set_latency_samples(&self, samples: usize) {
        self.latency_samples.store(samples as u32, Ordering::Relaxed);
    }

    /// Counts the present latency as known to the host. Returns whether it was not.
    pub(crate) fn take_latency_change(&self) -> bool {
        let latency = self.latency_samples();
        self.announced_latency_samples.swap(latency, Ordering::Relaxed) != latency
    }

    pub(crate) fn tail_samples(&self) -> u32 {
        self.tail_samples.load(Ordering::Relaxed)
    }

    pub(crate) fn set_tail_samples(&self, samples: Option<u32>) {
        self.tail_samples.store(samples.unwrap_or(u32::MAX), Ordering::Relaxed);
    }

    /// Whether the host renders a file, and nobody is listening.
    pub(crate) fn is_export(&self) -> bool {
        self.is_export.load(Ordering::Relaxed)
    }

    pub(crate) fn set_export(&self, is_export: bool) {
        self.is_export.store(is_export, Ordering::Relaxed);
    }

    pub(crate) fn takes_output(&self, index: usize) -> bool {
        self.taken_outputs.load(Ordering::Relaxed) >> index & 1 == 1
    }

    pub(crate) fn set_taken_outputs(&self, bits: u8) {
        self.taken_outputs.store(bits, Ordering::Relaxed);
    }

    pub(crate) fn has_news(&self) -> bool {
        self.is_project_changed.load(Ordering::Relaxed)
            || self.latency_samples() != self.announced_latency_samples.load(Ordering::Relaxed)
    }

    /// Passes the news on. Call it on the main thread, with no lock held: the host may call straight back.
    pub(crate) fn notify(&self) {
        let is_project_changed = self.is_project_changed.swap(false, Ordering::Relaxed);
        let is_latency_changed = self.take_latency_change();
        let Some(notifier) = &self.notifier else { return };
        if is_project_changed {
            notifier.project_changed();
        }
        if is_latency_changed {
            notifier.latency_changed();
        }
    }
}
