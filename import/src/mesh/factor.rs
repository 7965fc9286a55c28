//! The Cholesky factor L of a body's shifted stiffness, by nested dissection of its grid.
//!
//! The cells are halved until few are left. Each half is condensed onto the nodes that it shares with the rest, so
//! all work is on dense blocks. A library's sparse solver would do as well, but could be neither watched nor cancelled.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use nalgebra::{DMatrix, DMatrixView, Dyn};

use super::body::{Body, Brick};

/// Unknowns that are eliminated at once.
const PANEL: usize = 96;

/// So many bricks are not halved again.
const FEW: usize = 4;

/// The transpose, without a copy. The library's own product with a transpose is many times slower.
pub(super) fn transposed(
    matrix: &DMatrix<f64>,
    rows: std::ops::Range<usize>,
) -> DMatrixView<'_, f64, Dyn, Dyn> {
    let data = &matrix.as_slice()[rows.start..];
    DMatrixView::from_slice_with_strides_generic(
        data,
        Dyn(matrix.ncols()),
        Dyn(rows.len()),
        Dyn(matrix.nrows()),
        Dyn(1),
    )
}

/// Some columns of L.
struct Panel {
    /// The inverse of their block on the diagonal, and what lies below it.
    inverse: DMatrix<f64>,
    below: DMatrix<f64>,
}

/// The unknowns that a set of bricks has to itself, followed by those that it shares.
struct Front {
    unknowns: Vec<usize>,
    panels: Vec<Panel>,
}

/// A set of bricks, as the rest of the body feels it.
struct Condensed {
    /// Each with the count of these bricks that it belongs to.
    nodes: Vec<(usize, u8)>,
    /// Only the lower triangle counts.
    stiffness: DMatrix<f64>,
}

pub(super) struct Factor(Vec<Front>);

struct Dissection<'a, P> {
    body: &'a Body<'a>,
    shift: f64,
    fronts: Vec<Front>,
    /// Is told the bricks of each set that has been condensed.
    proceed: P,
}

impl<P: FnMut(usize) -> Result<()>> Dissection<'_, P> {
    fn condense(&mut self, bricks: &mut [&Brick]) -> Result<Condensed> {
        let parts = if bricks.len() <= FEW {
            let alone = |brick: &&Brick| Condensed {
                nodes: brick.nodes.iter().map(|&node| (node, 1)).collect(),
                stiffness: self.body.shifted_stiffness(brick, self.shift),
            };
            bricks.iter().map(alone).collect()
        } else {
            let middle = halve(bricks);
            let (first, second) = bricks.split_at_mut(middle);
            vec![self.condense(first)?, self.condense(second)?]
        };
        let is_own = |&(node, count): &(usize, u8)| count == self.body.sharers[node];
        let Condensed { mut nodes, mut stiffness } = join(parts, is_own);
        let own = nodes.partition_point(is_own);
        let mut panels = Vec::new();
        for first in (0..3 * own).step_by(PANEL) {
            panels.push(eliminate(&mut stiffness, first, PANEL.min(3 * own - first))?);
            (self.proceed)(0)?;
        }
        let unknowns = nodes.iter().flat_map(|(node, _)| 3 * node..3 * node + 3).collect();
        self.fronts.push(Front { unknowns, panels });
        (self.proceed)(bricks.len())?;
        Ok(Condensed {
            nodes: nodes.split_off(own),
            stiffness: stiffness.view_range(3 * own.., 3 * own..).into_owned(),
        })
    }
}

/// Sorts the bricks across the plane that cuts the fewest for what it parts. Returns how many lie before it.
fn halve(bricks: &mut [&Brick]) -> usize {
    let mut best = (f64::MAX, 0, 1);
    for axis in 0..3 {
        bricks.sort_by_key(|brick| brick.cell[axis]);
        let layers: Vec<_> =
            bricks.chunk_by(|a, b| a.cell[axis] == b.cell[axis]).map(<[_]>::len).collect();
        let mut before = 0;
        for pair in layers.windows(2) {
            before += pair[0];
            let cost = (pair[0] + pair[1]) as f64 / (before * (bricks.len() - before)) as f64;
            if cost < best.0 {
                best = (cost, axis, before);
            }
        }
    }
    bricks.sort_by_key(|brick| brick.cell[best.1]);
    best.2
}

/// The sum of the parts, with their own nodes first.
fn join(parts: Vec<Condensed>, is_own: impl Fn(&(usize, u8)) -> bool) -> Condensed {
    let mut counts = BTreeMap::new();
    for &(node, count) in parts.iter().flat_map(|part| &part.nodes) {
        *counts.entry(node).or_insert(0) += count;
    }
    let mut nodes: Vec<_> = counts.into_iter().collect();
    nodes.sort_by_key(|node| !is_own(node));
    let places: BTreeMap<_, _> =
        nodes.iter().enumerate().map(|(place, &(node, _))| (node, 3 * place)).collect();
    let mut stiffness = DMatrix::zeros(3 * nodes.len(), 3 * nodes.len());
    for part in parts {
        let to: Vec<_> =
            part.nodes.iter().flat_map(|(node, _)| places[node]..places[node] + 3).collect();
        for (index, &column) in to.iter().enumerate() {
            for (&row, value) in
                to[index..].iter().zip(&part.stiffness.as_slice()[index * to.len() + index..])
            {
                stiffness[(row.max(column), row.min(column))] += value;
            }
        }
    }
    Condensed { nodes, stiffness }
}

/// Eliminates `count` unknowns from `first` on.
fn eliminate(matrix: &mut DMatrix<f64>, first: usize, count: usize) -> Result<Panel> {
    let end = first + count;
    let size = matrix.nrows();
    let diagonal = matrix.view_range(first..end, first..end).into_owned().cholesky();
    let inverse = diagonal
        .and_then(|it| it.unpack().solve_lower_triangular(&DMatrix::identity(count, count)))
        .context("the mesh is too slender to be computed; try another resolution")?;
    let below = matrix.view_range(end.., first..end) * inverse.transpose();
    for from in (0..size - end).step_by(2 * PANEL) {
        let to = (from + 2 * PANEL).min(size - end);
        let mut block = matrix.view_range_mut(end + from.., end + from..end + to);
        block.gemm(-1.0, &below.rows_range(from..), &below.rows_range(from..to).transpose(), 1.0);
    }
    Ok(Panel { inverse, below })
}

impl Factor {
    /// `proceed` is told how far it has come, from 0 to 1.
    pub(super) fn new(
        body: &Body,
        shift: f64,
        mut proceed: impl FnMut(f32) -> Result<()>,
    ) -> Result<Self> {
        let count = body.bricks.len() as f32;
        let mut done = 0.0;
        // Each brick is in one set on every level.
        let all = count * ((count / FEW as f32).log2().max(0.0) + 2.0);
        let proceed = |bricks: usize| {
            done += bricks as f32;
            proceed((done / all).min(1.0))
        };
        let mut dissection = Dissection { body, shift, fronts: Vec::new(), proceed };
        dissection.condense(&mut body.bricks.iter().collect::<Vec<_>>())?;
        Ok(Self(dissection.fronts))
    }

    /// Multiplies each row by the inverse of L.
    pub(super) fn forward(&self, vectors: &mut DMatrix<f64>) {
        for front in &self.0 {
            front.change(vectors, |values| {
                for Panel { inverse, below } in &front.panels {
                    let end = values.ncols() - below.nrows();
                    let (mut own, mut rest) =
                        values.columns_range_pair_mut(end - inverse.nrows()..end, end..);
                    own.copy_from(&(&own * inverse.transpose()));
                    if !below.is_empty() {
                        rest.gemm(-1.0, &own, &transposed(below, 0..below.nrows()), 1.0);
                    }
                }
            });
        }
    }

    /// Multiplies each row by the inverse of L's transpose.
    pub(super) fn backward(&self, vectors: &mut DMatrix<f64>) {
        for front in self.0.iter().rev() {
            front.change(vectors, |values| {
                for Panel { inverse, below } in front.panels.iter().rev() {
                    let end = values.ncols() - below.nrows();
                    let (mut own, rest) =
                        values.columns_range_pair_mut(end - inverse.nrows()..end, end..);
                    own.gemm(-1.0, &rest, below, 1.0);
                    own.copy_from(&(&own * inverse));
                }
            });
        }
    }
}

impl Front {
    /// Lets `change` work on its unknowns side by side.
    fn change(&self, vectors: &mut DMatrix<f64>, change: impl FnOnce(&mut DMatrix<f64>)) {
        let mut values = vectors.select_columns(&self.unknowns);
        change(&mut values);
        for (&unknown, column) in self.unknowns.iter().zip(values.column_iter()) {
            vectors.set_column(unknown, &column);
        }
    }
}
