//! One frame's hold on the sound. Each move of a knob lies within a gesture, so that hosts record it, and each
//! change can be undone.

use std::sync::Arc;

use fracas_dsp::{Event, Knob, Modulation, Note, Notes, Patch, Source};
use nice_plug::prelude::ParamSetter;

use super::history::{History, Step};
use super::layers::Layers;
use super::live::Live;
use super::selection::Selection;
use crate::shared::{Message, Shared};
use crate::window_state::Page;

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Undo,
    Redo,
}

pub(super) struct Session<'a> {
    pub shared: &'a Shared,
    /// The whole patch, less the knobs that are the host's parameters.
    pub patch: Arc<Patch>,
    setter: &'a ParamSetter<'a>,
    pub history: &'a mut History,
    pub selection: &'a mut Selection,
    pub live: &'a Live,
}

/// The knob with an id that the editor's own code names.
pub(super) fn knob(id: &str) -> Knob {
    Knob::find(id).expect("the tests draw every page")
}

impl<'a> Session<'a> {
    pub(super) fn new(
        shared: &'a Shared,
        setter: &'a ParamSetter<'a>,
        history: &'a mut History,
        selection: &'a mut Selection,
        live: &'a Live,
    ) -> Self {
        let document = shared.document();
        if std::mem::replace(&mut history.states, document.states) != document.states {
            history.stacks = Default::default();
        }
        Self { shared, patch: document.patch().clone(), setter, history, selection, live }
    }

    /// The index of the part that the pages show.
    pub(super) fn part_index(&self) -> usize {
        self.selection.part.min(self.patch.part_count() - 1)
    }

    pub(super) fn part(&self) -> &Patch {
        self.part_at(self.part_index())
    }

    pub(super) fn part_at(&self, index: usize) -> &Patch {
        self.patch.parts().nth(index).unwrap_or(&self.patch)
    }

    /// Which of that part's layers and knobs are heard.
    pub(super) fn layers(&self) -> Layers<'_, impl Fn(Knob) -> f32> {
        Layers::new(&self.patch, self.part_index(), |knob| self.value(knob))
    }

    pub(super) fn choose_part(&mut self, index: usize) {
        self.selection.part = index;
    }

    /// Whether the host has the knob. Those of further parts lie in the patch.
    fn is_parameter(&self, knob: Knob) -> bool {
        self.part_index() == 0 || knob.is_global()
    }

    pub(super) fn value(&self, knob: Knob) -> f32 {
        self.value_in(self.part_index(), knob)
    }

    pub(super) fn value_in(&self, part: usize, knob: Knob) -> f32 {
        if part == 0 || knob.is_global() {
            self.shared.params.value(knob)
        } else {
            self.part_at(part).knob(knob)
        }
    }

    pub(super) fn travel(&self, knob: Knob) -> f32 {
        self.shared.params.travel_for(knob, self.value(knob))
    }

    /// Keeps what a knob was before the present action, for undo.
    fn remember(&mut self, knob: Knob, value: f32) {
        if !self.history.action.knobs.iter().any(|(each, _)| *each == knob) {
            self.history.action.knobs.push((knob, value));
        }
    }

    fn move_parameter(&mut self, knob: Knob, travel: f32) {
        self.remember(knob, self.shared.params.value(knob));
        if !self.history.gestures.contains(&knob) {
            self.history.gestures.push(knob);
            self.shared.document().touch();
            self.shared.params.begin_gesture(self.setter, knob);
        }
        self.shared.params.set_travel(self.setter, knob, travel);
    }

    fn set_parameter(&mut self, knob: Knob, value: f32) {
        self.move_parameter(knob, self.shared.params.travel_for(knob, value));
    }

    pub(super) fn set_travel(&mut self, knob: Knob, travel: f32) {
        match self.is_parameter(knob) {
            true => self.move_parameter(knob, travel),
            false => self.set(knob, self.shared.params.value_for(knob, travel)),
        }
    }

    pub(super) fn set(&mut self, knob: Knob, value: f32) {
        match self.is_parameter(knob) {
            true => self.set_parameter(knob, value),
            false => self.edit_part(|part| part.set_knob(knob, value)),
        }
    }

    pub(super) fn reset(&mut self, knob: Knob) {
        match self.is_parameter(knob) {
            true => self.move_parameter(knob, self.shared.params.default_travel(knob)),
            false => self.set(knob, knob.default_value()),
        }
    }

    /// As [`edit`](Self::edit), for the part that the pages show.
    pub(super) fn edit_part(&mut self, change: impl FnOnce(&mut Patch)) {
        let index = self.part_index();
        self.edit(|patch| _ = patch.part_mut(index).map(change));
    }

    /// Changes the patch under the sound that is playing.
    pub(super) fn edit(&mut self, change: impl FnOnce(&mut Patch)) {
        let mut patch = Patch::clone(&self.patch);
        change(&mut patch);
        if patch != *self.patch {
            self.replace(patch.into(), false, &[]);
        }
    }

    /// Plays another sound, with this instance's own seed, and with the controllers that its macros and mixer have learnt.
    pub(super) fn load(&mut self, mut patch: Patch) {
        patch.seed = self.patch.seed;
        for learnt in self
            .patch
            .modulation
            .iter()
            .filter(|route| route.takes_over && route.target.is_global())
        {
            let is_free = !patch
                .modulation
                .iter()
                .any(|route| route.takes_over && route.target == learnt.target);
            if is_free && patch.modulation.len() < Modulation::MAX_ROUTES {
                patch.modulation.push(*learnt);
            }
        }
        self.choose_part(0);
        self.selection.source = None;
        self.rearrange(patch);
    }

    /// Starts the sound afresh, as a patch with all its knobs has it.
    pub(super) fn rearrange(&mut self, patch: Patch) {
        self.become_patch(patch, true);
    }

    /// The same under the sound that is playing.
    pub(super) fn revoice(&mut self, patch: Patch) {
        self.become_patch(patch, false);
    }

    fn become_patch(&mut self, patch: Patch, is_load: bool) {
        let knobs = Knob::all().map(|knob| (knob, patch.knob(knob)));
        let moved: Vec<_> =
            knobs.filter(|&(knob, value)| value != self.shared.params.value(knob)).collect();
        self.replace(patch.into(), is_load, &moved);
    }

    /// Goes from A to B, or back. B begins as a copy of A. Held notes go on, unless it is another sound altogether.
    pub(super) fn swap_sides(&mut self) {
        self.rest();
        let stacks = std::mem::take(&mut self.history.stacks);
        if let Some((patch, stacks)) = self.history.other.replace((self.shared.patch(), stacks)) {
            let is_load = patch.name != self.patch.name;
            self.become_patch(patch, is_load);
            self.history.action = Step::default();
            self.history.stacks = stacks;
        }
        self.history.is_b ^= true;
    }

    /// Makes the other side a copy of this one. There, that can be undone.
    pub(super) fn copy_to_other_side(&mut self) {
        let Some((old, mut stacks)) = self.history.other.take() else { return };
        let knobs = Knob::all().map(|knob| (knob, old.knob(knob))).collect();
        stacks[0].push(Step { patch: Some(old.into()), is_load: true, knobs });
        stacks[1].clear();
        self.history.other = Some((self.shared.patch(), stacks));
    }

    /// Changes the patch, and starts the sound afresh.
    pub(super) fn restart(&mut self, patch: Patch) {
        self.replace(patch.into(), true, &[]);
    }

    /// The knobs move with the patch, at once. A host would send them back only after its first notes.
    fn replace(&mut self, patch: Arc<Patch>, is_load: bool, knobs: &[(Knob, f32)]) {
        let before: Vec<_> =
            knobs.iter().map(|&(knob, _)| self.shared.params.value(knob)).collect();
        if let Err(error) = self.shared.replace(patch.clone(), is_load, knobs) {
            return self.say(Message::Problem(error.to_string()));
        }
        self.shared.host.mark_project_changed();
        self.history.action.patch.get_or_insert(std::mem::replace(&mut self.patch, patch));
        self.history.action.is_load |= is_load;
        for (&(knob, value), before) in knobs.iter().zip(before) {
            self.remember(knob, before);
            self.set_parameter(knob, value);
        }
    }

    pub(super) fn can(&self, direction: Direction) -> bool {
        !self.history.stacks[direction as usize].is_empty()
    }

    pub(super) fn go(&mut self, direction: Direction) {
        self.rest();
        let Some(Step { patch, is_load, knobs }) = self.history.stacks[direction as usize].pop()
        else {
            return;
        };
        match patch {
            Some(patch) => self.replace(patch, is_load, &knobs),
            None => knobs.into_iter().for_each(|(knob, value)| self.set_parameter(knob, value)),
        }
        let back = std::mem::take(&mut self.history.action);
        self.history.stacks[1 - direction as usize].push(back);
    }

    pub(super) fn say(&self, message: Message) {
        self.shared.document().message = Some(message);
    }

    pub(super) fn page(&self) -> Page {
        self.shared.document().window.page
    }

    /// The source whose handles are shown. The front page has none.
    pub(super) fn source(&self) -> Option<Source> {
        self.selection.source.filter(|_| self.page() != Page::Play)
    }

    pub(super) fn turn_to(&self, page: Page) {
        self.shared.document().window.page = page;
    }

    pub(super) fn send(&self, event: Event) {
        if let Some(keys) = &mut self.shared.document().keys {
            keys.send(event);
        }
    }

    /// The key that the pointer holds down.
    pub(super) fn held_key(&self) -> Option<u8> {
        self.history.note.as_ref().map(Note::key)
    }

    /// Holds a note until the action ends, in place of the last one.
    pub(super) fn hold(&mut self, note: Option<Note>) {
        if self.held_key() != note.as_ref().map(Note::key) {
            if let Some(key) = self.held_key() {
                self.send(Event::NoteOff(Notes::new(
                    Some(key),
                    Some(0),
                    self.history.note.and_then(|note| note.id),
                )));
            }
            if let Some(note) = note {
                self.send(Event::NoteOn(note));
            }
            self.history.note = note;
        }
    }

    /// Ends what the user was doing.
    pub(super) fn rest(&mut self) {
        self.hold(None);
        self.history
            .gestures
            .drain(..)
            .for_each(|knob| self.shared.params.end_gesture(self.setter, knob));
        self.history.end_action();
    }
}
