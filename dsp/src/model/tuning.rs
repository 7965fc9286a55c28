//! The pitch of each key.

use crate::base::{Error, ensure};

/// Note 60 in equal temperament, with A at 440 Hz.
pub(crate) const MIDDLE_C_HZ: f64 = 261.625_565_300_598_6;

/// A frequency for each of the 128 keys. A patch sounds as it is written on a key that is tuned to
/// middle C. The default is equal temperament.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tuning {
    name: String,
    /// Empty for equal temperament.
    frequencies_hz: Vec<f64>,
}

impl Tuning {
    /// From 128 frequencies. A key at 0 Hz is silent.
    pub fn new(name: impl Into<String>, frequencies_hz: Vec<f64>) -> Result<Self, Error> {
        let count = frequencies_hz.len();
        ensure!(count == 128, "a tuning has 128 frequencies, not {count}");
        for (key, frequency_hz) in frequencies_hz.iter().enumerate() {
            ensure!(
                frequency_hz.is_finite() && *frequency_hz >= 0.0,
                "key {key} is at {frequency_hz} Hz; it must be finite, and 0 or more"
            );
        }
        Ok(Self { name: name.into(), frequencies_hz })
    }

    /// Empty for equal temperament.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn frequencies_hz(&self) -> &[f64] {
        &self.frequencies_hz
    }

    /// The pitch in equal temperament that a note sounds at, unless its key is silent.
    pub(crate) fn pitch(&self, note: f32) -> Option<f32> {
        if self.frequencies_hz.is_empty() {
            return note.is_finite().then_some(note);
        }
        let key = note.round().clamp(0.0, 127.0);
        let octaves = (self.frequencies_hz.get(key as usize)? / MIDDLE_C_HZ).log2();
        let pitch = (60.0 + 12.0 * octaves) as f32 + note - key;
        pitch.is_finite().then_some(pitch)
    }
}
