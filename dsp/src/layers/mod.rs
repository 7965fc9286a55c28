//! The layers of a sound. Each joins its part of [`crate::play`] to an engine.

mod banks;
mod choir;
mod governor;
mod impacts;
mod noise;
mod partials;
mod ringing;
mod scene;
mod strike_noise;
mod whistles;

pub(crate) use banks::Banks;
pub(crate) use choir::Choir;
pub(crate) use governor::{FRAME_TICKS, Limits};
pub(crate) use impacts::ImpactLayer;
pub(crate) use noise::NoiseLayer;
pub(crate) use partials::PartialLayer;
pub(crate) use ringing::Ringing;
pub(crate) use scene::Scene;
pub(crate) use strike_noise::StrikeNoise;

/// Ticks that a level, the width or a change of engine takes: 11 ms.
pub(crate) const RAMP_TICKS: usize = 8;
