//! Reads users' files: patches, mode tables, SDIF and SPEAR files, event lists, MIDI files and tunings.
//!
//! Every error names the file, and the line where there is one. This crate serves the plugin and the
//! command, and is not a stable interface.

mod events;
mod imported;
mod midi;
mod modes;
mod scala;
mod sdif;
mod spear;
mod table;
mod text;
mod tracks;

use std::path::Path;

use anyhow::{Context, Result};
use fracas_dsp::{Event, Patch, Tuning};

pub use imported::Imported;
use imported::Remarks;
pub use modes::mode_table_text;

/// Events with their times in seconds, in order.
pub type Score = Vec<(f64, Event)>;

/// Turns a mode table, an SDIF file or SPEAR text into a patch. The kind is known by the content.
pub fn import(path: &Path) -> Result<Imported> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    naming(path, || {
        let (bytes, mut remarks) = (text::read_bytes(path)?, Remarks::default());
        let patch = if bytes.starts_with(b"SDIF") {
            sdif::parse(&bytes, &mut remarks)?
        } else {
            let text = text::decode(&bytes)?;
            if spear::is_spear(&text) {
                spear::parse(&text, &mut remarks)?
            } else {
                modes::patch(&text, &name)?
            }
        };
        Imported::new(patch, &name, remarks)
    })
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

/// Reads a Scala scale and a keyboard map. Without a scale, the map lays out equal temperament. Without a
/// map, the scale's degrees follow each other on the keys, from middle C at its usual pitch.
pub fn read_tuning(scale: Option<&Path>, map: Option<&Path>) -> Result<Tuning> {
    let name = scale.or(map).and_then(Path::file_stem).unwrap_or_default().to_string_lossy();
    let scale = scale
        .map(|path| naming(path, || scala::Scale::parse(&text::read(path)?)))
        .transpose()?
        .unwrap_or_default();
    let tune = |map: scala::Map| Ok(Tuning::new(name.clone(), map.frequencies_hz(&scale)?)?);
    match map {
        Some(path) => naming(path, || tune(scala::Map::parse(&text::read(path)?)?)),
        None => tune(scala::Map::default()),
    }
}

fn naming<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    read().with_context(|| path.display().to_string())
}
