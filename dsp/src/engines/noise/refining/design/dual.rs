//! The synthesis window that undoes the analysis by the prototype.

use nalgebra::{DMatrix, DVector};

use super::Geometry;
use crate::math::least_squares;

/// The least-squares l with M·Σₖ l(t − kD)·h(t − kD + sM) = 1 for s = 0, and 0 for every other s.
/// Each residue of t modulo D is a small problem of its own. The centre is at half the length.
pub(super) fn window(geometry: Geometry, scale: usize) -> Vec<f32> {
    let taps = geometry.window_taps * scale;
    let hop = geometry.hop * scale;
    let channels = geometry.channels as f64;
    let reach = (geometry.window_taps + geometry.span()) / (2 * geometry.channels) + 1;
    let wanted = DVector::from_fn(2 * reach + 1, |shift, _| if shift == reach { 1.0 } else { 0.0 });
    let mut window = vec![0.0; taps];
    for residue in 0..hop {
        let places: Vec<_> = (residue..taps).step_by(hop).collect();
        let sums = DMatrix::from_fn(wanted.len(), places.len(), |shift, place| {
            let t = (places[place] as f64 - (taps / 2) as f64) / scale as f64;
            channels * geometry.prototype(t + channels * (shift as f64 - reach as f64))
        });
        let solution = least_squares(sums, &wanted);
        for (&place, &value) in places.iter().zip(&solution) {
            window[place] = value as f32;
        }
    }
    window
}
