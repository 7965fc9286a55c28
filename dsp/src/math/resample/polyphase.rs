//! Reading samples at up to twice their speed, without aliasing.

use std::sync::LazyLock;

use super::sinc::windowed_sinc;
use crate::math::simd::*;

/// Samples that each output is made from.
pub(crate) const TAPS: usize = 64;

/// A position counts 2³² to a sample.
pub(crate) const FRACTION_BITS: u32 = 32;
pub(crate) const UNIT_SPEED: u64 = 1 << FRACTION_BITS;

/// Kernels from one sample to the next. Between two, the error of a straight line lies 72 dB down.
const PHASE_BITS: u32 = 6;
const PHASES: usize = 1 << PHASE_BITS;

/// Sets of kernels in the octave of speeds.
const STEPS: usize = 8;

/// Half the width of the window's slope, in cycles a sample. The slope ends at the output's Nyquist frequency.
const SLOPE: f64 = 2.75 / TAPS as f64;

/// Where a signal is read, and how far that moves for each output. Both count [`UNIT_SPEED`] to a sample.
#[derive(Clone, Copy, Default)]
pub(crate) struct Playhead {
    pub position: u64,
    pub speed: u64,
}

/// For each step, each phase and the one after the last.
static WEIGHTS: LazyLock<Aligned> = LazyLock::new(|| {
    let mut weights = Aligned::zeros((STEPS + 1) * (PHASES + 1) * TAPS);
    for (row, kernel) in weights.chunks_mut(TAPS).enumerate() {
        let step = row / (PHASES + 1);
        let phase = row % (PHASES + 1);
        let cutoff = (-(step as f64) / STEPS as f64).exp2() - 2.0 * SLOPE;
        let centre = (TAPS / 2 - 1) as f64 + phase as f64 / PHASES as f64;
        for (tap, weight) in kernel.iter_mut().enumerate() {
            *weight = windowed_sinc(tap as f64 - centre, cutoff, TAPS / 2);
        }
    }
    weights
});

pub(crate) struct Polyphase {
    weights: &'static [f32],
    /// For each output, a vector of partial sums.
    sums: Aligned,
}

impl Polyphase {
    /// For at most `longest` outputs at once, which is a multiple of [`LANES`].
    pub(crate) fn new(longest: usize) -> Self {
        Self { weights: &WEIGHTS, sums: Aligned::zeros(longest * LANES) }
    }

    /// Writes `count` outputs to the start of `out`, which has room up to a multiple of [`LANES`]. Position zero
    /// is the last sample in the first half of the first [`TAPS`]; past their end, the samples are silent.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(
        &mut self,
        simd: S,
        samples: &[f32],
        Playhead { mut position, speed }: Playhead,
        count: usize,
        out: &mut [f32],
    ) {
        let octaves = (speed as f32 / UNIT_SPEED as f32).log2();
        let step = ((octaves * STEPS as f32).ceil() as usize).min(STEPS);
        let kernels = &self.weights[step * (PHASES + 1) * TAPS..][..(PHASES + 1) * TAPS];
        let sums = &mut self.sums[..count.next_multiple_of(width::<S>()) * width::<S>()];
        for index in 0..count {
            let phase = (position as u32 >> (FRACTION_BITS - PHASE_BITS)) as usize;
            let between = ((position as u32) << PHASE_BITS) as f32 / UNIT_SPEED as f32;
            let kernels = &kernels[phase * TAPS..][..2 * TAPS];
            let first = (position >> FRACTION_BITS) as usize;
            let [mut before, mut after] = [splat(simd, 0.0); 2];
            if let Some(around) = samples.get(first..first + TAPS) {
                for part in 0..TAPS / width::<S>() {
                    let at = part * width::<S>();
                    before = load(simd, around, at).mul_add(load(simd, kernels, at), before);
                    after = load(simd, around, at).mul_add(load(simd, kernels, TAPS + at), after);
                }
            }
            store((after - before).mul_add(between, before), sums, index * width::<S>());
            position += speed;
        }
        sum_each(simd, sums, out);
    }
}
