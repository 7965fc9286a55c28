//! What the pointer does to an object. It changes no knob: a rub is a note with knobs of its own.

use fracas_dsp::{Event, Hit, Note, Notes};

use crate::editor::session::{Session, knob};
use crate::editor::zones;

const VELOCITY: f32 = 0.85;

/// Hosts count their notes from zero up.
const NOTE_ID: i32 = i32::MAX;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Rub {
    #[default]
    Scrape,
    Bow,
}

/// An object of a part, by their indices.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::editor) struct Target {
    pub part: usize,
    pub object: usize,
}

impl Target {
    /// The pitch at which it sounds as it is written.
    fn pitch(self, session: &Session) -> f32 {
        let part = session.part_at(self.part);
        let take =
            part.objects[self.object].take.filter(|_| part.objects[self.object].key.is_none());
        f32::from(zones::root(part)) + take.map_or(0.0, |take| take.pitch - 60.0)
    }

    pub(super) fn strike(self, session: &Session, position: Option<f32>) {
        let mut hit = Hit::new(self.pitch(session), VELOCITY);
        hit.object = Some(self.object);
        hit.part = Some(self.part);
        hit.spot = position;
        session.send(Event::Hit(hit));
    }

    /// Call it in each frame of a drag. `speed` runs from 0 to 1.
    pub(super) fn rub(self, session: &mut Session, rub: Rub, position: f32, speed: f32) {
        let notes = Notes::new(None, None, Some(NOTE_ID));
        let set = |id: &str, value: f32| {
            let travel = |value| session.shared.params.travel_for(knob(id), value);
            let share = travel(value) - travel(session.value_in(self.part, knob(id)));
            session.send(Event::NoteKnob(notes, knob(id), share));
        };
        let level_db = 20.0 * (4.0 * speed).clamp(1e-4, 1.0).log10();
        set(if rub == Rub::Bow { "bow_level" } else { "contact_level" }, level_db);
        set("intensity", speed);
        set("position", position);
        if session.held_key().is_none() {
            for (id, share) in [
                ("strike_level", -1.0),
                ("noise_level", -1.0),
                ("attack", -1.0),
                ("sustain", 1.0),
                ("contact", 1.0),
            ] {
                session.send(Event::NoteKnob(notes, knob(id), share));
            }
            let key = session.part_at(self.part).objects[self.object].key;
            let mut note = Note::new(key.map_or(self.pitch(session), f32::from), VELOCITY);
            note.id = Some(NOTE_ID);
            note.part = Some(self.part as u8);
            session.hold(Some(note));
        }
    }
}
