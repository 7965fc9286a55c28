//! Sixteen modes side by side, and their state at any age.

use crate::simd::*;

/// Modes of one strike. Unused lanes have no amplitude.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Group {
    /// 2⁻³² turns a sample; below half a turn.
    pub step: [u32; LANES],
    /// 2⁻³² turns at age zero, of a cosine.
    pub phase: [u32; LANES],
    /// At age zero.
    pub amplitude: Block,
    /// Halvings of the amplitude a sample; at most one.
    pub decay: Block,
}

/// The modes of one vector in a [`Group`].
#[derive(Clone, Copy)]
pub(super) struct Modes<S: Simd> {
    pub step: Words<S>,
    pub phase: Words<S>,
    pub amplitude: Floats<S>,
    pub decay: Floats<S>,
}

impl Group {
    #[inline(always)]
    pub(super) fn modes<S: Simd>(&self, simd: S, at: usize) -> Modes<S> {
        Modes {
            step: load_words(simd, &self.step, at),
            phase: load_words(simd, &self.phase, at),
            amplitude: load(simd, &self.amplitude.0, at),
            decay: load(simd, &self.decay.0, at),
        }
    }
}

/// Amplitudes below this are zero. Their squares, and what the kernels make of them, stay normal.
pub(super) const INAUDIBLE: f32 = 1e-12;

/// Zero where a value is [`INAUDIBLE`].
#[inline(always)]
pub(super) fn flushed<S: Simd>(simd: S, value: Floats<S>) -> Floats<S> {
    value.abs().simd_lt(INAUDIBLE).select(splat(simd, 0.0), value)
}

impl<S: Simd> Modes<S> {
    #[inline(always)]
    pub(super) fn amplitude_at(&self, simd: S, age: u64) -> Floats<S> {
        flushed(simd, self.amplitude * exp2(simd, self.decay * -(age as f32)))
    }

    /// The phasor of length one. Each mode's sample is its real part times the amplitude.
    #[inline(always)]
    pub(super) fn phasor_at(&self, simd: S, age: u64) -> Complex<S> {
        cis(simd, self.phase + self.step * age as u32)
    }

    /// What the complex amplitude is multiplied by in so many samples.
    #[inline(always)]
    pub(super) fn pole(&self, simd: S, samples: u32) -> Complex<S> {
        cis(simd, self.step * samples).scaled(exp2(simd, self.decay * -(samples as f32)))
    }
}
