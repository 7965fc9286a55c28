//! Bubbles, one in each lane, after van den Doel, "Physically-based models for liquid sounds" (2005).
//!
//! A bubble is a decaying sine whose pitch may rise in a straight line. They are made a tick at a time.

use std::f32::consts::LOG2_E;

use crate::base::{BASE_TICK, Config, Owner};
use crate::math::simd::*;
use crate::math::{Ramp, Stereo};

/// A bubble ends after so many halvings, which is 60 dB.
const LIFETIME_HALVINGS: f32 = 10.0;

/// A bubble's pitch stops rising at this part of the sample rate, so that it never aliases.
const HIGHEST_STEP: f32 = 0.47;

/// One that is silenced falls by so many halvings a tick.
const CUT_HALVINGS: f32 = 2.5;

/// The command that starts a bubble.
pub(crate) struct Bubble {
    pub radius_m: f32,
    pub amplitudes: Stereo<f32>,
    /// Its pitch grows by this part for each neper that it fades. The paper has 0.1 near the surface.
    pub rise: f32,
    /// It starts this part of the way into the tick.
    pub start: f32,
    pub owner: Owner,
}

impl Bubble {
    pub(crate) fn decay_per_s(&self) -> f32 {
        decay_per_s(self.radius_m)
    }
}

/// Sixteen bubbles, as they are at the start of the tick.
#[derive(Clone, Copy, Default)]
struct Lanes {
    /// These are turns, turns a sample, and half of what those grow by in a sample.
    phase: Block,
    step: Block,
    chirp: Block,
    /// This is the factor on the amplitudes from one sample to the next.
    fall: Block,
    amplitudes: Stereo<Block>,
    /// A new bubble starts after so many samples.
    wait: Block,
}

impl Lanes {
    fn blocks(&mut self) -> [&mut Block; 7] {
        let Self { phase, step, chirp, fall, amplitudes: Stereo { left, right }, wait } = self;
        [phase, step, chirp, fall, left, right, wait]
    }
}

struct Life {
    owner: Owner,
    ticks_left: u32,
}

pub(crate) struct BubbleBank {
    /// Bubble `n` has lane `n`. The lanes after the last have no amplitude.
    groups: Vec<Lanes>,
    lives: Vec<Life>,
    capacity: usize,
    samples: Stereo<Vec<f32>>,
    config: Config,
}

impl BubbleBank {
    /// An output or a part has room for so many.
    pub(crate) const USUAL_CAPACITY: usize = 8192;

    /// Bubbles past its capacity are left out, and lost in the crowd.
    pub(crate) fn new(capacity: usize, config: &Config) -> Self {
        Self {
            groups: Vec::with_capacity(capacity.div_ceil(LANES)),
            lives: Vec::with_capacity(capacity),
            samples: Stereo::both(vec![0.0; config.tick_samples()]),
            capacity,
            config: *config,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.groups.clear();
        self.lives.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.lives.len()
    }

    /// How long a bubble of this radius rings.
    pub(crate) fn lifetime_s(radius_m: f32) -> f32 {
        LIFETIME_HALVINGS / LOG2_E / decay_per_s(radius_m)
    }

    pub(crate) fn start(&mut self, bubble: &Bubble) {
        let rate_hz = self.config.sample_rate_hz as f32;
        let step = 3.0 / bubble.radius_m / rate_hz;
        let index = self.lives.len();
        if index == self.capacity || step >= HIGHEST_STEP || bubble.amplitudes.power() < 1e-14 {
            return;
        }
        if index.is_multiple_of(LANES) {
            self.groups.push(Lanes::default());
        }
        let tick = self.config.tick_samples() as f32;
        let decay = (decay_per_s(bubble.radius_m) / rate_hz).min(10.0 / tick);
        let lifetime = LIFETIME_HALVINGS / LOG2_E / decay;
        let wait = bubble.start * tick;
        let chirp =
            (step * bubble.rise * decay).min((HIGHEST_STEP - step) / (lifetime + tick)) / 2.0;
        // It decays while it waits, too.
        let Stereo { left, right } = bubble.amplitudes * (decay * wait).exp();
        let values = [0.0, step, chirp, (-decay).exp(), left, right, wait];
        for (block, value) in self.groups[index / LANES].blocks().into_iter().zip(values) {
            block.0[index % LANES] = value;
        }
        self.lives
            .push(Life { owner: bubble.owner, ticks_left: ((wait + lifetime) / tick) as u32 + 1 });
    }

    pub(crate) fn silence(&mut self, is_meant: impl Fn(Owner) -> bool) {
        let fall = (-CUT_HALVINGS / self.config.tick_samples() as f32).exp2();
        for (index, life) in
            self.lives.iter_mut().enumerate().filter(|(_, life)| is_meant(life.owner))
        {
            let own = &mut self.groups[index / LANES].fall.0[index % LANES];
            *own = own.min(fall);
            life.ticks_left = life.ticks_left.min((LIFETIME_HALVINGS / CUT_HALVINGS) as u32);
        }
    }

    /// Adds the next tick, times a gain that moves over it.
    pub(crate) fn add_tick(&mut self, gain: &mut Ramp, out: &mut [Stereo<f32>]) {
        run!(self.config.simd, self => render());
        for (out, (&left, &right)) in
            out.iter_mut().zip(self.samples.left.iter().zip(&self.samples.right))
        {
            *out += Stereo { left, right } * gain.advance();
        }
        for index in (0..self.lives.len()).rev() {
            self.lives[index].ticks_left -= 1;
            if self.lives[index].ticks_left == 0 {
                self.remove(index);
            }
        }
    }

    /// The last bubble takes its lane.
    fn remove(&mut self, index: usize) {
        self.lives.swap_remove(index);
        let last = self.lives.len();
        let values = self.groups[last / LANES]
            .blocks()
            .map(|block| std::mem::take(&mut block.0[last % LANES]));
        if index < last {
            for (block, value) in self.groups[index / LANES].blocks().into_iter().zip(values) {
                block.0[index % LANES] = value;
            }
        }
        self.groups.truncate(last.div_ceil(LANES));
    }

    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S) {
        // For each sample, these hold a vector of partial sums.
        let mut sums = Stereo::both([Block::default(); BASE_TICK]);
        let Stereo { left, right } = sums
            .each_mut()
            .map(|sums| &mut bytemuck::cast_slice_mut(sums)[..BASE_TICK * width::<S>()]);
        for from in (0..self.samples.left.len()).step_by(BASE_TICK) {
            if from > 0 {
                left.fill(0.0);
                right.fill(0.0);
            }
            for lanes in &mut self.groups {
                for at in parts::<S>() {
                    ring(simd, lanes, at, left, right);
                }
            }
            sum_each(simd, left, &mut self.samples.left[from..][..BASE_TICK]);
            sum_each(simd, right, &mut self.samples.right[from..][..BASE_TICK]);
        }
    }
}

fn decay_per_s(radius_m: f32) -> f32 {
    0.13 / radius_m + 0.0072 * radius_m.powf(-1.5)
}

/// Adds the next samples of one vector of bubbles to both channels' partial sums.
#[inline(always)]
fn ring<S: Simd>(simd: S, lanes: &mut Lanes, at: usize, left: &mut [f32], right: &mut [f32]) {
    let phase = load(simd, &lanes.phase.0, at);
    let step = load(simd, &lanes.step.0, at);
    let chirp = load(simd, &lanes.chirp.0, at);
    let fall = load(simd, &lanes.fall.0, at);
    let left_gain = load(simd, &lanes.amplitudes.left.0, at);
    let right_gain = load(simd, &lanes.amplitudes.right.0, at);
    let mut time = -load(simd, &lanes.wait.0, at);
    let mut level = splat(simd, 1.0);
    for (left, right) in
        left.chunks_exact_mut(width::<S>()).zip(right.chunks_exact_mut(width::<S>()))
    {
        let age = time.max(0.0);
        let sample = level * sine(simd, age.mul_add(age.mul_add(chirp, step), phase));
        store(sample.mul_add(left_gain, load(simd, left, 0)), left, 0);
        store(sample.mul_add(right_gain, load(simd, right, 0)), right, 0);
        time += 1.0;
        level *= fall;
    }
    let age = time.max(0.0);
    store(age.mul_add(age.mul_add(chirp, step), phase).fract(), &mut lanes.phase.0, at);
    store((age + age).mul_add(chirp, step), &mut lanes.step.0, at);
    store(left_gain * level, &mut lanes.amplitudes.left.0, at);
    store(right_gain * level, &mut lanes.amplitudes.right.0, at);
    store(age - time, &mut lanes.wait.0, at);
}

/// The sine of so many turns, from zero up. Its error lies 68 dB down.
#[inline(always)]
fn sine<S: Simd>(simd: S, turns: Floats<S>) -> Floats<S> {
    let x = splat(simd, 0.5) - turns.fract();
    let square = x * x;
    x * (splat(simd, 0.25) - square)
        * square.mul_add(
            square.mul_add(splat(simd, 56.165_35), splat(simd, -63.952_99)),
            splat(simd, 25.116_014),
        )
}
