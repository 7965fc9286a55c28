//! The notes: which are held, which give way, and what the wheels ask of each.

use super::channels::{Channels, Expression};
use super::event::{Note, Notes};
use super::gusts::Gusts;
use super::voice::{Excitation, Stage, Voice, VoiceSettings};
use crate::base::{Config, NOTE_SLOTS, NoteId, Owner, PartId, Tick};
use crate::bus::{Fader, Faders};
use crate::math::{clamp_or_zero, derive};
use crate::prepare::BandTimeFactors;

/// So many notes sound at once. The other slots let stolen ones fade.
const POLYPHONY: usize = 128;

pub(crate) struct Voices<E> {
    part: PartId,
    /// A note's id holds its slot in the lowest byte, and its place in the order of notes above that.
    slots: Vec<Voice<E>>,
    notes_started: u64,
    active_count: usize,
    pub channels: Channels,
    /// These are the channels' faders, each followed by the part's `strip`.
    pub faders: Faders,
    pub strip: Fader,
    pub gusts: Gusts,
    /// Whether a stage, a steering or a fader has changed since [`take_changes`](Self::take_changes).
    have_changed: bool,
    settings: VoiceSettings,
    time_factors: Option<BandTimeFactors>,
    seed: u64,
    config: Config,
}

impl<E: Excitation> Voices<E> {
    pub(crate) fn new(part: PartId, config: &Config) -> Self {
        Self {
            part,
            slots: Vec::with_capacity(NOTE_SLOTS),
            notes_started: 0,
            active_count: 0,
            channels: Channels::default(),
            faders: Faders::default(),
            strip: Fader::UNITY,
            gusts: Gusts::default(),
            have_changed: false,
            settings: VoiceSettings::default(),
            time_factors: None,
            seed: 0,
            config: *config,
        }
    }

    /// Forgets every note. The wheels and the pedals stay as they are.
    pub(crate) fn reset(&mut self, seed: u64) {
        self.slots.clear();
        self.notes_started = 0;
        self.active_count = 0;
        self.have_changed = false;
        self.seed = seed;
        self.gusts = Gusts::new(derive(seed, 0));
    }

    pub(crate) fn reset_controllers(&mut self) {
        let key_tunings = self.channels.key_tunings;
        self.channels = Channels::default();
        self.channels.key_tunings = key_tunings;
        self.channels.settings = self.settings.channels;
    }

    /// A change to the pitch, the intensity or the damping reaches the notes with the next [`follow`](Self::follow).
    pub(crate) fn configure(
        &mut self,
        settings: VoiceSettings,
        time_factors: Option<&BandTimeFactors>,
    ) {
        self.settings = settings;
        self.channels.settings = settings.channels;
        self.time_factors = time_factors.copied();
    }

    /// Gives the gusts the host's clock, as it is at this moment.
    pub(crate) fn follow_host(&mut self, tempo_bpm: f64, beats: Option<f64>, tick: Tick) {
        self.gusts.follow_host(tempo_bpm, beats, tick.offset as f64 / self.config.sample_rate_hz);
    }

    /// The note that a sound belongs to, unless it has none or that note's slot has been taken.
    pub(crate) fn of(&self, owner: Owner) -> Option<&Voice<E>> {
        let id = owner.note.filter(|_| owner.part == self.part)?;
        self.slots.get(id.get() as usize % NOTE_SLOTS).filter(|voice| voice.id == id)
    }

    pub(crate) fn of_mut(&mut self, owner: Owner) -> Option<&mut Voice<E>> {
        let id = owner.note.filter(|_| owner.part == self.part)?;
        self.slots.get_mut(id.get() as usize % NOTE_SLOTS).filter(|voice| voice.id == id)
    }

    pub(crate) fn active(&self) -> impl Iterator<Item = &Voice<E>> {
        self.slots.iter().filter(|voice| voice.is_active).take(self.active_count)
    }

    pub(crate) fn active_mut(&mut self) -> impl Iterator<Item = &mut Voice<E>> {
        self.slots.iter_mut().filter(|voice| voice.is_active).take(self.active_count)
    }

    /// Those that are no longer active too, whose strikes may still ring.
    pub(crate) fn all_mut(&mut self) -> impl Iterator<Item = &mut Voice<E>> {
        self.slots.iter_mut()
    }

    pub(crate) fn any_active(&self) -> bool {
        self.active_count > 0
    }

    pub(crate) fn slots_used(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn take_changes(&mut self) -> bool {
        std::mem::take(&mut self.have_changed)
    }

    /// Makes ready for a note: a key that is played again closes the envelope that a pedal holds open, and with
    /// too many notes, one is stolen.
    pub(crate) fn make_room(&mut self, note: &Note, tick: Tick) {
        let same_key = Notes::new(Some(note.key()), Some(note.channel), None);
        self.lower(Stage::Released, tick, |voice| {
            voice.stage == Stage::Pedalled && same_key.contains(&voice.note)
        });
        self.keep(POLYPHONY - 1, tick);
    }

    /// Steals a note if more than so many play: the oldest of the least held.
    pub(crate) fn keep(&mut self, notes: usize, tick: Tick) {
        let playing = || self.active().filter(|voice| !voice.is_cut() && !voice.is_lasting());
        if playing().count() > notes {
            let least = playing().map(|voice| (voice.stage, voice.id)).min();
            self.lower(Stage::Stolen, tick, |voice| Some((voice.stage, voice.id)) == least);
        }
    }

    /// Starts a note at the `pitch` that the tuning gives it.
    pub(crate) fn start(&mut self, note: Note, pitch: f32, tick: Tick) -> Option<&mut Voice<E>> {
        let worth = |slot: &usize| {
            let voice = &self.slots[*slot];
            (voice.is_active, voice.is_active.then_some(voice.stage), voice.id)
        };
        let slot = if self.slots.len() < NOTE_SLOTS {
            self.slots.len()
        } else {
            (0..NOTE_SLOTS).min_by_key(worth)?
        };
        self.notes_started += 1;
        let id = NoteId::new(self.notes_started * NOTE_SLOTS as u64 + slot as u64)?;
        let mut voice = Voice::new(id, note, clamp_or_zero(pitch, -120.0, 240.0), self.seed, tick);
        let pedals = self.channels.pedals(note.channel);
        voice.is_soft = pedals.soft;
        voice.is_latched = pedals.sostenuto.then(|| self.is_key_latched(&note));
        voice.begin(&self.channels, &self.settings);
        if !self.slots.get(slot).is_some_and(|old| old.is_active) {
            self.active_count += 1;
        }
        match self.slots.get_mut(slot) {
            Some(old) => *old = voice,
            None => self.slots.push(voice),
        }
        self.slots.get_mut(slot)
    }

    /// Lets a note that has just been started begin with what it has been given since.
    pub(crate) fn begin_again(
        &mut self,
        owner: Owner,
        own_settings: Option<VoiceSettings>,
    ) -> Option<&mut Voice<E>> {
        let voice = self.slots.get_mut(owner.note?.get() as usize % NOTE_SLOTS)?;
        voice.own_settings = own_settings;
        voice.begin(&self.channels, &self.settings);
        Some(voice)
    }

    fn is_key_latched(&self, note: &Note) -> bool {
        let same_key = Notes::new(Some(note.key()), Some(note.channel), None);
        self.slots
            .iter()
            .any(|voice| voice.is_latched == Some(true) && same_key.contains(&voice.note))
    }

    /// The drone is a note of its own, which only its knob ends.
    pub(crate) fn set_drone(&mut self, is_on: bool, tick: Tick) {
        if !is_on {
            self.lower(Stage::Stopped, tick, |voice| voice.is_drone);
        } else if self.drone().is_none()
            && let Some(voice) = self.start(Note::new(60.0, 1.0), 60.0, tick)
        {
            voice.is_drone = true;
        }
    }

    pub(crate) fn drone(&self) -> Option<&Voice<E>> {
        self.active().find(|voice| voice.is_drone && voice.stage == Stage::Down)
    }

    /// Lets keys come up. A key that is down twice on one channel needs two note-offs: each ends the note with
    /// its id, or else the oldest.
    pub(crate) fn lift_keys(&mut self, notes: Notes, tick: Tick) {
        let is_meant = |voice: &Voice<E>| {
            voice.stage == Stage::Down
                && !voice.is_drone
                && voice.held_ticks.is_none()
                && notes.contains(&voice.note)
        };
        if notes.key.is_some() && notes.channel.is_some() {
            let meant = self.slots.iter().filter(|voice| is_meant(voice));
            let first = meant
                .min_by_key(|voice| (voice.note.id != notes.id, voice.id))
                .map(|voice| voice.id);
            self.lower(Stage::Pedalled, tick, |voice| Some(voice.id) == first);
        } else {
            self.lower(Stage::Pedalled, tick, is_meant);
        }
    }

    /// Brings these notes down to a stage, except a drone that is still on.
    pub(crate) fn lower_notes(&mut self, stage: Stage, notes: Notes, tick: Tick) {
        let is_droning = |voice: &Voice<E>| voice.is_drone && voice.stage == Stage::Down;
        self.lower(stage, tick, |voice| !is_droning(voice) && notes.contains(&voice.note));
    }

    fn lower(&mut self, stage: Stage, tick: Tick, is_meant: impl Fn(&Voice<E>) -> bool) {
        let mut has_lowered = false;
        for slot in 0..self.slots.len() {
            let voice = &mut self.slots[slot];
            if voice.stage > stage && is_meant(voice) {
                let channel = voice.note.channel;
                if voice.stage == Stage::Down && self.channels.master_of(channel).is_some() {
                    voice.released_expression = Some(self.channels.expression(channel).own);
                }
                self.set_stage(slot, stage, tick);
                has_lowered = true;
            }
        }
        if has_lowered {
            self.have_changed = true;
            self.follow(tick);
        }
    }

    /// The envelope is first brought up to this sample, or a note would end at the start of its tick.
    fn set_stage(&mut self, slot: usize, stage: Stage, tick: Tick) {
        let voice = &mut self.slots[slot];
        if voice.is_active {
            voice.advance(
                tick.offset,
                &self.settings,
                self.time_factors.as_ref(),
                self.config.sample_rate_hz,
            );
        }
        voice.stage = stage;
        if voice.is_cut() {
            voice.exciters.stop();
        }
    }

    pub(crate) fn bend_notes(&mut self, notes: Notes, semitones: f32) {
        for expression in self.expressions(notes) {
            expression.bend_semitones = clamp_or_zero(semitones, -120.0, 120.0);
        }
    }

    pub(crate) fn press_notes(&mut self, notes: Notes, pressure: f32) {
        for expression in self.expressions(notes) {
            expression.push = clamp_or_zero(pressure, 0.0, 1.0);
            expression.pressure = expression.push;
        }
    }

    pub(crate) fn set_timbres(&mut self, notes: Notes, timbre: f32) {
        for expression in self.expressions(notes) {
            expression.timbre = clamp_or_zero(timbre, 0.0, 1.0);
        }
    }

    /// Counts a tick off the notes that others have set off, and releases those whose time is up.
    pub(crate) fn count_down(&mut self) {
        let is_due = |voice: &Voice<E>| voice.held_ticks == Some(0) && voice.stage > Stage::Stopped;
        if self.active().any(is_due) {
            self.lower(Stage::Stopped, Tick::START, is_due);
        }
        self.active_mut()
            .filter_map(|voice| voice.held_ticks.as_mut())
            .for_each(|ticks| *ticks = ticks.saturating_sub(1));
    }

    /// A host reaches single notes while their keys are down, or by their ids.
    fn expressions(&mut self, notes: Notes) -> impl Iterator<Item = &mut Expression> {
        let is_meant = move |voice: &&mut Voice<E>| {
            let is_named = notes.id.is_some() && notes.id == voice.note.id;
            notes.contains(&voice.note)
                && !voice.is_drone
                && (voice.stage == Stage::Down || is_named)
        };
        self.slots.iter_mut().filter(is_meant).map(|voice| &mut voice.expression)
    }

    /// Follows the wheels, the pedals and the settings, one of which has changed.
    pub(crate) fn follow(&mut self, tick: Tick) {
        let state = |voice: &Voice<E>| (voice.stage, voice.steering, voice.is_caught());
        for slot in 0..self.slots.len() {
            let voice = &mut self.slots[slot];
            let before = state(voice);
            let is_held = voice.latch(self.channels.pedals(voice.note.channel));
            let is_let_go = voice.stage == Stage::Pedalled && !is_held;
            let damper_moves = voice.stage == Stage::Released && is_held != voice.is_held_by_pedal;
            if is_let_go || damper_moves {
                self.set_stage(slot, Stage::Released, tick);
            }
            let voice = &mut self.slots[slot];
            voice.is_held_by_pedal = is_held;
            voice.follow(&self.channels, &self.settings, tick);
            self.have_changed |= state(voice) != before;
        }
        let faders = self.channels.faders().then(self.strip);
        self.have_changed |= faders != self.faders;
        self.faders = faders;
    }

    /// Ends the tick, and gives each active note its controls over it.
    pub(crate) fn end_tick(&mut self) {
        let Self { slots, settings, time_factors, config, .. } = self;
        let gust = self.gusts.take(&settings.gusts, config.tick_s(), self.active_count > 0);
        let mut still_active = 0;
        for voice in slots.iter_mut().filter(|voice| voice.is_active).take(self.active_count) {
            voice.advance(
                config.tick_samples(),
                settings,
                time_factors.as_ref(),
                config.sample_rate_hz,
            );
            voice.end_tick(settings, gust);
            still_active += usize::from(voice.is_active);
        }
        self.active_count = still_active;
    }
}
