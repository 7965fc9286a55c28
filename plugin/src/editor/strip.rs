//! The parts, each with its meter, mute, solo and output.

use egui::accesskit::Role;
use egui::{
    Align2, DragAndDrop, Rect, RichText, ScrollArea, Sense, StrokeKind, Ui, WidgetInfo, vec2,
};
use fracas_dsp::{Config, Patch};

use super::files::Files;
use super::live::meter_share;
use super::pages::settings;
use super::session::Session;
use super::widgets::{Side, chip, context_menu, cut, line, menu, within};
use super::{theme, zones};
use crate::library::Entry;
use crate::solo::strip_knob;

const ROW_HEIGHT: f32 = 20.0;

pub(super) fn show(ui: &mut Ui, session: &mut Session, files: &mut Files, mut area: Rect) {
    let whole = area;
    let mut top = cut(&mut area, Side::Top, 22.0);
    area.min.y -= 4.0;
    within(ui, cut(&mut top, Side::Right, 84.0), |ui| add_menu(ui, session, files));
    line(ui, top.left_center(), Align2::LEFT_CENTER, top.width(), theme::heading("Parts"));
    within(ui, area, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().scroll = egui::style::ScrollStyle::thin();
        ScrollArea::vertical().id_salt("parts").auto_shrink(false).show(ui, |ui| {
            for index in 0..session.patch.part_count() {
                let (_, place) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
                if index < session.patch.part_count() {
                    row(ui, session, place, index);
                }
            }
            if session.patch.part_count() == 1 {
                ui.add_space(6.0);
                ui.label(theme::note("Drag a patch here to layer it."));
            }
        });
    });
    if DragAndDrop::has_payload_of_type::<Entry>(ui.ctx()) {
        ui.painter().rect_stroke(whole, 4, (1.5, theme::SET), StrokeKind::Outside);
        let target = ui.interact(whole, ui.scope_id().with("drop"), Sense::hover());
        if let Some(entry) = target.dnd_release_payload::<Entry>() {
            files.add_parts(Entry::clone(&entry));
        }
    }
}

fn add_menu(ui: &mut Ui, session: &Session, files: &mut Files) {
    let about = ["Add a part", "Adds any patch from the list to this one."];
    let mut order: Vec<_> = (0..files.entries.len()).collect();
    order.sort_by_key(|index| &files.entries[*index].name);
    let names = order.iter().map(|index| files.entries[*index].name.as_str());
    let has_room = session.patch.part_count() < Patch::MAX_PARTS;
    if let Some(index) =
        ui.add_enabled_ui(has_room, |ui| menu(ui, about, 84.0, about[0], names)).inner
    {
        files.add_parts(files.entries[order[index]].clone());
    }
}

pub(super) fn remove(session: &mut Session, index: usize) {
    let mut patch = session.shared.patch();
    patch.remove_part(index);
    session.rearrange(patch);
}

fn row(ui: &mut Ui, session: &mut Session, area: Rect, index: usize) {
    let number = index + 1;
    let place = |right: f32, width: f32| {
        Rect::from_x_y_ranges(
            area.right() - right - width..=area.right() - right,
            area.y_range().shrink(1.5),
        )
    };
    name(ui, session, area.with_max_x(area.right() - 70.0), index);
    let mute = strip_knob(index, "mute");
    let is_muted = session.value(mute) > 0.0;
    let about = [&format!("Mute part {number}"), "Silences this part."];
    if chip(ui, place(50.0, 18.0), "M", about, is_muted.then_some(theme::WARNING)) {
        session.set(mute, f32::from(!is_muted));
    }
    let about =
        [&format!("Solo part {number}"), "Lets this part be heard alone, until the editor closes."];
    let is_soloed = session.shared.solo.of(index) == Some(true);
    if chip(ui, place(30.0, 18.0), "S", about, is_soloed.then_some(theme::HEARD)) {
        session.shared.solo.toggle(index);
    }
    let about = [
        &format!("Output of part {number}"),
        "The plugin's output. If the host does not take that one, it is the first.",
    ];
    let outputs: Vec<_> = (1..=Config::MAX_OUTPUTS).map(|output| output.to_string()).collect();
    let present = zones::setting(session.part_at(index), "output");
    let chosen = within(ui, place(0.0, 28.0), |ui| {
        ui.spacing_mut().interact_size.y = ROW_HEIGHT - 3.0;
        ui.spacing_mut().button_padding.y = 0.0;
        menu(ui, about, 28.0, &present, outputs.iter().map(String::as_str))
    });
    if let Some(output) = chosen {
        session.choose_part(index);
        settings::set(session, "output", &outputs[output]);
    }
}

/// A click on it chooses the part. Its meter lies under it.
fn name(ui: &Ui, session: &mut Session, area: Rect, index: usize) {
    let is_chosen = index == session.part_index();
    let response = ui.interact(area, ui.scope_id().with(("part", index)), Sense::click());
    response.widget_info(|| {
        WidgetInfo::selected(Role::RadioButton, true, is_chosen, format!("Part {}", index + 1))
    });
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    if response.clicked() {
        session.choose_part(index);
    }
    if is_chosen || response.hovered() {
        ui.painter().rect_filled(area, 4, if is_chosen { theme::CHOSEN } else { theme::BUTTON });
    }
    let badge = Rect::from_center_size(area.left_center() + vec2(11.0, 0.0), vec2(17.0, 14.0));
    ui.painter().rect_filled(badge, 3, theme::part_colour(index));
    ui.painter().text(
        badge.center(),
        Align2::CENTER_CENTER,
        index + 1,
        theme::small(),
        theme::WELL,
    );
    let room = area.with_min_x(badge.right() + 5.0).shrink2(vec2(1.0, 0.0));
    let text = RichText::new(session.part_at(index).part_name()).size(12.0).color(theme::TEXT);
    line(ui, room.left_center() - vec2(0.0, 2.0), Align2::LEFT_CENTER, room.width(), text);
    let power = session.live.parts[index].total();
    let bar =
        Rect::from_min_size(room.left_bottom() - vec2(0.0, 4.0), vec2(room.width() - 3.0, 2.5));
    ui.painter().rect_filled(bar, 1, theme::WELL);
    ui.painter().rect_filled(
        bar.with_max_x(bar.left() + bar.width() * meter_share(power)),
        1,
        theme::HEARD,
    );
    ui.interact(bar, response.id.with("meter"), Sense::hover()).widget_info(|| {
        let db = (10.0 * power.log10()).max(super::live::FLOOR_DB);
        WidgetInfo::labeled(Role::Meter, true, format!("Part {} at {db:.0} dB", index + 1))
    });
    context_menu(&response, |ui| {
        if ui.add_enabled(session.patch.part_count() > 1, egui::Button::new("Remove")).clicked() {
            remove(session, index);
            ui.close();
        }
    });
    response.on_hover_text("Click to show this part on the pages.");
}
