//! Plain data, in hertz, seconds and decibels: what a patch is made of and what the engines are given.

mod body;
mod clip;
mod curve;
mod hrtf;
mod mesh;
mod mode;
mod noise_engine;
mod object;
mod partials;
mod pcm;
mod resonance;
mod room;
mod take;
mod tuning;
mod voicing;

pub use body::{Body, Material, Shape};
pub use clip::Clip;
pub use curve::Curve;
pub use hrtf::Hrtf;
pub use mesh::{Mesh, Vertex};
pub(crate) use mode::MAX_MODES_PER_STRIKE;
pub use mode::{ModalWindow, Mode, Strike};
pub use noise_engine::NoiseEngine;
pub use object::Object;
pub use partials::{Motion, NoiseEnvelopes, PartialWindow, Partials, Track, TrackPoint};
pub(crate) use pcm::Pcm;
pub(crate) use resonance::Resonance;
pub(crate) use room::{ROOM_LISTENER, ROOM_SHAPE};
pub use take::{Residual, Take};
pub use tuning::Tuning;
pub(crate) use voicing::Voicing;

/// Curves and modes lie above this, so that no ratio of frequencies overflows.
const LOWEST_HZ: f32 = 1e-3;
