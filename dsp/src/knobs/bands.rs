//! The knobs that set the noise's level in bands, and where those lie.

use super::knob::Knob;
use super::table::FIRST_BAND;
use crate::math::{erb, erb_to_hz};

pub(crate) const BAND_KNOBS: usize = 32;

const LOWEST_CENTRE_HZ: f64 = 50.0;
const HIGHEST_CENTRE_HZ: f64 = 18_000.0;

/// A value at the centre of each band knob.
pub(crate) type KnobBands = [f32; BAND_KNOBS];

/// Where a frequency lies among the band knobs: 0 at the first one's centre, 31 at the last one's.
pub(crate) fn band_position(frequency_hz: f64) -> f64 {
    let lowest = erb(LOWEST_CENTRE_HZ);
    (erb(frequency_hz) - lowest) / (erb(HIGHEST_CENTRE_HZ) - lowest) * (BAND_KNOBS - 1) as f64
}

fn centre_hz(band: usize) -> f64 {
    let lowest = erb(LOWEST_CENTRE_HZ);
    let fraction = band as f64 / (BAND_KNOBS - 1) as f64;
    erb_to_hz(lowest + fraction * (erb(HIGHEST_CENTRE_HZ) - lowest))
}

/// How many octaves each band knob's centre lies over 1 kHz.
pub(crate) fn band_octaves() -> KnobBands {
    std::array::from_fn(|band| (centre_hz(band) / 1000.0).log2() as f32)
}

pub(crate) fn band(index: usize) -> Knob {
    Knob(FIRST_BAND + index % BAND_KNOBS)
}

impl Knob {
    pub(crate) fn band_index(self) -> Option<usize> {
        self.0.checked_sub(FIRST_BAND).filter(|band| *band < BAND_KNOBS)
    }

    /// The centre, if this is one of the 32 band levels. They are evenly spaced in ERB from 50 Hz to
    /// 18 kHz.
    pub fn band_centre_hz(self) -> Option<f64> {
        self.band_index().map(centre_hz)
    }
}
