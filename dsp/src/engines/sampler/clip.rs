//! A clip made ready to be read at any speed.

use super::profile::Profile;
use crate::math::peak;
use crate::math::resample::{FRACTION_BITS, Playhead, Polyphase, TAPS, UNIT_SPEED};
use crate::math::simd::*;
use crate::model::Clip;

/// Zeros before a level's first sample.
const MARGIN: usize = TAPS / 2 - 1;

/// Levels, each at half the rate of the one before. A speed past the last one's reach is held there.
const LEVELS: usize = 14;
const TOP_SPEED: f64 = (1 << LEVELS) as f64;

/// A loop is written out for twice this many samples past its end, so that the filters never see a join.
const LOOP_MARGIN: usize = 8192;

/// Which of a clip's channels it is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Both,
    Left,
    Right,
}

/// A playhead that has passed `turn` goes back by `length`.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub turn: u64,
    pub length: u64,
}

/// One channel of a clip.
pub(crate) struct PreparedClip {
    pub(super) side: Side,
    pub(super) looping: Option<Loop>,
    /// Each with zeros on both sides.
    levels: Vec<Vec<f32>>,
    pub(super) profile: Profile,
    pub(super) sample_rate_hz: f64,
    /// The position at which it ends, unless it is looped.
    pub(super) end: u64,
    pub peak: f32,
}

impl PreparedClip {
    pub(crate) fn new(clip: &Clip, channel: usize, simd: SimdLevel) -> Self {
        const BLOCK: usize = 256;
        let mut samples = clip.channel(channel).collect::<Vec<_>>();
        let end = clip.loop_frames().map_or(samples.len(), |frames| frames.end);
        if let Some(frames) = clip.loop_frames() {
            samples.truncate(end);
            (0..2 * LOOP_MARGIN).for_each(|index| samples.push(samples[frames.start + index]));
        }
        let mut polyphase = Polyphase::new(BLOCK);
        let padded = |samples: &[f32]| [&[0.0; MARGIN][..], samples, &[0.0; TAPS]].concat();
        let mut levels = vec![padded(&samples)];
        for level in 1..LEVELS {
            let mut half = vec![0.0; ((samples.len() >> level) + 1).next_multiple_of(BLOCK)];
            for (index, out) in half.chunks_mut(BLOCK).enumerate() {
                let playhead = Playhead {
                    position: (2 * index * BLOCK) as u64 * UNIT_SPEED,
                    speed: 2 * UNIT_SPEED,
                };
                run!(simd, polyphase => read(&levels[level - 1], playhead, BLOCK, out));
            }
            half.iter_mut().filter(|sample| sample.abs() < 1e-12).for_each(|sample| *sample = 0.0);
            levels.push(padded(&half));
        }
        Self {
            side: match (clip.channel_count(), channel) {
                (1, _) => Side::Both,
                (_, 0) => Side::Left,
                _ => Side::Right,
            },
            looping: clip.loop_frames().map(|frames| Loop {
                turn: (end + LOOP_MARGIN) as u64 * UNIT_SPEED,
                length: frames.len() as u64 * UNIT_SPEED,
            }),
            levels,
            profile: Profile::new(&samples, clip.sample_rate_hz),
            sample_rate_hz: clip.sample_rate_hz,
            end: end as u64 * UNIT_SPEED,
            peak: peak(&samples),
        }
    }

    /// The centre of its strongest band.
    pub(crate) fn strongest_hz(&self) -> f32 {
        self.profile.strongest_hz()
    }

    /// Whether reading from this position at this speed is a mere copy.
    pub(super) fn is_copied(Playhead { position, speed }: Playhead) -> bool {
        speed == UNIT_SPEED && position.is_multiple_of(UNIT_SPEED)
    }

    /// As [`Polyphase::read`], from a position at a speed. The outputs must lie before the end.
    #[inline(always)]
    pub(super) fn read<S: Simd>(
        &self,
        simd: S,
        polyphase: &mut Polyphase,
        playhead: Playhead,
        count: usize,
        out: &mut [f32],
    ) {
        let Playhead { position, speed } = playhead;
        if Self::is_copied(playhead) {
            let first = MARGIN + (position >> FRACTION_BITS) as usize;
            return out[..count].copy_from_slice(&self.levels[0][first..first + count]);
        }
        let level = ((speed - 1) >> FRACTION_BITS).max(1).ilog2();
        let on_level = Playhead { position: position >> level, speed: speed >> level };
        polyphase.read(simd, &self.levels[level as usize], on_level, count, out);
    }

    /// The nearest speed that loses no bits on its level, so that any block size reads the same positions.
    pub(super) fn speed(samples_per_output: f64) -> u64 {
        let coarse = samples_per_output.min(TOP_SPEED) * (UNIT_SPEED >> LEVELS) as f64;
        (coarse.round() as u64).max(1) << LEVELS
    }
}
