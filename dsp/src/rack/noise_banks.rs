//! A noise bank for each channel and one for both, which can fade in or out when the engine changes.

use crate::base::{Config, Error, RAMP_TICKS};
use crate::engines::noise::{BANDS, BandLevels, NoiseBank};
use crate::math::{Stereo, derive};
use crate::model::NoiseEngine;

#[derive(Clone)]
pub(crate) struct NoiseBanks {
    engine: NoiseEngine,
    banks: Stereo<NoiseBank>,
    /// Both channels have this noise in common, which lets each part have its own width.
    centre: NoiseBank,
    /// Their part of the power, in steps of which [`RAMP_TICKS`] are all. Two engines' noises are
    /// independent, so a fade in power keeps the level.
    share: usize,
    is_wanted: bool,
    /// Ticks until the fade begins.
    wait: usize,
}

impl NoiseBanks {
    pub(crate) fn new(config: &Config, engine: NoiseEngine) -> Result<Self, Error> {
        let bank = NoiseBank::new(config, engine, 0)?;
        Ok(Self {
            engine,
            centre: bank.clone(),
            banks: Stereo::both(bank),
            share: 0,
            is_wanted: false,
            wait: 0,
        })
    }

    pub(crate) fn engine(&self) -> NoiseEngine {
        self.engine
    }

    pub(crate) fn latency_samples(&self) -> usize {
        self.banks.left.latency_samples()
    }

    pub(super) fn reset(&mut self, seed: u64, is_wanted: bool) {
        for (channel, bank) in
            (0..).zip(self.banks.each_mut().into_iter().chain([&mut self.centre]))
        {
            bank.reset(derive(derive(seed, self.engine as u64), channel));
        }
        self.share = if is_wanted { RAMP_TICKS } else { 0 };
        self.is_wanted = is_wanted;
        self.wait = 0;
    }

    /// The engine with less latency waits, so that both fades are heard at once.
    pub(super) fn take_over_from(&mut self, old: &mut Self) {
        let [ours, theirs] =
            [&*self, &*old].map(|banks| banks.latency_samples() / banks.banks.left.knot_samples());
        self.is_wanted = true;
        self.wait = theirs.saturating_sub(ours);
        old.is_wanted = false;
        old.wait = ours.saturating_sub(theirs);
    }

    pub(super) fn is_silent(&self) -> bool {
        self.banks.left.is_silent() && self.banks.right.is_silent() && self.centre.is_silent()
    }

    /// Whether they have faded out.
    pub(super) fn is_done(&self) -> bool {
        self.share == 0 && self.is_silent()
    }

    /// Takes a knot for each channel, and adds the samples of one tick.
    pub(super) fn add(
        &mut self,
        levels: &Stereo<BandLevels>,
        centre: Option<&BandLevels>,
        samples: &mut [Stereo<f32>],
    ) {
        match (self.wait, self.is_wanted) {
            (1.., _) => self.wait -= 1,
            (0, true) => self.share = RAMP_TICKS.min(self.share + 1),
            (0, false) => self.share = self.share.saturating_sub(1),
        }
        let gain = (self.share as f32 / RAMP_TICKS as f32).sqrt();
        let out = self.banks.each_mut().zip(levels.each_ref()).map(|(bank, levels)| {
            if gain == 1.0 {
                bank.process(levels)
            } else {
                bank.process(&levels.map(|level| level * gain))
            }
        });
        for (sample, (&left, &right)) in samples.iter_mut().zip(out.left.iter().zip(out.right)) {
            *sample += Stereo { left, right };
        }
        if centre.is_some() || !self.centre.is_silent() {
            let levels = centre.map_or([0.0; BANDS], |levels| levels.map(|level| level * gain));
            samples
                .iter_mut()
                .zip(self.centre.process(&levels))
                .for_each(|(sample, both)| *sample += Stereo::both(*both));
        }
    }
}
