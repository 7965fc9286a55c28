//! How loud each part is, for an editor's meters. The parts share the engines, so their sounds are never at hand one by
//! one. Instead, this adds up the power of what each has asked for.

use super::{Extent, Rack};
use crate::base::PartId;
use crate::bus::Layer;
use crate::engines::bubbles::Bubble;
use crate::engines::noise::{StereoBandPowers, total_power};
use crate::math::{Ramp, Stereo};

/// Measuring stops when nobody has looked for so many samples.
const PATIENCE_SAMPLES: u64 = 1 << 15;

/// The mean square of each of a part's layers in one channel, without the room.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PartPowers {
    pub modes: f32,
    pub samples: f32,
    /// Crackles, clicks and all other noise.
    pub noise: f32,
    pub whistles: f32,
    pub bubbles: f32,
    pub tracks: f32,
}

impl PartPowers {
    pub fn total(&self) -> f32 {
        self.modes + self.samples + self.noise + self.whistles + self.bubbles + self.tracks
    }
}

#[derive(Default)]
pub(super) struct PartMeter {
    /// The modes and the samples are powers at the last frame. The others are sums over the samples since `taken`.
    sums: [PartPowers; PartId::COUNT],
    taken: Option<u64>,
}

impl PartMeter {
    pub(super) fn is_on(&self) -> bool {
        self.taken.is_some()
    }

    pub(super) fn add_tracks(&mut self, part: PartId, samples: Stereo<&[f32]>, gain: f32) {
        let energy: f32 = samples.into_iter().flatten().map(|sample| sample * sample).sum();
        self.sums[part.index()].tracks += gain * energy / 2.0;
    }
}

/// The mean over both channels of the sum over all bands.
pub(super) fn noise_power(powers: &StereoBandPowers) -> f32 {
    (total_power(&powers.left) + total_power(&powers.right)) / 2.0
}

impl<T> Rack<T> {
    /// Each part's powers since the last call. They are measured only while these calls keep coming.
    pub(crate) fn take_part_powers(&mut self) -> [PartPowers; PartId::COUNT] {
        let now = self.now();
        let since = self.part_meter.taken.replace(now).unwrap_or(now);
        let samples = now.saturating_sub(since).max(1) as f32;
        self.part_meter.sums.each_mut().map(|sums| PartPowers {
            noise: std::mem::take(&mut sums.noise) / samples,
            whistles: std::mem::take(&mut sums.whistles) / samples,
            bubbles: std::mem::take(&mut sums.bubbles) / samples,
            tracks: std::mem::take(&mut sums.tracks) / samples,
            ..*sums
        })
    }

    pub(crate) fn is_metered(&self) -> bool {
        self.part_meter.is_on()
    }

    /// Takes in what rings, at the start of a frame.
    pub(super) fn meter_strikes(&mut self) {
        let now = self.now();
        let Self { part_meter, pool, resonators, bodies, sampler, .. } = self;
        part_meter.taken.take_if(|taken| now.saturating_sub(*taken) > PATIENCE_SAMPLES);
        if !part_meter.is_on() {
            part_meter.sums = Default::default();
            return;
        }
        for sums in &mut part_meter.sums {
            sums.modes = 0.0;
            sums.samples = 0.0;
        }
        let modes = pool.routes().chain(resonators.routes()).chain(bodies.routes());
        for (route, amplitude) in modes.chain(sampler.routes()) {
            let sums = &mut part_meter.sums[route.origin.part.index()];
            // The amplitude is that of a sine's peak, in both channels together.
            let power = |level: &Ramp| (amplitude * level.value()).powi(2) / 4.0;
            match route.origin.layer {
                Layer::Samples => sums.samples += power(&self.sample_level),
                _ => sums.modes += power(&self.mode_level),
            }
        }
    }

    /// Takes in a tick of noise.
    pub(super) fn meter_noise(&mut self, extent: Extent, power: f32) {
        let energy = extent.distance_gain(&self.space) * power * self.config.tick_samples() as f32;
        self.part_meter.sums[extent.origin.part.index()].noise += energy.max(0.0);
    }

    /// Takes in a tick of whistles, which are heard with these gains.
    pub(crate) fn meter_whistles(
        &mut self,
        part: PartId,
        tick: &[Stereo<f32>],
        gains: Stereo<f32>,
    ) {
        let energy: f32 = tick.iter().map(|sample| (*sample * gains).power()).sum();
        self.part_meter.sums[part.index()].whistles +=
            self.placed.extent(part).distance_gain(&self.space) * energy / 2.0;
    }

    /// Takes in all of a bubble's life at its start.
    pub(super) fn meter_bubble(&mut self, bubble: &Bubble) {
        let part = bubble.owner.part;
        let gain = self.placed.extent(part).distance_gain(&self.space) * self.volume.powi(2);
        let samples = self.config.sample_rate_hz as f32 / (2.0 * bubble.decay_per_s());
        self.part_meter.sums[part.index()].bubbles +=
            gain * bubble.amplitudes.power() / 4.0 * samples;
    }
}
