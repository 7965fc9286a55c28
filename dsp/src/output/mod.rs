//! The last stages: levels, the delay that aligns the layers, and the limiter.

mod delay;
mod limiter;
mod ramp;

pub(crate) use delay::Delay;
pub(crate) use limiter::Limiter;
pub(crate) use ramp::{Ramp, StereoRamp};
