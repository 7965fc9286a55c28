//! The recordings that are playing.

use std::sync::Arc;

use super::Tape;
use super::kernels::{FRACTION_BITS, Kernels};
use super::profile::{BANDS, BANDS_PER_OCTAVE, Frame, centre_hz};
use crate::Config;
use crate::cost::{VOICE_CALL, VOICE_SEARCH};
use crate::modal::{Guest, MOST_GUESTS, Steering, Tag, cost, masking_band};
use crate::simd::*;
use crate::space::{Buses, ChannelId, Route};

/// Past this, the quietest is cut. There is as much room again for those that fade.
const MOST_VOICES: usize = MOST_GUESTS / 2;

/// A voice that is damped ends 100 dB down.
const FLOOR: f32 = 1e-5;

/// Bands 60 dB under a voice's strongest do not count. Its noise floor would keep it from ever being masked.
const FAINTEST_BAND: f32 = 1e-6;

/// How a recording is played.
pub(crate) struct Cue {
    /// Factors on its amplitude and on its speed.
    pub gain: f32,
    pub ratio: f64,
    pub route: Route,
    pub tag: Option<Tag>,
}

struct Voice {
    /// Never the last hold on it, as that would free it on the audio thread.
    tape: Arc<Tape>,
    cue: Cue,
    /// Its position and its speed.
    motion: [u64; 2],
    /// What damping has left of its amplitude, and the factor on that for each sample.
    level: f32,
    fall: f32,
    is_cut: bool,
    /// At the start of the frame and at its end. A resting voice moves on unheard.
    is_awake: [bool; 2],
}

impl Voice {
    fn steer(&mut self, Steering { ratio, damping_per_s }: Steering, sample_rate_hz: f64) {
        let speed = self.cue.ratio * f64::from(ratio) * self.tape.sample_rate_hz / sample_rate_hz;
        (self.motion[1], self.fall) = (Tape::speed(speed), fall(damping_per_s, sample_rate_hz));
    }

    fn cut(&mut self, sample_rate_hz: f64) {
        (self.is_cut, self.fall) = (true, fall(Steering::CUT_PER_S, sample_rate_hz));
    }

    /// The frames of its profile that its next `samples` cover.
    fn frames(&self, samples: usize) -> &[Frame] {
        let [position, speed] = self.motion;
        let [from, to] =
            [0, samples as u64].map(|t| ((position + t * speed) >> FRACTION_BITS) as usize);
        self.tape.profile.frames(from..=to)
    }

    fn gain(&self) -> f32 {
        self.cue.gain * self.level
    }

    /// At the listener.
    fn loudness(&self) -> f32 {
        let power = self.frames(1).iter().map(|frame| frame.power).fold(0.0, f32::max);
        self.gain() * (power * self.cue.route.power_gain()).sqrt()
    }
}

fn fall(damping_per_s: f32, sample_rate_hz: f64) -> f32 {
    (-damping_per_s / sample_rate_hz as f32).exp()
}

pub(crate) struct ClipBank {
    voices: Vec<Voice>,
    /// The voices as the budget sees them.
    guests: Vec<Guest>,
    kernels: Kernels,
    /// A tick of one voice.
    samples: Vec<f32>,
    /// The band of the masking that each of a profile's lies in.
    masking_bands: [usize; BANDS],
    /// In bins, since it was last taken.
    work: usize,
    config: Config,
}

impl ClipBank {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            voices: Vec::with_capacity(2 * MOST_VOICES),
            guests: Vec::with_capacity(2 * MOST_VOICES),
            kernels: Kernels::new(config.tick()),
            samples: vec![0.0; config.tick()],
            masking_bands: std::array::from_fn(|band| masking_band(centre_hz(band))),
            work: 0,
            config: *config,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.voices.clear();
        self.work = 0;
    }

    /// What each call of [`process`](Self::process) takes, however short it is.
    pub(crate) fn call_work(&self) -> usize {
        self.voices.len() * VOICE_CALL
    }

    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub(crate) fn len(&self) -> usize {
        self.voices.len()
    }

    /// Starts at the next sample, whatever the budget. Returns the bins of a frame of it.
    pub(crate) fn start(&mut self, tape: &Arc<Tape>, cue: Cue) -> usize {
        let rate_hz = self.config.sample_rate_hz;
        let quietest = |voices: &[Voice], is_cut: bool| {
            let among = voices.iter().enumerate().filter(|(_, voice)| voice.is_cut == is_cut);
            among.min_by_key(|(_, voice)| voice.loudness().to_bits()).map(|(index, _)| index)
        };
        if self.voices.iter().filter(|voice| !voice.is_cut).count() >= MOST_VOICES {
            self.work += 4 * self.voices.len() * VOICE_SEARCH;
            quietest(&self.voices, false).into_iter().for_each(|it| self.voices[it].cut(rate_hz));
        }
        if self.voices.len() == 2 * MOST_VOICES {
            quietest(&self.voices, true).into_iter().for_each(|it| _ = self.voices.swap_remove(it));
        }
        let mut voice = Voice {
            tape: tape.clone(),
            cue,
            motion: [0; 2],
            level: 1.0,
            fall: 1.0,
            is_cut: false,
            is_awake: [true; 2],
        };
        voice.steer(Steering::NONE, rate_hz);
        let bins = cost::clip(Tape::is_copied(voice.motion));
        self.voices.push(voice);
        bins
    }

    /// Follows the notes, for those tags that still have one.
    pub(crate) fn steer(&mut self, steering: impl Fn(Tag) -> Option<Steering>) {
        for voice in self.voices.iter_mut().filter(|voice| !voice.is_cut) {
            if let Some(steering) = voice.cue.tag.and_then(&steering) {
                voice.steer(steering, self.config.sample_rate_hz);
            }
        }
    }

    pub(crate) fn silence(&mut self, is_meant: impl Fn(ChannelId) -> bool) {
        let meant = self.voices.iter_mut().filter(|it| is_meant(it.cue.route.anchor.channel()));
        meant.for_each(|voice| voice.cut(self.config.sample_rate_hz));
    }

    /// Lets the voices of the `present` tapes play on and fades those of the `former`. Any others end at once.
    pub(crate) fn keep(&mut self, present: &[Arc<Tape>], former: &[Arc<Tape>]) {
        let has = |tapes: &[Arc<Tape>], voice: &Voice| {
            tapes.iter().any(|it| Arc::ptr_eq(it, &voice.tape))
        };
        self.voices.retain(|voice| has(present, voice) || has(former, voice));
        let leaving = self.voices.iter_mut().filter(|voice| !has(present, voice));
        leaving.for_each(|voice| voice.cut(self.config.sample_rate_hz));
    }

    /// Adds to the buses, times a gain for each sample.
    pub(crate) fn process(&mut self, buses: &mut Buses, gains: &[f32]) {
        for voice in &mut self.voices {
            let [position, speed] = voice.motion;
            let left = voice.tape.end.saturating_sub(position).div_ceil(speed);
            let count = left.min(gains.len() as u64) as usize;
            let is_heard = count > 0 && voice.is_awake != [false; 2];
            if is_heard {
                run!(self.config.simd, voice.tape => read(&mut self.kernels, voice.motion, count, &mut self.samples));
            }
            let samples = &mut self.samples[..count];
            if voice.fall < 1.0 {
                for (sample, gain) in samples.iter_mut().zip(gains) {
                    voice.level = if voice.level < FLOOR { 0.0 } else { voice.level * voice.fall };
                    *sample *= if is_heard { gain * voice.gain() } else { 0.0 };
                }
            } else if is_heard {
                let own = voice.gain();
                samples.iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain * own);
            }
            if is_heard {
                let feed =
                    |edge: usize| voice.cue.route.feeds[edge].times(voice.is_awake[edge].into());
                buses.mix([feed(0), feed(1)], samples);
            }
            voice.motion[0] += count as u64 * speed;
        }
    }

    /// Frees what has ended.
    pub(crate) fn end_tick(&mut self) {
        let heard = self.voices.iter().filter(|voice| voice.is_awake != [false; 2]);
        let frame_bins: usize = heard.map(|voice| cost::clip(Tape::is_copied(voice.motion))).sum();
        self.work += self.call_work() + frame_bins * self.config.tick() / self.config.frame();
        self.voices.retain(|voice| voice.motion[0] < voice.tape.end && voice.level > 0.0);
    }

    /// Lets `plan` say which voices are heard from the end of the frame that begins. With a `gain`, which is their
    /// level over that of the modes, it is told what each will be over this frame and the next.
    pub(crate) fn begin_frame(&mut self, gain: Option<f32>, plan: impl FnOnce(&mut [Guest])) {
        self.guests.clear();
        for voice in &self.voices {
            let (bands, config) = (&self.masking_bands, &self.config);
            self.guests.extend(gain.map(|gain| guest(voice, gain, bands, config)));
        }
        plan(&mut self.guests);
        for (index, voice) in self.voices.iter_mut().enumerate() {
            voice.is_awake =
                [voice.is_awake[1], self.guests.get(index).is_none_or(|it| it.is_awake)];
        }
    }

    pub(crate) fn routes(&mut self) -> impl Iterator<Item = (&mut Route, f32)> {
        self.voices.iter_mut().map(|voice| {
            let loudness = if voice.is_awake[1] { voice.loudness() } else { 0.0 };
            (&mut voice.cue.route, loudness)
        })
    }
}

fn guest(voice: &Voice, gain: f32, masking_bands: &[usize; BANDS], config: &Config) -> Guest {
    let frames = voice.frames(2 * config.frame());
    let (mut least, mut most, mut tonality) = ([f32::MAX; BANDS], [0.0_f32; BANDS], 0.0);
    for frame in frames {
        for ((least, most), power) in least.iter_mut().zip(&mut most).zip(frame.powers) {
            (*least, *most) = (least.min(power), most.max(power));
        }
        tonality = frame.tonality.max(tonality);
    }
    let faintest = FAINTEST_BAND * most.into_iter().fold(0.0, f32::max);
    let speed = voice.motion[1] as f64 / 2_f64.powi(FRACTION_BITS as i32);
    let octaves = ((speed * config.sample_rate_hz / voice.tape.sample_rate_hz) as f32).log2();
    let (shift, factor) =
        ((octaves * BANDS_PER_OCTAVE).round() as isize, (gain * voice.gain()).powi(2));
    let powers = [least, most].map(|own| {
        let mut powers = Block::default();
        for (band, power) in own.into_iter().enumerate().filter(|(_, power)| *power > faintest) {
            if let Some(&band) = masking_bands.get(band.saturating_add_signed(shift)) {
                powers.0[band] += (power * factor.max(1e-12)).min(1e18);
            }
        }
        powers
    });
    let (ears, bins) = (voice.cue.route.ears, cost::clip(Tape::is_copied(voice.motion)));
    Guest { powers, tonality, ears, bins, is_awake: true }
}
