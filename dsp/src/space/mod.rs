//! Where sounds lie, and how they get from there to the two ears.
//!
//! Each strike and sample has a [`Route`] into the [`Buses`]. In stereo, that is a pair of gains on the
//! output's own bus. In binaural, it is the channel of one of a few [`clusters`], each of which passes
//! through the [`binaural`] filter of its direction: the pipeline of Tsingos, Gallo and Drettakis, "Perceptual
//! Audio Rendering of Complex Virtual Environments" (2004). They cluster anew in every frame. We keep the
//! clusters and mend them, and hold some spare, so that an attack has its own direction from its first sample.
//! [`ambisonics`] encodes the same clusters.
//!
//! A route also has a send to the [`room`], and says what the air and its source's [`motion`] do to it.

mod ambisonics;
mod binaural;
mod clusters;
mod listener;
mod motion;
mod room;
mod sources;

pub(crate) use binaural::{BinauralConvolver, HrirTable};
pub(crate) use room::{Response, RoomSettings};
pub(crate) use sources::{Place, Placement, Sources};

use std::f32::consts::FRAC_PI_4;

use crate::base::Config;
use crate::bus::{AHEAD, Anchor, Bearing, Buses, Corner, Feed, NEAREST_M, Origin, Route, Travel};
use crate::math::{Direction, Edges, Late, Stereo, pan_gains};
use ambisonics::SoundField;
use clusters::Clusters;
use room::Room;

/// In binaural, what is only panned lies this far to the side at most: 11 dB, about what a head shades.
const HEAD_WIDTH: f32 = 0.65;

/// The room's share of a sound grows with this power of what distance takes off it. At 1 it would be as loud from anywhere.
const SEND_EXPONENT: f32 = 0.75;

/// The air comes or goes by this part in each frame.
const AIR_STEP: f32 = 1.0 / 32.0;

/// How sound gets from its place to the listener.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct SpaceSettings {
    pub places_all: bool,
    pub has_air: bool,
    pub has_doppler: bool,
    pub room: RoomSettings,
}

/// The mean position of some sounds, by their loudness.
#[derive(Clone, Copy, Default)]
struct Centre {
    sum: [f32; 3],
    loudness: f32,
}

impl Centre {
    fn add(&mut self, bearing: Bearing, loudness: f32) {
        self.sum
            .iter_mut()
            .zip(bearing.direction)
            .for_each(|(sum, part)| *sum += loudness * part * bearing.distance_m);
        self.loudness += loudness;
    }

    fn position(self) -> [f32; 3] {
        Some(self.sum.map(|sum| sum / self.loudness))
            .filter(|mean| mean.iter().all(|part| part.is_finite()))
            .unwrap_or(AHEAD)
    }
}

pub(crate) struct Space {
    pub sources: Sources,
    pub buses: Buses,
    pub room: Room,
    /// There is a field only in Ambisonics, and otherwise a table only in binaural.
    pub field: Option<SoundField>,
    hrirs: Option<HrirTable>,
    clusters: Clusters,
    convolver: BinauralConvolver,
    settings: SpaceSettings,
    /// This runs from 0 without air to 1 with it.
    air: f32,
    /// The room's echoes are those of this one position.
    centre: Centre,
    has_changing_routes: bool,
}

impl Space {
    pub(crate) fn new(
        config: &Config,
        hrirs: Option<HrirTable>,
        convolver: BinauralConvolver,
        response: Option<Response>,
    ) -> Self {
        Self {
            sources: Sources::new(config),
            buses: Buses::new(config),
            room: Room::new(config, response),
            field: (config.ambisonic_order > 0).then(|| SoundField::new(config)),
            hrirs,
            clusters: Clusters::default(),
            convolver,
            settings: SpaceSettings::default(),
            air: 0.0,
            centre: Centre::default(),
            has_changing_routes: false,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.sources.reset();
        self.buses.reset();
        self.room.reset();
        self.field.iter_mut().for_each(SoundField::reset);
        self.convolver.reset();
        self.clusters = Clusters::default();
        self.centre = Centre::default();
        self.has_changing_routes = false;
    }

    pub(crate) fn settings(&self) -> &SpaceSettings {
        &self.settings
    }

    /// While `is_silent`, the air comes or goes at once.
    pub(crate) fn set(&mut self, mut settings: SpaceSettings, is_silent: bool) {
        settings.places_all |= self.field.is_some();
        let was_on = self.room.is_on();
        self.room.set(settings.room);
        self.sources.have_moved |=
            was_on != self.room.is_on() || self.settings.has_doppler != settings.has_doppler;
        self.sources.glide = settings.has_doppler;
        self.settings = settings;
        if is_silent {
            self.air = settings.has_air.into();
        }
    }

    pub(crate) fn hrirs(&self) -> Option<&HrirTable> {
        self.hrirs.as_ref()
    }

    /// Swaps the head for another, or for none. What rings goes over to it with the next frame.
    pub(crate) fn load(
        &mut self,
        hrirs: &mut Option<HrirTable>,
        convolver: &mut BinauralConvolver,
    ) {
        std::mem::swap(&mut self.hrirs, hrirs);
        self.convolver.load(convolver);
        self.sources.have_moved = true;
    }

    /// Finds the route of a new sound with this amplitude.
    pub(crate) fn route(
        &mut self,
        origin: Origin,
        anchor: Anchor,
        corner: Corner,
        amplitude: f32,
    ) -> Route {
        let bearing = self.bearing(origin, anchor, corner);
        let loudness = amplitude * bearing.gain;
        let cluster =
            if self.is_clustered(origin) { self.admit(bearing.direction, loudness) } else { None };
        let ears = self.ears(origin, bearing);
        let travel = self.travel(origin, anchor, bearing);
        self.has_changing_routes |= travel.doppler != 1.0;
        self.centre.add(bearing, loudness);
        Route {
            origin,
            anchor,
            corner,
            bearing,
            ears,
            feeds: Edges::both(self.feed(origin, cluster, ears, bearing)),
            travel: Edges::both(travel),
        }
    }

    /// Lets the routes be looked at anew when the next frame begins.
    pub(crate) fn expect_changes(&mut self) {
        self.sources.have_moved = true;
    }

    /// About what each ear gets of a sound at an anchor, before its fader and its levels.
    pub(crate) fn ears_before_fader(&self, origin: Origin, anchor: Anchor) -> Stereo<f32> {
        self.ears(origin, self.sources.bare_bearing(origin, anchor))
    }

    /// Only the first output is ever binaural.
    pub(crate) fn is_clustered(&self, origin: Origin) -> bool {
        self.field.is_some() || (self.hrirs.is_some() && self.sources.output(origin.part) == 0)
    }

    /// A wide sound that lies ahead reaches all round the listener. The further it lies to one side, the narrower it is.
    fn bearing(
        &self,
        origin: Origin,
        anchor: Anchor,
        Corner { side, is_behind }: Corner,
    ) -> Bearing {
        let bearing = self.sources.bearing(origin, anchor);
        let [x, y, z] = bearing.direction;
        if side == 0.0 {
            return bearing;
        }
        if !self.is_clustered(origin) {
            let x = (x + side * (1.0 - x.abs())).clamp(-1.0, 1.0);
            return Bearing { direction: [x, (1.0 - x * x).sqrt().copysign(y), 0.0], ..bearing };
        }
        // At their widest, the four corners are those of a tetrahedron.
        let side = side * (1.0 - 0.75 * x.abs());
        let azimuth = x.atan2(y) + side * FRAC_PI_4 * if is_behind { 3.0 } else { 1.0 };
        let (up, level) =
            (z.clamp(-1.0, 1.0).asin() + side * if is_behind { -0.615 } else { 0.615 }).sin_cos();
        Bearing { direction: [level * azimuth.sin(), level * azimuth.cos(), up], ..bearing }
    }

    /// About what each ear gets. In stereo, it is exactly that.
    fn ears(&self, origin: Origin, bearing: Bearing) -> Stereo<f32> {
        let width = if self.is_clustered(origin) { HEAD_WIDTH } else { 1.0 };
        pan_gains(width * bearing.direction[0]) * bearing.gain
    }

    fn feed(
        &self,
        origin: Origin,
        cluster: Option<usize>,
        ears: Stereo<f32>,
        bearing: Bearing,
    ) -> Feed {
        let send = if self.room.is_on() {
            (bearing.distance_m / NEAREST_M).powf(SEND_EXPONENT * self.sources.rolloff(origin))
        } else {
            0.0
        };
        Feed::new(cluster, ears).on_output(self.sources.output(origin.part)).sending(send)
    }

    fn travel(&self, origin: Origin, anchor: Anchor, bearing: Bearing) -> Travel {
        Travel {
            doppler: if self.settings.has_doppler && !origin.is_bent_by_note {
                self.sources.doppler(origin, anchor)
            } else {
                1.0
            },
            air_m: self.air.powi(3) * (bearing.distance_m - NEAREST_M),
        }
    }

    /// Finds or opens a cluster for a sound, if there are any.
    fn admit(&mut self, direction: Direction, loudness: f32) -> Option<usize> {
        if self.field.is_none() && self.hrirs.is_none() {
            return None;
        }
        let (cluster, is_new) = self.clusters.admit(direction, loudness);
        match (&mut self.field, &self.hrirs) {
            (Some(field), _) if is_new => field.start(cluster, direction),
            (None, Some(hrirs)) if is_new => self.convolver.start(cluster, hrirs, direction),
            _ => {}
        }
        Some(cluster)
    }

    /// The first output's bus, the tick that the clusters add to it, and how many samples that lags behind. The lag is
    /// less than the latency of any noise engine, and so hides in that.
    pub(crate) fn first_output(&mut self) -> (Stereo<&mut [f32]>, Option<Late<'_>>) {
        let binaural =
            (!self.convolver.is_silent()).then(|| (self.convolver.output(), self.convolver.lag()));
        (self.buses.peek(0), binaural)
    }

    /// Whether nothing is on its way to the first output's delay.
    pub(crate) fn is_silent(&self) -> bool {
        self.convolver.is_silent() && self.buses.are_clusters_silent()
    }

    /// Whether nothing rings in the room or waits in the sound field.
    pub(crate) fn has_died_away(&self) -> bool {
        self.room.is_silent()
            && self.buses.for_room().is_none()
            && self.field.as_ref().is_none_or(SoundField::is_silent)
    }

    pub(crate) fn clusters(&self) -> usize {
        self.clusters.open().count()
    }

    /// Returns whether a frame begins, and the sounds need to be [regrouped](Self::regroup).
    pub(crate) fn end_tick(&mut self, latency_samples: usize) -> bool {
        match &mut self.field {
            Some(field) => field.encode(&self.buses, latency_samples),
            None => self.convolver.process(&self.buses),
        }
        self.buses
            .for_room()
            .into_iter()
            .for_each(|samples| self.room.send(samples, latency_samples));
        if !self.buses.end_tick() {
            return false;
        }
        let air =
            (self.air + if self.settings.has_air { AIR_STEP } else { -AIR_STEP }).clamp(0.0, 1.0);
        self.sources.have_moved |=
            std::mem::replace(&mut self.air, air) != air || self.sources.glide;
        // New sounds soon count for more than those that began long ago.
        if self.centre.loudness > 1e-6 {
            self.centre = Centre {
                sum: self.centre.sum.map(|sum| 0.9 * sum),
                loudness: 0.9 * self.centre.loudness,
            };
        }
        self.has_changing_routes || self.sources.have_moved || !self.clusters.are_all_free()
    }

    /// Makes the room's next tick. Returns its left and its right, unless it is silent or has gone into the sound field.
    pub(crate) fn render_room(&mut self) -> Option<Stereo<&[f32]>> {
        match (self.room.process(self.centre.position())?, &mut self.field) {
            (channels, Some(field)) => {
                field.add(channels);
                None
            }
            (channels, None) => Some(Stereo { left: channels.first()?, right: channels.last()? }),
        }
    }

    /// Follows what has moved, and mends the clusters. `visit_routes` shows it every route, with the loudness of its
    /// sound at the listener.
    pub(crate) fn regroup(
        &mut self,
        mut visit_routes: impl FnMut(&mut dyn FnMut(&mut Route, f32)),
    ) {
        let have_moved = std::mem::take(&mut self.sources.have_moved);
        let mut census = self.clusters.census();
        let mut centre = Centre::default();
        visit_routes(&mut |route, loudness| {
            let is_clustered = self.is_clustered(route.origin);
            let bearing = if have_moved {
                self.bearing(route.origin, route.anchor, route.corner)
            } else {
                route.bearing
            };
            if bearing != route.bearing || route.feeds.end.cluster().is_some() != is_clustered {
                route.bearing = bearing;
                route.ears = self.ears(route.origin, bearing);
            }
            if is_clustered {
                census.count(route.feeds.end.cluster(), route.bearing.direction, loudness);
            }
            centre.add(bearing, loudness);
        });
        if have_moved && centre.loudness > 0.0 {
            self.centre = centre;
        }
        let worst_served = self.clusters.mend(&census);
        self.convolver.settle();
        for (cluster, direction) in self.clusters.open() {
            match (&mut self.field, &self.hrirs) {
                (Some(field), _) => field.turn(cluster, direction),
                (None, Some(hrirs)) => self.convolver.turn(cluster, hrirs, direction),
                (None, None) => {}
            }
        }
        if let Some((direction, loudness)) = worst_served {
            self.admit(direction, loudness);
        }
        self.has_changing_routes = false;
        visit_routes(&mut |route, _| {
            let present = route.feeds.end;
            let cluster = if self.is_clustered(route.origin) {
                self.clusters.best(present.cluster(), route.bearing.direction)
            } else {
                None
            };
            route.feeds = Edges {
                start: present,
                end: self.feed(route.origin, cluster, route.ears, route.bearing),
            };
            route.travel = Edges {
                start: route.travel.end,
                end: self.travel(route.origin, route.anchor, route.bearing),
            };
            self.has_changing_routes |= route.is_changing()
                || route.travel.start != route.travel.end
                || route.travel.end.doppler != 1.0;
        });
    }
}
