//! The part of a strike that sounds through the noise bands: its click, its residual and its blurred modes.

use crate::Config;
use crate::noise::band_spacing_hz;
use crate::patch::{Values, knobs};
use crate::play::{Blur, Burst, Bursts, Coarse, Powers, Residuals, TickMean};
use crate::random::Random;
use crate::space::{ChannelId, Faders};

pub(crate) struct StrikeNoise {
    pub blur: Blur,
    pub residuals: Residuals,
    clicks: Bursts,
    random: Random,
    pub(super) gain: TickMean,
}

impl StrikeNoise {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            blur: Blur::new(band_spacing_hz(config), config.tick_s()),
            residuals: Residuals::new(config),
            clicks: Bursts::new(config.tick_s()),
            random: Random::default(),
            gain: TickMean::default(),
        }
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.blur.clear();
        self.residuals.clear();
        self.clicks.clear(|_| true);
        self.random = Random::new(seed, 1);
    }

    pub(super) fn silence(&mut self, is_meant: impl Fn(ChannelId) -> bool + Copy) {
        self.blur.cut(is_meant);
        self.residuals.cut(is_meant);
        self.clicks.cut(is_meant);
    }

    pub(super) fn is_silent(&self) -> bool {
        self.blur.is_silent() && self.clicks.is_silent() && self.residuals.len() == 0
    }

    /// `left` is the part of the tick that is still to come.
    pub(super) fn click(&mut self, burst: &Burst, knobs: &Values, left: f32) {
        self.clicks.add(burst, knobs.get(knobs::CLICK_DECAY), left, &mut self.random);
    }

    /// Ends the tick, and adds the blur's powers and the clicks' densities over it.
    pub(super) fn take(
        &mut self,
        knobs: &Values,
        faders: &Faders,
        powers: &mut Powers,
        densities: &mut [Coarse; 2],
    ) {
        let factor = self.gain.take().powi(2);
        self.blur.take_power(factor, faders, powers);
        self.clicks.take(knobs.get(knobs::CLICK_DECAY), factor, faders, densities);
    }
}
