//! For `cargo xtask bench editor`: how long each frame took, if `FRACAS_FRAME_TIMES` names a file for that.

use std::fs::File;
use std::io::Write;
use std::time::Duration;

pub(super) struct FrameTimes(Option<File>);

impl FrameTimes {
    pub(super) fn new() -> Self {
        Self(std::env::var_os("FRACAS_FRAME_TIMES").and_then(|path| File::create(path).ok()))
    }

    /// Writes a line with the seconds of our own work, and those of OpenGL's.
    pub(super) fn add(&self, own: Duration, painting: Duration) {
        if let Some(mut file) = self.0.as_ref() {
            _ = writeln!(file, "{} {}", own.as_secs_f64(), painting.as_secs_f64());
        }
    }
}
