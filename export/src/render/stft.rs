//! Short-time spectra under a sine window. Frames that overlap by half add up to the sound again.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub(super) type Spectrum = Vec<Complex32>;

pub(super) struct Stft {
    window: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl Stft {
    pub(super) fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self {
            window: (0..size).map(|n| (PI * n as f32 / size as f32).sin()).collect(),
            forward: planner.plan_fft_forward(size),
            inverse: planner.plan_fft_inverse(size),
        }
    }

    /// Of one frame. Samples that it lacks are zero.
    pub(super) fn analyse(&self, samples: impl IntoIterator<Item = f32>) -> Spectrum {
        let samples = samples.into_iter().chain(std::iter::repeat(0.0));
        let mut frame: Vec<_> =
            self.window.iter().zip(samples).map(|(weight, sample)| weight * sample).collect();
        let mut spectrum = self.forward.make_output_vec();
        _ = self.forward.process(&mut frame, &mut spectrum);
        spectrum
    }

    /// Adds a frame to the start of `out`.
    pub(super) fn add(&self, mut spectrum: Spectrum, out: &mut [f32]) {
        let mut frame = self.inverse.make_output_vec();
        // It only complains of imaginary parts at the two ends, and ignores them.
        _ = self.inverse.process(&mut spectrum, &mut frame);
        for ((out, sample), weight) in out.iter_mut().zip(frame).zip(&self.window) {
            *out += sample * weight / self.window.len() as f32;
        }
    }
}
