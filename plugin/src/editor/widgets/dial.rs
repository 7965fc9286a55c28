//! A control for any knob, made from its declaration.

use std::f32::consts::PI;

use egui::accesskit::Role;
use egui::{
    Align2, Color32, Key, Pos2, Rect, Response, Sense, Shape, Stroke, TextEdit, Ui, Vec2,
    WidgetInfo, pos2, vec2,
};
use fracas_dsp::{Knob, KnobScale};

use super::{fineness, key_steps, line, menu, pressed, within};
use crate::editor::layers::Verdict;
use crate::editor::session::Session;
use crate::editor::{knob_menu, routes, theme};
use crate::shared::Message;

const RADIUS: f32 = 15.0;
const RING_RADIUS: f32 = 19.0;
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
    line(ui, area.center_top(), Align2::CENTER_TOP, area.width() + 6.0, theme::note(label));
    let centre = pos2(area.center().x, area.top() + TEXT_HEIGHT + RING_RADIUS + 2.0);
    let verdict = session.layers().acts(knob);
    let help = help(knob, verdict);
    match knob.scale() {
        KnobScale::Choice(["off", "on"]) => switch(ui, session, centre, knob, verdict),
        KnobScale::Choice(names) => {
            let width = (area.width() - 4.0).min(96.0);
            let place = Rect::from_center_size(centre, vec2(width, 22.0));
            let present = knob.text(session.value(knob));
            let chosen = within(ui, place, |ui| {
                if verdict.is_err() {
                    ui.visuals_mut().override_text_color = Some(theme::DIM);
                }
                menu(ui, [knob.name(), &help], width, &present, names.iter().copied())
            });
            if let Some(index) = chosen {
                session.set(knob, index as f32);
            }
        }
        _ => {
            let response = dial(ui, session, centre, knob, verdict).on_hover_text(help);
            let below = pos2(centre.x, centre.y + RADIUS + TEXT_HEIGHT / 2.0 + 3.0);
            let place = Rect::from_center_size(below, vec2(area.width().min(80.0), TEXT_HEIGHT));
            value(ui, session, place, knob, verdict, &response);
            routes::handle(ui, session, centre + vec2(22.0, -13.0), knob);
        }
    }
}

fn help(knob: Knob, verdict: Verdict) -> String {
    let help = format!("{}: {}", knob.name(), knob.help());
    verdict.map_or_else(
        |reason| format!("{help}\n\nIt has no effect, as {reason}."),
        |()| help.clone(),
    )
}

fn colour(verdict: Verdict) -> Color32 {
    if verdict.is_ok() { theme::SET } else { theme::IDLE }
}

fn switch(ui: &mut Ui, session: &mut Session, centre: Pos2, knob: Knob, verdict: Verdict) {
    let area = Rect::from_center_size(centre, vec2(32.0, 18.0));
    let is_on = session.value(knob) > 0.0;
    let response = ui.interact(area, ui.scope_id().with(knob.id()), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, knob.name()));
    if response.clicked() {
        session.set(knob, f32::from(!is_on));
    }
    ui.painter().rect_filled(area, 9, if is_on { colour(verdict) } else { theme::LINE });
    ui.painter().circle_filled(
        centre + vec2(if is_on { 7.0 } else { -7.0 }, 0.0),
        6.5,
        if is_on { theme::WELL } else { theme::DIM },
    );
    response.on_hover_text(help(knob, verdict));
}

fn dial(
    ui: &mut Ui,
    session: &mut Session,
    centre: Pos2,
    knob: Knob,
    verdict: Verdict,
) -> Response {
    let area = Rect::from_center_size(centre, Vec2::splat(2.0 * RING_RADIUS));
    let response = ui.interact(area, ui.scope_id().with(knob.id()), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, session.value(knob).into(), knob.name()));
    // The host may apply a move some frames later, so a drag or a run of keys keeps its own count.
    let is_moving = response.dragged() || ui.input(|input| !input.keys_down.is_empty());
    let counted = ui.data(|data| data.get_temp(response.id)).filter(|_| is_moving);
    let mut travel = counted.unwrap_or_else(|| session.travel(knob));
    let steps = key_steps(ui, &response);
    let points = -response.drag_delta().y + 2.0 * (steps.x + steps.y);
    if response.double_clicked() || pressed(&response, Key::Delete) {
        session.reset(knob);
    } else if points != 0.0 {
        travel = (travel + points * fineness(ui) / DRAG_LENGTH).clamp(0.0, 1.0);
        session.set_travel(knob, travel);
    }
    ui.data_mut(|data| match points != 0.0 || counted.is_some() {
        true => _ = data.insert_temp(response.id, travel),
        false => data.remove::<f32>(response.id),
    });
    let at = |travel: f32, radius: f32| centre + radius * Vec2::angled(PI * (0.75 + 1.5 * travel));
    let arc = |[from, to]: [f32; 2], radius: f32, stroke: Stroke| {
        let points = (0..=32).map(|step| at(from + (to - from) * step as f32 / 32.0, radius));
        ui.painter().add(Shape::line(points.collect(), stroke));
    };
    let [lowest, highest] = knob.range();
    let is_lit = response.hovered() || response.dragged() || response.has_focus();
    ui.painter().circle_filled(
        centre,
        RADIUS - 4.0,
        if is_lit { theme::LINE } else { theme::PANEL },
    );
    arc([0.0, 1.0], RADIUS, Stroke::new(2.5, theme::LINE));
    let rest = if lowest == -highest || lowest * highest == 1.0 { 0.5 } else { 0.0 };
    arc([rest, travel], RADIUS, Stroke::new(2.5, colour(verdict)));
    let needle = if verdict.is_ok() { theme::TEXT } else { theme::IDLE };
    ui.painter().line_segment([at(travel, 4.0), at(travel, RADIUS - 4.5)], (2.0, needle));
    if let Some(ring) = routes::ring(session, knob, travel) {
        arc(ring.range, RING_RADIUS, Stroke::new(2.0, theme::MOVED));
        if let Some(live) = ring.live {
            ui.painter().circle(at(live, RING_RADIUS), 3.2, theme::HEARD, (1.0, theme::WELL));
        }
    }
    if let Some(strength) = routes::take_drop(&response, session, knob) {
        ui.painter().circle_filled(centre, RING_RADIUS, theme::MOVED.gamma_multiply(strength));
    }
    if session.selection.locked.contains(&knob) {
        paint_lock(ui, centre + vec2(-22.0, -12.0));
    }
    knob_menu::offer(&response, session, knob);
    response
}

fn paint_lock(ui: &Ui, centre: Pos2) {
    ui.painter().circle_stroke(centre - vec2(0.0, 3.0), 2.5, (1.2, theme::TEXT));
    ui.painter().rect_filled(Rect::from_center_size(centre, vec2(8.0, 6.0)), 1, theme::TEXT);
}

/// A click on it, or Enter on its dial, lets another be typed.
fn value(
    ui: &mut Ui,
    session: &mut Session,
    area: Rect,
    knob: Knob,
    verdict: Verdict,
    dial: &Response,
) {
    let id = ui.scope_id().with((knob.id(), "value"));
    let name = format!("{} value", knob.name());
    let shown = short_text(knob, session.value(knob));
    let Some(mut typed) = ui.data_mut(|data| data.remove_temp::<String>(id)) else {
        let response = ui.interact(area, id.with("shown"), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        ui.painter().text(
            area.center(),
            Align2::CENTER_CENTER,
            &shown,
            theme::small(),
            if verdict.is_ok() { theme::TEXT } else { theme::DIM },
        );
        let is_by_key = pressed(dial, Key::Enter);
        if is_by_key
            || response
                .on_hover_text(format!("Click to type a value: {}.", knob.range_text()))
                .clicked()
        {
            ui.data_mut(|data| data.insert_temp(id, String::new()));
            ui.data_mut(|data| data.insert_temp(id, is_by_key));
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
        return ui.data_mut(|data| _ = data.insert_temp(id, typed));
    }
    if ui.data(|data| data.get_temp(id)) == Some(true) {
        dial.request_focus();
    }
    if !typed.trim().is_empty() && !ui.input(|input| input.key_pressed(Key::Escape)) {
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
