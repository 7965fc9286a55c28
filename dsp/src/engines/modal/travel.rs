//! Doppler and the air, worked into a strike's modes where they lie. All that reads the modes then stays as it is.

use crate::bus::Travel;
use crate::engines::shared::{Group, HIGHEST_TURNS};
use crate::math::air_halvings;
use crate::math::simd::*;

const STEPS_PER_TURN: f32 = 4_294_967_296.0;

/// From the travel that is in some modes to another.
#[derive(Clone, Copy)]
pub(super) struct Retuning {
    pub from: Travel,
    pub to: Travel,
    /// The phases at this age stay as they are.
    pub age: u64,
    pub sample_rate_hz: f32,
}

impl Retuning {
    /// A mode that is shifted past the highest frequency ends.
    #[inline(always)]
    pub(super) fn apply<S: Simd>(&self, simd: S, group: &mut Group) {
        for at in parts::<S>() {
            let mut modes = group.modes(simd, at);
            let before = Floats::<S>::float_from(modes.step.bitcast::<S::i32s>());
            let after = before * (self.to.doppler / self.from.doppler);
            if self.to.doppler != self.from.doppler {
                let is_heard = after.simd_lt(HIGHEST_TURNS * STEPS_PER_TURN);
                let step: Words<S> =
                    S::i32s::truncate_from(is_heard.select(after, before)).bitcast();
                store(modes.phase + (modes.step - step) * self.age as u32, &mut group.phase, at);
                store(step, &mut group.step, at);
                modes.amplitude = is_heard.select(modes.amplitude, splat(simd, 0.0));
            }
            if self.to.air_m + self.from.air_m > 0.0 {
                let hz = self.sample_rate_hz / STEPS_PER_TURN;
                let halvings = air_halvings(simd, after * hz, self.to.air_m)
                    - air_halvings(simd, before * hz, self.from.air_m);
                modes.amplitude *= exp2(simd, -halvings);
            }
            store(modes.amplitude, &mut group.amplitude.0, at);
        }
    }
}
