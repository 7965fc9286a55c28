//! A solid as finite elements that share their nodes.

use std::collections::BTreeMap;

use faer::Mat;
use nalgebra::DMatrix;
use rayon::prelude::*;

use super::element::{Element, Moments, ORDER};
use super::product::{set_product, view};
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
                mass: DMatrix::zeros(0, 0),
            }
        };
        let mut bricks: Vec<_> = solid.cells.iter().map(brick).collect();
        bricks.par_iter_mut().for_each(|brick| brick.mass = element.mass(brick.moments));
        Self { solid, element, bricks, sharers }
    }

    pub(super) fn unknowns(&self) -> usize {
        3 * self.sharers.len()
    }

    pub(super) fn brick(&self, cell: Cell) -> Option<&Brick<'a>> {
        self.bricks.get(self.bricks.binary_search_by_key(&cell, |brick| brick.cell).ok()?)
    }

    /// Gives these nodes the numbers from zero up.
    pub(super) fn renumber(&mut self, order: &[usize]) {
        let mut numbers = vec![0; order.len()];
        order.iter().enumerate().for_each(|(number, &node)| numbers[node] = number);
        self.bricks
            .iter_mut()
            .flat_map(|brick| &mut brick.nodes)
            .for_each(|node| *node = numbers[*node]);
        self.sharers = order.iter().map(|&node| self.sharers[node]).collect();
    }

    /// A brick's stiffness, plus `shift` times its mass.
    pub(super) fn shifted_stiffness(&self, brick: &Brick, shift: f64) -> Mat<f64> {
        let stiffness = self.element.stiffness(brick.moments);
        Mat::from_fn(stiffness.nrows(), stiffness.ncols(), |row, column| {
            stiffness[(row, column)]
                + if row % 3 == column % 3 {
                    shift * brick.mass[(row / 3, column / 3)]
                } else {
                    0.0
                }
        })
    }

    /// Overwrites `forces` with the mass times each row.
    pub(super) fn weigh(&self, motions: &DMatrix<f64>, forces: &mut DMatrix<f64>) {
        let height = 3 * motions.nrows();
        let nodes_each = self.sharers.len().div_ceil(rayon::current_num_threads());
        // Each thread has its own run of nodes, and takes every brick that touches one.
        forces.as_mut_slice().par_chunks_mut(nodes_each * height).enumerate().for_each(
            |(run, sums)| {
                let nodes = run * nodes_each..(run + 1) * nodes_each;
                let [mut moved, mut weighed] =
                    [(); 2].map(|()| Mat::zeros(height, self.element.nodes.len()));
                sums.fill(0.0);
                for brick in self
                    .bricks
                    .iter()
                    .filter(|brick| brick.nodes.iter().any(|node| nodes.contains(node)))
                {
                    for (column, own) in brick.motions(motions).enumerate() {
                        moved.col_as_slice_mut(column).copy_from_slice(own);
                    }
                    set_product(weighed.as_mut(), moved.as_ref(), view(&brick.mass));
                    for (column, node) in
                        brick.nodes.iter().enumerate().filter(|(_, node)| nodes.contains(node))
                    {
                        let sums = sums[(node - nodes.start) * height..].iter_mut();
                        sums.zip(weighed.col_as_slice(column))
                            .for_each(|(sum, force)| *sum += force);
                    }
                }
            },
        );
    }
}

impl Brick<'_> {
    /// From a row for each motion, those of each of its nodes: all along x, then along y, then along z.
    pub(super) fn motions<'a>(
        &'a self,
        motions: &'a DMatrix<f64>,
    ) -> impl Iterator<Item = &'a [f64]> {
        let height = 3 * motions.nrows();
        self.nodes.iter().map(move |node| &motions.as_slice()[node * height..][..height])
    }
}
