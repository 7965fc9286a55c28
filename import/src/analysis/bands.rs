//! A signal as noise: a fine spectrum, and envelopes in bands on top of it.

use anyhow::Result;
use fracas_dsp::{Curve, NoiseBank, NoiseEnvelopes};
use realfft::num_complex::Complex32;

use super::{quantile, smooth};
use crate::Progress;
use crate::audio::RATE;
use crate::fft::{Fft, quick_size};

/// Samples from one frame to the next, as from one knot to the next.
pub(super) const HOP: usize = 64;

const BANDS: usize = 32;

/// The bands' centres are evenly spaced under this frequency, and in equal ratios above.
const CORNER_HZ: f32 = 600.0;
const TOP_HZ: f32 = 21_000.0;

const FINE_HZ: f32 = RATE as f32 / (2 * NoiseBank::BANDS) as f32;

/// The power of a fine band at 0 dB.
const UNIT_POWER: f32 = 0.01 / NoiseBank::BANDS as f32;

/// The range of levels that a patch's text holds in one character each.
const RANGE_DB: f32 = 86.0;

/// A room's noise is taken out of the bands where it lies this far under the hit, and so is no part
/// of its sound, and out of those under this frequency.
const UNDER_THE_HIT: f32 = 3e-5;
const RUMBLE_HZ: f32 = 150.0;

fn centre_hz(band: usize) -> f32 {
    FINE_HZ + CORNER_HZ * ((TOP_HZ / CORNER_HZ).ln_1p() * band as f32 / (BANDS - 1) as f32).exp_m1()
}

/// A band's share of the power at a frequency. The shares add up to one.
fn share(band: usize, hz: f32, [below, centre, above]: [f32; 3]) -> f32 {
    match hz < centre {
        true if band == 0 => 1.0,
        true => ((hz - below) / (centre - below)).max(0.0),
        false if band == BANDS - 1 => 1.0,
        false => ((above - hz) / (above - centre)).max(0.0),
    }
}

pub(super) struct Noise {
    /// The mean power in each fine band.
    spectrum: Vec<f32>,
    /// Each band's mean power, and its power in each frame.
    means: Vec<f32>,
    envelopes: Vec<Vec<f32>>,
}

impl Noise {
    pub(super) fn measure(samples: &[f32], progress: &mut Progress) -> Result<Self> {
        let frames = samples.len().div_ceil(HOP).max(2);
        // The padding takes what the filters spread past both ends.
        let padded = 2 * quick_size(frames / 2 + 64);
        let mut fft = Fft::new();
        let size = padded * HOP;
        let whole = fft.forward(samples.iter().copied(), size);
        let bin_hz = RATE as f32 / size as f32;
        let mut spectrum = vec![0.0; NoiseBank::BANDS + 1];
        for (bin, value) in whole.iter().enumerate() {
            spectrum[((bin as f32 * bin_hz / FINE_HZ).round() as usize).max(1)] +=
                2.0 * value.norm_sqr() / size as f32 / (frames * HOP) as f32;
        }
        let mut raw = Vec::new();
        let mut widths_hz = Vec::new();
        for band in 0..BANDS {
            progress.report(0.8 + 0.1 * band as f32 / BANDS as f32)?;
            let corners = [band.saturating_sub(1), band, band + 1].map(centre_hz);
            let edges_hz = [
                if band == 0 { 0.0 } else { corners[0] },
                if band == BANDS - 1 { RATE as f32 } else { corners[2] },
            ];
            let [first, last] = edges_hz.map(|hz| ((hz / bin_hz) as usize).min(whole.len() - 1));
            let slice = (first..=last)
                .map(|bin| whole[bin] * share(band, bin as f32 * bin_hz, corners).sqrt());
            raw.push(envelope(&mut fft, slice.collect(), padded, frames));
            widths_hz.push(corners[2] - corners[1]);
        }
        let means = raw.iter().map(|powers| powers.iter().sum::<f32>() / frames as f32).collect();
        Ok(Self { spectrum, means, envelopes: smooth::without_chance(raw, &widths_hz) })
    }

    /// Takes out the steady noise that a hit sinks into.
    pub(super) fn without_floor(mut self, hit: &[f32]) -> Self {
        let loudest = hit
            .chunks(2048)
            .map(|part| super::power(part) * part.len() as f32 / 2048.0)
            .fold(0.0, f32::max);
        for (band, powers) in self.envelopes.iter_mut().enumerate() {
            let floor = quantile(&powers[powers.len() * 2 / 3..], 0.5);
            if floor < UNDER_THE_HIT * loudest || centre_hz(band) < RUMBLE_HZ {
                let end = powers
                    .chunks(16)
                    .position(|part| quantile(part, 1.0) < 1.5 * floor)
                    .map_or(powers.len(), |part| 16 * part);
                for (frame, power) in powers.iter_mut().enumerate() {
                    let is_heard = frame < end || *power > 12.0 * floor;
                    *power = if is_heard { (*power - floor).max(0.0) } else { 0.0 };
                }
            }
        }
        let last_heard =
            |powers: &Vec<f32>| powers.iter().rposition(|power| *power > 1e-8 * loudest);
        let frames = self.envelopes.iter().filter_map(last_heard).max().unwrap_or(0) + 2;
        self.envelopes.iter_mut().for_each(|powers| powers.truncate(frames));
        self
    }

    /// Its spectrum and its envelopes, as a patch holds them.
    pub(super) fn in_decibels(&self) -> Result<(Curve, NoiseEnvelopes)> {
        let [lowest, highest] = Curve::RANGE_DB;
        let db = |ratio: f32| 10.0 * ratio.max(1e-20).log10();
        let point = |band: usize| {
            [
                band as f32 * FINE_HZ,
                (10.0 * db(self.spectrum[band] / UNIT_POWER))
                    .round()
                    .clamp(10.0 * lowest, 10.0 * highest)
                    / 10.0,
            ]
        };
        let curve = Curve::new((1..NoiseBank::BANDS).map(point).collect())?;
        let level_db = |band: usize, frame: usize| {
            db(self.envelopes[band][frame] / self.means[band].max(1e-20)).round()
        };
        let frames = 0..self.envelopes[0].len();
        let top_db = frames
            .clone()
            .flat_map(|frame| (0..BANDS).map(move |band| level_db(band, frame)))
            .fold(0.0, f32::max)
            .min(highest);
        let frame = |frame: usize| {
            // Adding zero turns −0 into 0.
            let levels =
                (0..BANDS).map(|band| level_db(band, frame).clamp(top_db - RANGE_DB, top_db) + 0.0);
            (frame as f64 * (HOP as f64 / RATE as f64), levels.collect())
        };
        let mut envelopes = NoiseEnvelopes::default();
        envelopes.frequencies_hz = (0..BANDS).map(|band| centre_hz(band).round()).collect();
        envelopes.frames = frames.map(frame).collect();
        Ok((curve, envelopes))
    }
}

/// The power around each frame, of the band that has these bins of a transform of `padded` frames.
fn envelope(fft: &mut Fft, mut bins: Vec<Complex32>, padded: usize, frames: usize) -> Vec<f32> {
    // Moved down to DC, the band needs only a few samples a frame. Both of its phases are taken.
    bins.insert(0, Complex32::ZERO);
    let per_frame = (2 * bins.len() + 2).div_ceil(padded).next_power_of_two();
    let size = per_frame * padded;
    let scale = per_frame as f32 / HOP as f32;
    let turned = bins.iter().map(|bin| bin * Complex32::I).collect();
    let [real, imaginary] = [bins, turned].map(|bins| fft.inverse(bins, size));
    let mut powers = vec![0.0; frames];
    for (place, (re, im)) in real.iter().zip(imaginary).enumerate() {
        // What was spread past an end is folded back, so that an attack keeps its energy.
        let frame = (place + per_frame / 2) / per_frame;
        let folded = match frame {
            _ if frame < frames => frame,
            _ if 2 * frame < padded + frames => (2 * frames - 1).saturating_sub(frame),
            _ => (padded - frame).min(frames - 1),
        };
        powers[folded] += (re * re + im * im) * scale * scale / (2 * per_frame) as f32;
    }
    powers
}
