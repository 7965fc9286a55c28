//! How loud each mode is: how far a strike moves it, and how well it then moves the air.

use std::f64::consts::TAU;

use anyhow::Result;
use nalgebra::{Complex, DMatrix, DVector};

use super::Point;
use super::body::Body;
use super::surface::{Surface, area, area_vector};
use crate::Progress;

/// Points on the surface, each for an equal part of its area, and directions into the far field.
const POINTS: usize = 6000;
const DIRECTIONS: usize = 24;

/// Places that can be struck.
pub(super) const SPOTS: usize = 9;

/// The motion of so many of the lowest modes is kept for drawing.
const DRAWN_MODES: usize = 8;

/// Steps that spread a sequence evenly over one dimension, and over two.
const GOLDEN: f64 = 0.618_033_988_749_895;
const PLASTIC: [f64; 2] = [0.754_877_666_246_693, 0.569_840_290_998_053];

/// The modes on the surface.
pub(super) struct Skin {
    /// Each with its normal.
    points: Vec<(Point, Point)>,
    /// A column for each point: how far each mode moves it along the normal.
    motions: DMatrix<f64>,
    /// For each point, where each of the lowest modes takes it.
    displacements: Vec<Vec<Point>>,
    /// The root mean square of each mode's wavenumber along the surface.
    wavenumbers: DVector<f64>,
}

impl Skin {
    /// `motions` has a row for each mode.
    pub(super) fn new(surface: &Surface, body: &Body, motions: &DMatrix<f64>) -> Self {
        let count = motions.nrows();
        let mut points = Vec::new();
        let mut moves = Vec::new();
        let mut displacements = Vec::new();
        let mut slopes = DVector::zeros(count);
        for (point, normal) in spread(surface) {
            let located = body.solid.locate(point, normal);
            let Some((brick, place)) =
                located.and_then(|(cell, place)| Some((body.brick(cell)?, place)))
            else {
                continue;
            };
            let nodes = brick.motions(motions);
            let vectors = |slope| {
                DMatrix::from_vec(
                    count,
                    3,
                    (&nodes * body.element.shapes_at(place, slope)).data.into(),
                )
            };
            let outwards = |slope| vectors(slope) * normal;
            let gradients = DMatrix::from_columns(&[0, 1, 2].map(|axis| outwards(Some(axis))));
            slopes +=
                gradients.map(|it| it * it).column_sum() - (gradients * normal).map(|it| it * it);
            let own = vectors(None);
            let drawn = own.row_iter().take(DRAWN_MODES);
            displacements.push(drawn.map(|row| Point::new(row[0], row[1], row[2])).collect());
            moves.extend((own * normal).iter());
            points.push((point, normal));
        }
        let motions = DMatrix::from_vec(count, points.len(), moves);
        let powers = motions.map(|it: f64| it * it).column_sum();
        let wavenumbers =
            slopes.zip_map(&powers, |slope: f64, power| (slope / power).max(0.0).sqrt());
        Self { points, motions, displacements, wavenumbers }
    }

    /// Where each of the lowest modes takes the nearest point of the surface.
    pub(super) fn displacements_near(&self, point: Point) -> &[Point] {
        let distance = |index: &usize| (self.points[*index].0 - point).norm_squared().to_bits();
        let nearest = (0..self.points.len()).min_by_key(distance);
        nearest.map_or(&[], |index| &self.displacements[index])
    }

    /// The mean pressure that each mode makes far away, for a velocity of one. `in_air` are their wavenumbers there.
    ///
    /// It is Kirchhoff's integral, with the pressure on the surface taken to be that on a plane that ripples as the
    /// mode does. So opposite motions cancel where they lie closer than a wavelength, and the body casts no shadow.
    pub(super) fn radiation(&self, in_air: &[f64], progress: &mut Progress) -> Result<Vec<f64>> {
        let weight = |(mode, &k): (usize, &f64)| {
            progress.report(0.92 + 0.08 * mode as f32 / in_air.len() as f32)?;
            // The body's size sets the least wavenumber that its surface can have.
            let impedance = Complex::new(k, 0.0) / Complex::new(k, self.wavenumbers[mode].max(2.0));
            let power = |direction: Point| {
                let part = |((point, normal), motion): (&(Point, Point), &f64)| {
                    (impedance * normal.dot(&direction) + 1.0)
                        * Complex::from_polar(*motion, -k * point.dot(&direction))
                };
                self.points
                    .iter()
                    .zip(self.motions.row(mode).iter())
                    .map(part)
                    .sum::<Complex<f64>>()
                    .norm_sqr()
            };
            Ok(k * (0..DIRECTIONS).map(direction).map(power).sum::<f64>().sqrt())
        };
        in_air.iter().enumerate().map(weight).collect()
    }

    /// [`SPOTS`] places that lie far from each other, each with how far a strike there moves each mode.
    pub(super) fn spots(&self) -> Vec<(Point, DVector<f64>)> {
        let mut distances: Vec<_> = self.points.iter().map(|(point, _)| point.norm()).collect();
        let mut farthest = || {
            let index = (0..distances.len()).max_by_key(|&index| distances[index].to_bits())?;
            for (distance, (point, _)) in distances.iter_mut().zip(&self.points) {
                *distance = distance.min((point - self.points[index].0).norm());
            }
            Some((self.points[index].0, self.motions.column(index).into_owned()))
        };
        (0..SPOTS).filter_map(|_| farthest()).collect()
    }
}

fn direction(index: usize) -> Point {
    let height = (2 * index + 1) as f64 / DIRECTIONS as f64 - 1.0;
    let (sine, cosine) = (TAU * GOLDEN * index as f64).sin_cos();
    let radius = (1.0 - height * height).sqrt();
    Point::new(radius * cosine, radius * sine, height)
}

/// About [`POINTS`] points, each with its normal.
fn spread(surface: &Surface) -> Vec<(Point, Point)> {
    let each = area(&surface.triangles) / POINTS as f64;
    let mut points = Vec::new();
    let mut passed = 0.0;
    for triangle @ [a, b, c] in &surface.triangles {
        passed += area_vector(triangle).norm();
        while (points.len() as f64 + 0.5) * each < passed {
            let [u, v] = PLASTIC.map(|step| (0.5 + step * points.len() as f64).fract());
            let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
            points.push((a + (b - a) * u + (c - a) * v, area_vector(triangle).normalize()));
        }
    }
    points
}
