//! Envelopes that keep a sound's crackles and drops, and lose the chance ups and downs of its noise.
//!
//! New noise has ups and downs of its own. With the recording's on top, a steady hiss would sputter. So each
//! envelope is split into details at ever finer times, and a detail is kept only as far as it is larger than
//! chance, in its own band or across its neighbours.

use super::bands::HOP;
use crate::audio::RATE;

/// The coarsest detail is over 2⁵ frames.
const SCALES: usize = 6;

/// Details that last this long, and hold this many independent values, are always kept.
const SLOW_S: f32 = 0.02;
const ENOUGH_VALUES: f32 = 4.0;

/// Of details that last this long, at least half is kept. They are the recording's own grain.
const HALF_KEPT_S: f32 = 0.01;

/// The variance of a detail's logarithm in steady noise, for one independent value, times the square of the
/// deviations that count as more than chance.
const CHANCE: f32 = 0.3 * 5.0;

/// Bands on each side whose evidence counts.
const NEIGHBOURS: usize = 3;

/// Averaged with its neighbours at a distance, which are mirrored at the ends.
fn blurred(values: &[f32], distance: usize) -> Vec<f32> {
    let last = values.len() - 1;
    let at =
        |index: usize| values[if index > last { (2 * last).saturating_sub(index) } else { index }];
    (0..=last)
        .map(|index| {
            0.5 * values[index] + 0.25 * (at(index.abs_diff(distance)) + at(index + distance))
        })
        .collect()
}

/// The powers at each scale, from the finest.
fn pyramid(powers: Vec<f32>) -> Vec<Vec<f32>> {
    let mut levels = vec![powers.into_iter().map(|power| power + 1e-18).collect::<Vec<_>>()];
    (0..SCALES).for_each(|scale| levels.push(blurred(&levels[scale], 1 << scale)));
    levels
}

pub(super) fn without_chance(powers: Vec<Vec<f32>>, widths_hz: &[f32]) -> Vec<Vec<f32>> {
    let pyramids: Vec<_> = powers.into_iter().map(pyramid).collect();
    let mut logs = vec![vec![0.0; pyramids[0][0].len()]; pyramids.len()];
    for scale in 0..SCALES {
        let length_s = (HOP << scale) as f32 / RATE as f32 * if scale == 0 { 1.0 } else { 1.3 };
        let values: Vec<_> = widths_hz.iter().map(|width_hz| width_hz * length_s).collect();
        let detail = |levels: &Vec<Vec<f32>>| -> Vec<f32> {
            levels[scale]
                .iter()
                .zip(&levels[scale + 1])
                .map(|(fine, coarse)| (fine / coarse).ln())
                .collect()
        };
        let details: Vec<_> = pyramids.iter().map(detail).collect();
        for (band, logs) in logs.iter_mut().enumerate() {
            let near = band.saturating_sub(NEIGHBOURS)..details.len().min(band + NEIGHBOURS + 1);
            // Neighbours overlap, so they count for less than their sum.
            let pooled_values = 1.5 * values[near.clone()].iter().sum::<f32>();
            let is_slow = length_s > SLOW_S && values[band] > ENOUGH_VALUES;
            let least = if length_s > HALF_KEPT_S { 0.5 } else { 0.0 };
            for (frame, log) in logs.iter_mut().enumerate() {
                let own = details[band][frame];
                let pooled: f32 =
                    near.clone().map(|other| values[other] * details[other][frame]).sum();
                let evidence =
                    (pooled * pooled / pooled_values).max(own * own * values[band] / 2.0);
                *log += own * if is_slow { 1.0 } else { (1.0 - CHANCE / evidence).max(least) };
            }
        }
    }
    let restore = |(levels, logs): (&Vec<Vec<f32>>, Vec<f32>)| {
        let coarse = &levels[SCALES];
        let kept: Vec<_> =
            coarse.iter().zip(logs).map(|(coarse, log)| coarse * log.exp()).collect();
        // Leaving details out changes the energy a little, which this puts right.
        let kept_coarse = pyramid(kept.clone()).swap_remove(SCALES);
        kept.iter()
            .zip(coarse)
            .zip(kept_coarse)
            .map(|((kept, wanted), got)| kept * (wanted / got))
            .collect()
    };
    pyramids.iter().zip(logs).map(restore).collect()
}
