//! A mesh as people save it, mended into a closed surface whose faces agree on which side is out.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Result, ensure};

use super::{Point, Triangle};
use crate::{Progress, Remarks};

/// Vertices this near to each other, as a part of the longest side, are one.
pub(super) const TOUCHING: f64 = 1e-5;

/// Holes larger than this part of the area are openings: the mesh is a skin without thickness.
const SMALL_HOLES: f64 = 0.05;

pub(super) const NO_INSIDE: &str = "the mesh has no inside";

type Face = [usize; 3];

/// It fills a box from the origin whose longest side is one.
pub(super) struct Surface {
    pub triangles: Vec<Triangle>,
    pub extent: Point,
    /// The longest side, in the file's units.
    pub longest: f64,
}

/// Its length is the area.
pub(super) fn area_vector([a, b, c]: &Triangle) -> Point {
    (b - a).cross(&(c - a)) / 2.0
}

pub(super) fn area(triangles: &[Triangle]) -> f64 {
    triangles.iter().map(|triangle| area_vector(triangle).norm()).sum()
}

impl Surface {
    pub(super) fn new(
        triangles: &[Triangle],
        remarks: &mut Remarks,
        progress: &mut Progress,
    ) -> Result<Self> {
        let corners = || triangles.iter().flatten();
        let low = corners().fold(Point::repeat(f64::MAX), |low, corner| low.inf(corner));
        let sides = corners().fold(Point::zeros(), |sides, corner| sides.sup(&(corner - low)));
        let longest = sides.max();
        ensure!(sides.min() > TOUCHING * longest, "{NO_INSIDE}: it is flat. Give it a thickness");
        let (vertices, mut faces) = weld(corners().map(|corner| (corner - low) / longest));
        progress.report(0.01)?;
        let turned = orient(&mut faces);
        if turned > 0 {
            remarks.add(format!("Turned over {turned} faces."));
        }
        progress.report(0.02)?;
        let mut triangles: Vec<_> = faces.iter().map(|face| face.map(|it| vertices[it])).collect();
        let whole = area(&triangles);
        let mut open = 0.0;
        let mut holes = 0;
        for rim in rims(&faces) {
            let centre = rim.iter().map(|edge| vertices[edge[0]]).sum::<Point>() / rim.len() as f64;
            let cap = rim.iter().map(|&[from, to]| [vertices[to], vertices[from], centre]);
            let size = cap.clone().map(|each| area_vector(&each)).sum::<Point>().norm();
            // One missing face is a hole, however large.
            open += if rim.len() > 4 { size } else { 0.0 };
            holes += usize::from(size > TOUCHING * TOUCHING);
            triangles.extend(cap);
        }
        ensure!(
            open <= SMALL_HOLES * whole,
            "{NO_INSIDE}: it is an open surface, whose openings are {:.0} % of its area. Give its walls a thickness",
            100.0 * open / whole
        );
        if holes > 0 {
            remarks.add(format!("Closed {holes} {}.", if holes == 1 { "hole" } else { "holes" }));
        }
        Ok(Self { triangles, extent: sides / longest, longest })
    }
}

/// Joins the corners that touch, three for each face. Leaves out faces that collapse, or are there already.
fn weld(corners: impl Iterator<Item = Point>) -> (Vec<Point>, Vec<Face>) {
    let mut vertices = Vec::new();
    let mut boxes = HashMap::new();
    let vertex = |corner: Point| {
        let place = corner / TOUCHING;
        // Its own box, and those across the nearest of its walls.
        let near = |which: usize| -> [i32; 3] {
            std::array::from_fn(|axis| {
                let across = if place[axis].fract() < 0.5 { -1 } else { 1 };
                place[axis] as i32 + across * ((which >> axis) & 1) as i32
            })
        };
        (0..8).find_map(|which| boxes.get(&near(which)).copied()).unwrap_or_else(|| {
            vertices.push(corner);
            *boxes.entry(near(0)).or_insert(vertices.len() - 1)
        })
    };
    let indices = corners.map(vertex).collect::<Vec<_>>();
    let mut seen = HashSet::new();
    let is_new = |face: &Face| {
        let mut sorted = *face;
        sorted.sort_unstable();
        sorted[0] != sorted[1] && sorted[1] != sorted[2] && seen.insert(sorted)
    };
    (vertices, indices.as_chunks().0.iter().copied().filter(is_new).collect())
}

/// Every edge with its lower vertex first, its face, and whether the face runs along it that way; sorted.
fn edges(faces: &[Face]) -> Vec<([usize; 2], usize, bool)> {
    let own = |(face, &[a, b, c]): (usize, &Face)| {
        [(a, b), (b, c), (c, a)].map(|(from, to)| ([from.min(to), from.max(to)], face, from < to))
    };
    let mut edges: Vec<_> = faces.iter().enumerate().flat_map(own).collect();
    edges.sort_unstable();
    edges
}

/// Makes neighbours agree, each connected piece going by most of its faces. Returns how many were turned.
fn orient(faces: &mut [Face]) -> usize {
    let mut neighbours = vec![Vec::new(); faces.len()];
    for shared in edges(faces).chunk_by(|a, b| a.0 == b.0) {
        if let &[(_, first, first_way), (_, second, second_way)] = shared {
            neighbours[first].push((second, first_way == second_way));
            neighbours[second].push((first, first_way == second_way));
        }
    }
    let mut is_seen = vec![false; faces.len()];
    let mut turned = 0;
    for start in 0..faces.len() {
        if std::mem::replace(&mut is_seen[start], true) {
            continue;
        }
        // Each face, and whether it disagrees with the first.
        let mut piece = vec![(start, false)];
        let mut done = 0;
        while let Some(&(face, differs)) = piece.get(done) {
            for &(next, disagrees) in &neighbours[face] {
                if !std::mem::replace(&mut is_seen[next], true) {
                    piece.push((next, differs != disagrees));
                }
            }
            done += 1;
        }
        let minority = 2 * piece.iter().filter(|(_, differs)| *differs).count() <= piece.len();
        for (face, _) in piece.into_iter().filter(|(_, differs)| *differs == minority) {
            faces[face].reverse();
            turned += 1;
        }
    }
    turned
}

/// The edges that no face runs back along, in connected sets.
fn rims(faces: &[Face]) -> Vec<Vec<[usize; 2]>> {
    let mut from: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for shared in edges(faces).chunk_by(|a, b| a.0 == b.0) {
        let [low, high] = shared[0].0;
        let along = shared.iter().filter(|edge| edge.2).count();
        let back = shared.len() - along;
        for _ in 0..along.abs_diff(back) {
            let [start, end] = if along > back { [low, high] } else { [high, low] };
            from.entry(start).or_default().push(end);
        }
    }
    let mut rims = Vec::new();
    while let Some(&first) = from.keys().next() {
        let mut rim = Vec::new();
        let mut starts = vec![first];
        while let Some(start) = starts.pop() {
            for end in from.remove(&start).unwrap_or_default() {
                rim.push([start, end]);
                starts.push(end);
            }
        }
        rims.push(rim);
    }
    rims
}
