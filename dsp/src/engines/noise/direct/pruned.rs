//! The 1,024-point inverse FFT, for only the 128 samples around t = 0.
//!
//! Write a bin as 16·a + b. Each lane b takes its own small FFT over a, which needs no shuffles and gives
//! a signal of period 64. A sample is then the sum over the lanes, each turned by its own frequency b.
//! The small FFT has twice as many outputs as inputs, or more at high rates, so it is taken as several
//! 32-point ones on turned inputs.

use std::f32::consts::FRAC_1_SQRT_2;

use realfft::num_complex::Complex32;

use crate::engines::noise::BANDS;
use crate::engines::noise::pulses::{narrow, turn};
use crate::math::simd::*;

/// Points of the small FFT, as 8 times 4.
const POINTS: usize = BANDS / LANES;

#[derive(Clone)]
pub(super) struct PrunedFft {
    /// For each small FFT, the turn of each input.
    input_turns: Vec<[Complex32; POINTS + 1]>,
    twiddles: [Complex32; POINTS],
    /// For each sample, the turn of each lane.
    lane_turns: Vec<[Block; 2]>,
    /// For each sample, a vector that adds up to it.
    sums: Aligned,
    samples: Vec<f32>,
}

impl PrunedFft {
    pub(super) fn new(scale: usize) -> Self {
        let size = (2 * BANDS * scale) as f64;
        let period = 2 * POINTS * scale;
        let lane_turns = |index: usize| {
            let t = if index < period { index as f64 } else { index as f64 - 2.0 * period as f64 };
            let turns: [_; LANES] =
                std::array::from_fn(|lane| narrow(turn(lane as f64 * t / size)));
            [Block(turns.map(|turn| turn.re)), Block(turns.map(|turn| turn.im))]
        };
        Self {
            input_turns: (0..2 * scale)
                .map(|phase| {
                    std::array::from_fn(|a| narrow(turn((a * phase) as f64 / period as f64)))
                })
                .collect(),
            twiddles: std::array::from_fn(|n| narrow(turn(n as f64 / POINTS as f64))),
            lane_turns: (0..2 * period).map(lane_turns).collect(),
            sums: Aligned::zeros(2 * period * LANES),
            samples: vec![0.0; 2 * period],
        }
    }

    /// Re Σ bin·e^(2πi·k·t/1024) over bins 0 to 527: the 64 samples from t = 0, then the 64 before it.
    #[inline(always)]
    pub(super) fn run<S: Simd>(&mut self, simd: S, bins: &[[Block; 2]; POINTS + 1]) -> &[f32] {
        let phases = self.input_turns.len();
        let period = self.samples.len() / 2;
        let mut columns = [[Complex::zero(simd); 8]; 4];
        for at in parts::<S>() {
            for (phase, turns) in self.input_turns.iter().enumerate() {
                for n in 0..8 {
                    let mut inputs = [Complex::zero(simd); 4];
                    for (m, input) in inputs.iter_mut().enumerate() {
                        *input = turned(
                            simd,
                            Complex::load(simd, &bins[n + 8 * m], at),
                            turns[n + 8 * m],
                        );
                    }
                    if n == 0 {
                        inputs[0] = inputs[0].plus(turned(
                            simd,
                            Complex::load(simd, &bins[POINTS], at),
                            turns[POINTS],
                        ));
                    }
                    for (q, (column, value)) in columns.iter_mut().zip(fft4(inputs)).enumerate() {
                        column[n] =
                            if q == 0 { value } else { turned(simd, value, self.twiddles[n * q]) };
                    }
                }
                for (q, column) in columns.iter().enumerate() {
                    for (v, value) in fft8(simd, column).into_iter().enumerate() {
                        let t = (q + 4 * v) * phases + phase;
                        for t in [t, t + period] {
                            let turn = Complex::load(simd, &self.lane_turns[t], at);
                            let before = if at == 0 {
                                splat(simd, 0.0)
                            } else {
                                load(simd, &self.sums, t * width::<S>())
                            };
                            store(
                                value.re.mul_sub(turn.re, value.im.mul_sub(turn.im, before)),
                                &mut self.sums,
                                t * width::<S>(),
                            );
                        }
                    }
                }
            }
        }
        sum_each(simd, &self.sums, &mut self.samples);
        &self.samples
    }

    #[cfg(test)]
    pub(super) fn multiplications(&self) -> usize {
        LANES
            * (self.input_turns.len() * (4 * (POINTS + 1) + 4 * 24 + 4 * 4)
                + 2 * self.samples.len())
    }
}

#[inline(always)]
fn turned<S: Simd>(simd: S, value: Complex<S>, turn: Complex32) -> Complex<S> {
    value.times(Complex { re: splat(simd, turn.re), im: splat(simd, turn.im) })
}

#[inline(always)]
fn fft4<S: Simd>([a, b, c, d]: [Complex<S>; 4]) -> [Complex<S>; 4] {
    let even = a.plus(c);
    let odd = b.plus(d);
    let turning = a.minus(c);
    [even.plus(odd), turning.plus_i(b.minus(d)), even.minus(odd), turning.plus_i(d.minus(b))]
}

#[inline(always)]
fn fft8<S: Simd>(simd: S, x: &[Complex<S>; 8]) -> [Complex<S>; 8] {
    let even = fft4([x[0], x[2], x[4], x[6]]);
    let [a, b, c, d] = fft4([x[1], x[3], x[5], x[7]]);
    let root = splat(simd, FRAC_1_SQRT_2);
    let odd = [
        a,
        b.plus_i(b).scaled(root),
        Complex { re: -c.im, im: c.re },
        Complex { re: -d.re - d.im, im: d.re - d.im }.scaled(root),
    ];
    let mut out = *x;
    for (index, (even, odd)) in even.into_iter().zip(odd).enumerate() {
        out[index] = even.plus(odd);
        out[index + 4] = even.minus(odd);
    }
    out
}
