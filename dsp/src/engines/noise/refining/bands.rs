//! The spectrum of every band's noise in one frame: seeds through T^(c)·S_p.
//!
//! Channels are the vector lanes. A block is sixteen channels with all their classes, and is only
//! computed once one of its bands sounds.

use std::slice::ChunksExact;

use realfft::num_complex::Complex32;

use super::design::{Design, MAX_LAG, MAX_SHIFT, ROWS_AT_ONCE};
use super::seeds::{SeedBlock, Seeds};
use crate::math::set_bits;
use crate::math::simd::*;
use crate::math::unpack_noise;

/// One bit for each block.
pub(super) type BlockSet = u32;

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
        let line_length = design.geometry.channels / 2 + 3 * LANES;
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

    /// Both lines of each row, from the one with this index.
    #[inline(always)]
    pub(super) fn rows_from(&self, first: usize) -> ChunksExact<'_, f32> {
        self.values[2 * first * self.line_length..].chunks_exact(2 * self.line_length)
    }

    /// Makes sure that these blocks hold `frame`.
    pub(super) fn prepare(
        &mut self,
        simd: SimdLevel,
        design: &Design,
        seeds: &mut Seeds,
        frame: i64,
        blocks: BlockSet,
    ) {
        if frame != self.frame {
            self.frame = frame;
            self.ready = 0;
        }
        for block in set_bits(blocks & !self.ready) {
            run!(simd, self => fill(design, seeds, block));
        }
        self.ready |= blocks;
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, design: &Design, seeds: &mut Seeds, block: usize) {
        let geometry = design.geometry;
        // The tables are those of channel 0. Channel m is the same signal times e^(2πi·m·t/M).
        let mut rotation = [Block::default(); 2];
        for lane in 0..LANES {
            let turns = (block * LANES + lane) as i64 * self.frame * geometry.hop as i64;
            let turn = design.rotations[turns as usize & (geometry.channels - 1)];
            rotation[0].0[lane] = turn.re;
            rotation[1].0[lane] = turn.im;
        }
        let (rings, centre) = seeds.around(simd, block, self.frame * geometry.seeds_per_hop as i64);
        let values = &mut *self.values;
        let mut pairs = [[Complex::zero(simd); 2]; MAX_LAG + 1];
        for (ring, groups) in rings.zip(&design.groups) {
            for at in parts::<S>() {
                pair_up(simd, ring, centre, at, &mut pairs[..design.lags]);
                let rotation = Complex::load(simd, &rotation, at);
                for group in groups {
                    for (value, &index) in
                        filter(simd, &group.taps, &pairs).into_iter().zip(&group.rows)
                    {
                        let value = value.times(rotation);
                        let place = (block * LANES + at + MAX_SHIFT)
                            .wrapping_add_signed(design.rows[index].shift);
                        store(value.re, values, 2 * index * self.line_length + place);
                        store(value.im, values, (2 * index + 1) * self.line_length + place);
                    }
                }
            }
        }
    }
}

/// Writes, for each lag, the sum and the difference of the seeds that far before and after the `centre`.
#[inline(always)]
fn pair_up<S: Simd>(
    simd: S,
    ring: &[SeedBlock],
    centre: usize,
    at: usize,
    pairs: &mut [[Complex<S>; 2]],
) {
    let mut before = centre;
    let mut after = centre;
    pairs[0] = [unpack_noise(load_words(simd, &ring[centre], at).bitcast()), Complex::zero(simd)];
    for pair in &mut pairs[1..] {
        before = if before == 0 { ring.len() } else { before } - 1;
        after = if after + 1 == ring.len() { 0 } else { after + 1 };
        let earlier: S::i16s = load_words(simd, &ring[before], at).bitcast();
        let later: S::i16s = load_words(simd, &ring[after], at).bitcast();
        *pair = [unpack_noise(earlier + later), unpack_noise(earlier - later)];
    }
}

#[inline(always)]
fn filter<S: Simd>(
    simd: S,
    taps: &[[Complex32; ROWS_AT_ONCE]],
    pairs: &[[Complex<S>; 2]],
) -> [Complex<S>; ROWS_AT_ONCE] {
    let mut values = [Complex::zero(simd); ROWS_AT_ONCE];
    for (taps, &[sum, difference]) in taps.iter().zip(pairs) {
        for (value, tap) in values.iter_mut().zip(taps) {
            *value = value
                .plus_scaled(sum, splat(simd, tap.re))
                .plus_i_scaled(difference, splat(simd, tap.im));
        }
    }
    values
}
