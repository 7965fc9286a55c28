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

    /// `self + i·other·factor`.
    #[inline(always)]
    pub(crate) fn plus_i_scaled(self, other: Self, factor: Floats<S>) -> Self {
        Self { re: (-other.im).mul_add(factor, self.re), im: other.re.mul_add(factor, self.im) }
    }

    /// `self + other·factor`.
    #[inline(always)]
    pub(crate) fn plus_scaled(self, other: Self, factor: Floats<S>) -> Self {
        Self { re: other.re.mul_add(factor, self.re), im: other.im.mul_add(factor, self.im) }
    }
}

/// The polynomial with these coefficients, the highest power first.
#[inline(always)]
pub(crate) fn horner<S: Simd, const N: usize>(
    simd: S,
    x: Floats<S>,
    coefficients: [f32; N],
) -> Floats<S> {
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

/// The same to within 10⁻⁵, by minimax polynomials: for a value that is used once, and not multiplied by itself.
#[inline(always)]
pub(crate) fn quick_cis<S: Simd>(simd: S, phase: Words<S>) -> Complex<S> {
    const SINE: [f32; 5] = [0.064_025_745, -0.581_858_6, 2.542_712_5, -5.166_402, 3.141_528];
    const COSINE: [f32; 6] =
        [-0.020_582_696, 0.229_664, -1.332_381, 4.058_045_4, -4.934_746, 0.999_999_2];
    let half_turns = Floats::<S>::float_from(phase.bitcast::<S::i32s>()) * (2.0 / 4_294_967_296.0);
    let square = half_turns * half_turns;
    Complex { re: horner(simd, square, COSINE), im: half_turns * horner(simd, square, SINE) }
}

/// 2ˣ, held at 2⁻⁴⁰ from below: far under hearing, and far above the subnormals.
#[inline(always)]
pub(crate) fn exp2<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    const TAYLOR: [f32; 7] = [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
    let (fraction, whole) = split_power::<S>(x);
    horner(simd, fraction * LN_2, TAYLOR) * whole
}

/// The same to within 3·10⁻⁶, like [`quick_cis`].
#[inline(always)]
pub(crate) fn quick_exp2<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    const MINIMAX: [f32; 5] =
        [0.009_570_119, 0.055_917_915, 0.240_247_44, 0.693_121_8, 0.999_999_3];
    let (fraction, whole) = split_power::<S>(x);
    horner(simd, fraction, MINIMAX) * whole
}

/// What `x` lies from the nearest whole number, and two to the power of that number.
#[inline(always)]
fn split_power<S: Simd>(x: Floats<S>) -> (Floats<S>, Floats<S>) {
    // Adding this rounds to a whole number, and leaves its biased exponent in the lowest bits.
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    let x = x.max(-40.0);
    let rounded = x + ROUNDER;
    (x - (rounded - ROUNDER), Floats::<S>::from_bits(rounded.to_bits() << 23))
}

/// Within a tenth of log₂, read off the number's bits.
pub(crate) fn rough_log2(x: f32) -> f32 {
    x.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[inline(always)]
    fn both<S: Simd>(simd: S, phase: u32, x: f32) -> [[f32; 3]; 2] {
        let (phase, x) = (Words::<S>::splat(simd, phase), splat(simd, x));
        let (turned, quickly) = (cis(simd, phase), quick_cis(simd, phase));
        [
            [turned.re[0], turned.im[0], exp2(simd, x)[0]],
            [quickly.re[0], quickly.im[0], quick_exp2(simd, x)[0]],
        ]
    }

    #[test]
    fn every_level_agrees_with_the_standard_library() {
        for level in SimdLevel::available() {
            for step in 0..4096_u32 {
                let phase = step.wrapping_mul(0x9E37_79B9);
                let x = step as f32 / 100.0 - 39.0;
                let angle = f64::from(phase) / 2_f64.powi(32) * std::f64::consts::TAU;
                for (values, limits) in
                    run!(level, both(phase, x)).into_iter().zip([(6e-7, 4e-7), (1e-5, 3e-6)])
                {
                    let [cosine, sine, power] = values.map(f64::from);
                    assert!((cosine - angle.cos()).hypot(sine - angle.sin()) < limits.0, "{angle}");
                    assert!((power / f64::from(x).exp2() - 1.0).abs() < limits.1, "{x}");
                }
            }
        }
    }
}
