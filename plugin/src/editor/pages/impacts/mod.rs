//! The objects: their keys and bodies, and their modes as stems and as a table.

mod objects;
mod pad;
mod stems;
mod table;
mod waveform;

use std::collections::BTreeSet;

use egui::Ui;
use fracas_dsp::{Mode, Object};

use crate::editor::live::Live;
use crate::editor::session::Session;
use crate::editor::widgets::{Axis, DECK_HEIGHT, Plot, Side, cut, deck, within};
use crate::shared::Message;
use waveform::Waveform;

#[derive(Default)]
pub(super) struct Impacts {
    index: usize,
    modes: Modes,
    waveform: Waveform,
}

/// The chosen object's modes, and those of them that are selected.
#[derive(Default)]
struct Modes {
    /// What they were worked out from, as a large body takes long.
    source: Object,
    list: Vec<Mode>,
    /// As [`Object::spots`], kept in step with the list.
    spots: Vec<Vec<f32>>,
    selected: BTreeSet<usize>,
    /// A mode that the table should scroll to.
    wanted: Option<usize>,
}

impl Modes {
    fn take_from(&mut self, object: &Object) {
        self.list = if object.body.is_some() { object.table() } else { object.modes.clone() };
        self.spots = object.spots.clone();
        self.source = object.clone();
    }

    fn add(&mut self, mode: Mode) {
        self.selected = [self.list.len()].into();
        self.wanted = Some(self.list.len());
        self.list.push(mode);
        if !self.spots.is_empty() {
            self.spots.push(vec![1.0; 2]);
        }
    }

    fn delete_selected(&mut self) {
        for index in std::mem::take(&mut self.selected).into_iter().rev() {
            self.list.remove(index);
            if !self.spots.is_empty() {
                self.spots.remove(index);
            }
        }
    }

    /// Selects a mode alone, or with a modifier key adds it or takes it out.
    fn click(&mut self, ui: &Ui, index: usize) {
        if !ui.input(|input| input.modifiers.shift || input.modifiers.command) {
            self.selected.clear();
        }
        if !self.selected.insert(index) {
            self.selected.remove(&index);
        }
    }
}

impl Impacts {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, live: &Live) {
        let mut area = ui.max_rect();
        let mut foot = cut(&mut area, Side::Bottom, DECK_HEIGHT);
        let before = self.index;
        within(ui, cut(&mut area, Side::Top, objects::HEIGHT), |ui| {
            objects::show(ui, session, &mut self.index)
        });
        pad::show(ui, session, cut(&mut foot, Side::Left, 170.0), self.index);
        deck(ui, session, foot, &["Objects"]);
        let Some(object) = session.part().objects.get(self.index) else {
            return Plot::new(ui, area, Axis::HEARING, Axis::HEARING)
                .hint("This patch has no object. Add one, or import a hit.");
        };
        if *object != self.modes.source {
            self.modes.take_from(object);
            self.waveform = object.clip.as_ref().map(Waveform::of).unwrap_or_default();
        }
        if let Some(clip) = &object.clip {
            return self.waveform.show(ui, area, clip.duration_s());
        }
        let count = self.modes.list.len();
        self.modes.selected.retain(|&index| index < count && self.index == before);
        let shown = self.modes.list.clone();
        within(ui, cut(&mut area, Side::Right, table::WIDTH), |ui| {
            table::show(ui, &mut self.modes)
        });
        stems::show(ui, area, &mut self.modes, live);
        if self.modes.list != shown {
            self.store(session);
        }
    }

    fn store(&mut self, session: &mut Session) {
        if self.modes.source.body.is_some() {
            session.say(Message::News(
                "The shape has become a table of modes. Undo brings it back.".into(),
            ));
        }
        let Modes { list, spots, .. } = &mut self.modes;
        session.edit_part(|patch| {
            let object = &mut patch.objects[self.index];
            object.modes = std::mem::take(list);
            object.spots = std::mem::take(spots);
            object.body = None;
        });
        self.modes.take_from(&session.part().objects[self.index]);
    }
}
