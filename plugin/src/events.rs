//! The host's events as the instrument's.

use fracas_dsp::{Event, Knob, Note, Notes};
use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi, Transport};

use crate::params::HostParams;

fn notes(key: Key, channel: Channel, id: VoiceID) -> Notes {
    Notes::new(key.number(), channel.number(), id.id())
}

pub(crate) fn clock(transport: &Transport) -> Option<Event> {
    let beats = transport.pos_beats().filter(|_| transport.playing);
    Some(Event::Clock { tempo_bpm: transport.tempo?, beats })
}

pub(crate) fn translate(
    event: NoteEvent<()>,
    format: PluginApi,
    params: &HostParams,
) -> Option<Event> {
    match event {
        NoteEvent::NoteOn { key, channel, voice_id, velocity, .. } => {
            let mut note = Note::new(key.number()?.into(), velocity);
            note.channel = channel.number().unwrap_or(0);
            note.id = voice_id.id();
            Some(Event::NoteOn(note))
        }
        NoteEvent::NoteOff { key, channel, voice_id, .. } => {
            Some(Event::NoteOff(notes(key, channel, voice_id)))
        }
        NoteEvent::Choke { key, channel, voice_id, .. } => {
            Some(Event::Choke(notes(key, channel, voice_id)))
        }
        NoteEvent::PolyTuning { key, channel, voice_id, tuning, .. } => {
            Some(Event::NoteBend(notes(key, channel, voice_id), tuning))
        }
        NoteEvent::PolyPressure { key, channel, voice_id, pressure, .. } => {
            Some(Event::NotePressure(notes(key, channel, voice_id), pressure))
        }
        // Under VST3, the framework takes brightness for expression, and the other way round.
        NoteEvent::PolyBrightness { key, channel, voice_id, brightness, .. }
            if format != PluginApi::Vst3 =>
        {
            Some(Event::NoteTimbre(notes(key, channel, voice_id), brightness))
        }
        NoteEvent::PolyExpression { key, channel, voice_id, expression, .. }
            if format == PluginApi::Vst3 =>
        {
            Some(Event::NoteTimbre(notes(key, channel, voice_id), expression))
        }
        NoteEvent::PolyModulation { voice_id, poly_modulation_id, normalized_offset, .. } => {
            let knob = Knob::all().nth(poly_modulation_id as usize)?;
            // A note's amount includes that of all notes, which is in the knob already.
            let share = normalized_offset - params.modulation(knob);
            Some(Event::NoteKnob(Notes::new(None, None, Some(voice_id)), knob, share))
        }
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
            Some(Event::Pressure { channel, amount: pressure })
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            // The wheel's rest lies half a step over the middle, and must not count as a bend.
            let steps = (value.clamp(0.0, 1.0) * 16_383.0).round() as u16;
            Event::from_midi([0xE0 | (channel & 0x0F), (steps & 127) as u8, (steps >> 7) as u8])
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => {
            Event::from_midi([0xB0 | (channel & 0x0F), cc, (value * 127.0).round() as u8])
        }
        _ => None,
    }
}
