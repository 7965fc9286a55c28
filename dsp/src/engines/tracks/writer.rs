//! Sinusoids into the bins of one frame.
//!
//! With x running from −1 to 1 over the frame, a sinusoid is (A + B·x)·e^(iκ·(x² − 1)) times a steady
//! sinusoid. Multiplying by x is differentiating by the offset, so the first derivative of the bins'
//! polynomials gives the ramp of section V, and the second gives the glide, to first order in κ.

use std::f32::consts::PI;

use super::choice::MAX_BINS;
use crate::engines::shared::spectral::{CELL_BINS, DC_CELL, Frame, Shape};
use crate::math::Edges;
use crate::math::simd::*;

const TERMS: usize = 8;

/// The most of κ. Beyond it the first-order term would swell the partial, so faster glides step a little.
const STRONGEST_CURVE: f32 = 0.6;

/// One partial in one frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Sinusoid {
    /// In 2⁻³² turns, halfway between those at the frame's ends.
    pub phase: u32,
    /// Turns in the frame, and by how much that rate rises from its start to its end.
    pub turns: f64,
    pub glide: f32,
    pub amplitudes: Edges<f32>,
}

/// A sinusoid for each lane.
#[derive(Clone, Default)]
pub(super) struct Sinusoids {
    phases: [u32; LANES],
    turns: [f64; LANES],
    glides: [f32; LANES],
    amplitudes: Edges<[f32; LANES]>,
}

impl Sinusoids {
    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, sinusoid: Sinusoid) {
        self.phases[lane] = sinusoid.phase;
        self.turns[lane] = sinusoid.turns;
        self.glides[lane] = sinusoid.glide;
        self.amplitudes.start[lane] = sinusoid.amplitudes.start;
        self.amplitudes.end[lane] = sinusoid.amplitudes.end;
    }
}

/// A number below 2¹⁹ in fixed point, with 32 bits of fraction. Adding the constant puts them in the lowest.
#[inline(always)]
pub(super) fn fixed(value: f64) -> u64 {
    (value + 1_572_864.0).to_bits() & ((1 << 51) - 1)
}

#[derive(Clone)]
pub(super) struct Writer {
    /// For the lower half of the bins. The upper half has the same at the negated offset.
    polynomials: Vec<[f32; TERMS]>,
    bins: usize,
    /// The FFT's size over the frame's, and the highest bin.
    bins_per_turn: f64,
    nyquist: f64,
    frame: Frame<1>,
    /// Sinusoids that came one at a time, and how many.
    pending: Sinusoids,
    count: usize,
    simd: SimdLevel,
}

impl Writer {
    /// The frame is `shape`'s, divided by `shortening`.
    pub(super) fn new(shape: &Shape, shortening: usize, scale: usize, simd: SimdLevel) -> Self {
        let mut shape = shape.clone();
        shape.layout.fft_size /= shortening;
        shape.layout.frame /= shortening;
        let layout = shape.layout;
        let mut polynomials = shape.polynomials();
        polynomials.truncate(layout.bins.div_ceil(2));
        Self {
            polynomials,
            bins: layout.bins,
            bins_per_turn: layout.fft_size as f64 / layout.frame as f64,
            nyquist: (layout.fft_size * scale / 2) as f64,
            frame: Frame::new(&shape, scale, |_| 1.0),
            pending: Sinusoids::default(),
            count: 0,
            simd,
        }
    }

    pub(super) fn clear(&mut self) {
        self.frame.clear();
        self.count = 0;
    }

    pub(super) fn draw(&mut self, sinusoid: Sinusoid) {
        self.pending.set(self.count % LANES, sinusoid);
        self.count += 1;
        if self.count == LANES {
            self.flush();
        }
    }

    /// Adds the frame's samples to the start of `out`, and begins an empty frame.
    pub(super) fn finish(&mut self, out: &mut [f32]) {
        self.flush();
        self.frame.finish([out]);
    }

    fn flush(&mut self) {
        (std::mem::take(&mut self.count)..LANES)
            .for_each(|lane| self.pending.set(lane, Sinusoid::default()));
        let sinusoids = self.pending.clone();
        run!(self.simd, self => write(&sinusoids));
    }

    #[inline(always)]
    pub(super) fn write<S: Simd>(&mut self, simd: S, sinusoids: &Sinusoids) {
        let Edges { start, end } = &sinusoids.amplitudes;
        if start
            .iter()
            .zip(end)
            .fold(0, |bits, (start, end)| bits | start.to_bits() | end.to_bits())
            == 0
        {
            return;
        }
        let mut cells = [0; LANES];
        let mut offsets = [0.0; LANES];
        let lowest = f64::from(DC_CELL + 1) - self.bins as f64 / 2.0;
        for lane in 0..LANES {
            let place = fixed(
                (sinusoids.turns[lane] * self.bins_per_turn).max(0.0).min(self.nyquist) + lowest,
            );
            cells[lane] = (place >> 32) as u32;
            offsets[lane] = (place as u32 ^ 1 << 31) as i32 as f32 / 4_294_967_296.0;
        }
        // By this much the phase at the frame's end turns for one bin of offset, inverted.
        let per_offset = self.bins_per_turn as f32 / PI;
        for at in parts::<S>() {
            let offset = load(simd, &offsets, at);
            let curve = (load(simd, &sinusoids.glides, at) * (PI / 4.0))
                .max(-STRONGEST_CURVE)
                .min(STRONGEST_CURVE);
            let from = load(simd, &sinusoids.amplitudes.start, at);
            let to = load(simd, &sinusoids.amplitudes.end, at);
            let mean = (to + from) * 0.5;
            let rise = (to - from) * 0.5;
            // Taking the mean of x² − 1 into the phase leaves the first-order term least to do.
            let lag =
                (curve * (-4_294_967_296.0 / (3.0 * PI))).to_int::<S::i32s>().bitcast::<Words<S>>();
            let phasor = cis(simd, load_words(simd, &sinusoids.phases, at) + lag);
            let orders = [
                mean * curve * (-1.0 / 3.0),
                rise * -per_offset,
                mean * curve * -(per_offset * per_offset),
            ];
            let terms = terms(simd, offset, mean, orders);
            let cells = load_words(simd, &cells, at);
            if self.bins == CELL_BINS {
                let [a, d] = mirrored(simd, &self.polynomials[0], &terms, phasor);
                let [b, c] = mirrored(simd, &self.polynomials[1], &terms, phasor);
                self.frame.cells.add(simd, cells, [a, b, c, d], [1.0]);
                continue;
            }
            let mut bins = [Complex::zero(simd); MAX_BINS];
            for (bin, polynomial) in self.polynomials.iter().enumerate() {
                [bins[bin], bins[self.bins - 1 - bin]] = mirrored(simd, polynomial, &terms, phasor);
            }
            for (first, bins) in (0..self.bins as u32).step_by(CELL_BINS).zip(bins.as_chunks().0) {
                self.frame.cells.add(simd, cells + first, *bins, [1.0]);
            }
        }
    }
}

/// What each coefficient of a polynomial is multiplied by: the real part holds `mean` times the power of
/// the offset, and the imaginary part the `orders` times that power and its two derivatives.
#[inline(always)]
fn terms<S: Simd>(
    simd: S,
    offset: Floats<S>,
    mean: Floats<S>,
    orders: [Floats<S>; 3],
) -> [Complex<S>; TERMS] {
    let mut terms = [Complex::zero(simd); TERMS];
    // Tiny offsets would give subnormal powers.
    let offset = offset.abs().simd_lt(1e-6).select(splat(simd, 0.0), offset);
    let mut powers = [splat(simd, 1.0), splat(simd, 0.0), splat(simd, 0.0)];
    for (n, term) in terms.iter_mut().enumerate() {
        let derived = (orders[1] * n as f32)
            .mul_add(powers[1], orders[2] * (n * n.saturating_sub(1)) as f32 * powers[2]);
        *term = Complex { re: mean * powers[0], im: orders[0].mul_add(powers[0], derived) };
        let next = if n < 2 {
            powers[0] * offset
        } else {
            offset.abs().simd_lt(0.01).select(splat(simd, 0.0), powers[0]) * offset
        };
        powers = [next, powers[0], powers[1]];
    }
    terms
}

/// A bin and its mirror image.
#[inline(always)]
fn mirrored<S: Simd>(
    simd: S,
    polynomial: &[f32; TERMS],
    terms: &[Complex<S>; TERMS],
    phasor: Complex<S>,
) -> [Complex<S>; 2] {
    let mut sums = [Complex::zero(simd); 2];
    for (n, (&coefficient, &term)) in polynomial.iter().zip(terms).enumerate() {
        sums[n % 2] = sums[n % 2].plus_scaled(term, splat(simd, coefficient));
    }
    [sums[0].plus(sums[1]).times(phasor), sums[0].minus(sums[1]).times(phasor)]
}
