//! A recorded object's noise, ready to be transposed.

use std::sync::atomic::{AtomicU64, Ordering};

use super::band_map::band_powers;
use crate::base::Config;
use crate::engines::noise::{BandSums, band_spacing_hz};
use crate::model::Residual;

pub(crate) struct PreparedResidual {
    /// This tells it from the residual that a later patch has in its place.
    pub id: u64,
    pub source: Residual,
    pub spectrum: Box<BandSums>,
}

impl PreparedResidual {
    pub(super) fn new(source: &Residual, config: &Config) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let powers = band_powers(source.curve(), band_spacing_hz(config));
        Self {
            id: COUNT.fetch_add(1, Ordering::Relaxed),
            source: source.clone(),
            spectrum: Box::new(BandSums::new(&powers)),
        }
    }
}
