//! Where lines along an axis are inside a surface: wherever its winding number is not zero.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::surface::TOUCHING;
use super::{Point, Triangle};

/// A mesh of long slivers across the whole grid would otherwise fill the memory.
const MOST_ENTRIES: usize = 30_000_000;

/// The two axes across this one.
pub(super) fn across(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

/// The triangles, sorted into the columns of cells along one axis. Their unit is the cell.
pub(super) struct Columns<'a> {
    triangles: &'a [Triangle],
    axis: usize,
    width: usize,
    lists: Vec<Vec<u32>>,
}

impl<'a> Columns<'a> {
    pub(super) fn new(triangles: &'a [Triangle], axis: usize, counts: [usize; 3]) -> Result<Self> {
        let [width, height] = across(axis).map(|other| counts[other]);
        let mut lists = vec![Vec::new(); width * height];
        let mut entries = 0;
        for (index, [a, b, c]) in (0..).zip(triangles) {
            let low = a.inf(b).inf(c);
            let high = a.sup(b).sup(c);
            let [us, vs] =
                across(axis).map(|it| low[it] as usize..(high[it] as usize + 1).min(counts[it]));
            entries += us.len() * vs.len();
            ensure!(entries <= MOST_ENTRIES, "the mesh has too many long, thin faces; simplify it");
            vs.for_each(|v| us.clone().for_each(|u| lists[v * width + u].push(index)));
        }
        Ok(Self { triangles, axis, width, lists })
    }

    /// The columns that hold any.
    pub(super) fn used(&self) -> impl Iterator<Item = [usize; 2]> {
        let used = (0..self.lists.len()).filter(|&index| !self.lists[index].is_empty());
        used.map(|index| [index % self.width, index / self.width])
    }

    /// The stretches that are inside, of the line through a place across the axis.
    pub(super) fn inside(&self, place: [f64; 2]) -> Vec<Range<f64>> {
        let list = &self.lists[place[1] as usize * self.width + place[0] as usize];
        let crossing = |&index: &u32| self.crossing(&self.triangles[index as usize], place);
        let mut crossings: Vec<_> = list.iter().filter_map(crossing).collect();
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut stretches = Vec::new();
        let mut winding = 0;
        let mut start = 0.0;
        for (depth, sign) in crossings {
            if winding == 0 {
                start = depth;
            }
            winding += sign;
            if winding == 0 && depth - start > 10.0 * TOUCHING {
                stretches.push(start..depth);
            }
        }
        stretches
    }

    /// Where the line passes through a triangle, and from which side.
    fn crossing(&self, [a, b, c]: &Triangle, [u, v]: [f64; 2]) -> Option<(f64, i32)> {
        let [x, y] = across(self.axis);
        // Two faces get exactly opposite values for the edge between them, so no line slips through.
        let side = |p: &Point, q: &Point| (p[x] - u) * (q[y] - v) - (p[y] - v) * (q[x] - u);
        let weights = Point::new(side(b, c), side(c, a), side(a, b));
        let sign = if weights.min() > 0.0 {
            1
        } else if weights.max() < 0.0 {
            -1
        } else {
            return None;
        };
        let depths = Point::new(a[self.axis], b[self.axis], c[self.axis]);
        Some((weights.dot(&depths) / weights.sum(), sign))
    }
}
