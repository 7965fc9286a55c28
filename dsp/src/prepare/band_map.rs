//! From a patch's curves and the band knobs to the noise's bands.

use crate::engines::noise::{BANDS, BandLevels};
use crate::knobs::{self, BAND_KNOBS, KnobBands, band_octaves};
use crate::model::Curve;
use crate::patch::Patch;

/// The distance between bands at 48 kHz. Curves are read on this grid at every rate, and then moved to
/// the real bands in power, so that a narrow peak keeps its level.
const GRID_HZ: f64 = 46.875;

/// The power of flat noise up to 24 kHz, with every level at 0 dB: −20 dBFS.
const FLAT_POWER: f64 = 0.01;

/// A curve can make a time at most 2 to the power of this longer or shorter.
const MOST_DOUBLINGS: f32 = 8.0;

/// Factors on an envelope's times.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TimeFactors {
    pub attack: f32,
    /// This also acts on the release.
    pub decay: f32,
}

impl TimeFactors {
    pub(crate) const NONE: Self = Self { attack: 1.0, decay: 1.0 };
}

pub(crate) type BandTimeFactors = [TimeFactors; BAND_KNOBS];

/// What a patch's curves and the sample rate fix for each band.
pub(crate) struct BandMap {
    pub power: BandLevels,
    /// A band's part of the power of flat noise.
    share: f32,
    /// The first band over each knob's centre, and how far each band lies from the knob below it to the one above.
    first_bands: [usize; BAND_KNOBS],
    shares: BandLevels,
    time_factors: Option<BandTimeFactors>,
}

/// A band's part of the power of flat noise.
fn share(spacing_hz: f64) -> f64 {
    spacing_hz / GRID_HZ / BANDS as f64
}

/// The power that a curve gives each band.
pub(super) fn band_powers(curve: &Curve, spacing_hz: f64) -> BandLevels {
    let on_grid = |point: f64| {
        let db = curve.at((point * GRID_HZ) as f32);
        if db > Curve::RANGE_DB[0] { 10_f64.powf(f64::from(db) / 10.0) } else { 0.0 }
    };
    std::array::from_fn(|band| {
        let point = band as f64 * spacing_hz / GRID_HZ;
        let density = on_grid(point.floor()) * (1.0 - point.fract())
            + on_grid(point.floor() + 1.0) * point.fract();
        (density * FLAT_POWER * share(spacing_hz)) as f32
    })
}

impl BandMap {
    pub(crate) fn new(patch: &Patch, spacing_hz: f64) -> Self {
        let knobs = |band: usize| {
            let position =
                knobs::band_position(band as f64 * spacing_hz).clamp(0.0, (BAND_KNOBS - 1) as f64);
            let below = (position as usize).min(BAND_KNOBS - 2);
            (below, (position - below as f64) as f32)
        };
        let time_factors = band_octaves().map(|octave| {
            let doublings = |curve: &Curve| curve.at(1000.0 * octave.exp2());
            let factor = |curve| doublings(curve).clamp(-MOST_DOUBLINGS, MOST_DOUBLINGS).exp2();
            TimeFactors { attack: factor(&patch.attack_curve), decay: factor(&patch.decay_curve) }
        });
        Self {
            power: band_powers(&patch.noise_curve, spacing_hz),
            share: share(spacing_hz) as f32,
            first_bands: std::array::from_fn(|knob| {
                (0..BANDS).find(|band| knobs(*band).0 >= knob).unwrap_or(BANDS)
            }),
            shares: std::array::from_fn(|band| knobs(band).1),
            time_factors: (time_factors != [TimeFactors::NONE; BAND_KNOBS]).then_some(time_factors),
        }
    }

    /// There are factors only if the bands have times of their own.
    pub(crate) fn time_factors(&self) -> Option<&BandTimeFactors> {
        self.time_factors.as_ref()
    }

    /// The largest factor on the release.
    pub(crate) fn longest_time_factor(&self) -> f32 {
        self.time_factors.iter().flatten().map(|factors| factors.decay).fold(1.0, f32::max)
    }

    /// A value for each band, from those at the band knobs' centres.
    pub(crate) fn spread(&self, at_knobs: &KnobBands) -> BandLevels {
        let mut values = [0.0; BANDS];
        for (ends, knobs) in self.first_bands.windows(2).zip(at_knobs.windows(2)) {
            let bands = ends[0]..ends[1];
            for (value, share) in values[bands.clone()].iter_mut().zip(&self.shares[bands]) {
                *value = knobs[0] * (1.0 - share) + knobs[1] * share;
            }
        }
        values
    }

    /// Adds noise that has these densities, where one is that of flat noise with an RMS of one.
    pub(crate) fn add_densities(&self, densities: &KnobBands, powers: &mut BandLevels) {
        powers
            .iter_mut()
            .zip(&self.spread(densities))
            .for_each(|(power, density)| *power += density * self.share);
    }
}
