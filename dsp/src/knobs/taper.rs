//! How a control's travel maps to a knob's value. Hosts store automation as travel, so this never changes.

use super::knob::{Knob, KnobScale};

/// A skewed knob's value goes with the fourth power of its travel.
const SKEW: f32 = 0.25;

impl Knob {
    /// A control's travel, from 0 to 1, is the value's part of the range raised to this power.
    #[doc(hidden)]
    pub fn taper(self) -> f32 {
        let [lowest, highest] = self.range();
        match self.scale() {
            KnobScale::Skewed | KnobScale::Limit => SKEW,
            KnobScale::Logarithmic => {
                // This power has the same middle as a true logarithm.
                let middle = ((lowest * highest).sqrt() - lowest) / (highest - lowest);
                0.5_f32.log(middle)
            }
            KnobScale::Linear | KnobScale::Level | KnobScale::Choice(_) => 1.0,
        }
    }
}

/// A knob's taper, worked out once.
#[derive(Clone, Copy)]
pub(crate) struct Taper {
    lowest: f32,
    span: f32,
    power: f32,
}

impl Taper {
    pub(crate) fn of(knob: Knob) -> Self {
        let [lowest, highest] = knob.range();
        Self { lowest, span: highest - lowest, power: knob.taper() }
    }

    pub(crate) fn travel(self, value: f32) -> f32 {
        let part = (value - self.lowest) / self.span;
        if self.power == 1.0 { part } else { part.powf(self.power) }
    }

    /// A travel past either end gives that end.
    pub(crate) fn value(self, travel: f32) -> f32 {
        let travel = travel.clamp(0.0, 1.0);
        self.lowest
            + self.span * if self.power == 1.0 { travel } else { travel.powf(self.power.recip()) }
    }
}
