//! The layers of a sound. Each joins its part of [`crate::play`] to an engine.

mod impacts;
mod noise;

pub(crate) use impacts::{ImpactLayer, Timing};
pub(crate) use noise::NoiseLayer;

/// Ticks that a level or the width takes to follow its knob: 11 ms.
const RAMP_TICKS: usize = 8;
