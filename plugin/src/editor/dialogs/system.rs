//! The system's own file dialog. It runs on a thread of its own, so that neither the editor nor the host waits.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use baseview::PlatformHandle;

use crate::repaint::Repaint;

/// `rfd` gives the same answer when a dialog is cancelled and when there is none. Nobody cancels one this fast.
const FASTEST_CANCEL: Duration = Duration::from_millis(400);

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    File,
    Folder,
}

pub(super) enum Answer {
    Chosen(PathBuf),
    Cancelled,
    /// The system has no dialog, as a Linux without a desktop portal or zenity.
    Missing,
}

/// The window that a dialog belongs to.
pub(super) struct Owner {
    pub window: PlatformHandle,
    pub repaint: Repaint,
}

pub(super) struct SystemDialog(Receiver<Answer>);

impl SystemDialog {
    pub(super) fn open(owner: &Owner, wanted: Wanted, title: &str, folder: &Path) -> Self {
        let mut dialog = rfd::FileDialog::new().set_title(title).set_directory(folder);
        // On macOS, a sheet would hang from the host's window and outlive ours.
        if !cfg!(target_os = "macos") {
            dialog = dialog.set_parent(&owner.window);
        }
        let repaint = owner.repaint.clone();
        let (sender, answer) = mpsc::channel();
        let ask = move || {
            let began = Instant::now();
            let path = match wanted {
                Wanted::File => dialog.pick_file(),
                Wanted::Folder => dialog.pick_folder(),
            };
            let none =
                if began.elapsed() < FASTEST_CANCEL { Answer::Missing } else { Answer::Cancelled };
            _ = sender.send(path.map_or(none, Answer::Chosen));
            repaint.request();
        };
        stay_loaded();
        _ = std::thread::Builder::new().name("Fracas file dialog".into()).spawn(ask);
        Self(answer)
    }

    /// If the dialog in the slot has closed, empties the slot and gives the answer.
    pub(super) fn finish(slot: &mut Option<Self>) -> Option<Answer> {
        let answer = match slot.as_ref()?.0.try_recv() {
            Err(TryRecvError::Empty) => return None,
            answer => answer.unwrap_or(Answer::Missing),
        };
        *slot = None;
        Some(answer)
    }
}

/// A dialog cannot be closed from outside, so its thread may outlive the plugin. Its code must then still be there.
#[cfg(unix)]
#[expect(unsafe_code, reason = "it calls the system's loader")]
fn stay_loaded() {
    let mut library = std::mem::MaybeUninit::<libc::Dl_info>::uninit();
    // SAFETY: `dladdr` fills the struct if it succeeds, and the name in it lives as long as this library does.
    unsafe {
        if libc::dladdr(stay_loaded as *const _, library.as_mut_ptr()) != 0 {
            let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
            libc::dlopen(library.assume_init().dli_fname, flags);
        }
    }
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "it calls the system's loader")]
fn stay_loaded() {
    use windows_sys::Win32::System::LibraryLoader::*;
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    let mut library = std::ptr::null_mut();
    // SAFETY: with the first flag, the name is taken as an address in the library, which it is.
    unsafe { GetModuleHandleExW(flags, stay_loaded as *const _, &mut library) };
}
