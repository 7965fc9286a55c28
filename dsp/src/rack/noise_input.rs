//! Where a part adds its band powers and tones. Noise adds in power, so the parts of one output share its banks.

use super::Rack;
use super::output::Output;
use crate::base::PartId;
use crate::engines::noise::{BANDS, StereoBandPowers};
use crate::engines::tracks::TrackMixer;
use crate::math::Stereo;

/// What the rack knows of the part that is sending.
pub(super) struct NoiseInput {
    output: usize,
    /// A part that is narrow and shares the banks adds to `powers` first, and has this width.
    own_width: Option<f32>,
    powers: StereoBandPowers,
    has_powers: bool,
}

impl NoiseInput {
    pub(super) fn new() -> Self {
        Self { output: 0, own_width: None, powers: Stereo::both([0.0; BANDS]), has_powers: false }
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
        self.noise.output = self.space.sources.output(part);
        self.noise.own_width = width.filter(|width| *width < 1.0);
        let result = send(self);
        if let Some(width) = self.noise.own_width
            && std::mem::take(&mut self.noise.has_powers)
        {
            self.outputs[self.noise.output].noise.add_with_width(&self.noise.powers, width);
            self.noise.powers = Stereo::both([0.0; BANDS]);
        }
        result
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

    /// The next tick of narrow tones, to add to.
    pub(crate) fn tones(&mut self) -> &mut [Stereo<f32>] {
        self.outputs[self.noise.output].noise.tones()
    }
}

impl NoiseInput {
    fn powers<'a>(&'a mut self, outputs: &'a mut [Output]) -> &'a mut StereoBandPowers {
        self.has_powers = self.own_width.is_some();
        if self.has_powers { &mut self.powers } else { outputs[self.output].noise.powers() }
    }
}
