//! Products of matrices. Work is split among threads at fixed places, so that the results are the same on any number of them.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use nalgebra::DMatrix;
use rayon::prelude::*;

pub(super) fn view(matrix: &DMatrix<f64>) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

pub(super) fn view_mut(matrix: &mut DMatrix<f64>) -> MatMut<'_, f64> {
    let (rows, columns) = matrix.shape();
    MatMut::from_column_major_slice_mut(matrix.as_mut_slice(), rows, columns)
}

pub(super) fn product(left: MatRef<f64>, right: MatRef<f64>) -> DMatrix<f64> {
    let mut out = DMatrix::zeros(left.nrows(), right.ncols());
    set_product(view_mut(&mut out), left, right);
    out
}

pub(super) fn set_product(out: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(out, Accum::Replace, left, right, 1.0, Par::Seq);
}

pub(super) fn add_product(sum: MatMut<f64>, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(sum, Accum::Add, left, right, factor, Par::Seq);
}

/// Runs of so many columns, each with the number of its first.
pub(super) fn strips(
    mut matrix: MatMut<f64>,
    width: usize,
) -> impl IndexedParallelIterator<Item = (usize, MatMut<f64>)> {
    let mut strips = Vec::new();
    while matrix.ncols() > 0 {
        let count = width.min(matrix.ncols());
        let (strip, later) = matrix.split_at_col_mut(count);
        strips.push((strips.len() * width, strip));
        matrix = later;
    }
    strips.into_par_iter()
}
