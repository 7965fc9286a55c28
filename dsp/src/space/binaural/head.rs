//! The default head: a sphere with an ear on each side, after Brown and Duda, "A Structural Model for
//! Binaural Sound Synthesis" (1998).
//!
//! The shadow and the delay are theirs. Their pinna covers only the front, so ours is simpler: a notch that
//! rises with the source, and a shelf that dulls what lies behind.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use realfft::num_complex::Complex32;

use crate::math::{Direction, Fade, InverseFft};

/// The time in which sound passes a radius of 8.75 cm.
const RADIUS_S: f32 = 0.0875 / 343.0;

/// The treble's gain where the shadow is deepest, and the angle from the ear at which that is.
const DEEPEST_SHADOW: (f32, f32) = (0.1, 150.0 / 180.0 * PI);

/// The pinna's notch for a source at the ears' height, its rise in octaves up to the zenith, and its gain.
const NOTCH_HZ: f32 = 8200.0;
const NOTCH_OCTAVES: f32 = 0.6;
const NOTCH_GAIN: f32 = 0.35;
const NOTCH_Q: f32 = 2.5;

/// The treble's gain straight behind, and where the treble begins.
const BEHIND_GAIN: f32 = 0.5;
const BEHIND_HZ: f32 = 4000.0;

/// The directions lie on rings of equal height, so many degrees apart, and so many within a ring.
const RING_DEGREES: i16 = 10;
const STEP_DEGREES: f32 = 3.0;

fn directions() -> impl Iterator<Item = Direction> {
    (-90..=90).step_by(RING_DEGREES as usize).flat_map(|degrees: i16| {
        let (up, level) = f32::from(degrees).to_radians().sin_cos();
        let count = (4 * (90.0 / STEP_DEGREES * level).round() as u16).max(1);
        (0..count).map(move |step| {
            let (right, ahead) = (TAU * f32::from(step) / f32::from(count)).sin_cos();
            [right * level, ahead * level, up]
        })
    })
}

/// By Woodworth's formula, for a source at this angle from the ear.
fn delay_s(angle: f32) -> f32 {
    RADIUS_S * if angle < FRAC_PI_2 { -angle.cos() } else { angle - FRAC_PI_2 }
}

/// What an ear gets at a frequency, without the delay.
fn colour(angle: f32, [_, ahead, up]: Direction, frequency_hz: f32) -> Complex32 {
    let shelf = |corner_hz: f32, gain: f32| {
        let x = frequency_hz / corner_hz;
        Complex32::new(1.0, gain * x) / Complex32::new(1.0, x)
    };
    let (least, deepest) = DEEPEST_SHADOW;
    let treble = 1.0 + least / 2.0 + (1.0 - least / 2.0) * (PI * angle / deepest).cos();
    let x = frequency_hz / NOTCH_HZ / (NOTCH_OCTAVES * up).exp2();
    let notch = Complex32::new(1.0 - x * x, NOTCH_GAIN * x / NOTCH_Q)
        / Complex32::new(1.0 - x * x, x / NOTCH_Q);
    shelf((PI * RADIUS_S).recip(), treble)
        * shelf(BEHIND_HZ, 1.0 + (1.0 - BEHIND_GAIN) * ahead.min(0.0))
        * notch
}

/// The directions, and for each the `length` taps of the left ear and of the right. The nearer ear's begin at `lead`.
pub(super) fn responses(
    sample_rate_hz: f64,
    lead: f64,
    length: usize,
) -> (Arc<[Direction]>, Vec<f32>) {
    let rate_hz = sample_rate_hz as f32;
    let bins = length / 2;
    let mut fft = InverseFft::new(length);
    let mut taps = Vec::new();
    // A delay that is no whole number of samples would ring for long, if the top were not faded out.
    let top_hz = (rate_hz / 2.0).min(32_000.0);
    let frequencies_hz = (0..bins).map(|bin| bin as f32 * rate_hz / length as f32);
    let frequencies_hz = frequencies_hz.take_while(|&hz| hz < top_hz);
    for direction in directions() {
        let angles = [-direction[0], direction[0]].map(|cosine| cosine.clamp(-1.0, 1.0).acos());
        let first_s = delay_s(angles[0].min(angles[1]));
        for angle in angles {
            let late_s = lead as f32 / rate_hz + delay_s(angle) - first_s;
            let amplitude = |hz: f32| {
                let share = if hz == 0.0 { 0.5 } else { 1.0 } / bins as f32;
                let gain =
                    FRAC_1_SQRT_2 * share * Fade::In.gain((6.0 * (1.0 - hz / top_hz)).min(1.0));
                let value =
                    colour(angle, direction, hz) * Complex32::from_polar(gain, -TAU * hz * late_s);
                (value.re, value.im)
            };
            let (re, im): (Vec<_>, Vec<_>) = frequencies_hz.clone().map(amplitude).unzip();
            fft.add(0, &re, &im);
            taps.extend(fft.finish());
        }
    }
    (directions().collect(), taps)
}
