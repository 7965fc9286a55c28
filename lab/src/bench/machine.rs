//! What one core can do at all. A kernel's operations or bytes over these are its limit.

use std::hint::black_box;

use super::nanoseconds;

/// Enough vectors of eight that none waits for its own last result, and few enough to stay in registers.
const SUMS: usize = 12 * 8;
const ROUNDS: usize = 10_000;

pub(super) fn run() {
    println!("\n{:<52}{:>9}", "One core's limits", "per ns");
    match multiply_adds_per_ns() {
        Some(rate) => println!("  {:<50}{rate:>9.1}", "multiply-adds, eight at a time"),
        None => println!("  This processor has no fused multiply-add"),
    }
    for megabytes in [16, 256] {
        let words = vec![1_u64; (megabytes << 20) / 8];
        let ns = nanoseconds(|| {
            black_box(black_box(&words).iter().fold(0, |sum, word| sum ^ word));
            megabytes << 20
        });
        println!("  {:<50}{:>9.1}", format!("bytes read from {megabytes} MB"), ns.recip());
    }
}

#[cfg(target_arch = "x86_64")]
fn multiply_adds_per_ns() -> Option<f64> {
    #[target_feature(enable = "avx2,fma")]
    fn with_avx2() -> usize {
        multiply_add()
    }
    let has_avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[expect(unsafe_code, reason = "the instructions are chosen at run time")]
    // SAFETY: this processor has both features.
    has_avx2.then(|| nanoseconds(|| unsafe { with_avx2() }).recip())
}

#[cfg(not(target_arch = "x86_64"))]
fn multiply_adds_per_ns() -> Option<f64> {
    cfg!(target_arch = "aarch64").then(|| nanoseconds(multiply_add).recip())
}

#[inline(always)]
fn multiply_add() -> usize {
    let mut sums = black_box([1.0_f32; SUMS]);
    let [factor, term] = black_box([0.5, 1.0]);
    for _ in 0..ROUNDS {
        for sum in &mut sums {
            *sum = sum.mul_add(factor, term);
        }
    }
    black_box(sums).len() * ROUNDS
}
