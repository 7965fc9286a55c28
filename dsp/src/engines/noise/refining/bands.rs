//! The spectrum of every band's noise in one frame: seeds through T^(c)·S_p.
//!
//! Channels are the vector lanes. A block is sixteen channels with all their classes, and is only
//! computed once one of its bands sounds.

use std::slice::ChunksExact;

use super::design::{Design, MAX_LAG, MAX_SHIFT, Row};
use crate::engines::noise::pulses;
use crate::math::simd::*;
use crate::math::{complex_noise, derive};

/// Vectors that a kernel takes from a line together, to spread the cost of finding the line.
pub(super) const VECTORS_AT_ONCE: usize = 3;

/// One bit for each block.
pub(super) type BlockSet = u32;

/// e^(2πi·n/channels) for every n.
pub(super) fn rotations(channels: usize) -> Vec<[f32; 2]> {
    let turn = |n: usize| pulses::turn(n as f64 / channels as f64);
    (0..channels).map(|n| [turn(n).re as f32, turn(n).im as f32]).collect()
}

#[derive(Clone)]
pub(super) struct BandSpectra {
    frame: i64,
    ready: BlockSet,
    /// For each row, a line of real parts and one of imaginary parts. A band's value lies where it falls
    /// in the spectrum: at its channel, plus the row's shift, plus [`MAX_SHIFT`]. Blocks that are not ready
    /// hold old values, which only ever meet weights of zero.
    values: Aligned,
    pub line_length: usize,
}

impl BandSpectra {
    pub(super) fn new(design: &Design) -> Self {
        let line_length =
            (design.geometry.channels / 2 + LANES).next_multiple_of(VECTORS_AT_ONCE * LANES);
        Self {
            frame: 0,
            ready: 0,
            values: Aligned::zeros(2 * line_length * design.rows.len()),
            line_length,
        }
    }

    pub(super) fn forget(&mut self) {
        self.ready = 0;
    }

    /// Both lines of each row.
    #[inline(always)]
    pub(super) fn rows(&self) -> ChunksExact<'_, f32> {
        self.values.chunks_exact(2 * self.line_length)
    }

    /// Makes sure that these blocks hold `frame`.
    pub(super) fn prepare(&mut self, source: &Source, frame: i64, blocks: BlockSet) {
        if frame != self.frame {
            self.frame = frame;
            self.ready = 0;
        }
        let mut missing = blocks & !self.ready;
        self.ready |= blocks;
        while missing != 0 {
            run!(source.simd, fill(source, missing.trailing_zeros() as usize, self));
            missing &= missing - 1;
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
fn fill<S: Simd>(simd: S, source: &Source, block: usize, spectra: &mut BandSpectra) {
    let frame = spectra.frame;
    let line_length = spectra.line_length;
    let Design { geometry, lags, .. } = source.design;
    // The tables are those of channel 0. Channel m is the same signal times e^(2πi·m·t/M).
    let mut rotation = [Block::default(); 2];
    for lane in 0..LANES {
        let turns = (block * LANES + lane) as i64 * frame * geometry.hop as i64;
        [rotation[0].0[lane], rotation[1].0[lane]] =
            source.rotations[turns as usize & (geometry.channels - 1)];
    }
    let centre = frame * geometry.seeds_per_hop as i64;
    let mut keys = [[0; 2]; MAX_LAG + 1];
    for (lag, keys) in (0..).zip(&mut keys[..*lags]) {
        *keys = [
            derive(source.seed, (centre - lag) as u64),
            derive(source.seed, (centre + lag) as u64),
        ];
    }
    let mut pairs = [[Complex::zero(simd); 2]; MAX_LAG + 1];
    for at in parts::<S>() {
        let rotation = Complex::load(simd, &rotation, at);
        for class in 0..geometry.classes() {
            let place = class * geometry.channels / 2 + block * LANES + at;
            pairs[0][0] = complex_noise(simd, keys[0][0], place);
            for (pair, [earlier, later]) in pairs.iter_mut().zip(&keys[..*lags]).skip(1) {
                let earlier = complex_noise(simd, *earlier, place);
                let later = complex_noise(simd, *later, place);
                *pair = [earlier.plus(later), earlier.minus(later)];
            }
            let rows =
                source.design.rows.iter().zip(spectra.values.chunks_exact_mut(2 * line_length));
            for (row, lines) in rows.filter(|(row, _)| row.class == class) {
                let value = filter(simd, row, &pairs).times(rotation);
                let place = (block * LANES + at + MAX_SHIFT).wrapping_add_signed(row.shift);
                store(value.re, lines, place);
                store(value.im, lines, line_length + place);
            }
        }
    }
}

/// `pairs` holds, for each lag, the sum and the difference of the seeds that far before and after.
#[inline(always)]
fn filter<S: Simd>(simd: S, row: &Row, pairs: &[[Complex<S>; 2]]) -> Complex<S> {
    let mut by_real = Complex::zero(simd);
    let mut by_imaginary = Complex::zero(simd);
    for (tap, &[sum, difference]) in row.taps.iter().zip(pairs) {
        by_real = by_real.plus_scaled(sum, splat(simd, tap.re));
        by_imaginary = by_imaginary.plus_scaled(difference, splat(simd, tap.im));
    }
    by_real.plus_i(by_imaginary)
}
