//! Writes audio, pictures and text, each file whole or not at all.
//!
//! This crate serves the plugin and the commands, and is not a stable interface.

mod canvas;
mod file;
mod spectrogram;
mod wav;

pub use file::write_text;
pub use spectrogram::{Panel, write_spectrograms};
pub use wav::{Depth, Wav, write_wav};
