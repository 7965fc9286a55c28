//! Modes as a table, for typing exact values.

use egui::{Align, Button, Layout, ScrollArea, Ui, vec2};
use fracas_dsp::{ImpactPool, Mode};

use super::Modes;
use crate::editor::theme;
use crate::editor::widgets::{Number, button};

pub(super) const WIDTH: f32 = 256.0;

const COLUMNS: [(&str, f32); 4] = [("", 36.0), ("Frequency", 80.0), ("Gain", 56.0), ("T60", 64.0)];
const ROW_HEIGHT: f32 = 22.0;
const GAP: f32 = 3.0;

pub(super) fn show(ui: &mut Ui, modes: &mut Modes) {
    ui.spacing_mut().item_spacing = vec2(GAP, GAP);
    ui.spacing_mut().button_padding.x = 4.0;
    ui.with_layout(Layout::bottom_up(Align::Min), |ui| {
        ui.horizontal(|ui| actions(ui, modes));
        ui.with_layout(Layout::top_down(Align::Min), |ui| {
            ui.horizontal(|ui| {
                COLUMNS.map(|(name, width)| {
                    ui.add_sized(vec2(width, 14.0), egui::Label::new(theme::note(name)))
                })
            });
            let mut rows = ScrollArea::vertical().auto_shrink(false);
            if let Some(index) = modes.wanted.take() {
                rows = rows
                    .vertical_scroll_offset(index.saturating_sub(3) as f32 * (ROW_HEIGHT + GAP));
            }
            rows.show_rows(ui, ROW_HEIGHT, modes.list.len(), |ui, visible| {
                visible.for_each(|index| {
                    _ = ui.push_id(index, |ui| ui.horizontal(|ui| row(ui, modes, index)))
                });
            });
        });
    });
}

fn actions(ui: &mut Ui, modes: &mut Modes) {
    ui.spacing_mut().button_padding.x = 8.0;
    let has_room = modes.list.len() < ImpactPool::MAX_MODES_PER_STRIKE;
    if ui
        .add_enabled_ui(has_room, |ui| {
            button(ui, "Add mode", ["Add mode", "Adds a mode above the last."])
        })
        .inner
    {
        modes.add(Mode::with_t60(
            modes
                .list
                .last()
                .map_or(440.0, |last| (last.frequency_hz * 1.25).round().min(16_000.0)),
            0.25,
            1.0,
        ));
    }
    if ui
        .add_enabled_ui(!modes.selected.is_empty(), |ui| {
            button(ui, "Delete", ["Delete modes", "Deletes the selected modes."])
        })
        .inner
    {
        modes.delete_selected();
    }
    if button(ui, "Select all", ["Select all", "Selects every mode, to move them together."]) {
        modes.selected = (0..modes.list.len()).collect();
    }
}

fn row(ui: &mut Ui, modes: &mut Modes, index: usize) {
    let number =
        Button::selectable(modes.selected.contains(&index), theme::note((index + 1).to_string()));
    let response = ui
        .add_sized(vec2(COLUMNS[0].1, ROW_HEIGHT), number)
        .accessible_name(format!("Mode {}", index + 1));
    if response.on_hover_text("Selects this mode; with shift, beside the others.").clicked() {
        modes.click(ui, index);
    }
    let mode = &mut modes.list[index];
    let mut cell = |column: usize, help: &str, range, speed, decimals, unit, present: f64| {
        let name = format!("{} {}", COLUMNS[column].0, index + 1);
        Number { about: [&name, help], range, speed, decimals, unit, usual: None }.show(
            ui,
            COLUMNS[column].1,
            present,
        )
    };
    let frequency_hz = mode.frequency_hz;
    let gain = f64::from(mode.gain);
    let t60_s = f64::from(mode.t60_s());
    let decimals = if frequency_hz < 1e4 { 1 } else { 0 };
    mode.frequency_hz = cell(
        1,
        "At note 60.",
        1.0..=200_000.0,
        frequency_hz * 0.002,
        decimals,
        " Hz",
        frequency_hz,
    )
    .unwrap_or(frequency_hz);
    mode.gain = cell(2, "The amplitude at the strike.", -100.0..=100.0, 0.003, 3, "", gain)
        .unwrap_or(gain) as f32;
    if let Some(t60_s) = cell(
        3,
        "The time in which it falls by 60 dB.",
        0.001..=1000.0,
        t60_s.min(100.0) * 0.01,
        if t60_s < 10.0 { 3 } else { 1 },
        " s",
        t60_s,
    ) {
        mode.decay_per_s = Mode::with_t60(1.0, 1.0, t60_s as f32).decay_per_s;
    }
}
