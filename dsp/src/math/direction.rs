//! Directions from the listener, and the pan law.

use std::f32::consts::FRAC_PI_4;

use super::pair::Stereo;

/// Right, ahead and up, with a length of one.
pub(crate) type Direction = [f32; 3];

/// Gains of constant power, from −1 at the left to 1 at the right.
pub(crate) fn pan_gains(pan: f32) -> Stereo<f32> {
    Stereo { left: 1.0 - pan, right: 1.0 + pan }.map(|side| (side * FRAC_PI_4).sin())
}

/// One less the cosine of the angle between them, which for a small angle is half its square.
pub(crate) fn separation(a: Direction, b: Direction) -> f32 {
    1.0 - (a[0] * b[0] + a[1] * b[1] + a[2] * b[2])
}

/// The index with the least separation. It is found without branches, which would be mispredicted.
pub(crate) fn least_separation(separations: impl Iterator<Item = (usize, f32)>) -> Option<usize> {
    let rank = |(index, off): (usize, f32)| (u64::from(off.abs().to_bits()) << 32) | index as u64;
    separations.map(rank).min().map(|rank| rank as u32 as usize)
}
