//! Modes in the time domain.

use crate::engines::shared::{Group, flushed};
use crate::math::simd::*;

/// The most samples rendered at once, so that their partial sums stay in the fastest cache.
pub(super) const SPAN: usize = 256;

/// Samples made from one state. Two states take turns, so that neither waits for its own last step.
const STRIDE: usize = 4;

/// Samples between two flushes of decayed state: too few for any mode to reach the subnormals.
const FLUSH_SAMPLES: usize = 32;

/// Renders groups of modes to one channel.
#[derive(Clone)]
pub(super) struct TimeDomain {
    /// For each sample, a vector of partial sums.
    sums: Aligned,
    samples: [f32; SPAN],
}

impl TimeDomain {
    pub(super) fn new() -> Self {
        Self { sums: Aligned::zeros(SPAN * LANES), samples: [0.0; SPAN] }
    }

    /// The sum of the groups for `count` samples, at most [`SPAN`], from `age`; and their power at
    /// that age.
    #[inline(always)]
    pub(super) fn render<'a, S: Simd>(
        &mut self,
        simd: S,
        groups: impl Iterator<Item = &'a Group>,
        age: u64,
        count: usize,
    ) -> (&mut [f32], f32) {
        let rounded = count.next_multiple_of(FLUSH_SAMPLES);

        let sums = &mut self.sums[..rounded * width::<S>()];
        sums.fill(0.0);
        let mut power = splat(simd, 0.0);
        for group in groups {
            for at in parts::<S>() {
                let modes = group.modes(simd, at);
                let amplitude = modes.amplitude_at(simd, age);
                power = amplitude.mul_add(amplitude, power);
                let state = modes.phasor_at(simd, age).scaled(amplitude);
                ring(simd, state, modes.pole(simd, 1), modes.pole(simd, 2 * STRIDE as u32), sums);
            }
        }
        sum_each(simd, sums, &mut self.samples);
        (&mut self.samples[..count], power.reduce_sum())
    }
}

#[inline(always)]
fn ring<S: Simd>(
    simd: S,
    state: Complex<S>,
    pole: Complex<S>,
    step_pole: Complex<S>,
    sums: &mut [f32],
) {
    let square = pole.times(pole);
    let poles = [pole, square, square.times(pole)];
    let mut states = [state, state.times(square.times(square))];
    for run in sums.chunks_exact_mut(FLUSH_SAMPLES * width::<S>()) {
        for sums in run.chunks_exact_mut(2 * STRIDE * width::<S>()) {
            for (state, sums) in states.iter_mut().zip(sums.chunks_exact_mut(STRIDE * width::<S>()))
            {
                store(load(simd, sums, 0) + state.re, sums, 0);
                for (index, pole) in poles.iter().enumerate() {
                    let at = (index + 1) * width::<S>();
                    store(
                        state.re.mul_add(pole.re, state.im.mul_add(-pole.im, load(simd, sums, at))),
                        sums,
                        at,
                    );
                }
                *state = state.times(step_pole);
            }
        }
        for state in &mut states {
            *state = Complex { re: flushed(simd, state.re), im: flushed(simd, state.im) };
        }
    }
}
