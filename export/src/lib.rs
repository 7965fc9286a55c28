//! Renders patches to files, and writes pictures and text, each file whole or not at all.
//!
//! This crate serves the plugin and the commands, and is not a stable interface.

mod audio;
mod canvas;
mod file;
mod render;
mod sfz;
mod spectrogram;

pub use audio::{AudioFile, Channels, Depth, Format, write_wav};
pub use file::write_text;
pub use render::{Length, Render, Watch, take_path, usual_hold_s, vary};
pub use sfz::Sfz;
pub use spectrogram::{Panel, write_spectrograms};
