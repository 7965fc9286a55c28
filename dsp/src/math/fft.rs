//! FFTs that never allocate once they are planned.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub(crate) struct ForwardFft {
    plan: Arc<dyn RealToComplex<f32>>,
    signal: Vec<f32>,
    scratch: Vec<Complex32>,
    spectrum: Vec<Complex32>,
}

impl ForwardFft {
    pub(crate) fn new(size: usize) -> Self {
        let plan = RealFftPlanner::new().plan_fft_forward(size);
        Self {
            signal: plan.make_input_vec(),
            scratch: plan.make_scratch_vec(),
            spectrum: plan.make_output_vec(),
            plan,
        }
    }

    /// The bins from DC to Nyquist of these samples, with zeros after them.
    pub(crate) fn of(&mut self, samples: impl Iterator<Item = f32>) -> &[Complex32] {
        self.signal.fill(0.0);
        self.signal.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample);
        let outcome =
            self.plan.process_with_scratch(&mut self.signal, &mut self.spectrum, &mut self.scratch);
        debug_assert!(outcome.is_ok(), "the plan made these buffers");
        &self.spectrum
    }
}

/// Turns complex amplitudes on a grid of frequencies into a real signal. Every engine ends with it.
#[derive(Clone)]
pub(crate) struct InverseFft {
    plan: Arc<dyn ComplexToReal<f32>>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    signal: Vec<f32>,
}

impl InverseFft {
    /// `size` is even.
    pub(crate) fn new(size: usize) -> Self {
        let plan = RealFftPlanner::new().plan_fft_inverse(size);
        Self {
            spectrum: plan.make_input_vec(),
            scratch: plan.make_scratch_vec(),
            signal: plan.make_output_vec(),
            plan,
        }
    }

    /// Adds Re(value·e^(2πi·bin·t/size)) for consecutive bins, starting at `first_bin`. Bins past DC
    /// or Nyquist fold back conjugated.
    #[inline(always)]
    pub(crate) fn add(&mut self, first_bin: isize, re: &[f32], im: &[f32]) {
        let size = self.signal.len() as isize;
        let count = re.len() as isize;
        let start = (1 - first_bin).clamp(0, count) as usize;
        let end = ((size / 2 - first_bin).clamp(0, count) as usize).max(start);
        let inside =
            self.spectrum.get_mut((first_bin + start as isize) as usize..).unwrap_or_default();
        for (slot, (&re, &im)) in inside.iter_mut().zip(re[start..end].iter().zip(&im[start..end]))
        {
            *slot += Complex32::new(re, im) * 0.5;
        }
        for index in (0..start).chain(end..re.len()) {
            let bin = match first_bin + index as isize {
                bin if bin.abs() < size => bin + if bin < 0 { size } else { 0 },
                bin => bin.rem_euclid(size),
            };
            let value = Complex32::new(re[index], im[index]);
            if bin == 0 || bin == size / 2 {
                self.spectrum[bin as usize].re += value.re;
            } else if bin < size / 2 {
                self.spectrum[bin as usize] += value * 0.5;
            } else {
                self.spectrum[(size - bin) as usize] += value.conj() * 0.5;
            }
        }
    }

    /// One period of the sum of what was added, from t = 0. The next sum starts from nothing.
    pub(crate) fn finish(&mut self) -> &[f32] {
        let mut signal = std::mem::take(&mut self.signal);
        self.finish_into(&mut signal);
        self.signal = signal;
        &self.signal
    }

    /// The same into a period of the caller's.
    pub(crate) fn finish_into(&mut self, period: &mut [f32]) {
        let outcome = self.plan.process_with_scratch(&mut self.spectrum, period, &mut self.scratch);
        debug_assert!(outcome.is_ok(), "the plan made these buffers, and DC and Nyquist are real");
        self.spectrum.fill(Complex32::ZERO);
    }
}

/// Adds `period`, repeated and multiplied by `window`, to `out`, which starts at `phase` in it.
#[inline(always)]
pub(crate) fn add_windowed(period: &[f32], mut phase: usize, window: &[f32], out: &mut [f32]) {
    let length = window.len().min(out.len());
    let mut done = 0;
    while done < length {
        let run = (period.len() - phase).min(length - done);
        let sources = period[phase..].iter().zip(&window[done..]);
        for (out, (sample, weight)) in out[done..done + run].iter_mut().zip(sources) {
            *out += sample * weight;
        }
        done += run;
        phase = 0;
    }
}
