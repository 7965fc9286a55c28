//! The bar at the top: pages, undo, files and zoom.

use egui::{Align, Key, KeyboardShortcut, Layout, Modifiers, RichText, Ui};

use super::dialogs::{Dialogs, Purpose};
use super::session::{Direction, Session};
use super::widgets::{button, menu};
use crate::window_state::{Page, ZOOMS};

const PAGE_HELP: [&str; 9] = [
    "The noise's colour, envelope, gusts, whistles and crackles.",
    "The objects and their modes.",
    "How objects react to mallets, bows, wires and each other; and bubbles.",
    "How objects are struck, scattered, rubbed and placed.",
    "Imported tracks and textures.",
    "Where the sound lies, and the room round it.",
    "The sounds that the patch is made of, with their keys, outputs and triggers.",
    "Macros, LFOs and envelopes, and the knobs that they move.",
    "How the sound is computed, and how it is tuned.",
];

pub(super) fn show(ui: &mut Ui, session: &mut Session, dialogs: &mut Dialogs) {
    ui.horizontal(|ui| {
        let present = session.shared.document().window.page;
        ui.spacing_mut().item_spacing.x = 1.0;
        let padding = std::mem::replace(&mut ui.spacing_mut().button_padding.x, 5.0);
        for (page, help) in Page::ALL.into_iter().zip(PAGE_HELP) {
            let tab =
                egui::Button::selectable(page == present, RichText::new(page.name()).size(13.5))
                    .min_size(egui::vec2(44.0, 28.0));
            if ui.add(tab).on_hover_text(help).clicked() {
                session.shared.document().window.page = page;
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            ui.spacing_mut().button_padding.x = padding;
            zoom(ui, session);
            ui.add_space(4.0);
            if button(ui, "Save", ["Save", "Saves the patch in your own folder."]) {
                dialogs.save(&session.patch);
            }
            if button(
                ui,
                "Import",
                ["Import", "Opens a recording, a mesh, a mode table, partials, a tuning, a head or a patch."],
            ) {
                dialogs.choose_file(Purpose::Import);
            }
            ui.add_space(4.0);
            history(ui, session);
        });
    });
}

fn history(ui: &mut Ui, session: &mut Session) {
    let shortcut = |modifiers, key| {
        !ui.ctx().egui_wants_keyboard_input()
            && ui.input_mut(|input| input.consume_shortcut(&KeyboardShortcut::new(modifiers, key)))
    };
    let redoes = shortcut(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
        || shortcut(Modifiers::COMMAND, Key::Y);
    let undoes = shortcut(Modifiers::COMMAND, Key::Z);
    for (direction, about, is_pressed) in [
        (Direction::Redo, ["Redo", "Makes the undone change again (Ctrl+Shift+Z)."], redoes),
        (Direction::Undo, ["Undo", "Takes back the last change (Ctrl+Z)."], undoes),
    ] {
        if ui.add_enabled_ui(session.can(direction), |ui| button(ui, about[0], about)).inner
            || is_pressed
        {
            session.go(direction);
        }
    }
}

fn zoom(ui: &mut Ui, session: &Session) {
    let text = |zoom: f32| format!("{} %", 100.0 * zoom);
    let present = session.shared.document().window.zoom;
    let choices = ZOOMS.map(text);
    if let Some(index) = menu(
        ui,
        ["Zoom", "The size of everything, on top of the system's scale."],
        58.0,
        &text(present),
        choices.iter().map(String::as_str),
    ) {
        session.shared.document().window.zoom = ZOOMS[index];
        ui.ctx().set_zoom_factor(ZOOMS[index]);
    }
}
