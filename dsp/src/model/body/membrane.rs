//! The modes of a round membrane, which lie at the zeros of Bessel's functions.

use super::shape::Vibration;
use libm::jn;

/// A position of 1 lies this part of the radius from the centre.
pub(super) const REACH: f64 = 0.93;

/// The lowest modes. A position runs from the centre to near the rim.
pub(super) fn vibrations(count: usize) -> Vec<Vibration> {
    // By Weyl's law, an eighth of its square is the number of zeros below a bound.
    let bound = (8.0 * count as f64).sqrt() + 4.0;
    let mut modes: Vec<_> = (0..bound as i32)
        .flat_map(|diameters| zeros(diameters, bound).map(move |zero| (zero, diameters)))
        .collect();
    modes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mode = |&(zero, diameters): &(f64, i32)| {
        let ratio = zero / modes[0].0;
        let edge_slope = jn(diameters + 1, zero).abs();
        let motion = move |x: f64| jn(diameters, zero * REACH * x) / edge_slope;
        // A mode without nodal diameters pumps the air, and so dies sooner.
        let loss = if diameters == 0 { 1.0 + 1.0 / ratio } else { 1.0 };
        Vibration {
            loss,
            waves: [diameters.into(), 0.0],
            ..Vibration::new(ratio, 1.0 / ratio, motion)
        }
    };
    modes.iter().take(count).map(mode).collect()
}

/// Zeros lie above their order, and more than three apart.
fn zeros(order: i32, bound: f64) -> impl Iterator<Item = f64> {
    let starts = (order + 1..bound as i32).map(f64::from);
    starts.filter(move |&x| jn(order, x) * jn(order, x + 1.0) < 0.0).map(move |start| {
        (0..4).fold(start + 0.5, |x, _| {
            let value = jn(order, x);
            x - value / (f64::from(order) / x * value - jn(order + 1, x))
        })
    })
}
