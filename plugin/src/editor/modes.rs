//! The first object's modes, as a list to edit.

use egui::{Button, DragValue, RichText, ScrollArea, Ui, Vec2, vec2};
use fracas_dsp::{Mode, Object};

use super::theme;
use crate::shared::Document;

const CELL: Vec2 = vec2(86.0, 20.0);
const COLUMNS: [&str; 3] = ["Frequency", "Gain", "T60"];

enum Change {
    Set(usize, Mode),
    Remove(usize),
    Add,
}

pub(super) fn show(ui: &mut Ui, document: &mut Document) {
    let modes = document.patch().objects.first().map(Object::table).unwrap_or_default();
    let mut change = ui.button("Add mode").clicked().then_some(Change::Add);
    let headers = ui.horizontal(|ui| {
        COLUMNS.map(|name| {
            ui.add_sized(CELL, egui::Label::new(RichText::new(name).color(theme::DIM))).id
        })
    });
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, CELL.y, modes.len(), |ui, visible| {
        for index in visible {
            let row = ui.push_id(index, |ui| {
                ui.horizontal(|ui| row(ui, index, modes[index], headers.inner)).inner
            });
            change = row.inner.or(change.take());
        }
    });
    if let Some(change) = change {
        let mut patch = document.patch().clone();
        if patch.objects.is_empty() {
            patch.objects.push(Object::new("object", Vec::new()));
        }
        (patch.objects[0].modes, patch.objects[0].body) = (modes, None);
        apply(change, &mut patch.objects[0].modes);
        document.edit(patch);
    }
}

fn row(ui: &mut Ui, index: usize, mode: Mode, headers: [egui::Id; 3]) -> Option<Change> {
    let (mut edited, mut t60_s) = (mode, mode.t60_s());
    let t60_speed = t60_s.min(100.0) * 0.01;
    let fields = [
        DragValue::new(&mut edited.frequency_hz)
            .range(1.0..=96_000.0)
            .speed(mode.frequency_hz * 0.002)
            .suffix(" Hz"),
        DragValue::new(&mut edited.gain).range(-100.0..=100.0).speed(0.005),
        DragValue::new(&mut t60_s).range(0.001..=1000.0).speed(t60_speed).suffix(" s"),
    ];
    for (field, header) in fields.into_iter().zip(headers) {
        let field =
            field.clamp_existing_to_range(false).update_while_editing(false).max_decimals(3);
        ui.add_sized(CELL, field).labelled_by(header);
    }
    if t60_s != mode.t60_s() {
        edited = Mode::with_t60(edited.frequency_hz, edited.gain, t60_s);
    }
    let is_removed = ui.add(Button::new("Remove").small()).clicked();
    if is_removed {
        Some(Change::Remove(index))
    } else {
        (edited != mode).then_some(Change::Set(index, edited))
    }
}

fn apply(change: Change, modes: &mut Vec<Mode>) {
    match change {
        Change::Set(index, mode) => modes[index] = mode,
        Change::Remove(index) => drop(modes.remove(index)),
        Change::Add => {
            let frequency_hz =
                modes.last().map_or(440.0, |last| (last.frequency_hz * 1.25).round().min(16_000.0));
            modes.push(Mode::with_t60(frequency_hz, 0.25, 1.0));
        }
    }
}
