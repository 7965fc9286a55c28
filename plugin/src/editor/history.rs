//! Undo and redo, and the two sounds that are compared.

use std::sync::Arc;

use fracas_dsp::{Knob, Note, Patch};

const MOST_STEPS: usize = 100;

/// What one action changed, as it was before. Knobs that the host has automated since are no part of it.
#[derive(Default)]
pub(super) struct Step {
    pub patch: Option<Arc<Patch>>,
    /// Whether it was another sound altogether, which starts afresh.
    pub is_load: bool,
    /// Each with its value.
    pub knobs: Vec<(Knob, f32)>,
}

#[derive(Default)]
pub(super) struct History {
    /// The steps to undo, and those to redo.
    pub stacks: [Vec<Step>; 2],
    /// What the user is doing now: its changes so far, the gestures that it has begun, and the note that it holds.
    pub action: Step,
    pub gestures: Vec<Knob>,
    pub note: Option<Note>,
    /// The host's loads of a state that these steps came after.
    pub states: u64,
    /// Whether the sound is B, and not A. The other one waits here, with its own steps.
    pub is_b: bool,
    pub other: Option<(Patch, [Vec<Step>; 2])>,
}

impl History {
    pub(super) fn end_action(&mut self) {
        let action = std::mem::take(&mut self.action);
        let [undo, redo] = &mut self.stacks;
        if action.patch.is_some() || !action.knobs.is_empty() {
            undo.push(action);
            undo.drain(..undo.len().saturating_sub(MOST_STEPS));
            redo.clear();
        }
    }
}
