//! A control for any knob, made from its declaration.

use std::f32::consts::PI;

use egui::accesskit::Role;
use egui::{
    Align2, Key, Pos2, Rect, Sense, Shape, Stroke, TextEdit, Ui, Vec2, WidgetInfo, pos2, vec2,
};
use fracas_dsp::{Knob, KnobScale};

use super::{fineness, menu, within};
use crate::editor::session::Session;
use crate::editor::{learn, theme};
use crate::shared::Message;

const RADIUS: f32 = 16.0;
const TEXT_HEIGHT: f32 = 15.0;

/// Points of drag for a dial's whole travel.
const DRAG_LENGTH: f32 = 200.0;

/// A value with three digits or so, and its unit.
pub(in crate::editor) fn short_text(knob: Knob, value: f32) -> String {
    let (number, unit) = match knob.unit() {
        "Hz" if value >= 999.5 => (value / 1e3, "kHz"),
        "s" if value < 0.9995 => (value * 1e3, "ms"),
        "dB/oct" => (value, "dB"),
        unit => (value, unit),
    };
    let decimals = match number.abs() {
        99.95.. => 0,
        9.995.. => 1,
        _ => 2 - usize::from(matches!(unit, "dB" | "st" | "ms")),
    };
    let rounded: f32 = format!("{number:.decimals$}").parse().unwrap_or(number);
    knob.word(value).map_or_else(
        || format!("{:.decimals$} {unit}", rounded + 0.0).trim_end().into(),
        str::to_owned,
    )
}

/// A label over a switch, a menu, or a dial with its value.
pub(in crate::editor) fn control(
    ui: &mut Ui,
    session: &mut Session,
    area: Rect,
    knob: Knob,
    label: &str,
) {
    ui.painter().text(area.center_top(), Align2::CENTER_TOP, label, theme::small(), theme::DIM);
    let centre = pos2(area.center().x, area.top() + TEXT_HEIGHT + RADIUS + 5.0);
    match knob.scale() {
        KnobScale::Choice(["off", "on"]) => switch(ui, session, centre, knob),
        KnobScale::Choice(names) => {
            let width = (area.width() - 4.0).min(96.0);
            let place = Rect::from_center_size(centre, vec2(width, 22.0));
            let present = knob.text(session.value(knob));
            let chosen = within(ui, place, |ui| {
                menu(ui, [knob.name(), knob.help()], width, &present, names.iter().copied())
            });
            if let Some(index) = chosen {
                session.set(knob, index as f32);
            }
        }
        _ => {
            dial(ui, session, centre, knob);
            let below = pos2(centre.x, centre.y + RADIUS + TEXT_HEIGHT / 2.0 + 2.0);
            value(
                ui,
                session,
                Rect::from_center_size(below, vec2(area.width().min(80.0), TEXT_HEIGHT)),
                knob,
            );
        }
    }
}

fn switch(ui: &mut Ui, session: &mut Session, centre: Pos2, knob: Knob) {
    let area = Rect::from_center_size(centre, vec2(32.0, 18.0));
    let is_on = session.value(knob) > 0.0;
    let response = ui.interact(area, ui.scope_id().with(knob.id()), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, knob.name()));
    if response.clicked() {
        session.set(knob, f32::from(!is_on));
    }
    ui.painter().rect_filled(area, 9, if is_on { theme::SET } else { theme::LINE });
    ui.painter().circle_filled(
        centre + vec2(if is_on { 7.0 } else { -7.0 }, 0.0),
        6.5,
        if is_on { theme::WELL } else { theme::DIM },
    );
    response.on_hover_text(knob.help());
}

fn dial(ui: &mut Ui, session: &mut Session, centre: Pos2, knob: Knob) {
    let area = Rect::from_center_size(centre, Vec2::splat(2.0 * RADIUS + 4.0));
    let response = ui.interact(area, ui.scope_id().with(knob.id()), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, session.value(knob).into(), knob.name()));
    // The host may apply a move some frames later, so a drag keeps its own count.
    let dragged = ui.data(|data| data.get_temp(response.id)).filter(|_| response.dragged());
    let mut travel = dragged.unwrap_or_else(|| session.travel(knob));
    let steps = ui.input(|input| {
        input.num_presses(Key::PageUp) as f32 - input.num_presses(Key::PageDown) as f32
    });
    let points = -response.drag_delta().y + if response.has_focus() { 4.0 * steps } else { 0.0 };
    if response.double_clicked() {
        session.reset(knob);
    } else if points != 0.0 {
        travel = (travel + points * fineness(ui) / DRAG_LENGTH).clamp(0.0, 1.0);
        session.set_travel(knob, travel);
    }
    ui.data_mut(|data| data.insert_temp(response.id, travel));
    let at = |travel: f32, radius: f32| centre + radius * Vec2::angled(PI * (0.75 + 1.5 * travel));
    let arc = |from: f32, to: f32, colour| {
        let points = (0..=32).map(|step| at(from + (to - from) * step as f32 / 32.0, RADIUS));
        ui.painter().add(Shape::line(points.collect(), Stroke::new(2.5, colour)));
    };
    let [lowest, highest] = knob.range();
    let is_lit = response.hovered() || response.dragged() || response.has_focus();
    ui.painter().circle_filled(
        centre,
        RADIUS - 4.5,
        if is_lit { theme::LINE } else { theme::PANEL },
    );
    arc(0.0, 1.0, theme::LINE);
    arc(if lowest == -highest || lowest * highest == 1.0 { 0.5 } else { 0.0 }, travel, theme::SET);
    ui.painter()
        .line_segment([at(travel, 4.0), at(travel, RADIUS - 5.0)], Stroke::new(2.0, theme::TEXT));
    learn::offer(&response, session, knob);
    response.on_hover_text(format!("{}: {}", knob.name(), knob.help()));
}

/// A click on it lets another be typed.
fn value(ui: &mut Ui, session: &mut Session, area: Rect, knob: Knob) {
    let id = ui.scope_id().with((knob.id(), "value"));
    let name = format!("{} value", knob.name());
    let shown = short_text(knob, session.value(knob));
    let Some(mut typed) = ui.data_mut(|data| data.remove_temp::<String>(id)) else {
        let response = ui.interact(area, id.with("shown"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        ui.painter().text(
            area.center(),
            Align2::CENTER_CENTER,
            &shown,
            theme::small(),
            theme::TEXT,
        );
        if response
            .on_hover_text(format!("Click to type a value: {}.", knob.range_text()))
            .clicked()
        {
            ui.data_mut(|data| data.insert_temp(id, String::new()));
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        return;
    };
    let field = TextEdit::singleline(&mut typed)
        .id(id)
        .hint_text(shown)
        .font(theme::small())
        .margin(0)
        .align(Align2::CENTER_CENTER);
    let response =
        within(ui, area, |ui| ui.add(field.desired_width(area.width()))).accessible_name(name);
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed));
    } else if !typed.trim().is_empty() && !ui.input(|input| input.key_pressed(Key::Escape)) {
        match parse(knob, &typed) {
            Ok(value) => session.set(knob, value),
            Err(error) => session.say(Message::Problem(error.to_string())),
        }
    }
}

/// Also reads the units that [`short_text`] writes, and a decimal comma.
fn parse(knob: Knob, text: &str) -> Result<f32, fracas_dsp::Error> {
    let text = text.trim().to_lowercase().replace(',', ".");
    let (suffixes, factor): (&[&str], f32) = match knob.unit() {
        "Hz" => (&["khz", "k"], 1e3),
        "s" => (&["ms"], 1e-3),
        _ => (&["db"], 1.0),
    };
    let number =
        suffixes.iter().find_map(|suffix| text.strip_suffix(suffix)?.trim().parse::<f32>().ok());
    knob.parse(&number.map_or(text, |number| (number * factor).to_string()))
}
