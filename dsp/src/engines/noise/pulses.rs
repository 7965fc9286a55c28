//! The shapes in time that the engines are made from. Time is in samples at 44.1 or 48 kHz, from the
//! shape's centre.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::{Complex32, Complex64};

use super::BANDS;
use crate::base::BASE_TICK;

/// A band's pulse is cut this far from its centre, where less than −50 dB of it is left.
pub(super) const BAND_REACH: usize = 12 * BANDS;

pub(super) fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

pub(super) fn turn(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns)
}

pub(super) fn narrow(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

/// g of eq. 19: a root raised cosine spectrum, so that equal bands add up to white noise. With a
/// roll-off of one it reaches the neighbouring bands' centres.
pub(super) fn band(roll_off: f64, t: f64) -> f64 {
    let x = t / (2 * BANDS) as f64;
    let slope = |side: f64| roll_off * (PI * (x + side)).cos() * sinc(roll_off * x + side);
    (1.0 - roll_off) * sinc((1.0 - roll_off) * x) + slope(0.25) + slope(-0.25)
}

/// What a knot at t = 0 adds to the envelope if it differs by one from the knot before, and holds.
pub(super) fn step(t: f64) -> f64 {
    0.5 + 0.5 * (PI * (t / BASE_TICK as f64).clamp(-1.0, 0.0)).cos()
}
