//! Directions from the listener, and the pan law.

use std::f32::consts::FRAC_PI_4;

use super::pair::Stereo;

/// Right, ahead and up, with a length of one.
pub(crate) type Direction = [f32; 3];

/// Gains of constant power, from −1 at the left to 1 at the right.
pub(crate) fn pan_gains(pan: f32) -> Stereo<f32> {
    Stereo { left: 1.0 - pan, right: 1.0 + pan }.map(|side| (side * FRAC_PI_4).sin())
}

pub(crate) fn dot(a: [f32; 3], b: [f32; 3]) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: [f32; 3], b: [f32; 3]) -> [f32; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(crate) fn difference(to: [f32; 3], from: [f32; 3]) -> [f32; 3] {
    std::array::from_fn(|axis| to[axis] - from[axis])
}

pub(crate) fn distance(a: [f32; 3], b: [f32; 3]) -> f32 {
    let step = difference(a, b);
    dot(step, step).sqrt()
}

/// A vector that is nearly zero, or not finite, has no direction.
pub(crate) fn normalised(vector: [f32; 3]) -> Option<Direction> {
    let length = dot(vector, vector).sqrt();
    (1e-6..f32::INFINITY).contains(&length).then(|| vector.map(|part| part / length))
}

/// One less the cosine of the angle between them, which for a small angle is half its square.
pub(crate) fn separation(a: Direction, b: Direction) -> f32 {
    1.0 - dot(a, b)
}

/// The index with the least separation. It is found without branches, which would be mispredicted.
pub(crate) fn least_separation(separations: impl Iterator<Item = (usize, f32)>) -> Option<usize> {
    let rank = |(index, off): (usize, f32)| (u64::from(off.abs().to_bits()) << 32) | index as u64;
    separations.map(rank).min().map(|rank| rank as u32 as usize)
}
