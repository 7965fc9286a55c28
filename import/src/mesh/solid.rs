//! A surface's inside on a regular grid: which cells it touches, and its moments in each.
//!
//! A cell is integrated along rays, exactly in depth, and in the direction that crosses its walls most squarely.
//! So a wall keeps its true thickness, however much thinner than a cell it is.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::element::{Moments, POWERS};
use super::rays::{Columns, across};
use super::surface::{NO_INSIDE, Surface};
use super::{Point, Triangle};

/// Rays through a column. They lie on a Fibonacci lattice, so no two share a coordinate.
const RAYS: usize = 233;
const LATTICE_STEP: usize = 144;

/// A cell that holds less of the solid than this is left out.
const LEAST_FILL: f64 = 1e-4;

pub(super) type Cell = [usize; 3];

/// A part of a column's cross-section, from 0 to 1 in both directions.
type Window = [Range<f64>; 2];

pub(super) struct Solid {
    /// A cell's sides. The grid fits the surface's box exactly.
    pub sides: Point,
    pub cells: BTreeMap<Cell, Moments>,
}

/// What the rays along one axis have found in a cell.
struct Tally {
    axis: usize,
    crossings: usize,
    hits: usize,
    /// Around the rays that hit.
    window: Window,
    moments: Moments,
}

impl Solid {
    /// With `resolution` cells along the longest side. `proceed` is told the count of cells so far, and may stop it.
    pub(super) fn new(
        surface: &Surface,
        resolution: usize,
        mut proceed: impl FnMut(usize) -> Result<()>,
    ) -> Result<Self> {
        let counts = surface.extent.map(|side| (side * resolution as f64).round().max(1.0));
        let sides = surface.extent.component_div(&counts);
        let in_cells = |triangle: &Triangle| triangle.map(|corner| corner.component_div(&sides));
        let triangles: Vec<_> = surface.triangles.iter().map(in_cells).collect();
        let counts: Cell = counts.map(|count| count as usize).into();
        let columns = (0..3).map(|axis| Columns::new(&triangles, axis, counts));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let mut best: BTreeMap<Cell, Tally> = BTreeMap::new();
        for (axis, columns) in columns.iter().enumerate() {
            for column in columns.used() {
                for (cell, tally) in
                    cast(columns, axis, column, &[0.0..1.0, 0.0..1.0], 0..counts[axis])
                {
                    if best.get(&cell).is_none_or(|old| tally.crossings > old.crossings) {
                        best.insert(cell, tally);
                    }
                }
                proceed(best.len())?;
            }
        }
        let mut cells = BTreeMap::new();
        for (cell, tally) in best {
            let moments = closely(cell, tally, &columns);
            if moments.fill() >= LEAST_FILL {
                cells.insert(
                    cell,
                    if moments.fill() > 1.0 - LEAST_FILL { Moments::full() } else { moments },
                );
            }
            proceed(cells.len())?;
        }
        ensure!(!cells.is_empty(), "{NO_INSIDE}: its faces enclose nothing. Give it a thickness");
        Ok(Self { sides, cells })
    }

    pub(super) fn volume(&self) -> f64 {
        self.cells.values().map(Moments::fill).sum::<f64>() * self.sides.product()
    }

    /// Keeps the heaviest piece whose cells are joined by their faces.
    pub(super) fn keep_largest_piece(&mut self) {
        let mut pieces = Vec::new();
        while let Some(first) = self.cells.pop_first() {
            let mut piece = vec![first];
            let mut done = 0;
            while let Some(&(cell, _)) = piece.get(done) {
                for (axis, step) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                    let mut next = cell;
                    next[axis] = next[axis].wrapping_add_signed(step);
                    piece.extend(self.cells.remove_entry(&next));
                }
                done += 1;
            }
            pieces.push(piece);
        }
        let fill = |piece: &Vec<(Cell, Moments)>| {
            piece.iter().map(|(_, it)| it.fill()).sum::<f64>().to_bits()
        };
        self.cells = pieces.into_iter().max_by_key(fill).into_iter().flatten().collect();
    }

    /// The cell that holds a point of the surface, and its place there from −1 to 1.
    pub(super) fn locate(&self, point: Point, normal: Point) -> Option<(Cell, Point)> {
        let place = point.component_div(&self.sides);
        let cells =
            [-1e-3, 1e-3].map(|step| Cell::from((place + normal * step).map(|it| it as usize)));
        let cell = cells.into_iter().find(|cell| self.cells.contains_key(cell))?;
        Some((cell, Point::from_fn(|axis, _| 2.0 * (place[axis] - cell[axis] as f64) - 1.0)))
    }
}

/// A sliver that few rays hit would have mass and no stiffness, so they are cast again, closer around it.
fn closely(cell: Cell, mut tally: Tally, columns: &[Columns]) -> Moments {
    let axis = tally.axis;
    for _ in 0..3 {
        if tally.hits >= RAYS / 3 {
            break;
        }
        let column = across(axis).map(|other| cell[other]);
        let again = cast(&columns[axis], axis, column, &tally.window, cell[axis]..cell[axis] + 1);
        tally = again.into_values().next().unwrap_or(tally);
    }
    tally.moments
}

/// The cells of a column, at some `depths`, that the rays through a window find anything in.
fn cast(
    columns: &Columns,
    axis: usize,
    column: [usize; 2],
    window: &Window,
    depths: Range<usize>,
) -> BTreeMap<Cell, Tally> {
    let sizes = window.clone().map(|range| range.end - range.start);
    let margins = sizes.map(|size| 1.5 * size / (RAYS as f64).sqrt());
    let mut tallies = BTreeMap::new();
    let weight = sizes[0] * sizes[1] / RAYS as f64;
    for ray in 0..RAYS {
        // The offsets keep a ray off the edges of any mesh with round numbers.
        let steps = [ray as f64 + 0.500_314, (ray * LATTICE_STEP % RAYS) as f64 + 0.499_729];
        let place = [0, 1].map(|it| window[it].start + sizes[it] * steps[it] / RAYS as f64);
        for Range { start, end } in columns.inside([0, 1].map(|it| column[it] as f64 + place[it])) {
            for depth in depths.start.max(start as usize)..depths.end.min(end.ceil() as usize) {
                let [from, to] = [start, end].map(|at| (at - depth as f64).clamp(0.0, 1.0));
                let mut cell = [depth; 3];
                across(axis).into_iter().zip(column).for_each(|(other, index)| cell[other] = index);
                let tally = tallies.entry(cell).or_insert_with(|| Tally {
                    axis,
                    crossings: 0,
                    hits: 0,
                    window: place.map(|at| at..at),
                    moments: Moments::default(),
                });
                tally.hits += 1;
                tally.crossings +=
                    usize::from(from > LEAST_FILL) + usize::from(to < 1.0 - LEAST_FILL);
                for ((range, at), margin) in tally.window.iter_mut().zip(place).zip(margins) {
                    *range =
                        range.start.min(at - margin).max(0.0)..range.end.max(at + margin).min(1.0);
                }
                let mut factors = [Moments::of_stretch(from..to).map(|it| it * weight); 3];
                for (other, at) in across(axis).into_iter().zip(place) {
                    factors[other] = std::array::from_fn::<_, POWERS, _>(|power| {
                        (2.0 * at - 1.0).powi(power as i32)
                    });
                }
                tally.moments.add(&factors);
            }
        }
    }
    tallies
}
