//! The 1,024-point inverse FFT, for only the 128 samples around t = 0, under a Hann window.
//!
//! Write a bin as 16·a + b. Each lane b takes its own small FFT over a, which needs no shuffles and gives
//! a signal of period 64. A sample is then the sum over the lanes, each turned by its own frequency b.
//! The small FFT has twice as many outputs as inputs, or more at high rates, so it is taken as several
//! 32-point ones on turned inputs.

use std::f32::consts::FRAC_1_SQRT_2;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use realfft::num_complex::Complex32;

use crate::engines::noise::BANDS;
use crate::engines::noise::pulses::{narrow, turn};
use crate::math::Reserved;
use crate::math::simd::*;

/// Points of the small FFT, as 8 times 4.
const POINTS: usize = BANDS / LANES;

/// Bins 0 to 527.
pub(super) type Bins = [[Block; 2]; POINTS + 1];

struct Tables {
    /// For each small FFT, the turn of each input.
    input_turns: Vec<[Complex32; POINTS + 1]>,
    twiddles: [Complex32; POINTS],
    /// For each sample from t = 0 to the window's end, the window times the turn of each lane.
    lane_turns: Vec<[Block; 2]>,
}

#[derive(Clone)]
pub(super) struct PrunedFft {
    tables: Arc<Tables>,
    /// For each sample of two knots, a vector that adds up to it. The two knots take turns to be played.
    sums: Reserved<Block>,
    is_swapped: bool,
    /// So many knots hold sound, from the next that is played.
    sounding: usize,
}

impl PrunedFft {
    pub(super) fn new(scale: usize) -> Self {
        let size = (2 * BANDS * scale) as f64;
        let period = 2 * POINTS * scale;
        let lane_turns = |t: usize| {
            let window = (FRAC_PI_2 * t as f64 / period as f64).cos().powi(2);
            let turns: [_; LANES] =
                std::array::from_fn(|lane| narrow(window * turn((lane * t) as f64 / size)));
            [Block(turns.map(|turn| turn.re)), Block(turns.map(|turn| turn.im))]
        };
        let input_turns = |phase: usize| {
            std::array::from_fn(|a| narrow(turn((a * phase) as f64 / period as f64)))
        };
        let tables = Tables {
            input_turns: (0..2 * scale).map(input_turns).collect(),
            twiddles: std::array::from_fn(|n| narrow(turn(n as f64 / POINTS as f64))),
            lane_turns: (0..=period).map(lane_turns).collect(),
        };
        Self {
            tables: tables.into(),
            sums: Reserved::new(2 * period),
            is_swapped: false,
            sounding: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.sounding = 0;
    }

    pub(super) fn is_silent(&self) -> bool {
        self.sounding == 0
    }

    /// The sums of the next knot, and those of the one after it.
    #[inline(always)]
    fn knots<S: Simd>(sums: &mut Reserved<Block>, is_swapped: bool) -> (&mut [f32], &mut [f32]) {
        let sums = sums.filled();
        let length = sums.len() / 2 * width::<S>();
        let (first, second) = bytemuck::cast_slice_mut(sums)[..2 * length].split_at_mut(length);
        if is_swapped { (second, first) } else { (first, second) }
    }

    /// Adds Re Σ bin·e^(2πi·k·t/1024) under the window to the next two knots. t is 0 between them.
    #[inline(always)]
    pub(super) fn add<S: Simd>(&mut self, simd: S, bins: &Bins) {
        let Tables { input_turns, twiddles, lane_turns } = &*self.tables;
        let (rising, falling) = Self::knots::<S>(&mut self.sums, self.is_swapped);
        if std::mem::replace(&mut self.sounding, 2) == 0 {
            rising.fill(0.0);
        }
        let phases = input_turns.len();
        let lane_turns = &lane_turns[..=phases * POINTS];
        let mut columns = [[Complex::zero(simd); 8]; 4];
        for at in parts::<S>() {
            for (phase, turns) in input_turns.iter().enumerate() {
                for n in 0..8 {
                    let mut inputs = [Complex::zero(simd); 4];
                    for (m, input) in inputs.iter_mut().enumerate() {
                        *input = Complex::load(simd, &bins[n + 8 * m], at);
                        if phase > 0 {
                            *input = turned(simd, *input, turns[n + 8 * m]);
                        }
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
                            if q == 0 { value } else { turned(simd, value, twiddles[n * q]) };
                    }
                }
                for column in &mut columns {
                    *column = fft8(simd, column);
                }
                for (q, column) in columns.iter().enumerate() {
                    for (v, value) in column.iter().enumerate() {
                        let t = (q + 4 * v) * phases + phase;
                        let place = t * width::<S>();
                        let turn = Complex::load(simd, &lane_turns[t], at);
                        let before =
                            if at == 0 { splat(simd, 0.0) } else { load(simd, falling, place) };
                        store(
                            value.re.mul_sub(turn.re, value.im.mul_sub(turn.im, before)),
                            falling,
                            place,
                        );
                        // A period earlier, the turn is the conjugate of that as far after t = 0.
                        let turn = Complex::load(simd, &lane_turns[phases * POINTS - t], at);
                        let before = load(simd, rising, place);
                        store(
                            value.re.mul_add(turn.re, value.im.mul_add(turn.im, before)),
                            rising,
                            place,
                        );
                    }
                }
            }
        }
    }

    /// Overwrites `out` with the next knot's samples.
    #[inline(always)]
    pub(super) fn play<S: Simd>(&mut self, simd: S, out: &mut [f32]) {
        if self.is_silent() {
            return out.fill(0.0);
        }
        sum_each(simd, Self::knots::<S>(&mut self.sums, self.is_swapped).0, out);
        self.is_swapped = !self.is_swapped;
        self.sounding -= 1;
    }

    #[cfg(test)]
    pub(super) fn multiplications(&self) -> usize {
        let phases = self.tables.input_turns.len();
        LANES * ((phases - 1) * 4 * POINTS + phases * (4 + 4 * 24 + 4 * 4 + 4 * POINTS))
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
