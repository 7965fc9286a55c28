//! How loud each mode is: how far a strike moves it, and how well it then moves the air.

use std::f64::consts::TAU;

use anyhow::Result;
use nalgebra::{Complex, DMatrix, DVector};
use rayon::prelude::*;

use super::Point;
use super::body::Body;
use super::product::{product, view};
use super::surface::{Surface, area, area_vector};
use crate::progress::SharedProgress;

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

/// The modes at one of the points.
struct Sample {
    place: (Point, Point),
    motions: DVector<f64>,
    /// The squares of their slopes along the surface.
    slopes: DVector<f64>,
    displacements: Vec<Point>,
}

impl Sample {
    fn new(body: &Body, motions: &DMatrix<f64>, point: Point, normal: Point) -> Option<Self> {
        let count = motions.nrows();
        let (cell, place) = body.solid.locate(point, normal)?;
        let shapes =
            [Some(0), Some(1), Some(2), None].map(|slope| body.element.shapes_at(place, slope));
        let mut displacements = vec![Point::zeros(); DRAWN_MODES.min(count)];
        let mut outwards = DMatrix::zeros(count, body.element.nodes.len());
        for (node, own) in body.brick(cell)?.motions(motions).enumerate() {
            let [xs, ys, zs] = [0, 1, 2].map(|axis| &own[axis * count..][..count]);
            for (mode, outward) in
                outwards.as_mut_slice()[node * count..][..count].iter_mut().enumerate()
            {
                *outward = xs[mode] * normal.x + ys[mode] * normal.y + zs[mode] * normal.z;
            }
            for (mode, sum) in displacements.iter_mut().enumerate() {
                *sum += Point::new(xs[mode], ys[mode], zs[mode]) * shapes[3][node];
            }
        }
        let values = product(view(&outwards), view(&DMatrix::from_columns(&shapes)));
        let slope = |mode, _| {
            let gradient = Point::from_fn(|axis, _| values[(mode, axis)]);
            gradient.norm_squared() - gradient.dot(&normal).powi(2)
        };
        Some(Self {
            place: (point, normal),
            motions: values.column(3).into(),
            slopes: DVector::from_fn(count, slope),
            displacements,
        })
    }
}

impl Skin {
    /// `motions` has a row for each mode.
    pub(super) fn new(surface: &Surface, body: &Body, motions: &DMatrix<f64>) -> Self {
        let count = motions.nrows();
        let samples: Vec<_> = spread(surface)
            .into_par_iter()
            .filter_map(|(point, normal)| Sample::new(body, motions, point, normal))
            .collect();
        let slopes = samples.iter().fold(DVector::zeros(count), |sum, sample| sum + &sample.slopes);
        let motions =
            DMatrix::from_fn(count, samples.len(), |mode, point| samples[point].motions[mode]);
        let (points, displacements) =
            samples.into_iter().map(|sample| (sample.place, sample.displacements)).unzip();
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
    pub(super) fn radiation(&self, in_air: &[f64], progress: &SharedProgress) -> Result<Vec<f64>> {
        // For each direction and point: how far the point lies that way, and how far it faces that way.
        let along = |direction: Point| -> (Vec<_>, Vec<_>) {
            self.points
                .iter()
                .map(|(point, normal)| (point.dot(&direction), normal.dot(&direction)))
                .unzip()
        };
        let directions: Vec<_> = (0..DIRECTIONS).map(direction).map(along).collect();
        let weight = |(mode, &k): (usize, &f64)| {
            progress.report(0.92 + 0.08 * mode as f32 / in_air.len() as f32)?;
            // The body's size sets the least wavenumber that its surface can have.
            let impedance = Complex::new(k, 0.0) / Complex::new(k, self.wavenumbers[mode].max(2.0));
            let motions: Vec<_> = self.motions.row(mode).iter().copied().collect();
            let power = |(distances, facings): &(Vec<f64>, Vec<f64>)| {
                let (re, im): (Vec<_>, Vec<_>) = distances
                    .iter()
                    .map(|distance| turn(-k / TAU * distance))
                    .map(|turn| (turn.re, turn.im))
                    .unzip();
                let (mut plain, mut facing) = (Complex::new(0.0, 0.0), Complex::new(0.0, 0.0));
                for (((re, im), motion), share) in re.into_iter().zip(im).zip(&motions).zip(facings)
                {
                    let wave = Complex::new(re, im) * motion;
                    plain += wave;
                    facing += wave * share;
                }
                (impedance * facing + plain).norm_sqr()
            };
            Ok(k * directions.iter().map(power).sum::<f64>().sqrt())
        };
        in_air.par_iter().enumerate().map(weight).collect()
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

/// e^(2πi·turns) to within 10⁻⁶, in a form that the compiler can vectorise.
fn turn(turns: f64) -> Complex<f64> {
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    let quarter = (turns - (turns + ROUNDER - ROUNDER)) * (TAU / 4.0);
    let square = quarter * quarter;
    let series = |terms: [f64; 5]| terms.into_iter().fold(0.0, |sum, term| sum * square + term);
    let root = Complex::new(
        series([1.0 / 40_320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0]),
        quarter * series([1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0]),
    );
    (root * root) * (root * root)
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
