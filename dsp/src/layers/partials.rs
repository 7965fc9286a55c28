//! Notes that play the patch's tracks and noise envelopes, each through a bank of its own.

use std::sync::Arc;

use super::RAMP_TICKS;
use crate::modal::NEPERS_PER_T60;
use crate::noise::{BANDS, Levels, band_spacing_hz};
use crate::output::Ramp;
use crate::patch::{Values, knobs};
use crate::play::{Powers, add_envelopes, loudness, pitch_ratio};
use crate::{Config, Error, Knob, Motion, Note, Notes, PartialBank, Partials, space};

/// Notes that sound at once. A few more banks let stolen ones fade.
const POLYPHONY: usize = 16;
const BANKS: usize = POLYPHONY + 4;

/// The shortest release, which is also that of a stolen note.
const CUT_S: f32 = 0.01;

/// A released note ends here, 100 dB down.
const FLOOR: f32 = 1e-5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Free,
    Cut,
    Released,
    Held,
}

#[derive(Clone)]
struct Voice {
    bank: PartialBank,
    note: Note,
    stage: Stage,
    /// Its place in the order of notes.
    number: u64,
    level: f32,
    gains: [f32; 2],
}

/// The voices for one set of partials. There are none if it is empty.
#[derive(Clone)]
pub(crate) struct Choir {
    partials: Arc<Partials>,
    duration_s: f64,
    has_track_noise: bool,
    voices: Vec<Voice>,
}

impl Choir {
    pub(crate) fn new(config: &Config, partials: &Partials) -> Result<Self, Error> {
        let voice = |bank| Voice {
            bank,
            note: Note::new(0.0, 0.0),
            stage: Stage::Free,
            number: 0,
            level: 0.0,
            gains: [0.0; 2],
        };
        Ok(Self {
            voices: if partials.is_empty() {
                Vec::new()
            } else {
                vec![voice(PartialBank::new(config, partials)?); BANKS]
            },
            duration_s: partials.duration_s(),
            has_track_noise: partials
                .tracks
                .iter()
                .flat_map(|track| &track.points)
                .any(|point| point.noise > 0.0),
            partials: Arc::new(partials.clone()),
        })
    }

    pub(crate) fn partials(&self) -> &Partials {
        &self.partials
    }

    fn has_noise(&self) -> bool {
        self.has_track_noise || !self.partials.envelopes.frames.is_empty()
    }

    fn sounding(&self) -> impl Iterator<Item = &Voice> {
        self.voices.iter().filter(|voice| voice.stage != Stage::Free)
    }

    /// Releases or cuts the voices of these notes.
    fn lower(&mut self, notes: Notes, is_cut: bool) {
        let stage = if is_cut { Stage::Cut } else { Stage::Released };
        self.voices
            .iter_mut()
            .filter(|voice| notes.contains(&voice.note))
            .for_each(|voice| voice.stage = voice.stage.min(stage));
    }

    pub(crate) fn clear(&mut self) {
        self.voices.iter_mut().for_each(|voice| (voice.stage, voice.number) = (Stage::Free, 0));
    }

    fn motion(&self, note: &Note, knobs: &Values) -> Motion {
        Motion {
            pitch_ratio: pitch_ratio(note.pitch),
            speed: knobs.get(knobs::SPEED).into(),
            loop_start_s: knobs.is_on(knobs::LOOP).then(|| self.start_s(knobs)),
        }
    }

    fn start_s(&self, knobs: &Values) -> f64 {
        f64::from(knobs.get(knobs::START)) * self.duration_s
    }
}

pub(crate) struct PartialLayer {
    /// The present one, and the one before it, which fades out and then rests here until the next change.
    choirs: [Choir; 2],
    notes: u64,
    gain: Ramp,
    samples: Vec<f32>,
    sample_rate_hz: f32,
    spacing_hz: f64,
}

impl PartialLayer {
    pub(crate) fn new(config: &Config, partials: &Partials) -> Result<Self, Error> {
        Ok(Self {
            choirs: [Choir::new(config, partials)?, Choir::new(config, &Partials::default())?],
            notes: 0,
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
        if !Arc::ptr_eq(&choir.partials, &self.choirs[0].partials) {
            self.release(Notes::default(), true);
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

    /// Whether the notes' noise follows envelopes here, and not the gates.
    pub(crate) fn shapes_noise(&self) -> bool {
        !self.choirs[0].partials.envelopes.frames.is_empty()
    }

    /// Follows a knob that has moved.
    pub(crate) fn follow(&mut self, knob: Knob, knobs: &Values) {
        let choir = &mut self.choirs[0];
        match knob {
            knobs::VOLUME | knobs::PARTIALS_LEVEL => {
                self.gain.move_to(knobs.gain(knobs::VOLUME) * knobs.gain(knobs::PARTIALS_LEVEL))
            }
            knobs::SPEED | knobs::START | knobs::LOOP => {
                for index in 0..choir.voices.len() {
                    let motion = choir.motion(&choir.voices[index].note, knobs);
                    choir.voices[index].bank.set_motion(motion);
                }
            }
            _ => {}
        }
    }

    /// With too many notes sounding, the oldest released one is cut, or else the oldest held one.
    pub(crate) fn start(&mut self, note: Note, knobs: &Values) {
        if loudness(note.velocity) == 0.0 || !note.pitch.is_finite() {
            return;
        }
        if self.is_silent() {
            self.gain.settle();
        }
        let choir = &mut self.choirs[0];
        let (motion, start_s) = (choir.motion(&note, knobs), choir.start_s(knobs));
        if choir.voices.iter().filter(|voice| voice.stage > Stage::Cut).count() >= POLYPHONY {
            let playing = choir.voices.iter_mut().filter(|voice| voice.stage > Stage::Cut);
            playing
                .min_by_key(|voice| (voice.stage, voice.number))
                .into_iter()
                .for_each(|voice| voice.stage = Stage::Cut);
        }
        let Some(voice) = choir.voices.iter_mut().min_by_key(|voice| (voice.stage, voice.number))
        else {
            return;
        };
        self.notes += 1;
        voice.bank.start(start_s, motion);
        // In the centre, each channel has the tracks' own amplitudes.
        voice.gains = space::pan(knobs.get(knobs::PAN))
            .map(|gain| gain * std::f32::consts::SQRT_2 * loudness(note.velocity));
        (voice.note, voice.stage, voice.number, voice.level) = (note, Stage::Held, self.notes, 1.0);
    }

    pub(crate) fn release(&mut self, notes: Notes, is_cut: bool) {
        self.choirs[0].lower(notes, is_cut);
    }

    /// Adds to both channels, which lie within one tick.
    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32], knobs: &Values) {
        let fall = |t60_s: f32| (-NEPERS_PER_T60 / t60_s.max(CUT_S) / self.sample_rate_hz).exp();
        let samples = &mut self.samples[..left.len()];
        for voice in self.choirs.iter_mut().flat_map(|choir| &mut choir.voices) {
            let fall = match voice.stage {
                Stage::Free => continue,
                Stage::Cut => fall(CUT_S),
                Stage::Released => fall(knobs.get(knobs::RELEASE)),
                Stage::Held => 1.0,
            };
            voice.bank.process(samples);
            let mut gain = self.gain;
            for ((left, right), sample) in left.iter_mut().zip(right.iter_mut()).zip(&*samples) {
                voice.level = if voice.level < FLOOR { 0.0 } else { voice.level * fall };
                let sample = sample * voice.level * gain.advance();
                *left += sample * voice.gains[0];
                *right += sample * voice.gains[1];
            }
            if voice.level == 0.0 || !voice.bank.is_playing() {
                voice.stage = Stage::Free;
            }
        }
        self.gain.skip(left.len());
    }

    /// Whether [`add_noise`](Self::add_noise) may add any.
    pub(crate) fn has_noise(&self) -> bool {
        self.choirs.iter().any(|choir| choir.has_noise() && choir.sounding().next().is_some())
    }

    /// Adds the notes' noise at the end of a tick: their envelopes times `colour`, and their tracks' own.
    pub(crate) fn add_noise(&self, colour: &Levels, knobs: &Values, powers: &mut Powers) {
        let [volume, noise, partials] = [knobs::VOLUME, knobs::NOISE_LEVEL, knobs::PARTIALS_LEVEL]
            .map(|knob| knobs.gain(knob).powi(2));
        for choir in self.choirs.iter().filter(|choir| choir.has_noise()) {
            for voice in choir.sounding() {
                let mut own = [0.0; BANDS];
                // The knot lies in the middle of the tick that has ended.
                let half_tick_s =
                    self.samples.len() as f32 / 2.0 / self.sample_rate_hz * knobs.get(knobs::SPEED);
                let time_s = (voice.bank.position_s() - f64::from(half_tick_s)).max(0.0);
                let spacing_hz = self.spacing_hz / pitch_ratio(voice.note.pitch);
                add_envelopes(&choir.partials.envelopes, time_s, spacing_hz as f32, &mut own);
                own.iter_mut().zip(colour).for_each(|(power, colour)| *power *= colour * noise);
                for (frequency_hz, rms) in
                    choir.has_track_noise.then(|| voice.bank.noises(time_s)).into_iter().flatten()
                {
                    let position = (frequency_hz / spacing_hz).max(1.0);
                    if let Some([below, above]) =
                        own.get_mut(position as usize..).and_then(<[f32]>::first_chunk_mut)
                    {
                        *below += rms * rms * partials * (1.0 - position.fract() as f32);
                        *above += rms * rms * partials * position.fract() as f32;
                    }
                }
                for (powers, gain) in powers.iter_mut().zip(voice.gains) {
                    let factor = volume * (gain * voice.level).powi(2);
                    powers.iter_mut().zip(&own).for_each(|(power, own)| *power += own * factor);
                }
            }
        }
    }
}
