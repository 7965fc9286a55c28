//! Auditory masking between voices, after Tsingos, Gallo and Drettakis, "Perceptual Audio Rendering of
//! Complex Virtual Environments" (2004), as section 5.2 applies it.
//!
//! A voice's power in each band is known from below and from above without visiting its modes. Voices
//! mask with their lower bounds and are masked on their upper ones, so an error keeps a voice.

use crate::modal::store::Groups;
use crate::simd::*;

/// Bands of equal width on the Bark scale, one in each lane.
const BANDS: usize = LANES;
const BARKS_PER_BAND: f32 = 25.0 / BANDS as f32;

/// The paper's figure for all modal sounds: 0 is noise, and 1 a pure tone.
const TONALITY: f32 = 0.7;

/// What is left of a masker's power one band above it and one below: 10 and 25 dB a Bark.
const SPREAD: [f32; 2] = [0.027, 1.2e-4];

/// A voice ends once less than this part of its energy remains. The paper's 1 % is an audible cut.
const LAST_ENERGY: f32 = 1e-6;

/// The lowest bits of a step that do not matter for its band.
const FINE_BITS: u32 = 20;

/// By Zwicker and Terhardt's formula.
pub(crate) fn masking_band(frequency_hz: f32) -> usize {
    let bark =
        13.0 * (0.00076 * frequency_hz).atan() + 3.5 * (frequency_hz / 7500.0).powi(2).atan();
    ((bark / BARKS_PER_BAND) as usize).min(BANDS - 1)
}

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

/// A voice's power in each band, at any age.
#[derive(Clone, Copy)]
pub(super) struct Profile {
    /// At age zero.
    power: Block,
    /// In halvings a sample: the mean by power, which gives the lower bound, and the slowest.
    decays: [Block; 2],
    /// The age from which less than [`LAST_ENERGY`] remains.
    pub end: f32,
}

impl Profile {
    /// A lower bound, which is the first, or an upper one.
    #[inline(always)]
    pub(super) fn powers<S: Simd>(&self, simd: S, age: u64, bound: usize) -> Block {
        let mut powers = Block::default();
        for at in parts::<S>() {
            let fall = exp2(simd, load(simd, &self.decays[bound].0, at) * (-2.0 * age as f32));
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
    room: [Block; 2],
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
        let (mut powers, mut means, mut slowest) = ([0.0; BANDS], [0.0; BANDS], [1.0_f32; BANDS]);
        let (mut energy, mut count) = (0.0, 0.0);
        for (step, power, decay) in modes.clone() {
            let band = usize::from(self.bands[(step >> FINE_BITS) as usize]) % BANDS;
            powers[band] += power;
            means[band] += power * decay;
            slowest[band] = slowest[band].min(decay);
            (energy, count) = (energy + power / decay, count + 1.0);
        }
        means.iter_mut().zip(powers).for_each(|(mean, power)| *mean /= power.max(1e-30));
        // Once every mode is under its equal part of the last energy, so is their sum.
        let floor = rough_log2(energy * LAST_ENERGY / count);
        let end = modes
            .map(|(_, power, decay)| (rough_log2(power / decay) - floor) / (2.0 * decay))
            .fold(0.0, f32::max);
        Profile { power: Block(powers), decays: [Block(means), Block(slowest)], end }
    }

    pub(super) fn begin(&mut self) {
        self.room = Default::default();
    }

    pub(super) fn add_masker(&mut self, Block(powers): &Block, ears: [f32; 2]) {
        for (Block(room), gain) in self.room.iter_mut().zip(ears) {
            room.iter_mut().zip(powers).for_each(|(room, power)| *room += power * gain * gain);
        }
    }

    /// Comes after the last masker.
    pub(super) fn set_thresholds(&mut self) {
        for Block(room) in &mut self.room {
            for band in 1..BANDS {
                room[band] = room[band].max(room[band - 1] * SPREAD[0]).max(1e-30);
            }
            for band in (1..BANDS).rev() {
                room[band - 1] = room[band - 1].max(room[band] * SPREAD[1]);
            }
            room.iter_mut().zip(self.offsets.0).for_each(|(room, offset)| *room *= offset);
        }
    }

    /// Whether these powers, together with all that were masked before, lie under the threshold in every band of
    /// both channels.
    pub(super) fn try_to_mask(&mut self, Block(powers): &Block, ears: [f32; 2]) -> bool {
        let left = [0, 1].map(|ear| {
            Block(std::array::from_fn(|band| {
                self.room[ear].0[band] - powers[band] * ears[ear] * ears[ear]
            }))
        });
        let is_masked =
            left.iter().flat_map(|room| room.0).fold(true, |all, room| all & (room >= 0.0));
        if is_masked {
            self.room = left;
        }
        is_masked
    }
}
