//! The bar at the top: the pages, A and B, and undo.

use egui::{Align, Button, Key, Layout, Modifiers, RichText, Ui, vec2};

use super::layers::Layer;
use super::session::{Direction, Session};
use super::theme;
use super::widgets::{button, tab};
use crate::window_state::Page;

/// What a page is for, and the layers whose knobs it has.
fn about(page: Page) -> (&'static str, &'static [Layer]) {
    match page {
        Page::Play => ("The patch's macros, and Mutate.", &[]),
        Page::Noise => {
            ("The noise's bands, envelope, gusts, whistles and crackles.", &[Layer::Noise])
        }
        Page::Impacts => ("The objects and their modes.", &[Layer::Modes, Layer::Sample]),
        Page::Touch => (
            "How objects react to mallets, bows, wires and each other; and bubbles.",
            &[Layer::Bow, Layer::Bubbles],
        ),
        Page::Scatter => (
            "How objects are struck, scattered and rubbed.",
            &[Layer::Strike, Layer::Rub, Layer::Input],
        ),
        Page::Partials => ("Imported tracks and textures.", &[Layer::Tracks]),
        Page::Space => ("Where the sound lies, and the room round it.", &[Layer::Room]),
        Page::Parts => ("The chosen part's signal flow, and each part's keys and trigger.", &[]),
        Page::Modulation => ("Macros, LFOs and envelopes, and the knobs that they move.", &[]),
        Page::Engine => ("The noise engine, the modal window and the tuning.", &[]),
    }
}

fn shortcut(ui: &Ui, modifiers: Modifiers, key: Key) -> bool {
    !ui.ctx().text_edit_focused() && ui.input_mut(|input| input.consume_key(modifiers, key))
}

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().button_padding.x = 6.0;
        pages(ui, session);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            history(ui, session);
            ui.add_space(4.0);
            sides(ui, session);
        });
    });
}

/// A line under a page's name says that one of its layers is on in the chosen part.
fn pages(ui: &mut Ui, session: &Session) {
    let present = session.page();
    for page in Page::ALL {
        let (help, layers) = about(page);
        let tab = Button::selectable(page == present, RichText::new(page.name()).size(13.0));
        let response = ui.add(tab.min_size(vec2(40.0, 28.0))).on_hover_text(help);
        if layers.iter().any(|layer| session.layers().sounds(*layer).is_ok()) {
            let place = response.rect.shrink2(vec2(12.0, 3.0));
            ui.painter().hline(place.x_range(), place.bottom(), (1.5, theme::SET));
        }
        if response.clicked() {
            session.turn_to(page);
        }
    }
    let count = Page::ALL.len();
    for (key, step) in [(Key::PageDown, 1), (Key::PageUp, count - 1)] {
        if shortcut(ui, Modifiers::COMMAND, key) {
            session.turn_to(Page::ALL[(present as usize + step) % count]);
        }
    }
}

fn history(ui: &mut Ui, session: &mut Session) {
    let redoes = shortcut(ui, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
        || shortcut(ui, Modifiers::COMMAND, Key::Y);
    let undoes = shortcut(ui, Modifiers::COMMAND, Key::Z);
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

fn sides(ui: &mut Ui, session: &mut Session) {
    let about = ["Copy to the other side", "Makes the other of A and B a copy of this one."];
    if ui.add_enabled_ui(session.history.other.is_some(), |ui| button(ui, "Copy", about)).inner {
        session.copy_to_other_side();
    }
    let help = "Two sounds to compare. B begins as a copy of A, and the project keeps the one that is chosen.";
    for (name, is_b) in [("B", true), ("A", false)] {
        if tab(ui, [name, help], session.history.is_b == is_b) && session.history.is_b != is_b {
            session.swap_sides();
        }
    }
}
