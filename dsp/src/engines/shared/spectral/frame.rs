//! The spectrum of one frame in one or two channels, as sinusoids are added to it, and its way to samples.

use super::Shape;
use crate::math::simd::*;
use fearless_simd::{f32x8, f32x16};

use crate::math::{InverseFft, add_windowed};

/// Bins that a sinusoid writes at once.
pub(crate) const CELL_BINS: usize = 4;

/// The cell whose first bin is DC.
pub(crate) const DC_CELL: u32 = 8;

/// A cell for every bin, holding that bin and the next three, for each channel, within one cache line.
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

    /// Adds one sinusoid for each lane: its four `bins`, at its `cell`, times each channel's gain.
    #[inline(always)]
    pub(crate) fn add<S: Simd>(
        &mut self,
        simd: S,
        cell: Words<S>,
        bins: [Complex<S>; CELL_BINS],
        gains: [f32; CHANNELS],
    ) {
        let [a, b, c, d] = bins;
        let by_lane = shuffle::<S>(shuffle::<S>(shuffle::<S>([
            a.re, a.im, b.re, b.im, c.re, c.im, d.re, d.im,
        ])));
        let mut values = [0.0; 2 * CELL_BINS * LANES];
        for (index, vector) in by_lane.into_iter().enumerate() {
            store(vector, &mut values, index * width::<S>());
        }
        let both_gains =
            f32x8::splat(simd, gains[0]).combine(f32x8::splat(simd, gains[CHANNELS - 1]));
        let cells = &mut *self.cells;
        for (&cell, values) in cell.as_slice().iter().zip(values.chunks_exact(2 * CELL_BINS)) {
            let Some(cell) =
                cells.get_mut(cell as usize * Self::FLOATS..(cell as usize + 1) * Self::FLOATS)
            else {
                continue;
            };
            let values = f32x8::from_slice(simd, values);
            if CHANNELS == 1 {
                values.mul_add(gains[0], f32x8::from_slice(simd, cell)).store_slice(cell);
            } else {
                values
                    .combine(values)
                    .mul_add(both_gains, f32x16::from_slice(simd, cell))
                    .store_slice(cell);
            }
        }
        self.is_empty = false;
    }
}

/// A perfect shuffle of eight vectors. Three of them transpose.
#[inline(always)]
fn shuffle<S: Simd>(v: [Floats<S>; 8]) -> [Floats<S>; 8] {
    let (a, b) = v[0].interleave(v[4]);
    let (c, d) = v[1].interleave(v[5]);
    let (e, f) = v[2].interleave(v[6]);
    let (g, h) = v[3].interleave(v[7]);
    [a, b, c, d, e, f, g, h]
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
                    *re += cell[2 * (channel * CELL_BINS + bin)];
                    *im += cell[2 * (channel * CELL_BINS + bin) + 1];
                }
            }
            self.fft.add(CELL_BINS as isize - 1 - DC_CELL as isize, &self.re, &self.im);
            let period = self.fft.finish();
            add_windowed(period, period.len() - self.gain.len() / 2, &self.gain, out);
        }
        self.clear();
    }
}
