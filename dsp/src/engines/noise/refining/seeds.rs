//! Each band's white noise. A frame needs some thirty seeds, of which only the newest has to be made.

use super::design::Design;
use crate::math::simd::*;
use crate::math::{derive, packed_noise};

/// The seeds of sixteen bands at one time, as [`packed_noise`] gives them.
pub(super) type SeedBlock = [u32; LANES];

#[derive(Clone)]
pub(super) struct Seeds {
    seed: u64,
    /// A seed lies at its number modulo this count.
    slots: usize,
    classes: usize,
    /// For each block and slot, the number of the seed that is there.
    numbers: Vec<i64>,
    /// For each block, class and slot.
    values: Vec<SeedBlock>,
}

impl Seeds {
    pub(super) fn new(design: &Design) -> Self {
        let slots = 2 * design.lags - 1;
        let classes = design.geometry.classes();
        let blocks = design.geometry.channels / 2 / LANES;
        Self {
            seed: 0,
            slots,
            classes,
            numbers: vec![i64::MIN; blocks * slots],
            values: vec![[0; LANES]; blocks * classes * slots],
        }
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.seed = seed;
        self.numbers.fill(i64::MIN);
    }

    /// The seeds of a block on both sides of the one with this number. Returns a ring of them for each class, and the
    /// slot of that one.
    #[inline(always)]
    pub(super) fn around<S: Simd>(
        &mut self,
        simd: S,
        block: usize,
        centre: i64,
    ) -> (std::slice::ChunksExact<'_, SeedBlock>, usize) {
        let Self { slots, classes, .. } = *self;
        let channels = self.numbers.len() / slots * LANES;
        let numbers = &mut self.numbers[block * slots..][..slots];
        let rings = &mut self.values[block * classes * slots..][..classes * slots];
        let oldest = centre - slots as i64 / 2;
        let mut slot = oldest.rem_euclid(slots as i64) as usize;
        for number in oldest..oldest + slots as i64 {
            if std::mem::replace(&mut numbers[slot], number) != number {
                let key = derive(self.seed, number as u64);
                for class in 0..classes {
                    for at in parts::<S>() {
                        let noise = packed_noise(simd, key, class * channels + block * LANES + at);
                        store(noise, &mut rings[class * slots + slot], at);
                    }
                }
            }
            slot = if slot + 1 == slots { 0 } else { slot + 1 };
        }
        (rings.chunks_exact(slots), centre.rem_euclid(slots as i64) as usize)
    }
}
