//! All that an engine knows of the outputs: the [`Route`] of each sound, and the [`Buses`] that it adds to.

mod air;
mod anchor;
mod buses;
mod faders;
mod route;

pub(crate) use air::AirMemory;
pub(crate) use anchor::{AHEAD, Anchor, Bearing, Corner, NEAREST_M};
pub(crate) use buses::Buses;
pub(crate) use faders::{Fader, Faders};
pub(crate) use route::{Feed, Layer, Origin, Route, Travel};

use crate::base::Config;

/// In binaural, so many directions can be filtered at once.
pub(crate) const CLUSTERS: usize = 16;

/// Each bus has two channels. The first bus is the first output's. Every channel of the next ones is one cluster, and
/// the further outputs follow. The left channel of the last one feeds the room.
pub(crate) const BUSES: usize = ROOM_BUS + 1;
pub(crate) const ROOM_BUS: usize = CLUSTERS / 2 + Config::MAX_OUTPUTS;

pub(crate) fn bus_of_output(output: usize) -> usize {
    if output == 0 { 0 } else { CLUSTERS / 2 + output }
}
