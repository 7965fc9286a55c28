//! One hit of a recording, as modes and noise.

use anyhow::Result;
use fracas_dsp::{Curve, Mode, NoiseEnvelopes};

use super::bands::Noise;
use super::hits::Hits;
use super::{first, modes, pitch, power, residual};
use crate::audio::{RATE, Recording, peak};
use crate::{Progress, Remarks};

/// The longest that is kept.
const LONGEST_S: usize = 12;

/// A hit's level is that of this much of its start.
const LEVEL_SAMPLES: usize = RATE / 10;

/// The modes and the noise are those of the recording at a peak of one.
pub(crate) struct Impact {
    pub modes: Vec<Mode>,
    pub curve: Curve,
    pub envelopes: NoiseEnvelopes,
    pub pitch_hz: Option<f64>,
    /// The RMS of its start, on that same scale.
    pub level: f32,
}

impl Impact {
    /// Of a recording at the rate of the analyses.
    pub(crate) fn of(
        recording: &Recording,
        remarks: &mut Remarks,
        progress: &mut Progress,
    ) -> Result<Self> {
        let peak = peak(&recording.samples);
        let samples: Vec<_> = recording.samples.iter().map(|sample| sample / peak).collect();
        let hits = Hits::find(&samples);
        let cleanest = hits.cleanest(&samples);
        if hits.len() > 1 {
            let time_s = recording.start_s + cleanest.start as f64 / RATE as f64;
            remarks.add(format!("Took the cleanest of {} hits, at {time_s:.2} s.", hits.len()));
        }
        let hit = first(&samples[cleanest], LONGEST_S, remarks);
        let (modes, difference) = modes::extract(hit, progress)?;
        let noise = residual::noise_of(hit, &difference);
        let (curve, envelopes) =
            Noise::measure(&noise, progress)?.without_floor(hit).in_decibels()?;
        let start = &hit[..hit.len().min(LEVEL_SAMPLES)];
        let level = (power(start) * start.len() as f32 / LEVEL_SAMPLES as f32).sqrt();
        Ok(Self { pitch_hz: pitch::of_modes(&modes), modes, curve, envelopes, level })
    }
}
