//! The noise, tones and tracks of emitters. They always have a place, whatever `place_all` says.

use super::layers::PartLayers;
use super::{Extent, Placed};
use crate::base::{Config, EmitterSlot, PartId};
use crate::bus::{Anchor, Corner};
use crate::engines::noise::{BandLevels, total_power};
use crate::math::Stereo;
use crate::rack::Rack;

/// So many bubbles ring at once at one emitter.
const MOST_BUBBLES: usize = 512;

pub(in crate::rack) struct EmitterLayers {
    /// Each slot has its own. Only so many have been used since the last reset.
    all: Vec<PartLayers>,
    count: usize,
}

impl EmitterLayers {
    pub(super) fn new(config: &Config) -> Self {
        let layers = |_| PartLayers::new(PartId::FIRST, MOST_BUBBLES, config);
        Self { all: (0..config.emitter_slots()).map(layers).collect(), count: 0 }
    }

    pub(super) fn reset(&mut self) {
        self.in_use_mut().iter_mut().for_each(PartLayers::reset);
        self.count = 0;
    }

    pub(super) fn in_use(&self) -> &[PartLayers] {
        &self.all[..self.count]
    }

    pub(super) fn in_use_mut(&mut self) -> &mut [PartLayers] {
        &mut self.all[..self.count]
    }

    pub(super) fn all_mut(&mut self) -> &mut [PartLayers] {
        &mut self.all
    }

    /// There are none once its slot has been taken again.
    pub(super) fn of(&mut self, slot: EmitterSlot) -> Option<&mut PartLayers> {
        self.all.get_mut(slot.index()).filter(|own| own.extent.anchor == Anchor::Emitter(slot))
    }

    /// The present tick of an emitter's narrow tones, to add to.
    pub(in crate::rack) fn tones(&mut self, slot: EmitterSlot) -> Option<&mut [Stereo<f32>]> {
        self.of(slot).map(PartLayers::tones)
    }
}

impl<T> Rack<T> {
    /// Comes before a part plays for an emitter. The first that does gives it its output and its rolloff.
    pub(crate) fn open_emitter(&mut self, slot: EmitterSlot, part: PartId) {
        let emitters = &mut self.placed.emitters;
        if emitters.of(slot).is_none()
            && let Some(layers) = emitters.all.get_mut(slot.index())
        {
            layers.reset();
            layers.extent = Extent { anchor: Anchor::Emitter(slot), ..Extent::ahead(part) };
            emitters.count = emitters.count.max(slot.index() + 1);
        }
    }

    /// Whether a slot has not yet been taken again.
    pub(crate) fn has_emitter(&self, slot: EmitterSlot) -> bool {
        let layers = self.placed.emitters.all.get(slot.index());
        layers.is_some_and(|layers| layers.extent.anchor == Anchor::Emitter(slot))
    }

    /// Takes an emitter's noise of the tick that has ended, as each channel would have it from straight ahead.
    pub(crate) fn send_emitter_noise(&mut self, slot: EmitterSlot, powers: &mut BandLevels) {
        const CHANNELS: f32 = 2.0;
        let Some(layers) = self.placed.emitters.of(slot) else { return };
        let amplitude = (CHANNELS * total_power(powers)).sqrt();
        if amplitude > 0.0 {
            let route =
                layers.middle.open(layers.extent, Corner::default(), amplitude, &mut self.space);
            self.placed.send(powers, &[route], CHANNELS, &self.space, &mut self.outputs);
        }
    }

    /// Adds the next samples of their tones and tracks to the buses.
    pub(super) fn play_emitters(&mut self) {
        let Placed { emitters, samples, .. } = &mut self.placed;
        for layers in emitters.in_use_mut().iter_mut().filter(|layers| layers.has_tones) {
            let mut samples = samples.each_mut().map(|side| &mut side[..self.space.buses.len()]);
            samples.each_mut().into_iter().for_each(|channel| channel.fill(0.0));
            layers.play(samples, self.tick.offset, &mut self.space);
        }
    }
}
