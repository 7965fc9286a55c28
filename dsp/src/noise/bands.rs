//! The spectrum of every band's noise in one frame: seeds through T^(c)·S_p.
//!
//! Channels are the vector lanes. A block is sixteen channels with all their classes, and is only
//! computed once one of its bands sounds.

use super::BANDS;
use super::design::{Design, Row, pulses};
use crate::random::{complex_noise, derive};
use crate::simd::*;

/// One bit for each block.
pub(super) type BlockSet = u32;

/// The most seeds that one frame depends on.
const MAX_LAGS: usize = 64;

/// e^(2πi·n/channels) for every n.
pub(super) fn rotations(channels: usize) -> Vec<[f32; 2]> {
    let turn = |n: usize| pulses::turn(n as f64 / channels as f64);
    (0..channels).map(|n| [turn(n).re as f32, turn(n).im as f32]).collect()
}

#[derive(Clone)]
pub(super) struct BandSpectra {
    frame: i64,
    ready: BlockSet,
    /// Real and imaginary parts, for each block and row.
    values: Vec<[Block; 2]>,
    rows_per_block: usize,
}

impl BandSpectra {
    pub(super) fn new(design: &Design) -> Self {
        assert!(design.lags.len() <= MAX_LAGS);
        let rows_per_block = design.rows.iter().map(Vec::len).sum();
        let blocks = BANDS / design.rows.len() / LANES;
        Self {
            frame: 0,
            ready: 0,
            values: vec![Default::default(); blocks * rows_per_block],
            rows_per_block,
        }
    }

    pub(super) fn forget(&mut self) {
        self.ready = 0;
    }

    /// The rows of a block, by their slots. It must have been [`prepare`](Self::prepare)d.
    pub(super) fn block(&self, block: usize) -> &[[Block; 2]] {
        &self.values[block * self.rows_per_block..][..self.rows_per_block]
    }

    /// Makes sure that these blocks hold `frame`.
    pub(super) fn prepare(&mut self, source: &Source, frame: i64, blocks: BlockSet) {
        if frame != self.frame {
            (self.frame, self.ready) = (frame, 0);
        }
        let missing = blocks & !self.ready;
        self.ready |= blocks;
        for (block, values) in self.values.chunks_exact_mut(self.rows_per_block).enumerate() {
            if missing >> block & 1 == 1 {
                run!(source.simd, fill(source, frame, block, values));
            }
        }
    }
}

/// What the noise is made from.
pub(super) struct Source<'a> {
    pub design: &'a Design,
    pub rotations: &'a [[f32; 2]],
    pub seed: u64,
    pub simd: SimdLevel,
}

#[inline(always)]
fn fill<S: Simd>(simd: S, source: &Source, frame: i64, block: usize, values: &mut [[Block; 2]]) {
    let Design { geometry, lags, .. } = source.design;
    // The tables are those of channel 0. Channel m is the same signal times e^(2πi·m·t/M).
    let mut rotation = [Block::default(); 2];
    for lane in 0..LANES {
        let turns = (block * LANES + lane) as i64 * frame * geometry.hop as i64;
        [rotation[0].0[lane], rotation[1].0[lane]] =
            source.rotations[turns as usize & (geometry.channels - 1)];
    }
    let mut seeds = [Complex::zero(simd); MAX_LAGS];
    for at in parts::<S>() {
        let rotation = Complex::load(simd, &rotation, at);

        for (class, rows) in source.design.rows.iter().enumerate() {
            let place = class * geometry.channels / 2 + block * LANES + at;
            for (seed, lag) in seeds.iter_mut().zip(lags.clone()) {
                *seed =
                    complex_noise(simd, derive(source.seed, (frame - lag as i64) as u64), place);
            }
            for row in rows {
                filter(simd, row, &seeds).times(rotation).store(&mut values[row.slot], at);
            }
        }
    }
}

#[inline(always)]
fn filter<S: Simd>(simd: S, row: &Row, seeds: &[Complex<S>]) -> Complex<S> {
    let (mut by_real, mut by_imaginary) = (Complex::zero(simd), Complex::zero(simd));
    for (tap, &seed) in row.taps.iter().zip(&seeds[row.first_lag..]) {
        by_real = by_real.plus_scaled(seed, splat(simd, tap.re));
        by_imaginary = by_imaginary.plus_scaled(seed, splat(simd, tap.im));
    }
    by_real.plus_i(by_imaginary)
}
