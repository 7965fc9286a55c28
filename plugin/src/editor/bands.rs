//! The 32 band faders. A stroke across them sets each that it passes.

use egui::{Align2, FontId, Pos2, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use fracas_dsp::Knob;

use super::controls::Controls;
use super::theme;
use crate::params::display;

const HEIGHT: f32 = 190.0;
const LABEL_HEIGHT: f32 = 16.0;

pub(super) fn show(ui: &mut Ui, controls: &mut Controls) {
    let bands: Vec<_> =
        Knob::all().filter_map(|knob| Some((knob, knob.band_centre_hz()?))).collect();
    let (_, area) = ui.allocate_space(vec2(ui.available_width(), HEIGHT + LABEL_HEIGHT));
    let width = area.width() / bands.len() as f32;
    let column = |index: usize| {
        Rect::from_min_size(area.min + vec2(index as f32 * width, 0.0), vec2(width, HEIGHT))
    };
    let height_at = |travel: f32| area.top() + (1.0 - travel) * HEIGHT;
    for (index, &(knob, centre_hz)) in bands.iter().enumerate() {
        let response =
            ui.interact(column(index), ui.scope_id().with(knob.id()), Sense::click_and_drag());
        let value = controls.params.value(knob);
        response.widget_info(|| WidgetInfo::slider(true, value.into(), knob.name()));
        if response.double_clicked() {
            controls.reset(knob);
        } else if let Some(to) =
            response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on())
        {
            let from = to - response.drag_delta();
            for (index, &(knob, _)) in bands.iter().enumerate() {
                if let Some(y) = crossing(from, to, column(index)) {
                    controls.set_travel(knob, 1.0 - (y - area.top()) / HEIGHT);
                }
            }
        }
        let well = column(index).shrink2(vec2(1.5, 0.0));
        let top = height_at(controls.params.travel(knob));
        ui.painter().rect_filled(well, 2, theme::WELL);
        ui.painter().rect_filled(
            well.with_min_y(top),
            2,
            theme::ACCENT.gamma_multiply(if response.hovered() { 0.5 } else { 0.3 }),
        );
        ui.painter().hline(
            well.x_range(),
            height_at(controls.params.travel_for(knob, 0.0)),
            Stroke::new(1.0, theme::LINE),
        );
        ui.painter().hline(well.x_range(), top, Stroke::new(2.0, theme::ACCENT));
        let label = if centre_hz < 1e3 {
            format!("{centre_hz:.0}")
        } else {
            format!("{:.1}k", centre_hz / 1e3)
        };
        ui.painter().text(
            pos2(well.center().x, area.bottom()),
            Align2::CENTER_BOTTOM,
            label,
            FontId::proportional(10.0),
            theme::DIM,
        );
        response.on_hover_text(format!(
            "{}, {centre_hz:.0} Hz: {}",
            knob.name(),
            display(knob, value)
        ));
    }
}

/// The height at which a move of the pointer passes a column, if it does.
fn crossing(from: Pos2, to: Pos2, column: Rect) -> Option<f32> {
    if (column.left()..column.right()).contains(&to.x) {
        return Some(to.y);
    }
    let share = (column.center().x - from.x) / (to.x - from.x);
    (0.0..=1.0).contains(&share).then(|| from.lerp(to, share).y)
}
