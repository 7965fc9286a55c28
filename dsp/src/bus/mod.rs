//! All that an engine knows of the outputs: the [`Route`] of each sound, and the [`Buses`] that it adds to.

mod anchor;
mod buses;
mod faders;
mod route;

pub(crate) use anchor::{AHEAD, Anchor, Bearing, NEAREST_M};
pub(crate) use buses::Buses;
pub(crate) use faders::{Fader, Faders};
pub(crate) use route::{Feed, Route};

/// In binaural, so many directions can be filtered at once.
pub(crate) const CLUSTERS: usize = 16;

/// Each bus has two channels. The first bus is the output's, and every channel of the others is one cluster.
pub(crate) const BUSES: usize = 1 + CLUSTERS / 2;
