//! A folder of recordings of one instrument, as one patch with an object for each.

mod mapping;
mod names;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use fracas_dsp::{Curve, Knob, Object, Patch, Residual};

use crate::analysis::{HIGHEST_PEAK_DB, Impact, leave_noise_to_strikes, midi_pitch, note_name};
use crate::audio::{AudioFile, peak};
use crate::{Kind, Progress, Remarks, sample, significant};
use mapping::{Measures, Zone};
use names::Name;

/// A folder with more recordings than this is a library, and not one instrument.
const MOST_FILES: usize = 512;

/// One recording, analysed.
struct Analysed {
    name: String,
    impact: Impact,
    peak: f32,
    /// Present if the recording itself is to be played.
    sample: Option<sample::Trimmed>,
}

pub(crate) fn patch(
    folder: &Path,
    kind: Option<Kind>,
    remarks: &mut Remarks,
    progress: &mut Progress,
) -> Result<Patch> {
    let kind = kind.unwrap_or(Kind::Impact);
    ensure!(
        matches!(kind, Kind::Impact | Kind::Sample),
        "a folder becomes impacts or samples; import one file to get {}",
        if kind == Kind::Texture { "a texture" } else { "partials" }
    );
    let mut takes = analyse_all(&recordings(folder, remarks)?, kind, remarks, progress)?;
    let names: Vec<_> = takes.iter().map(|take| Name::new(&take.name)).collect();
    let zones =
        mapping::zones(&names, &takes.iter().map(Analysed::measures).collect::<Vec<_>>(), remarks);
    let kept = mapping::thinned(&zones, Patch::MAX_OBJECTS);
    if kept.len() < takes.len() {
        remarks.warn(format!(
            "A patch holds {} objects, so the {} takes that are most like others were left out.",
            kept.len(),
            takes.len() - kept.len()
        ));
    }
    let highest =
        kept.iter().map(|&index| takes[index].peak * zones[index].gain).fold(0.0, f32::max);
    let level_db = (20.0 * highest.log10()).clamp(-40.0, HIGHEST_PEAK_DB);
    let mut patch = Patch::default();
    for index in kept {
        let gain = takes[index].peak * zones[index].gain / highest;
        patch.objects.push(takes[index].object(zones[index], gain)?);
    }
    remarks.add(summary(&patch.objects));
    patch.set_knob(Knob::find("volume")?, (10.0 * level_db).round() / 10.0);
    leave_noise_to_strikes(&mut patch)?;
    patch.tags = vec!["imported".into(), kind.id().into()];
    Ok(patch)
}

/// The audio files in a folder, by name. Hidden files, such as those that macOS leaves, do not count.
fn recordings(folder: &Path, remarks: &mut Remarks) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut others = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = file_name(&path);
        if name.starts_with('.') {
            continue;
        }
        match AudioFile::open(&path) {
            Ok(None) => others.push(name),
            _ => files.push(path),
        }
        ensure!(
            files.len() <= MOST_FILES,
            "the folder has more than the limit of {MOST_FILES} recordings"
        );
    }
    ensure!(
        !files.is_empty(),
        "the folder holds no recordings; the folders in it are not searched"
    );
    files.sort();
    others.sort();
    match others.as_slice() {
        [] => {}
        [name] => remarks.add(format!("Left out {name:?}, which is no recording.")),
        [name, rest @ ..] => remarks
            .add(format!("Left out {name:?} and {} more that are no recordings.", rest.len())),
    }
    Ok(files)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// A file that cannot be read is left out with a warning, unless all are so.
fn analyse_all(
    files: &[PathBuf],
    kind: Kind,
    remarks: &mut Remarks,
    progress: &mut Progress,
) -> Result<Vec<Analysed>> {
    let mut takes = Vec::new();
    let mut failure = None;
    for (index, path) in files.iter().enumerate() {
        let mut flow = ControlFlow::Continue(());
        let mut share = |done: f32| {
            flow = progress.0((index as f32 + done) / files.len() as f32);
            flow
        };
        let mut own = Remarks::default();
        match Analysed::new(path, kind, &mut own, &mut Progress(&mut share)) {
            Ok(take) => takes.push(take),
            Err(error) if flow.is_break() => return Err(error),
            Err(error) => {
                own.warn(format!("Left out, as {error:#}."));
                failure.get_or_insert(error.context(file_name(path)));
            }
        }
        remarks.warn_of(&file_name(path), own);
    }
    match failure {
        Some(error) if takes.is_empty() => bail!(error),
        _ => Ok(takes),
    }
}

impl Analysed {
    fn new(
        path: &Path,
        kind: Kind,
        remarks: &mut Remarks,
        progress: &mut Progress,
    ) -> Result<Self> {
        let file = AudioFile::open(path)?.context("the file holds no audio")?;
        let recording = file.read(kind == Kind::Sample, remarks, progress)?;
        let sample = (kind == Kind::Sample)
            .then(|| sample::Trimmed::new(recording.clone(), remarks))
            .transpose()?;
        let recording = recording.at_analysis_rate()?;
        Ok(Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
            impact: Impact::of(&recording, remarks, progress)?,
            peak: peak(&recording.samples),
            sample,
        })
    }

    fn measures(&self) -> Measures {
        Measures {
            pitch: self.impact.pitch_hz.map(|frequency_hz| midi_pitch(frequency_hz) as f32),
            level: (self.impact.level * self.peak).max(1e-9),
        }
    }

    /// With a peak of `gain`.
    fn object(&mut self, zone: Zone, gain: f32) -> Result<Object> {
        let mut object = Object::new(self.name.as_str(), Vec::new());
        object.take = Some(zone.take);
        object.key = zone.key;
        if let Some(sample) = &self.sample {
            object.clip = Some(sample.clip(gain / self.peak)?);
            return Ok(object);
        }
        object.modes = std::mem::take(&mut self.impact.modes);
        object
            .modes
            .iter_mut()
            .for_each(|mode| mode.gain = significant((mode.gain * gain).into(), 5) as f32);
        let residual =
            Residual::new(self.impact.curve.clone(), std::mem::take(&mut self.impact.envelopes))?;
        object.residual = Some(louder(&residual, 20.0 * gain.log10())?);
        Ok(object)
    }
}

/// The same noise, raised by so many decibels.
pub(crate) fn louder(residual: &Residual, gain_db: f32) -> Result<Residual> {
    let [lowest, highest] = Curve::RANGE_DB;
    let point = |&[hz, db]: &[f32; 2]| {
        [hz, ((10.0 * (db + gain_db)).round() / 10.0).clamp(lowest, highest)]
    };
    let curve = Curve::new(residual.curve().points().iter().map(point).collect())?;
    Ok(Residual::new(curve, residual.envelopes().clone())?)
}

/// The objects are in the order of their pitches and velocities.
fn summary(objects: &[Object]) -> String {
    let takes: Vec<_> = objects.iter().filter_map(|object| object.take).collect();
    let notes: Vec<_> = takes.chunk_by(|a, b| a.pitch == b.pitch).collect();
    let layers =
        notes.iter().map(|note| note.chunk_by(|a, b| a.velocity == b.velocity).count()).max();
    let name = |index: usize| note_name(takes[index].pitch.into());
    let keys = match notes.len() {
        1 => format!("the note {}", name(0)),
        count => format!("{count} notes from {} to {}", name(0), name(takes.len() - 1)),
    };
    match layers {
        Some(layers @ 2..) => format!("The takes cover {keys}, at up to {layers} velocities."),
        _ => format!("The takes cover {keys}, at one velocity."),
    }
}
