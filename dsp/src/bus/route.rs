//! A sound's way into the buses.

use super::anchor::{Anchor, Bearing, Corner};
use super::bus_of_output;
use crate::base::{ChannelId, NoteId, PartId};
use crate::math::{Edges, Stereo};

/// The bus that a sound adds to, and its gain in both channels there.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Feed {
    cluster: Option<u8>,
    /// Without a cluster, it goes straight to this output.
    output: u8,
    pub gains: Stereo<f32>,
    /// The room gets this much of it.
    pub send: f32,
}

impl Feed {
    /// A gain that could lead to a subnormal or an overflow counts as zero.
    pub(crate) fn new(cluster: Option<usize>, ears: Stereo<f32>) -> Self {
        let ears = ears.map(|gain| if (1e-9..1e6).contains(&gain.abs()) { gain } else { 0.0 });
        let gains = match cluster.map(|cluster| cluster % 2) {
            None => ears,
            Some(0) => Stereo { left: ears.power().sqrt(), right: 0.0 },
            Some(_) => Stereo { left: 0.0, right: ears.power().sqrt() },
        };
        Self { cluster: cluster.map(|cluster| cluster as u8), output: 0, gains, send: 0.0 }
    }

    pub(crate) fn on_output(self, output: usize) -> Self {
        Self { output: output as u8, ..self }
    }

    /// The same, with so many times its own amplitude for the room.
    pub(crate) fn sending(self, ratio: f32) -> Self {
        Self { send: if ratio > 0.0 { ratio * self.gains.power().sqrt() } else { 0.0 }, ..self }
    }

    pub(crate) fn output(self) -> usize {
        self.output.into()
    }

    pub(crate) fn cluster(self) -> Option<usize> {
        self.cluster.map(usize::from)
    }

    pub(crate) fn bus(self) -> usize {
        self.cluster().map_or(bus_of_output(self.output.into()), |cluster| 1 + cluster / 2)
    }

    pub(crate) fn times(self, factor: f32) -> Self {
        Self { gains: self.gains * factor, send: self.send * factor, ..self }
    }
}

/// Which of its part's levels a sound follows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layer {
    Modes,
    Samples,
    /// Noise and tones come with their levels and faders in them.
    Mixed,
}

/// Whose knobs place a sound and set its level.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Origin {
    pub part: PartId,
    /// There is a note only if that has its own modulation.
    pub note: Option<NoteId>,
    pub layer: Layer,
    /// A note bends its own sounds by the Doppler shift, from tick to tick. Those of no note get it from their route.
    pub is_bent_by_note: bool,
}

/// What happens to a sound on its way through the air.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Travel {
    /// A factor on its frequencies.
    pub doppler: f32,
    /// It is absorbed over this distance.
    pub air_m: f32,
}

impl Travel {
    pub(crate) const NONE: Self = Self { doppler: 1.0, air_m: 0.0 };
}

#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub origin: Origin,
    pub anchor: Anchor,
    pub corner: Corner,
    pub bearing: Bearing,
    /// Each ear gets about this much of the sound. Masking goes by these gains, and so does what is only panned.
    pub ears: Stereo<f32>,
    /// Where these differ, the sound fades from one to the other over a frame.
    pub feeds: Edges<Feed>,
    pub travel: Edges<Travel>,
}

impl Route {
    /// A route straight to the output, for an engine that is used alone.
    pub(crate) fn direct(gains: Stereo<f32>) -> Self {
        let feed = Feed::new(None, gains);
        let anchor = Anchor::Knobs { pan: 0.0, channel: ChannelId::NONE };
        let origin =
            Origin { part: PartId::FIRST, note: None, layer: Layer::Modes, is_bent_by_note: false };
        Self {
            origin,
            anchor,
            corner: Corner::default(),
            travel: Edges::both(Travel::NONE),
            bearing: Bearing::CENTRE,
            ears: feed.gains,
            feeds: Edges::both(feed),
        }
    }

    pub(crate) fn is_changing(&self) -> bool {
        self.feeds.start != self.feeds.end
    }

    /// The same route, with its change put off until the next frame.
    pub(crate) fn held(self) -> Self {
        Self {
            feeds: Edges::both(self.feeds.start),
            travel: Edges::both(self.travel.start),
            ..self
        }
    }

    /// Its travel so far into the frame, from 0 to 1.
    pub(crate) fn travel_at(&self, progress: f32) -> Travel {
        let Edges { start, end } = self.travel;
        Travel {
            doppler: start.doppler + (end.doppler - start.doppler) * progress,
            air_m: start.air_m + (end.air_m - start.air_m) * progress,
        }
    }

    pub(crate) fn power_gain(&self) -> f32 {
        self.ears.power()
    }
}
