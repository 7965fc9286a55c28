//! Reads users' files: patches, mode tables, event lists and MIDI files.
//!
//! Every error names the file, and the line where there is one. This crate serves the plugin and the
//! command, and is not a stable interface.

mod events;
mod midi;
mod modes;
mod table;
mod text;

use std::path::Path;

use anyhow::{Context, Result};
use fracas_dsp::{Event, Patch};

pub use modes::mode_table_text;

/// A patch made from a file, and what its user should be told.
#[derive(Debug)]
pub struct Imported {
    /// It sounds as its source at note 60 and full velocity.
    pub patch: Patch,
    /// What was found, changed or left out: one sentence each.
    pub notes: Vec<String>,
}

/// Events with their times in seconds, in order.
pub type Score = Vec<(f64, Event)>;

/// Turns a mode table into a patch.
pub fn import(path: &Path) -> Result<Imported> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    naming(path, || modes::import(&text::read(path)?, &name))
}

/// Reads a patch file.
pub fn read_patch(path: &Path) -> Result<Patch> {
    naming(path, || Ok(Patch::from_toml(&text::read(path)?)?))
}

/// Reads an event list, whose `object` column refers to `patch`.
pub fn read_events(path: &Path, patch: &Patch) -> Result<Score> {
    naming(path, || events::parse(&text::read(path)?, patch))
}

/// Reads a standard MIDI file.
pub fn read_midi(path: &Path) -> Result<Score> {
    naming(path, || midi::parse(text::read_bytes(path)?))
}

fn naming<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    read().with_context(|| path.display().to_string())
}
