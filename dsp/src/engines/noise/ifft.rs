//! The classic method (section II of Marelli et al. 2012): frames of random bins, overlapped by half.
//! A frame is as long as a bin is narrow, so it has either sharp transients or narrow bands.

use std::f64::consts::PI;

use super::engine::Engine;
use super::overlap::Overlap;
use super::{BANDS, BandLevels};
use crate::base::{BASE_TICK, Config};
use crate::math::simd::*;
use crate::math::{COMPLEX_NOISE_POWER, InverseFft, complex_noise, derive};

#[derive(Clone)]
pub(super) struct Ifft {
    knots_per_frame: usize,
    /// Each band's power, summed over the knots of the next frame so far.
    band_powers: BandLevels,
    /// For each bin: first its power, then its real part; and its imaginary part.
    bins: [Vec<f32>; 2],
    /// A sine window, so that the squares of overlapping frames add up to one.
    window: Vec<f32>,
    fft: InverseFft,
    overlap: Overlap,
    simd: SimdLevel,
    seed: u64,
    knot: usize,
}

impl Ifft {
    /// `size` is a power of two from 128 to 1,024.
    pub(super) fn new(size: usize, config: &Config) -> Self {
        let length = size * config.scale();
        let unit = (2.0 / COMPLEX_NOISE_POWER).sqrt();
        Self {
            knots_per_frame: size / 2 / BASE_TICK,
            band_powers: [0.0; BANDS],
            bins: std::array::from_fn(|_| vec![0.0; size / 2 + LANES]),
            window: (0..length)
                .map(|t| (unit * (PI * t as f64 / length as f64).sin()) as f32)
                .collect(),
            fft: InverseFft::new(length),
            overlap: Overlap::new(length, config.simd),
            simd: config.simd,
            seed: 0,
            knot: 0,
        }
    }

    fn add_power(&mut self, levels: &BandLevels, share: f32) {
        let weight = share / self.knots_per_frame as f32;
        self.band_powers
            .iter_mut()
            .zip(levels)
            .for_each(|(power, level)| *power += weight * level * level);
    }

    fn add_frame(&mut self) {
        let [re, im] = &mut self.bins;
        let bands_per_bin = BANDS / (re.len() - LANES);
        re.fill(0.0);
        for (bin, powers) in self.band_powers.chunks_exact(bands_per_bin).enumerate() {
            let above: f32 = (0..)
                .zip(powers)
                .map(|(band, power)| power * band as f32 / bands_per_bin as f32)
                .sum();
            re[bin] += powers.iter().sum::<f32>() - above;
            re[bin + 1] += above;
        }
        run!(self.simd, randomise(derive(self.seed, self.knot as u64), re, im));
        self.fft.add(0, re, im);
        self.overlap.add(self.fft.finish(), &self.window, 0);
        self.band_powers.fill(0.0);
    }

    fn has_power(&self) -> bool {
        self.band_powers.iter().fold(0, |bits, power| bits | power.to_bits()) != 0
    }
}

/// Turns the powers in `re` into random bins.
#[inline(always)]
fn randomise<S: Simd>(simd: S, seed: u64, re: &mut [f32], im: &mut [f32]) {
    for at in (0..re.len()).step_by(width::<S>()) {
        let bins = complex_noise(simd, seed, at).scaled(load(simd, re, at).sqrt());
        store(bins.re, re, at);
        store(bins.im, im, at);
    }
}

impl Engine for Ifft {
    fn process(&mut self, levels: &BandLevels, out: &mut [f32]) {
        // A frame takes the knots within half a hop of its centre, and shares those at the ends.
        let is_last = self.knot % self.knots_per_frame == self.knots_per_frame / 2;
        let is_shared = is_last && self.knots_per_frame > 1;
        self.add_power(levels, if is_shared { 0.5 } else { 1.0 });
        if is_last && self.has_power() {
            self.add_frame();
        }
        if is_shared {
            self.add_power(levels, 0.5);
        }
        self.overlap.play(out);
        self.knot += 1;
    }

    fn delay(&self) -> usize {
        (self.knots_per_frame + self.knots_per_frame / 2) * BASE_TICK
    }

    fn reset(&mut self, seed: u64) {
        self.band_powers.fill(0.0);
        self.overlap.clear();
        self.seed = seed;
        self.knot = 0;
    }

    fn is_silent(&self) -> bool {
        self.overlap.is_silent() && !self.has_power()
    }

    fn duplicate(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    #[cfg(test)]
    fn multiplications(&self) -> f64 {
        let size = self.window.len();
        let frame = BANDS + 2 * size + super::engine::fft_multiplications(size);
        (2 * BANDS) as f64 / BASE_TICK as f64 + frame as f64 / (size / 2) as f64
    }
}
