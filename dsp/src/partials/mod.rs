//! Sinusoids along tracks: tracks in, samples out.
//!
//! [`lines`] holds the tracks, [`reader`] turns their next frame into [`Stroke`](writer::Stroke)s, [`writer`]
//! turns those into bins, and [`bank`] plays the frames. [`choice`] picks the sizes, and [`bent`] bends a bank.

mod bank;
mod bent;
mod choice;
mod lines;
mod reader;
#[cfg(test)]
mod tests;
mod types;
mod writer;

pub use bank::PartialBank;
pub(crate) use bent::BentBank;
pub use types::{Motion, NoiseEnvelopes, PartialWindow, Partials, Track, TrackPoint};
