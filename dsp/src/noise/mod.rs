//! Noise in 512 narrow bands, each with its own envelope: knots in, samples out.
//!
//! The method is that of Marelli, Aramaki, Kronland-Martinet and Verron, "An Efficient
//! Time–Frequency Method for Synthesizing Noisy Sounds With Short Transients and Narrow Spectral
//! Components" (2012). [`design`] computes its tables, [`refining`] runs its schedule, and [`bands`]
//! and [`weighting`] hold its kernels.

mod bands;
mod design;
mod refining;
#[cfg(test)]
mod tests;
mod weighting;

use crate::{Config, Error};
use design::Geometry;
use refining::Refiner;

pub(crate) const BANDS: usize = 512;

/// One knot: the RMS amplitude of each band.
pub(crate) type Levels = [f32; BANDS];

/// Levels outside these count as silence, so that no subnormal or infinity can arise from them.
const USABLE_LEVELS: std::ops::RangeInclusive<f32> = 1e-9..=1e9;

/// One channel of noise in [`BANDS`](Self::BANDS) bands, each of which takes a new level at every knot.
///
/// ```
/// use fracas_dsp::{Config, NoiseBank};
///
/// let mut bank = NoiseBank::new(&Config::new(48_000.0), 1)?;
/// let mut levels = [0.0; NoiseBank::BANDS];
/// levels[(1000.0 / bank.band_spacing_hz()) as usize] = 0.1; // a whistle near 1 kHz
/// let mut second = Vec::new();
/// while second.len() < 48_000 {
///     second.extend_from_slice(bank.process(&levels));
/// }
/// # assert!(second.iter().any(|sample| sample.abs() > 0.1));
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
#[derive(Clone)]
pub struct NoiseBank {
    refiner: Refiner,
    band_spacing_hz: f64,
    out: Vec<f32>,
}

impl NoiseBank {
    /// The number of bands. Band p is centred on p times the spacing; the one at DC stays silent.
    pub const BANDS: usize = BANDS;

    /// Designs the tables and takes all memory. The same seed gives the same noise.
    pub fn new(config: &Config, seed: u64) -> Result<Self, Error> {
        config.check()?;
        Ok(Self {
            refiner: Refiner::new(Geometry::ONLINE, config, seed),
            band_spacing_hz: band_spacing_hz(config),
            out: vec![0.0; config.tick()],
        })
    }

    /// The distance between two bands' centres. Each band reaches its neighbours' centres.
    pub fn band_spacing_hz(&self) -> f64 {
        self.band_spacing_hz
    }

    /// Samples from one knot to the next: 64 at 44.1 and 48 kHz.
    pub fn knot_samples(&self) -> usize {
        self.out.len()
    }

    /// The delay in live use, where a knot is the mean of the wanted envelope over the
    /// [`knot_samples`](Self::knot_samples) just past, and its result is played over the next as many.
    pub fn latency_samples(&self) -> usize {
        self.refiner.delay_knots() * self.out.len() + self.out.len() / 2
    }

    /// Takes the next knot, the RMS amplitude of each band, and gives the next
    /// [`knot_samples`](Self::knot_samples) samples. A level that is negative or not finite is silence.
    pub fn process(&mut self, levels: &[f32; BANDS]) -> &[f32] {
        let mut levels =
            levels.map(|level| if USABLE_LEVELS.contains(&level) { level } else { 0.0 });
        levels[0] = 0.0;
        self.refiner.process(&levels, &mut self.out);
        &self.out
    }

    /// Makes the bank equal to a new one with this seed.
    pub fn reset(&mut self, seed: u64) {
        self.refiner.reset(seed);
    }

    /// Whether the output stays zero until a level is raised.
    pub(crate) fn is_silent(&self) -> bool {
        self.refiner.is_silent()
    }
}

pub(crate) fn band_spacing_hz(config: &Config) -> f64 {
    config.sample_rate_hz / (2 * BANDS * config.scale()) as f64
}
