//! What a part is set to: the patch, the knobs under their modulation, and the notes that have their own.

use super::Voice;
use super::modulation::NoteSources;
use super::settings::{Gains, PartSettings};
use crate::base::{Config, NOTE_SLOTS, NoteId, Owner, PartId};
use crate::bus::{Layer, Origin};
use crate::control::Offsets;
use crate::knobs::{self, KnobBands, KnobValues};
use crate::prepare::PreparedPart;
use crate::space::Place;

pub(super) struct Setup {
    pub id: PartId,
    /// Its knobs are as they were turned, and `values` are as they are heard.
    pub prepared: Box<PreparedPart>,
    pub values: KnobValues,
    pub settings: PartSettings,
    /// Each slot that has had a modulated note has an entry.
    pub notes: Vec<Option<NoteSetup>>,
    pub config: Config,
}

/// One note's modulation.
pub(super) struct NoteSetup {
    pub id: NoteId,
    pub sources: NoteSources,
    pub offsets: Offsets,
    /// It has these only if any of its knobs differs from the part's.
    pub own: Option<OwnSettings>,
}

pub(super) struct OwnSettings {
    pub values: KnobValues,
    pub settings: PartSettings,
    /// These are factors on the amplitude of the part's bands, if any differs.
    pub bands: Option<KnobBands>,
}

impl Setup {
    pub(super) fn new(id: PartId, prepared: Box<PreparedPart>, config: &Config) -> Self {
        let values = prepared.knobs.clone();
        Self {
            id,
            settings: PartSettings::new(&values, id),
            values,
            prepared,
            notes: Vec::with_capacity(NOTE_SLOTS),
            config: *config,
        }
    }

    pub(super) fn owner_of(&self, voice: &Voice) -> Owner {
        Owner { part: self.id, channel: voice.channel(), note: Some(voice.id) }
    }

    pub(super) fn note(&self, id: NoteId) -> Option<&NoteSetup> {
        self.notes.get(id.get() as usize % NOTE_SLOTS)?.as_ref().filter(|note| note.id == id)
    }

    pub(super) fn own(&self, note: Option<NoteId>) -> Option<&OwnSettings> {
        self.note(note?)?.own.as_ref()
    }

    /// A note's own settings, or else the part's.
    pub(super) fn settings_of(&self, note: Option<NoteId>) -> &PartSettings {
        self.own(note).map_or(&self.settings, |own| &own.settings)
    }

    /// For a sound of this note itself.
    pub(super) fn origin(&self, note: Option<NoteId>, layer: Layer) -> Origin {
        Origin {
            part: self.id,
            note: note.filter(|_| self.own(note).is_some()),
            layer,
            is_bent_by_note: note.is_some(),
        }
    }

    /// The levels that the rack puts on the sound of all parts. Those of a part that is alone act from sample to
    /// sample there. Others act through each sound's route, from frame to frame.
    pub(super) fn rack_gains(&self) -> Gains {
        if self.prepared.is_alone {
            return self.settings.gains;
        }
        Gains {
            volume: self.prepared.knobs.gain(knobs::VOLUME),
            modes: 1.0,
            samples: 1.0,
            ..self.settings.gains
        }
    }

    /// Where these settings put strikes and samples, with what the rack's levels leave of their gains.
    pub(super) fn place(&self, settings: &PartSettings) -> Place {
        let [own, rack] = [settings.gains, self.rack_gains()];
        let modes = gain_ratio(own.volume * own.modes, rack.volume * rack.modes);
        Place::new(
            settings.placement,
            modes,
            gain_ratio(own.volume * own.samples, rack.volume * rack.samples),
        )
    }
}

/// The factor that makes one gain of another. Nothing can be made of silence.
pub(super) fn gain_ratio(wanted: f32, given: f32) -> f32 {
    if given > 0.0 { wanted / given } else { 1.0 }
}
