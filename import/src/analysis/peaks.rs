//! The sinusoids in one frame of a recording.

use std::f32::consts::TAU;
use std::ops::Range;

use realfft::num_complex::Complex32;

use super::quantile;
use crate::audio::RATE;
use crate::fft::Fft;

/// A short window follows glides, and a long one parts low harmonics.
const SIZES: [usize; 4] = [1024, 2048, 4096, 8192];

/// A peak stands this far over the lower quartile around it, and this far over the valleys on both sides.
const OVER_FLOOR: f32 = 30.0;
const OVER_VALLEYS: f32 = 5.0;
const FLOOR_BINS: usize = 32;

/// Peaks under this part of the frame's strongest may be the window's side lobes. Under the amplitude, and
/// under the frequency, nothing is worth a track.
const FAINTEST_PART: f32 = 3e-6;
const FAINTEST_AMPLITUDE: f32 = 1e-4;
const LOWEST_HZ: f32 = 30.0;

#[derive(Clone)]
pub(super) struct Peak {
    pub frequency_hz: f32,
    pub amplitude: f32,
    /// Its bins, and the mean power that noise has in one of them.
    pub bins: Range<usize>,
    pub floor: f32,
    /// Whether its valleys are as deep as a tone's are, and as those of noise seldom are.
    is_pure: bool,
}

pub(super) struct Framer {
    pub fft: Fft,
    /// Blackman's.
    pub window: Vec<f32>,
    /// From the power in a sinusoid's bins to its squared amplitude.
    scale: f32,
}

impl Framer {
    fn new(size: usize) -> Self {
        let angles = (0..size).map(|n| TAU * n as f32 / size as f32);
        let window: Vec<_> =
            angles.map(|angle| 0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()).collect();
        let scale = 4.0 / (size as f32 * window.iter().map(|weight| weight * weight).sum::<f32>());
        Self { fft: Fft::new(), window, scale }
    }

    /// The shortest window that finds about as much as any, and the part of the sound that it finds in peaks.
    pub(super) fn best(samples: &[f32]) -> (Self, f32) {
        let mut tried: Vec<_> = SIZES
            .into_iter()
            .filter(|&size| size <= SIZES[0].max(samples.len() / 8))
            .map(Self::new)
            .map(|mut framer| {
                let share = framer.pitched_share(samples);
                (framer, share)
            })
            .collect();
        let most = tried.iter().map(|(_, share)| *share).fold(0.0, f32::max);
        tried.swap_remove(tried.iter().position(|(_, share)| *share >= 0.96 * most).unwrap_or(0))
    }

    /// Each frame counts by its amplitude, and rumble hardly at all, so that no one moment decides.
    fn pitched_share(&mut self, samples: &[f32]) -> f32 {
        const FRAMES: usize = 40;
        let mut in_peaks = 0.0;
        let mut all = 1e-20;
        for frame in 0..FRAMES {
            let spectrum = self.spectrum(samples, samples.len() * (2 * frame + 1) / (2 * FRAMES));
            let bin_hz = RATE as f32 / self.window.len() as f32;
            let heard = |bin: usize| {
                spectrum[bin].norm_sqr() / (1.0 + (150.0 / (bin as f32 * bin_hz)).powi(4))
            };
            let total = (1..spectrum.len()).map(heard).sum::<f32>().max(1e-20);
            let found: f32 = self
                .peaks(&spectrum)
                .iter()
                .filter(|peak| peak.is_pure)
                .flat_map(|peak| peak.bins.clone())
                .map(heard)
                .sum();
            let weight = (total * self.scale).sqrt();
            in_peaks += weight * found / total;
            all += weight;
        }
        in_peaks / all
    }

    /// Of the frame around a sample.
    pub(super) fn spectrum(&mut self, samples: &[f32], centre: usize) -> Vec<Complex32> {
        let size = self.window.len();
        let sample = |n: usize| {
            (centre + n)
                .checked_sub(size / 2)
                .and_then(|place| samples.get(place))
                .copied()
                .unwrap_or(0.0)
        };
        self.fft.forward(self.window.iter().enumerate().map(|(n, weight)| weight * sample(n)), size)
    }

    /// From the lowest up.
    pub(super) fn peaks(&self, spectrum: &[Complex32]) -> Vec<Peak> {
        let powers: Vec<_> = spectrum.iter().map(Complex32::norm_sqr).collect();
        let bin_hz = RATE as f32 / self.window.len() as f32;
        let faintest = FAINTEST_PART * quantile(&powers, 1.0);
        let quartiles: Vec<_> =
            powers.chunks(FLOOR_BINS).map(|part| quantile(part, 0.25)).collect();
        let peak = |top: usize| {
            let height = powers[top];
            let quartile = quartiles[top / FLOOR_BINS];
            if height
                <= powers[top - 1].max(powers[top + 1]).max(OVER_FLOOR * quartile).max(faintest)
            {
                return None;
            }
            let first = (1..=top)
                .rfind(|&bin| powers[bin - 1] >= powers[bin] || powers[bin] < 1e-4 * height)
                .unwrap_or(0);
            let last = (top..powers.len() - 1)
                .find(|&bin| powers[bin + 1] >= powers[bin] || powers[bin] < 1e-4 * height)
                .unwrap_or(top);
            // The lobe's centre and energy stay true when a glide widens it, and its top does not.
            let power: f32 = powers[first..last].iter().sum();
            let centre = (first..last).map(|bin| bin as f32 * powers[bin]).sum::<f32>() / power;
            let frequency_hz = centre * bin_hz;
            let amplitude = (power * self.scale).sqrt();
            let valleys = [powers[first], powers[last]];
            let is_clear = height > OVER_VALLEYS * valleys[0].max(valleys[1])
                && frequency_hz > LOWEST_HZ
                && amplitude > FAINTEST_AMPLITUDE;
            // The lower quartile of noise's power is 0.29 of its mean.
            is_clear.then_some(Peak {
                frequency_hz,
                amplitude,
                bins: first..last,
                is_pure: height > 10.0 * OVER_VALLEYS * valleys[0].max(valleys[1]),
                floor: (quartile / 0.29).min(2.0 * (valleys[0] + valleys[1])),
            })
        };
        (1..powers.len() - 1).filter_map(peak).collect()
    }
}
