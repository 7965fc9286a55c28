//! A solid as finite elements that share their nodes.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::element::{Element, Moments, ORDER};
use super::solid::{Cell, Solid};

pub(super) struct Brick<'a> {
    pub cell: Cell,
    /// In the element's order. Node n moves in unknowns 3n to 3n + 2.
    pub nodes: Vec<usize>,
    moments: &'a Moments,
    mass: DMatrix<f64>,
}

pub(super) struct Body<'a> {
    pub solid: &'a Solid,
    pub element: Element,
    /// In the order of their cells.
    pub bricks: Vec<Brick<'a>>,
    /// For each node, the bricks that share it.
    pub sharers: Vec<u8>,
}

impl<'a> Body<'a> {
    pub(super) fn new(solid: &'a Solid, poisson_ratio: f64) -> Self {
        let element = Element::new(solid.sides, poisson_ratio);
        let mut numbers = BTreeMap::new();
        let mut sharers = Vec::new();
        let brick = |(&cell, moments): (&Cell, &'a Moments)| {
            let number = |node: &[usize; 3]| {
                let place = [0, 1, 2].map(|axis| ORDER * cell[axis] + node[axis]);
                let number = *numbers.entry(place).or_insert(sharers.len());
                sharers.resize(numbers.len(), 0);
                sharers[number] += 1;
                number
            };
            Brick {
                cell,
                nodes: element.nodes.iter().map(number).collect(),
                moments,
                mass: element.mass(moments),
            }
        };
        let bricks = solid.cells.iter().map(brick).collect();
        Self { solid, element, bricks, sharers }
    }

    pub(super) fn unknowns(&self) -> usize {
        3 * self.sharers.len()
    }

    pub(super) fn brick(&self, cell: Cell) -> Option<&Brick<'a>> {
        self.bricks.get(self.bricks.binary_search_by_key(&cell, |brick| brick.cell).ok()?)
    }

    /// A brick's stiffness, plus `shift` times its mass.
    pub(super) fn shifted_stiffness(&self, brick: &Brick, shift: f64) -> DMatrix<f64> {
        self.element.stiffness(brick.moments)
            + brick.mass.kronecker(&DMatrix::from_diagonal_element(3, 3, shift))
    }

    /// The mass times each row.
    pub(super) fn weigh(&self, motions: &DMatrix<f64>) -> DMatrix<f64> {
        let mut forces = DMatrix::zeros(motions.nrows(), motions.ncols());
        let height = 3 * motions.nrows();
        for brick in &self.bricks {
            for (&node, own) in brick
                .nodes
                .iter()
                .zip((brick.motions(motions) * &brick.mass).as_slice().chunks(height))
            {
                let sums = &mut forces.as_mut_slice()[node * height..];
                sums.iter_mut().zip(own).for_each(|(sum, force)| *sum += force);
            }
        }
        forces
    }
}

impl Brick<'_> {
    /// From a row for each motion, a column for each of its nodes: all motions along x, then along y, then along z.
    pub(super) fn motions(&self, motions: &DMatrix<f64>) -> DMatrix<f64> {
        let height = 3 * motions.nrows();
        let own: Vec<_> =
            self.nodes.iter().map(|node| &motions.as_slice()[node * height..][..height]).collect();
        DMatrix::from_vec(height, own.len(), own.concat())
    }
}
