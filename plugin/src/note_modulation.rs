//! What CLAP's modulation of single notes needs besides its events.

use fracas_dsp::{Event, Instrument, Note};
use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;

/// The host is told that it may modulate so many notes at once.
pub(crate) const MOST_NOTES: u32 = 128;

/// So many can begin in one block. The host never hears of the end of a further one.
const CAPACITY: usize = 4096;

pub(crate) struct NoteModulation {
    /// The host has given these notes an id, and has not been told that they have ended.
    named: Vec<Note>,
}

impl NoteModulation {
    pub(crate) fn new() -> Self {
        Self { named: Vec::with_capacity(CAPACITY) }
    }

    /// Hands on the events of a block. A host sends a note's first modulation just after the note, and the strike
    /// needs it before.
    pub(crate) fn sort(
        &mut self,
        events: impl Iterator<Item = (usize, Event)>,
        mut play: impl FnMut(usize, Event),
    ) {
        let mut events = events.peekable();
        while let Some((sample, event)) = events.next() {
            if let Event::NoteOn(note @ Note { id: Some(_), .. }) = event {
                let is_its_own = |(at, next): &(usize, Event)| {
                    *at == sample
                        && matches!(next, Event::NoteKnob(notes, ..) if notes.id == note.id)
                };
                while let Some((_, modulation)) = events.next_if(is_its_own) {
                    play(sample, modulation);
                }
                if self.named.len() < CAPACITY {
                    self.named.push(note);
                }
            }
            play(sample, event);
        }
    }

    /// Tells the host of the notes that have ended, so that it stops their modulators.
    pub(crate) fn report_ends(
        &mut self,
        instrument: &Instrument,
        timing: u32,
        mut send: impl FnMut(NoteEvent<()>),
    ) {
        self.named.retain(|note| {
            let Some(id) = note.id.filter(|id| !instrument.has_note(*id)) else { return true };
            send(NoteEvent::VoiceTerminated {
                timing,
                voice_id: VoiceID::ID(id),
                channel: Channel::Number(note.channel),
                key: Key::Number(note.key()),
            });
            false
        });
    }
}
