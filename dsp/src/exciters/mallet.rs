//! How a strike weights and tunes an object's modes.

use std::f32::consts::PI;

use super::bursts::{Burst, BurstLength};
use super::residuals::ResidualStrike;
use super::wash::WashStrike;
use crate::base::{ChannelId, PartId};
use crate::engines::bodies::{BodyMode, Stroke};
use crate::math::{Random, Stereo, pitch_ratio};
use crate::model::{Mode, Voicing};
use crate::prepare::{CLIP_GAIN, PreparedObject, STRIKE_GAIN};
use crate::rack::Landing;

/// The corner of the softest mallet's spectrum at full speed.
const SOFTEST_HZ: f32 = 200.0;

/// The corner of the hardest mallet's spectrum under the soft pedal.
const FELT_HZ: f32 = 5000.0;

/// The centre of the hardest mallet's click.
const BRIGHTEST_CLICK_HZ: f32 = 6000.0;

/// How far a strike can stray at full variation.
const STRAY_POSITION: f32 = 0.2;
const STRAY_SEMITONES: f32 = 0.25;
const STRAY_FORCE_OCTAVES: f32 = 0.5;
const STRAY_MODE_GAIN: f32 = 0.6;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct MalletSettings {
    pub hardness: f32,
    pub position: f32,
    /// These are factors on the object's size, and on how long it rings.
    pub size: f32,
    pub ring: f32,
    pub voicing: Voicing,
    pub weight: f32,
    pub wash: f32,
}

/// Wires and links meet an object at this position, where few modes are still.
const FAR_POSITION: f32 = 0.72;

/// One stroke of the mallet. It keeps the settings of its own time.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Mallet {
    gain: f32,
    pitch_ratio: f64,
    size: f32,
    ring: f32,
    voicing: Voicing,
    position: f32,
    weight: f32,
    wash: f32,
    /// The contact's length, as the period of the frequency that it halves.
    contact_s: f32,
    variation: f32,
    seed: u64,
}

impl Mallet {
    /// `speed` is an amplitude up to 1.
    pub(crate) fn new(pitch: f32, speed: f32, settings: &MalletSettings) -> Self {
        let softness = 1.0 - settings.hardness;
        Self {
            gain: STRIKE_GAIN * speed,
            pitch_ratio: pitch_ratio(pitch),
            size: settings.size,
            ring: settings.ring,
            voicing: settings.voicing,
            position: settings.position,
            weight: settings.weight,
            wash: settings.wash,
            // By Hertz's theory of contact, its length falls with the fifth root of speed.
            contact_s: softness.powi(3) / SOFTEST_HZ / speed.max(1e-3).powf(0.2),
            variation: 0.0,
            seed: 0,
        }
    }

    /// The same, covered with felt if the soft pedal is down.
    pub(crate) fn softened(self, is_soft: bool) -> Self {
        if is_soft {
            Self { contact_s: 1.5 * self.contact_s + FELT_HZ.recip(), ..self }
        } else {
            self
        }
    }

    /// The same on a piece of another size, at another position. A smaller one touches more briefly.
    pub(crate) fn on_piece(self, size: f32, position: f32) -> Self {
        Self { size: self.size * size, position, contact_s: self.contact_s * size, ..self }
    }

    /// The hardest stroke at its position, on the object at exactly this pitch. A body keeps these modes, however its
    /// strokes vary.
    pub(crate) fn ideal(self, pitch: f32) -> Self {
        Self {
            gain: STRIKE_GAIN,
            pitch_ratio: pitch_ratio(pitch),
            contact_s: 0.0,
            variation: 0.0,
            ..self
        }
    }

    /// The same, as a hand would repeat it.
    pub(crate) fn varied(self, variation: f32, random: &mut Random) -> Self {
        let seed = random.bits();
        let mut stray = |reach: f32| variation * reach * random.signed();
        Self {
            gain: self.gain
                * (stray(STRAY_FORCE_OCTAVES) - variation * STRAY_FORCE_OCTAVES / 2.0).exp2(),
            pitch_ratio: self.pitch_ratio * f64::from(stray(STRAY_SEMITONES) / 12.0).exp2(),
            position: self.position + stray(STRAY_POSITION),
            contact_s: self.contact_s * stray(STRAY_FORCE_OCTAVES).exp2(),
            variation,
            seed,
            ..self
        }
    }

    /// About how loud the strike is, without visiting its modes.
    pub(crate) fn strength(self, object: &PreparedObject) -> f32 {
        self.gain * object.amplitude
    }

    /// What is reported of its strike on the object with this index in a part.
    pub(crate) fn landing(
        self,
        object: &PreparedObject,
        part: PartId,
        index: usize,
        gains: Stereo<f32>,
    ) -> Landing {
        Landing {
            part: part.index(),
            object: index,
            spot: self.position.clamp(0.0, 1.0),
            frequency_hz: (object.strongest_hz * self.pitch_ratio * object.transposition) as f32
                / self.size,
            amplitudes: (gains * self.strength(object)).into(),
        }
    }

    /// The factors on a recording's amplitude and on its speed.
    pub(crate) fn on_clip(self, object: &PreparedObject) -> (f32, f64) {
        (self.gain * CLIP_GAIN, self.ratio(object))
    }

    /// The factor on the object's frequencies.
    pub(crate) fn ratio(self, object: &PreparedObject) -> f64 {
        self.pitch_ratio * object.transposition / f64::from(self.size)
    }

    /// How it sets off an object's residual, which follows the modes in pitch, length and softness.
    pub(crate) fn on_residual(self, object: &PreparedObject, gains: Stereo<f32>) -> ResidualStrike {
        ResidualStrike {
            gains: gains * self.gain * CLIP_GAIN,
            ratio: self.ratio(object) as f32,
            speed: (self.size * self.ring).recip(),
            contact_s: self.contact_s,
        }
    }

    /// How it sets off the modes above the object's last one, if those sound.
    pub(crate) fn on_wash(self, object: &PreparedObject, gain: f32) -> Option<WashStrike> {
        let mut law = object.wash.filter(|_| self.wash > 0.0)?;
        let top = Mode::new(f64::from(law.top_hz) * self.ratio(object), 1.0, 0.0);
        let octaves = object.octaves.iter().copied().fold(0.0, f32::max);
        let voiced = Voicing { beating_hz: 0.0, ..self.voicing }.apply(top, octaves, 0);
        // The same power is spread over more hertz.
        law.density *= voiced.gain.powi(2) * law.top_hz / voiced.frequency_hz as f32;
        law.top_hz = voiced.frequency_hz as f32;
        law.density_exponent = (law.density_exponent + self.voicing.brightness / 3.0103).min(0.0);
        law.decay_per_s /= self.size * self.ring;
        law.friction_per_s *= (self.pitch_ratio as f32).powi(2) / (self.size * self.ring);
        let can_sound =
            (1.0..1e5).contains(&law.top_hz) && law.density < 1e6 && law.decay_at(1.0).is_finite();
        can_sound.then_some(WashStrike {
            law,
            amount: self.wash,
            gain: self.gain * gain,
            contact_s: self.contact_s,
        })
    }

    /// How it meets a body, with this factor on its strength.
    pub(crate) fn stroke(self, gain: f32, glide_semitones: f32) -> Stroke {
        Stroke {
            weight: self.weight,
            strength: gain * self.gain / STRIKE_GAIN,
            contact_s: self.contact_s,
            glide_semitones,
        }
    }

    /// The modes of a body, for an [`ideal`](Self::ideal) mallet, with what a `stroke` times `gain` gives each.
    pub(crate) fn body_modes(
        self,
        object: &PreparedObject,
        stroke: Self,
        gain: f32,
    ) -> impl ExactSizeIterator<Item = BodyMode> {
        let far = Self { position: FAR_POSITION, ..self };
        let modes =
            self.strike(object, 1.0).zip(far.strike(object, 1.0)).zip(stroke.strike(object, gain));
        modes.map(|((mode, far), struck)| BodyMode {
            mode: Mode { phase_rad: struck.phase_rad, ..mode },
            far_gain: far.gain,
            stroke_gain: struck.gain,
        })
    }

    /// The noise of its contact with the object, at a click level of 0 dB.
    pub(crate) fn click(
        self,
        object: &PreparedObject,
        gains: Stereo<f32>,
        channel: ChannelId,
    ) -> Burst {
        Burst {
            amplitudes: gains * self.strength(object),
            centre_hz: (self.contact_s + self.size.sqrt() / BRIGHTEST_CLICK_HZ).recip(),
            octaves: 1.2,
            ripple: 1.0,
            length: BurstLength::Middling,
            channel,
        }
    }

    /// The object's modes as this mallet sets them ringing, times `gain`. The weaker twins come last.
    pub(crate) fn strike(
        self,
        object: &PreparedObject,
        gain: f32,
    ) -> impl ExactSizeIterator<Item = Mode> + Clone {
        let count = object.resonances.len();
        let friction = (self.pitch_ratio as f32).powi(2) - 1.0;
        let ratio = self.ratio(object);
        let decay_factor = (self.size * self.ring).recip();
        // A recording's phases make its modes cancel at the start only at their own gains. A softer or varied
        // strike would start with a step, so it starts more like an ideal one.
        let ideal = (self.contact_s * 4e3 + 2.0 * self.variation).min(1.0);
        let wash = object.wash.as_ref().filter(|_| self.wash > 0.0);
        (0..count * self.voicing.twins()).map(move |number| {
            let (twin, index) = if number < count { (0, number) } else { (1, number - count) };
            let resonance = &object.resonances[index];
            let plain = Mode {
                frequency_hz: resonance.mode.frequency_hz * ratio,
                gain: resonance.gain_at(self.position) * self.gain * gain,
                decay_per_s: (resonance.mode.decay_per_s + resonance.friction_per_s * friction)
                    * decay_factor,
                phase_rad: nearer_sine(resonance.mode.phase_rad, ideal),
            };
            let mut mode = self.voicing.apply(plain, object.octaves[index], twin);
            // The envelope of a half sine's spectrum. Its zeros are left out, as a real contact has none.
            mode.gain /= 1.0 + (mode.frequency_hz as f32 * self.contact_s).powi(2);
            if let Some(law) = wash {
                let share = law.share(resonance.mode.frequency_hz as f32 / law.top_hz);
                mode.gain *= (1.0 - self.wash * self.wash * share).sqrt();
            }
            if self.variation > 0.0 {
                mode.gain *= 1.0
                    + self.variation
                        * STRAY_MODE_GAIN
                        * Random::new(self.seed, index as u64).signed();
            }
            mode
        })
    }
}

/// Moves a phase a part of the way to the nearest at which a sine starts from zero.
fn nearer_sine(phase_rad: f32, part: f32) -> f32 {
    if phase_rad == 0.0 {
        0.0
    } else {
        phase_rad + part * ((phase_rad / PI).round() * PI - phase_rad)
    }
}
