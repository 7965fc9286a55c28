//! Resonators with a running state, and their kernels.

use std::f32::consts::LOG2_E;
use std::f64::consts::TAU;

use crate::engines::shared::{
    AUDIBLE_HALVINGS, GLIDE_NEPERS, Group, HIGHEST_TURNS, SLOWEST_DECAY, can_sound, flushed, pole,
};
use crate::math::air_halvings;
use crate::math::simd::*;
use crate::model::Mode;

/// Sixteen modes side by side. Unused lanes have no state and no gain.
#[derive(Clone, Copy, Default)]
pub(super) struct Lanes {
    /// A sample, before any bend.
    turns: Block,
    /// Halvings of the amplitude a sample, before any damping.
    decay: Block,
    pub gain: Block,
    /// The complex amplitude, whose real part is the next sample.
    state: [Block; 2],
    pole: [Block; 2],
    /// The factor on a driving force.
    input: Block,
    /// The air leaves this much of each.
    heard: Block,
    /// Octaves: the rise in the first 30 dB or, below zero, the fall from the start to the end.
    glide: Block,
    /// The glide's clock: the nepers that the strike has faded by in the middle of this tick, and those of a tick.
    faded: Block,
    fading: Block,
}

/// Two recursions overlap in the processor, so a second one is nearly free.
pub(super) type Pair = [Lanes; 2];

/// How far a strike's pitch moves, and how fast the strike fades, which is the clock of that move.
#[derive(Clone, Copy)]
pub(super) struct Glide {
    pub octaves: f32,
    pub nepers_per_tick: f32,
}

/// What turns modes into poles. Decays are in halvings a sample.
#[derive(Clone, Copy)]
pub(super) struct PoleSettings {
    pub ratio: f32,
    pub glides: bool,
    pub damping: f32,
    /// A mode that is bent past the highest frequency dies at this rate, or it would alias.
    pub cut: f32,
    /// No subnormal can arise within a tick at this decay.
    pub fastest: f32,
    pub air_m: f32,
    pub sample_rate_hz: f32,
}

impl Lanes {
    /// Changes a mode, and keeps its state. One that cannot sound gets no gain.
    pub(super) fn set(&mut self, lane: usize, mode: Mode, sample_rate_hz: f64) {
        let turns = (mode.frequency_hz / sample_rate_hz) as f32;
        let is_usable = can_sound(&mode) && (1e-9..1e3).contains(&turns);
        let usable = |value: f32| if is_usable { value } else { 0.0 };
        self.turns.0[lane] = usable(turns);
        self.decay.0[lane] = usable(mode.decay_per_s * LOG2_E / sample_rate_hz as f32);
        self.gain.0[lane] = usable(mode.gain);
    }

    /// Starts a mode that has been set.
    pub(super) fn strike(&mut self, lane: usize, phase_rad: f32, glide: Glide) {
        let (sine, cosine) = if phase_rad.is_finite() { phase_rad.sin_cos() } else { (0.0, 0.0) };
        let gain = if self.turns.0[lane] < HIGHEST_TURNS { self.gain.0[lane] } else { 0.0 };
        self.state[0].0[lane] = gain * sine;
        self.state[1].0[lane] = -gain * cosine;
        let fading = glide.nepers_per_tick.clamp(1e-9, 10.0);
        self.glide.0[lane] = glide.octaves;
        self.faded.0[lane] = fading / 2.0;
        self.fading.0[lane] = fading;
    }

    #[inline(always)]
    fn glide_ratio<S: Simd>(&self, simd: S, at: usize) -> Floats<S> {
        let octaves = load(simd, &self.glide.0, at);
        let faded = load(simd, &self.faded.0, at);
        // A bubble rises in a straight line as it nears the surface (van den Doel, "Physically based models
        // for liquid sounds", 2005). A drumhead's tension goes with the square of its amplitude.
        let rise = (exp2(simd, octaves) - 1.0) * (faded * GLIDE_NEPERS.recip()).min(2.0) + 1.0;
        let fall = exp2(simd, -octaves * exp2(simd, faded * (-2.0 * LOG2_E)));
        octaves.simd_gt(0.0).select(rise, fall)
    }

    /// Takes a steering out of the modes, so that another can be applied. `damping` is in halvings a sample.
    pub(super) fn unsteer(&mut self, ratio: f32, damping: f32) {
        self.turns.0.iter_mut().for_each(|turns| *turns /= ratio);
        self.decay.0.iter_mut().for_each(|decay| *decay -= damping);
    }

    /// Modes that go on from the next sample as these would. They follow the poles, rounding and all.
    pub(super) fn modes(&self, ratio: f32, sample_rate_hz: f64) -> impl Iterator<Item = Mode> {
        (0..LANES).filter(move |lane| self.turns.0[*lane] * ratio < HIGHEST_TURNS).map(
            move |lane| {
                let [re, im] = self.state.each_ref().map(|part| part.0[lane]);
                let [pole_re, pole_im] = self.pole.each_ref().map(|part| f64::from(part.0[lane]));
                Mode {
                    frequency_hz: pole_im.atan2(pole_re) / TAU * sample_rate_hz,
                    gain: re.hypot(im),
                    decay_per_s: (-pole_re.hypot(pole_im).ln() * sample_rate_hz) as f32,
                    phase_rad: re.atan2(-im),
                }
            },
        )
    }

    /// The group as it is at `age`, without the air of so many metres that is in it.
    #[inline(always)]
    pub(super) fn of_group<S: Simd>(
        simd: S,
        group: &Group,
        age: u64,
        air_m: f32,
        sample_rate_hz: f32,
    ) -> Self {
        let turns = Block(group.step.map(|step| step as f32 / 4_294_967_296.0));
        let mut lanes =
            Self { turns, decay: group.decay, gain: group.amplitude, ..Self::default() };
        for at in parts::<S>() {
            let mut modes = group.modes(simd, at);
            if air_m > 0.0 {
                modes.amplitude *= exp2(
                    simd,
                    air_halvings(simd, load(simd, &turns.0, at) * sample_rate_hz, air_m),
                );
                store(modes.amplitude, &mut lanes.gain.0, at);
            }
            let state = modes.phasor_at(simd, age).scaled(modes.amplitude_at(simd, age));
            state.store(&mut lanes.state, at);
        }
        lanes
    }
}

/// The first lane whose strike has died away.
pub(super) fn free_lane(pair: &Pair) -> Option<usize> {
    let floor = (-AUDIBLE_HALVINGS).exp2();
    (0..2 * LANES).find(|lane| {
        let Lanes { state: [re, im], gain, .. } = &pair[lane / LANES];
        let lane = lane % LANES;
        re.0[lane].abs() + im.0[lane].abs() <= floor * gain.0[lane].abs()
    })
}

#[inline(always)]
pub(super) fn tune<S: Simd>(simd: S, pairs: &mut [Pair], settings: PoleSettings) {
    for lanes in pairs.as_flattened_mut() {
        for at in parts::<S>() {
            let mut turns = load(simd, &lanes.turns.0, at) * settings.ratio;
            if settings.glides {
                turns *= lanes.glide_ratio(simd, at);
            }
            let is_heard = turns.simd_lt(HIGHEST_TURNS);
            let heard = if settings.air_m > 0.0 {
                exp2(simd, -air_halvings(simd, turns * settings.sample_rate_hz, settings.air_m))
            } else {
                splat(simd, 1.0)
            };
            store(heard, &mut lanes.heard.0, at);
            let own = load(simd, &lanes.decay.0, at).max(SLOWEST_DECAY).min(settings.fastest);
            let decay =
                own + is_heard.select(splat(simd, settings.damping), splat(simd, settings.cut));
            pole(simd, turns, decay.min(settings.fastest)).store(&mut lanes.pole, at);
            // White noise then sets each mode ringing in proportion to its gain, whatever its decay.
            let input = load(simd, &lanes.gain.0, at) * own.sqrt();
            store(is_heard.select(input, splat(simd, 0.0)), &mut lanes.input.0, at);
        }
    }
}

/// Writes the next samples, one for each of `force`, to the start of `out`. That and `sums` hold a tick.
#[inline(always)]
pub(super) fn ring<S: Simd>(
    simd: S,
    pairs: &mut [Pair],
    force: &[f32],
    sums: &mut [f32],
    out: &mut [f32],
) {
    let sums = &mut sums[..force.len().next_multiple_of(width::<S>()) * width::<S>()];
    sums.fill(0.0);
    for [first, second] in pairs {
        for at in parts::<S>() {
            let mut states =
                [Complex::load(simd, &first.state, at), Complex::load(simd, &second.state, at)];
            let poles =
                [Complex::load(simd, &first.pole, at), Complex::load(simd, &second.pole, at)];
            let inputs = [load(simd, &first.input.0, at), load(simd, &second.input.0, at)];
            let heard = [load(simd, &first.heard.0, at), load(simd, &second.heard.0, at)];
            for (sum, &force) in sums.chunks_exact_mut(width::<S>()).zip(force) {
                store(
                    states[1]
                        .re
                        .mul_add(heard[1], states[0].re.mul_add(heard[0], load(simd, sum, 0))),
                    sum,
                    0,
                );
                for ((state, pole), input) in states.iter_mut().zip(poles).zip(inputs) {
                    *state = Complex {
                        re: state.re.mul_sub(pole.re, state.im * pole.im),
                        im: state.re.mul_add(pole.im, state.im.mul_sub(pole.re, input * force)),
                    };
                }
            }
            states[0].store(&mut first.state, at);
            states[1].store(&mut second.state, at);
        }
    }
    sum_each(simd, sums, out);
}

/// Ends a tick: sets decayed state to zero, and moves the glides on. Returns the power, and how many pairs reach to the last one above `floor`.
#[inline(always)]
pub(super) fn settle<S: Simd>(simd: S, pairs: &mut [Pair], floor: f32) -> (f32, usize) {
    let mut total = 0.0;
    let mut heard = 0;
    for (count, pair) in (1_usize..).zip(pairs) {
        let mut power: Floats<S> = splat(simd, 0.0);
        for lanes in pair {
            for at in parts::<S>() {
                let Complex { re, im } = Complex::load(simd, &lanes.state, at);
                let state = Complex::<S> { re: flushed(simd, re), im: flushed(simd, im) };
                state.store(&mut lanes.state, at);
                store(
                    load(simd, &lanes.faded.0, at) + load(simd, &lanes.fading.0, at),
                    &mut lanes.faded.0,
                    at,
                );
                power = state.re.mul_add(state.re, state.im.mul_add(state.im, power));
            }
        }
        let power: f32 = power.reduce_sum();
        total += power;
        heard = if power > floor { count } else { heard };
    }
    (total, heard)
}
