//! Modes that ring as narrow noise bands: the glass example of Marelli et al.

use super::{TwoTicks, first_means};
use crate::base::{Owner, Tick};
use crate::bus::Faders;
use crate::engines::noise::{BANDS, StereoBandPowers, add_between};
use crate::engines::shared::Steering;
use crate::math::Stereo;
use crate::model::Mode;

/// A mode ends 80 dB under its strike's strongest, in power.
const RANGE: f32 = 1e-8;

/// The decay of a mode that is cut off, in nepers a tick.
const CUT_DECAY: f32 = 2.0;

#[derive(Clone, Copy)]
struct BlurredMode {
    /// Its frequency as it was struck, counted in bands.
    band: f32,
    owner: Owner,
    /// What its note multiplies its band and its fall by.
    bend: f32,
    damping: f32,
    pan: Stereo<f32>,
    power: TwoTicks<f32>,
    /// The factor on its power from one whole tick to the next.
    fall: f32,
    floor: f32,
}

pub(crate) struct Blur {
    modes: Vec<BlurredMode>,
    spacing_hz: f64,
    tick_s: f32,
}

impl Blur {
    pub(crate) fn new(spacing_hz: f64, tick_s: f32, most_modes: usize) -> Self {
        Self { modes: Vec::with_capacity(most_modes), spacing_hz, tick_s }
    }

    pub(crate) fn clear(&mut self) {
        self.modes.clear();
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.modes.is_empty()
    }

    pub(crate) fn modes(&self) -> usize {
        self.modes.len()
    }

    pub(crate) fn strike(
        &mut self,
        modes: impl Iterator<Item = Mode> + Clone,
        gains: Stereo<f32>,
        owner: Owner,
        tick: Tick,
    ) {
        let strongest = modes.clone().map(|mode| mode.gain.abs()).fold(0.0, f32::max);
        let floor = (strongest * strongest * RANGE).max(1e-18);
        for mode in modes {
            let band = (mode.frequency_hz / self.spacing_hz) as f32;
            let power = mode.gain * mode.gain / 2.0;
            if !(band < (BANDS - 1) as f32 && power > floor && power < 1e12) {
                continue;
            }
            let decay = (mode.decay_per_s * self.tick_s).clamp(1e-7, 10.0);
            self.make_room();
            self.modes.push(BlurredMode {
                band,
                owner,
                bend: 1.0,
                damping: 1.0,
                pan: gains.map(|gain| gain * gain),
                power: first_means(decay, tick.remaining).map(|mean| power * mean * mean),
                fall: (-2.0 * decay).exp(),
                floor,
            });
        }
    }

    fn make_room(&mut self) {
        if self.modes.len() == self.modes.capacity() {
            let loudness = |mode: &BlurredMode| mode.power.next * (mode.pan.left + mode.pan.right);
            let kept = self.modes.capacity() * 3 / 4;
            self.modes.select_nth_unstable_by(kept, |a, b| loudness(b).total_cmp(&loudness(a)));
            self.modes.truncate(kept);
        }
    }

    /// Follows the notes, for those owners that still have one.
    pub(crate) fn steer(&mut self, steering: impl Fn(Owner) -> Option<Steering>) {
        for mode in &mut self.modes {
            if let Some(Steering { ratio, damping_per_s }) = steering(mode.owner) {
                let decay = (damping_per_s * self.tick_s).min(CUT_DECAY);
                mode.bend = ratio;
                mode.damping = (-2.0 * decay).exp();
            }
        }
    }

    pub(crate) fn cut(&mut self, is_meant: impl Fn(Owner) -> bool) {
        for mode in self.modes.iter_mut().filter(|mode| is_meant(mode.owner)) {
            mode.fall = mode.fall.min((-2.0 * CUT_DECAY).exp());
        }
    }

    /// Ends the tick, and adds the modes' power over it, times `factor`.
    pub(crate) fn take_power(
        &mut self,
        factor: f32,
        faders: &Faders,
        powers: &mut StereoBandPowers,
    ) {
        let factors = faders.powers().map(|sides| sides * factor);
        self.modes.retain_mut(|mode| {
            let TwoTicks { present, next } = mode.power;
            let sides = powers.each_mut().zip(mode.pan).zip(factors[mode.owner.channel.index()]);
            for ((bands, pan), factor) in sides {
                add_between(bands, mode.band * mode.bend, present * factor * pan);
            }
            mode.power = TwoTicks { present: next, next: next * mode.fall * mode.damping };
            next > mode.floor
        });
    }
}
