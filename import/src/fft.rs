//! Fourier transforms of any size, which allocate their results.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

pub(crate) struct Fft(RealFftPlanner<f32>);

impl Fft {
    pub(crate) fn new() -> Self {
        Self(RealFftPlanner::new())
    }

    /// Of the samples, cut or padded to `size`.
    pub(crate) fn forward(
        &mut self,
        samples: impl Iterator<Item = f32>,
        size: usize,
    ) -> Vec<Complex32> {
        let plan = self.0.plan_fft_forward(size);
        let mut input = plan.make_input_vec();
        let mut spectrum = plan.make_output_vec();
        input.iter_mut().zip(samples).for_each(|(input, sample)| *input = sample);
        plan.process(&mut input, &mut spectrum).expect("the plan made both buffers");
        spectrum
    }

    /// Undoes [`forward`](Self::forward), for an even size. The spectrum is cut or padded to fit.
    pub(crate) fn inverse(&mut self, mut spectrum: Vec<Complex32>, size: usize) -> Vec<f32> {
        let plan = self.0.plan_fft_inverse(size);
        let mut samples = vec![0.0; size];
        spectrum.resize(size / 2 + 1, Complex32::ZERO);
        spectrum[0].im = 0.0;
        spectrum[size / 2].im = 0.0;
        plan.process(&mut spectrum, &mut samples).expect("the sizes fit, and both ends are real");
        samples.iter_mut().for_each(|sample| *sample /= size as f32);
        samples
    }
}

fn is_quick(size: usize) -> bool {
    let without = |mut rest: usize, factor: usize| {
        while rest > 1 && rest.is_multiple_of(factor) {
            rest /= factor;
        }
        rest
    };
    [2, 3, 5].into_iter().fold(size, without) == 1
}

/// The next size up that has only small factors.
pub(crate) fn quick_size(least: usize) -> usize {
    (least..).find(|&size| is_quick(size)).unwrap_or(least)
}

/// The next size down that has.
pub(crate) fn quick_size_within(most: usize) -> usize {
    (1..=most).rfind(|&size| is_quick(size)).unwrap_or(most)
}
