//! The list of patches.

use egui::accesskit::Role;
use egui::{
    Align2, Color32, Key, Pos2, Rect, Response, RichText, ScrollArea, Sense, Shape, TextEdit, Ui,
    Vec2, WidgetInfo, vec2,
};

use super::audition::Audition;
use super::files::Files;
use super::session::Session;
use super::theme;
use super::widgets::{Side, chip, context_menu, cut, key_steps, line, menu, pressed, within};
use crate::library::Entry;

const ALL: &str = "All patches";
const FAVOURITES: &str = "Favourites";
const ROW_HEIGHT: f32 = 21.0;

#[derive(Default)]
pub(super) struct Browser {
    search: String,
    /// With `None`, all are listed.
    family: Option<String>,
    /// The one that was last chosen, which tells apart those of one name.
    chosen: Option<Entry>,
    /// The place of the present patch in the list, when that was last seen.
    shown: Option<usize>,
}

/// What the user asks of a row.
#[derive(Clone, Copy)]
enum Action {
    Load,
    Play,
    Star,
    AddAsPart,
}

impl Browser {
    /// `step` moves so many patches down the list.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        files: &mut Files,
        step: isize,
    ) {
        let search = self.search_field(ui);
        let (_, mut row) = ui.allocate_space(vec2(ui.available_width(), 22.0));
        let switch = cut(&mut row, Side::Right, 58.0);
        let families = families(&files.entries);
        let present = self.family.as_deref().unwrap_or(ALL);
        let about = ["Family", "Lists one family of sounds. Your own are called \"mine\"."];
        let chosen =
            within(ui, row, |ui| menu(ui, about, row.width(), present, families.iter().copied()));

        let is_switched = audition_switch(ui, switch, session, &mut files.audition);

        // The list is one stop for Tab, however long it is.
        let list = ui.interact(
            ui.available_rect_before_wrap(),
            ui.scope_id().with("patches"),
            Sense::focusable_noninteractive(),
        );
        list.widget_info(|| WidgetInfo::labeled(Role::List, true, "Patches"));
        let keys = key_steps(ui, &list);
        if is_switched || chosen.is_some() {
            list.request_focus();
        }
        let turned = families.iter().position(|family| *family == present).unwrap_or(0) as isize
            + keys.x as isize;
        let index = chosen.unwrap_or(turned.rem_euclid(families.len() as isize) as usize);
        self.family = Some(families[index].to_owned()).filter(|family| family != ALL);
        let leaves_search = pressed(&search, Key::ArrowDown);
        let step = step - keys.y as isize + isize::from(leaves_search);

        let entries = self.listed(files);
        let place = self.place_of(&session.patch.name, &entries);
        let stepped = place.map_or(step.min(0), |place| place as isize + step);
        let stepped = stepped.rem_euclid(entries.len().max(1) as isize) as usize;
        let action = self
            .rows(ui, &entries, place, files)
            .or((step != 0).then_some((stepped, Action::Load)))
            .or(place.zip(pressed(&list, Key::Enter).then_some(Action::Play)))
            .or(place.zip(pressed(&list, Key::F).then_some(Action::Star)));
        let Some((index, action)) = action.filter(|(index, _)| *index < entries.len()) else {
            return;
        };
        let entry = entries[index].clone();
        list.request_focus();
        match action {
            Action::Load => files.choose(self.chosen.insert(entry), session),
            Action::Play => files.audition.start(session),
            Action::Star => files.favourites.toggle(&entry.name),
            Action::AddAsPart => files.add_parts(entry),
        }
    }

    fn search_field(&mut self, ui: &mut Ui) -> Response {
        let field =
            TextEdit::singleline(&mut self.search).hint_text("Search").margin(vec2(6.0, 3.0));
        ui.add(field.desired_width(ui.available_width()))
            .accessible_name("Search")
            .on_hover_text("Finds words in the patches' names, descriptions and tags.")
    }

    fn listed<'a>(&self, files: &'a Files) -> Vec<&'a Entry> {
        let search = self.search.to_lowercase();
        let is_in_family = |entry: &Entry| match self.family.as_deref() {
            None => true,
            Some(FAVOURITES) => files.favourites.contains(&entry.name),
            Some(family) => entry.tags.iter().any(|tag| tag == family),
        };
        let found =
            files.entries.iter().filter(|entry| is_in_family(entry) && entry.has_words(&search));
        let mut entries: Vec<_> = found.collect();
        if !search.trim().is_empty() {
            entries.sort_by_cached_key(|entry| entry.rank(&search));
        }
        entries
    }

    fn place_of(&self, name: &str, entries: &[&Entry]) -> Option<usize> {
        let is_chosen =
            |entry: &Entry| self.chosen.as_ref().is_some_and(|chosen| chosen.path == entry.path);
        let exact = entries.iter().position(|entry| entry.name == name && is_chosen(entry));
        exact.or_else(|| entries.iter().position(|entry| entry.name == name))
    }

    /// Scrolls to the present entry when that changes.
    fn rows(
        &mut self,
        ui: &mut Ui,
        entries: &[&Entry],
        present: Option<usize>,
        files: &Files,
    ) -> Option<(usize, Action)> {
        if entries.is_empty() {
            let has_none = self.family.as_deref() == Some(FAVOURITES) && self.search.is_empty();
            ui.label(theme::note(if has_none {
                "Click a patch's star to keep it here."
            } else {
                "No patch matches."
            }));
        }
        let mut action = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            entries.len(),
            |ui, visible| {
                let size = vec2(ui.available_width(), ROW_HEIGHT);
                if std::mem::replace(&mut self.shown, present) != present
                    && let Some(index) = present
                {
                    let down = (index as f32 - visible.start as f32) * ROW_HEIGHT;
                    ui.scroll_to_rect(
                        Rect::from_min_size(ui.cursor().min + vec2(0.0, down), size)
                            .expand2(vec2(0.0, ROW_HEIGHT)),
                        None,
                    );
                }
                for index in visible {
                    let (_, area) = ui.allocate_space(size);
                    let is_favourite = files.favourites.contains(&entries[index].name);
                    let own =
                        row(ui, area, index, entries[index], present == Some(index), is_favourite);
                    action = action.or(own.map(|own| (index, own)));
                }
            },
        );
        action
    }
}

/// What can be listed: all, the favourites, and each family in the order of the alphabet.
fn families(entries: &[Entry]) -> Vec<&str> {
    let families: std::collections::BTreeSet<_> = entries.iter().map(Entry::family).collect();
    [ALL, FAVOURITES].into_iter().chain(families).collect()
}

/// Returns whether it was clicked.
fn audition_switch(ui: &Ui, area: Rect, session: &Session, audition: &mut Audition) -> bool {
    let is_on = session.shared.document().window.auditions;
    let about = [
        "Audition",
        "Plays each patch as you choose it. A second click on a patch always plays it.",
    ];
    let is_clicked = chip(ui, area, "Audition", about, is_on.then_some(theme::SET));
    if is_clicked {
        session.shared.document().window.auditions = !is_on;
        if is_on { audition.stop(session) } else { audition.start(session) }
    }
    is_clicked
}

fn row(
    ui: &Ui,
    area: Rect,
    index: usize,
    entry: &Entry,
    is_present: bool,
    is_favourite: bool,
) -> Option<Action> {
    let id = ui.scope_id().with(("patch", index));
    let response = ui.interact(area, id, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_present, &entry.name));
    if response.drag_started() {
        response.dnd_set_drag_payload(entry.clone());
    }
    let star = ui.interact(area.with_max_x(area.left() + 20.0), id.with("star"), Sense::CLICK);
    star.widget_info(|| {
        WidgetInfo::selected(
            Role::CheckBox,
            true,
            is_favourite,
            format!("Favourite {}", entry.name),
        )
    });
    if is_present || response.contains_pointer() {
        ui.painter().rect_filled(area, 4, if is_present { theme::CHOSEN } else { theme::BUTTON });
    }
    if is_favourite || is_present || response.contains_pointer() {
        paint_star(ui, star.rect.center(), if is_favourite { theme::SET } else { theme::IDLE });
    }
    let family =
        theme::note(entry.family()).color(if is_present { theme::TEXT } else { theme::DIM });
    let family =
        line(ui, area.right_center() - vec2(10.0, 0.0), Align2::RIGHT_CENTER, 56.0, family);
    let name = RichText::new(&entry.name).color(theme::TEXT);
    line(
        ui,
        star.rect.right_center(),
        Align2::LEFT_CENTER,
        family.left() - star.rect.right() - 4.0,
        name,
    );
    let mut action =
        response.clicked().then_some(if is_present { Action::Play } else { Action::Load });
    context_menu(&response, |ui| {
        for (label, own) in [("Load", Action::Load), ("Add as a part", Action::AddAsPart)] {
            if ui.button(label).clicked() {
                action = Some(own);
                ui.close();
            }
        }
    });
    response.on_hover_text(format!("{}\n{}", entry.description, entry.tags.join(", ")).trim());
    star.on_hover_text("Keeps it among the favourites (F).")
        .clicked()
        .then_some(Action::Star)
        .or(action)
}

fn paint_star(ui: &Ui, centre: Pos2, colour: Color32) {
    let corner = |step: u8, radius: f32| {
        centre + radius * Vec2::angled(std::f32::consts::TAU * (f32::from(step) / 10.0 - 0.25))
    };
    for tip in [0, 2, 4, 6, 8] {
        let ray = vec![
            corner(tip, 6.0),
            corner(tip + 1, 2.6),
            corner(tip + 5, 1.0),
            corner(tip + 9, 2.6),
        ];
        ui.painter().add(Shape::convex_polygon(ray, colour, egui::Stroke::NONE));
    }
}
