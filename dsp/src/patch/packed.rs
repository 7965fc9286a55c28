//! Noise envelopes as text with one character a level, which is a sixth as long as their numbers.

use std::ops::RangeInclusive;

use serde::Deserialize;

use crate::error::ensure;
use crate::{Error, NoiseEnvelopes, Partials};

/// From the lowest level up, in steps of 1 dB. A literal string of TOML holds them all.
const CHARACTERS: RangeInclusive<u8> = b'('..=b'~';

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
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

    pub(super) fn unpack(self) -> Result<Vec<(f64, Vec<f32>)>, Error> {
        let count: usize = self.frames.iter().map(String::len).sum();
        ensure!(
            count <= Partials::MAX_LEVELS,
            "the envelopes have more than the limit of {} levels",
            Partials::MAX_LEVELS
        );
        let frame = |(index, text): (usize, &String)| {
            ensure!(
                text.bytes().all(|code| CHARACTERS.contains(&code)),
                "frame {} has a character outside ( to ~",
                index + 1
            );
            let levels =
                text.bytes().map(|code| self.lowest_db + f32::from(code - CHARACTERS.start()));
            Ok((index as f64 * self.step_s, levels.collect()))
        };
        self.frames.iter().enumerate().map(frame).collect()
    }
}
