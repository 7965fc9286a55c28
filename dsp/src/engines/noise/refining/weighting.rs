//! Applies the knots to one frame's band spectra.
//!
//! The paper forms each band's α (eq. 21) and applies it to that band (eq. 16). Both sums are linear,
//! so we exchange them: the bands, weighted by one knot, are added into one spectrum, and that knot's
//! fixed series is applied once for all of them.

use std::ops::Range;

use realfft::num_complex::Complex32;

use super::bands::BandSpectra;
use super::design::{BINS_PER_CHANNEL, Design, MAX_SHIFT, Row, split};
use super::weights::Weights;
use crate::engines::noise::BANDS;
use crate::math::simd::*;

/// Knots that are weighed together. The spectra are too large for the fastest cache, and are then read only once.
pub(super) const BATCH: usize = 3;

/// Vectors that a kernel takes from a line together, to spread the cost of finding the line.
const VECTORS: usize = 2;

/// Where channel 0 lies in a [`Line`]. There is as much room after Nyquist, for what spreads past both.
const MARGIN: usize = 4 * LANES + MAX_SHIFT;
const LINE: usize = BANDS + 13 * LANES;
const LINE_BLOCKS: usize = LINE / LANES;

type Run<S> = [Complex<S>; VECTORS];

/// The real and the imaginary parts of one line or more. A line has a value for each channel, with [`MARGIN`] on both
/// sides. The fixed size spares the kernels their checks.
#[derive(Clone)]
struct Lines<const BLOCKS: usize>(Box<[[Block; BLOCKS]; 2]>);

type Line = Lines<LINE_BLOCKS>;

/// Bin 3m + r is at channel m of line r.
type Bins = Lines<{ BINS_PER_CHANNEL * LINE_BLOCKS }>;

/// For each term of a series after the middle one, how far its bins above and below lie from a channel's own.
const NEIGHBOURS: [[isize; 2]; MOST_TERMS] = {
    const fn distance(bins: isize) -> isize {
        let (channels, line) = split(bins);
        (line * LINE) as isize + channels
    }
    let mut all = [[0; 2]; MOST_TERMS];
    let mut term = 0;
    while term < MOST_TERMS {
        all[term] = [distance(term as isize + 1), distance(-(term as isize) - 1)];
        term += 1;
    }
    all
};
const MOST_TERMS: usize = 72;

impl<const BLOCKS: usize> Lines<BLOCKS> {
    const LAST_RUN: usize = (BLOCKS - VECTORS) * LANES;

    fn new() -> Self {
        Self(Box::new([[Block::default(); _]; 2]))
    }

    #[inline(always)]
    fn parts(&self) -> [&[f32]; 2] {
        [bytemuck::cast_slice(&self.0[0]), bytemuck::cast_slice(&self.0[1])]
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, at: usize) -> Run<S> {
        let [re, im] = self.parts();
        let at = at.min(Self::LAST_RUN);
        let mut run = [Complex::zero(simd); VECTORS];
        for (vector, value) in run.iter_mut().enumerate() {
            let at = at + vector * width::<S>();
            *value = Complex { re: load(simd, re, at), im: load(simd, im, at) };
        }
        run
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, run: Run<S>, at: usize) {
        let [re, im] = &mut *self.0;
        let at = at.min(Self::LAST_RUN);
        for (vector, value) in run.into_iter().enumerate() {
            store(value.re, bytemuck::cast_slice_mut(re), at + vector * width::<S>());
            store(value.im, bytemuck::cast_slice_mut(im), at + vector * width::<S>());
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, run: Run<S>, at: usize) {
        let mut sums = self.load(simd, at);
        for (sum, value) in sums.iter_mut().zip(run) {
            *sum = sum.plus(value);
        }
        self.store(sums, at);
    }
}

/// The input of one frame's inverse FFT, with all that is known of it so far.
#[derive(Clone)]
pub(super) struct FrameSum {
    frame: Option<i64>,
    channels: Line,
    /// Only these places of the line are other than zero.
    used: Range<usize>,
    has_changed: bool,
}

/// Complex amplitudes, the first of them at this bin.
pub(super) struct Spectrum<'a> {
    pub first_bin: isize,
    pub re: &'a [f32],
    pub im: &'a [f32],
}

impl FrameSum {
    pub(super) fn new() -> Self {
        Self { frame: None, channels: Line::new(), used: 0..0, has_changed: false }
    }

    pub(super) fn forget(&mut self) {
        self.frame = None;
        self.has_changed = false;
    }

    /// It starts from nothing if it was that of another frame.
    pub(super) fn belong_to(&mut self, frame: i64) {
        if self.frame.replace(frame) != Some(frame) {
            for part in &mut *self.channels.0 {
                bytemuck::cast_slice_mut(part)[self.used.clone()].fill(0.0_f32);
            }
            self.used = 0..0;
        }
    }

    fn note_change(&mut self, places: Range<usize>) {
        let before = if self.used.is_empty() { &places } else { &self.used };
        self.used = before.start.min(places.start)..before.end.max(places.end);
        self.has_changed = true;
    }

    /// The sum, if anything was added since the last call.
    pub(super) fn take_change(&mut self) -> Option<Spectrum<'_>> {
        let [re, im] = self.channels.parts().map(|part| &part[self.used.clone()]);
        let first_bin = self.used.start as isize - MARGIN as isize;
        std::mem::take(&mut self.has_changed).then_some(Spectrum { first_bin, re, im })
    }
}

/// The places in the spectra's lines that these channels' rows fall on.
#[inline(always)]
fn places_of(channels: &Range<usize>) -> Range<usize> {
    // A wide range is worth starting on a whole vector.
    let start =
        if channels.len() > 2 * LANES { channels.start / LANES * LANES } else { channels.start };
    start..channels.end + 2 * MAX_SHIFT
}

/// For each of some weights, the sum of the weighted rows at a run of places.
#[inline(always)]
fn weigh<'a, S: Simd, const N: usize>(
    simd: S,
    design: &Design,
    rows: impl Iterator<Item = (&'a Row, &'a [f32])>,
    line_length: usize,
    weights: [&Weights; N],
    at: usize,
) -> [Run<S>; N] {
    let class_length = design.geometry.channels / 2 + LANES;
    let run = VECTORS * width::<S>();
    let mut sums = [[Complex::zero(simd); VECTORS]; N];
    for (row, lines) in rows {
        let first =
            (row.class * class_length + LANES - MAX_SHIFT + at).wrapping_add_signed(-row.shift);
        let re = &lines[at..][..run];
        let im = &lines[line_length + at..][..run];
        for vector in 0..VECTORS {
            let at = vector * width::<S>();
            let value = Complex { re: load(simd, re, at), im: load(simd, im, at) };
            for (sums, weights) in sums.iter_mut().zip(weights) {
                sums[vector] = sums[vector]
                    .plus_scaled(value, load(simd, &weights.values()[first..][..run], at));
            }
        }
    }
    sums
}

/// Adds the weighted bands to all of a frame. That takes only every third bin of their spectra.
#[inline(always)]
pub(super) fn add_steady<S: Simd>(
    simd: S,
    design: &Design,
    spectra: &BandSpectra,
    weights: &Weights,
    sum: &mut FrameSum,
) {
    let places = places_of(&weights.channels);
    for at in places.clone().step_by(VECTORS * width::<S>()) {
        let rows = design.rows[..design.rest_ends[0]].iter().zip(spectra.rows_from(0));
        let [run] = weigh(simd, design, rows, spectra.line_length, [weights], at);
        sum.channels.add(simd, run, MARGIN - MAX_SHIFT + at);
    }
    sum.note_change(MARGIN - MAX_SHIFT + places.start..MARGIN - MAX_SHIFT + places.end);
}

/// For each knot of a batch, the spectrum of the weighted bands.
#[derive(Clone)]
pub(super) struct Weigher([Bins; BATCH]);

impl Weigher {
    pub(super) fn new() -> Self {
        Self(std::array::from_fn(|_| Bins::new()))
    }

    /// Adds the bands under each of up to [`BATCH`] steps, which are their weights and the terms of their series.
    pub(super) fn add(
        &mut self,
        simd: SimdLevel,
        design: &Design,
        spectra: &BandSpectra,
        steps: &[(&Weights, &[Complex32])],
        sum: &mut FrameSum,
    ) {
        let ranges = steps.iter().map(|(weights, _)| weights.channels.clone());
        let Some(channels) = ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)) else {
            return;
        };
        let places = places_of(&channels);
        match *steps {
            [(a, _)] => run!(simd, self => fill(design, spectra, [a], places.clone())),
            [(a, _), (b, _)] => run!(simd, self => fill(design, spectra, [a, b], places.clone())),
            [(a, _), (b, _), (c, _), ..] => {
                run!(simd, self => fill(design, spectra, [a, b, c], places.clone()))
            }
            [] => {}
        }
        let reach = design.steps.reach / BINS_PER_CHANNEL;
        let spread =
            MARGIN - MAX_SHIFT + places.start - reach..MARGIN - MAX_SHIFT + places.end + reach;
        for (spectrum, (_, terms)) in self.0.iter().zip(steps) {
            run!(simd, convolve(spectrum, terms, spread.clone(), &mut sum.channels));
        }
        sum.note_change(spread);
    }

    /// Writes the spectra at these places, and zeros as far round them as the convolution reads.
    #[inline(always)]
    fn fill<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        design: &Design,
        spectra: &BandSpectra,
        weights: [&Weights; N],
        places: Range<usize>,
    ) {
        let run = VECTORS * width::<S>();
        let start = MARGIN - MAX_SHIFT + places.start;
        let end = start + places.len().next_multiple_of(run);
        let reach = 2 * design.steps.reach / BINS_PER_CHANNEL;
        for bins in &mut self.0[..N] {
            for line in 0..BINS_PER_CHANNEL {
                for at in (0..reach).step_by(run) {
                    bins.store([Complex::zero(simd); VECTORS], line * LINE + start - at - run);
                    bins.store([Complex::zero(simd); VECTORS], line * LINE + end + at);
                }
            }
        }
        let mut first = 0;
        for (rest, last) in design.rest_ends.into_iter().enumerate() {
            for at in places.clone().step_by(run) {
                let rows = design.rows[first..last].iter().zip(spectra.rows_from(first));
                let sums = weigh(simd, design, rows, spectra.line_length, weights, at);
                for (lines, sums) in self.0.iter_mut().zip(sums) {
                    lines.store(sums, rest * LINE + MARGIN - MAX_SHIFT + at);
                }
            }
            first = last;
        }
    }
}

/// Eq. 16 with remark 4: channel m gains Σ α^(c)·spectrum[3m − c]. A step is real, so the terms of c and −c are
/// conjugates, and share their multiplications.
#[inline(always)]
fn convolve<S: Simd>(
    simd: S,
    bins: &Bins,
    terms: &[Complex32],
    places: Range<usize>,
    sum: &mut Line,
) {
    let Some((middle, later)) = terms[terms.len() / 2..].split_first() else { return };
    for at in places.step_by(VECTORS * width::<S>()) {
        let mut values = bins.load(simd, at);
        for value in &mut values {
            *value = value.scaled(splat(simd, middle.re));
        }
        for (term, [above, below]) in later.iter().zip(&NEIGHBOURS) {
            let above = bins.load(simd, at.wrapping_add_signed(*above));
            let below = bins.load(simd, at.wrapping_add_signed(*below));
            for (value, (above, below)) in values.iter_mut().zip(above.into_iter().zip(below)) {
                let by_real = above.plus(below).scaled(splat(simd, term.re));
                *value =
                    value.plus(by_real.plus_i_scaled(above.minus(below), splat(simd, term.im)));
            }
        }
        sum.add(simd, values, at);
    }
}
