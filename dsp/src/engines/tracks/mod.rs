//! Sinusoids along tracks: tracks in, samples out.
//!
//! [`lines`] holds the tracks, [`reader`] turns their next frame into [`Sinusoid`](writer::Sinusoid)s, [`writer`]
//! turns those into bins, and [`bank`] plays the frames. [`choice`] picks the sizes, and [`bent`] bends a bank.
//! [`players`] has a bank for each note, and [`mixer`] adds them to the output.

mod bank;
mod bent;
mod choice;
mod lines;
mod mixer;
mod players;
mod reader;
#[cfg(test)]
mod tests;
mod texture;
mod writer;

pub use bank::PartialBank;
pub(crate) use mixer::TrackMixer;
pub(crate) use players::{
    Looping, TrackBanks, TrackControl, TrackLimits, TrackPlayer, TrackRequest, TrackSettings,
    TrackState,
};
