//! The 32 band levels. A stroke across them sets each that it passes.

use egui::{Key, Pos2, Rect, Sense, Ui, WidgetInfo, pos2};
use fracas_dsp::Knob;

use crate::editor::layers::Layer;
use crate::editor::session::Session;
use crate::editor::widgets::{
    Plot, fineness, hertz_with_unit, key_steps, pen_stroke, pressed, short_text,
};
use crate::editor::{knob_menu, routes, theme};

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
    let is_heard = session.layers().sounds(Layer::Noise).is_ok();
    let colour = if is_heard { theme::SET } else { theme::IDLE }.gamma_multiply(if is_in_front {
        1.0
    } else {
        0.3
    });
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
    let mut wanted = None;
    for (index, &(knob, hz, _)) in
        places.iter().enumerate().filter(|(index, _)| column(*index).is_positive())
    {
        let response =
            ui.interact(column(index), ui.scope_id().with(knob.id()), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::slider(true, session.value(knob).into(), knob.name()));
        let stroke = pen_stroke(ui, &response);
        let steps = key_steps(ui, &response);
        if let Some(&(next, ..)) =
            places.get(index.wrapping_add_signed(steps.x as isize)).filter(|_| steps.x != 0.0)
        {
            wanted = Some(ui.scope_id().with(next.id()));
        }
        if response.double_clicked() || pressed(&response, Key::Delete) {
            session.reset(knob);
        } else if steps.y != 0.0 {
            session.set(knob, session.value(knob) + steps.y * fineness(ui));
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
        if response.hovered() || response.has_focus() {
            plot.painter.circle_filled(plot.at(hz, session.value(knob)), 5.0, theme::SET);
            plot.caption(&format!(
                "{}  ·  {}  ·  {}",
                knob.name(),
                hertz_with_unit(hz),
                short_text(knob, session.value(knob))
            ));
        }
        if let Some(strength) = routes::take_drop(&response, session, knob) {
            plot.painter.rect_filled(
                column(index).shrink(1.0),
                3,
                theme::MOVED.gamma_multiply(0.6 * strength),
            );
        }
        paint_ring(session, plot, knob, hz);
        knob_menu::offer(&response, session, knob);
        routes::handle(ui, session, pos2(plot.at(hz, 0.0).x, plot.area.bottom() - 9.0), knob);
        response.on_hover_text("Draw across the bands to set them. Shift moves one finely, and a double click resets it.");
    }
    if let Some(id) = wanted {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
}

/// A band's ring is a bar.
fn paint_ring(session: &Session, plot: &Plot, knob: Knob, hz: f32) {
    let Some(ring) = routes::ring(session, knob, session.travel(knob)) else { return };
    let at = |travel| plot.at(hz, session.shared.params.value_for(knob, travel));
    plot.painter.line_segment(ring.range.map(at), (3.0, theme::MOVED));
    if let Some(live) = ring.live {
        plot.painter.circle(at(live), 4.0, theme::HEARD, (1.0, theme::WELL));
    }
}
