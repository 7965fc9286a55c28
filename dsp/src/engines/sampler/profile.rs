//! A recording's power and tonality over time, computed ahead.

use std::f32::consts::PI;
use std::ops::RangeInclusive;

use crate::math::ForwardFft;
use crate::math::simd::rough_log2;

const HOP: usize = 512;

/// The bands are quarter octaves, so that a transposition only shifts them.
pub(super) const BANDS_PER_OCTAVE: f32 = 4.0;
pub(super) const BANDS: usize = 44;
const LOWEST_HZ: f32 = 25.0;

/// A spectrum whose geometric mean lies this many halvings (60 dB) under its mean counts as a pure tone:
/// Johnston, "Transform Coding of Audio Signals Using Perceptual Noise Criteria" (1988).
const TONAL_HALVINGS: f32 = 19.9;

pub(super) fn centre_hz(band: usize) -> f32 {
    LOWEST_HZ * ((band as f32 + 0.5) / BANDS_PER_OCTAVE).exp2()
}

pub(super) struct ProfileFrame {
    /// As for a mode, the square of an amplitude: in each band, and in all.
    pub powers: [f32; BANDS],
    pub power: f32,
    /// From 0 for noise to 1 for a pure tone.
    pub tonality: f32,
}

/// A frame centred on every [`HOP`]th sample, and on one past the end.
pub(super) struct Profile(Vec<ProfileFrame>);

impl Profile {
    pub(super) fn new(samples: &[f32], sample_rate_hz: f64) -> Self {
        let mut fft = ForwardFft::new(2 * HOP);
        let hann: Vec<_> =
            (0..2 * HOP).map(|t| (PI * t as f32 / (2 * HOP) as f32).sin().powi(2)).collect();
        let to_power = 2.0 / HOP as f32 / hann.iter().map(|weight| weight * weight).sum::<f32>();
        let band = |bin: usize| {
            let octaves =
                (bin as f32 * sample_rate_hz as f32 / (2 * HOP) as f32 / LOWEST_HZ).log2();
            ((octaves * BANDS_PER_OCTAVE) as usize).min(BANDS - 1)
        };
        let bands: Vec<_> = (0..=HOP).map(band).collect();
        let frame = |index: usize| {
            let sample =
                |t: usize| (index * HOP + t).checked_sub(HOP).and_then(|at| samples.get(at));
            let windowed =
                hann.iter().enumerate().map(|(t, weight)| weight * sample(t).unwrap_or(&0.0));
            let mut powers = [0.0; BANDS];
            let mut halvings = 0.0;
            for (bin, &band) in fft.of(windowed).iter().zip(&bands) {
                let power = (bin.norm_sqr() * to_power).max(1e-18);
                powers[band] += power;
                halvings += rough_log2(power);
            }
            let power = powers.iter().sum::<f32>();
            let bins = bands.len() as f32;
            let tonality = (rough_log2(power / bins) - halvings / bins) / TONAL_HALVINGS;
            ProfileFrame { powers, power, tonality: tonality.clamp(0.0, 1.0) }
        };
        Self((0..=samples.len().div_ceil(HOP)).map(frame).collect())
    }

    pub(super) fn strongest_hz(&self) -> f32 {
        let energy =
            |band: &usize| self.0.iter().map(|frame| frame.powers[*band]).sum::<f32>().to_bits();
        centre_hz((0..BANDS).max_by_key(energy).unwrap_or(0))
    }

    /// The frames that cover these samples: at least one.
    pub(super) fn frames(&self, samples: RangeInclusive<usize>) -> &[ProfileFrame] {
        let last = samples.end().div_ceil(HOP).min(self.0.len() - 1);
        &self.0[(samples.start() / HOP).min(last)..=last]
    }
}
