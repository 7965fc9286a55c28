//! A patch's noise envelopes, read onto the bands.

use crate::engines::noise::BandLevels;
use crate::model::{Curve, NoiseEnvelopes};

#[derive(Clone, Copy)]
struct Point {
    frequency_hz: f32,
    power: f32,
}

fn power(db: f32) -> f32 {
    if db > Curve::RANGE_DB[0] { (db * (std::f32::consts::LOG2_10 / 10.0)).exp2() } else { 0.0 }
}

/// Adds their power at a time, times `factor`, for bands that are `spacing_hz` apart. It is
/// interpolated in straight lines.
pub(crate) fn add_envelopes(
    envelopes: &NoiseEnvelopes,
    time_s: f64,
    spacing_hz: f32,
    factor: f32,
    powers: &mut BandLevels,
) {
    let frames = &envelopes.frames;
    let frequencies_hz = &envelopes.frequencies_hz;
    let after = frames.partition_point(|frame| frame.0 < time_s).max(1);
    let Some([(from_s, from), (to_s, to)]) =
        frames.get(after - 1..=after).filter(|pair| pair[0].0 <= time_s)
    else {
        return;
    };
    let share = ((time_s - from_s) / (to_s - from_s)) as f32;
    let point = |index: usize| Point {
        frequency_hz: frequencies_hz[index],
        power: factor * (power(from[index]) * (1.0 - share) + power(to[index]) * share),
    };
    let mut below = point(0);
    let mut above = below;
    let mut next = 1;
    for (band, power) in powers.iter_mut().enumerate() {
        let frequency_hz = band as f32 * spacing_hz;
        while frequency_hz > above.frequency_hz && next < frequencies_hz.len() {
            below = above;
            above = point(next);
            next += 1;
        }
        let width_hz = above.frequency_hz - below.frequency_hz;
        let along = if width_hz > 0.0 {
            ((frequency_hz - below.frequency_hz) / width_hz).min(1.0)
        } else {
            1.0
        };
        *power += below.power * (1.0 - along) + above.power * along;
    }
}
