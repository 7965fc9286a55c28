//! A recording as a patch: modes, a texture or tracks, each with noise for what is left.

mod bands;
mod hits;
mod impact;
mod modes;
mod peaks;
mod pitch;
mod residual;
mod smooth;
mod tracks;

use anyhow::Result;
use fracas_dsp::{Curve, Knob, Object, Patch, Residual};

use crate::audio::{RATE, Recording, peak};
use crate::{Kind, Progress, Remarks, significant};
use bands::Noise;
use hits::Hits;
pub(crate) use impact::Impact;
use peaks::Framer;
pub(crate) use pitch::{midi_pitch, note_name};

/// The longest texture that is kept. Its patch is then under 500 kB.
const TEXTURE_S: usize = 15;

/// A sound begins where it stands out from the peak of this much of it.
const OPENING_S: usize = 10;

/// With this part of its power in clear peaks, a sound is pitched.
const PITCHED: f32 = 0.5;

/// A louder recording is turned down, so that its model stays under the limiter.
pub(crate) const HIGHEST_PEAK_DB: f32 = -3.0;

/// Without a `kind`, works out which it is.
pub(crate) fn patch(
    recording: &Recording,
    kind: Option<Kind>,
    remarks: &mut Remarks,
    progress: &mut Progress,
) -> Result<Patch> {
    // Every threshold is then relative to the peak.
    let peak = peak(&recording.samples);
    let samples: Vec<_> = recording.samples.iter().map(|sample| sample / peak).collect();
    let hits = Hits::find(&samples);
    // A loud moment long after must not make the start count as silence.
    let sound = &samples[hits::onset(&samples, 0..samples.len().min(OPENING_S * RATE))..];
    let kind = kind.unwrap_or_else(|| {
        let (kind, reason) = match () {
            () if hits.are_impacts() => {
                (Kind::Impact, "an impact: it starts sharply and dies away")
            }
            () if Framer::best(sound).1 > PITCHED => {
                (Kind::Partials, "partials: it is pitched, and not struck")
            }
            () => (Kind::Texture, "a texture: it is neither struck nor pitched"),
        };
        remarks.add(format!("Took the recording as {reason}."));
        kind
    });
    progress.report(0.2)?;
    let mut patch = Patch::default();
    match kind {
        Kind::Impact => impact(&mut patch, Impact::of(recording, remarks, progress)?, remarks)?,
        Kind::Texture => {
            texture(&mut patch, &samples[lead_in(&samples)..], recording.width, remarks, progress)?
        }
        _ => partials(&mut patch, sound, remarks, progress)?,
    }
    let volume = Knob::find("volume")?;
    let peak_db = 20.0 * peak.log10();
    let level_db = peak_db.clamp(volume.range()[0] + 20.0, HIGHEST_PEAK_DB);
    patch.set_knob(volume, (10.0 * level_db).round() / 10.0);
    if (level_db - peak_db).abs() > 0.5 {
        remarks.add(format!(
            "Changed its level by {:+.0} dB, so that it peaks at {level_db} dBFS.",
            level_db - peak_db
        ));
    }
    patch.set("key_track", "1")?;
    patch.tags = vec!["imported".into(), kind.id().into()];
    Ok(patch)
}

fn impact(patch: &mut Patch, impact: Impact, remarks: &mut Remarks) -> Result<()> {
    remarks.add(impact.pitch_hz.map_or_else(|| "It has no pitch.".into(), pitch::describe));
    let mut object = Object::new("impact", impact.modes);
    object.residual = Some(Residual::new(impact.curve, impact.envelopes)?);
    patch.objects.push(object);
    leave_noise_to_strikes(patch)
}

/// Gives notes no noise of their own, so that `noise_level` is that of the residuals alone. Those lie where the modes do.
pub(crate) fn leave_noise_to_strikes(patch: &mut Patch) -> Result<()> {
    patch.noise_curve = Curve::new(vec![[1000.0, Curve::RANGE_DB[0]]])?;
    Ok(patch.set("width", "0")?)
}

/// How long a texture is silent at its start. The quiet between its drops or crackles is a part of it.
fn lead_in(samples: &[f32]) -> usize {
    const SILENCE: f32 = 0.3;
    let opening = &samples[..samples.len().min(OPENING_S * RATE)];
    let usual = quantile(&opening.chunks(RATE / 100).map(peak).collect::<Vec<_>>(), 0.5);
    let threshold = (SILENCE * usual).clamp(peak(opening) / 1000.0, peak(opening) / 30.0);
    samples.iter().position(|sample| sample.abs() >= threshold).unwrap_or(0)
}

fn texture(
    patch: &mut Patch,
    sound: &[f32],
    width: f32,
    remarks: &mut Remarks,
    progress: &mut Progress,
) -> Result<()> {
    let noise = Noise::measure(first(sound, TEXTURE_S, remarks), progress)?;
    (patch.noise_curve, patch.partials.envelopes) = noise.in_decibels()?;
    patch.set_knob(Knob::find("width")?, (100.0 * width).round() / 100.0);
    patch.set("attack", "0")?;
    Ok(patch.set("loop", "endless")?)
}

fn partials(
    patch: &mut Patch,
    sound: &[f32],
    remarks: &mut Remarks,
    progress: &mut Progress,
) -> Result<()> {
    let (tracks, residual) = tracks::extract(sound, progress)?;
    remarks
        .add(pitch::of_tracks(&tracks).map_or_else(|| "It has no pitch.".into(), pitch::describe));
    patch.partials.tracks = tracks;
    (patch.noise_curve, patch.partials.envelopes) =
        Noise::measure(&residual, progress)?.in_decibels()?;
    Ok(patch.set("width", "0")?)
}

fn first<'a>(samples: &'a [f32], seconds: usize, remarks: &mut Remarks) -> &'a [f32] {
    if samples.len() > seconds * RATE {
        remarks.add(format!("Kept the first {seconds} s."));
    }
    &samples[..samples.len().min(seconds * RATE)]
}

/// The value that this part of them lie under.
fn quantile(values: &[f32], part: f32) -> f32 {
    let rank = (values.len().saturating_sub(1) as f32 * part) as usize;
    if values.is_empty() {
        0.0
    } else {
        *values.to_vec().select_nth_unstable_by(rank, f32::total_cmp).1
    }
}

fn power(samples: &[f32]) -> f32 {
    (samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>()
        / samples.len().max(1) as f64) as f32
}
