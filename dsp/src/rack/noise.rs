//! One output's noise: band powers through the banks, the width, and the whistles kept in time with them.

use super::noise_banks::NoiseBanks;
use crate::base::Config;
use crate::engines::noise::{BANDS, BandLevels, LONGEST_LATENCY_KNOTS, StereoBandPowers};
use crate::math::{Delay, Ramp, Stereo, pan_gains};

pub(crate) struct NoiseOutput {
    banks: NoiseBanks,
    /// The banks of the engine before fade out, and then rest here until the next change.
    old_banks: NoiseBanks,
    /// The parts add to these at the end of each tick.
    powers: StereoBandPowers,
    has_powers: bool,
    /// Both channels have these powers in common.
    centre: BandLevels,
    has_centre: bool,
    tones: Vec<Stereo<f32>>,
    /// Tones are made at once, so they wait here for the noise of the same moment.
    tone_delay: Delay,
    /// The delay may hold sound for so many more ticks.
    tone_ticks_left: usize,
    /// Each channel takes these shares of its own bank and of the other one.
    own_share: Ramp,
    other_share: Ramp,
    /// This is played during the present tick.
    samples: Vec<Stereo<f32>>,
    is_blank: bool,
    are_banks_silent: bool,
}

impl NoiseOutput {
    pub(super) fn new(config: &Config, banks: NoiseBanks) -> Self {
        let tick_samples = config.tick_samples();
        Self {
            old_banks: banks.empty(),
            banks,
            powers: Stereo::both([0.0; BANDS]),
            has_powers: false,
            centre: [0.0; BANDS],
            has_centre: false,
            tones: vec![Stereo::SILENT; tick_samples],
            tone_delay: Delay::new(LONGEST_LATENCY_KNOTS * tick_samples, config.ramp_samples()),
            tone_ticks_left: 0,
            own_share: Ramp::new(config.ramp_samples()),
            other_share: Ramp::new(config.ramp_samples()),
            samples: vec![Stereo::SILENT; tick_samples],
            is_blank: true,
            are_banks_silent: true,
        }
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.tone_delay.reset(self.tone_delay_samples());
        self.tone_ticks_left = 0;
        self.samples.fill(Stereo::SILENT);
        self.are_banks_silent = true;
        self.banks.reset(seed, true);
        self.old_banks.reset(seed, false);
    }

    pub(crate) fn banks(&self) -> &NoiseBanks {
        &self.banks
    }

    /// Fades over to `banks` if they are of another engine, and leaves in their place some that are done with.
    pub(super) fn load(&mut self, banks: &mut NoiseBanks, seed: u64) {
        if banks.engine() == self.banks.engine() {
            self.banks.adopt(banks);
        } else {
            std::mem::swap(&mut self.old_banks, &mut self.banks);
            std::mem::swap(&mut self.banks, banks);
            self.banks.reset(seed, false);
            self.banks.take_over_from(&mut self.old_banks);
            self.tone_delay.move_to(self.tone_delay_samples());
        }
    }

    /// A note's controls are those of the middle of a tick, and its whistle reaches them at the end of the next.
    fn tone_delay_samples(&self) -> usize {
        self.banks.latency_samples().saturating_sub(3 * self.samples.len() / 2)
    }

    pub(super) fn is_silent(&self) -> bool {
        self.are_banks_silent && self.tone_ticks_left == 0
    }

    /// At 0 both channels have the same noise, and at 1 each has its own. The power stays the same.
    pub(crate) fn set_width(&mut self, width: f32) {
        let shares = pan_gains(-width);
        self.own_share.move_to(shares.left);
        self.other_share.move_to(shares.right);
    }

    /// The power of each band over the tick that has ended, to add to.
    pub(crate) fn powers(&mut self) -> &mut StereoBandPowers {
        self.has_powers = true;
        &mut self.powers
    }

    pub(super) fn added_powers(&self) -> &StereoBandPowers {
        &self.powers
    }

    /// Adds the powers of a part that shares the banks with others. Its channels get as much in common as
    /// [`set_width`](Self::set_width) would give them.
    pub(super) fn add_with_width(&mut self, own: &StereoBandPowers, width: f32) {
        let Stereo { left: own_share, right: other_share } = pan_gains(-width);
        let Stereo { left, right } = &mut self.powers;
        for band in 0..BANDS {
            let both = own.left[band] + own.right[band];
            let to_left = own_share * own_share * own.left[band]
                + other_share * other_share * own.right[band];
            let to_right = (both - to_left).max(0.0);
            let common = (own_share * other_share * both).min(to_left).min(to_right);
            left[band] += to_left - common;
            right[band] += to_right - common;
            self.centre[band] += common;
        }
        self.has_powers = true;
        self.has_centre = true;
    }

    /// The next tick of narrow tones, to add to.
    pub(crate) fn tones(&mut self) -> &mut [Stereo<f32>] {
        self.tone_ticks_left = LONGEST_LATENCY_KNOTS + 2;
        &mut self.tones
    }

    /// Whether anything has been added since the last tick was made.
    pub(super) fn is_fed(&self) -> bool {
        self.has_powers || self.tone_ticks_left > 0
    }

    /// Whether the present tick is all zeros.
    pub(super) fn is_blank(&self) -> bool {
        self.is_blank
    }

    pub(super) fn samples(&self) -> &[Stereo<f32>] {
        &self.samples
    }

    /// Adds to the tick that has just been made.
    pub(super) fn add(&mut self, channels: Stereo<&[f32]>) {
        for (sample, (&left, &right)) in
            self.samples.iter_mut().zip(channels.left.iter().zip(channels.right))
        {
            *sample += Stereo { left, right };
        }
        self.is_blank = false;
        self.are_banks_silent = false;
    }

    /// Makes the samples of the next tick from all that has been added.
    pub(super) fn render(&mut self) {
        if self.are_banks_silent && !self.is_fed() {
            return self.rest();
        }
        self.is_blank = false;
        self.render_banks();
        if self.are_banks_silent {
            self.own_share.settle();
            self.other_share.settle();
        }
        self.widen();
        self.are_banks_silent = self.banks.is_silent() && self.old_banks.is_silent();
        if self.tone_ticks_left > 0 {
            self.tone_ticks_left -= 1;
            self.tone_delay.exchange(&mut self.tones, &[]);
            self.samples
                .iter_mut()
                .zip(&mut self.tones)
                .for_each(|(sample, tone)| *sample += std::mem::take(tone));
        }
    }

    /// Lets a tick pass in silence.
    fn rest(&mut self) {
        if !std::mem::replace(&mut self.is_blank, true) {
            self.samples.fill(Stereo::SILENT);
        }
        self.own_share.settle();
        self.other_share.settle();
        self.banks.rest();
        if !self.old_banks.is_done() {
            self.old_banks.rest();
        }
    }

    fn widen(&mut self) {
        let mix = |sample: &mut Stereo<f32>, own: f32, other: f32| {
            *sample = *sample * own + Stereo { left: sample.right, right: sample.left } * other;
        };
        if self.own_share.is_moving() || self.other_share.is_moving() {
            self.samples.iter_mut().for_each(|sample| {
                mix(sample, self.own_share.advance(), self.other_share.advance())
            });
        } else {
            let (own, other) = (self.own_share.value(), self.other_share.value());
            self.samples.iter_mut().for_each(|sample| mix(sample, own, other));
        }
    }

    fn render_banks(&mut self) {
        let has_powers = std::mem::take(&mut self.has_powers);
        let levels = &mut self.powers;
        if has_powers {
            for channel in levels.each_mut() {
                channel.iter_mut().for_each(|power| *power = power.sqrt());
            }
        }
        let centre = std::mem::take(&mut self.has_centre)
            .then(|| std::mem::replace(&mut self.centre, [0.0; BANDS]).map(f32::sqrt));
        self.samples.fill(Stereo::SILENT);
        self.banks.add(levels, centre.as_ref(), &mut self.samples);
        if !self.old_banks.is_done() {
            self.old_banks.add(levels, centre.as_ref(), &mut self.samples);
        }
        if has_powers {
            *levels = Stereo::both([0.0; BANDS]);
        }
    }
}
