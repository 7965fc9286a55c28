//! A head's impulse responses at the instrument's sample rate.

use std::sync::Arc;

use super::head;
use crate::base::Config;
use crate::math::resample::Sinc;
use crate::math::{Direction, Fade, Stereo, least_separation, separation};
use crate::model::Hrtf;

/// Ticks in a response.
pub(super) const PARTS: usize = 4;

/// Ticks before the sound reaches the nearer ear, which leave room for the ringing of a fractional delay.
pub(super) const LEAD_TICKS: f64 = 0.375;

/// A copy shares the tables.
#[derive(Clone)]
pub(crate) struct HrirTable {
    /// `None` is the head model.
    source: Option<Hrtf>,
    directions: Arc<[Direction]>,
    /// For each direction, the left ear's and then the right's.
    taps: Arc<[f32]>,
}

impl HrirTable {
    /// Those of `source`, which are taken from `known` if it has them.
    pub(crate) fn of(source: Option<&Hrtf>, known: Option<&Self>, config: &Config) -> Self {
        if let Some(known) = known.filter(|known| known.source.as_ref() == source) {
            return known.clone();
        }
        let length = PARTS * config.tick_samples();
        let lead = LEAD_TICKS * config.tick_samples() as f64;
        let (directions, mut taps) = match source {
            Some(hrtf) => {
                (hrtf.directions.clone(), resampled(hrtf, config.sample_rate_hz, lead, length))
            }
            None => head::responses(config.sample_rate_hz, lead, length),
        };
        for response in taps.chunks_mut(length) {
            let end = response.iter_mut().rev().take(config.tick_samples() / 2).enumerate();
            end.for_each(|(t, tap)| {
                *tap *= Fade::In.gain(2.0 * t as f32 / config.tick_samples() as f32)
            });
        }
        Self { source: source.cloned(), directions, taps: taps.into() }
    }

    pub(super) fn nearest(&self, direction: Direction) -> usize {
        least_separation(
            self.directions.iter().map(|each| separation(direction, *each)).enumerate(),
        )
        .unwrap_or(0)
    }

    pub(super) fn ears(&self, index: usize) -> Stereo<&[f32]> {
        let length = self.taps.len() / self.directions.len() / 2;
        let (left, right) = self.taps[2 * index * length..][..2 * length].split_at(length);
        Stereo { left, right }
    }
}

/// Each response with `length` taps, and its onset at `lead`.
fn resampled(hrtf: &Hrtf, sample_rate_hz: f64, lead: f64, length: usize) -> Vec<f32> {
    let sinc = Sinc::shared();
    let speed = hrtf.sample_rate_hz / sample_rate_hz;
    // Every response is read at the same places, so each tap has one row of weights.
    let row = |tap: usize| {
        let place = hrtf.lead() as f64 + (tap as f64 - lead) * speed;
        let weight = |index: usize| match (index as f64 - place) as f32 {
            offset if speed == 1.0 => f32::from(offset == 0.0),
            offset => sinc.weight(offset, speed as f32) * speed as f32,
        };
        let weights = (0..hrtf.length()).map(|index| (index, weight(index)));
        weights.filter(|(_, weight)| *weight != 0.0).collect::<Vec<_>>()
    };
    let rows: Vec<_> = (0..length).map(row).collect();
    let taps: Vec<_> = hrtf.taps.values().collect();
    let read = |response: &[f32], row: &[(usize, f32)]| {
        row.iter().map(|&(index, weight)| response[index] * weight).sum::<f32>()
    };
    taps.chunks(hrtf.length())
        .flat_map(|response| rows.iter().map(|row| read(response, row)))
        .collect()
}
