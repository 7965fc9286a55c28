//! An envelope, drawn point by point.

use egui::{Key, Pos2, Rect, Response, Sense, Ui};
use fracas_dsp::Envelope;

use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{Axis, Plot, canvas, pressed};

/// The pointer takes hold of a point within this many points of it.
const REACH: f32 = 9.0;

/// The time axis ends at the first of these that leaves room after the last point.
const SPANS_S: [f32; 10] = [0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 200.0, 600.0];

/// A point that is being dragged. The axis stays as it is until it is let go.
#[derive(Clone, Copy)]
struct Grip {
    point: usize,
    span_s: f32,
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, area: Rect, index: usize) {
    let mut envelope = session.part().envelopes[index].clone();
    let response = canvas(ui, area, "Envelope to draw", Sense::click_and_drag());
    let mut grip = ui
        .data(|data| data.get_temp::<Option<Grip>>(response.id))
        .flatten()
        .filter(|_| response.dragged());
    let last_s = envelope
        .points
        .last()
        .map(|[time_s, _]| *time_s)
        .filter(|time_s| *time_s > 0.0)
        .unwrap_or(1.5);
    let fitting_s = SPANS_S.into_iter().find(|span_s| *span_s > 1.1 * last_s).unwrap_or(600.0);
    let span_s = grip.map_or(fitting_s, |grip| grip.span_s);
    let plot = Plot::new(ui, area, Axis::linear(-0.04 * span_s, span_s), Axis::linear(-1.08, 1.08));
    if response.drag_started() {
        let origin = ui.input(|input| input.pointer.press_origin());
        let point = origin.and_then(|origin| {
            near(&envelope, &plot, origin).or_else(|| add(&mut envelope, &plot, origin))
        });
        grip = point.map(|point| Grip { point, span_s });
    }
    ui.data_mut(|data| data.insert_temp(response.id, grip));
    if let Some(pointer) = response.interact_pointer_pos() {
        follow(&mut envelope, &plot, &response, pointer, grip);
    }
    if let Some(point) = response.hover_pos().and_then(|pointer| near(&envelope, &plot, pointer))
        && pressed(&response, Key::Delete)
    {
        envelope.points.remove(point);
    }
    envelope
        .hold_s
        .take_if(|hold_s| envelope.points.last().is_none_or(|[last_s, _]| last_s < hold_s));
    paint(&envelope, &plot, span_s);
    if envelope != session.part().envelopes[index] {
        session.edit_part(|part| part.envelopes[index] = envelope);
    }
    response.on_hover_text("Click to add a point, and drag to move it. A right click or Delete removes it. A double click makes held notes wait there.");
}

fn near(envelope: &Envelope, plot: &Plot, place: Pos2) -> Option<usize> {
    envelope
        .points
        .iter()
        .position(|&[time_s, value]| plot.at(time_s, value).distance(place) < REACH)
}

fn point_at(plot: &Plot, place: Pos2) -> [f32; 2] {
    let [time_s, value] = plot.values(place);
    [
        (1e3 * time_s.clamp(0.0, 600.0)).round() / 1e3,
        (100.0 * value.clamp(-1.0, 1.0)).round() / 100.0,
    ]
}

fn add(envelope: &mut Envelope, plot: &Plot, place: Pos2) -> Option<usize> {
    let point = point_at(plot, place);
    let index = envelope.points.partition_point(|[time_s, _]| *time_s <= point[0]);
    (envelope.points.len() < Envelope::MAX_POINTS)
        .then(|| envelope.points.insert(index, point))
        .map(|()| index)
}

fn follow(
    envelope: &mut Envelope,
    plot: &Plot,
    response: &Response,
    pointer: Pos2,
    grip: Option<Grip>,
) {
    match (grip, near(envelope, plot, pointer)) {
        (Some(Grip { point, .. }), _) if point < envelope.points.len() => {
            let earliest_s = point.checked_sub(1).map_or(0.0, |before| envelope.points[before][0]);
            let latest_s = envelope.points.get(point + 1).map_or(f32::MAX, |after| after[0]);
            let [time_s, value] = point_at(plot, pointer);
            let time_s = time_s.clamp(earliest_s, latest_s);
            let [old_s, _] = std::mem::replace(&mut envelope.points[point], [time_s, value]);
            envelope.hold_s =
                envelope.hold_s.map(|hold_s| if hold_s == old_s { time_s } else { hold_s });
        }
        (None, Some(point)) if response.secondary_clicked() => _ = envelope.points.remove(point),
        (None, Some(point)) if response.double_clicked() => {
            let [time_s, _] = envelope.points[point];
            envelope.hold_s = (envelope.hold_s != Some(time_s)).then_some(time_s);
        }
        (None, None) if response.clicked() => _ = add(envelope, plot, pointer),
        _ => {}
    }
}

fn paint(envelope: &Envelope, plot: &Plot, span_s: f32) {
    for fifth in 0..5_u8 {
        let time_s = (1e3 * span_s * f32::from(fifth) / 5.0).round() / 1e3;
        plot.column(time_s, &format!("{time_s} s"));
    }
    [-1.0, 0.0, 1.0].into_iter().for_each(|value| plot.row(value, ""));
    if envelope.points.is_empty() {
        return plot.hint("Click to add a point.");
    }
    if let Some(hold_s) = envelope.hold_s {
        plot.painter.vline(
            plot.at(hold_s, 0.0).x,
            plot.area.y_range(),
            (1.0, theme::SET.gamma_multiply(0.5)),
        );
    }
    let points: Vec<_> =
        envelope.points.iter().map(|&[time_s, value]| plot.at(time_s, value)).collect();
    let [first, last] = [0.0, span_s].map(|time_s| plot.at(time_s, envelope.at(time_s)));
    plot.line([&[first], points.as_slice(), &[last]].concat(), 1.5, theme::SET);
    points
        .into_iter()
        .for_each(|point| _ = plot.painter.circle(point, 3.5, theme::WELL, (1.5, theme::SET)));
}
