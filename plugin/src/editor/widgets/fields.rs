//! Buttons, menus and fields for what is not a knob. `about` is a name and a sentence of help.

use std::ops::RangeInclusive;

use egui::accesskit::Role;
use egui::{
    Align2, Button, Color32, DragValue, EventFilter, Key, Modifiers, Popup, Rect, Response,
    ScrollArea, Sense, SetOpenCommand, TextEdit, Ui, Vec2, WidgetInfo, vec2,
};

use crate::editor::theme;

pub(in crate::editor) fn button(ui: &mut Ui, label: &str, [name, help]: [&str; 2]) -> bool {
    ui.button(label)
        .accessible_name(name)
        .on_hover_text(help)
        .on_disabled_hover_text(help)
        .clicked()
}

/// A button with a triangle that points in a direction.
pub(in crate::editor) fn arrow(ui: &mut Ui, direction: Vec2, [name, help]: [&str; 2]) -> bool {
    let response = ui.add_sized(vec2(26.0, 22.0), Button::new(""));
    let centre = response.rect.center();
    let across = 4.5 * direction.rot90();
    let corners = vec![
        centre + 4.0 * direction,
        centre - 3.0 * direction - across,
        centre - 3.0 * direction + across,
    ];
    ui.painter().add(egui::Shape::convex_polygon(corners, theme::TEXT, egui::Stroke::NONE));
    response.accessible_name(name).on_hover_text(help).clicked()
}

/// One of several, of which one is chosen.
pub(in crate::editor) fn tab(ui: &mut Ui, [name, help]: [&str; 2], is_chosen: bool) -> bool {
    ui.add(Button::selectable(is_chosen, name)).on_hover_text(help).clicked()
}

/// A small switch in a given place, which has this colour while it is on.
pub(in crate::editor) fn chip(
    ui: &Ui,
    area: Rect,
    label: &str,
    [name, help]: [&str; 2],
    on: Option<Color32>,
) -> bool {
    let response = ui.interact(area, ui.scope_id().with(name), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, on.is_some(), name));
    let off = if response.hovered() { theme::LINE } else { theme::BUTTON };
    ui.painter().rect_filled(area, 3, on.unwrap_or(off));
    let ink = if on.is_some() { theme::WELL } else { theme::TEXT };
    ui.painter().text(area.center(), Align2::CENTER_CENTER, label, theme::small(), ink);
    response.on_hover_text(help).clicked()
}

/// Whether a key was pressed while a control had the focus. Nothing else then sees it.
pub(in crate::editor) fn pressed(response: &Response, key: Key) -> bool {
    response.has_focus() && response.ctx.input_mut(|input| input.consume_key(Modifiers::NONE, key))
}

/// The presses of the arrows on a control that has the focus: to the right, and up. A page key counts for five.
pub(in crate::editor) fn key_steps(ui: &Ui, response: &Response) -> Vec2 {
    if !response.has_focus() {
        return Vec2::ZERO;
    }
    let arrows =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    ui.input(|input| {
        let steps = |more, less| input.num_presses(more) as f32 - input.num_presses(less) as f32;
        let up = steps(Key::ArrowUp, Key::ArrowDown) + 5.0 * steps(Key::PageUp, Key::PageDown);
        vec2(steps(Key::ArrowRight, Key::ArrowLeft), up)
    })
}

/// The menu of a right click, or of Shift+F10.
pub(in crate::editor) fn context_menu(response: &Response, add: impl FnOnce(&mut Ui)) {
    let popup =
        Popup::context_menu(response).close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    let by_keys = popup.get_id().with("by keys");
    let is_pressed = pressed(response, Key::F10);
    if is_pressed || response.secondary_clicked() {
        response.ctx.data_mut(|data| data.insert_temp(by_keys, is_pressed));
    }
    let popup = if is_pressed { popup.open_memory(SetOpenCommand::Bool(true)) } else { popup };
    match response.ctx.data(|data| data.get_temp(by_keys)) {
        Some(true) => popup.anchor(response.rect).show(add),
        _ => popup.show(add),
    };
}

/// Returns the index of the choice that was clicked.
pub(in crate::editor) fn menu<'a>(
    ui: &mut Ui,
    [name, help]: [&str; 2],
    width: f32,
    present: &str,
    choices: impl IntoIterator<Item = &'a str>,
) -> Option<usize> {
    let response =
        ui.add_sized(vec2(width, ui.spacing().interact_size.y), Button::new(present).truncate());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(present.into()),
        ..WidgetInfo::labeled(Role::ComboBox, true, name)
    });
    let corner = response.rect.right_bottom() - vec2(3.0, 3.0);
    ui.painter().add(egui::Shape::convex_polygon(
        vec![corner, corner - vec2(4.5, 0.0), corner - vec2(0.0, 4.5)],
        theme::DIM,
        egui::Stroke::NONE,
    ));
    // A menu that a key opens takes the focus, and gives it back.
    let is_by_key = ui.input(|input| input.key_pressed(Key::Enter));
    let list = |ui: &mut Ui| {
        ui.set_min_width(width);
        let takes_focus = response.has_focus() && !ui.is_sizing_pass();
        let mut chosen = None;
        for (index, choice) in choices.into_iter().enumerate() {
            let item = ui.selectable_label(choice == present, choice);
            if takes_focus && (index == 0 || choice == present) {
                item.request_focus();
            }
            if item.gained_focus() {
                item.scroll_to_me(None);
            }
            chosen = chosen.or(item.clicked().then_some(index));
        }
        if chosen.is_some() && is_by_key {
            ui.close();
            response.request_focus();
        }
        chosen
    };
    let chosen = Popup::menu(&response)
        .show(|ui| ScrollArea::vertical().max_height(440.0).show(ui, list).inner);
    response.on_hover_text(help);
    chosen?.inner
}

/// Returns the new text, once the user has left the field.
pub(in crate::editor) fn text(
    ui: &mut Ui,
    [name, help]: [&str; 2],
    width: f32,
    present: &str,
) -> Option<String> {
    let id = ui.scope_id().with(name);
    let mut typed = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| present.to_owned());
    let response =
        ui.add(TextEdit::singleline(&mut typed).id(id).desired_width(width).margin(vec2(6.0, 3.0)));
    if response.accessible_name(name).on_hover_text(help).has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed));
        return None;
    }
    (typed != present).then_some(typed)
}

/// A number that is dragged, finely with shift, or typed.
pub(in crate::editor) struct Number<'a> {
    pub about: [&'a str; 2],
    pub range: RangeInclusive<f64>,
    /// For each point of drag.
    pub speed: f64,
    pub decimals: usize,
    pub unit: &'a str,
    /// What a double click gives.
    pub usual: Option<f64>,
}

impl Number<'_> {
    /// Returns the new value.
    pub(in crate::editor) fn show(self, ui: &mut Ui, width: f32, present: f64) -> Option<f64> {
        let mut value = present;
        let field = DragValue::new(&mut value)
            .range(self.range)
            .clamp_existing_to_range(false)
            .speed(self.speed)
            .update_while_editing(false);
        let shown = move |value: f64, _| format!("{value:.0$}", self.decimals);
        let read = |text: &str| {
            text.replace(',', ".")
                .trim_end_matches(|c: char| !c.is_ascii_digit())
                .trim()
                .parse()
                .ok()
        };
        let response: Response = ui.add_sized(
            vec2(width, 22.0),
            field.custom_formatter(shown).custom_parser(read).suffix(self.unit),
        );
        if let Some(usual) = self.usual.filter(|_| {
            response.contains_pointer()
                && ui.input(|input| {
                    input.pointer.button_double_clicked(egui::PointerButton::Primary)
                })
        }) {
            response.surrender_focus();
            ui.data_mut(|data| data.remove::<String>(response.id));
            value = usual;
        }
        response.accessible_name(self.about[0]).on_hover_text(self.about[1]);
        // Leaving a field untouched must not round its value to what it shows.
        (value != present && value.is_finite() && read(&shown(present, 0..=0)) != Some(value))
            .then_some(value)
    }
}

/// Puts a title over a field.
pub(in crate::editor) fn titled<R>(ui: &mut Ui, title: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.vertical(|ui| {
        // What is disabled is dimmed once more.
        ui.label(theme::note(title).color(if ui.is_enabled() { theme::DIM } else { theme::TEXT }));
        add(ui)
    })
    .inner
}
