//! Sixteen modes side by side, and their state at any age.

use super::steering::Steering;
use crate::base::Owner;
use crate::bus::Route;
use crate::math::simd::*;
use crate::model::Mode;

/// Modes of one strike. Unused lanes have no amplitude.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Group {
    /// 2⁻³² turns a sample; below half a turn.
    pub step: [u32; LANES],
    /// 2⁻³² turns at age zero, of a cosine.
    pub phase: [u32; LANES],
    /// This is the amplitude at age zero.
    pub amplitude: Block,
    /// Halvings of the amplitude a sample; at most one.
    pub decay: Block,
}

/// The modes of one vector in a [`Group`].
#[derive(Clone, Copy)]
pub(crate) struct Modes<S: Simd> {
    pub step: Words<S>,
    pub phase: Words<S>,
    pub amplitude: Floats<S>,
    pub decay: Floats<S>,
}

impl Group {
    #[inline(always)]
    pub(crate) fn modes<S: Simd>(&self, simd: S, at: usize) -> Modes<S> {
        Modes {
            step: load_words(simd, &self.step, at),
            phase: load_words(simd, &self.phase, at),
            amplitude: load(simd, &self.amplitude.0, at),
            decay: load(simd, &self.decay.0, at),
        }
    }
}

/// Amplitudes below this are zero. Their squares, and what the kernels make of them, stay normal.
const INAUDIBLE: f32 = 1e-12;

/// Zero where a value is [`INAUDIBLE`].
#[inline(always)]
pub(crate) fn flushed<S: Simd>(simd: S, value: Floats<S>) -> Floats<S> {
    value.abs().simd_lt(INAUDIBLE).select(splat(simd, 0.0), value)
}

impl<S: Simd> Modes<S> {
    #[inline(always)]
    pub(crate) fn amplitude_at(&self, simd: S, age: u64) -> Floats<S> {
        flushed(simd, self.amplitude * exp2(simd, self.decay * -(age as f32)))
    }

    /// The phasor of length one. Each mode's sample is its real part times the amplitude.
    #[inline(always)]
    pub(crate) fn phasor_at(&self, simd: S, age: u64) -> Complex<S> {
        cis(simd, self.phase + self.step * age as u32)
    }

    /// What the complex amplitude is multiplied by in so many samples.
    #[inline(always)]
    pub(crate) fn pole(&self, simd: S, samples: u32) -> Complex<S> {
        cis(simd, self.step * samples).scaled(exp2(simd, self.decay * -(samples as f32)))
    }
}

/// Larger gains are refused, so that no sum can overflow.
const MAX_GAIN: f32 = 1e6;

/// A mode ends when it lies this many halvings (100 dB) under its strike's strongest.
pub(crate) const AUDIBLE_HALVINGS: f32 = 16.6;

/// Whether its gain and its decay are such that it can be played.
pub(crate) fn can_sound(mode: &Mode) -> bool {
    (INAUDIBLE..MAX_GAIN).contains(&mode.gain.abs())
        && mode.decay_per_s >= 0.0
        && mode.phase_rad.is_finite()
}

/// A strike on its way from the pool to the resonators.
pub(crate) struct HandOver<G> {
    pub groups: G,
    /// The samples since it was struck.
    pub age: u64,
    pub route: Route,
    pub owner: Owner,
    /// This much bending and damping is in its modes already.
    pub steering: Steering,
    /// So is the air of this distance.
    pub air_m: f32,
    /// If the pool can only fade it out, it fades in over these of its next samples.
    pub fade_in: Option<std::ops::Range<u64>>,
    /// So many strikes are handed over together, and share the room.
    pub strikes: usize,
}

/// A strike on its way back from the resonators to the pool, as new modes that go on where the old ones are.
#[derive(Clone, Copy)]
pub(crate) struct Rebase {
    pub route: Route,
    pub owner: Owner,
    pub steering: Steering,
    /// It ends at this amplitude, as it would have.
    pub floor: f32,
}
