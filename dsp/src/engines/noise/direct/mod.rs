//! Our own engine: at each knot one inverse FFT, of which two knots' length is kept under a Hann window.
//!
//! Over so short a time a band's noise is nearly a sinusoid. Three bins fit it at the knot before, this
//! one and the next, and the knot's level simply scales them, so the envelope is exact.

mod noises;
mod pruned;

use std::f64::consts::TAU;
use std::sync::Arc;

use super::engine::Engine;
use super::{BANDS, BandLevels};
use crate::base::{BASE_TICK, Config};
use crate::math::Reserved;
use crate::math::simd::*;
use noises::{Filter, Noises};
use pruned::{Bins, PrunedFft};

const BLOCKS: usize = BANDS / LANES;

/// Knots after which every band's carrier has made whole turns.
const CARRIER_PERIOD: usize = 2 * BANDS / BASE_TICK;

struct Tables {
    filter: Filter,
    /// The carriers of sixteen bands at each knot.
    carriers: [[Block; 2]; CARRIER_PERIOD],
    /// From the noise's second difference and its first to the outer bins.
    fit: [f32; 2],
}

/// One frame's spectrum.
#[derive(Clone)]
struct Spectrum {
    bins: Bins,
    /// What each band adds to the bin below its own and to the one above, real and imaginary, after a block of zeros.
    sides: [[[Block; BLOCKS + 3]; 2]; 2],
}

impl Default for Spectrum {
    fn default() -> Self {
        Self { bins: [Default::default(); _], sides: [[[Block::default(); _]; 2]; 2] }
    }
}

#[derive(Clone)]
pub(super) struct Direct {
    tables: Arc<Tables>,
    noises: Reserved<Noises>,
    spectrum: Reserved<Spectrum>,
    fft: PrunedFft,
    simd: SimdLevel,
    seed: u64,
    knot: i64,
}

impl Direct {
    pub(super) fn new(config: &Config) -> Self {
        let angle = TAU / CARRIER_PERIOD as f64;
        let carriers = |knot: usize| {
            [f64::cos, f64::sin].map(|part| {
                Block(std::array::from_fn(|band| part(angle * (band * knot) as f64) as f32))
            })
        };
        let tables = Tables {
            filter: Filter::new(),
            carriers: std::array::from_fn(carriers),
            fit: [0.25 / (angle.cos() - 1.0), 0.25 / angle.sin()].map(|factor| factor as f32),
        };
        Self {
            tables: tables.into(),
            noises: Reserved::new(BLOCKS),
            spectrum: Reserved::new(1),
            fft: PrunedFft::new(config.scale()),
            simd: config.simd,
            seed: 0,
            knot: 0,
        }
    }
}

/// A bit for each block in which a band sounds.
#[inline(always)]
fn sounding_blocks<S: Simd>(simd: S, levels: &BandLevels) -> u32 {
    let mut blocks = 0;
    for block in 0..BLOCKS {
        let mut sum = splat(simd, 0.0);
        for at in parts::<S>() {
            sum += load(simd, levels, block * LANES + at);
        }
        blocks |= u32::from(sum.simd_gt(0.0).any_true()) << block;
    }
    blocks
}

impl Spectrum {
    /// Writes the bins below, at and above each band that give its noise at `knot` and at both its neighbours. Noises
    /// that are out of date only meet levels of zero.
    #[inline(always)]
    fn fit<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables,
        noises: &[Noises],
        levels: &BandLevels,
        knot: i64,
    ) {
        let [below, above] = &mut self.sides;
        let [by_second, by_first] = tables.fit;
        for (block, noises) in noises.iter().enumerate().take(BLOCKS) {
            for at in parts::<S>() {
                let before = Complex::load(simd, noises.at(knot - 1), at);
                let now = Complex::load(simd, noises.at(knot), at);
                let after = Complex::load(simd, noises.at(knot + 1), at);
                let carrier =
                    Complex::load(simd, &tables.carriers[knot as usize % CARRIER_PERIOD], at)
                        .scaled(load(simd, levels, block * LANES + at));
                let even = after
                    .plus(before)
                    .minus(now.plus(now))
                    .times(carrier)
                    .scaled(splat(simd, by_second));
                let odd = after.minus(before).times(carrier);
                now.times(carrier).minus(even.plus(even)).store(&mut self.bins[block], at);
                for ([re, im], factor) in [(&mut *below, by_first), (&mut *above, -by_first)] {
                    let side = even.plus_i_scaled(odd, splat(simd, factor));
                    store(side.re, &mut re[block + 1].0, at);
                    store(side.im, &mut im[block + 1].0, at);
                }
            }
        }
        self.bins[BLOCKS] = Default::default();
        for (block, bins) in self.bins.iter_mut().enumerate() {
            for (part, bins) in bins.iter_mut().enumerate() {
                for at in parts::<S>() {
                    let band = (block + 1) * LANES + at;
                    let sides = load(simd, bytemuck::cast_slice(&below[part]), band + 1)
                        + load(simd, bytemuck::cast_slice(&above[part]), band - 1);
                    store(load(simd, &bins.0, at) + sides, &mut bins.0, at);
                }
            }
        }
    }
}

impl Engine for Direct {
    fn process(&mut self, levels: &BandLevels, out: &mut [f32]) {
        let sounding = run!(self.simd, sounding_blocks(levels));
        if sounding != 0 {
            let noises = self.noises.filled();
            for (block, noises) in noises.iter_mut().enumerate() {
                if sounding >> block & 1 == 1 && !noises.holds(self.knot) {
                    run!(self.simd, noises => reach(&self.tables.filter, self.seed, block, self.knot));
                }
            }
            let spectrum = &mut self.spectrum.filled()[0];
            run!(self.simd, spectrum => fit(&self.tables, noises, levels, self.knot));
            run!(self.simd, self.fft => add(&spectrum.bins));
        }
        run!(self.simd, self.fft => play(out));
        self.knot += 1;
    }

    fn rest(&mut self, _: &mut [f32]) {
        self.knot += 1;
    }

    fn delay(&self) -> usize {
        BASE_TICK
    }

    fn reset(&mut self, seed: u64) {
        self.noises.iter_mut().for_each(Noises::forget);
        self.fft.clear();
        self.seed = seed;
        self.knot = 0;
    }

    fn is_silent(&self) -> bool {
        self.fft.is_silent()
    }

    fn duplicate(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    #[cfg(test)]
    fn multiplications(&self) -> f64 {
        const FIT: usize = 20;
        (BANDS * (Filter::MULTIPLICATIONS_A_KNOT + FIT) + self.fft.multiplications()) as f64
            / BASE_TICK as f64
    }
}
