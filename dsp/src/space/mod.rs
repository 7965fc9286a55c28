//! Where a sound lies: from a place to the gains of the two channels.

use std::f32::consts::{FRAC_PI_4, PI};

/// Nearer than this, a source gets no louder.
const NEAREST_M: f32 = 1.0;

/// Gains of constant power, from −1 at the left to 1 at the right.
pub(crate) fn pan(pan: f32) -> [f32; 2] {
    [1.0 - pan, 1.0 + pan].map(|side| (side * FRAC_PI_4).sin())
}

/// Gains for a source at so many metres to the right, ahead and up.
pub(crate) fn place([x, y, z]: [f32; 3]) -> [f32; 2] {
    let distance_m = x.hypot(y).hypot(z);
    let side = if distance_m > 0.0 { x / distance_m } else { 0.0 };
    pan(side).map(|gain| gain / distance_m.max(NEAREST_M))
}

/// From 0 for a source straight ahead to 1 for one straight behind.
pub(crate) fn behindness([x, y, z]: [f32; 3]) -> f32 {
    (x.hypot(z).atan2(y) / PI).clamp(0.0, 1.0)
}

/// How much of its own noise and of the other's each channel takes, at constant power.
pub(crate) fn width_mix(width: f32) -> [f32; 2] {
    pan(-width)
}
