//! A coarse copy of the surface for the editor to draw, by vertex clustering: Rossignac and Borrel, "Multi-resolution
//! 3D approximations for rendering complex scenes" (1993).

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use fracas_dsp::{Mesh, Vertex};

use super::sounding::Skin;
use super::surface::{Surface, area};
use super::{Point, Triangle};
use crate::{Progress, significant};

/// The grid is made for about so many vertices, and has at least and at most so many cells along each side.
const VERTICES: f64 = 420.0;
const CELLS: [f64; 2] = [2.0, 40.0];

/// The longest side, and the largest motion of each mode, are written as these whole numbers.
const POINT_SCALE: f64 = 500.0;
const MOTION_SCALE: f64 = 30.0;

type Cell = [i32; 3];

/// The corners that fall into each cell become one vertex, at their mean.
struct Clusters {
    cell_sides: Point,
    /// The sum of each cell's corners, and their count.
    sums: BTreeMap<Cell, (Point, f64)>,
    /// Each has its cells in order, since both sides of a face are drawn.
    faces: BTreeSet<[Cell; 3]>,
}

impl Clusters {
    fn of(surface: &Surface, vertices: f64, progress: &mut Progress) -> Result<Self> {
        let per_length = (vertices / area(&surface.triangles)).sqrt();
        let [least, most] = CELLS;
        let cell_sides =
            surface.extent.map(|side| side / (side * per_length).round().clamp(least, most));
        let mut clusters = Self { cell_sides, sums: BTreeMap::new(), faces: BTreeSet::new() };
        for triangles in surface.triangles.chunks(1000) {
            progress.report(1.0)?;
            triangles.iter().for_each(|triangle| clusters.add(*triangle));
        }
        Ok(clusters)
    }

    /// Halves a triangle until no side is longer than a cell.
    fn add(&mut self, mut triangle: Triangle) {
        let cells_along = |first: usize| {
            (triangle[(first + 1) % 3] - triangle[first]).component_div(&self.cell_sides).norm()
        };
        let longest =
            (0..3).max_by(|a, b| cells_along(*a).total_cmp(&cells_along(*b))).unwrap_or(0);
        if cells_along(longest) > 1.0 {
            triangle.rotate_left(longest);
            let [a, b, c] = triangle;
            self.add([a, (a + b) / 2.0, c]);
            return self.add([(a + b) / 2.0, b, c]);
        }
        let mut face = triangle.map(|corner| {
            let cell = corner.component_div(&self.cell_sides).map(|it| it.round() as i32).into();
            let (sum, count) = self.sums.entry(cell).or_insert((Point::zeros(), 0.0));
            *sum += corner;
            *count += 1.0;
            cell
        });
        face.sort_unstable();
        if face[0] != face[1] && face[1] != face[2] {
            self.faces.insert(face);
        }
    }
}

/// `spots` are the places that can be struck, from position 0 to 1.
pub(super) fn mesh(
    surface: &Surface,
    skin: &Skin,
    spots: &[Point],
    frequencies_hz: &[f64],
    progress: &mut Progress,
) -> Result<Mesh> {
    let mut wanted = VERTICES;
    let mut clusters = Clusters::of(surface, wanted, progress)?;
    while clusters.sums.len() > Mesh::MAX_VERTICES || clusters.faces.len() > Mesh::MAX_FACES {
        wanted /= 2.0;
        clusters = Clusters::of(surface, wanted, progress)?;
    }
    let cells: Vec<_> = clusters.sums.keys().collect();
    let index = |cell: Cell| cells.partition_point(|other| **other < cell) as u16;
    let points: Vec<_> = clusters.sums.values().map(|(sum, count)| sum / *count).collect();
    let motions: Vec<_> = points.iter().map(|point| skin.displacements_near(*point)).collect();
    let modes = motions.first().map_or(0, |first| first.len());
    let largest: Vec<_> = (0..modes)
        .map(|mode| motions.iter().map(|each| each[mode].norm()).fold(1e-300, f64::max))
        .collect();
    let whole = |vector: Point| vector.map(|it| it.round() as f32 + 0.0).into();
    let vertex = |(point, motions): (&Point, &&[Point])| {
        let distance = |spot: &usize| (spots[*spot] - point).norm().to_bits();
        let spot = (0..spots.len()).min_by_key(distance).unwrap_or(0);
        let scaled = |(motion, largest): (&Point, &f64)| whole(motion * MOTION_SCALE / *largest);
        Vertex {
            point: whole(point * POINT_SCALE),
            position: spot as f32 / (spots.len() - 1) as f32,
            motions: motions.iter().zip(&largest).map(scaled).collect(),
        }
    };
    Ok(Mesh {
        frequencies_hz: frequencies_hz[..modes]
            .iter()
            .map(|hz| significant(*hz, 6) as f32)
            .collect(),
        vertices: points.iter().zip(&motions).map(vertex).collect(),
        faces: clusters.faces.iter().map(|face| face.map(index)).collect(),
    })
}
