//! The notes: which are held, which give way, and what the wheels ask of each.

use super::{Channels, Gusts, Stage, Voice, loudness, within};
use crate::modal::{Steering, Tag};
use crate::prepared::Sound;
use crate::random::derive;
use crate::space::Faders;
use crate::{Config, Note, Notes};

/// Notes that sound at once. The other slots let stolen ones fade.
const POLYPHONY: usize = 128;
const SLOTS: usize = 256;

pub(crate) struct Voices {
    /// A tag holds its voice's slot in its lowest byte, and its place in the order of notes above.
    slots: Vec<Voice>,
    notes: u64,
    pub channels: Channels,
    pub faders: Faders,
    pub gusts: Gusts,
    /// Whether a stage, a steering or a fader has changed since [`take_changes`](Self::take_changes).
    have_changed: bool,
    active: usize,
    seed: u64,
    config: Config,
}

impl Voices {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            slots: Vec::with_capacity(SLOTS),
            notes: 0,
            channels: Channels::default(),
            faders: Faders::default(),
            gusts: Gusts::default(),
            have_changed: false,
            active: 0,
            seed: 0,
            config: *config,
        }
    }

    /// The channels stay as they are.
    pub(crate) fn reset(&mut self, seed: u64) {
        self.slots.clear();
        (self.notes, self.active, self.have_changed, self.seed) = (0, 0, false, seed);
        self.gusts = Gusts::new(derive(seed, 0));
    }

    pub(crate) fn get(&self, tag: Tag) -> Option<&Voice> {
        self.slots.get(tag.get() as usize % SLOTS).filter(|voice| voice.tag == tag)
    }

    pub(crate) fn get_mut(&mut self, tag: Tag) -> Option<&mut Voice> {
        self.slots.get_mut(tag.get() as usize % SLOTS).filter(|voice| voice.tag == tag)
    }

    pub(crate) fn steering(&self, tag: Tag) -> Option<Steering> {
        self.get(tag).map(|voice| voice.steering)
    }

    pub(crate) fn active(&self) -> impl Iterator<Item = &Voice> {
        self.slots.iter().filter(|voice| voice.is_active).take(self.active)
    }

    pub(crate) fn active_mut(&mut self) -> impl Iterator<Item = &mut Voice> {
        self.slots.iter_mut().filter(|voice| voice.is_active).take(self.active)
    }

    pub(crate) fn slots_used(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn take_changes(&mut self) -> bool {
        std::mem::take(&mut self.have_changed)
    }

    /// Makes ready for a note: a key that is played again closes the envelope that a pedal holds open, and with
    /// too many notes, one is stolen. `position` is the sample of the tick.
    pub(crate) fn make_room(&mut self, note: &Note, sound: &Sound, position: usize) {
        let same_key = Notes::new(Some(note.key()), Some(note.channel), None);
        self.lower(Stage::Released, sound, position, |voice| {
            voice.stage == Stage::Pedalled && same_key.contains(&voice.note)
        });
        self.keep(POLYPHONY - 1, sound, position);
    }

    /// Steals a note if more than so many play: the oldest of the least held.
    pub(crate) fn keep(&mut self, notes: usize, sound: &Sound, position: usize) {
        let playing = || self.active().filter(|voice| !voice.is_cut() && !voice.is_drone);
        if playing().count() > notes {
            let least = playing().map(|voice| (voice.stage, voice.tag)).min();
            self.lower(Stage::Stolen, sound, position, |voice| {
                Some((voice.stage, voice.tag)) == least
            });
        }
    }

    /// Starts a note, unless it is silent.
    pub(crate) fn start(
        &mut self,
        note: Note,
        sound: &Sound,
        position: usize,
    ) -> Option<&mut Voice> {
        let pitch = sound.tuning.pitch(note.pitch).filter(|_| loudness(note.velocity) > 0.0)?;
        self.start_at(note, pitch, sound, position)
    }

    fn start_at(
        &mut self,
        note: Note,
        pitch: f32,
        sound: &Sound,
        position: usize,
    ) -> Option<&mut Voice> {
        let worth = |slot: &usize| {
            let voice = &self.slots[*slot];
            (voice.is_active, voice.is_active.then_some(voice.stage), voice.tag)
        };
        let slot = if self.slots.len() < SLOTS {
            self.slots.len()
        } else {
            (0..SLOTS).min_by_key(worth)?
        };
        self.notes += 1;
        let tag = Tag::new(self.notes * SLOTS as u64 + slot as u64)?;
        let mut voice = Voice::new(tag, note, within(pitch, -120.0, 240.0), self.seed, position);
        let pedals = self.channels.pedals(note.channel, &sound.knobs);
        voice.is_soft = pedals.soft;
        voice.is_latched = pedals.sostenuto.then(|| self.is_key_latched(&note));
        voice.begin(voice.controls(&self.channels, &sound.knobs), &sound.knobs);
        match self.slots.get_mut(slot) {
            Some(old) => self.active += usize::from(!std::mem::replace(old, voice).is_active),
            None => {
                self.slots.push(voice);
                self.active += 1;
            }
        }
        self.slots.get_mut(slot)
    }

    fn is_key_latched(&self, note: &Note) -> bool {
        let same_key = Notes::new(Some(note.key()), Some(note.channel), None);
        self.slots
            .iter()
            .any(|voice| voice.is_latched == Some(true) && same_key.contains(&voice.note))
    }

    /// The drone is a note of its own, which only its knob ends.
    pub(crate) fn set_drone(&mut self, is_on: bool, sound: &Sound, position: usize) {
        if !is_on {
            self.lower(Stage::Stopped, sound, position, |voice| voice.is_drone);
        } else if !self.active().any(|voice| voice.is_drone && voice.stage == Stage::Down)
            && let Some(voice) = self.start_at(Note::new(60.0, 1.0), 60.0, sound, position)
        {
            voice.is_drone = true;
        }
    }

    /// Lets keys come up. A key that is down twice on one channel needs two note-offs: each ends the note with
    /// its id, or else the oldest.
    pub(crate) fn lift_keys(&mut self, notes: Notes, sound: &Sound, position: usize) {
        let is_meant = |voice: &Voice| {
            voice.stage == Stage::Down && !voice.is_drone && notes.contains(&voice.note)
        };
        let meant = self.slots.iter().filter(|voice| is_meant(voice));
        let first = meant.min_by_key(|voice| (voice.note.id != notes.id, voice.tag));
        let names_one_key = notes.key.is_some() && notes.channel.is_some();
        let only = first.map(|voice| voice.tag).filter(|_| names_one_key);
        self.lower(Stage::Pedalled, sound, position, |voice| {
            is_meant(voice) && only.is_none_or(|tag| tag == voice.tag)
        });
    }

    /// Brings these notes down to a stage.
    pub(crate) fn lower_notes(
        &mut self,
        stage: Stage,
        notes: Notes,
        sound: &Sound,
        position: usize,
    ) {
        self.lower(stage, sound, position, |voice| !voice.is_drone && notes.contains(&voice.note));
    }

    fn lower(
        &mut self,
        stage: Stage,
        sound: &Sound,
        position: usize,
        is_meant: impl Fn(&Voice) -> bool,
    ) {
        let mut any = false;
        for voice in self.slots.iter_mut().filter(|voice| voice.stage > stage && is_meant(voice)) {
            let is_member = self.channels.master_of(voice.note.channel, &sound.knobs).is_some();
            if is_member && voice.stage == Stage::Down {
                voice.parting = Some(voice.controls(&self.channels, &sound.knobs)[0]);
            }
            lower(voice, stage, sound, position, &self.config);
            any = true;
        }
        if any {
            self.have_changed = true;
            self.follow(sound, position);
        }
    }

    /// Sets the bend or the pressure of single notes, while their keys are down or they are named by id.
    pub(crate) fn express(&mut self, notes: Notes, semitones: Option<f32>, pressure: Option<f32>) {
        let is_meant = |voice: &&mut Voice| {
            let is_named = notes.id.is_some() && notes.id == voice.note.id;
            notes.contains(&voice.note)
                && !voice.is_drone
                && (voice.stage == Stage::Down || is_named)
        };
        for Voice { expression, .. } in self.slots.iter_mut().filter(is_meant) {
            expression.bend_semitones =
                semitones.map_or(expression.bend_semitones, |it| within(it, -120.0, 120.0));
            expression.push = pressure.map_or(expression.push, |it| within(it, 0.0, 1.0));
        }
    }

    /// Follows the wheels, the pedals and the knobs, one of which has moved.
    pub(crate) fn follow(&mut self, sound: &Sound, position: usize) {
        let left = self.config.rest_of_tick(position);
        for voice in &mut self.slots {
            let before = (voice.stage, voice.steering, voice.is_caught());
            let is_held = voice.latch(self.channels.pedals(voice.note.channel, &sound.knobs));
            if voice.stage == Stage::Pedalled && !is_held {
                lower(voice, Stage::Released, sound, position, &self.config);
            } else if voice.stage == Stage::Released && is_held != voice.is_held_by_pedal {
                catch_up(voice, sound, position, &self.config);
            }
            voice.is_held_by_pedal = is_held;
            voice.follow(voice.controls(&self.channels, &sound.knobs), &sound.knobs, left);
            self.have_changed |= (voice.stage, voice.steering, voice.is_caught()) != before;
        }
        let faders = self.channels.faders(&sound.knobs);
        self.have_changed |= faders != self.faders;
        self.faders = faders;
    }

    /// Ends the tick, and gives each active note its flow over it.
    pub(crate) fn end_tick(&mut self, sound: &Sound) {
        let Config { sample_rate_hz, .. } = self.config;
        let tick = self.config.tick();
        let gust = self.gusts.take(&sound.knobs, self.config.tick_s(), self.active > 0);
        let mut active = 0;
        for voice in self.active_mut() {
            voice.advance(tick, &sound.knobs, sound.bands.stretches(), sample_rate_hz);
            voice.end_tick(&sound.knobs, gust);
            active += usize::from(voice.is_active);
        }
        self.active = active;
    }
}

/// Brings its envelope up to this sample, before a change to the way that it goes on.
fn catch_up(voice: &mut Voice, sound: &Sound, position: usize, config: &Config) {
    if voice.is_active {
        voice.advance(position, &sound.knobs, sound.bands.stretches(), config.sample_rate_hz);
    }
}

fn lower(voice: &mut Voice, stage: Stage, sound: &Sound, position: usize, config: &Config) {
    catch_up(voice, sound, position, config);
    voice.stage = stage;
    if voice.is_cut() {
        voice.scatter.stop();
    }
}
