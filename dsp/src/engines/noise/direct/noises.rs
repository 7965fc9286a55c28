//! Each band's noise at the knots. It is filtered from one seed in every eight knots.

use crate::base::BASE_TICK;
use crate::engines::noise::{BANDS, pulses};
use crate::math::simd::*;
use crate::math::{COMPLEX_NOISE_POWER, complex_noise, derive};

/// Samples between two seeds: the most that keeps a band's power steady.
const SEED_HOP: usize = BANDS;

/// Knots that are filtered at once: those from one seed to the next.
const BATCH: usize = SEED_HOP / BASE_TICK;
const HALF_BATCH: usize = BATCH / 2;
const TAPS: usize = 2 * pulses::BAND_REACH / SEED_HOP;

/// The pulse is symmetric, so a knot and its mirror image in the batch have the same taps in opposite order. They
/// share the products of the taps' even and odd parts, which act on the sums and the differences of mirrored seeds.
pub(super) struct Filter {
    /// For the first three knots, the last, which has no image, and the middle one, which is its own.
    even: [[f32; HALF_BATCH + 1]; TAPS / 2],
    odd: [[f32; HALF_BATCH]; TAPS / 2],
}

impl Filter {
    #[cfg(test)]
    pub(super) const MULTIPLICATIONS_A_KNOT: usize = TAPS * (BATCH + 1) / BATCH;

    pub(super) fn new() -> Self {
        let reach = pulses::BAND_REACH as isize;
        let energy: f64 = (-reach..reach).map(|t| pulses::band(1.0, t as f64).powi(2)).sum();
        let unit = (2.0 * SEED_HOP as f64 / energy / COMPLEX_NOISE_POWER).sqrt();
        let tap = |seed: usize, knot: usize| {
            let t = reach - (SEED_HOP * (seed + 1)) as isize + (BASE_TICK * knot) as isize;
            unit * pulses::band(1.0, t as f64)
        };
        let part = |seed: usize, column: usize, sign: f64| {
            let knot = [1, 2, 3, BATCH, HALF_BATCH][column];
            ((tap(seed, knot) + sign * tap(TAPS - 1 - seed, knot)) / 2.0) as f32
        };
        Self {
            even: std::array::from_fn(|seed| std::array::from_fn(|column| part(seed, column, 1.0))),
            odd: std::array::from_fn(|seed| std::array::from_fn(|column| part(seed, column, -1.0))),
        }
    }
}

/// The noise of sixteen bands. It is only kept up while one of them sounds.
#[derive(Clone, Default)]
pub(super) struct Noises {
    /// The last batch that was filtered.
    batch: Option<i64>,
    /// Each at its number modulo the count.
    seeds: [[Block; 2]; TAPS],
    /// The baseband noise at each knot of the last two batches, likewise.
    at_knots: [[Block; 2]; 2 * BATCH],
}

impl Noises {
    pub(super) fn forget(&mut self) {
        self.batch = None;
    }

    /// Whether it holds this knot and both its neighbours. Batch n ends at knot 8·(n + 1).
    #[inline(always)]
    pub(super) fn holds(&self, knot: i64) -> bool {
        self.batch == Some(knot.div_euclid(BATCH as i64))
    }

    #[inline(always)]
    pub(super) fn at(&self, knot: i64) -> &[Block; 2] {
        &self.at_knots[knot as usize % (2 * BATCH)]
    }

    /// Makes it hold a knot that it does not.
    #[inline(always)]
    pub(super) fn reach<S: Simd>(
        &mut self,
        simd: S,
        filter: &Filter,
        seed: u64,
        block: usize,
        knot: i64,
    ) {
        const AHEAD: i64 = TAPS as i64 / 2;
        let batch = knot.div_euclid(BATCH as i64);
        let (first_batch, first_seed) = match self.batch.replace(batch) {
            Some(last) if last == batch - 1 => (batch, batch + AHEAD),
            _ => (batch - 1, batch - AHEAD),
        };
        for index in first_seed..=batch + AHEAD {
            let slot = index.rem_euclid(TAPS as i64) as usize;
            for at in parts::<S>() {
                complex_noise(simd, derive(seed, index as u64), block * LANES + at)
                    .store(&mut self.seeds[slot], at);
            }
            if index - AHEAD >= first_batch {
                for at in parts::<S>() {
                    self.filter(
                        simd,
                        filter,
                        slot,
                        ((index - AHEAD) as usize).wrapping_mul(BATCH),
                        at,
                    );
                }
            }
        }
    }

    /// Writes the batch of knots after `start`.
    #[inline(always)]
    fn filter<S: Simd>(
        &mut self,
        simd: S,
        filter: &Filter,
        newest: usize,
        start: usize,
        at: usize,
    ) {
        let even = self.sum_pairs(simd, &filter.even, newest, at, false);
        let odd = self.sum_pairs(simd, &filter.odd, newest, at, true);
        let knots = [
            even[0].plus(odd[0]),
            even[1].plus(odd[1]),
            even[2].plus(odd[2]),
            even[4],
            even[2].minus(odd[2]),
            even[1].minus(odd[1]),
            even[0].minus(odd[0]),
            even[3].plus(odd[3]),
        ];
        for (knot, value) in (1..).zip(knots) {
            value.store(&mut self.at_knots[start.wrapping_add(knot) % (2 * BATCH)], at);
        }
    }

    #[inline(always)]
    fn sum_pairs<S: Simd, const N: usize>(
        &self,
        simd: S,
        taps: &[[f32; N]; TAPS / 2],
        newest: usize,
        at: usize,
        is_odd: bool,
    ) -> [Complex<S>; N] {
        let mut sums = [Complex::zero(simd); N];
        let (mut older, mut newer) = (newest, newest);
        for taps in taps {
            older = if older < TAPS - 1 { older + 1 } else { 0 };
            let old = Complex::load(simd, &self.seeds[older], at);
            let new = Complex::load(simd, &self.seeds[newer], at);
            newer = newer.wrapping_sub(1).min(TAPS - 1);
            let pair = if is_odd { old.minus(new) } else { old.plus(new) };
            for (sum, tap) in sums.iter_mut().zip(taps) {
                *sum = sum.plus_scaled(pair, splat(simd, *tap));
            }
        }
        sums
    }
}
