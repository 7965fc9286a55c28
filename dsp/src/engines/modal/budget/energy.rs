//! A strike's energy over one frame, from its strongest modes (eq. 13 and 14).

use std::f32::consts::{LN_2, TAU};

use crate::engines::modal::arena::GroupArena;
use crate::engines::modal::builder::STRONG_SHARE;
use crate::engines::modal::group_list::{Domains, GroupList};
use crate::engines::shared::Group;
use crate::math::Edges;
use crate::math::simd::*;

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// The sum of the squared samples, before the strike's gains.
    pub energy: f32,
    /// What the energy is multiplied by from one frame to the next.
    pub fall: f32,
}

/// Over `samples` from `age`. Eq. 14 has a term for every pair of modes, which for a dense object would
/// cost more than playing it. We keep the pairs among the sixteen strongest; the rest nearly cancel.
#[inline(always)]
pub(super) fn estimate<S: Simd>(
    simd: S,
    arena: &GroupArena,
    list: &GroupList,
    age: u64,
    samples: u64,
) -> Estimate {
    let mut energy = 0.0;
    let mut powers = Edges::both(1e-30);
    let has_slow_modes = list.groups.frequency > 0;
    let is_paired = Domains { time: !has_slow_modes, frequency: has_slow_modes };
    for ((groups, strong), is_paired) in arena.domains(list).zip(list.strong).zip(is_paired) {
        let strong = strong.max(1);
        let share = if strong < groups.len() { STRONG_SHARE } else { 1.0 };
        for (rank, group) in groups.first(strong).enumerate() {
            let edges = GroupEdges::new(simd, group, age, samples);
            let partners = if rank == 0 && is_paired { LANES } else { 1 };
            energy += edges.products(simd, partners, samples as f32) / share;
            for (power, [re, im]) in powers.each_mut().zip(edges.states.each_ref()) {
                *power += re[..LANES].iter().zip(im).map(|(re, im)| re * re + im * im).sum::<f32>();
            }
        }
    }
    Estimate { energy: energy.max(0.0), fall: (powers.end / powers.start).min(1.0) }
}

/// A value for each mode of a group, twice over, so that loading from further on rotates it.
type Ring = [f32; 2 * LANES];

/// A group at both ends of the frame.
struct GroupEdges {
    /// Each has its real and its imaginary parts.
    states: Edges<[Ring; 2]>,
    /// In nepers and in radians a sample.
    decay: Ring,
    speed: Ring,
}

impl GroupEdges {
    #[inline(always)]
    fn new<S: Simd>(simd: S, group: &Group, age: u64, samples: u64) -> Self {
        let mut edges = Self {
            states: Edges::both([[0.0; 2 * LANES]; 2]),
            decay: [0.0; 2 * LANES],
            speed: [0.0; 2 * LANES],
        };
        for at in parts::<S>() {
            let modes = group.modes(simd, at);
            for (age, [re, im]) in
                (Edges { start: age, end: age + samples }).zip(edges.states.each_mut())
            {
                let state = modes.phasor_at(simd, age).scaled(modes.amplitude_at(simd, age));
                store_twice::<S>(state.re, re, at);
                store_twice::<S>(state.im, im, at);
            }
            store_twice::<S>(modes.decay * LN_2, &mut edges.decay, at);
            store_twice::<S>(
                Floats::<S>::float_from(modes.step.bitcast::<S::i32s>()) * (TAU / 4_294_967_296.0),
                &mut edges.speed,
                at,
            );
        }
        edges
    }

    /// The inner products of each mode with itself and the next `partners` − 1. With p the pole of one
    /// times the other's conjugate, such a product is half the real part of its change divided by p.
    #[inline(always)]
    fn products<S: Simd>(&self, simd: S, partners: usize, samples: f32) -> f32 {
        let mut sum = splat(simd, 0.0);
        for at in parts::<S>() {
            for other in at..at + partners {
                let start = product(simd, &self.states.start, at, other);
                let end = product(simd, &self.states.end, at, other);
                let re = -(load(simd, &self.decay, at) + load(simd, &self.decay, other));
                let im = load(simd, &self.speed, at) - load(simd, &self.speed, other);
                let change = end.minus(start);
                let size = re.mul_add(re, im * im);
                let integral = change.re.mul_add(re, change.im * im) / size.max(1e-20);
                // Where the product hardly changes, that quotient is all rounding.
                sum += size
                    .simd_lt(1e-3 / (samples * samples))
                    .select((start.re + end.re) * (samples / 2.0), integral);
            }
        }
        sum.reduce_sum() / 2.0
    }
}

#[inline(always)]
fn product<S: Simd>(simd: S, [re, im]: &[Ring; 2], at: usize, other: usize) -> Complex<S> {
    Complex { re: load(simd, re, at), im: load(simd, im, at) }
        .times(Complex { re: load(simd, re, other), im: -load(simd, im, other) })
}

#[inline(always)]
fn store_twice<S: Simd>(vector: Floats<S>, ring: &mut Ring, at: usize) {
    store(vector, ring, at);
    store(vector, ring, at + LANES);
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::base::Config;
    use crate::engines::modal::builder::{ModeOrder, StrikeBuilder};
    use crate::model::{ModalWindow, Mode};

    /// The mean relative error over the frames that hold the first 99 % of the energy.
    fn error(level: SimdLevel, modes: &[Mode]) -> f64 {
        let sample = |n: usize| {
            let t = n as f64 / 48_000.0;
            let part = |mode: &Mode| {
                f64::from(mode.gain)
                    * (-f64::from(mode.decay_per_s) * t).exp()
                    * (std::f64::consts::TAU * mode.frequency_hz * t).sin()
            };
            modes.iter().map(part).sum::<f64>()
        };
        let energies: Vec<f64> = (0..60)
            .map(|frame| (frame * 512..frame * 512 + 512).map(|n| sample(n).powi(2)).sum())
            .collect();
        let config = Config::new(48_000.0);
        let mut builder = StrikeBuilder::new(&config);
        let mut arena = GroupArena::new(&config);
        builder.fill(modes.iter().copied(), ModalWindow::Optimal, ModeOrder::Energy);
        let list = arena.link(&builder);
        let total: f64 = energies.iter().sum();
        let frames =
            (0..60).take_while(|&frame| energies[frame..].iter().sum::<f64>() > 0.01 * total);
        let errors: Vec<_> = frames
            .map(|frame| {
                (f64::from(run!(level, estimate(&arena, &list, frame as u64 * 512, 512)).energy)
                    / energies[frame]
                    - 1.0)
                    .abs()
            })
            .collect();
        errors.iter().sum::<f64>() / errors.len() as f64
    }

    #[test]
    fn the_estimate_is_within_the_papers_nine_percent() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut object = |count: usize, range_db: f32| -> Vec<_> {
            let mode = |_| {
                let gain = 10_f32.powf(-range_db / 20.0 * random.random::<f32>());
                Mode::new(
                    random.random_range(100.0..16_000.0),
                    gain,
                    3.0 * 100_f32.powf(random.random()),
                )
            };
            (0..count).map(mode).collect()
        };
        let beating = vec![
            Mode::new(500.0, 1.0, 4.0),
            Mode::new(507.0, 0.8, 5.0),
            Mode::new(1330.0, 0.3, 0.0),
        ];
        for (name, modes) in [
            ("beating", beating),
            ("sparse", object(12, 20.0)),
            ("uneven", object(200, 40.0)),
            ("dense", object(200, 6.0)),
        ] {
            for level in SimdLevel::available() {
                let error = error(level, &modes);
                println!("{name}, {}: {:.1} %", level.name(), 100.0 * error);
                assert!(error < 0.09);
            }
        }
    }
}
