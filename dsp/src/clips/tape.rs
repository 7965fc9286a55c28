//! A clip made ready to be read at any speed.

use super::kernels::{FRACTION_BITS, Kernels, TAPS, UNIT_SPEED};
use super::profile::Profile;
use crate::Clip;
use crate::patch::peak;
use crate::simd::*;

/// Zeros before a level's first sample.
const MARGIN: usize = TAPS / 2 - 1;

/// Levels, each at half the rate of the one before. A speed past the last one's reach is held there.
const LEVELS: usize = 14;
const TOP_SPEED: f64 = (1 << LEVELS) as f64;

pub(crate) struct Tape {
    /// Each with zeros on both sides.
    levels: Vec<Vec<f32>>,
    pub(super) profile: Profile,
    pub(super) sample_rate_hz: f64,
    /// The position at which it ends.
    pub(super) end: u64,
    pub peak: f32,
}

impl Tape {
    pub(crate) fn new(clip: &Clip, simd: SimdLevel) -> Self {
        const BLOCK: usize = 256;
        let (samples, mut kernels) = (clip.samples().collect::<Vec<_>>(), Kernels::new(BLOCK));
        let padded = |samples: &[f32]| [&[0.0; MARGIN][..], samples, &[0.0; TAPS]].concat();
        let mut levels = vec![padded(&samples)];
        for level in 1..LEVELS {
            let mut half = vec![0.0; ((samples.len() >> level) + 1).next_multiple_of(BLOCK)];
            for (index, out) in half.chunks_mut(BLOCK).enumerate() {
                let motion = [(2 * index * BLOCK) as u64 * UNIT_SPEED, 2 * UNIT_SPEED];
                run!(simd, kernels => read(&levels[level - 1], motion, BLOCK, out));
            }
            half.iter_mut().filter(|sample| sample.abs() < 1e-12).for_each(|sample| *sample = 0.0);
            levels.push(padded(&half));
        }
        Self {
            levels,
            profile: Profile::new(&samples, clip.sample_rate_hz),
            sample_rate_hz: clip.sample_rate_hz,
            end: samples.len() as u64 * UNIT_SPEED,
            peak: peak(&samples),
        }
    }

    /// The centre of its strongest band.
    pub(crate) fn strongest_hz(&self) -> f32 {
        self.profile.strongest_hz()
    }

    /// Whether reading from this position at this speed is a mere copy.
    pub(super) fn is_copied([position, speed]: [u64; 2]) -> bool {
        speed == UNIT_SPEED && position.is_multiple_of(UNIT_SPEED)
    }

    /// As [`Kernels::read`], from a position at a speed. The outputs must lie before the end.
    #[inline(always)]
    pub(super) fn read<S: Simd>(
        &self,
        simd: S,
        kernels: &mut Kernels,
        motion: [u64; 2],
        count: usize,
        out: &mut [f32],
    ) {
        let [position, speed] = motion;
        if Self::is_copied(motion) {
            let first = MARGIN + (position >> FRACTION_BITS) as usize;
            return out[..count].copy_from_slice(&self.levels[0][first..first + count]);
        }
        let level = ((speed - 1) >> FRACTION_BITS).max(1).ilog2();
        kernels.read(simd, &self.levels[level as usize], motion.map(|it| it >> level), count, out);
    }

    /// The nearest speed that loses no bits on its level, so that any block size reads the same positions.
    pub(super) fn speed(samples_per_output: f64) -> u64 {
        let coarse = samples_per_output.min(TOP_SPEED) * (UNIT_SPEED >> LEVELS) as f64;
        (coarse.round() as u64).max(1) << LEVELS
    }
}
