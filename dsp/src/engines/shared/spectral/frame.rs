//! The spectrum of one frame in one or two channels, as sinusoids are added to it, and its way to samples.

use super::Shape;
use crate::math::simd::*;
use fearless_simd::{f32x4, f32x8};

use crate::math::{InverseFft, add_windowed};

/// Bins that a sinusoid writes at once.
pub(crate) const CELL_BINS: usize = 4;

/// The sinusoids in a [`CellBatch`].
pub(crate) const BATCH: usize = 4 * LANES;

/// The cell whose first bin is DC.
pub(crate) const DC_CELL: u32 = 8;

/// A cell for every bin, holding that bin and the next three, within one cache line: the real parts of each channel, and
/// then the imaginary ones.
///
/// Writing straight into the spectrum would make neighbouring sinusoids overlap in memory, which
/// stalls the processor. The overlap is resolved once a frame instead.
#[derive(Clone)]
pub(crate) struct Cells<const CHANNELS: usize> {
    cells: Aligned,
    is_empty: bool,
}

impl<const CHANNELS: usize> Cells<CHANNELS> {
    const FLOATS: usize = 2 * CELL_BINS * CHANNELS;

    /// Adds the first vectors of a batch, times each channel's gain.
    #[inline(always)]
    pub(crate) fn add<S: Simd>(
        &mut self,
        simd: S,
        batch: &CellBatch,
        vectors: usize,
        gains: [f32; CHANNELS],
    ) {
        let both_gains =
            f32x4::splat(simd, gains[0]).combine(f32x4::splat(simd, gains[CHANNELS - 1]));
        let cells = &mut *self.cells;
        let values = batch.values.chunks_exact(2 * CELL_BINS * width::<S>());
        for (values, places) in values.zip(batch.cells.chunks_exact(width::<S>())).take(vectors) {
            for (lane, place) in places.iter().enumerate() {
                let first = *place as usize * Self::FLOATS;
                let Some(cell) = cells.get_mut(first..first + Self::FLOATS) else { continue };
                let at = place_of_four::<S>(lane);
                let re = f32x4::from_slice(simd, &values[at..][..4]);
                let im = f32x4::from_slice(simd, &values[CELL_BINS * width::<S>() + at..][..4]);
                let parts = if CHANNELS == 1 {
                    [re.combine(im); 2]
                } else {
                    [re.combine(re), im.combine(im)]
                };
                for (cell, part) in cell.chunks_exact_mut(8).zip(parts) {
                    part.mul_add(both_gains, f32x8::from_slice(simd, cell)).store_slice(cell);
                }
            }
        }
        self.is_empty = false;
    }
}

/// Sinusoids on their way into cells. A kernel takes a batch through one short loop after another, since the processor
/// cannot overlap the rounds of a long one.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct CellBatch {
    pub cells: [u32; BATCH],
    /// For each vector: the real parts and then the imaginary ones, with each sinusoid's four side by side.
    values: [f32; 2 * CELL_BINS * BATCH],
}

impl CellBatch {
    pub(crate) const EMPTY: Self = Self { cells: [0; _], values: [0.0; _] };

    /// Sets the four bins of the sinusoids from `at` on.
    #[inline(always)]
    pub(crate) fn set_bins<S: Simd>(
        &mut self,
        simd: S,
        at: usize,
        [a, b, c, d]: [Complex<S>; CELL_BINS],
    ) {
        let values = &mut self.values[2 * CELL_BINS * at..][..2 * CELL_BINS * width::<S>()];
        let re = into_fours(simd, [a.re, b.re, c.re, d.re]);
        let im = into_fours(simd, [a.im, b.im, c.im, d.im]);
        for row in 0..CELL_BINS {
            store(re[row], values, row * width::<S>());
            store(im[row], values, (CELL_BINS + row) * width::<S>());
        }
    }
}

#[derive(Clone)]
pub(crate) struct Frame<const CHANNELS: usize> {
    pub cells: Cells<CHANNELS>,
    /// g times the envelope, for each sample of the frame.
    gain: Vec<f32>,
    re: Vec<f32>,
    im: Vec<f32>,
    fft: InverseFft,
}

impl<const CHANNELS: usize> Frame<CHANNELS> {
    /// All that is added will be multiplied by `envelope`, which runs from 0 to 1 over the frame.
    pub(crate) fn new(shape: &Shape, scale: usize, envelope: impl Fn(f32) -> f32) -> Self {
        let fft_size = shape.layout.fft_size * scale;
        let frame = shape.layout.frame * scale;
        let count = fft_size / 2 + 2 * DC_CELL as usize + 1;
        Self {
            cells: Cells {
                cells: Aligned::zeros(count * Cells::<CHANNELS>::FLOATS),
                is_empty: true,
            },
            gain: (0..frame)
                .map(|t| t as f32 / frame as f32)
                .map(|x| shape.gain(f64::from(2.0 * x - 1.0)) as f32 * envelope(x))
                .collect(),
            re: vec![0.0; count - CELL_BINS + 1],
            im: vec![0.0; count - CELL_BINS + 1],
            fft: InverseFft::new(fft_size),
        }
    }

    pub(crate) fn clear(&mut self) {
        if !std::mem::replace(&mut self.cells.is_empty, true) {
            self.cells.cells.fill(0.0);
        }
    }

    pub(crate) fn add_frame(&mut self, other: &Self) {
        if !other.cells.is_empty {
            self.cells
                .cells
                .iter_mut()
                .zip(other.cells.cells.iter())
                .for_each(|(sum, value)| *sum += value);
            self.cells.is_empty = false;
        }
    }

    /// Adds the frame's samples to the start of each channel, and begins an empty frame.
    pub(crate) fn finish(&mut self, channels: [&mut [f32]; CHANNELS]) {
        if self.cells.is_empty {
            return;
        }
        for (channel, out) in channels.into_iter().enumerate() {
            let sums = self.re.iter_mut().zip(&mut self.im);
            let floats = Cells::<CHANNELS>::FLOATS;
            for ((re, im), cells) in
                sums.zip(self.cells.cells.windows(CELL_BINS * floats).step_by(floats))
            {
                *re = 0.0;
                *im = 0.0;
                for (bin, cell) in cells.chunks_exact(floats).rev().enumerate() {
                    *re += cell[channel * CELL_BINS + bin];
                    *im += cell[(CHANNELS + channel) * CELL_BINS + bin];
                }
            }
            self.fft.add(CELL_BINS as isize - 1 - DC_CELL as isize, &self.re, &self.im);
            let period = self.fft.finish();
            add_windowed(period, period.len() - self.gain.len() / 2, &self.gain, out);
        }
        self.clear();
    }
}
