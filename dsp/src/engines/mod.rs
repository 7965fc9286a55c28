//! Commands in, samples out. No engine knows knobs, patches or another engine.

pub(crate) mod bodies;
pub(crate) mod bubbles;
pub(crate) mod modal;
pub(crate) mod noise;
pub(crate) mod resonators;
pub(crate) mod sampler;
pub(crate) mod shared;
pub(crate) mod tracks;
