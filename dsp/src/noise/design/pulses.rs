//! The shapes in time that a design is made from. Time is in samples from the shape's centre.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex64;

use super::Geometry;
use crate::config::BASE_TICK;
use crate::noise::BANDS;

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

pub(in crate::noise) fn turn(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns)
}

/// h: a raised cosine spectrum that reaches the neighbouring channels, cut to the span. Eq. 20
/// prints half this width, for which no usable dual window exists.
pub(super) fn prototype(geometry: Geometry, t: f64) -> f64 {
    let x = 2.0 * t / geometry.channels as f64;
    if 2.0 * t.abs() < geometry.span() as f64 {
        sinc(x) + (sinc(x - 1.0) + sinc(x + 1.0)) / 2.0
    } else {
        0.0
    }
}

/// g of eq. 19: a root raised cosine spectrum that reaches the neighbouring bands, so that equal
/// bands add up to white noise.
pub(super) fn band(t: f64) -> f64 {
    let x = t / BANDS as f64;
    sinc(x - 0.5) + sinc(x + 0.5)
}

/// What a knot at t = 0 adds to the envelope if it differs by one from the knot before, and holds.
pub(super) fn step(t: f64) -> f64 {
    0.5 + 0.5 * (PI * (t / BASE_TICK as f64).clamp(-1.0, 0.0)).cos()
}
