//! Reading a signal between its samples, through a Blackman-windowed sinc.
//!
//! [`Sinc`] stretches its kernel to any speed, and so suits a stream that is bent as it is made. [`Polyphase`] is many
//! times quicker, but needs the whole signal beforehand, filtered down for each octave of speed. Saved work depends
//! on the cutoff of each.

mod polyphase;
mod sinc;

pub(crate) use polyphase::{FRACTION_BITS, Playhead, Polyphase, TAPS, UNIT_SPEED};
pub(crate) use sinc::{REACH, Sinc};
