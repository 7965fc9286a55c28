//! What notes and hits do to the patch's objects: strikes, scatters and contact.

use super::ringing::{Blow, Ringing, Timing};
use super::{RAMP_TICKS, StrikeNoise};
use crate::modal::Tag;
use crate::patch::{Values, knobs};
use crate::play::{Choice, Contact, Mallet, Piece, ScatterKind, Voice, Voices, loudness};
use crate::prepared::Sound;
use crate::random::Random;
use crate::space::{Anchor, ChannelId};
use crate::{Config, Error, Hit, cost};

/// All notes together scatter so many pieces in a tick, on average, at most: 24,000 a second.
const MOST_PIECES: f32 = 32.0;

/// Room for those, for a tick in which more happen to fall, and for a bounce of every note.
const FALLING_CAPACITY: usize = 256;

pub(crate) struct ImpactLayer {
    pub ringing: Ringing,
    /// The pieces of the present tick, each with its sample in it: the last to land comes first.
    falling: Vec<(usize, Blow)>,
    /// How many the notes would drop in the present tick, unthinned.
    wanted_pieces: f32,
    /// For hits, which have no note to take it from.
    random: Random,
    /// How often each key has been struck, which decides whose turn it is among equal takes.
    turns: [u16; 128],
    /// What the driven objects were last voiced with, and the ticks until they may be again.
    driven_as: Option<Mallet>,
    revoice_wait: usize,
    /// The most modes that each of them was given then.
    driven_modes: usize,
    tick: usize,
    sample_rate_hz: f32,
}

impl ImpactLayer {
    pub(crate) fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self {
            ringing: Ringing::new(config)?,
            falling: Vec::with_capacity(FALLING_CAPACITY),
            wanted_pieces: 0.0,
            random: Random::default(),
            turns: [0; 128],
            driven_as: None,
            revoice_wait: 0,
            driven_modes: usize::MAX,
            tick: config.tick(),
            sample_rate_hz: config.sample_rate_hz as f32,
        })
    }

    pub(crate) fn reset(&mut self, seed: u64) {
        self.ringing.reset();
        self.falling.clear();
        self.wanted_pieces = 0.0;
        self.turns.fill(0);
        self.driven_modes = usize::MAX;
        (self.random, self.driven_as, self.revoice_wait) = (Random::new(seed, 0), None, 0);
    }

    /// The driven objects take on the new patch's modes.
    pub(crate) fn load(&mut self, sound: &Sound, old: &mut Sound) {
        self.ringing.scene.load(sound, old);
        self.driven_as = None;
    }

    pub(crate) fn silence(&mut self, is_meant: impl Fn(ChannelId) -> bool + Copy) {
        self.ringing.silence(is_meant);
        self.falling.retain(|(_, blow)| !is_meant(blow.channel()));
        // A drone goes on, and must take hold of its object again.
        self.driven_as = None;
    }

    pub(crate) fn is_silent(&self, voices: &Voices, knobs: &Values) -> bool {
        let goes_on = Contact::is_wanted(knobs) || ScatterKind::new(knobs) == ScatterKind::Rain;
        let may_strike = |voice: &Voice| voice.scatter.is_running() || (goes_on && voice.is_open());
        self.ringing.is_silent() && self.falling.is_empty() && !voices.active().any(may_strike)
    }

    /// `position` is the sample of the tick.
    pub(crate) fn hit(
        &mut self,
        hit: &Hit,
        sound: &Sound,
        noise: &mut StrikeNoise,
        position: usize,
    ) {
        let (knobs, key) = (&sound.knobs, hit.pitch.round() as u8);
        let is_in_kit = hit.object.is_none() && sound.kit.has(key);
        let Some(pitch) = (if is_in_kit { Some(60.0) } else { sound.tuning.pitch(hit.pitch) })
        else {
            return;
        };
        if let (Some(source), Some(position)) = (hit.source, hit.position) {
            self.ringing.scene.space.places.move_source(source, position);
        }
        let anchor = hit
            .source
            .map(Anchor::Source)
            .or(hit.position.map(Anchor::Fixed))
            .unwrap_or(panned(0.0, ChannelId::NONE, knobs));
        let mallet = Mallet::new(pitch + knobs.get(knobs::TUNE), loudness(hit.velocity), knobs)
            .on_piece(
                1.0,
                hit.spot.filter(|spot| !spot.is_nan()).unwrap_or(knobs.get(knobs::POSITION)),
            )
            .varied(knobs.get(knobs::VARIATION), &mut self.random);
        let chosen =
            sound.kit.struck(Choice { key, pitch, velocity: hit.velocity }, self.take_turn(key));
        for object in hit.object.into_iter().chain(chosen.filter(|_| hit.object.is_none())) {
            self.ringing.strike(
                Blow::new(object, mallet, anchor, None, knobs),
                Timing::MayWait,
                sound,
                noise,
                position,
            );
        }
    }

    /// Plays a note that has just begun.
    pub(crate) fn start(
        &mut self,
        voice: &mut Voice,
        sound: &Sound,
        noise: &mut StrikeNoise,
        position: usize,
    ) {
        let knobs = &sound.knobs;
        let mallet = mallet(voice, voice.bends[0], voice.loudness(), sound)
            .varied(knobs.get(knobs::VARIATION), &mut voice.random);
        let turn = self.take_turn(voice.note.key());
        for object in sound
            .kit
            .struck(voice.choice(), turn)
            .filter(|_| ScatterKind::new(knobs).strikes_first())
        {
            let anchor = panned(0.0, voice.channel(), knobs);
            let blow = Blow::new(object, mallet, anchor, Some(voice.tag), knobs);
            self.ringing.strike(blow, Timing::Now, sound, noise, position);
        }
        voice.scatter.set_off(knobs);
        self.wanted_pieces += self.pieces_per_tick(voice, knobs);
        self.scatter(voice, sound, position);
    }

    /// Strikes the pieces that land at this sample of the tick. Returns the sample of the next.
    pub(crate) fn land(
        &mut self,
        sound: &Sound,
        noise: &mut StrikeNoise,
        position: usize,
    ) -> usize {
        while let Some((_, blow)) = self.falling.pop_if(|(sample, _)| *sample <= position) {
            self.ringing.strike(blow, Timing::MayWait, sound, noise, position);
        }
        self.falling.last().map_or(self.tick, |(sample, _)| *sample)
    }

    /// Follows the notes' flows over the tick that has ended, and plans the next.
    pub(crate) fn end_tick(&mut self, voices: &mut Voices, sound: &Sound, noise: &mut StrikeNoise) {
        let (knobs, tick_s) = (&sound.knobs, self.tick as f32 / self.sample_rate_hz);
        let is_wanted = Contact::is_wanted(knobs);
        let notes = voices.active().count();
        let revoices = is_wanted && self.is_time_to_revoice(knobs, notes);
        self.wanted_pieces =
            voices.active().fold(0.0, |sum, it| sum + self.pieces_per_tick(it, knobs));
        for voice in voices.active_mut() {
            self.scatter(voice, sound, 0);
            if is_wanted || voice.contact.is_driving {
                self.ringing.charge(cost::NOTE_CONTACT);
                voice.contact.follow(&voice.flow, knobs, tick_s, self.sample_rate_hz);
                let was_driving = voice.contact.is_driving;
                voice.contact.is_driving = voice.contact.is_felt();
                if voice.contact.is_driving && (revoices || !was_driving) {
                    self.drive(voice, notes, sound);
                }
            }
        }
        let still_drives =
            |tag| voices.get(tag).is_some_and(|voice| voice.is_active && voice.contact.is_driving);
        self.ringing.scene.live.end_tick(still_drives);
        self.ringing.start_waiting(sound, noise);
    }

    /// Overwrites both channels, which lie within one tick. `input` is the host's audio, and as long.
    pub(crate) fn process(
        &mut self,
        voices: &mut Voices,
        input: &[f32],
        left: &mut [f32],
        right: &mut [f32],
    ) {
        self.ringing.scene.process([left, right], |tag: Tag, force| {
            if let Some(voice) = voices.get_mut(tag) {
                voice.contact.push(input, force);
            }
        });
    }

    fn take_turn(&mut self, key: u8) -> usize {
        let turn = &mut self.turns[usize::from(key.min(127))];
        std::mem::replace(turn, turn.wrapping_add(1)).into()
    }

    /// A large object takes long to voice, so a moving knob is followed only now and then. The modes keep
    /// their phases, so that is not heard as steps.
    fn is_time_to_revoice(&mut self, knobs: &Values, notes: usize) -> bool {
        self.revoice_wait = self.revoice_wait.saturating_sub(1);
        let now = Some(Mallet::new(60.0, 1.0, knobs));
        let modes = self.ringing.scene.live.modes_for_each(notes);
        let is_time =
            self.revoice_wait == 0 && (now != self.driven_as || modes != self.driven_modes);
        if is_time {
            self.driven_modes = modes;
            (self.driven_as, self.revoice_wait) = (now, RAMP_TICKS / 2);
        }
        is_time
    }

    /// Under a limit, the `notes` share the live bank evenly, and each keeps its strongest modes.
    fn drive(&mut self, voice: &Voice, notes: usize, sound: &Sound) {
        if let Some(object) =
            sound.kit.struck(voice.choice(), 0).next().and_then(|index| sound.kit.get(index))
        {
            let modes = mallet(voice, voice.bends[0], voice.loudness(), sound).strike(object, 1.0);
            let modes = modes.take(self.ringing.scene.live.modes_for_each(notes));
            self.ringing.charge_budget(cost::STRIKE + modes.len() * cost::VOICING);
            let scene = &mut self.ringing.scene;
            let route =
                scene.enter(panned(0.0, voice.channel(), &sound.knobs), voice.loudness(), sound);
            scene.live.drive(modes, route, voice.tag, voice.steering);
        }
    }

    fn pieces_per_tick(&self, voice: &Voice, knobs: &Values) -> f32 {
        let per_s =
            if voice.is_cut() { 0.0 } else { voice.scatter.pieces_per_s(&voice.flow, knobs) };
        per_s * self.tick as f32 / self.sample_rate_hz
    }

    /// Plans a note's pieces from this sample to the end of the tick. In a crowd, each note keeps the same share.
    fn scatter(&mut self, voice: &mut Voice, sound: &Sound, position: usize) {
        let knobs = &sound.knobs;
        if voice.is_cut()
            || !(voice.scatter.is_running() || ScatterKind::new(knobs) == ScatterKind::Rain)
        {
            return;
        }
        let (pitch, speed) = (pitch(voice, voice.bends[1], sound), voice.loudness());
        let objects = sound.kit.scattered(voice.choice());
        let span_s = (self.tick - position) as f32 / self.sample_rate_hz;
        let (channel, is_soft) = (voice.channel(), voice.is_soft);
        let throttle = self.ringing.governor.throttle();
        let most_pieces = MOST_PIECES * throttle.map_or(1.0, |throttle| throttle / 2.0);
        let share = (most_pieces / self.wanted_pieces).min(1.0);
        voice.scatter.plan(span_s, share, &voice.flow, knobs, |piece: Piece| {
            let object = objects.clone().nth(piece.choice % objects.clone().count().max(1));
            let Some(object) = object.filter(|_| self.falling.len() < FALLING_CAPACITY) else {
                return;
            };
            let mallet = Mallet::new(pitch, speed * piece.force, knobs)
                .softened(is_soft)
                .on_piece(piece.size, piece.position)
                .varied(knobs.get(knobs::VARIATION), &mut voice.random);
            let blow = Blow::new(object, mallet, panned(piece.place, channel, knobs), None, knobs);
            // Each sample on which a piece lands splits the tick for every voice, which an overload cannot afford.
            let delay_s = if throttle.is_some() { 0.0 } else { piece.delay_s };
            let sample = (position + (delay_s * self.sample_rate_hz) as usize).min(self.tick - 1);
            let place = self.falling.partition_point(|(other, _)| *other > sample);
            self.falling.insert(place, (sample, blow.louder(piece.gain)));
        });
    }
}

/// The place that the knobs give, moved to the side.
fn panned(aside: f32, channel: ChannelId, knobs: &Values) -> Anchor {
    Anchor::Knobs { pan: (knobs.get(knobs::PAN) + aside).clamp(-1.0, 1.0), channel }
}

/// A kit's objects are not transposed by their keys.
fn pitch(voice: &Voice, bend: f32, sound: &Sound) -> f32 {
    bend + if sound.kit.has(voice.note.key()) { 60.0 } else { voice.pitch }
}

fn mallet(voice: &Voice, bend: f32, speed: f32, sound: &Sound) -> Mallet {
    Mallet::new(pitch(voice, bend, sound), speed, &sound.knobs).softened(voice.is_soft)
}
