//! The objects: their keys and bodies, and their modes as stems and as a table.

mod objects;
mod stems;
mod table;

use std::collections::BTreeSet;

use egui::{Rect, Ui};
use fracas_dsp::{Body, Mode, Object};

use crate::editor::object::{ObjectView, Target};
use crate::editor::session::Session;
use crate::editor::widgets::{Axis, DECK_HEIGHT, Plot, Side, cut, deck, within};
use crate::shared::Message;
use crate::worker::{Computed, Worker};

#[derive(Default)]
pub(super) struct Impacts {
    index: usize,
    modes: Modes,
    /// A large body's modes take long to work out.
    table: Computed<Body, Vec<Mode>>,
}

/// The chosen object's modes, and those of them that are selected.
#[derive(Default)]
struct Modes {
    /// What they were worked out from.
    source: Object,
    list: Vec<Mode>,
    /// As [`Object::spots`], kept in step with the list.
    spots: Vec<Vec<f32>>,
    selected: BTreeSet<usize>,
    /// A mode that the table should scroll to.
    wanted: Option<usize>,
}

impl Modes {
    fn take_from(&mut self, object: &Object, list: &[Mode]) {
        self.list = list.into();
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
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        view: &mut ObjectView,
        worker: &mut Worker,
    ) {
        let mut area = ui.max_rect();
        let foot = cut(&mut area, Side::Bottom, DECK_HEIGHT);
        let before = self.index;
        within(ui, cut(&mut area, Side::Top, objects::HEIGHT), |ui| {
            objects::show(ui, session, &mut self.index)
        });
        if before != self.index {
            self.modes.selected.clear();
        }
        let target = Target { part: session.part_index(), object: self.index };
        match session.part().objects.get(self.index) {
            None => Plot::new(ui, area, Axis::HEARING, Axis::HEARING)
                .hint("This part has no object. Add one, or import a hit."),
            Some(Object { clip: Some(_), .. }) => view.show(ui, session, worker, area, target),
            Some(_) => {
                let width = 0.44 * (area.width() - table::WIDTH);
                view.show(ui, session, worker, cut(&mut area, Side::Left, width), target);
                self.show_modes(ui, session, worker, area);
            }
        }
        deck(ui, session, foot, &["Objects"]);
    }

    fn show_modes(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        worker: &mut Worker,
        mut area: Rect,
    ) {
        let object = &session.part().objects[self.index];
        let mut is_fresh = true;
        match object.body {
            _ if *object == self.modes.source => {}
            None => self.modes.take_from(object, &object.modes),
            Some(body) => {
                let start = || worker.start(move |_| Ok(Object::from_body("", body).table()));
                let list = self.table.get(body, start).cloned().unwrap_or_default();
                is_fresh = self.table.is_fresh();
                self.modes
                    .take_from(&if is_fresh { object.clone() } else { Object::default() }, &list);
            }
        }
        let count = self.modes.list.len();
        self.modes.selected.retain(|&index| index < count);
        let shown = self.modes.list.clone();
        let right = cut(&mut area, Side::Right, table::WIDTH);
        stems::show(ui, area, &mut self.modes, session.live);
        within(ui, right, |ui| table::show(ui, &mut self.modes));
        if self.modes.list != shown && is_fresh {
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
        let object = &session.part().objects[self.index];
        self.modes.take_from(object, &object.modes);
    }
}
