//! The noise that goes with each strike on a recorded object. Without it, a drum would be only its tones.

use super::envelopes::add_envelopes;
use crate::base::{Config, Owner, Tick};
use crate::bus::Faders;
use crate::engines::noise::{BANDS, BandLevels, StereoBandPowers, add_in_stereo, band_spacing_hz};
use crate::engines::shared::Steering;
use crate::math::{Stereo, flush_below};
use crate::prepare::{ObjectSet, PreparedResidual};

/// So many sound at once. Past that, the quietest ends.
const POLYPHONY: usize = 24;

/// A damped one ends here, 100 dB down.
const FLOOR: f32 = 1e-5;

/// A band that has decayed to this power is silent.
const LEAST_POWER: f32 = 1e-16;

/// One that is cut off falls by this much in each tick.
const CUT_FALL: f32 = 0.1;

/// What a mallet makes of a residual.
#[derive(Clone, Copy)]
pub(crate) struct ResidualStrike {
    /// These act on its amplitude, before the fader.
    pub gains: Stereo<f32>,
    /// This is a factor on its frequencies.
    pub ratio: f32,
    /// Seconds of it in one of the output.
    pub speed: f32,
    /// A longer contact dulls it, as it does the modes.
    pub contact_s: f32,
}

struct Sounding {
    object: usize,
    id: u64,
    strike: ResidualStrike,
    owner: Owner,
    /// Its spectrum, and the bend at which that was worked out.
    spectrum: BandLevels,
    spectrum_bend: Option<f32>,
    /// What its own decay leaves of each band in a tick.
    falls: BandLevels,
    bend: f32,
    /// Its own time in the middle of the present tick, and the part of that tick in which it sounds.
    time_s: f64,
    presence: f32,
    /// What a damper has left of its amplitude, and leaves in each tick.
    level: f32,
    fall: f32,
    /// Its power in the last tick.
    loudness: f32,
}

pub(crate) struct Residuals {
    sounding: Vec<Sounding>,
    spacing_hz: f32,
    tick_s: f32,
}

impl Residuals {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            sounding: Vec::with_capacity(POLYPHONY),
            spacing_hz: band_spacing_hz(config) as f32,
            tick_s: config.tick_s(),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.sounding.clear();
    }

    pub(crate) fn len(&self) -> usize {
        self.sounding.len()
    }

    /// `object` is the residual's index among the objects.
    pub(crate) fn strike(
        &mut self,
        object: usize,
        residual: &PreparedResidual,
        strike: ResidualStrike,
        owner: Owner,
        tick: Tick,
    ) {
        if self.sounding.len() == POLYPHONY {
            let quieter = |a: &usize, b: &usize| {
                self.sounding[*a].loudness.total_cmp(&self.sounding[*b].loudness)
            };
            self.sounding.swap_remove((0..POLYPHONY).min_by(quieter).unwrap_or(0));
        }
        self.sounding.push(Sounding {
            object,
            id: residual.id,
            strike,
            owner,
            spectrum: [0.0; BANDS],
            spectrum_bend: None,
            falls: [1.0; BANDS],
            bend: 1.0,
            time_s: ((tick.remaining - 0.5) * self.tick_s * strike.speed).into(),
            presence: tick.remaining,
            level: 1.0,
            fall: 1.0,
            loudness: f32::MAX,
        });
    }

    /// Follows the notes, for those owners that still have one.
    pub(crate) fn steer(&mut self, steering: impl Fn(Owner) -> Option<Steering>) {
        for each in &mut self.sounding {
            if let Some(Steering { ratio, damping_per_s }) = steering(each.owner) {
                each.bend = ratio;
                each.fall = (-damping_per_s * self.tick_s).exp().max(CUT_FALL);
            }
        }
    }

    pub(crate) fn cut(&mut self, is_meant: impl Fn(Owner) -> bool) {
        for each in self.sounding.iter_mut().filter(|each| is_meant(each.owner)) {
            each.owner.note = None;
            each.fall = CUT_FALL;
        }
    }

    /// Ends the tick, and adds their power over it. `gain` is on their amplitude.
    pub(crate) fn take_power(
        &mut self,
        objects: &ObjectSet,
        gain: f32,
        faders: &Faders,
        powers: &mut StereoBandPowers,
    ) {
        self.sounding.retain_mut(|each| {
            let residual = objects.get(each.object).and_then(|object| object.residual.as_ref());
            let Some(residual) = residual.filter(|residual| residual.id == each.id) else {
                return false;
            };
            let own = each.powers(residual, self.spacing_hz, self.tick_s);
            let balance = faders.get(each.owner.channel).balance();
            let gains = each.strike.gains * (gain * each.level) * balance;
            add_in_stereo(&own, gains, powers);
            each.loudness = own.iter().sum::<f32>() * gains.power();
            each.time_s += f64::from(self.tick_s * each.strike.speed);
            each.presence = 1.0;
            each.level *= each.fall;
            each.level > FLOOR && each.time_s <= residual.source.duration_s()
        });
    }
}

impl Sounding {
    fn powers(&mut self, residual: &PreparedResidual, spacing_hz: f32, tick_s: f32) -> BandLevels {
        let ratio = (self.strike.ratio * self.bend).clamp(1.0 / 256.0, 256.0);
        if self.spectrum_bend.replace(self.bend) != Some(self.bend) {
            residual.spectrum.transpose(ratio, &mut self.spectrum);
            for (band, power) in (0_u16..).zip(&mut self.spectrum) {
                *power /=
                    (1.0 + (f32::from(band) * spacing_hz * self.strike.contact_s).powi(2)).powi(2);
            }
            self.begin_decay(&residual.halvings_per_s, ratio, tick_s);
        }
        let mut powers = [0.0; BANDS];
        let envelopes = residual.source.envelopes();
        add_envelopes(
            envelopes,
            self.time_s.max(0.0),
            spacing_hz / ratio,
            self.presence,
            &mut powers,
        );
        powers.iter_mut().zip(&self.spectrum).for_each(|(power, spectrum)| *power *= spectrum);
        if !residual.halvings_per_s.is_empty() {
            self.spectrum
                .iter_mut()
                .zip(&self.falls)
                .for_each(|(power, fall)| *power = flush_below(*power * fall, LEAST_POWER));
        }
        powers
    }

    /// Lets a fresh spectrum fall as far as it has by now.
    fn begin_decay(&mut self, halvings_per_s: &[f32], ratio: f32, tick_s: f32) {
        let Some(highest) = halvings_per_s.last() else { return };
        let left = |halvings: f32| (-halvings.min(60.0)).exp2();
        for (band, (power, fall)) in self.spectrum.iter_mut().zip(&mut self.falls).enumerate() {
            let per_s = halvings_per_s.get((band as f32 / ratio) as usize).unwrap_or(highest);
            *power = flush_below(*power * left(per_s * self.time_s.max(0.0) as f32), LEAST_POWER);
            *fall = left(per_s * tick_s * self.strike.speed);
        }
    }
}
