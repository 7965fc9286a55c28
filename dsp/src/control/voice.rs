//! One note, from its key going down until its slot is needed again.

use super::adsr::{Adsr, AdsrTimes};
use super::channels::{ChannelExpression, ChannelSettings, Channels, Expression, Pedals};
use super::event::Note;
use super::gusts::GustSettings;
use super::loudness;
use crate::base::{ChannelId, NoteId, Tick, TickMean};
use crate::engines::shared::Steering;
use crate::knobs::KnobBands;
use crate::math::{Random, clamp_or_zero, flush_below};
use crate::prepare::{BandTimeFactors, Choice};

/// The release of a note that is stolen or choked.
const CUT_S: f32 = 0.005;

/// The decay that full damping adds: 60 dB in 30 ms.
const FULL_DAMPING_PER_S: f32 = 230.0;

/// The factor on the velocity under the soft pedal: 5 dB.
const SOFT_VELOCITY: f32 = 0.75;

/// Where a note is in its life. The stages are in the order in which notes give way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// Everything of it ends at once.
    Choked,
    /// Its envelope ends at once, and its strikes ring on.
    Stolen,
    /// As `Released`, but no pedal can catch it.
    Stopped,
    /// Its envelope closes. Its damper falls, unless a pedal has caught that.
    Released,
    /// Its key is up, and a pedal holds it.
    Pedalled,
    Down,
}

/// What a note's envelope, intensity and pitch come to over one tick.
#[derive(Clone, Copy)]
pub(crate) struct VoiceControls {
    /// The envelope, and its amplitude around each band knob if the bands have times of their own.
    pub envelope: f32,
    pub bands: Option<KnobBands>,
    /// The speed of the wind, the flames or the rubbing. It is 1 at the default intensity.
    pub speed: f32,
    /// A factor on the frequencies of the noise.
    pub shift: f32,
}

impl VoiceControls {
    /// What its speed does to an amplitude: 9 dB for each doubling.
    pub(crate) fn force(&self) -> f32 {
        self.speed * self.speed.sqrt()
    }
}

/// How notes are played.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct VoiceSettings {
    pub attack_s: f32,
    pub decay_s: f32,
    pub sustain: f32,
    pub release_s: f32,
    pub intensity: f32,
    pub tune_semitones: f32,
    pub damping: f32,
    /// These three move only the noise.
    pub shift_semitones: f32,
    pub key_track: f32,
    pub sweep_semitones: f32,
    pub channels: ChannelSettings,
    pub gusts: GustSettings,
}

/// The state that the exciters keep for each note.
pub(crate) trait Excitation {
    /// Saved work depends on the order in which this draws its random numbers.
    fn new(random: &mut Random) -> Self;

    /// The note is cut off, and must set off nothing new.
    fn stop(&mut self);

    /// Whether it goes on by itself, after the note's envelope has closed.
    fn is_busy(&self) -> bool;
}

pub(crate) struct Voice<E> {
    pub id: NoteId,
    pub note: Note,
    /// This is after the patch's tuning, and before any bend.
    pub pitch: f32,
    pub stage: Stage,
    pub is_drone: bool,
    /// A note that another has set off has no key. It is released after so many more ticks.
    pub held_ticks: Option<u32>,
    /// Whether its key's own tuning reaches it.
    pub is_retuned: bool,
    /// These take the place of the part's, if it has its own modulation.
    pub own_settings: Option<VoiceSettings>,
    /// Whether a drawn envelope keeps it active.
    pub has_envelope_left: bool,
    /// These run from 0 to 1, for the modulation.
    pub pressure: f32,
    pub timbre: f32,
    /// Whether the soft pedal was down when it began.
    pub is_soft: bool,
    /// Whether a pedal keeps its damper up.
    pub(super) is_held_by_pedal: bool,
    /// While the sostenuto pedal is down: whether it has caught this note's key.
    pub(super) is_latched: Option<bool>,
    /// Whether it is still moved on in each tick. Its strikes can ring, and follow it, long after.
    pub is_active: bool,
    pub steering: Steering,
    /// Its strikes are born with this bend, and steered from there to the present one.
    pub first_bend_semitones: f32,
    pub bend_semitones: f32,
    /// This much of the bend is the shift that its motion gives it.
    pub doppler_semitones: f32,
    /// Its emitter's factor on its speed.
    pub speed_factor: f32,
    /// These are the means over the last tick.
    pub controls: VoiceControls,
    pub exciters: E,
    pub random: Random,
    /// The host asks this of the one note alone.
    pub(super) expression: Expression,
    /// Its MPE channel asked this when its key came up. Without it, the next note's bend would move this one's tail.
    pub(super) released_expression: Option<Expression>,
    speed: TickMean,
    adsr: Adsr,
}

impl<E: Excitation> Voice<E> {
    pub(super) fn new(id: NoteId, note: Note, pitch: f32, seed: u64, tick: Tick) -> Self {
        let mut random = Random::new(seed, id.get());
        Self {
            id,
            note,
            pitch,
            stage: Stage::Down,
            is_drone: false,
            held_ticks: None,
            is_retuned: false,
            own_settings: None,
            has_envelope_left: false,
            pressure: 0.0,
            timbre: 0.0,
            is_soft: false,
            is_held_by_pedal: false,
            is_latched: None,
            is_active: true,
            steering: Steering::NONE,
            first_bend_semitones: 0.0,
            bend_semitones: 0.0,
            doppler_semitones: 0.0,
            speed_factor: 1.0,
            controls: VoiceControls { envelope: 0.0, bands: None, speed: 1.0, shift: 1.0 },
            exciters: E::new(&mut random),
            random,
            expression: Expression::default(),
            released_expression: None,
            speed: TickMean::default(),
            adsr: Adsr::new(tick.offset),
        }
    }

    pub(crate) fn loudness(&self) -> f32 {
        loudness(self.velocity())
    }

    pub(crate) fn velocity(&self) -> f32 {
        self.note.velocity.min(1.0) * if self.is_soft { SOFT_VELOCITY } else { 1.0 }
    }

    pub(crate) fn choice(&self) -> Choice {
        Choice { key: self.note.key(), pitch: self.pitch, velocity: self.velocity() }
    }

    pub(crate) fn channel(&self) -> ChannelId {
        ChannelId::new(self.note.channel)
    }

    /// Whether it was released, and a pedal lets it ring on.
    pub(crate) fn is_caught(&self) -> bool {
        self.stage == Stage::Released && self.is_held_by_pedal
    }

    /// A drone and an emitter's own note never give way to other notes.
    pub(super) fn is_lasting(&self) -> bool {
        let is_emitter = self.note.emitter.is_some() && self.held_ticks.is_none();
        self.is_drone || (is_emitter && self.stage == Stage::Down)
    }

    /// Leaves out its attack and its decay.
    pub(crate) fn skip_to_sustain(&mut self, settings: &VoiceSettings, tick: Tick) {
        self.adsr = Adsr::sustained(tick.offset, settings.sustain);
    }

    /// Whether it is ending at once, and so sets off nothing new.
    pub(crate) fn is_cut(&self) -> bool {
        self.stage <= Stage::Stolen
    }

    /// Whether its envelope lets anything through, now or later.
    pub(crate) fn is_open(&self) -> bool {
        self.stage > Stage::Released || !self.adsr.is_shut() || self.controls.envelope > 0.0
    }

    /// Whether a pedal keeps its damper up, now that the pedals are so.
    pub(super) fn latch(&mut self, pedals: Pedals) -> bool {
        let is_down = self.stage == Stage::Down;
        self.is_latched = pedals.sostenuto.then(|| self.is_latched.unwrap_or(is_down));
        pedals.sustain || self.is_latched == Some(true)
    }

    /// Takes in the wheels and the settings.
    pub(super) fn follow(&mut self, channels: &Channels, settings: &VoiceSettings, tick: Tick) {
        let settings = &self.own_settings.unwrap_or(*settings);
        let ChannelExpression { own, master } = channels.expression(self.note.channel);
        let expressions = [self.released_expression.unwrap_or(own), master, self.expression];
        let bend: f32 = expressions.iter().map(|each| each.bend_semitones).sum();
        let retuning =
            if self.is_retuned { channels.key_tunings.get(self.note.key()) } else { 0.0 };
        self.pressure = expressions.iter().map(|each| each.pressure).fold(0.0, f32::max);
        self.timbre = expressions.iter().map(|each| each.timbre).fold(0.0, f32::max);
        self.bend_semitones = clamp_or_zero(
            bend + retuning + settings.tune_semitones + self.doppler_semitones,
            -120.0,
            120.0,
        );
        let push = expressions.iter().map(|each| each.push).fold(0.0, f32::max);
        self.speed.set(2.0 * (settings.intensity + (1.0 - settings.intensity) * push), tick);
        self.steering = Steering {
            ratio: ((self.bend_semitones - self.first_bend_semitones) / 12.0).exp2(),
            damping_per_s: match self.stage {
                Stage::Choked => Steering::CUT_PER_S,
                Stage::Released if self.is_caught() => 0.0,
                Stage::Stolen | Stage::Stopped | Stage::Released => {
                    FULL_DAMPING_PER_S * settings.damping.powi(3)
                }
                Stage::Pedalled | Stage::Down => 0.0,
            },
        };
    }

    /// Takes in the wheels and the settings as they are at its start.
    pub(super) fn begin(&mut self, channels: &Channels, settings: &VoiceSettings) {
        self.follow(channels, settings, Tick::START);
        self.first_bend_semitones = self.bend_semitones;
        self.steering = Steering::NONE;
        self.controls.speed = self.speed.value() * self.speed_factor;
    }

    /// Moves its envelope on to an offset in the present tick.
    pub(super) fn advance(
        &mut self,
        offset: usize,
        settings: &VoiceSettings,
        factors: Option<&BandTimeFactors>,
        sample_rate_hz: f64,
    ) {
        let settings = &self.own_settings.unwrap_or(*settings);
        let closing = |t60_s| AdsrTimes::closing(t60_s, sample_rate_hz);
        let (times, factors) = match self.stage {
            Stage::Down if self.is_drone => (AdsrTimes::OPEN, None),
            _ if self.is_drone => (closing(0.0), None),
            Stage::Choked | Stage::Stolen => (closing(CUT_S), None),
            // Noise that dies away by itself is part of the strike, so a pedal lets it go on as it was.
            Stage::Released if self.is_caught() && settings.sustain == 0.0 => {
                (closing(settings.release_s.max(settings.decay_s)), factors)
            }
            Stage::Stopped | Stage::Released => (closing(settings.release_s), factors),
            Stage::Pedalled | Stage::Down => (AdsrTimes::held(settings, sample_rate_hz), factors),
        };
        self.adsr.advance(offset, times, factors);
    }

    /// Ends the tick, which its envelope must have come to the end of.
    pub(super) fn end_tick(&mut self, settings: &VoiceSettings, gust: f32) {
        let settings = &self.own_settings.unwrap_or(*settings);
        let (envelope, bands) = self.adsr.take_means();
        let speed = flush_below(self.speed.take() * self.speed_factor * gust, 1e-4);
        let semitones = settings.shift_semitones
            + settings.key_track * (self.pitch - 60.0)
            + settings.sweep_semitones * (envelope - 1.0 + speed.max(0.125).log2())
            + self.bend_semitones;
        let shift = (semitones / 12.0).clamp(-8.0, 8.0).exp2();
        self.controls = VoiceControls { envelope, bands, speed, shift };
        // Rust 1.95 cannot compile `any` over these for WebAssembly's SIMD.
        let has_bands = bands.is_some_and(|bands| bands.iter().sum::<f32>() > 0.0);
        self.is_active = self.is_open()
            || has_bands
            || (self.has_envelope_left && !self.is_cut())
            || self.exciters.is_busy();
    }
}
