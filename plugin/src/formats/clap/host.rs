//! What we tell a CLAP host.

use std::ffi::CStr;
use std::sync::atomic::{AtomicBool, Ordering};

use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::host::clap_host;

use crate::host::Notifier;

pub(super) struct ClapHost {
    pub host: *const clap_host,
    pub is_active: AtomicBool,
}

// SAFETY: the host's table never changes, and each of its functions is called on a thread that CLAP allows.
unsafe impl Send for ClapHost {}
// SAFETY: as for `Send`.
unsafe impl Sync for ClapHost {}

impl ClapHost {
    /// # Safety
    /// `T` is the type of the extension with this id.
    unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: the host outlives the instance, and so do its extensions.
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }

    /// CLAP allows this only while the plugin is being activated.
    pub(super) fn announce_latency(&self) {
        // SAFETY: the type belongs to the id, and this is the main thread.
        unsafe {
            let extension = self.extension::<clap_host_latency>(CLAP_EXT_LATENCY);
            if let Some(changed) = extension.and_then(|it| it.changed) {
                changed(self.host);
            }
        }
    }

    /// CLAP allows this only on the audio thread.
    pub(super) fn announce_tail(&self) {
        // SAFETY: the type belongs to the id, and this is the audio thread.
        unsafe {
            let extension = self.extension::<clap_host_tail>(CLAP_EXT_TAIL);
            if let Some(changed) = extension.and_then(|it| it.changed) {
                changed(self.host);
            }
        }
    }
}

impl Notifier for ClapHost {
    fn project_changed(&self) {
        // SAFETY: the type belongs to the id, and this is the main thread.
        unsafe {
            let extension = self.extension::<clap_host_state>(CLAP_EXT_STATE);
            if let Some(mark_dirty) = extension.and_then(|it| it.mark_dirty) {
                mark_dirty(self.host);
            }
        }
    }

    fn latency_changed(&self) {
        // SAFETY: the host outlives the instance.
        unsafe {
            let request_restart = (*self.host).request_restart;
            if let Some(request) =
                request_restart.filter(|_| self.is_active.load(Ordering::Relaxed))
            {
                request(self.host);
            }
        }
    }
}
