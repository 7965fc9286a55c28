//! A body's lowest modes, by block Lanczos on L⁻¹·M·L⁻ᵀ, whose largest eigenvalues are 1/(ω² + shift).

use anyhow::{Result, anyhow};
use faer::{MatRef, Side};
use nalgebra::{Cholesky, DMatrix, DVector};
use rayon::prelude::*;

use super::body::Body;
use super::factor::Factor;
use super::product::{add_product, product, set_product, strips, view, view_mut};
use crate::progress::SharedProgress;

/// Vectors that go through the factor at once. It is also the most modes that can share a frequency.
const BLOCK: usize = 16;

/// Vectors in all. Up to half of them become modes.
const VECTORS: usize = 24 * BLOCK;

/// A mode counts once its residual is this small. The error of its frequency goes with the square.
const CONVERGED: f64 = 1e-2;

/// The unknowns that one thread takes at a time.
const STRIP: usize = 512;

/// A free body moves in six ways without ringing.
const RIGID: usize = 6;

pub(super) struct Vibrations {
    /// Rising, in radians over the time in which sound in a rod passes the unit of length.
    pub frequencies: Vec<f64>,
    /// A row for each, with a modal mass of one.
    pub motions: DMatrix<f64>,
}

/// `shift` is about the square of the lowest frequency.
pub(super) fn lowest(body: &mut Body, shift: f64, progress: &SharedProgress) -> Result<Vibrations> {
    let factor = Factor::new(body, shift, |done| progress.report(0.15 + 0.3 * done))?;
    let apply = |block: &mut DMatrix<f64>, out: &mut DMatrix<f64>| {
        factor.backward(view_mut(block));
        body.weigh(block, out);
        factor.forward(view_mut(out));
    };
    let count = VECTORS.min(body.unknowns() / 2 / BLOCK * BLOCK);
    let mut basis = DMatrix::from_vec(count, body.unknowns(), vec![0.0; count * body.unknowns()]);
    let mut projected = DMatrix::zeros(count, count);
    let mut block =
        DMatrix::from_fn(BLOCK, body.unknowns(), |row, column| scramble(column * BLOCK + row));
    let mut next = block.clone();
    apply(&mut block, &mut next);
    for end in (BLOCK..=count).step_by(BLOCK) {
        let first = end - BLOCK;
        set_orthonormal(&mut block, &next);
        strips(view_mut(&mut basis).get_mut(first..end, ..), STRIP).for_each(
            |(column, mut strip)| strip.copy_from(view(&block).subcols(column, strip.ncols())),
        );
        apply(&mut block, &mut next);
        // Only the last two blocks have a part in it, but for rounding.
        for rows in [first.saturating_sub(BLOCK)..end, 0..end] {
            let known = view(&basis).get(rows.clone(), ..);
            let parts = inner_products(view(&next), known);
            strips(view_mut(&mut next), STRIP).for_each(|(column, strip)| {
                let known = known.subcols(column, strip.ncols());
                add_product(strip, -1.0, view(&parts), known);
            });
            let mut known = projected.view_range_mut(first..end, rows);
            known += parts;
        }
        progress.report(0.45 + 0.45 * end as f32 / count as f32)?;
    }
    let eigen = view(&projected)
        .self_adjoint_eigen(Side::Lower)
        .map_err(|_| anyhow!("no mode was found; try another resolution"))?;
    let (values, vectors) = (eigen.S().column_vector(), eigen.U());
    let leak = inner_products(view(&next), view(&next));
    let has_converged = |&index: &usize| {
        let tail = DVector::from_fn(BLOCK, |row, _| vectors[(count - BLOCK + row, index)]);
        tail.dot(&(&leak * &tail)).sqrt() <= CONVERGED * values[index]
    };
    let square = |index: usize| values[index].recip() - shift;
    let found = (0..count).rev().take_while(has_converged).skip(RIGID);
    let found: Vec<_> = found.filter(|&index| square(index) > 1e-7 * shift).collect();
    let weights = DMatrix::from_fn(found.len(), count, |mode, vector| {
        vectors[(vector, found[mode])] / values[found[mode]].sqrt()
    });
    let mut motions =
        DMatrix::from_vec(found.len(), body.unknowns(), vec![0.0; found.len() * body.unknowns()]);
    set_each_column(&mut motions, view(&weights), view(&basis));
    factor.backward(view_mut(&mut motions));
    Ok(Vibrations {
        frequencies: found.into_iter().map(|index| square(index).sqrt()).collect(),
        motions,
    })
}

/// From −½ to ½, without pattern.
fn scramble(index: usize) -> f64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) as f64 / u64::MAX as f64 - 0.5
}

/// The product of each row of `left` with each of `right`.
fn inner_products(left: MatRef<f64>, right: MatRef<f64>) -> DMatrix<f64> {
    let part = |first: usize| {
        let columns = first..left.ncols().min(first + STRIP);
        product(left.get(.., columns.clone()), right.get(.., columns).transpose())
    };
    let parts: Vec<_> = (0..left.ncols()).into_par_iter().step_by(STRIP).map(part).collect();
    parts.into_iter().sum()
}

/// Overwrites `out` with the product of a small matrix and a wide one.
fn set_each_column(out: &mut DMatrix<f64>, small: MatRef<f64>, wide: MatRef<f64>) {
    strips(view_mut(out), STRIP).for_each(|(first, strip)| {
        let wide = wide.subcols(first, strip.ncols());
        set_product(strip, small, wide);
    });
}

/// Overwrites `out` with orthonormal rows that span the same space. The quick way loses digits if they are near to
/// depending on each other.
fn set_orthonormal(out: &mut DMatrix<f64>, vectors: &DMatrix<f64>) {
    const WORST_CONDITION: f64 = 1e3;
    let factor = inner_products(view(vectors), view(vectors)).cholesky().map(Cholesky::unpack);
    let inverse = factor.and_then(|factor| {
        let inverse = factor.solve_lower_triangular(&DMatrix::identity(BLOCK, BLOCK))?;
        (factor.norm() * inverse.norm() < WORST_CONDITION).then_some(inverse)
    });
    match inverse {
        Some(inverse) => set_each_column(out, view(&inverse), view(vectors)),
        None => *out = vectors.transpose().qr().q().transpose(),
    }
}
