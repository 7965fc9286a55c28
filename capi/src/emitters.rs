//! Lasting sounds, and contacts.

use std::ffi::{c_char, c_int};
use std::sync::atomic::{AtomicU64, Ordering};

use fracas_dsp::{Contact, Emitter, Event, Knob};

use crate::arguments::{self, invalid, null, within};
use crate::error::{FRACAS_ERROR_FULL, FRACAS_ERROR_KNOB, Failure, Outcome};
use crate::instrument::{Fracas, steer};

/// Names an emitter. It is never 0, and never given out twice. A call with one that has been stopped does nothing, and
/// returns FRACAS_OK.
pub type FracasEmitterId = u64;

/// A lasting sound at a place, such as a fire, a rolling barrel or a stream.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct FracasEmitter {
    /// sizeof(FracasEmitter).
    pub size: usize,
    /// The key that it holds down.
    pub note: f32,
    /// That key's velocity.
    pub velocity: f32,
    /// The one part that plays it, counted from 1, or 0 for every part that has the key.
    pub part: u32,
    /// Where it is in the world.
    pub position: [f32; 3],
    /// A factor from 0 to 4 on the speed of its wind, flames, water or rubbing. At 0 it rests, and costs nothing.
    pub speed: f32,
    /// A factor from 0 to 100 on its amplitude.
    pub gain: f32,
}

/// Two bodies that touch, in one step of your physics.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct FracasContact {
    /// sizeof(FracasContact).
    pub size: usize,
    /// The mass of the body that is heard.
    pub mass_kg: f32,
    /// The mass of the other, or 0 for the ground or anything else that cannot move.
    pub other_mass_kg: f32,
    /// How fast they came together along the contact's normal, before they bounced.
    pub closing_m_per_s: f32,
    /// How fast their surfaces slip on each other.
    pub sliding_m_per_s: f32,
    /// How fast one rolls along the other.
    pub rolling_m_per_s: f32,
    /// Must be 0. Without it, padding would hide a later field from the size.
    pub reserved: u32,
}

fn speed_and_gain(speed: f32, gain: f32) -> Outcome<[f32; 2]> {
    Ok([
        within("speed", speed, 0.0..=Emitter::MAX_SPEED)?,
        within("gain", gain, 0.0..=Emitter::MAX_GAIN)?,
    ])
}

/// Sends the event that `make` gives, if the emitter is running.
///
/// # Safety
/// As for [`steer`].
unsafe fn tell(fracas: *mut Fracas, id: u64, make: impl FnOnce() -> Outcome<Event>) -> c_int {
    // SAFETY: as the caller promises.
    unsafe {
        steer(fracas, |control| {
            let event = make()?;
            if control.emitters.contains(&id) { control.send(event) } else { Ok(()) }
        })
    }
}

/// Starts an emitter, and writes its id. On an error, that is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_emitter_start(
    fracas: *mut Fracas,
    emitter: *const FracasEmitter,
    id: *mut FracasEmitterId,
) -> c_int {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        if !id.is_null() {
            id.write(0);
        }
        steer(fracas, |control| {
            let id = id.as_mut().ok_or_else(|| null("id"))?;
            let given = arguments::sized("emitter", emitter)?;
            let position = arguments::position("position", given.position)?;
            let mut emitter = Emitter::new(arguments::note(given.note)?, position);
            emitter.velocity = arguments::velocity(given.velocity)?;
            emitter.part = control.part(given.part)?;
            [emitter.speed, emitter.gain] = speed_and_gain(given.speed, given.gain)?;
            if control.emitters.len() == control.max_emitters {
                let message =
                    format!("{} emitters are running, which is max_emitters", control.max_emitters);
                return Err(Failure::new(FRACAS_ERROR_FULL, message));
            }
            static NEXT_ID: AtomicU64 = AtomicU64::new(1);
            let new = NEXT_ID.fetch_add(1, Ordering::Relaxed);
            control.send(Event::StartEmitter(new, emitter))?;
            control.emitters.insert(new);
            *id = new;
            Ok(())
        })
    }
}

/// Moves an emitter to three floats. The hits of its contacts ring on where they landed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_emitter_move(
    fracas: *mut Fracas,
    id: FracasEmitterId,
    position: *const f32,
) -> c_int {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        tell(fracas, id, || Ok(Event::MoveEmitter(id, arguments::vector("position", position)?)))
    }
}

/// Lets an emitter glide to another speed and gain.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_emitter_steer(
    fracas: *mut Fracas,
    id: FracasEmitterId,
    speed: f32,
    gain: f32,
) -> c_int {
    let make =
        || speed_and_gain(speed, gain).map(|[speed, gain]| Event::SteerEmitter { id, speed, gain });
    // SAFETY: the caller's pointer is null or valid.
    unsafe { tell(fracas, id, make) }
}

/// Moves a knob for one emitter alone, by a share of the knob's range from -1 to 1. An emitter keeps eight such knobs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_emitter_offset(
    fracas: *mut Fracas,
    id: FracasEmitterId,
    knob_id: *const c_char,
    share: f32,
) -> c_int {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        tell(fracas, id, || {
            let knob = Knob::find(arguments::text("knob_id", knob_id)?)?;
            if !knob.is_per_note() {
                let message =
                    format!("{} is shared by all emitters; turn it with fracas_set", knob.id());
                return Err(Failure::new(FRACAS_ERROR_KNOB, message));
            }
            Ok(Event::EmitterKnob(id, knob, within("share", share, -1.0..=1.0)?))
        })
    }
}

/// Plays a contact on an emitter whose speed is 0: a hit if the bodies came together, and rubbing while they slide or
/// roll. Call it in every step for as long as they touch. The rubbing ends 0.15 s after the last call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_emitter_contact(
    fracas: *mut Fracas,
    id: FracasEmitterId,
    contact: *const FracasContact,
) -> c_int {
    let make = || {
        // SAFETY: the caller's pointer is null or valid.
        let given = unsafe { arguments::sized("contact", contact) }?;
        if given.mass_kg.is_nan() || given.mass_kg <= 0.0 {
            return Err(invalid(format!("mass_kg is {}; it must be above 0", given.mass_kg)));
        }
        if given.reserved != 0 {
            return Err(invalid("contact.reserved must be 0".into()));
        }
        let other_kg = within("other_mass_kg", given.other_mass_kg, 0.0..=f32::INFINITY)?;
        let mut contact =
            Contact::new([given.mass_kg, if other_kg == 0.0 { f32::INFINITY } else { other_kg }]);
        let speed = |name, m_per_s| within(name, m_per_s, -1e6..=1e6);
        contact.closing_m_per_s = speed("closing_m_per_s", given.closing_m_per_s)?;
        contact.sliding_m_per_s = speed("sliding_m_per_s", given.sliding_m_per_s)?;
        contact.rolling_m_per_s = speed("rolling_m_per_s", given.rolling_m_per_s)?;
        Ok(Event::Contact(id, contact))
    };
    // SAFETY: the caller's pointer is null or valid.
    unsafe { tell(fracas, id, make) }
}

/// Releases an emitter, which rings out where it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fracas_emitter_stop(fracas: *mut Fracas, id: FracasEmitterId) -> c_int {
    // SAFETY: the caller's pointer is null or valid.
    unsafe {
        steer(fracas, |control| {
            if control.emitters.contains(&id) {
                control.send(Event::StopEmitter(id))?;
                control.emitters.remove(&id);
            }
            Ok(())
        })
    }
}
