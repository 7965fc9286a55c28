//! Writes the sound as `fracas render` does.

use std::path::{Path, PathBuf};

use anyhow::Result;
use fracas_dsp::{Config, Event, Note, Patch};
use fracas_export::{Channels, Depth, Format, Length, Render, take_path};

use crate::library::{file_stem, make_folder};
use crate::shared::Message;
use crate::worker::Status;

const BLOCK: usize = 512;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Sound,
    Variations,
    Loop,
    Stems,
}

#[derive(Clone)]
pub(super) struct Export {
    pub kind: Kind,
    pub key: u8,
    pub velocity: u8,
    pub hold_s: f64,
    pub variations: u32,
    pub loop_s: f64,
    pub format: Format,
    pub is_flac: bool,
    pub loudness_lufs: Option<f64>,
    pub folder: PathBuf,
    pub name: String,
}

impl Default for Export {
    fn default() -> Self {
        let music = dirs::audio_dir().or_else(dirs::home_dir).unwrap_or_else(std::env::temp_dir);
        Self {
            kind: Kind::Sound,
            key: 60,
            velocity: 100,
            hold_s: 1.0,
            variations: 8,
            loop_s: 10.0,
            format: Format { rate_hz: 48_000, depth: Depth::Bits24, channels: Channels::Stereo },
            is_flac: false,
            loudness_lufs: None,
            folder: music.join("Fracas"),
            name: String::new(),
        }
    }
}

impl Export {
    fn render(&self) -> Render {
        let note = Note::new(self.key.into(), f32::from(self.velocity) / 127.0);
        Render {
            score: vec![(0.0, Event::NoteOn(note)), (self.hold_s, Event::AllNotesOff)],
            automation: Vec::new(),
            trajectory: None,
            length: if self.kind == Kind::Loop { Length::Held(self.loop_s) } else { Length::Whole },
            format: self.format,
            config: Config::new(self.format.rate_hz.into()),
            block: BLOCK,
            loudness_lufs: self.loudness_lufs,
            has_stems: self.kind == Kind::Stems,
        }
    }

    /// The files that it writes for this name.
    pub(super) fn files(&self, patch: &Patch, path: &Path) -> Vec<PathBuf> {
        match self.kind {
            Kind::Variations => {
                (1..=self.variations).map(|take| take_path(path, take, self.variations)).collect()
            }
            _ => self.render().files(patch, path),
        }
    }

    /// The name of the first export is the plain one, and later ones are numbered from 2.
    pub(super) fn path(&self, number: u32) -> Result<PathBuf> {
        let stem = file_stem(&self.name)?;
        let stem = if number > 1 { format!("{stem} {number}") } else { stem };
        Ok(self.folder.join(stem + if self.is_flac { ".flac" } else { ".wav" }))
    }

    /// It never replaces a file. Returns what the user should be told.
    pub(super) fn write(&self, mut patch: Patch, status: &Status) -> Result<Message> {
        let mut number = 1;
        while self
            .files(&patch, &self.path(number)?)
            .iter()
            .any(|file| file.symlink_metadata().is_ok())
        {
            number += 1;
        }
        let path = self.path(number)?;
        make_folder(&self.folder)?;
        let watch = |done| status.report(done);
        let warnings = if self.kind == Kind::Variations {
            fracas_export::vary(&mut patch);
            self.render().write_takes(&patch, self.variations, &path, None, &watch)?
        } else {
            self.render().write(&patch, &path, None, &watch)?
        };
        let news =
            format!("Wrote {} in {}.", listed(&self.files(&patch, &path)), self.folder.display());
        Ok(match warnings.first() {
            Some(warning) => Message::Problem(format!("{news} But {warning}.")),
            None => Message::News(news),
        })
    }
}

/// The names of some files, in a few words.
pub(super) fn listed(files: &[PathBuf]) -> String {
    let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    match files {
        [first, .., last] => format!("{} files, {} to {},", files.len(), name(first), name(last)),
        _ => files.iter().map(name).collect(),
    }
}
