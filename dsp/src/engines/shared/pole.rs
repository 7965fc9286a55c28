//! The factor that turns and shrinks a mode with a running state, from one sample to the next.

use crate::math::simd::*;

/// A mode that is pushed past this part of the sample rate stays here and dies, so it never aliases.
pub(crate) const HIGHEST_TURNS: f32 = 0.495;

/// This many halvings a sample lie above the rounding of a pole's length, so that no mode can grow by that.
pub(crate) const SLOWEST_DECAY: f32 = 1e-6;

/// The pole of so many turns and halvings a sample.
#[inline(always)]
pub(crate) fn pole<S: Simd>(simd: S, turns: Floats<S>, decay: Floats<S>) -> Complex<S> {
    let step = S::i32s::truncate_from(turns.min(HIGHEST_TURNS) * 4_294_967_296.0);
    let turn = cis(simd, step.bitcast());
    let to_unit = turn.re.mul_add(turn.re, turn.im * turn.im).mul_add(-0.5, splat(simd, 1.5));
    turn.scaled(to_unit * exp2(simd, -decay))
}
