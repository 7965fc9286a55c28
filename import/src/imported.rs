//! What every import ends with: a patch that plays its source alone, and remarks for its user.

use anyhow::{Result, ensure};
use fracas_dsp::{Knob, Patch};

use crate::sample::Trimmed;
use crate::{Remarks, is_warning, takes};

/// The gains of an object may add up to this before a strike at full velocity meets the limiter.
const HEADROOM: f32 = 5.0;

/// Under this level, a patch hides the noise of recorded strikes that are added to it.
const QUIET_NOISE_DB: f32 = -12.0;

/// A patch made from a file, and what its user should be told.
#[derive(Debug)]
pub struct Imported {
    /// It sounds as its source at note 60 and full velocity.
    pub patch: Patch,
    /// What was found, changed or left out. [Warnings](is_warning) come first.
    pub notes: Vec<String>,
}

impl Imported {
    pub(crate) fn new(mut patch: Patch, name: &str, remarks: Remarks) -> Result<Self> {
        let remarks = remarks.into_sentences();
        let modes = patch.objects.iter().map(|object| object.modes.len()).sum();
        let takes = patch.objects.iter().filter(|object| object.take.is_some()).count();
        let residuals = patch
            .objects
            .iter()
            .filter(|_| takes == 0)
            .filter_map(|object| object.residual.as_ref());
        let residual_frames: usize =
            residuals.map(|residual| residual.envelopes().frames.len()).sum();
        let counts = [
            (takes, "takes"),
            (modes, "modes"),
            (patch.partials.tracks.len(), "tracks"),
            (patch.partials.envelopes.frames.len() + residual_frames, "frames of noise"),
        ];
        let clips =
            patch.objects.iter().filter(|_| takes == 0).filter_map(|object| object.clip.as_ref());
        let found: Vec<_> = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} {what}"))
            .chain(clips.map(|clip| format!("a sample of {:.2} s", clip.duration_s())))
            .collect();
        ensure!(
            !found.is_empty(),
            "{}",
            format!("the file holds no modes, tracks or noise. {}", remarks.join(" ")).trim_end()
        );
        let mut notes = remarks;
        let warnings = notes.iter().take_while(|note| is_warning(note)).count();
        notes.insert(warnings, format!("The patch has {}.", found.join(" and ")));
        patch.name = name.to_owned();
        if patch.partials.envelopes.frames.is_empty() && !has_residuals(&patch) {
            patch.set("noise_level", "off")?;
        }
        patch.check()?;
        Ok(Self { patch, notes })
    }

    /// Another patch, with this one's object added at the level that it has here.
    pub fn added_to(self, mut host: Patch) -> Result<Self> {
        let Self { patch, mut notes } = self;
        ensure!(
            !patch.objects.is_empty(),
            "only modes or a sample can be added to a patch, and this file gave neither"
        );
        if !patch.partials.envelopes.frames.is_empty() {
            notes.push("Its noise was left out, as that belongs to a whole patch.".into());
        }
        let db = patch.knob(Knob::find("volume")?) + patch.knob(Knob::find("impact_level")?);
        if has_residuals(&patch) && host.knob(Knob::find("noise_level")?) < QUIET_NOISE_DB {
            notes.push(
                "The noise of its strikes follows noise_level, which is low or off in this patch."
                    .into(),
            );
        }
        let first = host.objects.len();
        for mut object in patch.objects {
            let gain = 10_f32.powf(db / 20.0);
            object.modes.iter_mut().for_each(|mode| mode.gain *= gain);
            object.residual =
                object.residual.map(|residual| takes::louder(&residual, db)).transpose()?;
            if object.take.is_none() {
                object.name.clone_from(&patch.name);
            } else if let Some(clip) = &mut object.clip {
                *clip = Trimmed::of_clip(clip).clip(gain)?;
            }
            host.objects.push(object);
        }
        notes.push(match &host.objects[first..] {
            [object] => format!("Added it as object {first}, {:?}.", object.name),
            objects => format!("Added them as objects {first} to {}.", first + objects.len() - 1),
        });
        host.check()?;
        Ok(Self { patch: host, notes })
    }
}

fn has_residuals(patch: &Patch) -> bool {
    patch.objects.iter().any(|object| object.residual.is_some())
}

/// Turns a mode table down, if a strike on it would meet the limiter.
pub(crate) fn leave_headroom(patch: &mut Patch, remarks: &mut Remarks) -> Result<()> {
    let sums = patch
        .objects
        .iter()
        .filter(|object| !object.modes.is_empty())
        .map(|object| object.modes.iter().map(|mode| mode.gain.abs()).sum::<f32>());
    let Some(gain_sum) = sums.reduce(f32::max) else { return Ok(()) };
    ensure!(gain_sum > 0.0, "every gain is zero, so the object would be silent");
    if gain_sum > HEADROOM {
        let level = Knob::find("impact_level")?;
        patch.set_knob(
            level,
            (20.0 * (HEADROOM / gain_sum).log10()).floor().max(level.range()[0] + 1.0),
        );
        remarks.add(format!(
            "Set impact_level to {} dB, so that a full strike does not clip.",
            patch.knob(level)
        ));
    }
    Ok(())
}
