//! The Cholesky factor L of a body's shifted stiffness, by nested dissection of its grid.
//!
//! The cells are halved until few are left. Each half is condensed onto the nodes that it shares with the rest, so
//! all work is on dense blocks. A library's sparse solver would do as well, but could be neither watched nor cancelled.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use faer::{Mat, MatMut};

use super::body::{Body, Brick};
use super::front::{Front, PANEL, Panel};

/// So many bricks are not halved again.
const FEW: usize = 4;

/// A set of bricks, as the rest of the body feels it.
struct Condensed {
    /// The nodes that it shares, each with the count of these bricks that it belongs to.
    nodes: Vec<(usize, u8)>,
    /// They have its last rows and columns. Only the lower triangle counts.
    stiffness: Mat<f64>,
    /// The nodes that it has eliminated, in that order.
    eliminated: Vec<usize>,
    front: Option<Front>,
}

pub(super) struct Factor(Front);

struct Dissection<'a, P> {
    body: &'a Body<'a>,
    shift: f64,
    /// Is told the bricks of each set that has been condensed.
    proceed: P,
}

impl<P: Fn(usize) -> Result<()> + Sync> Dissection<'_, P> {
    fn condense(&self, bricks: &mut [&Brick]) -> Result<Condensed> {
        let parts = if bricks.len() <= FEW {
            let alone = |brick: &&Brick| Condensed {
                nodes: brick.nodes.iter().map(|&node| (node, 1)).collect(),
                stiffness: self.body.shifted_stiffness(brick, self.shift),
                eliminated: Vec::new(),
                front: None,
            };
            bricks.iter().map(alone).collect()
        } else {
            let middle = halve(bricks);
            let (first, second) = bricks.split_at_mut(middle);
            let (first, second) = rayon::join(|| self.condense(first), || self.condense(second));
            vec![first?, second?]
        };
        let is_own = |&(node, count): &(usize, u8)| count == self.body.sharers[node];
        let (mut joined, halves) = join(parts, is_own);
        let own = 3 * joined.nodes.partition_point(is_own);
        let mut panels = Vec::new();
        for first in (0..own).step_by(PANEL) {
            panels.push(Panel::eliminate(
                joined.stiffness.get_mut(first.., first..),
                PANEL.min(own - first),
            )?);
            (self.proceed)(0)?;
        }
        (self.proceed)(bricks.len())?;
        joined.eliminated.extend(joined.nodes.drain(..own / 3).map(|(node, _)| node));
        joined.front = Some(Front {
            halves,
            panels,
            own,
            all: 3 * joined.eliminated.len(),
            places: Vec::new(),
        });
        Ok(joined)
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

/// The sum of the parts, with their own nodes first, and their fronts.
fn join(parts: Vec<Condensed>, is_own: impl Fn(&(usize, u8)) -> bool) -> (Condensed, Vec<Front>) {
    let mut counts = BTreeMap::new();
    for &(node, count) in parts.iter().flat_map(|part| &part.nodes) {
        *counts.entry(node).or_insert(0) += count;
    }
    let mut nodes: Vec<_> = counts.into_iter().collect();
    nodes.sort_by_key(|node| !is_own(node));
    let places: BTreeMap<_, _> =
        nodes.iter().enumerate().map(|(place, &(node, _))| (node, 3 * place)).collect();
    let mut stiffness = Mat::zeros(3 * nodes.len(), 3 * nodes.len());
    let (mut eliminated, mut fronts) = (Vec::new(), Vec::new());
    for part in parts {
        let to: Vec<_> =
            part.nodes.iter().flat_map(|(node, _)| places[node]..places[node] + 3).collect();
        let first = part.stiffness.ncols() - to.len();
        for (index, &column) in to.iter().enumerate() {
            let values = &part.stiffness.col_as_slice(first + index)[first + index..];
            for (&row, value) in to[index..].iter().zip(values) {
                stiffness[(row.max(column), row.min(column))] += value;
            }
        }
        eliminated.extend(part.eliminated);
        fronts.extend(part.front.map(|front| Front { places: to, ..front }));
    }
    (Condensed { nodes, stiffness, eliminated, front: None }, fronts)
}

impl Factor {
    /// Numbers the body's nodes anew, in the order of their elimination. `proceed` is told how far it has come, from 0 to 1.
    pub(super) fn new(
        body: &mut Body,
        shift: f64,
        proceed: impl Fn(f32) -> Result<()> + Sync,
    ) -> Result<Self> {
        let count = body.bricks.len() as f32;
        let done = AtomicUsize::new(0);
        // Each brick is in one set on every level.
        let all = count * ((count / FEW as f32).log2().max(0.0) + 2.0);
        let proceed = |bricks: usize| {
            proceed(((done.fetch_add(bricks, Ordering::Relaxed) + bricks) as f32 / all).min(1.0))
        };
        let whole = Dissection { body, shift, proceed }
            .condense(&mut body.bricks.iter().collect::<Vec<_>>())?;
        body.renumber(&whole.eliminated);
        Ok(Self(whole.front.unwrap_or_default()))
    }

    /// Multiplies each row by the inverse of L.
    pub(super) fn forward(&self, vectors: MatMut<f64>) {
        self.0.forward(vectors);
    }

    /// Multiplies each row by the inverse of L's transpose.
    pub(super) fn backward(&self, vectors: MatMut<f64>) {
        self.0.backward(vectors, &Mat::new());
    }
}
