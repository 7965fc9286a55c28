//! The recordings that are playing.

use std::sync::Arc;

use super::profile::{BANDS, BANDS_PER_OCTAVE, ProfileFrame, centre_hz};

use super::clip::{Loop, PreparedClip, Side};
use crate::base::{Config, Owner, cost};
use crate::bus::{AirMemory, Buses, Feed, Route};
use crate::engines::shared::{BudgetClaim, MOST_CLAIMS, Steering, masking_band};
use crate::math::Edges;
use crate::math::resample::{FRACTION_BITS, Playhead, Polyphase};
use crate::math::simd::*;

/// Past this, the quietest is cut. There is as much room again for those that fade.
const MOST_VOICES: usize = MOST_CLAIMS / 2;

/// A voice that is damped ends 100 dB down.
const FLOOR: f32 = 1e-5;

/// Bands 60 dB under a voice's strongest do not count. Its noise floor would keep it from ever being masked.
const FAINTEST_BAND: f32 = 1e-6;

/// How a recording is played.
pub(crate) struct PlayRequest {
    /// Factors on its amplitude and on its speed.
    pub gain: f32,
    pub ratio: f64,
    pub route: Route,
    pub owner: Owner,
}

struct SampleVoice {
    /// Never the last hold on it, as that would free it on the audio thread.
    clip: Arc<PreparedClip>,
    request: PlayRequest,
    playhead: Playhead,
    /// Its speed follows both of these.
    steering: Steering,
    doppler: f32,
    air: AirMemory,
    /// What damping has left of its amplitude, and the factor on that for each sample.
    level: f32,
    fall: f32,
    is_cut: bool,
    /// A loop whose note has ended fades by so many nepers a second.
    release_per_s: f32,
    /// A voice that the budget lets rest moves on unheard.
    is_awake: Edges<bool>,
}

impl SampleVoice {
    fn steer(&mut self, steering: Steering, sample_rate_hz: f64) {
        self.steering = steering;
        let Steering { ratio, damping_per_s } = steering;
        let speed = self.request.ratio * f64::from(ratio * self.doppler) * self.clip.sample_rate_hz
            / sample_rate_hz;
        self.playhead.speed = PreparedClip::speed(speed);
        self.fall = fall(damping_per_s + self.release_per_s, sample_rate_hz);
    }

    /// A hit has no note to end it, so it plays a loop once.
    fn looping(&self) -> Option<Loop> {
        self.clip.looping.filter(|_| self.request.owner.note.is_some())
    }

    fn end(&self) -> u64 {
        if self.looping().is_some() { u64::MAX } else { self.clip.end }
    }

    /// The channels of a stereo clip keep to their sides. In binaural, both lie at its one place.
    fn on_own_side(&self, mut feed: Feed) -> Feed {
        match self.clip.side {
            Side::Both => {}
            _ if feed.cluster().is_some() => feed = feed.times(0.5),
            Side::Left => feed.gains.right = 0.0,
            Side::Right => feed.gains.left = 0.0,
        }
        if self.clip.side != Side::Both && feed.cluster().is_none() {
            feed.send /= 2.0;
        }
        feed
    }

    fn cut(&mut self, sample_rate_hz: f64) {
        self.is_cut = true;
        self.fall = fall(Steering::CUT_PER_S, sample_rate_hz);
    }

    /// The frames of its profile that its next `samples` cover.
    fn frames(&self, samples: usize) -> &[ProfileFrame] {
        let Playhead { position, speed } = self.playhead;
        let [from, to] =
            [0, samples as u64].map(|t| ((position + t * speed) >> FRACTION_BITS) as usize);
        self.clip.profile.frames(from..=to)
    }

    fn gain(&self) -> f32 {
        self.request.gain * self.level
    }

    /// Its amplitude at the listener.
    fn loudness(&self) -> f32 {
        let power = self.frames(1).iter().map(|frame| frame.power).fold(0.0, f32::max);
        self.gain() * (power * self.request.route.power_gain()).sqrt()
    }
}

fn fall(damping_per_s: f32, sample_rate_hz: f64) -> f32 {
    (-damping_per_s / sample_rate_hz as f32).exp()
}

pub(crate) struct Sampler {
    voices: Vec<SampleVoice>,
    /// The voices as the budget sees them.
    claims: Vec<BudgetClaim>,
    polyphase: Polyphase,
    /// A tick of one voice.
    samples: Vec<f32>,
    /// The band of the masking that each of a profile's lies in.
    masking_bands: [usize; BANDS],
    /// In bins, since it was last taken.
    work: usize,
    config: Config,
}

impl Sampler {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            voices: Vec::with_capacity(2 * MOST_VOICES),
            claims: Vec::with_capacity(2 * MOST_VOICES),
            polyphase: Polyphase::new(config.tick_samples()),
            samples: vec![0.0; config.tick_samples()],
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
        self.voices.len() * cost::VOICE_CALL
    }

    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub(crate) fn len(&self) -> usize {
        self.voices.len()
    }

    /// Starts at the next sample, whatever the budget. Returns the bins of a frame of it.
    pub(crate) fn start(&mut self, clip: &Arc<PreparedClip>, request: PlayRequest) -> usize {
        let rate_hz = self.config.sample_rate_hz;
        let quietest = |voices: &[SampleVoice], is_cut: bool| {
            let among = voices.iter().enumerate().filter(|(_, voice)| voice.is_cut == is_cut);
            among.min_by_key(|(_, voice)| voice.loudness().to_bits()).map(|(index, _)| index)
        };
        if self.voices.iter().filter(|voice| !voice.is_cut).count() >= MOST_VOICES {
            self.work += 4 * self.voices.len() * cost::VOICE_SEARCH;
            quietest(&self.voices, false).into_iter().for_each(|it| self.voices[it].cut(rate_hz));
        }
        if self.voices.len() == 2 * MOST_VOICES {
            quietest(&self.voices, true).into_iter().for_each(|it| _ = self.voices.swap_remove(it));
        }
        let mut voice = SampleVoice {
            clip: clip.clone(),
            steering: Steering::NONE,
            doppler: request.route.travel.end.doppler,
            air: AirMemory::EMPTY,
            request,
            playhead: Playhead::default(),
            level: 1.0,
            fall: 1.0,
            is_cut: false,
            release_per_s: 0.0,
            is_awake: Edges::both(true),
        };
        voice.steer(Steering::NONE, rate_hz);
        let bins = cost::clip(PreparedClip::is_copied(voice.playhead));
        self.voices.push(voice);
        bins
    }

    /// Follows the notes, for those owners that still have one.
    pub(crate) fn steer(&mut self, steering: impl Fn(Owner) -> Option<Steering>) {
        for voice in self.voices.iter_mut().filter(|voice| !voice.is_cut) {
            if let Some(steering) = steering(voice.request.owner) {
                voice.steer(steering, self.config.sample_rate_hz);
            }
        }
    }

    /// Fades out the loops whose owners have a decay for that, in nepers a second.
    pub(crate) fn release_loops(&mut self, release_per_s: impl Fn(Owner) -> Option<f32>) {
        for voice in self
            .voices
            .iter_mut()
            .filter(|voice| voice.looping().is_some() && voice.release_per_s == 0.0)
        {
            voice.release_per_s = release_per_s(voice.request.owner).unwrap_or(0.0);
            voice.fall *= fall(voice.release_per_s, self.config.sample_rate_hz);
        }
    }

    pub(crate) fn silence(&mut self, is_meant: impl Fn(Owner) -> bool) {
        let meant = self.voices.iter_mut().filter(|it| is_meant(it.request.owner));
        meant.for_each(|voice| voice.cut(self.config.sample_rate_hz));
    }

    /// Lets the voices of the `present` clips play on and fades those of the `former`. Any others end at once.
    pub(crate) fn keep(&mut self, present: &[Arc<PreparedClip>], former: &[Arc<PreparedClip>]) {
        let has = |clips: &[Arc<PreparedClip>], voice: &SampleVoice| {
            clips.iter().any(|it| Arc::ptr_eq(it, &voice.clip))
        };
        self.voices.retain(|voice| has(present, voice) || has(former, voice));
        let leaving = self.voices.iter_mut().filter(|voice| !has(present, voice));
        leaving.for_each(|voice| voice.cut(self.config.sample_rate_hz));
    }

    /// Adds to the buses, times a gain for each sample.
    pub(crate) fn process(&mut self, buses: &mut Buses, gains: &[f32]) {
        for voice in &mut self.voices {
            let Playhead { position, speed } = voice.playhead;
            let left = voice.end().saturating_sub(position).div_ceil(speed);
            let count = left.min(gains.len() as u64) as usize;
            let is_heard = count > 0 && voice.is_awake != Edges::both(false);
            if is_heard {
                run!(self.config.simd, voice.clip => read(&mut self.polyphase, voice.playhead, count, &mut self.samples));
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
                buses.absorb(&voice.request.route, &mut voice.air, samples);
                let feeds = voice.request.route.feeds.zip(voice.is_awake);
                buses.mix(
                    feeds.map(|(feed, is_awake)| voice.on_own_side(feed).times(is_awake.into())),
                    samples,
                );
            }
            voice.playhead.position += count as u64 * speed;
        }
    }

    /// Follows the routes' Doppler shifts. The next tick lies so far into its frame.
    pub(crate) fn follow_routes(&mut self, progress: f32) {
        for voice in self.voices.iter_mut().filter(|voice| !voice.is_cut) {
            let doppler = voice.request.route.travel_at(progress).doppler;
            if std::mem::replace(&mut voice.doppler, doppler) != doppler {
                voice.steer(voice.steering, self.config.sample_rate_hz);
            }
        }
    }

    /// Frees what has ended.
    pub(crate) fn end_tick(&mut self) {
        let heard = self.voices.iter().filter(|voice| voice.is_awake != Edges::both(false));
        let frame_bins: usize =
            heard.map(|voice| cost::clip(PreparedClip::is_copied(voice.playhead))).sum();
        self.work += self.call_work()
            + frame_bins * self.config.tick_samples() / self.config.frame_samples();
        for voice in &mut self.voices {
            if let Some(Loop { turn, length }) = voice.looping() {
                voice.playhead.position -=
                    voice.playhead.position.saturating_sub(turn).next_multiple_of(length);
            }
        }
        self.voices.retain(|voice| voice.playhead.position < voice.end() && voice.level > 0.0);
    }

    /// Lets `plan` say which voices are heard from the end of the frame that begins. With a `gain`, which is their
    /// level over that of the modes, it is told what each will be over this frame and the next.
    pub(crate) fn begin_frame(&mut self, gain: Option<f32>, plan: impl FnOnce(&mut [BudgetClaim])) {
        self.claims.clear();
        for voice in &self.voices {
            let bands = &self.masking_bands;
            let config = &self.config;
            self.claims.extend(gain.map(|gain| claim(voice, gain, bands, config)));
        }
        plan(&mut self.claims);
        for (index, voice) in self.voices.iter_mut().enumerate() {
            voice.is_awake = Edges {
                start: voice.is_awake.end,
                end: self.claims.get(index).is_none_or(|it| it.is_awake),
            };
        }
    }

    pub(crate) fn routes(&mut self) -> impl Iterator<Item = (&mut Route, f32)> {
        self.voices.iter_mut().map(|voice| {
            let loudness = if voice.is_awake.end { voice.loudness() } else { 0.0 };
            (&mut voice.request.route, loudness)
        })
    }
}

fn claim(
    voice: &SampleVoice,
    gain: f32,
    masking_bands: &[usize; BANDS],
    config: &Config,
) -> BudgetClaim {
    let frames = voice.frames(2 * config.frame_samples());
    let mut least = [f32::MAX; BANDS];
    let mut most = [0.0_f32; BANDS];
    let mut tonality = 0.0;
    for frame in frames {
        for ((least, most), power) in least.iter_mut().zip(&mut most).zip(frame.powers) {
            *least = least.min(power);
            *most = most.max(power);
        }
        tonality = frame.tonality.max(tonality);
    }
    let faintest = FAINTEST_BAND * most.into_iter().fold(0.0, f32::max);
    let speed = voice.playhead.speed as f64 / 2_f64.powi(FRACTION_BITS as i32);
    let octaves = ((speed * config.sample_rate_hz / voice.clip.sample_rate_hz) as f32).log2();
    let shift = (octaves * BANDS_PER_OCTAVE).round() as isize;
    let factor = (gain * voice.gain()).powi(2);
    let in_masking_bands = |own: [f32; BANDS]| {
        let mut powers = Block::default();
        for (band, power) in own.into_iter().enumerate().filter(|(_, power)| *power > faintest) {
            if let Some(&band) = masking_bands.get(band.saturating_add_signed(shift)) {
                powers.0[band] += (power * factor.max(1e-12)).min(1e18);
            }
        }
        powers
    };
    let ears = voice.request.route.ears;
    let bins = cost::clip(PreparedClip::is_copied(voice.playhead));
    BudgetClaim {
        least_powers: in_masking_bands(least),
        most_powers: in_masking_bands(most),
        tonality,
        ears,
        bins,
        is_awake: true,
    }
}
