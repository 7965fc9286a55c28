//! Where sounds lie, and how they get from there to the two ears.
//!
//! Each strike and sample has a [`Route`] into the [`Buses`]. In stereo, that is a pair of gains on the
//! output's own bus. In binaural, it is the channel of one of a few [`clusters`], each of which passes
//! through the [`filters`] of its direction: the pipeline of Tsingos, Gallo and Drettakis, "Perceptual
//! Audio Rendering of Complex Virtual Environments" (2004). They cluster anew in every frame. We keep the
//! clusters and mend them, and hold some spare, so that an attack has its own direction from its first sample.

mod buses;
mod clusters;
mod faders;
mod filters;
mod head;
mod places;
mod responses;
mod route;

use std::f32::consts::FRAC_PI_4;

pub(crate) use buses::Buses;
pub(crate) use faders::{ChannelId, Fader, Faders};
pub(crate) use places::{Anchor, Bearing, Places};
pub(crate) use responses::Responses;
pub(crate) use route::{BUSES, Feed, Route};

use crate::Config;
use clusters::{CLUSTERS, Clusters};
use filters::Filters;

/// Right, ahead and up, with a length of one.
pub(crate) type Direction = [f32; 3];

/// In binaural, what is only panned lies this far to the side at most: 11 dB, about what a head shades.
const HEAD_WIDTH: f32 = 0.65;

/// Gains of constant power, from −1 at the left to 1 at the right.
pub(crate) fn pan(pan: f32) -> [f32; 2] {
    [1.0 - pan, 1.0 + pan].map(|side| (side * FRAC_PI_4).sin())
}

/// How much of its own noise and of the other's each channel takes, at constant power.
pub(crate) fn width_mix(width: f32) -> [f32; 2] {
    pan(-width)
}

/// One less the cosine of the angle between them, which for a small angle is half its square.
pub(crate) fn separation(a: Direction, b: Direction) -> f32 {
    1.0 - (a[0] * b[0] + a[1] * b[1] + a[2] * b[2])
}

/// The index with the least separation. It is found without branches, which would be mispredicted.
fn least(separations: impl Iterator<Item = (usize, f32)>) -> Option<usize> {
    let rank = |(index, off): (usize, f32)| (u64::from(off.abs().to_bits()) << 32) | index as u64;
    separations.map(rank).min().map(|rank| rank as u32 as usize)
}

pub(crate) struct Space {
    pub places: Places,
    pub buses: Buses,
    clusters: Clusters,
    filters: Filters,
    /// Whether any route is changing.
    is_unsettled: bool,
}

impl Space {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            places: Places::new(),
            buses: Buses::new(config),
            clusters: Clusters::default(),
            filters: Filters::new(config),
            is_unsettled: false,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.places.reset();
        self.buses.reset();
        self.filters.reset();
        (self.clusters, self.is_unsettled) = (Clusters::default(), false);
    }

    /// What rings goes over to the new patch's space with the next frame.
    pub(crate) fn load(&mut self) {
        self.filters.forget_responses();
        self.places.have_moved = true;
    }

    /// The route of a new voice with this amplitude. `responses` are present in binaural.
    pub(crate) fn route(
        &mut self,
        anchor: Anchor,
        amplitude: f32,
        responses: Option<&Responses>,
    ) -> Route {
        let bearing = self.places.bearing(anchor);
        let cluster = responses
            .map(|responses| self.admit(bearing.direction, amplitude * bearing.gain, responses));
        let ears = ears(bearing, responses);
        Route { anchor, bearing, ears, feeds: [Feed::new(cluster, ears); 2] }
    }

    /// About what each ear gets of a sound at an anchor, before its channel's fader.
    pub(crate) fn ears_before_fader(
        &self,
        anchor: Anchor,
        responses: Option<&Responses>,
    ) -> [f32; 2] {
        ears(self.places.bearing(anchor.without_channel()), responses)
    }

    fn admit(&mut self, direction: Direction, loudness: f32, responses: &Responses) -> usize {
        let (cluster, is_new) = self.clusters.admit(direction, loudness);
        if is_new {
            self.filters.start(cluster, responses, direction);
        }
        cluster
    }

    /// What the clusters add to the present tick. It is [`lag`](Self::lag) behind the output's bus.
    pub(crate) fn binaural(&self) -> &[[f32; 2]] {
        self.filters.output()
    }

    /// In samples. It is less than the latency of any noise engine, and so hides in that.
    pub(crate) fn lag(&self) -> usize {
        self.filters.lag()
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.filters.is_silent() && self.buses.are_clusters_silent()
    }

    pub(crate) fn clusters(&self) -> usize {
        self.clusters.open().count()
    }

    /// Returns whether a frame begins, and the voices need to be [regrouped](Self::regroup).
    pub(crate) fn end_tick(&mut self) -> bool {
        self.filters.process(&self.buses);
        self.buses.end_tick()
            && (self.is_unsettled || self.places.have_moved || !self.clusters.are_all_free())
    }

    /// Follows what has moved, and mends the clusters. `voices` shows it every route, with its voice's
    /// loudness at the listener.
    pub(crate) fn regroup(
        &mut self,
        responses: Option<&Responses>,
        mut voices: impl FnMut(&mut dyn FnMut(&mut Route, f32)),
    ) {
        let have_moved = std::mem::take(&mut self.places.have_moved);
        let mut census = self.clusters.census();
        voices(&mut |route, loudness| {
            let bearing =
                if have_moved { self.places.bearing(route.anchor) } else { route.bearing };
            if bearing != route.bearing || route.feeds[1].cluster().is_some() != responses.is_some()
            {
                (route.bearing, route.ears) = (bearing, ears(bearing, responses));
            }
            if responses.is_some() {
                census.count(route.feeds[1].cluster(), route.bearing.direction, loudness);
            }
        });
        let stray = self.clusters.mend(&census);
        self.filters.settle();
        self.is_unsettled = false;
        if let Some(responses) = responses {
            for (cluster, direction) in self.clusters.open() {
                self.filters.turn(cluster, responses, direction);
            }
            stray.into_iter().for_each(|(direction, loudness)| {
                self.admit(direction, loudness, responses);
            });
        }
        voices(&mut |route, _| {
            let (present, direction) = (route.feeds[1], route.bearing.direction);
            let cluster = responses.and_then(|_| self.clusters.best(present.cluster(), direction));
            route.feeds = [present, Feed::new(cluster, route.ears)];
            self.is_unsettled |= route.is_changing();
        });
    }
}

/// About what each ear gets. In stereo, it is exactly that.
fn ears(bearing: Bearing, responses: Option<&Responses>) -> [f32; 2] {
    let width = if responses.is_some() { HEAD_WIDTH } else { 1.0 };
    pan(width * bearing.direction[0]).map(|gain| gain * bearing.gain)
}
