//! Values flow from the knobs as they were turned, through the part's routes, to each note's own.

mod lfo;
mod sources;

pub(super) use sources::NoteSources;
use sources::{PartSources, Reading};

use super::settings::PartSettings;
use super::setup::{NoteSetup, OwnSettings};
use super::{Part, Rack, Setup};
use crate::base::{NOTE_SLOTS, NoteId, Owner, cost};
use crate::control::{Hit, Notes, Offsets, VoiceSettings};
use crate::knobs::{self, Knob, KnobBands, KnobSet, KnobValues, Scope, Taper};
use crate::math::derive;

/// A part's sources, and what waits to be modulated.
pub(super) struct Modulator {
    pub sources: PartSources,
    /// These are the sources of the newest note, which move the knobs that all notes share.
    newest: Option<(NoteId, NoteSources)>,
    /// The host has moved these knobs for the note with this id, which has yet to begin.
    early: Option<(i32, Offsets)>,
    /// Whether the host has moved any note's knobs since the last reset.
    has_offsets: bool,
    seed: u64,
}

impl Modulator {
    pub(super) fn new(values: &KnobValues) -> Self {
        Self {
            sources: PartSources::new(values),
            newest: None,
            early: None,
            has_offsets: false,
            seed: 0,
        }
    }

    pub(super) fn reset(&mut self, seed: u64, values: &KnobValues) {
        self.sources.reset(seed, values);
        self.newest = None;
        self.early = None;
        self.has_offsets = false;
        self.seed = seed;
    }

    /// A note's values, unless they are the part's.
    fn own_values(
        &self,
        sources: &NoteSources,
        offsets: &Offsets,
        setup: &Setup,
    ) -> Option<KnobValues> {
        let reading = Reading { part: &self.sources, note: Some(sources), values: &setup.values };
        let mut values = None;
        for target in setup
            .prepared
            .targets
            .iter()
            .filter(|target| target.scope == Scope::Note && self.sources.is_per_note(target))
        {
            let value = reading.apply(target, setup.prepared.knobs.get(target.knob));
            values.get_or_insert_with(|| setup.values.clone()).set(target.knob, value);
        }
        for (knob, share) in offsets.iter() {
            let values: &mut KnobValues = values.get_or_insert_with(|| setup.values.clone());
            let taper = Taper::of(knob);
            values.set(knob, taper.value(taper.travel(values.get(knob)) + share));
        }
        values
    }

    /// A hit's settings. It has a note's sources at their start.
    pub(super) fn settings_of_hit(
        &mut self,
        hit: &Hit,
        offsets: &Offsets,
        setup: &Setup,
    ) -> Option<PartSettings> {
        if setup.prepared.targets.is_empty() && *offsets == Offsets::default() {
            return None;
        }
        self.seed = derive(self.seed, 6);
        let sources = NoteSources::new(
            hit.pitch,
            hit.velocity,
            self.seed,
            &self.sources,
            &setup.prepared.envelopes,
        );
        self.own_values(&sources, offsets, setup).map(|values| PartSettings::new(&values, setup.id))
    }
}

impl Part {
    fn is_modulated(&self) -> bool {
        !self.setup.prepared.targets.is_empty()
            || self.modulator.has_offsets
            || !self.setup.notes.is_empty()
    }

    /// Works out the part's values, and follows those that have changed, and the ones that were `turned`.
    pub(super) fn modulate(&mut self, mut turned: KnobSet, rack: &mut Rack) {
        let Setup { prepared, values, .. } = &mut self.setup;
        // The macros come last among the knobs, and must be known first.
        for target in prepared.targets.iter().rev() {
            let newest = self.modulator.newest.as_ref().filter(|_| target.scope != Scope::Note);
            let reading = Reading {
                part: &self.modulator.sources,
                note: newest.map(|(_, sources)| sources),
                values,
            };
            let value = target.knob.clamp(reading.apply(target, prepared.knobs.get(target.knob)));
            if value != values.get(target.knob) {
                values.set(target.knob, value);
                turned.insert(target.knob);
            }
        }
        if turned.clone().any(|knob| knob.band_index().is_none()) {
            self.read_knobs();
        }
        turned.for_each(|knob| self.follow(knob, rack));
    }

    /// Moves all sources on by a tick. While nothing of the part can be heard, only their clocks run.
    pub(super) fn modulate_tick(&mut self, is_heard: bool, rack: &mut Rack) {
        let clock = self.voices.gusts.clock();
        let tick_s = self.setup.config.tick_s();
        self.modulator.sources.advance(clock, tick_s);
        if !self.is_modulated() || !is_heard {
            return;
        }
        self.modulator.sources.follow(self.voices.gusts.octaves());
        for voice in self.voices.active_mut() {
            let Some(note) = note_setup(&mut self.setup, voice, &self.modulator) else { continue };
            let mut sources = note.sources;
            sources.advance(
                voice,
                &self.modulator.sources,
                &self.setup.prepared.envelopes,
                clock,
                tick_s,
            );
            note_setup(&mut self.setup, voice, &self.modulator)
                .into_iter()
                .for_each(|note| note.sources = sources);
            self.modulator
                .newest
                .iter_mut()
                .filter(|(id, _)| *id == voice.id)
                .for_each(|(_, newest)| *newest = sources);
        }
        self.modulate(KnobSet::default(), rack);

        let mut must_steer = false;
        for voice in self.voices.active_mut() {
            let mallet = self.setup.settings_of(Some(voice.id)).mallet;
            let own_settings = follow_note(voice.id, &mut self.setup, &self.modulator, rack);
            must_steer |= std::mem::replace(&mut voice.own_settings, own_settings) != own_settings;
            if own_settings.is_some() && mallet != self.setup.settings_of(Some(voice.id)).mallet {
                self.contacts.revoice();
            }
        }
        if must_steer {
            self.steer(rack);
        }
    }

    /// Brings the part's values up to date for a sound that begins. In silence they have not been followed.
    pub(super) fn wake_modulation(&mut self, rack: &mut Rack) {
        if self.is_modulated() && !self.voices.any_active() {
            self.modulator.sources.settle();
            self.modulate(KnobSet::default(), rack);
        }
    }

    /// Gives a note that has just been started its modulation, and the offsets of its emitter. Returns its own settings, if it has any.
    pub(super) fn modulate_new_note(
        &mut self,
        owner: Owner,
        offsets: Offsets,
        rack: &mut Rack,
    ) -> Option<VoiceSettings> {
        self.modulator.has_offsets |= offsets != Offsets::default();
        let voice = self.voices.of(owner).filter(|_| self.is_modulated())?;
        let note = note_setup(&mut self.setup, voice, &self.modulator)?;
        let early = self.modulator.early.take_if(|(id, _)| voice.note.id == Some(*id));
        note.offsets = early.map_or(offsets, |(_, offsets)| offsets);
        self.modulator.newest = Some((note.id, note.sources));
        self.modulate(KnobSet::default(), rack);
        follow_note(owner.note?, &mut self.setup, &self.modulator, rack)
    }

    /// Moves a knob for some notes, from the next tick. If none has their id, it waits for the next that does.
    pub(super) fn offset_notes(&mut self, notes: Notes, knob: Knob, share: f32) {
        // The editor scrapes an object with one note, whatever the patch's kind of contact.
        if !knob.is_per_note() && knob != knobs::CONTACT {
            return;
        }
        self.modulator.has_offsets = true;
        let mut is_found = false;
        for voice in self.voices.active().filter(|voice| {
            notes.contains(&voice.note) && notes.id.is_none_or(|_| voice.note.id.is_some())
        }) {
            note_setup(&mut self.setup, voice, &self.modulator)
                .into_iter()
                .for_each(|note| note.offsets.set(knob, share));
            is_found = true;
        }
        if let Some(id) = notes.id.filter(|_| !is_found) {
            self.modulator.early.take_if(|(other, _)| *other != id);
            self.modulator.early.get_or_insert((id, Offsets::default())).1.set(knob, share);
        }
    }

    /// The settings with each modulated knob as high as its routes can take it, for the length of the tail.
    pub(super) fn highest_settings(&self) -> PartSettings {
        let Setup { prepared, settings, id, .. } = &self.setup;
        if prepared.targets.is_empty() {
            return *settings;
        }
        let mut values = self.setup.values.clone();
        for target in &prepared.targets {
            let reach: f32 = target.routes.iter().map(|route| route.amount.abs()).sum();
            values.set(
                target.knob,
                target.taper.value(target.taper.travel(prepared.knobs.get(target.knob)) + reach),
            );
        }
        PartSettings::new(&values, *id)
    }
}

/// A note's entry, which is made if it has none.
fn note_setup<'a>(
    setup: &'a mut Setup,
    voice: &super::Voice,
    modulator: &Modulator,
) -> Option<&'a mut NoteSetup> {
    let slot = voice.id.get() as usize % NOTE_SLOTS;
    if setup.notes.len() <= slot {
        setup.notes.resize_with(slot + 1, || None);
    }
    let entry = setup.notes.get_mut(slot)?;
    if entry.as_ref().is_none_or(|note| note.id != voice.id) {
        let sources = NoteSources::of_voice(
            voice,
            modulator.seed,
            &modulator.sources,
            &setup.prepared.envelopes,
        );
        *entry = Some(NoteSetup { id: voice.id, sources, offsets: Offsets::default(), own: None });
    }
    entry.as_mut()
}

/// Works out a note's own settings, and places it by them. Returns what its voice needs of them.
fn follow_note(
    id: NoteId,
    setup: &mut Setup,
    modulator: &Modulator,
    rack: &mut Rack,
) -> Option<VoiceSettings> {
    let note = setup.note(id)?;
    let values = modulator.own_values(&note.sources, &note.offsets, setup);
    if values.as_ref() != note.own.as_ref().map(|own| &own.values) {
        rack.charge(cost::NOTE_MODULATION);
        let own = values.map(|values| {
            let db: KnobBands = std::array::from_fn(|band| {
                values.get(knobs::band(band)) - setup.values.get(knobs::band(band))
            });
            let bands = (db != KnobBands::default())
                .then(|| db.map(|db| if db == 0.0 { 1.0 } else { (db / 6.0206).exp2() }));
            OwnSettings { settings: PartSettings::new(&values, setup.id), values, bands }
        });
        rack.set_place(
            setup.id,
            Some(id),
            setup.place(own.as_ref().map_or(&setup.settings, |own| &own.settings)),
        );
        setup.notes.get_mut(id.get() as usize % NOTE_SLOTS)?.as_mut()?.own = own;
    }
    setup.own(Some(id)).map(|own| own.settings.voice)
}
