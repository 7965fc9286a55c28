//! Makes sure that a window on X11 gets its first frame.
//!
//! The window library draws when the X server answers a request of the Present extension, and it has one such request
//! open at a time. It listens for answers only once the window is mapped. If the host resizes the window before that,
//! the first request goes out too early, its answer is lost, and the window stays grey for good. So we repeat that
//! request, until the answer has been heard.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::Result;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::protocol::present::ConnectionExt as _;

/// The library's number for its first request. It ignores an answer that it has had, or is not waiting for.
const FIRST_SERIAL: u32 = 0;

const INTERVAL: Duration = Duration::from_millis(40);

/// Repeats the request until it is dropped.
pub(super) struct FirstFrame {
    stop: Sender<()>,
    thread: Option<JoinHandle<Result<()>>>,
}

impl FirstFrame {
    pub(super) fn request(window: &impl HasWindowHandle) -> Option<Self> {
        let window = match window.window_handle().ok()?.as_raw() {
            RawWindowHandle::Xlib(handle) => handle.window as u32,
            RawWindowHandle::Xcb(handle) => handle.window.get(),
            _ => return None,
        };
        let (stop, stopped) = mpsc::channel();
        // It fails on a server without the extension, where the library draws by a timer instead.
        let repeat = move || {
            let (display, _) = x11rb::connect(None)?;
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                display.present_notify_msc(window, FIRST_SERIAL, 0, 1, 0)?.check()?;
            }
            Ok(())
        };
        let thread = thread::Builder::new().name("Fracas first frame".into()).spawn(repeat).ok();
        Some(Self { stop, thread })
    }
}

impl Drop for FirstFrame {
    fn drop(&mut self) {
        _ = self.stop.send(());
        _ = self.thread.take().map(JoinHandle::join);
    }
}
