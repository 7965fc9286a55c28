//! Noise envelopes as text with one character a level, which is a sixth as long as their numbers.

use std::ops::RangeInclusive;

use crate::base::{Error, ensure};
use crate::model::{NoiseEnvelopes, Partials};

/// From the lowest level up, in steps of 1 dB. A literal string of TOML holds them all.
const CHARACTERS: RangeInclusive<u8> = b'('..=b'~';

pub(super) struct Packed {
    pub step_s: f64,
    pub lowest_db: f32,
    pub frames: Vec<String>,
}

impl Packed {
    /// If that loses nothing: the frames must be evenly spaced from zero, and the levels whole and near enough.
    pub(super) fn of(envelopes: &NoiseEnvelopes) -> Option<Self> {
        let step_s = envelopes.frames.get(1)?.0;
        let lowest_db =
            envelopes.frames.iter().flat_map(|frame| frame.1.iter().copied()).reduce(f32::min)?;
        let character = |db: &f32| {
            let code = (db - lowest_db + f32::from(*CHARACTERS.start())) as u8;
            (db.fract() == 0.0 && CHARACTERS.contains(&code)).then_some(char::from(code))
        };
        let frame = |(index, (time_s, levels)): (usize, &(f64, Vec<f32>))| {
            levels
                .iter()
                .map(character)
                .collect::<Option<_>>()
                .filter(|_| *time_s == index as f64 * step_s)
        };
        Some(Self {
            step_s,
            lowest_db,
            frames: envelopes.frames.iter().enumerate().map(frame).collect::<Option<_>>()?,
        })
    }
}

/// Turns the texts of frames, given in order, into their times and levels.
pub(super) fn unpacker(
    step_s: f64,
    lowest_db: f32,
) -> impl FnMut(String) -> Result<(f64, Vec<f32>), Error> {
    let mut frames = 0;
    let mut levels = 0;
    move |text| {
        let time_s = frames as f64 * step_s;
        frames += 1;
        levels += text.len().max(1);
        ensure!(
            levels <= Partials::MAX_LEVELS,
            TooLarge,
            "the envelopes have more than the limit of {} levels",
            Partials::MAX_LEVELS
        );
        ensure!(
            text.bytes().all(|code| CHARACTERS.contains(&code)),
            "frame {frames} has a character outside ( to ~"
        );
        Ok((
            time_s,
            text.bytes().map(|code| lowest_db + f32::from(code - CHARACTERS.start())).collect(),
        ))
    }
}
