//! The list of patches, at the left.

use std::collections::BTreeSet;

use egui::{Align, Button, Label, Layout, RichText, ScrollArea, TextEdit, Ui, Vec2, vec2};

use super::files::Files;
use super::session::Session;
use super::theme;
use super::widgets::{arrow, menu};
use crate::library::Entry;

const ALL: &str = "All patches";

#[derive(Default)]
pub(super) struct Browser {
    search: String,
    tag: Option<String>,
    /// The one that was last chosen, which tells apart those of one name.
    chosen: Option<Entry>,
    /// The place of the present patch in the list, when that was last seen.
    shown: Option<usize>,
}

impl Browser {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, files: &mut Files) {
        ui.add_space(2.0);
        ui.label(RichText::new("FRACAS").size(17.0).extra_letter_spacing(4.0).color(theme::SET));
        ui.add_space(4.0);
        let step = present(ui, session);
        part_menu(ui, session);
        self.filters(ui, &files.entries);
        let entries: Vec<_> = files
            .entries
            .iter()
            .filter(|entry| entry.matches(self.tag.as_deref(), &self.search))
            .collect();
        let named =
            || entries.iter().enumerate().filter(|(_, entry)| entry.name == session.patch.name);
        let exact = named().find(|(_, entry)| {
            self.chosen.as_ref().is_some_and(|chosen| chosen.path == entry.path)
        });
        let place = exact.or(named().next()).map(|(index, _)| index);
        let count = entries.len().max(1) as isize;
        let stepped = (step != 0).then(|| {
            place.map_or(step.min(0), |place| place as isize + step).rem_euclid(count) as usize
        });
        let chosen = list(ui, &entries, place, &mut self.shown).or(stepped);
        if let Some(entry) = chosen.and_then(|index| entries.get(index)).map(|&entry| entry.clone())
        {
            files.choose(&entry, session);
            self.chosen = Some(entry);
        }
    }

    fn filters(&mut self, ui: &mut Ui, entries: &[Entry]) {
        let width = ui.available_width();
        let search = TextEdit::singleline(&mut self.search)
            .hint_text("Search")
            .desired_width(width)
            .margin(vec2(6.0, 3.0));
        ui.add(search)
            .accessible_name("Search")
            .on_hover_text("Finds words in the patches' names, descriptions and tags.");
        let tags: BTreeSet<_> =
            entries.iter().flat_map(|entry| &entry.tags).map(String::as_str).collect();
        let about = ["Tag", "Lists only the patches with one tag. Your own have the tag \"mine\"."];
        if let Some(index) = menu(
            ui,
            about,
            width,
            self.tag.as_deref().unwrap_or(ALL),
            [ALL].into_iter().chain(tags.iter().copied()),
        ) {
            self.tag = index
                .checked_sub(1)
                .and_then(|index| tags.iter().nth(index))
                .map(|&tag| tag.into());
        }
    }
}

/// The patch's name between two arrows. Returns the step that they ask for.
fn present(ui: &mut Ui, session: &Session) -> isize {
    ui.horizontal(|ui| {
        let back = arrow(ui, Vec2::LEFT, ["Previous patch", "Loads the patch above in the list."]);
        let name = Label::new(RichText::new(&session.patch.name).size(14.0)).truncate();
        ui.add_sized(vec2(ui.available_width() - 36.0, 22.0), name)
            .on_hover_text(&session.patch.description);
        isize::from(arrow(ui, Vec2::RIGHT, ["Next patch", "Loads the patch below in the list."]))
            - isize::from(back)
    })
    .inner
}

/// Chooses the part that all pages show, if there are several.
fn part_menu(ui: &mut Ui, session: &mut Session) {
    let names: Vec<_> = (1..)
        .zip(session.patch.parts())
        .map(|(number, part)| format!("Part {number}: {}", part.part_name()))
        .collect();
    let about = ["Part to edit", "The pages show this part."];
    if names.len() > 1
        && let Some(index) = menu(
            ui,
            about,
            ui.available_width(),
            &names[session.part_index()],
            names.iter().map(String::as_str),
        )
    {
        session.choose_part(index);
    }
}

/// Scrolls until the present entry has been `shown`. Returns the entry that was clicked.
fn list(
    ui: &mut Ui,
    entries: &[&Entry],
    present: Option<usize>,
    shown: &mut Option<usize>,
) -> Option<usize> {
    if entries.is_empty() {
        ui.label(theme::note("No patch matches."));
    }
    let mut clicked = None;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
            for (index, entry) in entries.iter().enumerate() {
                let family = theme::note(if entry.path.is_some() {
                    crate::library::OWN_TAG
                } else {
                    entry.tags.first().map_or("", String::as_str)
                });
                let response = ui.add(
                    Button::selectable(present == Some(index), &entry.name)
                        .right_text(family)
                        .truncate(),
                );
                if present == Some(index) && *shown != present {
                    *shown = present.filter(|_| ui.clip_rect().contains(response.rect.center()));
                    response.scroll_to_me(None);
                }
                let help = format!("{}\n{}", entry.description, entry.tags.join(", "));
                clicked = clicked.or(response
                    .accessible_name(&entry.name)
                    .on_hover_text(help.trim())
                    .clicked()
                    .then_some(index));
            }
        });
    });
    clicked
}
