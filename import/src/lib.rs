//! Reads users' files: recordings, patches, mode tables, SDIF and SPEAR files, event lists, MIDI files and tunings.
//!
//! Every error names the file, and the line where there is one. This crate serves the plugin and the
//! command, and is not a stable interface.

mod analysis;
mod audio;
mod events;
mod fft;
mod imported;
mod midi;
mod modes;
mod progress;
mod scala;
mod sdif;
mod spear;
mod table;
mod text;
mod tracks;

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fracas_dsp::{Event, Patch, Tuning};

pub use imported::Imported;
use imported::Remarks;
pub use modes::mode_table_text;
use progress::Progress;

/// Events with their times in seconds, in order.
pub type Score = Vec<(f64, Event)>;

/// What a recording is turned into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Modes, and noise for the rest.
    Impact,
    /// Noise that goes on for ever.
    Texture,
    /// Tracks, and noise for the rest.
    Partials,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 3] = [Self::Impact, Self::Texture, Self::Partials];

    /// Its name on the command line.
    pub fn id(self) -> &'static str {
        ["impact", "texture", "partials"][self as usize]
    }
}

/// How a file is imported.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// For a recording. With `None`, it is worked out.
    pub kind: Option<Kind>,
}

/// Turns a recording, a mode table, an SDIF file or SPEAR text into a patch. Which it is, is known by the content.
pub fn import(path: &Path) -> Result<Imported> {
    import_with(path, Options::default(), |_| ControlFlow::Continue(()))
}

/// As [`import`]. `progress` is told how far it has come, from 0 to 1, and can cancel it.
pub fn import_with(
    path: &Path,
    options: Options,
    mut progress: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<Imported> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    naming(path, || {
        let (mut remarks, mut progress) = (Remarks::default(), Progress(&mut progress));
        let patch = if let Some(container) = audio::Container::of(&text::read_head(path)?) {
            let recording = audio::read(path, container, &mut remarks, &mut progress)?;
            analysis::patch(&recording, options.kind, &mut remarks, &mut progress)?
        } else {
            let (kind, patch) = read_model(&text::read_bytes(path)?, &name, &mut remarks)?;
            let wanted = options.kind.unwrap_or(kind);
            ensure!(
                wanted == kind,
                "only a recording can be taken as {}; this file holds {}",
                wanted.id(),
                if kind == Kind::Impact { "modes" } else { "partials" }
            );
            patch
        };
        progress.report(1.0)?;
        Imported::new(patch, &name, remarks)
    })
}

/// A file that another program has analysed already.
fn read_model(bytes: &[u8], name: &str, remarks: &mut Remarks) -> Result<(Kind, Patch)> {
    let mut patch = if bytes.starts_with(b"SDIF") {
        sdif::parse(bytes, remarks)?
    } else {
        let text = text::decode(bytes).context(
            "Fracas imports WAV, AIFF, FLAC, Ogg Vorbis, MP3, SDIF, SPEAR text and mode tables",
        )?;
        if spear::is_spear(&text) {
            spear::parse(&text, remarks)?
        } else {
            modes::patch(&text, name)?
        }
    };
    imported::leave_headroom(&mut patch, remarks)?;
    Ok((if patch.objects.is_empty() { Kind::Partials } else { Kind::Impact }, patch))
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
