//! Under `place_all`, the layers that are not strikes get routes too. A part makes them in stereo as ever, and they
//! are then led to its place, in place of its output.

mod directions;
mod emitters;
mod layers;

pub(crate) use layers::{Extent, STRIKE_PLACES};

use super::Rack;
use super::levels::noise_power;
use super::output::Output;
use crate::base::{Config, EmitterSlot, Error, Owner, PartId};
use crate::bus::{Anchor, Corner, Origin, Route, bus_of_output};
use crate::engines::bubbles::{Bubble, BubbleBank};
use crate::engines::noise::{
    BandLevels, BandSums, StereoBandPowers, add_in_stereo, band_spacing_hz, total_power,
};
use crate::math::simd::run;
use crate::math::{Edges, Fade, Stereo, absorb_powers};
use crate::space::Space;
use directions::Directions;
use emitters::EmitterLayers;
use layers::PartLayers;

/// The layers go to their places, or come back, by this part in each tick.
const SHARE_STEP: f32 = 1.0 / 16.0;

pub(super) struct Placed {
    /// So much of the layers is placed, from 0 to 1, at both ends of the present tick.
    pub share: Edges<f32>,
    parts: Vec<PartLayers>,
    /// A bit for each part that has had anything placed since the last reset.
    used: u16,
    pub emitters: EmitterLayers,
    pub directions: Directions,
    /// This holds the next samples of one part's tones and tracks.
    samples: Stereo<Vec<f32>>,
    config: Config,
}

impl Placed {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self {
            share: Edges::both(0.0),
            parts: (0..PartId::COUNT)
                .map(|index| {
                    PartLayers::new(PartId::new(index), BubbleBank::USUAL_CAPACITY, config)
                })
                .collect(),
            used: 0,
            emitters: EmitterLayers::new(config),
            directions: Directions::new(config)?,
            samples: Stereo::both(vec![0.0; config.tick_samples()]),
            config: *config,
        })
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.parts.iter_mut().for_each(PartLayers::reset);
        self.used = 0;
        self.emitters.reset();
        self.directions.reset(seed);
    }

    fn part(&mut self, part: PartId) -> &mut PartLayers {
        self.used |= 1 << part.index();
        &mut self.parts[part.index()]
    }

    fn in_use(&self) -> usize {
        (u16::BITS - self.used.leading_zeros()) as usize
    }

    /// Those of the parts and the emitters that are in use.
    fn layers(&self) -> impl Iterator<Item = &PartLayers> {
        self.parts[..self.in_use()].iter().chain(self.emitters.in_use())
    }

    fn layers_mut(&mut self) -> impl Iterator<Item = &mut PartLayers> {
        let count = self.in_use();
        self.parts[..count].iter_mut().chain(self.emitters.in_use_mut())
    }

    pub(super) fn is_on(&self) -> bool {
        self.share.start + self.share.end > 0.0
    }

    pub(super) fn is_silent(&self) -> bool {
        self.directions.len() == 0 && !self.layers().any(|part| part.has_tones)
    }

    pub(super) fn bubbles(&self) -> usize {
        self.layers().map(|part| part.bubbles.len()).sum()
    }

    pub(super) fn start_bubble(&mut self, bubble: &Bubble, emitter: Option<EmitterSlot>) {
        let layers = match emitter {
            Some(slot) => self.emitters.of(slot),
            None => Some(self.part(bubble.owner.part)),
        };
        layers.into_iter().for_each(|layers| layers.start_bubble(bubble));
    }

    pub(super) fn set_bubble_level(&mut self, gain: f32) {
        let all = self.parts.iter_mut().chain(self.emitters.all_mut());
        all.for_each(|layers| layers.bubble_level.move_to(gain));
    }

    pub(super) fn silence(&mut self, is_meant: impl Fn(Owner) -> bool + Copy) {
        self.layers_mut().for_each(|part| part.bubbles.silence(is_meant));
    }

    /// The next tick of a part's narrow tones, to add to.
    pub(super) fn tones(&mut self, part: PartId) -> &mut [Stereo<f32>] {
        self.part(part).tones()
    }

    /// Where a part's noise, tones and tracks lie.
    pub(super) fn extent(&self, part: PartId) -> Extent {
        let extent = self.parts[part.index()].extent;
        Extent { origin: Origin { part, ..extent.origin }, ..extent }
    }

    pub(super) fn routes(&mut self) -> impl Iterator<Item = (&mut Route, f32)> {
        self.layers_mut().flat_map(PartLayers::outlets).filter_map(|outlet| outlet.route())
    }

    /// Comes straight after a tick's last samples.
    pub(super) fn end_tick(&mut self, is_wanted: bool) {
        let step = if is_wanted { SHARE_STEP } else { -SHARE_STEP };
        self.share = Edges { start: self.share.end, end: (self.share.end + step).clamp(0.0, 1.0) };
        for part in self.layers_mut() {
            part.end_tones();
            part.outlets().for_each(|outlet| outlet.end_tick());
        }
    }

    /// Makes the next tick of the noise and the bubbles. Tones that are not yet wholly placed go to their outputs too.
    pub(super) fn begin_tick(&mut self, outputs: &mut [Output], space: &Space) {
        self.layers_mut().for_each(PartLayers::add_bubbles);
        let count = self.in_use();
        for (index, part) in self.parts[..count].iter_mut().enumerate() {
            if part.has_tones && self.share != Edges::both(1.0) {
                let unplaced = outputs[space.sources.output(PartId::new(index))].noise.tones();
                for (t, (out, tone)) in unplaced.iter_mut().zip(&mut part.tones).enumerate() {
                    let share = share_at(self.share, t, &self.config);
                    *out += *tone * (1.0 - share);
                    *tone = *tone * share;
                }
            }
        }
        self.directions.render();
    }

    /// Places a part's noise of the tick that has ended. With an index, it is that of strikes at one place.
    pub(super) fn add_noise(
        &mut self,
        part: PartId,
        strikes: Option<(usize, Extent)>,
        powers: &StereoBandPowers,
        space: &mut Space,
        outputs: &mut [Output],
    ) {
        let share = if strikes.is_some() { 1.0 } else { self.share.end };
        let amplitude = (2.0 * noise_power(powers)).sqrt();
        let layers = self.part(part);
        let (outlet, extent) =
            strikes.map_or((None, layers.extent), |(index, extent)| (Some(index), extent));
        if extent.width == 0.0 {
            let outlet = outlet
                .map_or(&mut layers.middle, |index| &mut layers.strikes[index % STRIKE_PLACES]);
            let route = outlet.open(extent, Corner::default(), amplitude, space);
            let mut both = std::array::from_fn(|band| powers.left[band] + powers.right[band]);
            return self.send(&mut both, &[route], share, space, outputs);
        }
        let front = layers.open_corners(false, amplitude / 2.0, space);
        let behind = space
            .is_clustered(extent.origin)
            .then(|| layers.open_corners(true, amplitude / 2.0, space));
        for ((mut powers, front), behind) in
            powers.zip(front).zip(behind.map_or(Stereo::both(None), |routes| routes.map(Some)))
        {
            match behind {
                Some(behind) => {
                    self.send(&mut powers, &[front, behind], share / 2.0, space, outputs)
                }
                None => self.send(&mut powers, &[front], share, space, outputs),
            }
        }
    }

    /// Sends a share of some powers along each of these routes, which have the same travel.
    fn send(
        &mut self,
        powers: &mut BandLevels,
        routes: &[Route],
        share: f32,
        space: &Space,
        outputs: &mut [Output],
    ) {
        let progress = space.buses.tick_progress();
        let travel = routes[0].travel_at(progress);
        if travel.doppler != 1.0 && matches!(routes[0].anchor, Anchor::Source(_)) {
            BandSums::new(powers).transpose(travel.doppler, powers);
        }
        if travel.air_m > 0.0 {
            run!(
                self.config.simd,
                absorb_powers(powers, band_spacing_hz(&self.config) as f32, travel.air_m)
            );
        }
        let total = total_power(powers);
        for route in routes {
            let arrived = if route.is_changing() { Fade::In.gain(progress) } else { 1.0 };
            for (feed, own) in route
                .feeds
                .zip(Edges { start: 1.0 - arrived, end: arrived })
                .into_iter()
                .filter(|(_, own)| *own > 0.0)
            {
                match outputs.get_mut(feed.output()).filter(|_| feed.output() > 0) {
                    Some(further) => add_in_stereo(
                        powers,
                        feed.gains * (share * own).sqrt(),
                        further.noise.powers(),
                    ),
                    None => self.directions.add(powers, total, feed, share * own),
                }
            }
        }
    }
}

fn share_at(share: Edges<f32>, offset: usize, config: &Config) -> f32 {
    share.start + (share.end - share.start) * offset as f32 / config.tick_samples() as f32
}

impl<T> Rack<T> {
    /// Says where a part's noise, tones and tracks lie, if they are placed.
    pub(crate) fn set_extent(&mut self, extent: Extent) {
        self.placed.parts[extent.origin.part.index()].extent = extent;
    }

    /// Adds the next samples of the tracks, and of all that is placed, to the buses.
    pub(super) fn play_layers(&mut self) {
        let Self { placed, space, tracks, tick, config, part_meter, .. } = self;
        let length = space.buses.len();
        for (index, tracks) in
            tracks[..self.parts_with_tracks.max(placed.in_use())].iter_mut().enumerate()
        {
            let part = PartId::new(index);
            let has_tracks = !tracks.is_silent();
            if !has_tracks {
                tracks.rest(length);
                if !placed.parts[index].has_tones {
                    continue;
                }
            }
            let extent = placed.extent(part);
            let mut samples = placed.samples.each_mut().map(|channel| &mut channel[..length]);
            samples.each_mut().into_iter().for_each(|channel| channel.fill(0.0));
            if has_tracks {
                tracks.process(samples.left, samples.right, |slot, samples| {
                    let tones = placed.emitters.tones(slot).into_iter().flatten().skip(tick.offset);
                    tones.zip(samples).for_each(|(tone, sample)| *tone += Stereo::both(*sample));
                });
            }
            if has_tracks && part_meter.is_on() {
                let samples = Stereo { left: &*samples.left, right: &*samples.right };
                part_meter.add_tracks(part, samples, extent.distance_gain(space));
            }
            if has_tracks && placed.share != Edges::both(1.0) {
                let has_room = space.settings().room.gain > 0.0;
                space.buses.add_unplaced(
                    bus_of_output(space.sources.output(part)),
                    &mut samples,
                    has_room,
                    |t| share_at(placed.share, tick.offset + t, config),
                );
            }
            if placed.share != Edges::both(0.0) || placed.parts[index].has_tones {
                placed.used |= 1 << index;
                placed.parts[index].play(samples, tick.offset, space);
            }
        }
        placed.directions.process(&mut space.buses, tick.offset);
        self.play_emitters();
    }
}
