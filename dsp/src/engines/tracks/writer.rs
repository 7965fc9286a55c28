//! Sinusoids into the bins of one frame.
//!
//! With x running from −1 to 1 over the frame, a sinusoid is (A + B·x)·e^(iκ·(x² − 1)) times a steady
//! sinusoid. Multiplying by x is differentiating by the offset, so the first derivative of the bins'
//! polynomials gives the ramp of section V, and the second gives the glide, to first order in κ.

use std::f32::consts::PI;

use super::choice::MAX_BINS;
use crate::engines::shared::spectral::{BATCH, CELL_BINS, CellBatch, DC_CELL, Frame, Shape};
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
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Sinusoids<const N: usize = LANES> {
    pub phases: [u32; N],
    pub turns: [f64; N],
    pub glides: [f32; N],
    pub amplitudes: Edges<[f32; N]>,
}

impl<const N: usize> Sinusoids<N> {
    pub(super) const SILENT: Self = Self {
        phases: [0; N],
        turns: [0.0; N],
        glides: [0.0; N],
        amplitudes: Edges { start: [0.0; N], end: [0.0; N] },
    };

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> Sinusoid {
        let amplitudes =
            Edges { start: self.amplitudes.start[lane], end: self.amplitudes.end[lane] };
        Sinusoid {
            phase: self.phases[lane],
            turns: self.turns[lane],
            glide: self.glides[lane],
            amplitudes,
        }
    }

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

/// A polynomial and its first two derivatives, each as its even and its odd terms, the highest first.
type Derivatives = [[[f32; TERMS / 2]; 2]; 3];

fn derivatives(polynomial: &[f32; TERMS]) -> Derivatives {
    let term = |order: usize, power: usize| {
        let factor: usize = (power + 1..=power + order).product();
        polynomial.get(power + order).map_or(0.0, |term| term * factor as f32)
    };
    std::array::from_fn(|order| {
        [0, 1]
            .map(|parity| std::array::from_fn(|index| term(order, TERMS - 2 - 2 * index + parity)))
    })
}

/// A batch on its way from sinusoids to cells. Writers can share one.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Scratch {
    offsets: [f32; BATCH],
    phasors: [[f32; BATCH]; 2],
    /// A bin's real part is the mean times its polynomial, and its imaginary part the `orders` times its [`Derivatives`].
    means: [f32; BATCH],
    orders: [[f32; BATCH]; 3],
    batches: [CellBatch; MAX_BINS / CELL_BINS],
}

impl Scratch {
    pub(super) const EMPTY: Self = Self {
        offsets: [0.0; _],
        phasors: [[0.0; _]; _],
        means: [0.0; _],
        orders: [[0.0; _]; _],
        batches: [CellBatch::EMPTY; _],
    };
}

#[derive(Clone)]
pub(super) struct Writer {
    /// For the lower half of the bins. The upper half has the same at the negated offset.
    polynomials: Vec<Derivatives>,
    bins: usize,
    /// The FFT's size over the frame's, and the highest bin.
    bins_per_turn: f64,
    nyquist: f64,
    frame: Frame<1>,
    /// So many sinusoids wait until there is a batch.
    pending: Sinusoids<BATCH>,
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
        Self {
            polynomials: shape.polynomials()[..layout.bins.div_ceil(2)]
                .iter()
                .map(derivatives)
                .collect(),
            bins: layout.bins,
            bins_per_turn: layout.fft_size as f64 / layout.frame as f64,
            nyquist: (layout.fft_size * scale / 2) as f64,
            frame: Frame::new(&shape, scale, |_| 1.0),
            pending: Sinusoids::SILENT,
            count: 0,
            simd,
        }
    }

    pub(super) fn clear(&mut self) {
        self.frame.clear();
        self.count = 0;
    }

    #[inline(always)]
    pub(super) fn draw(&mut self, sinusoid: Sinusoid, scratch: &mut Scratch) {
        self.pending.set(self.count, sinusoid);
        self.take(usize::from(sinusoid.amplitudes != Edges::both(0.0)), scratch);
    }

    #[inline(always)]
    pub(super) fn draw_lanes(&mut self, sinusoids: &Sinusoids, scratch: &mut Scratch) {
        let Edges { start, end } = &sinusoids.amplitudes;
        if start
            .iter()
            .zip(end)
            .fold(0, |bits, (start, end)| bits | start.to_bits() | end.to_bits())
            != 0
        {
            let (pending, first) = (&mut self.pending, self.count.min(BATCH - LANES));
            pending.phases[first..][..LANES].copy_from_slice(&sinusoids.phases);
            pending.turns[first..][..LANES].copy_from_slice(&sinusoids.turns);
            pending.glides[first..][..LANES].copy_from_slice(&sinusoids.glides);
            pending.amplitudes.start[first..][..LANES].copy_from_slice(start);
            pending.amplitudes.end[first..][..LANES].copy_from_slice(end);
            self.take(LANES, scratch);
        }
    }

    /// Counts new sinusoids, and makes room for another block.
    #[inline(always)]
    fn take(&mut self, count: usize, scratch: &mut Scratch) {
        self.count += count;
        if self.count > BATCH - LANES {
            self.flush(scratch);
        }
    }

    /// Adds the frame's samples to the start of `out`, and begins an empty frame.
    pub(super) fn finish(&mut self, out: &mut [f32], scratch: &mut Scratch) {
        if self.count > 0 {
            self.flush(scratch);
        }
        self.frame.finish([out]);
    }

    #[inline(never)]
    fn flush(&mut self, scratch: &mut Scratch) {
        run!(self.simd, self => write(scratch));
        self.count = 0;
    }

    #[inline(always)]
    fn write<S: Simd>(&mut self, simd: S, scratch: &mut Scratch) {
        let vectors = self.count.min(BATCH).div_ceil(width::<S>());
        for lane in self.count..vectors * width::<S>() {
            self.pending.set(lane, Sinusoid::default());
        }
        self.place(scratch, vectors * width::<S>());
        for vector in 0..vectors {
            self.weigh(simd, scratch, vector * width::<S>());
        }
        match &self.polynomials[..] {
            [first, second] if self.bins == CELL_BINS => {
                for at in (0..vectors).map(|vector| vector * width::<S>()) {
                    let [a, d] = mirrored(simd, first, scratch, at);
                    let [b, c] = mirrored(simd, second, scratch, at);
                    scratch.batches[0].set_bins(simd, at, [a, b, c, d]);
                }
            }
            polynomials => {
                for at in (0..vectors).map(|vector| vector * width::<S>()) {
                    let mut bins = [Complex::zero(simd); MAX_BINS];
                    for (bin, polynomial) in polynomials.iter().enumerate().take(MAX_BINS / 2) {
                        [bins[bin], bins[self.bins - 1 - bin]] =
                            mirrored(simd, polynomial, scratch, at);
                    }
                    for (batch, bins) in scratch.batches.iter_mut().zip(bins.as_chunks().0) {
                        batch.set_bins(simd, at, *bins);
                    }
                }
                scratch.batches[1].cells =
                    scratch.batches[0].cells.map(|cell| cell + CELL_BINS as u32);
            }
        }
        for batch in &scratch.batches[..self.bins.div_ceil(CELL_BINS)] {
            self.frame.cells.add(simd, batch, vectors, [1.0]);
        }
    }

    /// Finds the first cell of each sinusoid, and its offset there.
    #[inline(always)]
    fn place(&self, scratch: &mut Scratch, count: usize) {
        let Self { bins_per_turn, nyquist, .. } = *self;
        let lowest = f64::from(DC_CELL + 1) - self.bins as f64 / 2.0;
        for first in (0..count.min(BATCH).div_ceil(LANES)).map(|block| block * LANES) {
            let turns: [f64; LANES] = std::array::from_fn(|lane| self.pending.turns[first + lane]);
            let mut cells = [0; LANES];
            let mut offsets = [0.0; LANES];
            for lane in 0..LANES {
                let bin = turns[lane] * bins_per_turn;
                let bin = if bin > 0.0 { bin } else { 0.0 };
                let place = fixed(if bin < nyquist { bin } else { nyquist } + lowest);
                cells[lane] = (place >> 32) as u32;
                offsets[lane] = (place as u32 ^ 1 << 31) as i32 as f32 / 4_294_967_296.0;
            }
            scratch.batches[0].cells[first..][..LANES].copy_from_slice(&cells);
            scratch.offsets[first..][..LANES].copy_from_slice(&offsets);
        }
    }

    /// Finds the phasors and the factors of the polynomials.
    #[inline(always)]
    fn weigh<S: Simd>(&self, simd: S, scratch: &mut Scratch, at: usize) {
        // By this much the phase at the frame's end turns for one bin of offset, inverted.
        let per_offset = self.bins_per_turn as f32 / PI;
        let curve = (load(simd, &self.pending.glides, at) * (PI / 4.0))
            .max(-STRONGEST_CURVE)
            .min(STRONGEST_CURVE);
        let from = load(simd, &self.pending.amplitudes.start, at);
        let to = load(simd, &self.pending.amplitudes.end, at);
        let mean = (to + from) * 0.5;
        // Taking the mean of x² − 1 into the phase leaves the first-order term least to do.
        let lag =
            (curve * (-4_294_967_296.0 / (3.0 * PI))).to_int::<S::i32s>().bitcast::<Words<S>>();
        let phasor = cis(simd, load_words(simd, &self.pending.phases, at) + lag);
        store(phasor.re, &mut scratch.phasors[0], at);
        store(phasor.im, &mut scratch.phasors[1], at);
        store(mean, &mut scratch.means, at);
        store(mean * curve * (-1.0 / 3.0), &mut scratch.orders[0], at);
        store((from - to) * (per_offset / 2.0), &mut scratch.orders[1], at);
        store(mean * curve * -(per_offset * per_offset), &mut scratch.orders[2], at);
    }
}

/// A bin and its mirror image.
#[inline(always)]
fn mirrored<S: Simd>(
    simd: S,
    [own, first, second]: &Derivatives,
    scratch: &Scratch,
    at: usize,
) -> [Complex<S>; 2] {
    let offset = load(simd, &scratch.offsets, at);
    let square = offset * offset;
    let value = [horner(simd, square, own[0]), offset * horner(simd, square, own[1])];
    // A derivative has one term less, and swaps the even and the odd.
    let slope = [offset * horner(simd, square, lower(first[1])), horner(simd, square, first[0])];
    let curvature =
        [horner(simd, square, lower(second[0])), offset * horner(simd, square, lower(second[1]))];
    let mut halves = [Complex::zero(simd); 2];
    for (parity, half) in halves.iter_mut().enumerate() {
        let by_curvature = load(simd, &scratch.orders[2], at) * curvature[parity];
        let by_both = load(simd, &scratch.orders[1], at).mul_add(slope[parity], by_curvature);
        *half = Complex {
            re: load(simd, &scratch.means, at) * value[parity],
            im: load(simd, &scratch.orders[0], at).mul_add(value[parity], by_both),
        };
    }
    let [even, odd] = halves;
    let phasor = Complex {
        re: load(simd, &scratch.phasors[0], at),
        im: load(simd, &scratch.phasors[1], at),
    };
    [even.plus(odd).times(phasor), even.minus(odd).times(phasor)]
}

/// Without the highest term, which is zero.
#[inline(always)]
fn lower([_, terms @ ..]: [f32; TERMS / 2]) -> [f32; TERMS / 2 - 1] {
    terms
}
