//! Where a part adds its band powers and tones. Noise adds in power, so the parts of one output share its banks.

use super::levels::noise_power;
use super::output::Output;
use super::{Extent, Rack};
use crate::base::{EmitterSlot, PartId};
use crate::engines::noise::{BANDS, StereoBandPowers};
use crate::engines::tracks::TrackMixer;
use crate::math::Stereo;

/// What the rack knows of the part that is sending.
pub(super) struct NoiseInput {
    part: PartId,
    output: usize,
    /// A part that is placed, or that is narrow and shares the banks, adds to `powers` first.
    is_apart: bool,
    powers: StereoBandPowers,
    has_powers: bool,
}

impl NoiseInput {
    pub(super) fn new() -> Self {
        Self {
            part: PartId::FIRST,
            output: 0,
            is_apart: false,
            powers: Stereo::both([0.0; BANDS]),
            has_powers: false,
        }
    }
}

impl<T> Rack<T> {
    /// Sets the width of an output's banks themselves, for a part that has them to itself.
    pub(crate) fn set_noise_width(&mut self, width: f32) {
        self.outputs.iter_mut().for_each(|output| output.noise.set_width(width));
    }

    /// Lets a part send the noise of the tick that has ended. One that shares the banks gives its width here.
    pub(crate) fn take_noise<R>(
        &mut self,
        part: PartId,
        width: Option<f32>,
        send: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.noise.part = part;
        self.noise.output = self.space.sources.output(part);
        let width = width.unwrap_or(1.0);
        self.noise.is_apart = width < 1.0 || self.placed.is_on();
        let before = self.is_metered().then(|| self.noise_sent());
        let result = send(self);
        if let Some(before) = before {
            let power = self.noise_sent() - before;
            self.meter_noise(self.placed.extent(part), power);
        }
        if std::mem::take(&mut self.noise.has_powers) {
            let unplaced = 1.0 - self.placed.share.end;
            if unplaced < 1.0 {
                self.placed.add_noise(
                    part,
                    None,
                    &self.noise.powers,
                    &mut self.space,
                    &mut self.outputs,
                );
            }
            if unplaced > 0.0 {
                self.noise
                    .powers
                    .each_mut()
                    .into_iter()
                    .flatten()
                    .for_each(|power| *power *= unplaced);
                self.outputs[self.noise.output].noise.add_with_width(&self.noise.powers, width);
            }
            self.noise.powers = Stereo::both([0.0; BANDS]);
        }
        result
    }

    /// Lets a part send the noise of its strikes at one of its [places](super::STRIKE_PLACES).
    pub(crate) fn take_strike_noise(
        &mut self,
        index: usize,
        extent: Extent,
        send: impl FnOnce(&mut Self),
    ) {
        self.noise.is_apart = true;
        send(self);
        if self.is_metered() {
            self.meter_noise(extent, noise_power(&self.noise.powers));
        }
        self.noise.has_powers = false;
        self.placed.add_noise(
            extent.origin.part,
            Some((index, extent)),
            &self.noise.powers,
            &mut self.space,
            &mut self.outputs,
        );
        self.noise.powers = Stereo::both([0.0; BANDS]);
    }

    /// The power of all that has been added where the part adds.
    fn noise_sent(&self) -> f32 {
        let NoiseInput { is_apart, powers, output, .. } = &self.noise;
        noise_power(if *is_apart { powers } else { self.outputs[*output].noise.added_powers() })
    }

    /// The power of each band over that tick, to add to.
    pub(crate) fn noise_powers(&mut self) -> &mut StereoBandPowers {
        self.noise.powers(&mut self.outputs)
    }

    /// The same, and a part's tracks to read meanwhile.
    pub(crate) fn noise_powers_and_tracks(
        &mut self,
        part: PartId,
    ) -> (&mut StereoBandPowers, &TrackMixer) {
        (self.noise.powers(&mut self.outputs), &self.tracks[part.index()])
    }

    /// The next tick of narrow tones, to add to. An emitter whose slot has been taken again has none.
    pub(crate) fn tones(&mut self, emitter: Option<EmitterSlot>) -> &mut [Stereo<f32>] {
        match emitter {
            Some(slot) => self.placed.emitters.tones(slot).unwrap_or_default(),
            None if self.placed.is_on() => self.placed.tones(self.noise.part),
            None => self.outputs[self.noise.output].noise.tones(),
        }
    }
}

impl NoiseInput {
    fn powers<'a>(&'a mut self, outputs: &'a mut [Output]) -> &'a mut StereoBandPowers {
        self.has_powers = self.is_apart;
        if self.has_powers { &mut self.powers } else { outputs[self.output].noise.powers() }
    }
}
