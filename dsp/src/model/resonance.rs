//! A mode, with how it depends on the note and on where it is struck.

use std::f32::consts::PI;

use super::mode::Mode;
use crate::knobs;

/// Positions at which a mode's motion is known, evenly from 0 to 1. The knob's default is one of them.
pub(super) const POINTS: usize = 17;

#[derive(Clone, Copy)]
pub(crate) struct Resonance {
    pub mode: Mode,
    /// The part of its decay that goes with the square of its frequency, when it is transposed.
    pub friction_per_s: f32,
    /// Factors on its gain.
    pub(super) points: [f32; POINTS],
}

impl Resonance {
    /// A table says nothing of positions. So its modes have their own gains at the knob's default, and
    /// away from there pass through nodes as a bar's would. `ratio` is over the lowest frequency.
    pub(super) fn from_table(mode: Mode, ratio: f64) -> Self {
        let turns = (ratio as f32).sqrt() * 0.5;
        let points = std::array::from_fn(|point| {
            let position = point as f32 / (POINTS - 1) as f32;
            (PI * turns * (position - knobs::POSITION.default_value())).cos()
        });
        Self { mode, friction_per_s: 0.0, points }
    }

    /// A mode whose gain has these factors at evenly spaced positions.
    pub(super) fn from_spots(mode: Mode, spots: &[f32]) -> Self {
        let points =
            std::array::from_fn(|point| between(spots, point as f32 / (POINTS - 1) as f32));
        Self { mode, friction_per_s: 0.0, points }
    }

    /// Its gain when struck at a position from 0 to 1.
    pub(crate) fn gain_at(&self, position: f32) -> f32 {
        self.mode.gain * between(&self.points, position)
    }
}

/// Reads values that are evenly spaced from position 0 to 1. There is at least one.
#[inline]
fn between(values: &[f32], position: f32) -> f32 {
    let last = values.len() - 1;
    let place = position.clamp(0.0, 1.0) * last as f32;
    let below = (place as usize).min(last);
    let from = values[below];
    let to = values[last.min(below + 1)];
    from + (to - from) * (place - below as f32)
}
