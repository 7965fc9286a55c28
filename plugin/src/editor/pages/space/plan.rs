//! The listener, the parts and the room, seen from above.

use std::f32::consts::TAU;

use egui::{Align2, FontId, Painter, Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2, vec2};
use fracas_dsp::Patch;

use crate::editor::live::meter_share;
use crate::editor::session::{Session, knob};
use crate::editor::theme;
use crate::editor::widgets::{Axis, canvas};

/// Distance from the listener to the rim. Each ring is ten times as far as the last.
const METRES: Axis = Axis::logarithmic(0.25, 130.0);
const DOT_RADIUS: f32 = 9.0;

struct Plan {
    painter: Painter,
    centre: Pos2,
    radius: f32,
}

impl Plan {
    fn at(&self, azimuth_rad: f32, distance_m: f32) -> Pos2 {
        self.centre
            + self.radius
                * METRES.part(distance_m).max(0.0)
                * vec2(azimuth_rad.sin(), -azimuth_rad.cos())
    }

    fn label(&self, place: Pos2, align: Align2, text: &str) {
        self.painter.text(place, align, text, FontId::proportional(11.0), theme::DIM);
    }

    fn paint_listener(&self) {
        for (distance_m, text) in [(1.0, "1 m"), (10.0, "10 m"), (100.0, "100 m")] {
            self.painter.circle_stroke(
                self.centre,
                self.radius * METRES.part(distance_m),
                (1.0, theme::LINE),
            );
            self.label(self.at(TAU / 2.0, distance_m), Align2::CENTER_BOTTOM, text);
        }
        let nose = [vec2(-5.0, -8.0), vec2(0.0, -16.0), vec2(5.0, -8.0)]
            .map(|corner| self.centre + corner);
        self.painter.add(Shape::convex_polygon(nose.into(), theme::DIM, Stroke::NONE));
        self.painter.circle_filled(self.centre, 10.0, theme::DIM);
    }

    /// Straight walls are bent by the scale of distance.
    fn paint_room(&self, length_m: f32) {
        let wall = |step: u16| {
            let angle = TAU * f32::from(step) / 360.0;
            let to_wall = |axis: usize, towards: f32| {
                let listener = Patch::ROOM_LISTENER[axis];
                Patch::ROOM_SHAPE[axis] * if towards > 0.0 { 1.0 - listener } else { listener }
                    / towards.abs()
            };
            self.at(angle, length_m * to_wall(0, angle.sin()).min(to_wall(1, angle.cos())))
        };
        self.painter.add(Shape::closed_line(
            (0..360).map(wall).collect(),
            (2.0, theme::HEARD.gamma_multiply(0.6)),
        ));
    }

    /// A halo shows how loud it is.
    fn paint_part(&self, place: Pos2, index: usize, is_chosen: bool, power: f32) {
        let halo = DOT_RADIUS + 18.0 * meter_share(power).powi(2);
        self.painter.circle_filled(place, halo, theme::HEARD.gamma_multiply(0.25));
        let rim = if is_chosen { theme::TEXT } else { theme::WELL };
        self.painter.circle(place, DOT_RADIUS, theme::part_colour(index), (1.5, rim));
        self.painter.text(
            place,
            Align2::CENTER_CENTER,
            index + 1,
            FontId::proportional(11.0),
            theme::WELL,
        );
    }
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, area: Rect) {
    ui.painter().rect_filled(area, theme::ROUNDING, theme::WELL);
    let plan = Plan {
        painter: ui.painter_at(area),
        centre: area.center(),
        radius: area.size().min_elem() / 2.0 - 4.0,
    };
    plan.paint_listener();
    plan.label(
        area.left_top() + vec2(8.0, 6.0),
        Align2::LEFT_TOP,
        &format!("Drag to place {}", session.part().part_name()),
    );
    if let Err(reason) = session.layers().acts(knob("azimuth")) {
        let text = format!("It has no place, as {reason}");
        plan.label(area.left_bottom() + vec2(8.0, -6.0), Align2::LEFT_BOTTOM, &text);
    }
    let level = knob("room_level");
    if session.value(level) > level.range()[0] && session.patch.impulse_response.is_none() {
        plan.paint_room(session.value(knob("room_size")));
    }
    let [azimuth, distance] = ["azimuth", "distance"].map(knob);
    let place = |index: usize| {
        let value = |knob| session.value_in(index, knob);
        plan.at(value(azimuth).to_radians(), value(distance))
    };
    let places: Vec<_> = (0..session.patch.part_count()).map(place).collect();
    let chosen = session.part_index();
    let others = (0..places.len()).filter(|index| *index != chosen);
    others.clone().chain([chosen]).for_each(|index| {
        plan.paint_part(places[index], index, index == chosen, session.live.parts[index].total())
    });

    let response = canvas(ui, area, "Space from above", Sense::drag());
    if let Some(pointer) = response.interact_pointer_pos() {
        let is_under = |index: &usize| places[*index].distance(pointer) <= DOT_RADIUS;
        match [chosen].into_iter().chain(others).find(is_under).filter(|_| response.drag_started())
        {
            Some(index) => session.choose_part(index),
            None if response.drag_started() || response.drag_delta() != Vec2::ZERO => {
                let offset = pointer - plan.centre;
                let [nearest_m, furthest_m] = distance.range();
                session.set(azimuth, offset.x.atan2(-offset.y).to_degrees());
                session.set(
                    distance,
                    METRES.value(offset.length() / plan.radius).clamp(nearest_m, furthest_m),
                );
            }
            None => {}
        }
    }
    response.on_hover_text("You face upwards. Dragging sets a part's azimuth and distance.");
}
