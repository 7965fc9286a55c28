//! The noise of a part's strikes, kept apart by where they land. Without `place_all` or an emitter, it is all in one
//! stereo sum.

use std::f32::consts::FRAC_1_SQRT_2;

use super::request::StrikeRequest;
use super::strike_noise::{StrikeNoise, StrikeNoiseGains};
use super::{Rack, Setup, Voices};
use crate::base::{ChannelId, Config, Owner, TickMean};
use crate::bus::{Anchor, Bearing, Layer};
use crate::engines::shared::Steering;
use crate::knobs::KnobBands;
use crate::math::{Stereo, separation};
use crate::prepare::PreparedObject;
use crate::rack::{Extent, STRIKE_PLACES};

/// So many modes can be blurred in the stereo sum, and at each place. Further ones are left out.
const BLURRED_MODES: usize = 8192;
const PLACED_BLURRED_MODES: usize = 2048;

/// A place is taken again for other strikes only after it has been silent for so many ticks, when its route has closed.
const RESTING_TICKS: u8 = 10;

struct Place {
    noise: StrikeNoise,
    extent: Option<Extent>,
    silent_ticks: u8,
}

pub(super) struct StrikePlaces {
    pub unplaced: StrikeNoise,
    places: Vec<Place>,
    /// This acts on the clicks, the wash and the blur. The residuals follow the noise's own level.
    pub gain: TickMean,
}

impl StrikePlaces {
    pub(super) fn new(config: &Config) -> Self {
        let place = |_| Place {
            noise: StrikeNoise::new(config, PLACED_BLURRED_MODES),
            extent: None,
            silent_ticks: 0,
        };
        Self {
            unplaced: StrikeNoise::new(config, BLURRED_MODES),
            places: (0..STRIKE_PLACES).map(place).collect(),
            gain: TickMean::default(),
        }
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.unplaced.reset(seed);
        for (index, place) in (1..).zip(&mut self.places) {
            place.noise.reset(crate::math::derive(seed, 20 + index));
            place.extent = None;
        }
    }

    fn in_use(&mut self) -> impl Iterator<Item = &mut StrikeNoise> {
        let placed = self.places.iter_mut().filter(|place| place.extent.is_some());
        std::iter::once(&mut self.unplaced).chain(placed.map(|place| &mut place.noise))
    }

    pub(super) fn silence(&mut self, is_meant: impl Fn(ChannelId) -> bool + Copy) {
        self.in_use().for_each(|noise| noise.silence(is_meant));
    }

    pub(super) fn steer(&mut self, steering: impl Fn(Owner) -> Option<Steering> + Copy) {
        self.in_use().for_each(|noise| noise.steer(steering));
    }

    pub(super) fn is_silent(&self) -> bool {
        self.unplaced.is_silent() && self.places.iter().all(|place| place.extent.is_none())
    }

    /// Where a strike's noise goes, and its gains there. When all places are taken, it joins the one that is nearest.
    pub(super) fn at(
        &mut self,
        request: &StrikeRequest,
        object: &PreparedObject,
        setup: &Setup,
        rack: &Rack,
    ) -> (&mut StrikeNoise, Stereo<f32>) {
        let extent = Extent {
            origin: request.origin(Layer::Mixed, setup),
            anchor: request.anchor,
            width: 0.0,
        };
        let has_noise = request.click_gain + request.blur > 0.0
            || object.residual.is_some()
            || request.mallet.on_wash(object, 1.0).is_some();
        let is_placed = rack.space().places_all || matches!(request.anchor, Anchor::Emitter(_));
        if !(is_placed && has_noise) {
            return (&mut self.unplaced, rack.ears_before_fader(extent.origin, extent.anchor));
        }
        let bearing = |extent: Extent| rack.bearing(extent.origin, extent.anchor);
        let own = bearing(extent);
        // Those that join it must not fade out with one emitter.
        let extent = Extent { anchor: rack.sources().without_emitter(extent.anchor), ..extent };
        let apart = |other: Bearing| {
            separation(own.direction, other.direction)
                + 0.02 * (own.distance_m / other.distance_m).ln().powi(2)
        };
        let rank = |place: &Place| match place.extent {
            Some(other) if other == extent => -2.0,
            Some(other) => apart(bearing(other)),
            None => -1.0,
        };
        let index = (0..STRIKE_PLACES)
            .min_by(|a, b| rank(&self.places[*a]).total_cmp(&rank(&self.places[*b])))
            .unwrap_or(0);
        let place = &mut self.places[index];
        let shared = bearing(*place.extent.get_or_insert(extent));
        place.silent_ticks = 0;
        (
            &mut place.noise,
            Stereo::both(FRAC_1_SQRT_2 * super::setup::gain_ratio(own.gain, shared.gain)),
        )
    }

    /// Sends the placed noise of the tick that has ended. Returns about what all takes in a tick, in bins.
    pub(super) fn send_placed(
        &mut self,
        gains: StrikeNoiseGains,
        voices: &Voices,
        setup: &Setup,
        rack: &mut Rack,
    ) -> usize {
        for (index, place) in self.places.iter_mut().enumerate() {
            let Some(extent) = place.extent else { continue };
            if place.noise.is_silent() {
                place.silent_ticks += 1;
                place.extent.take_if(|_| place.silent_ticks > RESTING_TICKS);
                continue;
            }
            rack.take_strike_noise(index, extent, |rack| {
                let mut densities = Stereo::<KnobBands>::default();
                place.noise.take(gains, voices, setup, rack, &mut densities);
                super::noise::add_densities(&densities, setup, rack);
            });
        }
        self.in_use().map(|noise| noise.work()).sum()
    }
}
