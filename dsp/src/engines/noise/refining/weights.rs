//! A knot, or the difference of two, sorted so that the channels of one class lie side by side.

use std::ops::Range;

use super::bands::BlockSet;
use crate::engines::noise::{BANDS, BandLevels};
use crate::math::simd::*;

/// The most classes of any design.
const MAX_CLASSES: usize = 4;

/// A weight for each band: for each class, a block of zeros and then its channels.
#[derive(Clone)]
pub(super) struct Weights {
    values: [Block; BANDS / LANES + MAX_CLASSES + 3],
    /// The blocks that have a weight other than zero.
    pub blocks: BlockSet,
    /// If there are any, all such weights lie within these channels.
    pub channels: Range<usize>,
}

impl Weights {
    pub(super) const ZERO: Self =
        Self { values: [Block([0.0; LANES]); _], blocks: 0, channels: 0..0 };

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
        let blocks = BANDS / LANES / classes;
        self.blocks = 0;
        for block in 0..blocks {
            let mut lanes = 0;
            for at in parts::<S>() {
                let mut any = splat(simd, 0.0);
                for class in 0..classes {
                    any += load(simd, &self.values[class * (blocks + 1) + 1 + block].0, at).abs();
                }
                lanes |= any.simd_ne(0.0).to_bitmask() << at;
            }
            if lanes != 0 {
                if self.blocks == 0 {
                    self.channels.start = block * LANES + lanes.trailing_zeros() as usize;
                }
                self.channels.end = block * LANES + lanes.ilog2() as usize + 1;
                self.blocks |= 1 << block;
            }
        }
    }

    /// Each class begins a block before its channel 0.
    #[inline(always)]
    pub(super) fn values(&self) -> &[f32] {
        bytemuck::cast_slice(&self.values)
    }
}
