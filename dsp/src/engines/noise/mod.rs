//! Noise in 512 narrow bands, each with its own envelope: knots in, samples out.
//!
//! [`refining`] serves `online` and the three offline designs. [`direct`], [`subband`] and [`ifft`] are the
//! other engines.

mod direct;
mod engine;
mod ifft;
mod overlap;
mod powers;
mod pulses;
mod refining;
mod subband;
#[cfg(test)]
mod tests;

use crate::base::{BASE_TICK, Config, Error};
use crate::math::Cache;
use crate::math::simd::*;
use crate::model::NoiseEngine;
use direct::Direct;
use engine::Engine;
use ifft::Ifft;
pub(crate) use powers::{BandSums, StereoBandPowers, add_between, add_in_stereo, total_power};
use refining::Refiner;
use refining::design::Geometry;
use subband::Subband;

pub(crate) const BANDS: usize = 512;

/// One knot: the RMS amplitude of each band.
pub(crate) type BandLevels = [f32; BANDS];

/// Levels outside these count as silence, so that no subnormal or infinity can arise from them.
const USABLE_LEVELS: std::ops::RangeInclusive<f32> = 1e-9..=1e9;

/// One channel of noise in [`BANDS`](Self::BANDS) bands, each of which takes a new level at every knot.
///
/// ```
/// use fracas_dsp::{Config, NoiseBank, NoiseEngine};
///
/// let mut bank = NoiseBank::new(&Config::new(48_000.0), NoiseEngine::Direct, 1)?;
/// let mut levels = [0.0; NoiseBank::BANDS];
/// levels[(1000.0 / bank.band_spacing_hz()) as usize] = 0.1; // a whistle near 1 kHz
/// let mut second = Vec::new();
/// while second.len() < 48_000 {
///     second.extend_from_slice(bank.process(&levels));
/// }
/// # assert!(second.iter().any(|sample| sample.abs() > 0.1));
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
pub struct NoiseBank {
    engine: Box<dyn Engine>,
    simd: SimdLevel,
    band_spacing_hz: f64,
    out: Vec<f32>,
}

impl Clone for NoiseBank {
    /// The copy shares the tables.
    fn clone(&self) -> Self {
        Self { engine: self.engine.duplicate(), out: self.out.clone(), ..*self }
    }
}

impl NoiseBank {
    /// The number of bands. Band p is centred on p times the spacing; the one at DC stays silent.
    pub const BANDS: usize = BANDS;

    /// Takes all memory, and designs the tables if no bank has yet. The same seed gives the same noise.
    pub fn new(config: &Config, engine: NoiseEngine, seed: u64) -> Result<Self, Error> {
        config.check()?;
        static UNUSED: Cache<(NoiseEngine, usize, SimdLevel), Box<dyn Engine>> = Cache::new();
        let mut engine = UNUSED
            .get((engine, config.scale(), config.simd), || design(config, engine))
            .duplicate();
        engine.reset(seed);
        Ok(Self {
            engine,
            simd: config.simd,
            band_spacing_hz: band_spacing_hz(config),
            out: vec![0.0; config.tick_samples()],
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
        self.engine.delay() * self.out.len() / BASE_TICK + self.out.len() / 2
    }

    /// Takes the next knot, the RMS amplitude of each band, and gives the next
    /// [`knot_samples`](Self::knot_samples) samples. A level that is negative or not finite is silence.
    pub fn process(&mut self, levels: &[f32; BANDS]) -> &[f32] {
        self.engine.process(&run!(self.simd, usable(levels)), &mut self.out);
        &self.out
    }

    /// Makes the bank equal to a new one with this seed.
    pub fn reset(&mut self, seed: u64) {
        self.engine.reset(seed);
    }

    /// Takes a knot of zeros while it is silent.
    pub(crate) fn rest(&mut self) {
        self.engine.rest(&mut self.out);
    }

    /// Whether the output stays zero until a level is raised.
    pub(crate) fn is_silent(&self) -> bool {
        self.engine.is_silent()
    }
}

fn design(config: &Config, engine: NoiseEngine) -> Box<dyn Engine> {
    match engine {
        NoiseEngine::Online => Box::new(Refiner::new(Geometry::ONLINE, config)),
        NoiseEngine::Direct => Box::new(Direct::new(config)),
        NoiseEngine::Offline => Box::new(Refiner::new(Geometry::OFFLINE, config)),
        NoiseEngine::OfflineShort => Box::new(Refiner::new(Geometry::OFFLINE_SHORT, config)),
        NoiseEngine::Offline2010 => Box::new(Refiner::new(Geometry::OFFLINE_2010, config)),
        NoiseEngine::Subband => Box::new(Subband::new(config)),
        NoiseEngine::Ifft128 => Box::new(Ifft::new(128, config)),
        NoiseEngine::Ifft1024 => Box::new(Ifft::new(1024, config)),
    }
}

/// The most that [`NoiseBank::latency_samples`] is for any engine, in knots.
pub(crate) const LONGEST_LATENCY_KNOTS: usize = Geometry::OFFLINE.knots_per_update + 1;

#[inline(always)]
fn usable<S: Simd>(simd: S, levels: &BandLevels) -> BandLevels {
    let mut usable = [0.0; BANDS];
    for at in (0..BANDS).step_by(width::<S>()) {
        let level = load(simd, levels, at);
        let is_usable = level.simd_ge(*USABLE_LEVELS.start()) & level.simd_le(*USABLE_LEVELS.end());
        store(is_usable.select(level, splat(simd, 0.0)), &mut usable, at);
    }
    usable[0] = 0.0;
    usable
}

pub(crate) fn band_spacing_hz(config: &Config) -> f64 {
    config.sample_rate_hz / (2 * BANDS * config.scale()) as f64
}
