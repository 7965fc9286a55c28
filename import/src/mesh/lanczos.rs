//! A body's lowest modes, by block Lanczos on L⁻¹·M·L⁻ᵀ, whose largest eigenvalues are 1/(ω² + shift).

use anyhow::Result;
use nalgebra::DMatrix;

use super::body::Body;
use super::factor::{Factor, transposed};
use crate::Progress;

/// Vectors that go through the factor at once. It is also the most modes that can share a frequency.
const BLOCK: usize = 16;

/// Vectors in all. Up to half of them become modes.
const VECTORS: usize = 24 * BLOCK;

/// A mode counts once its residual is this small. The error of its frequency goes with the square.
const CONVERGED: f64 = 1e-2;

/// A free body moves in six ways without ringing.
const RIGID: usize = 6;

pub(super) struct Vibrations {
    /// Rising, in radians over the time in which sound in a rod passes the unit of length.
    pub frequencies: Vec<f64>,
    /// A row for each, with a modal mass of one.
    pub motions: DMatrix<f64>,
}

/// `shift` is about the square of the lowest frequency.
pub(super) fn lowest(body: &Body, shift: f64, progress: &mut Progress) -> Result<Vibrations> {
    let factor = Factor::new(body, shift, |done| progress.report(0.15 + 0.3 * done))?;
    let apply = |mut vectors: DMatrix<f64>| {
        factor.backward(&mut vectors);
        let mut vectors = body.weigh(&vectors);
        factor.forward(&mut vectors);
        vectors
    };
    let count = VECTORS.min(body.unknowns() / 2 / BLOCK * BLOCK);
    let mut basis = DMatrix::zeros(count, body.unknowns());
    let mut projected = DMatrix::zeros(count, count);
    let mut next = apply(DMatrix::from_fn(BLOCK, body.unknowns(), |row, column| {
        scramble(column * BLOCK + row)
    }));
    for end in (BLOCK..=count).step_by(BLOCK) {
        let first = end - BLOCK;
        let block = orthonormal(next);
        basis.rows_range_mut(first..end).copy_from(&block);
        next = apply(block);
        // Only the last two blocks have a part in it, but for rounding.
        for rows in [first.saturating_sub(BLOCK)..end, 0..end] {
            let parts = &next * transposed(&basis, rows.clone());
            next.gemm(-1.0, &parts, &basis.rows_range(rows.clone()), 1.0);
            let mut known = projected.view_range_mut(first..end, rows);
            known += parts;
        }
        progress.report(0.45 + 0.45 * end as f32 / count as f32)?;
    }
    let eigen = projected.symmetric_eigen();
    let leak = &next * next.transpose();
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let has_converged = |&index: &usize| {
        let tail = eigen.eigenvectors.view_range(count - BLOCK.., index);
        tail.dot(&(&leak * tail)).sqrt() <= CONVERGED * eigen.eigenvalues[index]
    };
    let square = |index: usize| eigen.eigenvalues[index].recip() - shift;
    let found = order.into_iter().take_while(has_converged).skip(RIGID);
    let found: Vec<_> = found.filter(|&index| square(index) > 1e-7 * shift).collect();
    let weights = DMatrix::from_fn(found.len(), count, |mode, vector| {
        eigen.eigenvectors[(vector, found[mode])] / eigen.eigenvalues[found[mode]].sqrt()
    });
    let mut motions = weights * basis;
    factor.backward(&mut motions);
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

/// Orthonormal rows that span the same space.
fn orthonormal(vectors: DMatrix<f64>) -> DMatrix<f64> {
    vectors.transpose().qr().q().transpose()
}
