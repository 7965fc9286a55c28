//! Arithmetic that knows nothing of instruments.

mod air;
mod bits;
mod cache;
mod delay;
mod direction;
mod erb;
mod fade;
mod fft;
mod linear;
mod pair;
mod ramp;
mod random;
pub(crate) mod resample;
mod reserved;
pub(crate) mod simd;
mod units;

pub(crate) use air::{SOUND_M_PER_S, absorb_powers, air_halvings};
pub(crate) use bits::{set_bits, take_lowest};
pub(crate) use cache::Cache;
pub(crate) use delay::{Delay, Late};
pub(crate) use direction::{
    Direction, cross, difference, distance, dot, least_separation, normalised, pan_gains,
    separation,
};
pub(crate) use erb::{erb, erb_to_hz};
pub(crate) use fade::Fade;
pub(crate) use fft::{ForwardFft, InverseFft, add_windowed};
pub(crate) use linear::{inverse, least_squares};
pub(crate) use pair::{Edges, Stereo, named_pair};
pub(crate) use ramp::{Ramp, StereoRamp};
pub(crate) use random::{
    COMPLEX_NOISE_POWER, Random, complex_noise, derive, packed_noise, unpack_noise, wander,
};
pub(crate) use reserved::{Reserved, adopt};
pub(crate) use units::{
    NEPERS_PER_T60, clamp_or_zero, flush_below, flush_signed, peak, pitch_ratio,
};
