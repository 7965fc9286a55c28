//! A pad that strikes the object where it is clicked.

use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Ui, WidgetInfo, pos2, vec2};
use fracas_dsp::{Event, Hit};

use crate::editor::session::{Session, knob};
use crate::editor::theme;

const RIPPLE_S: f64 = 0.45;

pub(super) fn show(ui: &mut Ui, session: &mut Session, area: Rect, object: usize) {
    let response = ui.interact(area, ui.scope_id().with("pad"), Sense::drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Strike pad"));
    let painter = ui.painter_at(area);
    let now_s = ui.input(|input| input.time);
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.drag_started()) {
        let part = (pointer - area.min) / area.size();
        let mut hit = Hit::new(60.0, 1.0 - 0.7 * part.y.clamp(0.0, 1.0));
        hit.object = Some(object);
        hit.part = Some(session.part_index());
        hit.spot = Some(part.x.clamp(0.0, 1.0));
        session.send(Event::Hit(hit));
        ui.data_mut(|data| data.insert_temp(response.id, (pointer, now_s)));
    }
    painter.rect_filled(area, theme::ROUNDING, theme::WELL);
    for ring in 1..=5 {
        painter.circle_stroke(
            area.left_center(),
            area.width() * ring as f32 / 5.2,
            (1.0, theme::CARD),
        );
    }
    painter.vline(
        area.left() + area.width() * session.value(knob("position")),
        area.y_range().shrink(22.0),
        (1.5, theme::SET.gamma_multiply(0.6)),
    );
    painter.text(
        area.left_top() + vec2(10.0, 6.0),
        Align2::LEFT_TOP,
        "Strike here",
        theme::small(),
        theme::TEXT,
    );
    for (x, align, text) in [
        (area.left() + 10.0, Align2::LEFT_BOTTOM, "centre"),
        (area.right() - 10.0, Align2::RIGHT_BOTTOM, "edge"),
    ] {
        painter.text(pos2(x, area.bottom() - 5.0), align, text, theme::small(), theme::DIM);
    }
    if let Some((place, time_s)) = ui
        .data(|data| data.get_temp::<(egui::Pos2, f64)>(response.id))
        .filter(|last| now_s - last.1 < RIPPLE_S)
    {
        let age = ((now_s - time_s) / RIPPLE_S) as f32;
        painter.circle_stroke(
            place,
            4.0 + 44.0 * age,
            (2.0, theme::HEARD.gamma_multiply(1.0 - age)),
        );
        ui.ctx().request_repaint();
    }
    response.on_hover_text("Strikes this object at note 60: harder towards the top, and from its centre to its edge. The line is where notes strike.");
}
