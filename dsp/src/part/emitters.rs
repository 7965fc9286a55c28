//! Emitters as the parts' notes.

use super::parts::takes_note;
use super::{Onset, Part, Rack};
use crate::base::EmitterSlot;
use crate::control::{EmitterCommand, EmitterControls, Emitters, Event, Hit, Note, Notes, Stage};
use crate::knobs;

/// Acts on an event, if it is for the emitters. Returns the hit of a contact.
pub(super) fn handle(
    event: Event,
    emitters: &mut Emitters,
    parts: &mut [Part],
    rack: &mut Rack,
) -> Option<Hit> {
    let mut act = |command| obey(command, parts, rack);
    match event {
        Event::StartEmitter(id, emitter) => emitters.start(id, emitter, act),
        Event::StopEmitter(id) => emitters.stop(id, act),
        Event::MoveEmitter(id, position) => emitters.place(id, position).into_iter().for_each(act),
        Event::SteerEmitter { id, speed, gain } => emitters.steer(id, speed, gain),
        Event::EmitterKnob(id, knob, share) if knob.is_per_note() => {
            emitters.offset(id, knob, share).into_iter().for_each(act)
        }
        Event::Contact(id, contact) => {
            let (hit, is_scraping) = emitters.touch(id, &contact);
            let share = is_scraping.map(|is_scraping| if is_scraping { 1.0 } else { -1.0 });
            if let Some(command) =
                share.and_then(|share| emitters.offset(id, knobs::CONTACT, share))
            {
                act(command);
            }
            return hit;
        }
        Event::AllNotesOff => emitters.stop_all(EmitterCommand::Release, act),
        Event::AllSoundOff => emitters.stop_all(EmitterCommand::Cut, act),
        _ => {}
    }
    None
}

/// Comes before another patch is loaded, which may have other parts, tracks and recordings.
pub(super) fn interrupt(emitters: &mut Emitters, parts: &mut [Part], rack: &mut Rack) {
    emitters.interrupt(|command| obey(command, parts, rack));
}

/// Lets the emitters come and go, and their notes follow their speeds.
pub(super) fn end_tick(emitters: &mut Emitters, parts: &mut [Part], rack: &mut Rack) {
    emitters.end_tick(rack.sources().listener(), |command| obey(command, parts, rack));
    for part in parts.iter_mut().filter(|part| part.has_emitters) {
        for voice in part.voices.active_mut() {
            if let Some(controls) = voice.note.emitter.and_then(|slot| emitters.controls(slot)) {
                voice.speed_factor = controls.speed;
            }
        }
    }
}

fn obey(command: EmitterCommand, parts: &mut [Part], rack: &mut Rack) {
    match command {
        EmitterCommand::Place { slot, position } => rack.sources_mut().move_emitter(slot, position),
        EmitterCommand::Gain { slot, gain } => rack.sources_mut().set_emitter_gain(slot, gain),
        EmitterCommand::Start { note, controls, is_resumed } => {
            start(note, controls, is_resumed, parts, rack)
        }
        EmitterCommand::Offset { slot, knob, share } => {
            parts.iter_mut().for_each(|part| part.offset_notes(Notes::of(slot), knob, share))
        }
        EmitterCommand::Release(slot) => lower(slot, Stage::Stopped, parts, rack),
        EmitterCommand::Cut(slot) => lower(slot, Stage::Choked, parts, rack),
    }
}

fn start(
    note: Note,
    controls: EmitterControls,
    is_resumed: bool,
    parts: &mut [Part],
    rack: &mut Rack,
) {
    for part in parts.iter_mut().filter(|part| takes_note(part, &note)) {
        part.start(note, Onset { held_ticks: None, emitter: Some(controls), is_resumed }, rack);
    }
}

fn lower(slot: EmitterSlot, stage: Stage, parts: &mut [Part], rack: &mut Rack) {
    for part in parts.iter_mut().filter(|part| part.has_emitters) {
        part.voices.lower_notes(stage, Notes::of(slot), rack.tick());
        part.send_changes(rack);
        if stage == Stage::Choked {
            part.noise.crackles.clear_emitter(slot);
        }
    }
}
