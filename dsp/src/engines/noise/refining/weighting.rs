//! Applies the knots to one frame's band spectra.
//!
//! The paper forms each band's α (eq. 21) and applies it to that band (eq. 16). Both sums are linear,
//! so we exchange them: the bands, weighted by one knot, are added into one spectrum, and that knot's
//! fixed series is applied once for all of them.

use std::ops::Range;

use realfft::num_complex::Complex32;

use super::bands::{BandSpectra, BlockSet, VECTORS_AT_ONCE};
use super::design::{BINS_PER_CHANNEL, Design, MAX_SHIFT, split};
use crate::engines::noise::{BANDS, BandLevels};
use crate::math::InverseFft;
use crate::math::simd::*;

/// Where channel 0 lies in a [`Line`]. There is as much room after Nyquist, for what spreads past both.
const MARGIN: usize = 6 * LANES + MAX_SHIFT;

/// The most classes of any design.
const MAX_CLASSES: usize = 4;

/// A weight for each band: for each class, a block of zeros and then its channels.
#[derive(Clone)]
pub(super) struct Weights {
    values: [Block; BANDS / LANES + MAX_CLASSES + 2],
    /// The blocks that have a weight other than zero.
    pub blocks: BlockSet,
}

impl Weights {
    pub(super) const ZERO: Self = Self { values: [Block([0.0; LANES]); _], blocks: 0 };

    #[inline(always)]
    pub(super) fn set<S: Simd>(&mut self, simd: S, levels: &BandLevels, classes: usize) {
        let values: &mut [f32] = bytemuck::cast_slice_mut(&mut self.values);
        for (index, levels) in levels.chunks_exact(classes * width::<S>()).enumerate() {
            let mut vectors = [splat(simd, 0.0); MAX_CLASSES];
            for (class, vector) in vectors.iter_mut().enumerate().take(classes) {
                *vector = load(simd, levels, class * width::<S>());
            }
            let (a, b) = vectors[0].deinterleave(vectors[1]);
            let (c, d) = vectors[2].deinterleave(vectors[3]);
            let (e, g) = a.deinterleave(c);
            let (f, h) = b.deinterleave(d);
            let by_class = match classes {
                1 => vectors,
                2 => [a, b, c, d],
                _ => [e, f, g, h],
            };
            for (class, vector) in by_class.into_iter().enumerate().take(classes) {
                store(
                    vector,
                    values,
                    class * (BANDS / classes + LANES) + LANES + index * width::<S>(),
                );
            }
        }
        self.find_blocks(simd, classes);
    }

    #[inline(always)]
    pub(super) fn set_difference<S: Simd>(
        &mut self,
        simd: S,
        new: &Self,
        old: &Self,
        classes: usize,
    ) {
        for (out, (new, old)) in self.values.iter_mut().zip(new.values.iter().zip(&old.values)) {
            for at in parts::<S>() {
                store(load(simd, &new.0, at) - load(simd, &old.0, at), &mut out.0, at);
            }
        }
        self.find_blocks(simd, classes);
    }

    #[inline(always)]
    fn find_blocks<S: Simd>(&mut self, simd: S, classes: usize) {
        self.blocks = 0;
        for class in self.values.chunks_exact(BANDS / LANES / classes + 1).take(classes) {
            for (block, values) in class[1..].iter().enumerate() {
                for at in parts::<S>() {
                    self.blocks |=
                        BlockSet::from(load(simd, &values.0, at).simd_ne(0.0).any_true()) << block;
                }
            }
        }
    }
}

/// Complex values, one for each channel, with [`MARGIN`] on both sides.
#[derive(Clone)]
struct Line {
    re: Aligned,
    im: Aligned,
}

impl Line {
    fn new(design: &Design) -> Self {
        let zeros = Aligned::zeros(design.geometry.channels / 2 + 2 * MARGIN);
        Self { re: zeros.clone(), im: zeros }
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, at: usize) -> Complex<S> {
        Complex { re: load(simd, &self.re, at), im: load(simd, &self.im, at) }
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, value: Complex<S>, at: usize) {
        store(value.re, &mut self.re, at);
        store(value.im, &mut self.im, at);
    }
}

/// The input of one frame's inverse FFT, as it builds up.
#[derive(Clone)]
pub(super) struct FrameSum {
    channels: Line,
    is_empty: bool,
}

impl FrameSum {
    pub(super) fn new(design: &Design) -> Self {
        Self { channels: Line::new(design), is_empty: true }
    }

    pub(super) fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_empty, true) {
            self.channels.re.fill(0.0);
            self.channels.im.fill(0.0);
        }
    }

    /// One period of the frame, unless nothing was added. The sum starts again from nothing.
    pub(super) fn finish<'a>(
        &mut self,
        fft: &'a mut InverseFft,
        design: &Design,
    ) -> Option<&'a [f32]> {
        if self.is_empty {
            return None;
        }
        let reach = MAX_SHIFT + design.steps.reach.div_ceil(BINS_PER_CHANNEL);
        let used = MARGIN - reach..MARGIN + design.geometry.channels / 2 + reach;
        fft.add(-(reach as isize), &self.channels.re[used.clone()], &self.channels.im[used]);
        self.clear();
        Some(fft.finish())
    }
}

/// The spectrum of the weighted bands, on its way to a [`FrameSum`]. Bin 3m + r is at channel m of line r.
#[derive(Clone)]
pub(super) struct Weigher([Line; BINS_PER_CHANNEL]);

impl Weigher {
    pub(super) fn new(design: &Design) -> Self {
        Self(std::array::from_fn(|_| Line::new(design)))
    }

    /// Adds the weighted bands under the envelope whose series is `terms`.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        design: &Design,
        spectra: &BandSpectra,
        weights: &Weights,
        terms: &[Complex32],
        sum: &mut FrameSum,
    ) {
        // A single term only looks at the first line.
        let lines = &mut self.0[..terms.len().min(BINS_PER_CHANNEL)];
        weigh(simd, design, spectra, weights, lines);
        let reach = MAX_SHIFT + (terms.len() / 2).div_ceil(BINS_PER_CHANNEL);
        let first = MARGIN + LANES * weights.blocks.trailing_zeros() as usize - reach;
        let end =
            MARGIN + LANES * (BlockSet::BITS - weights.blocks.leading_zeros()) as usize + reach;
        convolve(simd, lines, terms, first..end, &mut sum.channels);
        sum.is_empty = false;
    }
}

#[inline(always)]
fn weigh<S: Simd>(
    simd: S,
    design: &Design,
    spectra: &BandSpectra,
    weights: &Weights,
    lines: &mut [Line],
) {
    let values: &[f32] = bytemuck::cast_slice(&weights.values);
    let class_length = design.geometry.channels / 2 + LANES;
    let run = VECTORS_AT_ONCE * width::<S>();
    // A block's rows also spill into the next block of the lines.
    let reached = u64::from(weights.blocks) | u64::from(weights.blocks) << 1;
    let mut rest_of_rows = spectra.rows();
    for (rows, line) in design.rows.chunk_by(|a, b| a.rest == b.rest).zip(lines) {
        for at in (0..spectra.line_length).step_by(run) {
            let mut sums = [Complex::zero(simd); VECTORS_AT_ONCE];
            if (reached & ((2 << ((at + run - 1) / LANES)) - 1)) >> (at / LANES) != 0 {
                for (row, lines) in rows.iter().zip(rest_of_rows.clone()) {
                    let weights = &values[(row.class * class_length + LANES - MAX_SHIFT + at)
                        .wrapping_add_signed(-row.shift)..][..run];
                    let re = &lines[at..][..run];
                    let im = &lines[spectra.line_length + at..][..run];
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        let at = vector * width::<S>();
                        *sum = sum.plus_scaled(
                            Complex { re: load(simd, re, at), im: load(simd, im, at) },
                            load(simd, weights, at),
                        );
                    }
                }
            }
            for (vector, sum) in sums.into_iter().enumerate() {
                line.store(sum, MARGIN - MAX_SHIFT + at + vector * width::<S>());
            }
        }
        rest_of_rows.nth(rows.len() - 1);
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
    let run = 2 * width::<S>();
    for at in channels.step_by(run) {
        let mut sums = [[Complex::zero(simd); 2]; 2];
        for first in 0..BINS_PER_CHANNEL.min(terms.len()) {
            let (shift, rest) = split(first_bin + first as isize);
            let start = at.wrapping_add_signed(shift);
            let values = spectrum[rest].re[start..]
                .windows(run)
                .zip(spectrum[rest].im[start..].windows(run));
            for (term, (re, im)) in terms[first..].chunks(BINS_PER_CHANNEL).zip(values) {
                for (vector, [by_real, by_imaginary]) in sums.iter_mut().enumerate() {
                    let value = Complex {
                        re: load(simd, re, vector * width::<S>()),
                        im: load(simd, im, vector * width::<S>()),
                    };
                    *by_real = by_real.plus_scaled(value, splat(simd, term[0].re));
                    *by_imaginary = by_imaginary.plus_scaled(value, splat(simd, term[0].im));
                }
            }
        }
        for (vector, [by_real, by_imaginary]) in sums.into_iter().enumerate() {
            let at = at + vector * width::<S>();
            sum.store(sum.load(simd, at).plus(by_real.plus_i(by_imaginary)), at);
        }
    }
}
