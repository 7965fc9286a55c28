//! The optimal window and coefficients, as pure functions of the sizes.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};

use crate::math::inverse;

/// Points over half a frame at which the error is measured. The other half mirrors them.
const POINTS: usize = 48;

/// Offsets at which it is measured. The negative ones mirror them.
const OFFSETS: [f64; 11] = [0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5];

/// Even Chebyshev terms that make up log g.
const WINDOW_TERMS: usize = 5;

/// The sizes of a synthesis, in samples at 44.1 or 48 kHz.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub fft_size: usize,
    pub frame: usize,
    pub bins: usize,
}

/// A window with its coefficients.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub layout: Layout,
    /// Whether the coefficients are made to meet the sinusoid at both ends of the frame (section VIII).
    pub has_exact_borders: bool,
    log_gain: DVector<f64>,
}

impl Shape {
    /// The window with the least error over all offsets. The paper's iteration 13 needs thousands of
    /// rounds for this; fitting five numbers by Levenberg–Marquardt needs a few dozen.
    pub(crate) fn optimal(layout: Layout) -> Self {
        let fit = Fit::new(layout);
        let mut log_gain = fit.best_kaiser();
        let mut error = fit.error(&log_gain);
        let mut damping = 1e-3;
        for _ in 0..100 {
            let slopes = fit.slopes(&log_gain, &error);
            let mut curvature = slopes.tr_mul(&slopes);
            curvature.set_diagonal(&(curvature.diagonal() * (1.0 + damping)));
            let Some(step) = curvature.lu().solve(&slopes.tr_mul(&error)) else { break };
            let trial = &log_gain - step;
            let trial_error = fit.error(&trial);
            let ratio = trial_error.norm() / error.norm();
            if ratio < 1.0 {
                log_gain = trial;
                error = trial_error;
                damping /= 10.0;
            } else {
                damping *= 10.0;
            }
            if (ratio - 1.0).abs() < 1e-5 {
                break;
            }
        }
        Self { layout, has_exact_borders: false, log_gain }
    }

    /// The Kaiser window with the least error.
    pub(crate) fn kaiser(layout: Layout) -> Self {
        Self { layout, has_exact_borders: false, log_gain: Fit::new(layout).best_kaiser() }
    }

    /// For a steady sinusoid, as a mean over all offsets.
    pub(crate) fn snr_db(&self) -> f64 {
        let fit = Fit::new(self.layout);
        let error = fit.basis(&self.log_gain) * self.coefficients(&fit, &OFFSETS) - &fit.wanted;
        20.0 * (fit.wanted.norm() / error.norm()).log10()
    }

    /// One column of bins for each offset (eq. 9). A heavy weight on the border stands in for the
    /// Lagrange multipliers of eq. 21.
    fn coefficients(&self, fit: &Fit, offsets: &[f64]) -> DMatrix<f64> {
        let weight = if self.has_exact_borders { 1e4 } else { 0.0 };
        let with_border = |inside: DMatrix<f64>, offsets: &[f64], gain: f64| {
            let mut all = inside.insert_rows(2 * POINTS, 2, 0.0);
            for (column, offset) in offsets.iter().enumerate() {
                let (sine, cosine) = angle(self.layout, *offset, 1.0).sin_cos();
                all[(2 * POINTS, column)] = weight * gain * cosine;
                all[(2 * POINTS + 1, column)] = weight * gain * sine;
            }
            all
        };
        let basis =
            with_border(fit.basis(&self.log_gain), &bin_offsets(self.layout), self.gain(1.0));
        inverse(basis) * with_border(sinusoids(self.layout, offsets), offsets, 1.0)
    }

    /// g at `x`, which runs from −1 to 1 over the frame.
    pub(crate) fn gain(&self, x: f64) -> f64 {
        chebyshev(x).dot(&self.log_gain).exp()
    }

    /// For each bin, its coefficient as a polynomial in the offset, the lowest power first. With time
    /// counted from the frame's centre they are real, and mirrored bins have mirrored polynomials.
    pub(crate) fn polynomials<const TERMS: usize>(&self) -> Vec<[f32; TERMS]> {
        let fit = Fit::new(self.layout);
        let nodes: Vec<_> =
            (0..TERMS).map(|n| 0.5 * (PI * (n as f64 + 0.5) / TERMS as f64).cos()).collect();
        let values = self.coefficients(&fit, &nodes);
        let powers = DMatrix::from_fn(TERMS, TERMS, |node, power| nodes[node].powi(power as i32));
        let terms = inverse(powers) * values.transpose();
        terms.column_iter().map(|bin| std::array::from_fn(|power| bin[power] as f32)).collect()
    }
}

fn chebyshev(x: f64) -> DVector<f64> {
    DVector::from_fn(WINDOW_TERMS, |term, _| ((2 * term + 2) as f64 * x.acos()).cos())
}

fn point(index: usize) -> f64 {
    ((index % POINTS) as f64 + 0.5) / POINTS as f64
}

/// The phase at `x` of a sinusoid with this offset.
fn angle(layout: Layout, offset: f64, x: f64) -> f64 {
    PI * offset * x * layout.frame as f64 / layout.fft_size as f64
}

fn bin_offsets(layout: Layout) -> Vec<f64> {
    (0..layout.bins).map(|bin| bin as f64 - (layout.bins - 1) as f64 / 2.0).collect()
}

/// One column for each offset: its sinusoid's cosine at the points, then its sine.
fn sinusoids(layout: Layout, offsets: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(2 * POINTS, offsets.len(), |row, column| {
        let angle = angle(layout, offsets[column], point(row));
        if row < POINTS { angle.cos() } else { angle.sin() }
    })
}

/// The modified Bessel function I₀.
fn bessel(x: f64) -> f64 {
    let terms = (1..60).scan(1.0, |term, k| {
        *term *= (x / f64::from(2 * k)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

/// The least-squares problem of eq. 10.
struct Fit {
    layout: Layout,
    chebyshev: DMatrix<f64>,
    bins: DMatrix<f64>,
    wanted: DMatrix<f64>,
}

impl Fit {
    fn new(layout: Layout) -> Self {
        Self {
            layout,
            chebyshev: DMatrix::from_fn(2 * POINTS, WINDOW_TERMS, |row, term| {
                chebyshev(point(row))[term]
            }),
            bins: sinusoids(layout, &bin_offsets(layout)),
            wanted: sinusoids(layout, &OFFSETS),
        }
    }

    /// What each bin adds to the output.
    fn basis(&self, log_gain: &DVector<f64>) -> DMatrix<f64> {
        let gain = (&self.chebyshev * log_gain).map(f64::exp);
        self.bins.map_with_location(|row, _, value| value * gain[row])
    }

    /// What the best coefficients leave of every sinusoid.
    fn error(&self, log_gain: &DVector<f64>) -> DVector<f64> {
        let basis = self.basis(log_gain).qr().q();
        DVector::from_column_slice((&self.wanted - &basis * basis.tr_mul(&self.wanted)).as_slice())
    }

    fn slopes(&self, log_gain: &DVector<f64>, error: &DVector<f64>) -> DMatrix<f64> {
        const NUDGE: f64 = 1e-7;
        let slope = |term| {
            let mut nudged = log_gain.clone();
            nudged[term] += NUDGE;
            (self.error(&nudged) - error) / NUDGE
        };
        DMatrix::from_columns(&(0..WINDOW_TERMS).map(slope).collect::<Vec<_>>())
    }

    /// log g of the Kaiser window with the least error.
    fn best_kaiser(&self) -> DVector<f64> {
        let fraction = self.layout.frame as f64 / self.layout.fft_size as f64;
        let to_terms = inverse(self.chebyshev.clone().insert_column(WINDOW_TERMS, 1.0));
        let kaiser = |beta: f64| {
            let log_gain = DVector::from_fn(2 * POINTS, |row, _| {
                -bessel(beta * (1.0 - (point(row) * fraction).powi(2)).sqrt()).ln()
            });
            (&to_terms * log_gain).remove_row(WINDOW_TERMS)
        };
        let scored = (4..80)
            .map(|quarters| kaiser(f64::from(quarters) / 4.0))
            .map(|g| (self.error(&g).norm(), g));
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).expect("the range is not empty").1
    }
}
