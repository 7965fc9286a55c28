//! From notes and knobs to what the engines take: band knots and strikes.
//!
//! A knot is the mean of the wanted envelope over one tick. Notes and blurred strikes are independent
//! sources, so they add in power, for each channel, into the one knot.

mod blur;
mod envelopes;
mod gates;
mod mallet;
mod spectrum;

pub(crate) use blur::Blur;
pub(crate) use envelopes::add_envelopes;
pub(crate) use gates::Gates;
pub(crate) use mallet::{Mallet, Struck, longest_ring_s};
pub(crate) use spectrum::{BandMap, Spectrum};

use crate::noise::Levels;

/// The power of each band in the left and the right channel.
pub(crate) type Powers = [Levels; 2];

/// The amplitude at a velocity from 0 to 1: General MIDI's curve of 40·log₁₀.
pub(crate) fn loudness(velocity: f32) -> f32 {
    if velocity > 1e-3 { velocity.min(1.0).powi(2) } else { 0.0 }
}

/// What a MIDI pitch multiplies frequencies by.
pub(crate) fn pitch_ratio(pitch: f32) -> f64 {
    ((f64::from(pitch) - 60.0) / 12.0).exp2()
}

/// The mean over the present tick of a value that moves in steps.
#[derive(Clone, Copy, Default)]
pub(crate) struct TickMean {
    value: f32,
    mean: f32,
}

impl TickMean {
    /// `left` is the part of the tick that is still to come.
    pub(crate) fn set(&mut self, value: f32, left: f32) {
        self.mean = if left == 1.0 { value } else { self.mean + (value - self.value) * left };
        self.value = value;
    }

    /// Ends the tick.
    pub(crate) fn take(&mut self) -> f32 {
        std::mem::replace(&mut self.mean, self.value)
    }

    pub(crate) fn value(&self) -> f32 {
        self.value
    }
}
