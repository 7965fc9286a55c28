//! Knobs, notes, hits and the listener.

use std::ffi::{c_char, c_int};

use fracas_dsp::{Event, Hit, Knob, Note, Notes};

use crate::arguments::{self, invalid, within};
use crate::instrument::{Fracas, steer};

/// Turns a knob, in its own unit, as `fracas knobs` lists them. An id such as "part2.size" reaches a further part. A
/// menu takes the index of its entry, from 0. A level is off at its lowest value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_set(
    fracas: *mut Fracas,
    knob_id: *const c_char,
    value: f32,
) -> c_int {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        steer(fracas, |control| {
            let id = arguments::text("knob_id", knob_id)?;
            let (part, id) = Knob::split_id(id).unwrap_or((0, id));
            let knob = Knob::find(id)?;
            control.part(u32::try_from(part + 1).unwrap_or(u32::MAX))?;
            let [lowest, highest] = knob.range();
            control.send(Event::PartKnob(part, knob, within(knob.id(), value, lowest..=highest)?))
        })
    }
}

/// Strikes the object that is on this key, where the patch's knobs place it. It holds no note, so a patch of noise
/// alone stays silent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_hit(fracas: *mut Fracas, note: f32, velocity: f32) -> c_int {
    let hit = || Ok(Event::Hit(Hit::new(arguments::note(note)?, arguments::velocity(velocity)?)));
    // SAFETY: the caller's pointer is null or valid.
    unsafe { steer(fracas, |control| hit().and_then(|event| control.send(event))) }
}

/// One impact at a place.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct FracasHit {
    /// sizeof(FracasHit).
    pub size: usize,
    /// A higher note is a smaller object.
    pub note: f32,
    /// The amplitude goes with its square.
    pub velocity: f32,
    /// The one part that plays it, counted from 1, or 0 for every part that has the key.
    pub part: u32,
    /// Where it is in the world.
    pub position: [f32; 3],
}

/// As fracas_hit, at a place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_hit_at(fracas: *mut Fracas, hit: *const FracasHit) -> c_int {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        steer(fracas, |control| {
            let FracasHit { note, velocity, part, position, .. } = arguments::sized("hit", hit)?;
            let mut hit = Hit::new(arguments::note(note)?, arguments::velocity(velocity)?);
            hit.part = control.part(part)?;
            hit.position = Some(arguments::position("position", position)?);
            control.send(Event::Hit(hit))
        })
    }
}

/// Holds a key down. Its sound stays with the listener, as rain all round does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_note_on(fracas: *mut Fracas, note: f32, velocity: f32) -> c_int {
    let on =
        || Ok(Event::NoteOn(Note::new(arguments::note(note)?, arguments::velocity(velocity)?)));
    // SAFETY: the caller's pointer is null or valid.
    unsafe { steer(fracas, |control| on().and_then(|event| control.send(event))) }
}

/// Lets the nearest key come up, with every note that is held on it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_note_off(fracas: *mut Fracas, note: f32) -> c_int {
    let off = || Ok(Event::NoteOff(Notes::on_key(arguments::note(note)?.round() as u8)));
    // SAFETY: the caller's pointer is null or valid.
    unsafe { steer(fracas, |control| off().and_then(|event| control.send(event))) }
}

/// Plays a MIDI 1.0 message of up to three bytes. One that Fracas does not follow does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_midi(
    fracas: *mut Fracas,
    status: u8,
    first: u8,
    second: u8,
) -> c_int {
    // SAFETY: the caller's pointer is null or valid.
    unsafe {
        steer(fracas, |control| {
            if status < 0x80 || first.max(second) >= 0x80 {
                return Err(invalid(format!("{status}, {first}, {second} is no MIDI message")));
            }
            Event::from_midi([status, first, second]).map_or(Ok(()), |event| control.send(event))
        })
    }
}

/// Fades out all sound within a few milliseconds, and ends every note and emitter. A patch's drone goes on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_silence(fracas: *mut Fracas) -> c_int {
    // SAFETY: the caller's pointer is null or valid.
    unsafe {
        steer(fracas, |control| control.send(Event::AllSoundOff).map(|()| control.emitters.clear()))
    }
}

/// Moves and turns the listener. Each pointer has three floats: where it is, the way that its nose points, and the way
/// that the top of its head points. It begins at the origin, with y ahead and z up. Any right-handed axes will do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_move_listener(
    fracas: *mut Fracas,
    position: *const f32,
    ahead: *const f32,
    up: *const f32,
) -> c_int {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        steer(fracas, |control| {
            let position = arguments::vector("position", position)?;
            let ahead = arguments::vector("ahead", ahead)?;
            let up = arguments::vector("up", up)?;
            let spans = |[a, b]: [usize; 2]| (ahead[a] * up[b] - ahead[b] * up[a]).abs() > 1e-6;
            if ![[0, 1], [1, 2], [2, 0]].into_iter().any(spans) {
                return Err(invalid(format!(
                    "ahead is {ahead:?} and up is {up:?}; they must point in two directions"
                )));
            }
            control.send(Event::MoveListener { position, ahead, up })
        })
    }
}
