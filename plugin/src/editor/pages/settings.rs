//! Fields for what a patch holds beside its knobs.

use egui::{Label, Ui};
use fracas_dsp::Setting;

use crate::editor::dialogs::Dialogs;
use crate::editor::session::Session;
use crate::editor::widgets::{button, menu, titled};

/// The height of a row of them.
pub(super) const HEIGHT: f32 = 40.0;

pub(super) fn choice(ui: &mut Ui, session: &mut Session, id: &str, about: [&str; 2]) {
    let Some(setting) = Setting::all().find(|setting| setting.id() == id) else { return };
    let range = setting.range_text();
    let chosen = titled(ui, about[0], |ui| {
        menu(ui, about, 92.0, &setting.text(&session.patch), range.split(", "))
    });
    if let Some(name) = chosen.and_then(|index| range.split(", ").nth(index)) {
        session.edit(|patch| _ = patch.set(id, name));
    }
}

/// Something that a file gives, in place of the `usual` one. Returns whether that is wanted back.
pub(super) fn from_file(
    ui: &mut Ui,
    dialogs: &mut Dialogs,
    [title, help]: [&str; 2],
    loaded: Option<&str>,
    usual: &str,
) -> bool {
    let [load, reset] = ["Load", "Reset"].map(|verb| format!("{verb} {}", title.to_lowercase()));
    let row = |ui: &mut Ui| {
        if button(ui, "Load", [&load, help]) {
            dialogs.import();
        }
        let resets = ui.add_enabled_ui(loaded.is_some(), |ui| {
            button(ui, "Reset", [&reset, &format!("Goes back to {usual}.")])
        });
        ui.add(Label::new(loaded.unwrap_or(usual)).truncate());
        resets.inner
    };
    titled(ui, title, |ui| ui.horizontal(row).inner)
}
