//! What each knob belongs to, and the knobs that come in numbered sets.

use super::knob::{Knob, KnobScale};
use super::table::*;
use crate::base::PartId;

pub(crate) const LFOS: usize = 4;
pub(crate) const MACROS: usize = 8;

const FIRST_MACRO: usize = FIRST_LFO + 4 * LFOS;
const FIRST_STRIP: usize = FIRST_MACRO + MACROS;

/// What can have its own value of a knob.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    Instrument,
    /// A part's notes share it, and the newest of them modulates it.
    Part,
    Note,
}

pub(crate) struct LfoKnobs {
    pub rate: Knob,
    pub shape: Knob,
    pub sync: Knob,
    pub per_note: Knob,
}

/// A part's strip of the mixer.
pub(crate) struct StripKnobs {
    pub level: Knob,
    pub pan: Knob,
    pub tune: Knob,
    pub mute: Knob,
}

pub(crate) fn lfo(index: usize) -> LfoKnobs {
    let [rate, shape, sync, per_note] =
        std::array::from_fn(|offset| Knob(FIRST_LFO + 4 * index + offset));
    LfoKnobs { rate, shape, sync, per_note }
}

pub(crate) fn macro_knob(index: usize) -> Knob {
    Knob(FIRST_MACRO + index)
}

pub(crate) fn strip(part: PartId) -> StripKnobs {
    let [level, pan, tune, mute] =
        std::array::from_fn(|offset| Knob(FIRST_STRIP + 4 * part.index() + offset));
    StripKnobs { level, pan, tune, mute }
}

impl StripKnobs {
    /// Each with its key in a part's text.
    pub(crate) fn named(self) -> [(&'static str, Knob); 4] {
        [("level", self.level), ("pan", self.pan), ("tune", self.tune), ("mute", self.mute)]
    }
}

impl Knob {
    pub(crate) fn scope(self) -> Scope {
        match self {
            LIMITER | BUDGET | MPE => Scope::Instrument,
            _ if self.is_of_space() || self.0 >= FIRST_MACRO => Scope::Instrument,
            _ if self.0 >= TRIGGER_DELAY.0 => Scope::Part,
            BEND_RANGE | WIDTH | GUSTS | SWELL | GUST_RATE | CLICK_DECAY | CRACKLE_DECAY
            | PARTIALS_LEVEL | SPEED | START => Scope::Part,
            _ => Scope::Note,
        }
    }

    /// Whether it belongs to the one space that all parts are in.
    pub(crate) fn is_of_space(self) -> bool {
        (PLACE_ALL.0..=ROOM_EARLY.0).contains(&self.0)
    }

    /// Whether the whole instrument has one of it, and not each part its own.
    pub fn is_global(self) -> bool {
        self == VOLUME || self.scope() == Scope::Instrument
    }

    /// Whether [`Event::NoteKnob`](crate::Event::NoteKnob) can move it for one note.
    pub fn is_per_note(self) -> bool {
        self.scope() == Scope::Note && self.is_continuous()
    }

    /// Whether it can be the target of a [`Modulation`](crate::Modulation). Choices and the `budget` cannot.
    pub fn is_continuous(self) -> bool {
        !matches!(self.scale(), KnobScale::Choice(_) | KnobScale::Limit)
    }

    /// The part whose level, pan, tune or mute this is.
    pub(crate) fn strip_part(self) -> Option<PartId> {
        self.0.checked_sub(FIRST_STRIP).map(|offset| PartId::new(offset / 4))
    }

    /// The same control in another part's strip.
    pub(crate) fn on_strip(self, part: PartId) -> Self {
        Self(strip(part).level.0 + (self.0 - FIRST_STRIP) % 4)
    }
}
