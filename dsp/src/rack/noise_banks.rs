//! A noise bank for each channel and one for both, which can fade in or out when the engine changes.

use crate::base::{Config, Error, RAMP_TICKS};
use crate::engines::noise::{BANDS, BandLevels, NoiseBank};
use crate::math::{Stereo, adopt, derive};
use crate::model::NoiseEngine;

pub(crate) struct NoiseBanks {
    engine: NoiseEngine,
    /// The left, the right, and the noise that both have in common, which lets each part have its own width. An output
    /// has only those that a patch has needed.
    banks: [Option<NoiseBank>; 3],
    seed: u64,
    latency_samples: usize,
    knot_samples: usize,
    /// Their part of the power, in steps of which [`RAMP_TICKS`] are all. Two engines' noises are
    /// independent, so a fade in power keeps the level.
    share: usize,
    is_wanted: bool,
    /// Ticks until the fade begins.
    wait: usize,
}

impl NoiseBanks {
    /// An output `is_shared` if the patch has several parts.
    pub(crate) fn new(
        config: &Config,
        engine: NoiseEngine,
        is_used: bool,
        is_shared: bool,
    ) -> Result<Self, Error> {
        let bank = NoiseBank::new(config, engine, 0)?;
        Ok(Self {
            engine,
            banks: [is_used, is_used, is_used && is_shared]
                .map(|is_needed| is_needed.then(|| bank.clone())),
            seed: 0,
            latency_samples: bank.latency_samples(),
            knot_samples: bank.knot_samples(),
            share: 0,
            is_wanted: false,
            wait: 0,
        })
    }

    /// The same engine without any bank.
    pub(super) fn empty(&self) -> Self {
        Self { banks: Default::default(), ..*self }
    }

    /// Takes the banks that it lacks from others of its engine.
    pub(super) fn adopt(&mut self, brought: &mut Self) {
        adopt(&mut self.banks, &mut brought.banks, |channel, bank| {
            bank.reset(derive(self.seed, channel as u64))
        });
    }

    pub(crate) fn engine(&self) -> NoiseEngine {
        self.engine
    }

    pub(crate) fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    pub(super) fn reset(&mut self, seed: u64, is_wanted: bool) {
        self.seed = derive(seed, self.engine as u64);
        for (channel, bank) in (0..).zip(&mut self.banks) {
            bank.iter_mut().for_each(|bank| bank.reset(derive(self.seed, channel)));
        }
        self.share = if is_wanted { RAMP_TICKS } else { 0 };
        self.is_wanted = is_wanted;
        self.wait = 0;
    }

    /// The engine with less latency waits, so that both fades are heard at once.
    pub(super) fn take_over_from(&mut self, old: &mut Self) {
        let [ours, theirs] =
            [&*self, &*old].map(|banks| banks.latency_samples / banks.knot_samples);
        self.is_wanted = true;
        self.wait = theirs.saturating_sub(ours);
        old.is_wanted = false;
        old.wait = ours.saturating_sub(theirs);
    }

    pub(super) fn is_silent(&self) -> bool {
        self.banks.iter().flatten().all(NoiseBank::is_silent)
    }

    /// Whether they have faded out.
    pub(super) fn is_done(&self) -> bool {
        self.share == 0 && self.is_silent()
    }

    fn move_share(&mut self) {
        match (self.wait, self.is_wanted) {
            (1.., _) => self.wait -= 1,
            (0, true) => self.share = RAMP_TICKS.min(self.share + 1),
            (0, false) => self.share = self.share.saturating_sub(1),
        }
    }

    /// Lets a tick pass while they are silent.
    pub(super) fn rest(&mut self) {
        self.move_share();
        self.banks[..2].iter_mut().flatten().for_each(NoiseBank::rest);
    }

    /// Takes a knot for each channel, and adds the samples of one tick.
    pub(super) fn add(
        &mut self,
        levels: &Stereo<BandLevels>,
        centre: Option<&BandLevels>,
        samples: &mut [Stereo<f32>],
    ) {
        self.move_share();
        let gain = (self.share as f32 / RAMP_TICKS as f32).sqrt();
        let [Some(left), Some(right), common] = &mut self.banks else { return };
        let out = Stereo { left, right }.zip(levels.each_ref()).map(|(bank, levels)| {
            if gain == 1.0 {
                bank.process(levels)
            } else {
                bank.process(&levels.map(|level| level * gain))
            }
        });
        for (sample, (&left, &right)) in samples.iter_mut().zip(out.left.iter().zip(out.right)) {
            *sample += Stereo { left, right };
        }
        if let Some(common) = common
            && (centre.is_some() || !common.is_silent())
        {
            let levels = centre.map_or([0.0; BANDS], |levels| levels.map(|level| level * gain));
            samples
                .iter_mut()
                .zip(common.process(&levels))
                .for_each(|(sample, both)| *sample += Stereo::both(*both));
        }
    }
}
