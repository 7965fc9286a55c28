//! How far a long job has come, on standard error.

use std::io::{IsTerminal, stderr};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// A job that is done within this time shows nothing.
const PATIENCE: Duration = Duration::from_millis(20);

pub(crate) struct Progress {
    label: &'static str,
    start: Instant,
    /// The last percentage that was shown.
    shown: Mutex<Option<u32>>,
}

impl Progress {
    pub(crate) fn new(label: &'static str) -> Self {
        Self { label, start: Instant::now(), shown: Mutex::new(None) }
    }

    /// A terminal gets one line that changes. A log gets a line for each quarter.
    pub(crate) fn show(&self, done: f32) {
        let Ok(mut shown) = self.shown.lock() else { return };
        let percent = (100.0 * done) as u32;
        let is_terminal = stderr().is_terminal();
        let step = if is_terminal { 1 } else { 25 };
        if percent / step > shown.unwrap_or(0) / step && self.start.elapsed() > PATIENCE {
            *shown = Some(percent);
            eprint!("{}: {percent} %{}", self.label, if is_terminal { "\r" } else { "\n" });
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if stderr().is_terminal() && self.shown.get_mut().is_ok_and(|shown| shown.is_some()) {
            eprintln!();
        }
    }
}
