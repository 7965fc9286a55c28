//! Naming a patch, and saving it in the user's folder.

use egui::{Align, Layout, RichText, TextEdit, Ui, vec2};
use fracas_dsp::Patch;

use crate::editor::files::Files;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::button;
use crate::library::path_for;

const WIDTH: f32 = 420.0;

pub(super) struct Form {
    name: String,
    description: String,
    tags: String,
}

impl Form {
    pub(super) fn new(patch: &Patch) -> Self {
        Self {
            name: patch.name.clone(),
            description: patch.description.clone(),
            tags: patch.tags.join(", "),
        }
    }

    /// Returns whether it is done.
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, files: &mut Files) -> bool {
        ui.set_width(WIDTH);
        ui.label(RichText::new("Save the patch").size(17.0));
        for (text, name, help) in [
            (&mut self.name, "Name", "What the browser lists it as."),
            (&mut self.description, "Description", "One line on how it sounds."),
            (&mut self.tags, "Tags", "Words to find it by, with commas between them."),
        ] {
            ui.label(theme::note(name));
            ui.add(TextEdit::singleline(text).desired_width(WIDTH).margin(vec2(6.0, 4.0)))
                .accessible_name(name)
                .on_hover_text(help);
        }
        let path = path_for(&files.folder, &self.name);
        let replaces = path.as_ref().is_ok_and(|path| path.exists());
        ui.label(match &path {
            Ok(path) if replaces => {
                theme::note(format!("This replaces {}.", path.display())).color(theme::WARNING)
            }
            Ok(path) => theme::note(path.display().to_string()),
            Err(error) => theme::note(error.to_string()).color(theme::WARNING),
        });
        let label = if replaces { "Replace" } else { "Save patch" };
        let (saves, is_cancelled) = ui
            .horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    let saves = ui
                        .add_enabled_ui(path.is_ok(), |ui| {
                            button(ui, label, [label, "Writes the file."])
                        })
                        .inner;
                    (saves, button(ui, "Cancel", ["Cancel", "Closes this, and saves nothing."]))
                })
                .inner
            })
            .inner;
        if let Some(path) = path.ok().filter(|_| saves) {
            session.edit(|patch| {
                patch.name = self.name.trim().into();
                patch.description = self.description.trim().into();
                patch.tags = self
                    .tags
                    .split(',')
                    .map(|tag| tag.trim().to_owned())
                    .filter(|tag| !tag.is_empty())
                    .collect();
            });
            files.save(path, session.shared.patch());
        }
        saves || is_cancelled
    }
}
