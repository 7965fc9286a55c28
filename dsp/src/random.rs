//! Random numbers as pure functions of a seed and a place.
//!
//! A generator with state would have to run through silence to stay repeatable. These can be asked
//! for any place at any time, so silent bands cost nothing and every lane is independent.

use crate::simd::*;

/// A new seed for each `place` (the SplitMix64 finaliser, by Steele, Lea and Flood).
#[inline(always)]
pub(crate) fn derive(seed: u64, place: u64) -> u64 {
    let mut x = seed.wrapping_add(place.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    x = (x ^ (x >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ (x >> 31)
}

/// The mean of |[`complex_noise`]|²: four bytes, each uniform.
pub(crate) const COMPLEX_NOISE_POWER: f64 = 4.0 * (256.0 * 256.0 - 1.0) / 12.0;

/// White complex noise for the places `first`, `first + 1` and so on, one in each lane. Each part is
/// the difference of two random bytes: a few such values added together are as good as Gaussian.
#[inline(always)]
pub(crate) fn complex_noise<S: Simd>(simd: S, seed: u64, first: usize) -> Complex<S> {
    const COUNT: [u32; LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
    let mut x =
        (load_words(simd, &COUNT, 0) + (first as u32).wrapping_add(seed as u32)) * 0x9E37_79B9;
    x = (x ^ (x >> 16) ^ (seed >> 32) as u32) * 0x7FEB_352D;
    x = (x ^ (x >> 15)) * 0x846C_A68B;
    x ^= x >> 16;
    let re: S::i32s = ((x & 255) - ((x >> 8) & 255)).bitcast();
    let im: S::i32s = (((x >> 16) & 255) - (x >> 24)).bitcast();
    Complex { re: Floats::<S>::float_from(re), im: Floats::<S>::float_from(im) }
}
