//! Slow oscillators.

use std::f32::consts::TAU;

use crate::control::Clock;
use crate::knobs::{self, KnobValues};
use crate::math::{flush_signed, wander};

/// These are the beats of each choice of `lfo_1_sync` after `off`.
const BEATS: [f64; 10] = [16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 1.0 / 3.0, 0.25, 1.0 / 6.0, 0.125];

/// A shape that jumps goes this part of the way in each tick, which takes about 3 ms. A step would click.
const SLEW: f32 = 0.35;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Sine,
    Triangle,
    Saw,
    Square,
    Wander,
    Steps,
}

const SHAPES: [Shape; 6] =
    [Shape::Sine, Shape::Triangle, Shape::Saw, Shape::Square, Shape::Wander, Shape::Steps];

#[derive(Clone, Copy)]
pub(super) struct LfoSettings {
    rate_hz: f32,
    shape: Shape,
    period_beats: Option<f64>,
    pub is_per_note: bool,
}

impl LfoSettings {
    pub(super) fn new(values: &KnobValues, index: usize) -> Self {
        let knobs = knobs::lfo(index);
        Self {
            rate_hz: values.get(knobs.rate),
            shape: SHAPES[values.choice(knobs.shape)],
            period_beats: values.choice(knobs.sync).checked_sub(1).map(|choice| BEATS[choice]),
            is_per_note: values.is_on(knobs.per_note),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Lfo {
    seed: u64,
    cycles: f64,
    pub value: f32,
}

impl Lfo {
    pub(super) fn new(seed: u64, settings: &LfoSettings) -> Self {
        let mut lfo = Self { seed, cycles: 0.0, value: 0.0 };
        lfo.value = lfo.wanted(settings.shape);
        lfo
    }

    /// Moves its phase on by a tick. One that all notes share lies on the host's beat, if it is synchronised.
    pub(super) fn advance(&mut self, settings: &LfoSettings, clock: Clock, tick_s: f32) {
        self.cycles = match settings.period_beats {
            Some(beats) if settings.is_per_note => {
                self.cycles + f64::from(tick_s) * clock.beats_per_s / beats
            }
            Some(beats) => clock.beats / beats,
            None => self.cycles + f64::from(tick_s * settings.rate_hz),
        };
    }

    /// Follows its phase. It may go `at_once` while nothing sounds.
    pub(super) fn follow(&mut self, settings: &LfoSettings, at_once: bool) {
        let wanted = self.wanted(settings.shape);
        let gap = self.value - wanted;
        let jumps = matches!(settings.shape, Shape::Saw | Shape::Square | Shape::Steps);
        self.value =
            wanted + if jumps && !at_once { flush_signed(gap, 1e-4) * (1.0 - SLEW) } else { 0.0 };
    }

    fn wanted(&self, shape: Shape) -> f32 {
        let phase = (self.cycles - self.cycles.floor()) as f32;
        match shape {
            Shape::Sine => (TAU * phase).sin(),
            Shape::Triangle => 1.0 - 4.0 * ((phase + 0.25).fract() - 0.5).abs(),
            Shape::Saw => 1.0 - 2.0 * phase,
            Shape::Square => 1_f32.copysign(0.5 - phase),
            Shape::Wander => wander(self.seed, self.cycles),
            Shape::Steps => wander(self.seed, self.cycles.floor()),
        }
    }
}
