//! Linear algebra for design time.

use nalgebra::{DMatrix, DVector};

/// The smallest x that brings `matrix`·x nearest to `wanted`.
pub(crate) fn least_squares(matrix: DMatrix<f64>, wanted: &DVector<f64>) -> DVector<f64> {
    inverse(matrix) * wanted
}

/// The pseudo-inverse, blind to directions that rounding has swamped.
pub(crate) fn inverse(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let threshold = matrix.norm() * 1e-11;
    matrix.pseudo_inverse(threshold).expect("a norm is never negative")
}
