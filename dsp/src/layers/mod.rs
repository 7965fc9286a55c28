//! The layers of a sound. Each joins its part of [`crate::play`] to an engine.

mod banks;
mod impacts;
mod noise;
mod partials;

pub(crate) use banks::Banks;
pub(crate) use impacts::{ImpactLayer, Timing};
pub(crate) use noise::NoiseLayer;
pub(crate) use partials::{Choir, PartialLayer};

/// Ticks that a level, the width or a change of engine takes: 11 ms.
pub(crate) const RAMP_TICKS: usize = 8;
