//! Where a new mode would take the most out of a signal: matched filters, for a few decays.

use std::f64::consts::PI;

use realfft::num_complex::{Complex32, Complex64};

use super::{Pole, unit_energy};
use crate::analysis::quantile;
use crate::audio::RATE;
use crate::fft::{Fft, quick_size};

const DECAYS_PER_S: [f64; 5] = [2.5, 10.0, 40.0, 160.0, 640.0];

/// A mode is worth having down to this part of the energy in its third of an octave. That counts as no
/// less than the same part of the strongest third's.
const WORTH: f64 = 1e-4;

/// Noise gives a mode twice its variance on average. So many times its variance is beyond chance.
const OVER_FLOOR: f64 = 32.0;

/// A mode that rings for long must also stand this far over the median around it. Otherwise it would be
/// fitted to noise, and give that a pitch.
const SLOW_PER_S: f64 = 100.0;
const OVER_NEIGHBOURS: f32 = 18.0;

/// So far over the room's noise, its neighbours are the object's other modes, as in a cymbal. It then need not
/// stand out as far.
const FAR_OVER_FLOOR: f64 = 10.0 * OVER_FLOOR;
const OVER_CROWD: f32 = 4.0;

/// Frequencies are looked at in sixths of an octave, so many of them down from the highest.
const SIXTHS: usize = 64;

fn sixth_radians(sixth: usize) -> f64 {
    PI * (sixth as f64 / -6.0).exp2()
}

pub(super) struct Search {
    /// For each bin of the hit's spectrum, the energy of all under it.
    sums: Vec<f64>,
    strongest_third: f64,
}

impl Search {
    pub(super) fn new(fft: &mut Fft, hit: &[f32]) -> Self {
        let energies = fft
            .forward(hit.iter().copied(), hit.len())
            .into_iter()
            .map(|bin| 2.0 * f64::from(bin.norm_sqr()) / hit.len() as f64);
        let sums = energies
            .chain([0.0])
            .scan(0.0, |sum, energy| Some(std::mem::replace(sum, *sum + energy)))
            .collect();
        let mut search = Self { sums, strongest_third: 0.0 };
        search.strongest_third =
            (0..SIXTHS).map(|sixth| search.third(sixth_radians(sixth))).fold(0.0, f64::max);
        search
    }

    /// The hit's energy in the third of an octave around a frequency, in radians a sample.
    fn third(&self, radians: f64) -> f64 {
        let under = |radians: f64, more: usize| {
            self.sums
                [((radians / PI * self.sums.len() as f64) as usize + more).min(self.sums.len() - 1)]
        };
        under(radians * 1.12, 1) - under(radians / 1.12, 0)
    }

    /// The variance of white noise that is as strong as the end of `rest`, around each sixth of an octave.
    pub(super) fn floor(&self, fft: &mut Fft, rest: &[f32]) -> Vec<f64> {
        let end = &rest[rest.len() - (rest.len() / 4).min(16_384)..];
        let size = end.len().next_power_of_two();
        let hann = |n: usize| (PI * (n as f64 + 0.5) / end.len() as f64).sin().powi(2) as f32;
        let spectrum =
            fft.forward(end.iter().enumerate().map(|(n, sample)| sample * hann(n)), size);
        let powers: Vec<_> = spectrum.iter().map(Complex32::norm_sqr).collect();
        let mean_of_median = 1.0 / std::f64::consts::LN_2 / (0.375 * end.len() as f64);
        let around = |sixth: usize| {
            let bin = (sixth_radians(sixth) / PI * (size / 2) as f64) as usize;
            let reach = (bin / 12).max(6).min(bin + 1);
            f64::from(quantile(
                &powers[bin.saturating_sub(reach)..powers.len().min(bin + reach + 1)],
                0.5,
            ))
        };
        (0..SIXTHS).map(|sixth| around(sixth) * mean_of_median).collect()
    }

    /// What a mode at this frequency must take out, to be worth having.
    pub(super) fn least_energy(&self, radians: f64, floor: &[f64]) -> f64 {
        (WORTH * (self.third(radians) + WORTH * self.strongest_third))
            .max(OVER_FLOOR * variance_at(radians, floor))
    }

    /// Up to `most` new modes, from the strongest down. They have no amplitude yet.
    pub(super) fn candidates(
        &self,
        fft: &mut Fft,
        rest: &[f32],
        floor: &[f64],
        most: usize,
    ) -> Vec<Pole> {
        let decays = DECAYS_PER_S.into_iter().filter(|_| most > 0);
        let mut found: Vec<_> =
            decays.flat_map(|decay_per_s| peaks(fft, rest, floor, decay_per_s)).collect();
        found.retain(|(pole, energy)| *energy > self.least_energy(pole.rate.im, floor));
        // A weak band matters to the ear nearly as much as a strong one.
        let merit = |(pole, energy): &(Pole, f64)| {
            energy / (self.third(pole.rate.im) + WORTH * self.strongest_third).powf(0.7)
        };
        let by_merit = |a: &(Pole, f64), b: &(Pole, f64)| merit(b).total_cmp(&merit(a));
        found.sort_by(by_merit);
        found.truncate(30 * most);
        // A peak may be only the skirt of a stronger one.
        let is_skirt = |(pole, energy): &(Pole, f64)| {
            found.iter().any(|(other, stronger)| {
                stronger > energy && 3.0 * stronger * pole.overlap(*other, rest.len()) > *energy
            })
        };
        let mut own: Vec<_> =
            found.iter().filter(|peak| !is_skirt(peak)).take(most).copied().collect();
        own.sort_by(|a, b| b.1.total_cmp(&a.1));
        own.into_iter().map(|(pole, _)| pole).collect()
    }
}

fn variance_at(radians: f64, floor: &[f64]) -> f64 {
    floor[((6.0 * (PI / radians).log2()).round() as usize).min(SIXTHS - 1)]
}

/// Modes with this decay that take out more than those beside them, each with that energy.
fn peaks(fft: &mut Fft, rest: &[f32], floor: &[f64], decay_per_s: f64) -> Vec<(Pole, f64)> {
    let decay = decay_per_s / RATE as f64;
    let length = rest.len().min((5.0 / decay) as usize);
    let size = 2 * quick_size(length * 3 / 4);
    let fall = (-decay).exp() as f32;
    let weighted = rest[..length]
        .iter()
        .scan(1.0, |weight, sample| Some(sample * std::mem::replace(weight, *weight * fall)));
    let scale = (2.0 / unit_energy(decay, length)) as f32;
    let energies: Vec<_> =
        fft.forward(weighted, size).iter().map(|bin| scale * bin.norm_sqr()).collect();
    let span = (size / 200).max(48);
    let medians: Vec<_> = energies.chunks(span).map(|part| quantile(part, 0.5)).collect();
    let radians = |bin: usize| 2.0 * PI * bin as f64 / size as f64;
    let stands_out = |bin: usize| {
        let is_of_the_hit =
            f64::from(energies[bin]) > FAR_OVER_FLOOR * variance_at(radians(bin), floor);
        let least = if is_of_the_hit { OVER_CROWD } else { OVER_NEIGHBOURS };
        decay_per_s >= SLOW_PER_S || energies[bin] > least * medians[bin / span]
    };
    let is_peak =
        |&bin: &usize| energies[bin] > energies[bin - 1].max(energies[bin + 1]) && stands_out(bin);
    let peak = |bin: usize| {
        let rate = Complex64::new(-decay, radians(bin));
        (Pole { rate, amplitude: Complex64::ZERO }, f64::from(energies[bin]))
    };
    (1..energies.len() - 1)
        .filter(is_peak)
        .map(peak)
        .filter(|(pole, _)| pole.rate.im > 2.0 * decay)
        .collect()
}
