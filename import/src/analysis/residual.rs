//! What of a hit is to be played as noise.
//!
//! The difference between a recording and its modes is not all noise. Beside a strong mode it is that mode's own
//! misfit, which as noise would be a halo. Where the modes are louder than the recording, as in a fade, it cancels
//! them, and as noise it would add to them. So the difference is weighted, in time and frequency, to give no more
//! than the power that the modes lack.

use std::f32::consts::PI;

use realfft::num_complex::Complex32;

use super::quantile;
use crate::fft::Fft;

const WINDOW: usize = 2048;
const HOP: usize = WINDOW / 4;

/// Powers are averaged over so many bins on each side, and over one frame on each side.
const REACH: usize = 2;

/// A difference with this part of the modes' power is halved in power, and a weaker one all but removed.
const MISFIT: f32 = 0.1;

/// The difference may be raised by this factor in power, where the modes fall short.
const MOST_GAIN: f32 = 1.5;

/// A bin is a tone if it stands so far over the median of the bins round it. If the modes have this part of a tone's
/// power, the rest is left out: as noise, it would make a clear tone rough.
const TONE: f32 = 1000.0;
const SURROUNDING_BINS: usize = 32;
const MODES_PART: f32 = 0.03;

/// The powers in one bin.
#[derive(Clone, Copy, Default)]
struct Powers {
    recording: f32,
    modes: f32,
    difference: f32,
}

impl Powers {
    fn plus(self, other: &Self) -> Self {
        Self {
            recording: self.recording + other.recording,
            modes: self.modes + other.modes,
            difference: self.difference + other.difference,
        }
    }

    /// On the difference's amplitude.
    fn gain(self) -> f32 {
        let difference = self.difference + 1e-20;
        let lacking = ((self.recording - self.modes) / difference).clamp(0.0, MOST_GAIN);
        (lacking / (1.0 + (MISFIT * self.modes / difference).powi(2))).sqrt()
    }
}

/// `difference` is the `hit` less its modes.
pub(super) fn noise_of(hit: &[f32], difference: &[f32]) -> Vec<f32> {
    let mut fft = Fft::new();
    let window: Vec<_> =
        (0..WINDOW).map(|n| (PI * n as f32 / WINDOW as f32).sin().powi(2)).collect();
    // The first frame ends with the first hop of the hit.
    let place = |frame: usize, n: usize| (frame * HOP + n).checked_sub(WINDOW - HOP);
    let mut spectrum = |samples: &[f32], frame: usize| {
        let sample = |n: usize| {
            place(frame, n).and_then(|at| samples.get(at)).map_or(0.0, |it| it * window[n])
        };
        fft.forward((0..WINDOW).map(sample), WINDOW)
    };
    let mut spectra = Vec::new();
    let mut powers = Vec::<Vec<Powers>>::new();
    for frame in 0..(hit.len() + WINDOW - 1) / HOP {
        let whole = spectrum(hit, frame);
        let rest = spectrum(difference, frame);
        let bin = |(whole, rest): (&Complex32, &Complex32)| Powers {
            recording: whole.norm_sqr(),
            modes: (whole - rest).norm_sqr(),
            difference: rest.norm_sqr(),
        };
        powers.push(whole.iter().zip(&rest).map(bin).collect());
        spectra.push(rest);
    }
    let mut noise = vec![0.0; hit.len()];
    for (frame, mut spectrum) in spectra.into_iter().enumerate() {
        let frames = &powers[frame.saturating_sub(1)..powers.len().min(frame + 2)];
        let recording: Vec<_> = powers[frame].iter().map(|bin| bin.recording).collect();
        let medians: Vec<_> =
            recording.chunks(SURROUNDING_BINS).map(|bins| quantile(bins, 0.5)).collect();
        for (bin, value) in spectrum.iter_mut().enumerate() {
            let near = frames
                .iter()
                .flat_map(|bins| &bins[bin.saturating_sub(REACH)..bins.len().min(bin + REACH + 1)]);
            let near = near.fold(Powers::default(), Powers::plus);
            let is_tone = recording[bin] > TONE * medians[bin / SURROUNDING_BINS];
            let has_modes = near.modes > MODES_PART * near.recording;
            *value *= if is_tone && has_modes { 0.0 } else { near.gain() };
        }
        for (n, sample) in fft.inverse(spectrum, WINDOW).into_iter().enumerate() {
            if let Some(sum) = place(frame, n).and_then(|at| noise.get_mut(at)) {
                // The squares of four Hann windows add up to 1.5.
                *sum += sample * window[n] / 1.5;
            }
        }
    }
    noise
}
