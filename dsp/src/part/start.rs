//! The start of a note: room for it, its voice, and all that it sets off.

use super::triggers::Cue;
use super::{Part, Rack, place, tracks};
use crate::base::Owner;
use crate::control::{EmitterControls, Note, Notes, Stage, loudness};
use crate::engines::tracks::Looping;
use crate::patch::Cause;
use crate::prepare::{Choice, PreparedPart};

/// How a note begins.
#[derive(Clone, Copy, Default)]
pub(super) struct Onset {
    /// One that another has set off is held for so many ticks.
    pub held_ticks: Option<u32>,
    pub emitter: Option<EmitterControls>,
    /// Whether its emitter comes back from being virtual. It then plays only what lasts.
    pub is_resumed: bool,
}

impl Part {
    pub(super) fn start(&mut self, note: Note, onset: Onset, rack: &mut Rack) {
        rack.expect_notes();
        self.wake_modulation(rack);
        self.make_room(&note, rack);
        let Some(owner) = self.start_voice(note, onset, rack) else { return };
        let offsets = onset.emitter.map(|controls| controls.offsets).unwrap_or_default();
        let own_settings = self.modulate_new_note(owner, offsets, rack);
        self.send_extent(rack);
        if let Some(voice) = self.voices.of_mut(owner) {
            voice.doppler_semitones = place::doppler_semitones(voice, &self.setup, rack);
            self.is_shifted |= voice.doppler_semitones != 0.0;
        }
        let faders = self.voices.faders;
        let Some(voice) = self.voices.begin_again(owner, own_settings) else { return };
        if !onset.is_resumed || self.setup.settings.tracks.looping != Looping::Off {
            tracks::start(voice, &faders, &self.setup, rack);
        }
        self.strikes.note(voice, onset.is_resumed, &self.setup, rack);
        if onset.is_resumed {
            voice.skip_to_sustain(&self.setup.settings_of(owner.note).voice, rack.tick());
        } else {
            self.scatters.set_off(voice, &self.setup, rack);
            self.cues.tell(Cue::of(voice, Cause::Start));
        }
    }

    /// Ends the notes that this one chokes or steals.
    fn make_room(&mut self, note: &Note, rack: &mut Rack) {
        let tick = rack.tick();
        let objects = &self.setup.prepared.objects;
        let choice = Choice { key: note.key(), pitch: note.pitch, velocity: note.velocity };
        for key in objects.struck(choice, 0).filter_map(|index| objects.get(index)?.source.chokes) {
            self.voices.lower_notes(Stage::Choked, Notes::on_key(key), tick);
        }
        self.voices.make_room(note, tick);
        self.send_changes(rack);
        let track_work = rack.tracks(self.setup.id).take_work();
        rack.charge_with_engines(track_work);
    }

    /// A note has no voice if it is silent, or if the tuning leaves out its key.
    fn start_voice(&mut self, note: Note, onset: Onset, rack: &mut Rack) -> Option<Owner> {
        let PreparedPart { tuning, zone, objects, .. } = &*self.setup.prepared;
        let pitch = tuning.pitch(note.pitch).filter(|_| loudness(note.velocity) > 0.0)?;
        let voice = self.voices.start(note, pitch + (60.0 - f32::from(zone.root)), rack.tick())?;
        voice.held_ticks = onset.held_ticks;
        voice.is_retuned = zone.keys.start() != zone.keys.end() && !objects.has_key(note.key());
        if let Some((slot, controls)) = note.emitter.zip(onset.emitter) {
            voice.speed_factor = controls.speed;
            self.has_emitters = true;
            rack.open_emitter(slot, self.setup.id);
        }
        Some(self.setup.owner_of(voice))
    }
}
