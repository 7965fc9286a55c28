//! What one part or one emitter plays beside its strikes, at its place.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::base::{ChannelId, Config, PartId};
use crate::bus::{AirMemory, Anchor, Corner, Layer, Origin, Route};
use crate::engines::bubbles::{Bubble, BubbleBank};
use crate::math::{Ramp, Stereo};
use crate::space::Space;

/// A route that has had nothing to carry for so many ticks is closed.
const IDLE_TICKS: u8 = 8;

/// A part's strikes have their noise at so many places at once.
pub(crate) const STRIKE_PLACES: usize = 6;

/// Where a part's noise and tones lie.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    pub origin: Origin,
    pub anchor: Anchor,
    pub width: f32,
}

impl Extent {
    /// Where a part lies before it has played.
    pub(super) fn ahead(part: PartId) -> Self {
        Self {
            origin: Origin { part, note: None, layer: Layer::Mixed, is_bent_by_note: true },
            anchor: Anchor::Knobs { pan: 0.0, channel: ChannelId::NONE },
            width: 0.0,
        }
    }

    /// The factor by which its distance lowers the power of a layer, if layers have places.
    pub(crate) fn distance_gain(self, space: &Space) -> f32 {
        match space.settings().places_all {
            true => space.ears_before_fader(self.origin, self.anchor).power(),
            false => 1.0,
        }
    }
}

/// A route for as long as it is used.
#[derive(Clone, Copy, Default)]
pub(super) struct Outlet {
    route: Option<Route>,
    /// This is the greatest amplitude that it has lately carried, and it has been idle for so many ticks.
    amplitude: f32,
    idle_ticks: u8,
}

impl Outlet {
    /// One that is open moves to a new place over the next frame.
    pub(super) fn open(
        &mut self,
        Extent { origin, anchor, .. }: Extent,
        corner: Corner,
        amplitude: f32,
        space: &mut Space,
    ) -> Route {
        self.idle_ticks = 0;
        self.amplitude = self.amplitude.max(amplitude);
        let route =
            self.route.get_or_insert_with(|| space.route(origin, anchor, corner, amplitude));
        if (route.origin, route.anchor, route.corner) != (origin, anchor, corner) {
            *route = Route { origin, anchor, corner, ..*route };
            space.expect_changes();
        }
        *route
    }

    pub(super) fn end_tick(&mut self) {
        self.idle_ticks = self.idle_ticks.saturating_add(1);
        self.amplitude = (0.98 * self.amplitude).max(1e-9);
        if self.idle_ticks > IDLE_TICKS {
            *self = Self::default();
        }
    }

    pub(super) fn route(&mut self) -> Option<(&mut Route, f32)> {
        let route = self.route.as_mut()?;
        let loudness = self.amplitude * route.power_gain().sqrt();
        Some((route, loudness))
    }
}

pub(super) struct PartLayers {
    pub extent: Extent,
    pub middle: Outlet,
    /// The front corners come first.
    pub corners: [Stereo<Outlet>; 2],
    pub strikes: [Outlet; STRIKE_PLACES],
    pub bubbles: BubbleBank,
    pub bubble_level: Ramp,
    /// Whistles and bubbles are added to this at the end of a tick, and played during the next.
    pub tones: Vec<Stereo<f32>>,
    pub has_tones: bool,
    /// The air's memory of what both channels have in common, and of what they do not.
    air: [AirMemory; 2],
}

impl PartLayers {
    pub(super) fn new(part: PartId, most_bubbles: usize, config: &Config) -> Self {
        Self {
            extent: Extent::ahead(part),
            middle: Outlet::default(),
            corners: Default::default(),
            strikes: Default::default(),
            bubbles: BubbleBank::new(most_bubbles, config),
            bubble_level: Ramp::new(config.ramp_samples()),
            tones: vec![Stereo::SILENT; config.tick_samples()],
            has_tones: false,
            air: [AirMemory::EMPTY; 2],
        }
    }

    pub(super) fn reset(&mut self) {
        self.extent = Extent::ahead(self.extent.origin.part);
        self.outlets().for_each(|outlet| *outlet = Outlet::default());
        self.bubbles.reset();
        self.end_tones();
        self.air = [AirMemory::EMPTY; 2];
    }

    pub(super) fn outlets(&mut self) -> impl Iterator<Item = &mut Outlet> {
        self.corners
            .iter_mut()
            .flat_map(Stereo::each_mut)
            .chain(&mut self.strikes)
            .chain([&mut self.middle])
    }

    /// Its tick of narrow tones, to add to.
    pub(super) fn tones(&mut self) -> &mut [Stereo<f32>] {
        self.has_tones = true;
        &mut self.tones
    }

    pub(super) fn start_bubble(&mut self, bubble: &Bubble) {
        if self.bubbles.len() == 0 {
            self.bubble_level.settle();
        }
        self.bubbles.start(bubble);
    }

    /// Makes the next tick of its bubbles.
    pub(super) fn add_bubbles(&mut self) {
        if self.bubbles.len() > 0 {
            self.has_tones = true;
            self.bubbles.add_tick(&mut self.bubble_level, &mut self.tones);
        }
    }

    pub(super) fn end_tones(&mut self) {
        if std::mem::take(&mut self.has_tones) {
            self.tones.fill(Stereo::SILENT);
        }
    }

    /// The routes of the left and the right corner, in front or behind.
    pub(super) fn open_corners(
        &mut self,
        is_behind: bool,
        amplitude: f32,
        space: &mut Space,
    ) -> Stereo<Route> {
        let sides = Stereo { left: -self.extent.width, right: self.extent.width };
        self.corners[usize::from(is_behind)].each_mut().zip(sides).map(|(outlet, side)| {
            outlet.open(self.extent, Corner { side, is_behind }, amplitude, space)
        })
    }

    /// Plays these samples of its tracks, with its tones from an offset in the tick. What both channels have in common comes from the middle, so
    /// that a tone is as sharply placed as a strike, however wide the noise is.
    pub(super) fn play(&mut self, samples: Stereo<&mut [f32]>, offset: usize, space: &mut Space) {
        const USUAL_AMPLITUDE: f32 = 0.05;
        let Stereo { left: middle, right: side } = samples;
        for ((left, right), tone) in
            middle.iter_mut().zip(side.iter_mut()).zip(&self.tones[offset..])
        {
            *left += tone.left;
            *right += tone.right;
            [*left, *right] = [(*left + *right) * FRAC_1_SQRT_2, (*left - *right) / 2.0];
        }
        let route = self.middle.open(self.extent, Corner::default(), USUAL_AMPLITUDE, space);
        let corners = (self.extent.width > 0.0)
            .then(|| self.open_corners(false, USUAL_AMPLITUDE / 4.0, space));
        let buses = &mut space.buses;
        buses.absorb(&route, &mut self.air[0], middle);
        buses.mix(route.feeds, middle);
        if let Some(corners) = corners {
            buses.absorb(&route, &mut self.air[1], side);
            buses.mix(corners.left.feeds, side);
            buses.mix(corners.right.feeds.map(|feed| feed.times(-1.0)), side);
        }
    }
}
