//! The panel at the left: the patch's name, its ways in and out, the browser and the parts.

use egui::{Align, Button, Label, Layout, RichText, Ui, Vec2, vec2};

use super::browser::Browser;
use super::dialogs::{Dialogs, Purpose};
use super::files::Files;
use super::session::Session;
use super::widgets::{Side, arrow, cut, menu, within};
use super::{strip, theme};
use crate::window_state::ZOOMS;

pub(super) const WIDTH: f32 = 212.0;

/// The parts get this share of the height.
const STRIP_SHARE: f32 = 0.31;

pub(super) fn show(
    ui: &mut Ui,
    session: &mut Session,
    browser: &mut Browser,
    files: &mut Files,
    dialogs: &mut Dialogs,
) {
    let mut area = ui.max_rect();
    let height = (STRIP_SHARE * area.height()).round();
    let parts = cut(&mut area, Side::Bottom, height);
    within(ui, area, |ui| {
        ui.horizontal(|ui| {
            ui.label(
                RichText::new("FRACAS").size(17.0).extra_letter_spacing(4.0).color(theme::SET),
            );
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| zoom(ui, session));
        });
        let step = ui.horizontal(|ui| present(ui, session)).inner;
        ui.horizontal(|ui| ways(ui, session, dialogs));
        browser.show(ui, session, files, step);
    });
    strip::show(ui, session, files, parts);
}

fn zoom(ui: &mut Ui, session: &Session) {
    let text = |zoom: f32| format!("{} %", 100.0 * zoom);
    let present = text(session.shared.document().window.zoom);
    let choices = ZOOMS.map(text);
    let about = ["Zoom", "The size of everything, on top of the system's scale."];
    if let Some(index) = menu(ui, about, 60.0, &present, choices.iter().map(String::as_str)) {
        session.shared.document().window.zoom = ZOOMS[index];
    }
}

/// The patch's name between two arrows. Returns the step that they ask for.
fn present(ui: &mut Ui, session: &Session) -> isize {
    let back = arrow(ui, Vec2::LEFT, ["Previous patch", "Loads the patch above in the list."]);
    let name =
        Label::new(RichText::new(&session.patch.name).size(14.0).color(theme::TEXT)).truncate();
    ui.add_sized(vec2(ui.available_width() - 32.0, 22.0), name)
        .on_hover_text(&session.patch.description);
    let next = arrow(ui, Vec2::RIGHT, ["Next patch", "Loads the patch below in the list."]);
    isize::from(next) - isize::from(back)
}

fn ways(ui: &mut Ui, session: &Session, dialogs: &mut Dialogs) {
    let size = vec2((ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0, 22.0);
    let mut button =
        |name, help| ui.add_sized(size, Button::new(name)).on_hover_text(help).clicked();
    if button(
        "Import",
        "Opens a recording, a mesh, a mode table, partials, a tuning, an HRTF or a patch. You can also drop one on the window.",
    ) {
        dialogs.choose_file(Purpose::Import);
    }
    if button("Save", "Saves the patch in your own folder.") {
        dialogs.save(&session.patch);
    }
    if button(
        "Export",
        "Writes the sound as audio files: once, in variations, as a loop or as stems.",
    ) {
        dialogs.export(session);
    }
}
