//! Fields for what a patch holds beside its knobs.

use egui::{Label, Ui};

use crate::editor::dialogs::{Dialogs, Purpose};
use crate::editor::session::Session;
use crate::editor::widgets::{button, menu, text, titled};
use crate::editor::zones::{find_setting, setting};
use crate::shared::Message;

/// The height of a row of them.
pub(super) const HEIGHT: f32 = 40.0;

pub(super) fn choice(ui: &mut Ui, session: &mut Session, id: &str, about: [&str; 2]) {
    let range = find_setting(id).range_text();
    choice_of(ui, session, id, about, 92.0, range.split(", ").map(str::to_owned));
}

/// A menu for a setting of the chosen part, or of the whole patch.
pub(super) fn choice_of(
    ui: &mut Ui,
    session: &mut Session,
    id: &str,
    about: [&str; 2],
    width: f32,
    choices: impl Iterator<Item = String>,
) {
    let choices: Vec<_> = choices.collect();
    let present = find_setting(id).text(if find_setting(id).is_global() {
        &session.patch
    } else {
        session.part()
    });
    if let Some(index) = titled(ui, about[0], |ui| {
        menu(ui, about, width, &present, choices.iter().map(String::as_str))
    }) {
        set(session, id, &choices[index]);
    }
}

/// A field in which a setting of the chosen part is typed.
pub(super) fn typed(ui: &mut Ui, session: &mut Session, id: &str, about: [&str; 2], width: f32) {
    let present = setting(session.part(), id);
    if let Some(typed) = titled(ui, about[0], |ui| text(ui, about, width, &present)) {
        set(session, id, &typed);
    }
}

pub(in crate::editor) fn set(session: &mut Session, id: &str, text: &str) {
    let part = if find_setting(id).is_global() { 1 } else { session.part_index() + 1 };
    let mut outcome = Ok(());
    session.edit(|patch| outcome = patch.set(&format!("part{part}.{id}"), text));
    if let Err(error) = outcome {
        session.say(Message::Problem(error.to_string()));
    }
}

/// Something that a file gives, in place of the `usual` one. Returns whether that is wanted back.
pub(super) fn from_file(
    ui: &mut Ui,
    dialogs: &mut Dialogs,
    purpose: Purpose,
    [title, help]: [&str; 2],
    loaded: Option<&str>,
    usual: &str,
) -> bool {
    let [load, reset] = ["Load", "Reset"].map(|verb| format!("{verb} {}", title.to_lowercase()));
    let row = |ui: &mut Ui| {
        if button(ui, "Load", [&load, help]) {
            dialogs.choose_file(purpose);
        }
        let resets = ui.add_enabled_ui(loaded.is_some(), |ui| {
            button(ui, "Reset", [&reset, &format!("Goes back to {usual}.")])
        });
        ui.add(Label::new(loaded.unwrap_or(usual)).truncate());
        resets.inner
    };
    titled(ui, title, |ui| ui.horizontal(row).inner)
}
