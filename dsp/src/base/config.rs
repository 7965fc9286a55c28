//! What is fixed for the life of an instrument or an engine.

use super::error::Error;
use super::tick::{BASE_FRAME, BASE_TICK, RAMP_TICKS};
use crate::base::ensure;
use crate::math::simd::SimdLevel;

pub(crate) const RATES_HZ: [f64; 2] = [1e3, 768e3];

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
    /// Stereo outputs, from 1 to [`MAX_OUTPUTS`](Self::MAX_OUTPUTS). The default is 1. A part whose output is missing
    /// sounds on the first.
    pub outputs: usize,
    /// From 1 to 3 for Ambisonics, or 0, the default, for none. The outputs then hold the 4, 9 or 16 channels of AmbiX,
    /// two in each. Every layer has a place, and there is no limiter.
    pub ambisonic_order: usize,
    /// [Emitters](crate::Emitter) that can run at once, from 0 to 65,536. The default is 4,096.
    pub max_emitters: usize,
    /// The loudest so many of them are heard, from 1 to 96. The default is 32. The others are virtual, and cost next
    /// to nothing.
    pub max_heard_emitters: usize,
}

impl Config {
    /// The most stereo outputs.
    pub const MAX_OUTPUTS: usize = 8;

    /// The default capacities at this sample rate.
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            max_strikes: 2048,
            max_modes: DEFAULT_MAX_MODES,
            simd: SimdLevel::best(),
            outputs: 1,
            ambisonic_order: 0,
            max_emitters: 4096,
            max_heard_emitters: 32,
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
        ensure!(
            (1..=Self::MAX_OUTPUTS).contains(&self.outputs),
            "there are {} outputs; there must be from 1 to 8",
            self.outputs
        );
        ensure!(
            self.ambisonic_order <= 3,
            "the order of Ambisonics is {}; it must be from 0 to 3",
            self.ambisonic_order
        );
        ensure!(
            self.max_emitters <= 1 << 16,
            "the limit on emitters is {}; it must be from 0 to 65536",
            self.max_emitters
        );
        ensure!(
            (1..=96).contains(&self.max_heard_emitters),
            "the limit on heard emitters is {}; it must be from 1 to 96",
            self.max_heard_emitters
        );
        Ok(())
    }

    /// So many emitters can sound at once, with those that fade out or ring out. It is at most 128.
    pub(crate) fn emitter_slots(&self) -> usize {
        if self.max_emitters == 0 { 0 } else { self.max_heard_emitters + 16 }
    }

    /// How many channels the first output or the sound field has.
    pub(crate) fn channels(&self) -> usize {
        (self.ambisonic_order + 1).pow(2).max(2)
    }

    /// The power of two that multiplies every size in samples, so that band widths in hertz and
    /// latencies in seconds stay those of 44.1 or 48 kHz.
    pub(crate) fn scale(&self) -> usize {
        const HIGHEST_UNSCALED_HZ: f64 = 64_000.0;
        ((self.sample_rate_hz / HIGHEST_UNSCALED_HZ).ceil() as usize).next_power_of_two()
    }

    /// Samples between two knots. All control work is done on this grid, never once a block, which
    /// is why the output does not depend on the block size.
    pub(crate) fn tick_samples(&self) -> usize {
        BASE_TICK * self.scale()
    }

    /// Samples in a frame of the modes: the grid of the budget and of the clusters.
    pub(crate) fn frame_samples(&self) -> usize {
        BASE_FRAME * self.scale()
    }

    /// The samples that a level takes to reach a new value.
    pub(crate) fn ramp_samples(&self) -> usize {
        RAMP_TICKS * self.tick_samples()
    }

    pub(crate) fn tick_s(&self) -> f32 {
        (self.tick_samples() as f64 / self.sample_rate_hz) as f32
    }
}

pub(crate) fn check_rate(sample_rate_hz: f64, [lowest, highest]: [f64; 2]) -> Result<(), Error> {
    ensure!(
        (lowest..=highest).contains(&sample_rate_hz),
        "the sample rate is {sample_rate_hz} Hz; it must be from {lowest} to {highest}"
    );
    Ok(())
}
