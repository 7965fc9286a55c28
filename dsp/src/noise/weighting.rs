//! Applies the knots to one frame's band spectra.
//!
//! The paper forms each band's α (eq. 21) and applies it to that band (eq. 16). Both sums are linear,
//! so we exchange them: the bands, weighted by one knot, are added into one spectrum, and that knot's
//! fixed series is applied once for all of them.

use std::ops::Range;

use realfft::num_complex::Complex32;

use super::bands::{BandSpectra, BlockSet};
use super::design::{BINS_PER_CHANNEL, Design};
use super::{BANDS, Levels};
use crate::fft::InverseFft;
use crate::simd::*;

/// Channels of room on each side of every array, for what spreads past DC and Nyquist.
const MARGIN: usize = 80;

/// A weight for each band, ordered by class and then channel.
#[derive(Clone)]
pub(super) struct Weights {
    values: Levels,
    /// The blocks that have a weight other than zero.
    pub blocks: BlockSet,
}

impl Weights {
    pub(super) const ZERO: Self = Self { values: [0.0; BANDS], blocks: 0 };

    pub(super) fn set(&mut self, simd: SimdLevel, levels: &Levels, classes: usize) {
        for (class, values) in self.values.chunks_exact_mut(BANDS / classes).enumerate() {
            for (value, channel) in values.iter_mut().zip(levels.chunks_exact(classes)) {
                *value = channel[class];
            }
        }
        self.blocks = run!(simd, occupied(&self.values, classes));
    }

    pub(super) fn set_difference(
        &mut self,
        simd: SimdLevel,
        new: &Self,
        old: &Self,
        classes: usize,
    ) {
        self.blocks = 0;
        if new.blocks | old.blocks != 0 {
            self.blocks = run!(simd, subtract(&new.values, &old.values, &mut self.values, classes));
        }
    }
}

#[inline(always)]
fn subtract<S: Simd>(
    simd: S,
    new: &Levels,
    old: &Levels,
    out: &mut Levels,
    classes: usize,
) -> BlockSet {
    for (out, (new, old)) in out.iter_mut().zip(new.iter().zip(old)) {
        *out = new - old;
    }
    occupied(simd, out, classes)
}

#[inline(always)]
fn occupied<S: Simd>(simd: S, values: &Levels, classes: usize) -> BlockSet {
    let last_block = BANDS / classes / LANES - 1;
    let mut blocks = 0;
    for vector in 0..BANDS / width::<S>() {
        let at = vector * width::<S>();
        let sounds = load(simd, values, at).simd_ne(0.0).any_true();
        blocks |= BlockSet::from(sounds) << ((at / LANES) & last_block);
    }
    blocks
}

/// Complex values, one for each channel, with [`MARGIN`] on both sides.
#[derive(Clone)]
struct Line {
    re: Vec<f32>,
    im: Vec<f32>,
}

impl Line {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, at: usize) -> Complex<S> {
        Complex { re: load(simd, &self.re, at), im: load(simd, &self.im, at) }
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, value: Complex<S>, at: usize) {
        store(value.re, &mut self.re, at);
        store(value.im, &mut self.im, at);
    }

    #[inline(always)]
    fn clear(&mut self, range: Range<usize>) {
        self.re[range.clone()].fill(0.0);
        self.im[range].fill(0.0);
    }
}

/// The input of one frame's inverse FFT, as it builds up.
#[derive(Clone)]
pub(super) struct FrameSum {
    /// For each of the design's bins, the weighted sum over the classes.
    by_bin: Vec<Line>,
    /// The spectrum of the weighted bands: bin 3m + r is at channel m of line r.
    spectrum: [Line; BINS_PER_CHANNEL],
    sum: Line,
    is_empty: bool,
}

impl FrameSum {
    pub(super) fn new(design: &Design) -> Self {
        let zeros = vec![0.0; design.geometry.channels / 2 + 2 * MARGIN];
        let line = Line { re: zeros.clone(), im: zeros };
        Self {
            by_bin: vec![line.clone(); design.bins.len()],
            spectrum: std::array::from_fn(|_| line.clone()),
            sum: line,
            is_empty: true,
        }
    }

    /// Adds the weighted bands under the envelope whose series is `terms`.
    pub(super) fn add(
        &mut self,
        simd: SimdLevel,
        design: &Design,
        spectra: &BandSpectra,
        weights: &Weights,
        terms: &[Complex32],
    ) {
        self.is_empty = false;
        let first = MARGIN + LANES * weights.blocks.trailing_zeros() as usize;
        let end = MARGIN + LANES * (BlockSet::BITS - weights.blocks.leading_zeros()) as usize;
        let bin_reach = design
            .bins
            .start
            .unsigned_abs()
            .max(design.bins.end as usize)
            .div_ceil(BINS_PER_CHANNEL);
        let term_reach = (terms.len() / 2).div_ceil(BINS_PER_CHANNEL);
        let widened = |reach: usize| first - reach..end + reach;
        run!(simd, weigh(design, spectra, weights, &mut self.by_bin));
        run!(
            simd,
            gather(design.bins.clone(), &self.by_bin, widened(bin_reach), &mut self.spectrum)
        );
        run!(simd, convolve(&self.spectrum, terms, widened(bin_reach + term_reach), &mut self.sum));
        for line in &mut self.spectrum {
            line.clear(widened(bin_reach + LANES));
        }
    }

    /// One period of the frame, unless nothing was added. The sum starts again from nothing.
    pub(super) fn finish<'a>(
        &mut self,
        fft: &'a mut InverseFft,
        reach: usize,
    ) -> Option<&'a [f32]> {
        if std::mem::replace(&mut self.is_empty, true) {
            return None;
        }
        let used = MARGIN - reach..self.sum.re.len() - MARGIN + reach;
        fft.add(-(reach as isize), &self.sum.re[used.clone()], &self.sum.im[used.clone()]);
        self.sum.clear(used);
        Some(fft.finish())
    }
}

#[inline(always)]
fn weigh<S: Simd>(
    simd: S,
    design: &Design,
    spectra: &BandSpectra,
    weights: &Weights,
    by_bin: &mut [Line],
) {
    let channels = design.geometry.channels / 2;
    for block in 0..channels / LANES {
        let first = block * LANES;
        if weights.blocks >> block & 1 == 0 {
            by_bin.iter_mut().for_each(|line| line.clear(MARGIN + first..MARGIN + first + LANES));
            continue;
        }
        for at in parts::<S>() {
            let mut values = spectra.block(block).iter();
            for (line, classes) in by_bin.iter_mut().zip(&design.classes_by_bin) {
                let mut sum = Complex::zero(simd);
                for (class, value) in classes.iter().zip(&mut values) {
                    let weight = load(simd, &weights.values, class * channels + first + at);
                    sum = sum.plus_scaled(Complex::load(simd, value, at), weight);
                }
                line.store(sum, MARGIN + first + at);
            }
        }
    }
}

/// Splits a bin into whole channels and the rest.
#[inline(always)]
fn split(bin: isize) -> (isize, usize) {
    (bin.div_euclid(BINS_PER_CHANNEL as isize), bin.rem_euclid(BINS_PER_CHANNEL as isize) as usize)
}

#[inline(always)]
fn gather<S: Simd>(
    simd: S,
    bins: Range<isize>,
    by_bin: &[Line],
    channels: Range<usize>,
    spectrum: &mut [Line],
) {
    for (bin, line) in bins.zip(by_bin) {
        let (shift, rest) = split(bin);
        let out = &mut spectrum[rest];
        for at in channels.clone().step_by(width::<S>()) {
            out.store(out.load(simd, at).plus(line.load(simd, at.wrapping_add_signed(-shift))), at);
        }
    }
}

/// Eq. 16 with remark 4: channel m gains Σ α^(c)·spectrum[3m − c].
#[inline(always)]
fn convolve<S: Simd>(
    simd: S,
    spectrum: &[Line],
    terms: &[Complex32],
    channels: Range<usize>,
    sum: &mut Line,
) {
    let first_bin = -((terms.len() / 2) as isize);
    for at in channels.step_by(width::<S>()) {
        let (mut by_real, mut by_imaginary) = (sum.load(simd, at), Complex::zero(simd));
        for first in 0..BINS_PER_CHANNEL.min(terms.len()) {
            let (shift, rest) = split(first_bin + first as isize);
            let start = at.wrapping_add_signed(shift);
            let line = &spectrum[rest];
            let values =
                line.re[start..].windows(width::<S>()).zip(line.im[start..].windows(width::<S>()));
            for (term, (re, im)) in terms[first..].chunks(BINS_PER_CHANNEL).zip(values) {
                let value = Complex { re: load(simd, re, 0), im: load(simd, im, 0) };
                by_real = by_real.plus_scaled(value, splat(simd, term[0].re));
                by_imaginary = by_imaginary.plus_scaled(value, splat(simd, term[0].im));
            }
        }
        sum.store(by_real.plus_i(by_imaginary), at);
    }
}
