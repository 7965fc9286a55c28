//! Where every knob stands.

use super::knob::Knob;
use super::table::{DECLARATIONS, FORMAT_1_KNOBS};
use crate::math::take_lowest;

/// A value for every knob, each within its range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct KnobValues([f32; DECLARATIONS.len()]);

impl Default for KnobValues {
    fn default() -> Self {
        Self(std::array::from_fn(|index| DECLARATIONS[index].default))
    }
}

impl KnobValues {
    pub(crate) fn get(&self, knob: Knob) -> f32 {
        self.0[knob.0]
    }

    pub(crate) fn set(&mut self, knob: Knob, value: f32) {
        self.0[knob.0] = knob.clamp(value);
    }

    /// Whether a knob is turned that format 1 does not have.
    pub(crate) fn need_format_2(&self) -> bool {
        self.0
            .iter()
            .zip(DECLARATIONS)
            .skip(FORMAT_1_KNOBS)
            .any(|(value, knob)| *value != knob.default)
    }

    /// The index of a choice.
    pub(crate) fn choice(&self, knob: Knob) -> usize {
        self.get(knob) as usize
    }

    pub(crate) fn is_on(&self, knob: Knob) -> bool {
        self.get(knob) > knob.range()[0]
    }

    /// A level as a factor on the amplitude.
    pub(crate) fn gain(&self, knob: Knob) -> f32 {
        match self.get(knob) {
            0.0 => 1.0,
            db if self.is_on(knob) => 10_f32.powf(db / 20.0),
            _ => 0.0,
        }
    }
}

/// Some of the knobs.
#[derive(Clone, Copy, Default)]
pub(crate) struct KnobSet([u64; DECLARATIONS.len().div_ceil(64)]);

impl KnobSet {
    pub(crate) fn insert(&mut self, knob: Knob) {
        self.0[knob.0 / 64] |= 1 << (knob.0 % 64);
    }
}

impl Iterator for KnobSet {
    type Item = Knob;

    fn next(&mut self) -> Option<Knob> {
        let mut words = self.0.iter_mut().enumerate();
        words.find_map(|(index, word)| Some(Knob(64 * index + take_lowest(word)?)))
    }
}
