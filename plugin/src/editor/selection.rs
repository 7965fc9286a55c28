//! What the user has picked out to work on. None of it is part of the sound.

use std::collections::HashSet;

use fracas_dsp::{Knob, Source};

#[derive(Default)]
pub(super) struct Selection {
    /// The pages show the part with this index.
    pub part: usize,
    /// The dials show how far this moves each of them.
    pub source: Option<Source>,
    /// This knob waits for a MIDI controller to be moved.
    pub learner: Option<Knob>,
    /// Mutate leaves these alone, in every part.
    pub locked: HashSet<Knob>,
}
