//! A recording as an object that plays it as it is.

use anyhow::Result;
use fracas_dsp::{Clip, Object, Patch};

use crate::audio::{self, RATE, Recording};
use crate::{Kind, Remarks};

/// Silence at either end is what lies 60 dB under the peak at the start, and 90 dB at the end.
const SILENCE: [f32; 2] = [1e-3, 3e-5];

/// A recording at a higher rate is brought down to that of the analyses.
const HIGHEST_RATE_HZ: usize = 96_000;

/// One that is cut off fades over this time.
const FADE_S: f32 = 0.002;

/// The limiter leaves alone what lies under this.
const HIGHEST_PEAK_DB: f32 = -1.0;

/// A recording without the silence at its ends.
pub(crate) struct Trimmed {
    pub samples: Vec<f32>,
    pub rate_hz: usize,
}

impl Trimmed {
    pub(crate) fn new(mut recording: Recording, remarks: &mut Remarks) -> Result<Self> {
        if recording.rate_hz > HIGHEST_RATE_HZ {
            remarks.add(format!("Lowered its sample rate to {RATE} Hz."));
            recording = recording.at_analysis_rate()?;
        }
        let Recording { samples, rate_hz, .. } = recording;
        let peak = audio::peak(&samples);
        let is_over = |floor: f32| move |sample: &f32| sample.abs() > floor * peak;
        // A sound that starts from zero keeps that zero.
        let first = samples.iter().position(is_over(SILENCE[0])).unwrap_or(0).saturating_sub(1);
        let end =
            samples.iter().rposition(is_over(SILENCE[1])).map_or(samples.len(), |last| last + 1);
        let mut samples = samples[first..end].to_vec();
        let fade = (FADE_S * rate_hz as f32).min(samples.len() as f32 / 8.0);
        for (from_end, sample) in (1_u16..).zip(samples.iter_mut().rev().take(fade as usize)) {
            *sample *= f32::from(from_end) / fade;
        }
        Ok(Self { samples, rate_hz })
    }
}

pub(crate) fn patch(recording: Recording, name: &str, remarks: &mut Remarks) -> Result<Patch> {
    let Trimmed { samples, rate_hz } = Trimmed::new(recording, remarks)?;
    let peak = audio::peak(&samples);
    // The clip has its own level, which then stays the same in any patch.
    let gain = (10_f32.powf(HIGHEST_PEAK_DB / 20.0) / peak).min(1.0);
    if gain < 0.94 {
        remarks.add(format!(
            "Turned it down by {:.0} dB, so that it peaks at {HIGHEST_PEAK_DB} dBFS.",
            -20.0 * gain.log10()
        ));
    }
    let samples: Vec<_> = samples.iter().map(|sample| sample * gain).collect();
    let mut patch = Patch::default();
    patch.objects.push(Object::from_clip(name, Clip::new(rate_hz as f64, &samples)?));
    patch.tags = vec!["imported".into(), Kind::Sample.id().into()];
    Ok(patch)
}
