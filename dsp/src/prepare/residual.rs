//! A recorded object's noise, ready to be transposed.

use std::f32::consts::LOG2_10;
use std::sync::atomic::{AtomicU64, Ordering};

use super::band_map::band_powers;
use crate::base::Config;
use crate::engines::noise::{BANDS, BandSums, band_spacing_hz};
use crate::model::Residual;

pub(crate) struct PreparedResidual {
    /// This tells it from the residual that a later patch has in its place.
    pub id: u64,
    pub source: Residual,
    pub spectrum: Box<BandSums>,
    /// For each band, how often its power halves in a second. It is empty if only the envelopes make it fall.
    pub halvings_per_s: Vec<f32>,
}

impl PreparedResidual {
    pub(super) fn new(source: &Residual, config: &Config) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let powers = band_powers(source.curve(), band_spacing_hz(config));
        let t60_curve = source.t60_curve();
        let bands = 0..if t60_curve.points().is_empty() { 0 } else { BANDS };
        let halvings =
            |band| 6.0 * LOG2_10 / t60_curve.at((band as f64 * band_spacing_hz(config)) as f32);
        Self {
            halvings_per_s: bands.map(halvings).collect(),
            id: COUNT.fetch_add(1, Ordering::Relaxed),
            source: source.clone(),
            spectrum: Box::new(BandSums::new(&powers)),
        }
    }
}
