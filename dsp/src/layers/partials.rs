//! Notes that play the patch's tracks and noise envelopes.

use super::choir::{Singer, Stage};
use super::governor::FRAME_TICKS;
use super::{Choir, Limits, RAMP_TICKS};
use crate::modal::NEPERS_PER_T60;
use crate::noise::{BANDS, Levels, band_spacing_hz};
use crate::output::Ramp;
use crate::patch::{Values, knobs};
use crate::play::{
    Flow, Powers, Spectrum, Voice, Voices, add_between, add_envelopes, add_in_stereo, pitch_ratio,
};
use crate::prepared::Sound;
use crate::resample::Sinc;
use crate::space::Faders;
use crate::{Config, Error, Knob, Partials};

/// The shortest release, which is also that of a stolen note.
const CUT_S: f32 = 0.01;

/// A released note ends here, 100 dB down.
const FLOOR: f32 = 1e-5;

pub(crate) struct PartialLayer {
    /// The present one, and the one before it, which fades out and then rests here until the next change.
    choirs: [Choir; 2],
    sinc: Sinc,
    gain: Ramp,
    samples: Vec<f32>,
    sample_rate_hz: f32,
    spacing_hz: f64,
}

impl PartialLayer {
    pub(crate) fn new(config: &Config, partials: &Partials) -> Result<Self, Error> {
        Ok(Self {
            choirs: [Choir::new(config, partials)?, Choir::new(config, &Partials::default())?],
            sinc: Sinc::new(),
            gain: Ramp::new(RAMP_TICKS * config.tick()),
            samples: vec![0.0; config.tick()],
            sample_rate_hz: config.sample_rate_hz as f32,
            spacing_hz: band_spacing_hz(config),
        })
    }

    pub(crate) fn choir(&self) -> &Choir {
        &self.choirs[0]
    }

    /// Takes `choir` if it has other partials, and leaves in its place one that is done with.
    pub(crate) fn load(&mut self, choir: &mut Choir) {
        if !choir.is_copy_of(&self.choirs[0]) {
            self.choirs[0].cut();
            self.choirs.swap(0, 1);
            std::mem::swap(&mut self.choirs[0], choir);
            self.choirs[0].clear();
        }
    }

    pub(crate) fn reset(&mut self) {
        self.choirs.iter_mut().for_each(Choir::clear);
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.choirs.iter().all(|choir| choir.sounding().next().is_none())
    }

    /// Whether a note's noise follows envelopes here, in place of being steady. A drone's does for a texture.
    pub(crate) fn shapes_noise(&self, voice: &Voice) -> bool {
        let is_sung = || self.choirs[0].sounding().any(|singer| singer.tag == Some(voice.tag));
        !self.choirs[0].partials().envelopes.frames.is_empty() && (!voice.is_drone || is_sung())
    }

    /// Lets the drone play a texture, if there are both and it does not yet.
    fn join_drone(&mut self, voices: &Voices, limits: &Limits, knobs: &Values) {
        let drone =
            voices.active().find(|voice| voice.is_drone && voice.stage == crate::play::Stage::Down);
        if let Some(drone) =
            drone.filter(|drone| self.choirs[0].roams(knobs) && !self.shapes_noise(drone))
        {
            self.start(drone, &voices.faders, limits, knobs);
        }
    }

    /// Of the newest note.
    pub(crate) fn position_s(&self, knobs: &Values) -> Option<f64> {
        let choir = &self.choirs[0];
        let singer = choir.sounding().max_by_key(|singer| singer.tag)?;
        let roamed = singer.roaming.places(choir.duration_s).next().filter(|_| choir.roams(knobs));
        Some(roamed.map_or(singer.bent.bank.position_s(), |(time_s, _)| time_s))
    }

    /// The bins that the banks have taken since the last call.
    pub(crate) fn take_work(&mut self) -> usize {
        self.choirs.iter_mut().map(Choir::take_work).sum()
    }

    /// The bins that the notes' noise takes in a tick.
    pub(crate) fn noise_work(&self) -> usize {
        self.choirs.iter().map(|choir| choir.sounding().count() * choir.noise_work()).sum()
    }

    /// The bins that bends add to a tick.
    pub(crate) fn bend_work(&self) -> usize {
        self.choirs.iter().map(Choir::bend_work).sum::<usize>() / FRAME_TICKS
    }

    /// Moves the textures on by a tick, and keeps the notes within the limits.
    pub(crate) fn end_tick(&mut self, limits: &Limits, knobs: &Values) {
        self.choirs[0].end_tick(limits);
        let step_s = self.samples.len() as f64 / f64::from(self.sample_rate_hz)
            * f64::from(knobs.get(knobs::SPEED));
        self.choirs
            .iter_mut()
            .filter(|choir| choir.roams(knobs))
            .for_each(|choir| choir.roam(step_s));
    }

    /// Follows a knob that has moved.
    pub(crate) fn follow(&mut self, knob: Knob, voices: &Voices, limits: &Limits, knobs: &Values) {
        match knob {
            knobs::VOLUME | knobs::PARTIALS_LEVEL => {
                self.gain.move_to(knobs.gain(knobs::VOLUME) * knobs.gain(knobs::PARTIALS_LEVEL))
            }
            knobs::SPEED | knobs::START | knobs::LOOP | knobs::DRONE => {
                self.join_drone(voices, limits, knobs);
                self.steer(voices, limits, knobs);
            }
            _ => {}
        }
    }

    pub(crate) fn start(
        &mut self,
        voice: &Voice,
        faders: &Faders,
        limits: &Limits,
        knobs: &Values,
    ) {
        if self.is_silent() {
            self.gain.settle();
        }
        self.choirs[0].start(voice, faders, limits, knobs);
    }

    /// Follows the notes.
    pub(crate) fn steer(&mut self, voices: &Voices, limits: &Limits, knobs: &Values) {
        self.choirs[0].steer(voices, limits, knobs);
    }

    /// Adds to both channels, which lie within one tick.
    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32], knobs: &Values) {
        let fall = |t60_s: f32| (-NEPERS_PER_T60 / t60_s.max(CUT_S) / self.sample_rate_hz).exp();
        let samples = &mut self.samples[..left.len()];
        for singer in self.choirs.iter_mut().flat_map(|choir| &mut choir.singers) {
            let fall = match singer.stage {
                Stage::Free => continue,
                Stage::Cut => fall(CUT_S),
                Stage::Released => fall(knobs.get(knobs::RELEASE)),
                Stage::Held => 1.0,
            };
            singer.bent.process(&self.sinc, samples);
            singer.has_begun = true;
            let mut gain = self.gain;
            for ((left, right), sample) in left.iter_mut().zip(right.iter_mut()).zip(&*samples) {
                singer.level = if singer.level < FLOOR { 0.0 } else { singer.level * fall };
                let sample = sample * singer.level * gain.advance();
                let gains = singer.gains.advance();
                *left += sample * gains[0];
                *right += sample * gains[1];
            }
            if singer.level == 0.0 || !singer.bent.bank.is_playing() {
                singer.stage = Stage::Free;
            }
        }
        self.gain.skip(left.len());
    }

    /// Whether [`add_noise`](Self::add_noise) may add any.
    pub(crate) fn has_noise(&self) -> bool {
        self.choirs.iter().any(|choir| choir.has_noise() && choir.sounding().next().is_some())
    }

    /// Adds the notes' noise at the end of a tick: their envelopes in the noise's colour, and their tracks' own.
    pub(crate) fn add_noise(
        &self,
        voices: &Voices,
        spectrum: &mut Spectrum,
        sound: &Sound,
        powers: &mut Powers,
    ) {
        let knobs = &sound.knobs;
        // The knot lies in the middle of the tick that has ended.
        let half_tick_s =
            self.samples.len() as f32 / 2.0 / self.sample_rate_hz * knobs.get(knobs::SPEED);
        for choir in self.choirs.iter().filter(|choir| choir.has_noise()) {
            for singer in choir.sounding() {
                let Some(voice) = singer.tag.and_then(|tag| voices.get(tag)) else { continue };
                let time_s = (singer.bent.bank.position_s() - f64::from(half_tick_s)).max(0.0);
                let (mut own, mut colour) = ([0.0; BANDS], [0.0; BANDS]);
                // The envelopes follow the keys as the tracks do, whatever the rest of the noise does.
                let untracked =
                    pitch_ratio(voice.pitch).powf(f64::from(1.0 - knobs.get(knobs::KEY_TRACK)));
                let spacing_hz = (self.spacing_hz / untracked) as f32 / voice.flow.shift;
                let mut add = |(time_s, share)| {
                    add_envelopes(&choir.partials().envelopes, time_s, spacing_hz, share, &mut own)
                };
                // A texture takes the note's own envelope. Anything else has its attack in itself.
                let (flow, level) = if choir.roams(knobs) {
                    singer.roaming.places(choir.duration_s).for_each(add);
                    (voice.flow, if singer.stage == Stage::Cut { singer.level } else { 1.0 })
                } else {
                    add((time_s, 1.0));
                    (Flow { envelope: 1.0, bands: None, ..voice.flow }, singer.level)
                };
                spectrum.add(
                    &flow,
                    knobs.gain(knobs::NOISE_LEVEL),
                    knobs,
                    &sound.bands,
                    &mut colour,
                );
                own.iter_mut().zip(colour).for_each(|(power, colour)| *power *= colour);
                if choir.has_track_noise {
                    self.add_track_noise(
                        singer,
                        time_s,
                        knobs.gain(knobs::PARTIALS_LEVEL),
                        &mut own,
                    );
                }
                let gains =
                    singer.gains.gains().map(|gain| knobs.gain(knobs::VOLUME) * gain * level);
                add_in_stereo(&own, gains, powers);
            }
        }
    }

    fn add_track_noise(&self, singer: &Singer, time_s: f64, gain: f32, powers: &mut Levels) {
        let bands_per_hz = singer.bent_ratio() / self.spacing_hz;
        for (frequency_hz, rms) in singer.bent.bank.noises(time_s) {
            add_between(powers, (frequency_hz * bands_per_hz) as f32, (rms * gain).powi(2));
        }
    }
}
