//! A noise bank for each channel, which can fade in or out when the engine changes.

use super::RAMP_TICKS;
use crate::noise::Levels;
use crate::random::derive;
use crate::{Config, Error, NoiseBank, NoiseEngine};

#[derive(Clone)]
pub(crate) struct Banks {
    engine: NoiseEngine,
    banks: [NoiseBank; 2],
    /// Their part of the power, in steps of which [`RAMP_TICKS`] are all. Two engines' noises are
    /// independent, so a fade in power keeps the level.
    share: usize,
    is_wanted: bool,
    /// Ticks until the fade begins.
    wait: usize,
}

impl Banks {
    pub(crate) fn new(config: &Config, engine: NoiseEngine) -> Result<Self, Error> {
        let bank = NoiseBank::new(config, engine, 0)?;
        Ok(Self { engine, banks: [bank.clone(), bank], share: 0, is_wanted: false, wait: 0 })
    }

    pub(crate) fn engine(&self) -> NoiseEngine {
        self.engine
    }

    pub(crate) fn latency_samples(&self) -> usize {
        self.banks[0].latency_samples()
    }

    pub(super) fn reset(&mut self, seed: u32, is_wanted: bool) {
        for (channel, bank) in (0..).zip(&mut self.banks) {
            bank.reset(derive(derive(seed.into(), self.engine as u64), channel));
        }
        (self.share, self.is_wanted, self.wait) =
            (if is_wanted { RAMP_TICKS } else { 0 }, is_wanted, 0);
    }

    /// The engine with less latency waits, so that both fades are heard at once.
    pub(super) fn take_over_from(&mut self, old: &mut Self) {
        let [ours, theirs] =
            [&*self, &*old].map(|banks| banks.latency_samples() / banks.banks[0].knot_samples());
        (self.is_wanted, self.wait) = (true, theirs.saturating_sub(ours));
        (old.is_wanted, old.wait) = (false, ours.saturating_sub(theirs));
    }

    pub(super) fn is_silent(&self) -> bool {
        self.banks.iter().all(NoiseBank::is_silent)
    }

    /// Whether they have faded out.
    pub(super) fn is_done(&self) -> bool {
        self.share == 0 && self.is_silent()
    }

    /// Takes a knot for each channel, and adds the samples of one tick.
    pub(super) fn add(&mut self, levels: &[Levels; 2], samples: &mut [[f32; 2]]) {
        match (self.wait, self.is_wanted) {
            (1.., _) => self.wait -= 1,
            (0, true) => self.share = RAMP_TICKS.min(self.share + 1),
            (0, false) => self.share = self.share.saturating_sub(1),
        }
        let gain = (self.share as f32 / RAMP_TICKS as f32).sqrt();
        for (channel, (bank, levels)) in self.banks.iter_mut().zip(levels).enumerate() {
            let out = if gain == 1.0 {
                bank.process(levels)
            } else {
                bank.process(&levels.map(|level| level * gain))
            };
            samples.iter_mut().zip(out).for_each(|(sample, value)| sample[channel] += value);
        }
    }
}
