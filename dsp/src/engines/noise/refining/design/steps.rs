//! Time refining: the Fourier series, over one frame's span, of the step that a knot makes.
//!
//! Eq. 15 takes the series by a DFT and cuts it short. The frame only sees the envelope through the
//! prototype, so we fit the kept terms by least squares under that weight. They then spend nothing on
//! the jump between the span's two ends.

use nalgebra::{DMatrix, DVector};
use realfft::num_complex::{Complex32, Complex64};

use super::Geometry;
use super::transfer::Analysis;
use crate::base::BASE_TICK;
use crate::engines::noise::pulses::{self, narrow};

/// Keeps the fit tame where the prototype is near zero.
const LEAST_WEIGHT: f64 = 1e-5;

/// How a knot's step lies in a frame's span.
pub(in crate::engines::noise::refining) enum Step<'a> {
    /// It is over before the span begins.
    Before,
    /// The terms from c = `reach` down to −`reach`.
    Within(&'a [Complex32]),
    /// It begins after the span.
    After,
}

pub(in crate::engines::noise::refining) struct Steps {
    /// The highest term kept: the main lobe and the first side lobe of the knots' Hann window.
    pub reach: usize,
    half_span: i64,
    /// Knots and frames are always a multiple of this many samples apart.
    grid: i64,
    /// One series for each offset on the grid.
    terms: Vec<Complex32>,
}

impl Steps {
    pub(super) fn new(geometry: Geometry) -> Self {
        let reach = 3 * geometry.span() / (2 * BASE_TICK);
        let count = 2 * reach + 1;
        let analysis = Analysis::new(geometry);
        let weight = analysis.of(|_, h| h * h + LEAST_WEIGHT);
        let normal = DMatrix::from_fn(count, count, |a, b| weight.get(a as isize - b as isize).re);
        let normal = normal.cholesky().expect("the weight is positive");
        let half_span = geometry.span() as i64 / 2;
        let grid = 1 << geometry.hop.trailing_zeros().min(BASE_TICK.trailing_zeros());
        let mut terms = Vec::new();
        for offset in (-half_span..half_span + BASE_TICK as i64).step_by(grid as usize) {
            let seen = analysis.of(|t, h| (h * h + LEAST_WEIGHT) * pulses::step(t - offset as f64));
            let seen =
                DVector::from_fn(count, |index, _| seen.get(reach as isize - index as isize));
            let re = normal.solve(&seen.map(|term| term.re));
            let im = normal.solve(&seen.map(|term| term.im));
            terms.extend(re.iter().zip(&im).map(|(&re, &im)| narrow(Complex64::new(re, im))));
        }
        Self { reach, half_span, grid, terms }
    }

    /// The step of a knot that lies `offset` samples after the frame's centre.
    pub(in crate::engines::noise::refining) fn at(&self, offset: i64) -> Step<'_> {
        if offset <= -self.half_span {
            return Step::Before;
        }
        let index = ((offset + self.half_span) / self.grid) as usize;
        self.terms.chunks_exact(2 * self.reach + 1).nth(index).map_or(Step::After, Step::Within)
    }
}
