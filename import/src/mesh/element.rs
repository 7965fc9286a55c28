//! The serendipity brick, and its stiffness and mass where only a part of it is solid.
//!
//! Within a cell, each coordinate runs from −1 to 1. Young's modulus and the density are one.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::Point;
use super::product::{product, view};

/// The degree of the displacement.
pub(super) const ORDER: usize = 3;

/// Powers of a coordinate in a product of two shape functions.
pub(super) const POWERS: usize = 2 * ORDER + 1;

/// The stiffness of a cell's empty part. It gives a place to nodes that the solid hardly moves.
const EMPTY_STIFFNESS: f64 = 1e-10;

/// The integral of every product of powers over a cell's solid part, over the cell's volume.
#[derive(Clone, Default)]
pub(super) struct Moments(Box<[[[f64; POWERS]; POWERS]; POWERS]>);

impl Moments {
    pub(super) fn full() -> Self {
        let mut moments = Self::default();
        moments.add(&[Self::of_stretch(0.0..1.0); 3]);
        moments
    }

    /// Those in one direction, of a stretch within a cell that runs from 0 to 1.
    pub(super) fn of_stretch(stretch: Range<f64>) -> [f64; POWERS] {
        let [from, to] = [stretch.start, stretch.end].map(|at| 2.0 * at - 1.0);
        std::array::from_fn(|power| {
            let next = power as i32 + 1;
            (to.powi(next) - from.powi(next)) / f64::from(2 * next)
        })
    }

    /// Adds a shape that is the product of one in each direction.
    pub(super) fn add(&mut self, [xs, ys, zs]: &[[f64; POWERS]; 3]) {
        for (plane, x) in self.0.iter_mut().zip(xs) {
            for (row, y) in plane.iter_mut().zip(ys) {
                row.iter_mut().zip(zs).for_each(|(sum, z)| *sum += x * y * z);
            }
        }
    }

    /// The part of the cell that is solid.
    pub(super) fn fill(&self) -> f64 {
        self.0[0][0][0]
    }
}

/// A factor, and a power of each coordinate.
type Term = (f64, [usize; 3]);

pub(super) struct Element {
    /// Each one's place in the cell, from 0 to [`ORDER`]: the corners, and evenly along the edges.
    pub nodes: Vec<[usize; 3]>,
    powers: Vec<[usize; 3]>,
    /// A column for each node: its shape function's factor on each of those.
    shapes: DMatrix<f64>,
    sides: Point,
    poisson_ratio: f64,
    empty_stiffness: DMatrix<f64>,
}

impl Element {
    pub(super) fn new(sides: Point, poisson_ratio: f64) -> Self {
        let size = ORDER + 1;
        let all = || (0..size.pow(3)).map(|it| [it % size, it / size % size, it / size / size]);
        let nodes: Vec<_> =
            all().filter(|node| node.iter().filter(|&at| at % ORDER != 0).count() <= 1).collect();
        let powers: Vec<_> =
            all().filter(|it| it.iter().filter(|&&power| power > 1).count() <= 1).collect();
        let values = DMatrix::from_fn(nodes.len(), nodes.len(), |node, term| {
            let place = Point::from(nodes[node].map(|at| 2.0 * at as f64 / ORDER as f64 - 1.0));
            value((1.0, powers[term]), place)
        });
        let shapes = values.try_inverse().expect("these powers span the serendipity space");
        let empty_stiffness = DMatrix::zeros(3 * nodes.len(), 3 * nodes.len());
        let mut element = Self { nodes, powers, shapes, sides, poisson_ratio, empty_stiffness };
        element.empty_stiffness = element.stiffness(&Moments::full()) * EMPTY_STIFFNESS;
        element
    }

    /// A power product, or its slope along an axis.
    fn term(&self, index: usize, slope: Option<usize>) -> Term {
        let mut powers = self.powers[index];
        let Some(axis) = slope else { return (1.0, powers) };
        let factor = powers[axis] as f64 * 2.0 / self.sides[axis];
        powers[axis] = powers[axis].saturating_sub(1);
        (factor, powers)
    }

    /// The shape functions at a place, or their slopes along an axis.
    pub(super) fn shapes_at(&self, place: Point, slope: Option<usize>) -> DVector<f64> {
        self.shapes
            .tr_mul(&DVector::from_fn(self.nodes.len(), |it, _| value(self.term(it, slope), place)))
    }

    /// The integral of each shape function times each other, or of their slopes.
    fn products(&self, moments: &Moments, slopes: [Option<usize>; 2]) -> DMatrix<f64> {
        let [rows, columns] = slopes.map(|slope| {
            (0..self.nodes.len()).map(|index| self.term(index, slope)).collect::<Vec<_>>()
        });
        let terms = DMatrix::from_fn(rows.len(), columns.len(), |row, column| {
            let ((a, p), (b, q)) = (rows[row], columns[column]);
            a * b * self.sides.product() * moments.0[p[0] + q[0]][p[1] + q[1]][p[2] + q[2]]
        });
        product(view(&self.shapes).transpose(), view(&product(view(&terms), view(&self.shapes))))
    }

    /// By nodes. It is the same for each direction of motion.
    pub(super) fn mass(&self, moments: &Moments) -> DMatrix<f64> {
        self.products(moments, [None; 2])
    }

    /// By nodes, and within a node by direction.
    pub(super) fn stiffness(&self, moments: &Moments) -> DMatrix<f64> {
        let shear = 0.5 / (1.0 + self.poisson_ratio);
        let lame = 2.0 * shear * self.poisson_ratio / (1.0 - 2.0 * self.poisson_ratio);
        let slopes =
            [0, 1, 2].map(|i| [0, 1, 2].map(|j| self.products(moments, [Some(i), Some(j)])));
        self.empty_stiffness.map_with_location(|row, column, empty| {
            let nodes = (row / 3, column / 3);
            let i = row % 3;
            let j = column % 3;
            let trace = if i == j { (0..3).map(|k| slopes[k][k][nodes]).sum() } else { 0.0 };
            empty + lame * slopes[i][j][nodes] + shear * (slopes[j][i][nodes] + trace)
        })
    }
}

fn value((factor, powers): Term, place: Point) -> f64 {
    factor * (0..3).map(|axis| place[axis].powi(powers[axis] as i32)).product::<f64>()
}
