//! Complex arithmetic and elementary functions on vectors, good to about two parts in 10⁷.

use std::f32::consts::{LN_2, PI};

use super::*;

/// One complex number in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Complex<S: Simd> {
    pub re: Floats<S>,
    pub im: Floats<S>,
}

impl<S: Simd> Complex<S> {
    #[inline(always)]
    pub(crate) fn zero(simd: S) -> Self {
        Self { re: splat(simd, 0.0), im: splat(simd, 0.0) }
    }

    /// From a real and an imaginary array.
    #[inline(always)]
    pub(crate) fn load(simd: S, [re, im]: &[Block; 2], at: usize) -> Self {
        Self { re: load(simd, &re.0, at), im: load(simd, &im.0, at) }
    }

    #[inline(always)]
    pub(crate) fn store(self, [re, im]: &mut [Block; 2], at: usize) {
        store(self.re, &mut re.0, at);
        store(self.im, &mut im.0, at);
    }

    #[inline(always)]
    pub(crate) fn plus(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }

    #[inline(always)]
    pub(crate) fn minus(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }

    #[inline(always)]
    pub(crate) fn times(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }

    /// `self + i·other`.
    #[inline(always)]
    pub(crate) fn plus_i(self, other: Self) -> Self {
        Self { re: self.re - other.im, im: self.im + other.re }
    }

    #[inline(always)]
    pub(crate) fn scaled(self, factor: Floats<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self + other·factor`.
    #[inline(always)]
    pub(crate) fn plus_scaled(self, other: Self, factor: Floats<S>) -> Self {
        Self { re: other.re.mul_add(factor, self.re), im: other.im.mul_add(factor, self.im) }
    }
}

/// The polynomial with these coefficients, the highest power first.
#[inline(always)]
fn horner<S: Simd, const N: usize>(simd: S, x: Floats<S>, coefficients: [f32; N]) -> Floats<S> {
    let mut sum = splat(simd, coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

/// e^(iφ), where φ counts 2⁻³² turns. Such phases wrap exactly, so no error piles up in them.
#[inline(always)]
pub(crate) fn cis<S: Simd>(simd: S, phase: Words<S>) -> Complex<S> {
    // Taylor series of the half angle, which lies within ±π/2.
    const SINE: [f32; 6] =
        [-1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    const COSINE: [f32; 7] = [
        1.0 / 479_001_600.0,
        -1.0 / 3_628_800.0,
        1.0 / 40_320.0,
        -1.0 / 720.0,
        1.0 / 24.0,
        -0.5,
        1.0,
    ];
    let signed: S::i32s = phase.bitcast();
    let half = Floats::<S>::float_from(signed) * (PI / 4_294_967_296.0);
    let square = half * half;
    let sine = half * horner(simd, square, SINE);
    let cosine = horner(simd, square, COSINE);
    Complex { re: cosine.mul_sub(cosine, sine * sine), im: (sine + sine) * cosine }
}

/// 2ˣ, held at 2⁻⁴⁰ from below: far under hearing, and far above the subnormals.
#[inline(always)]
pub(crate) fn exp2<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    const TAYLOR: [f32; 7] = [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
    // Adding this rounds to a whole number, and leaves its biased exponent in the lowest bits.
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    let x = x.max(-40.0);
    let rounded = x + ROUNDER;
    let fraction = x - (rounded - ROUNDER);
    horner(simd, fraction * LN_2, TAYLOR) * Floats::<S>::from_bits(rounded.to_bits() << 23)
}

/// Within a tenth of log₂, read off the number's bits.
pub(crate) fn rough_log2(x: f32) -> f32 {
    x.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[inline(always)]
    fn both<S: Simd>(simd: S, phase: u32, x: f32) -> [f32; 3] {
        let turned = cis(simd, Words::<S>::splat(simd, phase));
        [turned.re[0], turned.im[0], exp2(simd, splat(simd, x))[0]]
    }

    #[test]
    fn every_level_agrees_with_the_standard_library() {
        for level in SimdLevel::available() {
            for step in 0..4096_u32 {
                let phase = step.wrapping_mul(0x9E37_79B9);
                let x = step as f32 / 100.0 - 39.0;
                let [cosine, sine, power] = run!(level, both(phase, x)).map(f64::from);
                let angle = f64::from(phase) / 2_f64.powi(32) * std::f64::consts::TAU;
                assert!((cosine - angle.cos()).hypot(sine - angle.sin()) < 6e-7, "{angle}");
                assert!((power / f64::from(x).exp2() - 1.0).abs() < 4e-7, "{x}");
            }
        }
    }
}
