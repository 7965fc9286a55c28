//! A control for any knob, made from its declaration.

use std::f32::consts::PI;

use egui::{
    Align, Button, ComboBox, DragValue, Layout, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, vec2,
};
use fracas_dsp::{Knob, KnobScale};

use super::controls::Controls;
use super::theme;
use crate::params::display;

const CELL: Vec2 = vec2(80.0, 84.0);
const DIAL_RADIUS: f32 = 17.0;

/// Points of drag for a dial's whole travel.
const DRAG_LENGTH: f32 = 200.0;

/// Every knob but the bands, under its group's heading.
pub(super) fn show_all(ui: &mut Ui, controls: &mut Controls) {
    let knobs: Vec<_> = Knob::all().filter(|knob| knob.band_centre_hz().is_none()).collect();
    let mut groups: Vec<_> = knobs.chunk_by(|a, b| a.group() == b.group()).collect();
    groups.rotate_left(1);
    for group in groups {
        theme::heading(ui, group[0].group());
        ui.horizontal_wrapped(|ui| group.iter().for_each(|&knob| show(ui, controls, knob)));
        ui.add_space(6.0);
    }
}

fn show(ui: &mut Ui, controls: &mut Controls, knob: Knob) {
    let size = if matches!(knob.scale(), KnobScale::Choice(names) if names != ["off", "on"]) {
        vec2(110.0, 40.0)
    } else {
        CELL
    };
    ui.allocate_ui_with_layout(size, Layout::top_down(Align::Center), |ui| {
        let label = ui.label(knob.name()).on_hover_text(knob.help());
        let value = controls.params.value(knob);
        let response = match knob.scale() {
            KnobScale::Choice(["off", "on"]) => {
                let response = ui.add(
                    Button::new(display(knob, value))
                        .selected(value > 0.0)
                        .min_size(vec2(44.0, 0.0)),
                );
                if response.clicked() {
                    controls.set(knob, 1.0 - value);
                }
                response
            }
            KnobScale::Choice(names) => {
                let menu = ComboBox::from_id_salt(knob.id()).selected_text(display(knob, value));
                let choices = |ui: &mut Ui| {
                    for (index, name) in names.iter().enumerate() {
                        if ui.selectable_label(index as f32 == value, *name).clicked() {
                            controls.set(knob, index as f32);
                        }
                    }
                };
                menu.show_ui(ui, choices).response
            }
            _ => {
                dial(ui, controls, knob);
                number(ui, controls, knob)
            }
        };
        response.labelled_by(label.id).on_hover_text(knob.help());
    });
}

fn dial(ui: &mut Ui, controls: &mut Controls, knob: Knob) {
    let (area, response) =
        ui.allocate_exact_size(Vec2::splat(2.0 * DIAL_RADIUS + 4.0), Sense::click_and_drag());
    response
        .widget_info(|| WidgetInfo::slider(true, controls.params.value(knob).into(), knob.name()));
    // The host may apply a move some frames later, so a drag keeps its own count.
    let dragged = ui.data(|data| data.get_temp(response.id)).filter(|_| response.dragged());
    let mut travel = dragged.unwrap_or_else(|| controls.params.travel(knob));
    if response.double_clicked() {
        controls.reset(knob);
    } else if response.dragged() {
        let fineness = if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 };
        travel = (travel - response.drag_delta().y * fineness / DRAG_LENGTH).clamp(0.0, 1.0);
        controls.set_travel(knob, travel);
    }
    ui.data_mut(|data| data.insert_temp(response.id, travel));
    let at = |travel: f32, radius: f32| {
        area.center() + radius * Vec2::angled(PI * (0.75 + 1.5 * travel))
    };
    let arc = |from: f32, to: f32, colour| {
        let points = (0..=32).map(|step| at(from + (to - from) * step as f32 / 32.0, DIAL_RADIUS));
        ui.painter().add(Shape::line(points.collect(), Stroke::new(3.0, colour)));
    };
    let [lowest, highest] = knob.range();
    arc(0.0, 1.0, theme::LINE);
    arc(if lowest == -highest { 0.5 } else { 0.0 }, travel, theme::ACCENT);
    ui.painter().line_segment(
        [at(travel, 5.0), at(travel, DIAL_RADIUS - 3.0)],
        Stroke::new(2.0, theme::TEXT),
    );
    response.on_hover_text(knob.help());
}

/// The value, which can be typed over.
fn number(ui: &mut Ui, controls: &mut Controls, knob: Knob) -> egui::Response {
    let mut value = controls.params.value(knob);
    let [lowest, highest] = knob.range();
    let field = DragValue::new(&mut value)
        .speed((highest - lowest) / DRAG_LENGTH / 4.0)
        .update_while_editing(false)
        .custom_formatter(|value, _| display(knob, value as f32))
        .custom_parser(|text| knob.parse(text).ok().map(f64::from));
    let response = ui.add(field);
    if response.changed() {
        controls.set(knob, value);
    }
    response
}
