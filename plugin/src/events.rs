//! The host's events as the instrument's.

use fracas_dsp::{Event, Note, Notes};
use nice_plug::prelude::NoteEvent;

pub(crate) fn translate(event: NoteEvent<()>) -> Option<Event> {
    match event {
        NoteEvent::NoteOn { key, channel, voice_id, velocity, .. } => {
            let mut note = Note::new(key.number()?.into(), velocity);
            (note.channel, note.id) = (channel.number().unwrap_or(0), voice_id.id());
            Some(Event::NoteOn(note))
        }
        NoteEvent::NoteOff { key, channel, voice_id, .. }
        | NoteEvent::Choke { key, channel, voice_id, .. } => {
            Some(Event::NoteOff(Notes::new(key.number(), channel.number(), voice_id.id())))
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => {
            Event::from_midi([0xB0 | (channel & 0x0F), cc, (value * 127.0).round() as u8])
        }
        _ => None,
    }
}
