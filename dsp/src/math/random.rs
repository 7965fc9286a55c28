//! Random numbers as pure functions of a seed and a place.
//!
//! A generator with state would have to run through silence to stay repeatable. These can be asked
//! for any place at any time, so silent bands cost nothing and every lane is independent.

use super::fade::Fade;
use crate::math::simd::*;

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
    unpack_noise(packed_noise(simd, seed, first).bitcast())
}

/// The same as two integers of 16 bits in each lane, the real part first. Those can be added before they are unpacked.
#[inline(always)]
pub(crate) fn packed_noise<S: Simd>(simd: S, seed: u64, first: usize) -> Words<S> {
    const COUNT: [u32; LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
    let mut x =
        (load_words(simd, &COUNT, 0) + (first as u32).wrapping_add(seed as u32)) * 0x9E37_79B9;
    x = (x ^ (x >> 16) ^ (seed >> 32) as u32) * 0x7FEB_352D;
    x = (x ^ (x >> 15)) * 0x846C_A68B;
    let bytes: S::u16s = (x ^ (x >> 16)).bitcast();
    ((bytes & 255) - (bytes >> 8)).bitcast()
}

#[inline(always)]
pub(crate) fn unpack_noise<S: Simd>(packed: S::i16s) -> Complex<S> {
    let both: S::i32s = packed.bitcast();
    Complex {
        re: Floats::<S>::float_from((both << 16) >> 16),
        im: Floats::<S>::float_from(both >> 16),
    }
}

/// A row of random numbers, for what happens one thing after another. Saved patches sound as they did only with these
/// very numbers, so no crate's generator can take its place.
#[derive(Clone, Copy, Default)]
pub(crate) struct Random(u64);

impl Random {
    /// One of a seed's many independent rows.
    pub(crate) fn new(seed: u64, row: u64) -> Self {
        Self(derive(seed, row))
    }

    pub(crate) fn bits(&mut self) -> u64 {
        self.0 = derive(self.0, 0);
        self.0
    }

    /// Above 0, and up to 1.
    pub(crate) fn unit(&mut self) -> f32 {
        ((self.bits() >> 40) + 1) as f32 / (1 << 24) as f32
    }

    /// From −1 to 1.
    pub(crate) fn signed(&mut self) -> f32 {
        2.0 * self.unit() - 1.0
    }

    /// Nearly Gaussian, with a power of one.
    pub(crate) fn normal(&mut self) -> f32 {
        let bits = self.bits();
        let sum: i32 = (0..4).map(|part| i32::from((bits >> (16 * part)) as i16)).sum();
        sum as f32 * (3_f32.sqrt() / 65_536.0)
    }

    /// The wait for the next of events that come at random, once in unit time on average.
    pub(crate) fn wait(&mut self) -> f32 {
        -self.unit().ln()
    }

    /// An amplitude up to 1. With a `spread` of 1, half lie 36 dB down and one in a hundred within 5 dB.
    pub(crate) fn heavy_tailed(&mut self, spread: f32) -> f32 {
        (-6.0 * spread * self.unit().sqrt()).exp()
    }
}

/// A smooth random curve from −1 to 1, with a new value at each whole `time`.
pub(crate) fn wander(seed: u64, time: f64) -> f32 {
    let value = |place: f64| Random::new(seed, place as i64 as u64).signed();
    let before = time.floor();
    let x = (time - time.floor()) as f32;
    value(before) + (value(before + 1.0) - value(before)) * Fade::In.gain(x)
}
