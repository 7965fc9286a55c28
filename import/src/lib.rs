//! Reads users' files: recordings, meshes, patches, mode tables, SDIF and SPEAR files, event lists, automation, paths,
//! MIDI files, tunings, HRTFs and impulse responses.
//!
//! Every error names the file, and the line where there is one. This crate serves the plugin and the
//! command, and is not a stable interface.

mod analysis;
mod audio;
mod automation;
mod events;
mod fft;
mod imported;
mod mesh;
mod midi;
mod model;
mod modes;
mod progress;
mod remarks;
mod sample;
mod scala;
mod sdif;
mod sofa;
mod spear;
mod table;
mod takes;
mod text;
mod tracks;
mod trajectory;

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result};
use fracas_dsp::{Clip, Event, Hrtf, Knob, Patch, Tuning};

pub use automation::Lane;
pub use imported::Imported;
pub use mesh::MeshOptions;
pub use modes::mode_table_text;
use progress::Progress;
use remarks::Remarks;
pub use remarks::{is_warning, suggested_tune};
pub use trajectory::Trajectory;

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
    /// An object that plays the recording itself.
    Sample,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 4] = [Self::Impact, Self::Texture, Self::Partials, Self::Sample];

    /// Its name on the command line.
    pub fn id(self) -> &'static str {
        ["impact", "texture", "partials", "sample"][self as usize]
    }
}

/// How a file is imported.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// For a recording. With `None`, it is worked out.
    pub kind: Option<Kind>,
    /// For a mesh.
    pub mesh: MeshOptions,
}

/// Turns a recording, a folder of them, a mesh, a mode table, an SDIF file or SPEAR text into a patch. Which it is,
/// is known by the content.
pub fn import(path: &Path) -> Result<Imported> {
    import_with(path, Options::default(), |_| ControlFlow::Continue(()))
}

/// As [`import`]. `progress` is told how far it has come, from 0 to 1, and can cancel it.
pub fn import_with(
    path: &Path,
    options: Options,
    mut progress: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<Imported> {
    // A folder may be given as `.`, and a point in its name begins no extension.
    let folder = path.canonicalize().ok().filter(|path| path.is_dir());
    let name = folder
        .as_deref()
        .map_or(path.file_stem(), Path::file_name)
        .unwrap_or_default()
        .to_string_lossy();
    naming(path, || {
        let mut remarks = Remarks::default();
        let mut progress = Progress(&mut progress);
        let patch = if folder.is_some() {
            takes::patch(path, options.kind, &mut remarks, &mut progress)?
        } else if let Some(file) = audio::AudioFile::open(path)? {
            let is_sample = options.kind == Some(Kind::Sample);
            let recording = file.read(is_sample, &mut remarks, &mut progress)?;
            if is_sample {
                sample::patch(recording, &name, &mut remarks)?
            } else {
                analysis::patch(
                    &recording.at_analysis_rate()?,
                    options.kind,
                    &mut remarks,
                    &mut progress,
                )?
            }
        } else {
            model::patch(path, &name, &options, &mut remarks, &mut progress)?
        };
        if options.mesh != MeshOptions::default() && !patch.tags.iter().any(|tag| tag == mesh::TAG)
        {
            remarks.add("Only a mesh has a material, a size or a resolution; those were not used.");
        }
        progress.report(1.0)?;
        Imported::new(patch, &name, remarks)
    })
}

/// Reads a patch file.
pub fn read_patch(path: &Path) -> Result<Patch> {
    naming(path, || Ok(Patch::from_toml(&text::read(path)?)?))
}

/// Reads a text file in any usual encoding, with `\n` for its line ends.
pub fn read_text(path: &Path) -> Result<String> {
    naming(path, || text::read(path))
}

/// Reads an event list, whose `object` column refers to `patch`. The notes say what was assumed or left out.
pub fn import_events(path: &Path, patch: &Patch) -> Result<(Score, Vec<String>)> {
    noting(path, |remarks| events::parse(&text::read(path)?, patch, remarks))
}

/// Reads a table of automation for `patch`. The notes say what was left out.
pub fn import_automation(path: &Path, patch: &Patch) -> Result<(Vec<Lane>, Vec<String>)> {
    noting(path, |remarks| automation::parse(&text::read(path)?, patch, remarks))
}

/// Reads a table of times and positions. The notes say what was left out.
pub fn import_trajectory(path: &Path) -> Result<(Trajectory, Vec<String>)> {
    noting(path, |remarks| trajectory::parse(&text::read(path)?, remarks))
}

/// Reads the recording of a room. The notes say what was left out.
pub fn import_impulse_response(path: &Path) -> Result<(Clip, Vec<String>)> {
    noting(path, |remarks| {
        let file = audio::AudioFile::open(path)?
            .context("an impulse response must be an audio file, and this is none")?;
        file.read_impulse_response(remarks, &mut Progress(&mut |_| ControlFlow::Continue(())))
    })
}

/// Gives a patch an impulse response, and turns its room on if it is off.
pub fn use_impulse_response(patch: &mut Patch, response: Clip) -> Result<()> {
    const USUAL_DB: f32 = -6.0;
    let level = Knob::find("room_level")?;
    if patch.knob(level) == level.default_value() {
        patch.set_knob(level, USUAL_DB);
    }
    patch.impulse_response = Some(response);
    Ok(())
}

/// Reads a standard MIDI file. The notes say what was wrong with it.
pub fn import_midi(path: &Path) -> Result<(Score, Vec<String>)> {
    noting(path, |remarks| midi::parse(&text::read_bytes(path)?, remarks))
}

/// As [`import_events`], without the notes.
pub fn read_events(path: &Path, patch: &Patch) -> Result<Score> {
    Ok(import_events(path, patch)?.0)
}

/// As [`import_midi`], without the notes.
pub fn read_midi(path: &Path) -> Result<Score> {
    Ok(import_midi(path)?.0)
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

/// Reads a SOFA file.
pub fn read_hrtf(path: &Path) -> Result<Hrtf> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    naming(path, || sofa::parse(&text::read_at_most(path, sofa::MAX_BYTES)?, &name))
}

/// In any case of letters.
pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// To so many significant digits, which keeps a patch's text short.
fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

fn naming<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    read().with_context(|| path.display().to_string())
}

fn noting<T>(
    path: &Path,
    read: impl FnOnce(&mut Remarks) -> Result<T>,
) -> Result<(T, Vec<String>)> {
    let mut remarks = Remarks::default();
    let result = naming(path, || read(&mut remarks))?;
    Ok((result, remarks.into_sentences()))
}
