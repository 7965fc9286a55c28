//! Where sounds lie, and how they get from there to the two ears.
//!
//! Each strike and sample has a [`Route`] into the [`Buses`]. In stereo, that is a pair of gains on the
//! output's own bus. In binaural, it is the channel of one of a few [`clusters`], each of which passes
//! through the [`binaural`] filter of its direction: the pipeline of Tsingos, Gallo and Drettakis, "Perceptual
//! Audio Rendering of Complex Virtual Environments" (2004). They cluster anew in every frame. We keep the
//! clusters and mend them, and hold some spare, so that an attack has its own direction from its first sample.

mod binaural;
mod clusters;
mod sources;

pub(crate) use binaural::HrirTable;
pub(crate) use sources::{Place, Placement, Sources};

use crate::base::Config;
use crate::bus::{Anchor, Bearing, Buses, Feed, Origin, Route};
use crate::math::{Direction, Edges, Stereo, pan_gains};
use binaural::BinauralConvolver;
use clusters::Clusters;

/// In binaural, what is only panned lies this far to the side at most: 11 dB, about what a head shades.
const HEAD_WIDTH: f32 = 0.65;

pub(crate) struct Space {
    pub sources: Sources,
    pub buses: Buses,
    clusters: Clusters,
    convolver: BinauralConvolver,
    /// There is a table only in binaural.
    hrirs: Option<HrirTable>,
    has_changing_routes: bool,
}

impl Space {
    pub(crate) fn new(config: &Config, hrirs: Option<HrirTable>) -> Self {
        Self {
            sources: Sources::new(),
            buses: Buses::new(config),
            clusters: Clusters::default(),
            convolver: BinauralConvolver::new(config),
            hrirs,
            has_changing_routes: false,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.sources.reset();
        self.buses.reset();
        self.convolver.reset();
        self.clusters = Clusters::default();
        self.has_changing_routes = false;
    }

    pub(crate) fn hrirs(&self) -> Option<&HrirTable> {
        self.hrirs.as_ref()
    }

    /// Swaps the head for another, or for none. What rings goes over to it with the next frame.
    pub(crate) fn load(&mut self, hrirs: &mut Option<HrirTable>) {
        std::mem::swap(&mut self.hrirs, hrirs);
        self.convolver.forget_responses();
        self.sources.have_moved = true;
    }

    /// Finds the route of a new sound with this amplitude.
    pub(crate) fn route(&mut self, origin: Origin, anchor: Anchor, amplitude: f32) -> Route {
        let bearing = self.sources.bearing(origin, anchor);
        let cluster = if self.is_binaural(origin) {
            self.admit(bearing.direction, amplitude * bearing.gain)
        } else {
            None
        };
        let ears = self.ears(origin, bearing);
        let feed = Feed::new(cluster, ears).on_output(self.sources.output(origin.part));
        Route { origin, anchor, bearing, ears, feeds: Edges::both(feed) }
    }

    /// About what each ear gets of a sound at an anchor, before its fader and its levels.
    pub(crate) fn ears_before_fader(&self, origin: Origin, anchor: Anchor) -> Stereo<f32> {
        self.ears(origin, self.sources.bare_bearing(origin, anchor))
    }

    /// Only the first output is ever binaural.
    fn is_binaural(&self, origin: Origin) -> bool {
        self.hrirs.is_some() && self.sources.output(origin.part) == 0
    }

    /// About what each ear gets. In stereo, it is exactly that.
    fn ears(&self, origin: Origin, bearing: Bearing) -> Stereo<f32> {
        let width = if self.is_binaural(origin) { HEAD_WIDTH } else { 1.0 };
        pan_gains(width * bearing.direction[0]) * bearing.gain
    }

    /// In binaural, finds or opens a cluster for a sound.
    fn admit(&mut self, direction: Direction, loudness: f32) -> Option<usize> {
        let hrirs = self.hrirs.as_ref()?;
        let (cluster, is_new) = self.clusters.admit(direction, loudness);
        if is_new {
            self.convolver.start(cluster, hrirs, direction);
        }
        Some(cluster)
    }

    /// The first output's bus, the tick that the clusters add to it, and how many samples that lags behind. The lag is
    /// less than the latency of any noise engine, and so hides in that.
    pub(crate) fn first_output(&mut self) -> (Stereo<&mut [f32]>, &[Stereo<f32>], usize) {
        (self.buses.peek(0), self.convolver.output(), self.convolver.lag())
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.convolver.is_silent() && self.buses.are_clusters_silent()
    }

    pub(crate) fn clusters(&self) -> usize {
        self.clusters.open().count()
    }

    /// Returns whether a frame begins, and the sounds need to be [regrouped](Self::regroup).
    pub(crate) fn end_tick(&mut self) -> bool {
        self.convolver.process(&self.buses);
        self.buses.end_tick()
            && (self.has_changing_routes
                || self.sources.have_moved
                || !self.clusters.are_all_free())
    }

    /// Follows what has moved, and mends the clusters. `visit_routes` shows it every route, with the loudness of its
    /// sound at the listener.
    pub(crate) fn regroup(
        &mut self,
        mut visit_routes: impl FnMut(&mut dyn FnMut(&mut Route, f32)),
    ) {
        let have_moved = std::mem::take(&mut self.sources.have_moved);
        let mut census = self.clusters.census();
        visit_routes(&mut |route, loudness| {
            let is_binaural = self.is_binaural(route.origin);
            let bearing = if have_moved {
                self.sources.bearing(route.origin, route.anchor)
            } else {
                route.bearing
            };
            if bearing != route.bearing || route.feeds.end.cluster().is_some() != is_binaural {
                route.bearing = bearing;
                route.ears = self.ears(route.origin, bearing);
            }
            if is_binaural {
                census.count(route.feeds.end.cluster(), route.bearing.direction, loudness);
            }
        });
        let worst_served = self.clusters.mend(&census);
        self.convolver.settle();
        if let Some(hrirs) = &self.hrirs {
            for (cluster, direction) in self.clusters.open() {
                self.convolver.turn(cluster, hrirs, direction);
            }
        }
        if let Some((direction, loudness)) = worst_served {
            self.admit(direction, loudness);
        }
        self.has_changing_routes = false;
        visit_routes(&mut |route, _| {
            let present = route.feeds.end;
            let cluster = if self.is_binaural(route.origin) {
                self.clusters.best(present.cluster(), route.bearing.direction)
            } else {
                None
            };
            route.feeds = Edges {
                start: present,
                end: Feed::new(cluster, route.ears)
                    .on_output(self.sources.output(route.origin.part)),
            };
            self.has_changing_routes |= route.is_changing();
        });
    }
}
