//! The knobs that are moved for one note or one emitter alone.

use crate::knobs::Knob;
use crate::math::clamp_or_zero;

/// Each keeps so many. Further ones are ignored.
const MOST_OFFSETS: usize = 8;

/// Knobs, and the shares of their ranges by which they are moved.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Offsets([Option<(Knob, f32)>; MOST_OFFSETS]);

impl Offsets {
    pub(crate) fn set(&mut self, knob: Knob, share: f32) {
        if let Some(slot) =
            self.0.iter_mut().find(|slot| slot.is_none_or(|(known, _)| known == knob))
        {
            *slot = Some((knob, clamp_or_zero(share, -1.0, 1.0)));
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Knob, f32)> {
        self.0.iter().flatten().copied()
    }
}
