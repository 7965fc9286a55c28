//! The noise's colour: the band knobs times the patch's curve.

use super::TickMean;
use crate::Curve;
use crate::noise::{BANDS, Levels};
use crate::patch::knobs::{self, BAND_KNOBS};

/// The distance between bands at 48 kHz. Curves are read on this grid at every rate, and then moved to
/// the real bands in power, so that a narrow peak keeps its level.
const GRID_HZ: f64 = 46.875;

/// The power of flat noise up to 24 kHz, with every level at 0 dB: −20 dBFS.
const FLAT_POWER: f64 = 0.01;

/// What a patch's curve and the sample rate fix for each band.
pub(crate) struct BandMap {
    power: Levels,
    /// The knob below each band, and the share of the one above.
    knobs: [(usize, f32); BANDS],
}

impl BandMap {
    pub(crate) fn new(curve: &Curve, spacing_hz: f64) -> Self {
        let on_grid = |point: f64| {
            let db = curve.db_at((point * GRID_HZ) as f32);
            if db > Curve::RANGE_DB[0] { 10_f64.powf(f64::from(db) / 10.0) } else { 0.0 }
        };
        let power = |band: usize| {
            let point = band as f64 * spacing_hz / GRID_HZ;
            let density = on_grid(point.floor()) * (1.0 - point.fract())
                + on_grid(point.floor() + 1.0) * point.fract();
            (density * FLAT_POWER / BANDS as f64 * spacing_hz / GRID_HZ) as f32
        };
        let knobs = |band: usize| {
            let position =
                knobs::band_position(band as f64 * spacing_hz).clamp(0.0, (BAND_KNOBS - 1) as f64);
            let below = (position as usize).min(BAND_KNOBS - 2);
            (below, (position - below as f64) as f32)
        };
        Self { power: std::array::from_fn(power), knobs: std::array::from_fn(knobs) }
    }
}

pub(crate) struct Spectrum {
    gains: [TickMean; BAND_KNOBS],
    /// The gains that `power` was made from, unless it is out of date.
    made_from: Option<[f32; BAND_KNOBS]>,
    power: Levels,
}

impl Spectrum {
    pub(crate) fn new() -> Self {
        Self { gains: Default::default(), made_from: None, power: [0.0; BANDS] }
    }

    /// `left` is the part of the tick that is still to come.
    pub(crate) fn set_gain(&mut self, knob: usize, gain: f32, left: f32) {
        self.gains[knob].set(gain, left);
    }

    pub(crate) fn map_changed(&mut self) {
        self.made_from = None;
    }

    /// Ends the tick, and gives each band's power over it.
    pub(crate) fn take_power(&mut self, map: &BandMap) -> &Levels {
        let gains = self.gains.each_mut().map(TickMean::take);
        if self.made_from.replace(gains) != Some(gains) {
            for (power, (&curve, &(below, share))) in
                self.power.iter_mut().zip(map.power.iter().zip(&map.knobs))
            {
                *power = curve
                    * (gains[below].powi(2) * (1.0 - share) + gains[below + 1].powi(2) * share);
            }
        }
        &self.power
    }
}
