//! Our own engine: at each knot one inverse FFT, of which two knots' length is kept under a Hann window.
//!
//! Over so short a time a band's noise is nearly a sinusoid. Three bins fit it at the knot before, this
//! one and the next, and the knot's level simply scales them, so the envelope is exact. The noise is
//! filtered from one seed in every eight knots.

mod pruned;

use std::f64::consts::{PI, TAU};

use super::engine::Engine;
use super::overlap::Overlap;
use super::{BANDS, BandLevels, pulses};

use crate::base::{BASE_TICK, Config};
use crate::math::simd::*;
use crate::math::{COMPLEX_NOISE_POWER, complex_noise, derive};
use pruned::PrunedFft;

/// Samples between two seeds: the most that keeps a band's power steady.
const SEED_HOP: usize = BANDS;

/// Knots that are filtered at once: those from one seed to the next.
const BATCH: usize = SEED_HOP / BASE_TICK;
const TAPS: usize = 2 * pulses::BAND_REACH / SEED_HOP;

/// Knots after which every band's carrier has made whole turns.
const CARRIER_PERIOD: usize = 2 * BANDS / BASE_TICK;

/// The noise of sixteen bands. It is only kept up while one of them sounds.
#[derive(Clone, Default)]
struct Noises {
    /// The last batch that was filtered.
    batch: Option<i64>,
    /// Each at its number modulo the count.
    seeds: [[Block; 2]; TAPS],
    /// The baseband noise at each knot of the last two batches, likewise.
    at_knots: [[Block; 2]; 2 * BATCH],
}

#[derive(Clone)]
struct Tables {
    /// For each seed from the oldest, its weight at each knot of a batch.
    taps: [[f32; BATCH]; TAPS],
    /// The carriers of sixteen bands at each knot.
    carriers: [[Block; 2]; CARRIER_PERIOD],
    /// From the noise's second difference and its first to the outer bins.
    fit: [f32; 2],
}

#[derive(Clone)]
pub(super) struct Direct {
    tables: Box<Tables>,
    noises: Vec<Noises>,
    /// The bin below each band, its own and the one above, each real and imaginary, after a block of zeros.
    parts: [[Aligned; 2]; 3],
    window: Vec<f32>,
    fft: PrunedFft,
    overlap: Overlap,
    simd: SimdLevel,
    seed: u64,
    knot: i64,
}

impl Direct {
    pub(super) fn new(config: &Config) -> Self {
        let reach = pulses::BAND_REACH as isize;
        let length = 2 * config.tick_samples();
        let energy: f64 = (-reach..reach).map(|t| pulses::band(1.0, t as f64).powi(2)).sum();
        let unit = (2.0 * SEED_HOP as f64 / energy / COMPLEX_NOISE_POWER).sqrt();
        let tap = |seed: usize, knot: usize| {
            let t = reach - (SEED_HOP * (seed + 1)) as isize + (BASE_TICK * (knot + 1)) as isize;
            (unit * pulses::band(1.0, t as f64)) as f32
        };
        let angle = TAU / CARRIER_PERIOD as f64;
        let carriers = |knot: usize| {
            [f64::cos, f64::sin].map(|part| {
                Block(std::array::from_fn(|band| part(angle * (band * knot) as f64) as f32))
            })
        };
        let tables = Tables {
            taps: std::array::from_fn(|seed| std::array::from_fn(|knot| tap(seed, knot))),
            carriers: std::array::from_fn(carriers),
            fit: [0.25 / (angle.cos() - 1.0), 0.25 / angle.sin()].map(|factor| factor as f32),
        };
        Self {
            tables: Box::new(tables),
            noises: vec![Noises::default(); BANDS / LANES],
            parts: std::array::from_fn(|_| {
                std::array::from_fn(|_| Aligned::zeros(BANDS + 3 * LANES))
            }),
            window: (0..length)
                .map(|t| (PI * t as f64 / length as f64).sin().powi(2) as f32)
                .collect(),
            fft: PrunedFft::new(config.scale()),
            overlap: Overlap::new(length, config.simd),
            simd: config.simd,
            seed: 0,
            knot: 0,
        }
    }

    /// Adds this knot's frame, unless all bands are silent.
    #[inline(always)]
    fn add_frame<S: Simd>(&mut self, simd: S, levels: &BandLevels) {
        let mut sounds = false;
        for (block, (noises, levels)) in
            self.noises.iter_mut().zip(levels.as_chunks::<LANES>().0).enumerate()
        {
            let first = LANES * (block + 1);
            if levels.iter().fold(0, |bits, level| bits | level.to_bits()) == 0 {
                self.parts
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|part| part[first..first + LANES].fill(0.0));
                continue;
            }
            sounds = true;
            noises.reach(simd, &self.tables, self.seed, block, self.knot.div_euclid(BATCH as i64));
            for at in parts::<S>() {
                let bins =
                    noises.fit(simd, &self.tables, self.knot as usize, load(simd, levels, at), at);
                for (bin, [re, im]) in bins.into_iter().zip(&mut self.parts) {
                    store(bin.re, re, first + at);
                    store(bin.im, im, first + at);
                }
            }
        }
        if !sounds {
            return;
        }
        let mut bins = [[Block::default(); 2]; BANDS / LANES + 1];
        let [below, own, above] = &self.parts;
        for part in 0..2 {
            let below = &*below[part];
            let own = &*own[part];
            let above = &*above[part];
            for (first, bins) in (LANES..).step_by(LANES).zip(&mut bins) {
                for at in parts::<S>() {
                    let band = first + at;
                    store(
                        load(simd, below, band + 1)
                            + load(simd, own, band)
                            + load(simd, above, band - 1),
                        &mut bins[part].0,
                        at,
                    );
                }
            }
        }
        self.overlap.add(self.fft.run(simd, &bins), &self.window, 0);
    }
}

impl Noises {
    /// Makes sure that `batch` and the one before it are filtered. Batch n ends at knot 8·(n + 1).
    #[inline(always)]
    fn reach<S: Simd>(&mut self, simd: S, tables: &Tables, seed: u64, block: usize, batch: i64) {
        const AHEAD: i64 = TAPS as i64 / 2;
        let (first_batch, first_seed) = match self.batch.replace(batch) {
            Some(last) if last == batch => return,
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
                self.filter(
                    simd,
                    tables,
                    slot + 1,
                    ((index - AHEAD) as usize).wrapping_mul(BATCH) + 1,
                );
            }
        }
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, tables: &Tables, oldest_slot: usize, first_knot: usize) {
        for part in 0..2 {
            for at in parts::<S>() {
                let mut sums = [splat(simd, 0.0); BATCH];
                let (newer, older) = self.seeds.split_at(oldest_slot);
                for (seeds, taps) in
                    [(older, &tables.taps[..]), (newer, &tables.taps[older.len()..])]
                {
                    for (seed, taps) in seeds.iter().zip(taps) {
                        let seed = load(simd, &seed[part].0, at);
                        for (sum, &tap) in sums.iter_mut().zip(taps) {
                            *sum = seed.mul_add(tap, *sum);
                        }
                    }
                }
                for (knot, sum) in sums.into_iter().enumerate() {
                    store(
                        sum,
                        &mut self.at_knots[first_knot.wrapping_add(knot) % (2 * BATCH)][part].0,
                        at,
                    );
                }
            }
        }
    }

    /// The bins below, at and above each band that give its noise at `knot` and at both its neighbours.
    #[inline(always)]
    fn fit<S: Simd>(
        &self,
        simd: S,
        tables: &Tables,
        knot: usize,
        level: Floats<S>,
        at: usize,
    ) -> [Complex<S>; 3] {
        let before = Complex::load(simd, &self.at_knots[knot.wrapping_sub(1) % (2 * BATCH)], at);
        let now = Complex::load(simd, &self.at_knots[knot % (2 * BATCH)], at);
        let after = Complex::load(simd, &self.at_knots[(knot + 1) % (2 * BATCH)], at);
        let carrier =
            Complex::load(simd, &tables.carriers[knot % CARRIER_PERIOD], at).scaled(level);
        let even = after
            .plus(before)
            .minus(now.plus(now))
            .scaled(splat(simd, tables.fit[0]))
            .times(carrier);
        let odd = after.minus(before).scaled(splat(simd, tables.fit[1])).times(carrier);
        let below = even.plus_i(odd);
        let both = even.plus(even);
        [below, now.times(carrier).minus(both), both.minus(below)]
    }
}

impl Engine for Direct {
    fn process(&mut self, levels: &BandLevels, out: &mut [f32]) {
        run!(self.simd, self => add_frame(levels));
        self.overlap.play(out);
        self.knot += 1;
    }

    fn delay(&self) -> usize {
        BASE_TICK
    }

    fn reset(&mut self, seed: u64) {
        self.noises.iter_mut().for_each(|noises| noises.batch = None);
        self.overlap.clear();
        self.seed = seed;
        self.knot = 0;
    }

    fn is_silent(&self) -> bool {
        self.overlap.is_silent()
    }

    fn duplicate(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    #[cfg(test)]
    fn multiplications(&self) -> f64 {
        const FIT: usize = 18;
        (BANDS * (2 * TAPS + FIT) + self.fft.multiplications() + self.window.len()) as f64
            / BASE_TICK as f64
    }
}
