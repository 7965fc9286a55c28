//! Auditory masking between strikes, after Tsingos, Gallo and Drettakis, "Perceptual Audio Rendering of
//! Complex Virtual Environments" (2004), as section 5.2 applies it.
//!
//! A strike's power in each band is known from below and from above without visiting its modes. Strikes
//! mask with their lower bounds and are masked on their upper ones, so an error keeps a strike.

use crate::engines::modal::arena::Groups;
use crate::engines::shared::{BARKS_PER_BAND, masking_band};
use crate::math::Stereo;
use crate::math::simd::*;

/// Bands of equal width on the Bark scale, one in each lane.
const BANDS: usize = LANES;
/// The paper's figure for all modal sounds: 0 is noise, and 1 a pure tone.
const TONALITY: f32 = 0.7;

/// This is left of a masker's power one band above it and one below: it falls by 10 and by 25 dB a Bark.
const SPREAD_UP: f32 = 0.027;
const SPREAD_DOWN: f32 = 1.2e-4;

/// A strike ends once less than this part of its energy remains. The paper's 1 % is an audible cut.
const LAST_ENERGY: f32 = 1e-6;

/// The lowest bits of a step that do not matter for its band.
const FINE_BITS: u32 = 20;

/// How far the masked threshold lies under its masker, in halvings of power.
fn offset(band: usize, tonality: f32) -> f32 {
    ((14.5 + (band as f32 + 0.5) * BARKS_PER_BAND) * tonality + 5.5 * (1.0 - tonality)) / 3.0103
}

/// The lower bound of a recording's power, as that of modes that would mask as much.
pub(super) fn as_modes(Block(powers): &Block, tonality: f32) -> Block {
    Block(std::array::from_fn(|band| {
        powers[band] * (offset(band, TONALITY) - offset(band, tonality)).exp2()
    }))
}

/// A strike's power in each band, at any age.
#[derive(Clone, Copy)]
pub(super) struct Profile {
    /// This is the power at age zero.
    power: Block,
    /// Both are in halvings a sample. The mean is weighted by power.
    mean_decays: Block,
    slowest_decays: Block,
    /// The age from which less than [`LAST_ENERGY`] remains.
    pub end: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bound {
    Lower,
    Upper,
}

impl Profile {
    #[inline(always)]
    pub(super) fn powers<S: Simd>(&self, simd: S, age: u64, bound: Bound) -> Block {
        let decays = if bound == Bound::Lower { &self.mean_decays } else { &self.slowest_decays };
        let mut powers = Block::default();
        for at in parts::<S>() {
            let fall = exp2(simd, load(simd, &decays.0, at) * (-2.0 * age as f32));
            let power = load(simd, &self.power.0, at) * fall;
            store(power.simd_lt(1e-20).select(splat(simd, 0.0), power), &mut powers.0, at);
        }
        powers
    }
}

/// One frame's masking, in the left and the right channel.
pub(super) struct Masking {
    /// The band of each step, less its [`FINE_BITS`].
    bands: Vec<u8>,
    /// The masked threshold of each band, as a part of its masker's power.
    offsets: Block,
    /// First the maskers' power; then the power that can still be masked.
    room: Stereo<Block>,
}

impl Masking {
    pub(super) fn new(sample_rate_hz: f64) -> Self {
        let band = |coarse: u32| {
            let hz = ((f64::from(coarse) + 0.5) * sample_rate_hz
                / 2_f64.powi(32 - FINE_BITS as i32)) as f32;
            masking_band(hz) as u8
        };
        Self {
            bands: (0..1 << (31 - FINE_BITS)).map(band).collect(),
            offsets: Block(std::array::from_fn(|band| (-offset(band, TONALITY)).exp2())),
            room: Default::default(),
        }
    }

    pub(super) fn profile(&self, groups: Groups) -> Profile {
        let modes = groups.flat_map(|group| {
            (0..LANES).map(|lane| {
                (group.step[lane], group.amplitude.0[lane].powi(2), group.decay.0[lane])
            })
        });
        let modes = modes.filter(|&(_, power, _)| power > 0.0);
        let mut powers = [0.0; BANDS];
        let mut means = [0.0; BANDS];
        let mut slowest = [1.0_f32; BANDS];
        let mut energy = 0.0;
        let mut count = 0.0;
        for (step, power, decay) in modes.clone() {
            let band = usize::from(self.bands[(step >> FINE_BITS) as usize]) % BANDS;
            powers[band] += power;
            means[band] += power * decay;
            slowest[band] = slowest[band].min(decay);
            energy += power / decay;
            count += 1.0;
        }
        means.iter_mut().zip(powers).for_each(|(mean, power)| *mean /= power.max(1e-30));
        // Once every mode is under its equal part of the last energy, so is their sum.
        let floor = rough_log2(energy * LAST_ENERGY / count);
        let end = modes
            .map(|(_, power, decay)| (rough_log2(power / decay) - floor) / (2.0 * decay))
            .fold(0.0, f32::max);
        Profile {
            power: Block(powers),
            mean_decays: Block(means),
            slowest_decays: Block(slowest),
            end,
        }
    }

    pub(super) fn begin(&mut self) {
        self.room = Default::default();
    }

    pub(super) fn add_masker(&mut self, Block(powers): &Block, ears: Stereo<f32>) {
        for (Block(room), gain) in self.room.each_mut().zip(ears) {
            room.iter_mut().zip(powers).for_each(|(room, power)| *room += power * gain * gain);
        }
    }

    /// Comes after the last masker.
    pub(super) fn set_thresholds(&mut self) {
        for Block(room) in self.room.each_mut() {
            for band in 1..BANDS {
                room[band] = room[band].max(room[band - 1] * SPREAD_UP).max(1e-30);
            }
            for band in (1..BANDS).rev() {
                room[band - 1] = room[band - 1].max(room[band] * SPREAD_DOWN);
            }
            room.iter_mut().zip(self.offsets.0).for_each(|(room, offset)| *room *= offset);
        }
    }

    /// Whether these powers, together with all that were masked before, lie under the threshold in every band of
    /// both channels.
    pub(super) fn try_to_mask(&mut self, Block(powers): &Block, ears: Stereo<f32>) -> bool {
        let remaining = self.room.zip(ears).map(|(Block(room), gain)| {
            Block(std::array::from_fn(|band| room[band] - powers[band] * gain * gain))
        });
        let is_masked = remaining
            .into_iter()
            .flat_map(|room| room.0)
            .fold(true, |all, room| all & (room >= 0.0));
        if is_masked {
            self.room = remaining;
        }
        is_masked
    }
}
