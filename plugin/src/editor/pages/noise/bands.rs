//! The 32 band levels. A stroke across them sets each that it passes.

use egui::{Pos2, Rect, Sense, Ui, WidgetInfo};
use fracas_dsp::Knob;

use crate::editor::session::Session;
use crate::editor::widgets::{Plot, fineness, hertz_with_unit, pen_stroke, short_text};
use crate::editor::{learn, theme};

fn all() -> impl Iterator<Item = (Knob, f32)> {
    Knob::all().filter_map(|knob| Some((knob, knob.band_centre_hz()? as f32)))
}

pub(super) fn reset(session: &mut Session) {
    for (knob, _) in all() {
        if session.value(knob) != 0.0 {
            session.reset(knob);
        }
    }
}

pub(super) fn paint(session: &Session, plot: &Plot, is_in_front: bool) {
    let points: Vec<_> = all().map(|(knob, hz)| plot.at(hz, session.value(knob))).collect();
    let ends = [
        Pos2::new(plot.area.left().min(points[0].x), points[0].y),
        Pos2::new(plot.area.right().max(points[31].x), points[31].y),
    ];
    let colour = theme::SET.gamma_multiply(if is_in_front { 1.0 } else { 0.3 });
    plot.line([&ends[..1], &points, &ends[1..]].concat(), 1.5, colour);
    if is_in_front {
        for point in points {
            plot.painter.circle(point, 3.5, theme::WELL, (1.5, colour));
        }
    }
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, plot: &Plot) {
    let places: Vec<_> = all().map(|(knob, hz)| (knob, hz, plot.at(hz, 0.0).x)).collect();
    let edge = |index: usize| match index {
        0 => plot.area.left(),
        _ => places
            .get(index)
            .map_or(plot.area.right(), |above| (places[index - 1].2 + above.2) / 2.0),
    };
    let column = |index: usize| {
        Rect::from_x_y_ranges(edge(index)..=edge(index + 1), plot.area.y_range())
            .intersect(plot.area)
    };
    paint(session, plot, true);
    for (index, &(knob, hz, _)) in
        places.iter().enumerate().filter(|(index, _)| column(*index).is_positive())
    {
        let response =
            ui.interact(column(index), ui.scope_id().with(knob.id()), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::slider(true, session.value(knob).into(), knob.name()));
        let stroke = pen_stroke(ui, &response);
        if response.double_clicked() {
            session.reset(knob);
        } else if stroke.is_some() && fineness(ui) < 1.0 {
            let step = -response.drag_delta().y * fineness(ui) / plot.area.height();
            session.set_travel(knob, session.travel(knob) + step);
        } else if let Some([from, to]) = stroke {
            for (index, &(knob, _, x)) in places.iter().enumerate() {
                let share = if column(index).x_range().contains(to.x) {
                    1.0
                } else {
                    (x - from.x) / (to.x - from.x)
                };
                if (0.0..=1.0).contains(&share) {
                    session.set(knob, plot.values(from.lerp(to, share))[1]);
                }
            }
        }
        if response.hovered() {
            plot.painter.circle_filled(plot.at(hz, session.value(knob)), 5.0, theme::SET);
            plot.caption(&format!(
                "{}  ·  {}  ·  {}",
                knob.name(),
                hertz_with_unit(hz),
                short_text(knob, session.value(knob))
            ));
        }
        learn::offer(&response, session, knob);
        response.on_hover_text("Draw across the bands to set them. Shift moves one finely, and a double click resets it.");
    }
}
