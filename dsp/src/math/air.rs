//! How the air absorbs sound, by ISO 9613-1, at 20 °C, half humidity and the pressure of sea level.

use std::f32::consts::LOG2_E;

use super::simd::*;

pub(crate) const SOUND_M_PER_S: f32 = 343.0;

/// The terms of the standard's equation 5, in nepers a metre over the square of the frequency: that of viscosity, and
/// for oxygen and nitrogen a strength and the frequency at which they relax.
const CLASSICAL: f32 = 1.84e-11;
const GASES: [(f32, f32); 2] = [(6.142e-6, 35_413.0), (1.1552e-6, 331.9)];

/// The air takes at most 120 dB, so that what it has taken can be given back when a source comes nearer.
const MOST_HALVINGS: f32 = 20.0;

/// How often the air halves the amplitude at a frequency over a distance.
#[inline(always)]
pub(crate) fn air_halvings<S: Simd>(
    simd: S,
    frequency_hz: Floats<S>,
    distance_m: f32,
) -> Floats<S> {
    let square = frequency_hz * frequency_hz;
    let mut sum = splat(simd, CLASSICAL);
    for (strength, relaxation_hz) in GASES {
        sum += splat(simd, strength * relaxation_hz) / (square + relaxation_hz * relaxation_hz);
    }
    (square * sum * (LOG2_E * distance_m)).min(MOST_HALVINGS)
}

/// Multiplies powers that lie so many hertz apart, from 0 Hz, by what the air leaves of them.
#[inline(always)]
pub(crate) fn absorb_powers<S: Simd>(
    simd: S,
    powers: &mut [f32],
    spacing_hz: f32,
    distance_m: f32,
) {
    let lanes: [f32; LANES] = std::array::from_fn(|lane| lane as f32);
    for (index, powers) in powers.chunks_exact_mut(width::<S>()).enumerate() {
        let frequency_hz = (load(simd, &lanes, 0) + (index * width::<S>()) as f32) * spacing_hz;
        store(
            load(simd, powers, 0) * exp2(simd, air_halvings(simd, frequency_hz, distance_m) * -2.0),
            powers,
            0,
        );
    }
}
