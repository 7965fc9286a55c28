//! What of a strike sounds through the noise bands: its click, its residual, its wash and its blurred modes.

use super::request::StrikeRequest;
use super::{Rack, Setup};
use super::{Voices, bodies};
use crate::base::{ChannelId, Config, Owner, cost};
use crate::engines::noise::band_spacing_hz;
use crate::engines::shared::Steering;
use crate::exciters::{Blur, Bursts, Residuals, Washes};
use crate::knobs::KnobBands;
use crate::math::{Random, Stereo};
use crate::prepare::PreparedObject;

/// Factors on the amplitude over a tick: of the clicks, the wash and the blur, and of the residuals.
#[derive(Clone, Copy)]
pub(super) struct StrikeNoiseGains {
    pub strikes: f32,
    pub residuals: f32,
}

pub(super) struct StrikeNoise {
    pub blur: Blur,
    residuals: Residuals,
    clicks: Bursts,
    washes: Washes,
    random: Random,
}

impl StrikeNoise {
    pub(super) fn new(config: &Config, blurred_modes: usize) -> Self {
        Self {
            blur: Blur::new(band_spacing_hz(config), config.tick_s(), blurred_modes),
            residuals: Residuals::new(config),
            clicks: Bursts::new(config.tick_s()),
            washes: Washes::new(config.tick_s()),
            random: Random::default(),
        }
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.blur.clear();
        self.residuals.clear();
        self.washes.clear();
        self.clicks.clear(|_| true);
        self.random = Random::new(seed, 1);
    }

    pub(super) fn silence(&mut self, is_meant: impl Fn(ChannelId) -> bool + Copy) {
        self.blur.cut(|owner| is_meant(owner.channel));
        self.residuals.cut(|owner| is_meant(owner.channel));
        self.washes.cut(|owner| is_meant(owner.channel));
        self.clicks.cut(is_meant);
    }

    pub(super) fn is_silent(&self) -> bool {
        self.blur.is_silent()
            && self.clicks.is_silent()
            && self.residuals.len() + self.washes.len() == 0
    }

    /// About what it takes in a tick, in bins.
    pub(super) fn work(&self) -> usize {
        self.blur.modes() * cost::BLURRED_MODE
            + self.residuals.len() * cost::RESIDUAL
            + self.washes.len() * cost::WASH_TICK
    }

    pub(super) fn steer(&mut self, steering: impl Fn(Owner) -> Option<Steering> + Copy) {
        self.blur.steer(steering);
        self.residuals.steer(steering);
    }

    /// Starts a strike's click, its wash and its residual, with these gains at the ears.
    pub(super) fn strike(
        &mut self,
        request: &StrikeRequest,
        object: &PreparedObject,
        ears: Stereo<f32>,
        setup: &Setup,
        rack: &mut Rack,
    ) {
        let StrikeRequest { mallet, owner, .. } = *request;
        if request.click_gain > 0.0 {
            rack.charge(cost::BURST);
            let click = mallet.click(object, ears * request.click_gain, owner.channel);
            self.clicks.add(
                &click,
                setup.settings.strike.click_t60_s,
                rack.tick().remaining,
                &mut self.random,
            );
        }
        if let Some(wash) = mallet.on_wash(object, request.gain) {
            rack.charge(cost::WASH_BIRTH);
            let body =
                request.body.map(|pitch| pitch.body_key(request.object, request.anchor, setup));
            self.washes.strike(&wash, ears, owner, body, rack.tick());
        }
        if let Some(residual) = &object.residual
            && request.gains.noise > 0.0
        {
            let strike = mallet.on_residual(object, ears * request.gain);
            self.residuals.strike(request.object, residual, strike, owner, rack.tick());
        }
    }

    /// Ends the tick. The blur and the residuals add their powers over it, and the clicks and the wash their densities.
    pub(super) fn take(
        &mut self,
        gains: StrikeNoiseGains,
        voices: &Voices,
        setup: &Setup,
        rack: &mut Rack,
        densities: &mut Stereo<KnobBands>,
    ) {
        let faders = &voices.faders;
        let factor = gains.strikes.powi(2);
        let powers = rack.noise_powers();
        self.blur.take_power(factor, faders, powers);
        self.clicks.take(setup.settings.strike.click_t60_s, factor, faders, densities);
        self.residuals.take_power(&setup.prepared.objects, gains.residuals, faders, powers);
        let damping_per_s = |owner| {
            let damper = voices.of(owner).map_or(0.0, |voice| voice.steering.damping_per_s);
            damper + bodies::control(owner, voices, setup).hand_damping_per_s()
        };
        self.washes.take(factor, faders, damping_per_s, |body| rack.bloom_density(body), densities);
    }
}
