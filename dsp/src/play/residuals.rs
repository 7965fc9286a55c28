//! The noise that goes with each strike on a recorded object. Without it, a drum would be only its tones.

use std::sync::atomic::{AtomicU64, Ordering};

use super::band_map::band_powers;
use super::spectrum::{Sums, stretch, sums};
use super::{Kit, Powers, add_envelopes, add_in_stereo};
use crate::modal::{Steering, Tag};
use crate::noise::{BANDS, Levels, band_spacing_hz};
use crate::space::{ChannelId, Faders};
use crate::{Config, Residual};

/// So many sound at once. Past that, the quietest ends.
const POLYPHONY: usize = 24;

/// A damped one ends here, 100 dB down.
const FLOOR: f32 = 1e-5;

/// One that is cut off falls by this much in each tick.
const CUT_FALL: f32 = 0.1;

pub(crate) struct PreparedResidual {
    /// Tells it from the residual that a later patch has in its place.
    id: u64,
    source: Residual,
    sums: Box<Sums>,
}

impl PreparedResidual {
    pub(super) fn new(source: &Residual, config: &Config) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self {
            id: COUNT.fetch_add(1, Ordering::Relaxed),
            source: source.clone(),
            sums: Box::new(sums(&band_powers(source.curve(), band_spacing_hz(config)))),
        }
    }
}

/// What a mallet makes of a residual.
#[derive(Clone, Copy)]
pub(crate) struct ResidualStrike {
    /// On its amplitude at the left and the right, before the fader.
    pub gains: [f32; 2],
    /// On its frequencies.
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
    tag: Option<Tag>,
    channel: ChannelId,
    /// Its spectrum, and the bend at which that was worked out.
    spectrum: Levels,
    spectrum_bend: Option<f32>,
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

    /// `object` is the residual's index in the kit, and `left` the part of the tick that is still to come.
    pub(crate) fn strike(
        &mut self,
        (object, residual): (usize, &PreparedResidual),
        strike: ResidualStrike,
        tag: Option<Tag>,
        channel: ChannelId,
        left: f32,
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
            tag,
            channel,
            spectrum: [0.0; BANDS],
            spectrum_bend: None,
            bend: 1.0,
            time_s: ((left - 0.5) * self.tick_s * strike.speed).into(),
            presence: left,
            level: 1.0,
            fall: 1.0,
            loudness: f32::MAX,
        });
    }

    /// Follows the notes, for those tags that still have one.
    pub(crate) fn steer(&mut self, steering: impl Fn(Tag) -> Option<Steering>) {
        for each in &mut self.sounding {
            if let Some(Steering { ratio, damping_per_s }) = each.tag.and_then(&steering) {
                each.bend = ratio;
                each.fall = (-damping_per_s * self.tick_s).exp().max(CUT_FALL);
            }
        }
    }

    pub(crate) fn cut(&mut self, is_meant: impl Fn(ChannelId) -> bool) {
        for each in self.sounding.iter_mut().filter(|each| is_meant(each.channel)) {
            each.tag = None;
            each.fall = CUT_FALL;
        }
    }

    /// Ends the tick, and adds their power over it. `gain` is on their amplitude.
    pub(crate) fn take_power(
        &mut self,
        kit: &Kit,
        gain: f32,
        faders: &Faders,
        powers: &mut Powers,
    ) {
        self.sounding.retain_mut(|each| {
            let residual = kit.get(each.object).and_then(|object| object.residual.as_ref());
            let Some(residual) = residual.filter(|residual| residual.id == each.id) else {
                return false;
            };
            let own = each.powers(residual, self.spacing_hz);
            let balance = faders.get(each.channel).balance();
            let gains =
                [0, 1].map(|side| gain * each.level * each.strike.gains[side] * balance[side]);
            add_in_stereo(&own, gains, powers);
            each.loudness =
                own.iter().sum::<f32>() * gains.iter().map(|gain| gain * gain).sum::<f32>();
            each.time_s += f64::from(self.tick_s * each.strike.speed);
            each.presence = 1.0;
            each.level *= each.fall;
            each.level > FLOOR && each.time_s <= residual.source.duration_s()
        });
    }
}

impl Sounding {
    fn powers(&mut self, residual: &PreparedResidual, spacing_hz: f32) -> Levels {
        let ratio = (self.strike.ratio * self.bend).clamp(1.0 / 256.0, 256.0);
        if self.spectrum_bend.replace(self.bend) != Some(self.bend) {
            stretch(&residual.sums, ratio, &mut self.spectrum);
            for (band, power) in (0_u16..).zip(&mut self.spectrum) {
                *power /=
                    (1.0 + (f32::from(band) * spacing_hz * self.strike.contact_s).powi(2)).powi(2);
            }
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
        powers
    }
}
