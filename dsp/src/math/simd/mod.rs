//! Run-time choice of instructions, and the vector types that the kernels share.
//!
//! A kernel is an `#[inline(always)]` function, generic over [`Simd`]. [`run!`] compiles it once for
//! each level and calls the chosen one. Kernels avoid closures, which would not inherit the level.
//! They also take slices of their vectors before a loop, or each store makes the compiler read the pointers again.

mod fours;
mod math;

pub(crate) use fearless_simd::prelude::*;
pub(crate) use fours::{into_fours, place_of_four};
pub(crate) use math::{Complex, cis, exp2, horner, quick_cis, quick_exp2, rough_log2};

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use fearless_simd::Level;

/// Items in a block of data: the widest vector that any level has.
pub(crate) const LANES: usize = 16;

pub(crate) type Floats<S> = <S as Simd>::f32s;
pub(crate) type Words<S> = <S as Simd>::u32s;

/// One value for each lane, on a cache line of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Block(pub [f32; LANES]);

/// Floats that begin on a cache line.
#[derive(Clone)]
pub(crate) struct Aligned(Vec<Block>);

impl Aligned {
    /// At least so many zeros.
    pub(crate) fn zeros(length: usize) -> Self {
        Self(vec![Block::default(); length.div_ceil(LANES)])
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Calls a kernel, with the level's token as its first argument. `receiver => method(..)` calls a method.
macro_rules! run {
    ($level:expr, $($kernel:ident)::+($($argument:expr),* $(,)?)) => {
        fearless_simd::dispatch!($level.level, simd => $($kernel)::+(simd, $($argument),*))
    };
    ($level:expr, $receiver:expr => $method:ident($($argument:expr),* $(,)?)) => {
        fearless_simd::dispatch!($level.level, simd => $receiver.$method(simd, $($argument),*))
    };
}
pub(crate) use run;

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct SimdLevel {
    pub(crate) level: Level,
    name: &'static str,
}

impl SimdLevel {
    /// Every level that this processor has, the fastest first.
    pub fn available() -> Vec<Self> {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
        let detected = Level::new();
        let levels = [
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            (detected.as_avx512().map(Level::Avx512), "AVX-512"),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            (detected.as_avx2().map(Level::Avx2), "AVX2"),
            #[cfg(target_arch = "aarch64")]
            (detected.as_neon().map(Level::Neon), "NEON"),
            #[cfg(not(target_arch = "aarch64"))]
            (Some(Level::baseline()), "baseline"),
        ];
        levels.into_iter().filter_map(|(level, name)| Some(Self { level: level?, name })).collect()
    }

    /// The fastest level that this processor has.
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// `AVX-512`, `AVX2`, `NEON` or `baseline`.
    pub fn name(self) -> &'static str {
        self.name
    }
}

impl PartialEq for SimdLevel {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// Floats in one vector.
#[inline(always)]
pub(crate) const fn width<S: Simd>() -> usize {
    Floats::<S>::LEN
}

/// The first lane of each vector in a [`Block`].
#[inline(always)]
pub(crate) fn parts<S: Simd>() -> impl Iterator<Item = usize> {
    (0..LANES / width::<S>()).map(|part| part * width::<S>())
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::<S>::splat(simd, value)
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> Floats<S> {
    Floats::<S>::from_slice(simd, &values[at..at + width::<S>()])
}

#[inline(always)]
pub(crate) fn load_words<S: Simd>(simd: S, values: &[u32], at: usize) -> Words<S> {
    Words::<S>::from_slice(simd, &values[at..at + width::<S>()])
}

#[inline(always)]
pub(crate) fn store<S: Simd, V: SimdBase<S>>(vector: V, values: &mut [V::Element], at: usize) {
    vector.store_slice(&mut values[at..at + V::LEN]);
}

/// Copies rows of this length into columns. Both sides must be whole vectors long.
#[inline(always)]
pub(crate) fn transpose<S: Simd>(simd: S, rows: &[f32], length: usize, columns: &mut [f32]) {
    let (count, side) = (rows.len() / length, width::<S>());
    for row in (0..count).step_by(side) {
        for column in (0..length).step_by(side) {
            let mut square = [splat(simd, 0.0); LANES];
            for (index, vector) in square[..side].iter_mut().enumerate() {
                *vector = load(simd, rows, (row + index) * length + column);
            }
            for _ in 0..side.ilog2() {
                let before = square;
                for pair in 0..side / 2 {
                    (square[2 * pair], square[2 * pair + 1]) =
                        before[pair].interleave(before[side / 2 + pair]);
                }
            }
            for (index, vector) in square[..side].iter().enumerate() {
                store(*vector, columns, (column + index) * count + row);
            }
        }
    }
}

/// Writes the sum of each vector in `vectors` to `sums`, as far as both reach in whole vectors.
#[inline(always)]
pub(crate) fn sum_each<S: Simd>(simd: S, vectors: &[f32], sums: &mut [f32]) {
    for (square, sums) in
        vectors.chunks_exact(width::<S>() * width::<S>()).zip(sums.chunks_exact_mut(width::<S>()))
    {
        let mut rows = [splat(simd, 0.0); LANES];
        for (index, row) in rows[..width::<S>()].iter_mut().enumerate() {
            *row = load(simd, square, index * width::<S>());
        }
        for round in 1..=width::<S>().ilog2() {
            for pair in 0..width::<S>() >> round {
                let (even, odd) = rows[2 * pair].deinterleave(rows[2 * pair + 1]);
                rows[pair] = even + odd;
            }
        }
        store(rows[0], sums, 0);
    }
}
