//! The shapes of Bonneel's windows, and their transforms.

use std::f64::consts::{FRAC_PI_2, TAU};

use realfft::num_complex::{Complex32, Complex64};

use super::{FrameKind, MAX_BINS};
use crate::engines::modal::bins::LAYOUT;

/// Frequencies in the table for each bin.
pub(super) const OFFSETS: usize = 64;

pub(super) const ATTACK_PARTS: usize = 4;

const HOP: usize = LAYOUT.frame;

/// The blend between rectangular frames is a tenth of their length. The paper's are 1,024 long; ours are
/// as long as keeps the hop that every window shares.
const BLEND: usize = 58;

/// A window that is applied in the frequency domain, with its own constant amplitude.
pub(super) struct Part {
    /// Where it lies in the frame, in samples.
    pub start: usize,
    pub length: usize,
    /// For each offset from −½ up, the bins around the nearest.
    pub transform: Vec<[Complex32; MAX_BINS]>,
}

pub(super) struct Design {
    pub parts: Vec<Part>,
    /// Applied in the time domain. It is as long as the FFT.
    pub window: Vec<f32>,
}

/// The square root of half a Hann window, from 0 at `from` to 1 at `to`, and level outside.
fn root_ramp(t: f64, from: usize, to: usize) -> f64 {
    (FRAC_PI_2 * ((t - from as f64) / (to as f64 - from as f64)).clamp(0.0, 1.0)).sin()
}

fn ramp(t: f64, from: usize, to: usize) -> f64 {
    root_ramp(t, from, to).powi(2)
}

impl Design {
    pub(super) fn new(kind: FrameKind, scale: usize) -> Self {
        const QUARTER: usize = HOP / 4;
        let size = if let FrameKind::Rectangular | FrameKind::RectangularStart = kind {
            HOP + BLEND
        } else {
            2 * HOP
        };
        let part = |start: usize, end: usize, shape: &dyn Fn(f64) -> f64| Part {
            start: start * scale,
            length: (end - start) * scale,
            transform: transform(size, start..end, shape),
        };
        let root_fall = |t| root_ramp(t, 2 * HOP, HOP);
        let root_hann = |t| root_ramp(t, 0, HOP) * root_fall(t);
        let short_hann = |start| {
            part(start, start + 2 * QUARTER, &|t| {
                ramp(t, start, start + QUARTER) * ramp(t, start + 2 * QUARTER, start + QUARTER)
            })
        };
        let (parts, window): (_, &dyn Fn(f64) -> f64) = match kind {
            FrameKind::Hann => (vec![part(0, size, &root_hann)], &root_hann),
            FrameKind::Rectangular => {
                (vec![part(0, size, &|_| 1.0)], &|t| ramp(t, 0, BLEND) * ramp(t, size, HOP))
            }
            FrameKind::RectangularStart => (vec![part(0, size, &|_| 1.0)], &|t| ramp(t, size, HOP)),
            // Figure 4.
            FrameKind::Attack => {
                let first = part(0, 2 * QUARTER, &|t| ramp(t, 2 * QUARTER, QUARTER));
                let last = part(3 * QUARTER, size, &|t| ramp(t, 3 * QUARTER, HOP) * root_fall(t));
                (vec![first, short_hann(QUARTER), short_hann(2 * QUARTER), last], &root_fall)
            }
        };
        Self {
            parts,
            window: (0..size * scale).map(|t| window(t as f64 / scale as f64) as f32).collect(),
        }
    }
}

/// The Fourier series, over `size` samples, of the shape times each sinusoid.
fn transform(
    size: usize,
    support: std::ops::Range<usize>,
    shape: &dyn Fn(f64) -> f64,
) -> Vec<[Complex32; MAX_BINS]> {
    // The shapes are smooth, so the midpoint of every two samples integrates them well.
    let points: Vec<_> =
        support.clone().step_by(2).map(|t| shape(t as f64 + 1.0) * 2.0 / size as f64).collect();
    let value = |offset: usize, bin: usize| {
        let distance = offset as f64 / OFFSETS as f64 - 0.5 - (bin as f64 - (MAX_BINS / 2) as f64);
        let turn = |t: usize| Complex64::cis(TAU * distance * t as f64 / size as f64);
        let step = turn(2);
        let sum = points.iter().rev().fold(Complex64::ZERO, |sum, weight| sum * step + weight)
            * turn(support.start + 1);
        Complex32::new(sum.re as f32, sum.im as f32)
    };
    (0..OFFSETS).map(|offset| std::array::from_fn(|bin| value(offset, bin))).collect()
}
