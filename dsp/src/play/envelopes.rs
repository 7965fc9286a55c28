//! A patch's noise envelopes, read onto the bands.

use crate::noise::Levels;
use crate::{Curve, NoiseEnvelopes};

fn power(db: f32) -> f32 {
    if db > Curve::RANGE_DB[0] { (db * (std::f32::consts::LOG2_10 / 10.0)).exp2() } else { 0.0 }
}

/// Adds their power at a time, times `factor`, for bands that are `spacing_hz` apart. It is interpolated in straight lines.
pub(crate) fn add_envelopes(
    envelopes: &NoiseEnvelopes,
    time_s: f64,
    spacing_hz: f32,
    factor: f32,
    powers: &mut Levels,
) {
    let (frames, frequencies_hz) = (&envelopes.frames, &envelopes.frequencies_hz);
    let after = frames.partition_point(|frame| frame.0 < time_s).max(1);
    let Some([(from_s, from), (to_s, to)]) =
        frames.get(after - 1..=after).filter(|pair| pair[0].0 <= time_s)
    else {
        return;
    };
    let share = ((time_s - from_s) / (to_s - from_s)) as f32;
    let point = |index: usize| {
        (
            frequencies_hz[index],
            factor * (power(from[index]) * (1.0 - share) + power(to[index]) * share),
        )
    };
    let (mut next, mut below, mut above) = (1, point(0), point(0));
    for (band, power) in powers.iter_mut().enumerate() {
        let frequency_hz = band as f32 * spacing_hz;
        while frequency_hz > above.0 && next < frequencies_hz.len() {
            (below, above, next) = (above, point(next), next + 1);
        }
        let along = if above.0 > below.0 {
            ((frequency_hz - below.0) / (above.0 - below.0)).min(1.0)
        } else {
            1.0
        };
        *power += below.1 * (1.0 - along) + above.1 * along;
    }
}
