//! The columns of the Cholesky factor L that belong to one set of bricks, and the solving with them.
//!
//! A matrix of vectors has a row for each vector. Its columns are the unknowns in the order of their elimination, so those
//! of each set lie side by side, and the halves of a set can be solved at once.

use anyhow::{Result, anyhow};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, Par, Side};
use rayon::prelude::*;

use super::product::{add_product, set_product, strips};

/// Unknowns that are eliminated at once, and the columns that one thread then updates.
pub(super) const PANEL: usize = 96;
const STRIP: usize = 2 * PANEL;

/// Some columns of L.
pub(super) struct Panel {
    /// The inverse of their block on the diagonal, and what lies below it.
    inverse: Mat<f64>,
    below: Mat<f64>,
}

impl Panel {
    /// Eliminates the first `count` unknowns of a matrix, of which only the lower triangle counts.
    pub(super) fn eliminate(matrix: MatMut<f64>, count: usize) -> Result<Self> {
        let (diagonal, _, beside, rest) = matrix.split_at_mut(count, count);
        let factor = diagonal.llt(Side::Lower).map_err(|_| {
            anyhow!("the mesh is too slender to be computed; try another resolution")
        })?;
        let mut inverse = Mat::zeros(count, count);
        invert_lower_triangular(inverse.as_mut(), factor.L(), Par::Seq);
        let mut below = Mat::zeros(beside.nrows(), count);
        set_product(below.as_mut(), beside.rb(), inverse.transpose());
        strips(rest, STRIP).for_each(|(first, strip)| {
            let width = strip.ncols();
            let (top, bottom) = strip.get_mut(first.., ..).split_at_row_mut(width);
            let (own, lower) = below.get(first.., ..).split_at_row(width);
            let (half, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            triangular::matmul(
                top,
                half,
                Accum::Add,
                own,
                whole,
                own.transpose(),
                whole,
                -1.0,
                Par::Seq,
            );
            add_product(bottom, -1.0, lower, own.transpose());
        });
        Ok(Self { inverse, below })
    }

    /// Its own columns of a front's values, and the later ones.
    fn split<'a>(&self, values: MatMut<'a, f64>) -> (MatMut<'a, f64>, MatMut<'a, f64>) {
        let end = values.ncols() - self.below.nrows();
        values.get_mut(.., end - self.inverse.nrows()..).split_at_col_mut(self.inverse.nrows())
    }
}

/// Its unknowns are those that the bricks have to themselves and their halves do not, and then those that they share.
#[derive(Default)]
pub(super) struct Front {
    pub halves: Vec<Front>,
    pub panels: Vec<Panel>,
    /// How many unknowns are its own, and how many together with those of its halves.
    pub own: usize,
    pub all: usize,
    /// Where each shared one lies in the front above.
    pub places: Vec<usize>,
}

impl Front {
    /// The columns of each half, and its own.
    fn split<'a>(&self, mut vectors: MatMut<'a, f64>) -> (Vec<MatMut<'a, f64>>, MatMut<'a, f64>) {
        let mut halves = Vec::new();
        for half in &self.halves {
            let (first, later) = vectors.split_at_col_mut(half.all);
            halves.push(first);
            vectors = later;
        }
        (halves, vectors)
    }

    /// Multiplies each row by the inverse of L. Returns the front's values, of which the shared ones are to be added above.
    pub(super) fn forward(&self, vectors: MatMut<f64>) -> Mat<f64> {
        let (halves, mut own) = self.split(vectors);
        let from_halves: Vec<_> = self
            .halves
            .par_iter()
            .zip(halves)
            .map(|(half, vectors)| half.forward(vectors))
            .collect();
        let mut values = Mat::zeros(own.nrows(), self.own + self.places.len());
        values.get_mut(.., ..self.own).copy_from(own.rb());
        for (half, passed) in self.halves.iter().zip(from_halves) {
            for (column, &place) in (half.own..).zip(&half.places) {
                let sums = values.col_as_slice_mut(place).iter_mut();
                sums.zip(passed.col_as_slice(column)).for_each(|(sum, value)| *sum += value);
            }
        }
        for (first, panel) in (0..).step_by(PANEL).zip(&self.panels) {
            let (known, rest) = panel.split(values.as_mut());
            let mut solved = own.rb_mut().subcols_mut(first, known.ncols());
            set_product(solved.rb_mut(), known.rb(), panel.inverse.transpose());
            add_product(rest, -1.0, solved.rb(), panel.below.transpose());
        }
        values
    }

    /// Multiplies each row by the inverse of L's transpose, given the solved values of the front `above`.
    pub(super) fn backward(&self, vectors: MatMut<f64>, above: &Mat<f64>) {
        let (halves, mut own) = self.split(vectors);
        let mut values = Mat::zeros(own.nrows(), self.own + self.places.len());
        for (column, &place) in (self.own..).zip(&self.places) {
            values.col_as_slice_mut(column).copy_from_slice(above.col_as_slice(place));
        }
        for (index, panel) in self.panels.iter().enumerate().rev() {
            let (solved, rest) = panel.split(values.as_mut());
            let mut known = own.rb_mut().subcols_mut(index * PANEL, solved.ncols());
            add_product(known.rb_mut(), -1.0, rest.rb(), panel.below.as_ref());
            set_product(solved, known.rb(), panel.inverse.as_ref());
        }
        own.copy_from(values.get(.., ..self.own));
        self.halves
            .par_iter()
            .zip(halves)
            .for_each(|(half, vectors)| half.backward(vectors, &values));
    }
}
