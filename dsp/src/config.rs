//! What is fixed for the life of an instrument or an engine.

use crate::error::ensure;
use crate::{Error, SimdLevel};

pub(crate) const RATES_HZ: [f64; 2] = [1e3, 768e3];

/// Samples between two knots at 44.1 and 48 kHz.
pub(crate) const BASE_TICK: usize = 64;

pub(crate) const BASE_FRAME: usize = 8 * BASE_TICK;

pub(crate) const DEFAULT_MAX_MODES: usize = 131_072;

/// The sample rate and the capacities. All memory is taken at construction, from these.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// From 1,000 to 768,000.
    pub sample_rate_hz: f64,
    /// Strikes that can ring at once, from 1 to 1,048,576. The default is 2,048.
    pub max_strikes: usize,
    /// Modes that can ring at once, from 1 to 16,777,216. The default is 131,072.
    pub max_modes: usize,
    /// The instructions that the kernels use. The default is the best that this processor has.
    pub simd: SimdLevel,
}

impl Config {
    /// The default capacities at this sample rate.
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            max_strikes: 2048,
            max_modes: DEFAULT_MAX_MODES,
            simd: SimdLevel::best(),
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let Self { sample_rate_hz, max_strikes, max_modes, .. } = *self;
        check_rate(sample_rate_hz, RATES_HZ)?;
        ensure!(
            (1..=1 << 20).contains(&max_strikes),
            "the limit on strikes is {max_strikes}; it must be from 1 to 1048576"
        );
        ensure!(
            (1..=1 << 24).contains(&max_modes),
            "the limit on modes is {max_modes}; it must be from 1 to 16777216"
        );
        Ok(())
    }

    /// The power of two that multiplies every size in samples, so that band widths in hertz and
    /// latencies in seconds stay those of 44.1 or 48 kHz.
    pub(crate) fn scale(&self) -> usize {
        const HIGHEST_UNSCALED_HZ: f64 = 64_000.0;
        ((self.sample_rate_hz / HIGHEST_UNSCALED_HZ).ceil() as usize).next_power_of_two()
    }

    /// Samples between two knots. All control work is done on this grid, never once a block, which
    /// is why the output does not depend on the block size.
    pub(crate) fn tick(&self) -> usize {
        BASE_TICK * self.scale()
    }

    /// Samples in a frame of the modes: the grid of the budget and of the clusters.
    pub(crate) fn frame(&self) -> usize {
        BASE_FRAME * self.scale()
    }

    /// The part of a tick that is still to come at its sample `position`.
    pub(crate) fn rest_of_tick(&self, position: usize) -> f32 {
        1.0 - position as f32 / self.tick() as f32
    }

    pub(crate) fn tick_s(&self) -> f32 {
        (self.tick() as f64 / self.sample_rate_hz) as f32
    }
}

pub(crate) fn check_rate(sample_rate_hz: f64, [lowest, highest]: [f64; 2]) -> Result<(), Error> {
    ensure!(
        (lowest..=highest).contains(&sample_rate_hz),
        "the sample rate is {sample_rate_hz} Hz; it must be from {lowest} to {highest}"
    );
    Ok(())
}
