//! From events to voices: which notes sound, and what the wheels, the pedals and the gusts ask of each.
//!
//! At the end of each tick, [`Voices`] gives every active note its [`VoiceControls`]. The exciters work from those.

mod adsr;
mod channels;
mod emitter;
mod emitter_slots;
mod emitters;
mod event;
mod gusts;
mod offsets;
mod physics;
mod voice;
mod voices;

pub(crate) use adsr::release_tail_s;
pub(crate) use channels::{ChannelSettings, RESET};
pub use emitter::Emitter;
pub(crate) use emitter::EmitterControls;
pub(crate) use emitters::{EmitterCommand, Emitters};
pub use event::{Event, Hit, Note, Notes};
pub(crate) use gusts::{Clock, GustSettings};
pub(crate) use offsets::Offsets;
pub use physics::{Contact, ContactSound};
pub(crate) use voice::{Excitation, Stage, Voice, VoiceControls, VoiceSettings};
pub(crate) use voices::Voices;

/// The amplitude at a velocity from 0 to 1: General MIDI's curve of 40·log₁₀.
pub(crate) fn loudness(velocity: f32) -> f32 {
    if velocity > 1e-3 { velocity.min(1.0).powi(2) } else { 0.0 }
}
