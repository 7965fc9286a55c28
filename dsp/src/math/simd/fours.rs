//! Turns four vectors so that each lane's four values lie side by side.

use super::*;

/// Stored one after another, the results have the four values of a lane from its [`place_of_four`] on.
#[inline(always)]
pub(crate) fn into_fours<S: Simd>(simd: S, vectors: [Floats<S>; 4]) -> [Floats<S>; 4] {
    #[cfg(target_arch = "x86_64")]
    if width::<S>() == 8
        && let Some(avx2) = simd.level().as_avx2()
    {
        return avx2::into_fours(simd, avx2, vectors);
    }
    _ = simd;
    let [a, b, c, d] = vectors;
    let ((e, f), (g, h)) = (a.interleave(c), b.interleave(d));
    let ((a, b), (c, d)) = (e.interleave(g), f.interleave(h));
    [a, b, c, d]
}

#[inline(always)]
pub(crate) const fn place_of_four<S: Simd>(lane: usize) -> usize {
    if cfg!(target_arch = "x86_64") && width::<S>() == 8 {
        lane % 4 * 8 + lane / 4 * 4
    } else {
        4 * lane
    }
}

/// With AVX2, a shuffle is cheap only within each half of a vector, and the portable ones cross the halves.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256, _mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps};

    use fearless_simd::{Avx2, f32x8};

    use super::*;

    #[inline(always)]
    pub(super) fn into_fours<S: Simd>(
        simd: S,
        avx2: Avx2,
        mut vectors: [Floats<S>; 4],
    ) -> [Floats<S>; 4] {
        let mut rows = [f32x8::splat(avx2, 0.0).into(); 4];
        for (row, vector) in rows.iter_mut().zip(vectors) {
            *row = f32x8::from_slice(avx2, vector.as_slice()).into();
        }
        for (vector, row) in vectors.iter_mut().zip(transpose_halves(avx2, rows)) {
            *vector = load(simd, f32x8::simd_from(avx2, row).as_slice(), 0);
        }
        vectors
    }

    fearless_simd::kernel!(
        #[inline(always)]
        fn transpose_halves(avx2: Avx2, rows: [__m256; 4]) -> [__m256; 4] {
            let [a, b, c, d] = rows;
            let (e, f) = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
            let (g, h) = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
            [
                _mm256_shuffle_ps::<0x44>(e, f),
                _mm256_shuffle_ps::<0xEE>(e, f),
                _mm256_shuffle_ps::<0x44>(g, h),
                _mm256_shuffle_ps::<0xEE>(g, h),
            ]
        }
    );
}
