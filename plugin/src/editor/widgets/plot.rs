//! A dark well with two axes.

use egui::{Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Response, Stroke, Ui, pos2, vec2};

use crate::editor::theme;

/// What a drag counts for: less while shift is held.
pub(in crate::editor) fn fineness(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 }
}

/// While the user draws on a widget, where the pointer was a frame ago and where it is.
pub(in crate::editor) fn pen_stroke(ui: &Ui, response: &Response) -> Option<[Pos2; 2]> {
    let to = response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on())?;
    ui.input(|input| {
        let from = if input.pointer.any_pressed() { to } else { to - input.pointer.delta() };
        input.pointer.primary_down().then_some([from, to])
    })
}

pub(in crate::editor) fn hertz_with_unit(hz: f32) -> String {
    if hz < 999.5 { format!("{hz:.0} Hz") } else { format!("{:.2} kHz", hz / 1e3) }
}

fn hertz(hz: f32) -> String {
    if hz < 999.5 { format!("{hz:.0}") } else { format!("{}k", (hz / 10.0).round() / 100.0) }
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::editor) struct Axis {
    pub ends: [f32; 2],
    is_logarithmic: bool,
}

impl Axis {
    pub(in crate::editor) const HEARING: Self = Self::logarithmic(30.0, 22_000.0);

    pub(in crate::editor) const fn linear(from: f32, to: f32) -> Self {
        Self { ends: [from, to], is_logarithmic: false }
    }

    pub(in crate::editor) const fn logarithmic(from: f32, to: f32) -> Self {
        Self { ends: [from, to], is_logarithmic: true }
    }

    /// From 0 at its start to 1 at its end.
    pub(in crate::editor) fn part(self, value: f32) -> f32 {
        let [from, to] = self.ends;
        if self.is_logarithmic {
            (value.max(1e-3) / from).ln() / (to / from).ln()
        } else {
            (value - from) / (to - from)
        }
    }

    pub(in crate::editor) fn value(self, part: f32) -> f32 {
        let [from, to] = self.ends;
        if self.is_logarithmic { from * (to / from).powf(part) } else { from + (to - from) * part }
    }

    /// Round frequencies along it, no nearer than this part of it.
    fn frequencies(self, least_part: f32) -> Vec<f32> {
        let steps: &[f32] = match least_part * (self.ends[1] / self.ends[0]).log10() {
            0.32.. => &[1.0],
            0.09.. => &[1.0, 2.0, 5.0],
            _ => &[1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
        };
        let all = [10.0, 100.0, 1e3, 1e4]
            .into_iter()
            .flat_map(|decade| steps.iter().map(move |step| decade * step));
        all.filter(|hz| (0.03..0.98).contains(&self.part(*hz))).collect()
    }
}

pub(in crate::editor) struct Plot {
    /// What the axes span.
    pub area: Rect,
    pub painter: Painter,
    pub x: Axis,
    pub y: Axis,
}

impl Plot {
    /// Paints the well, with a margin for labels along its foot.
    pub(in crate::editor) fn new(ui: &Ui, well: Rect, x: Axis, y: Axis) -> Self {
        ui.painter().rect_filled(well, theme::ROUNDING, theme::WELL);

        let area = Rect::from_min_max(well.min + vec2(2.0, 5.0), well.max - vec2(2.0, 18.0));
        Self { area, painter: ui.painter_at(well.shrink(1.0)), x, y }
    }

    /// The same without that margin.
    pub(in crate::editor) fn without_foot(self) -> Self {
        Self { area: self.area.with_max_y(self.area.bottom() + 13.0), ..self }
    }

    pub(in crate::editor) fn at(&self, x: f32, y: f32) -> Pos2 {
        self.area.lerp_inside(vec2(self.x.part(x), 1.0 - self.y.part(y).clamp(0.0, 1.0)))
    }

    pub(in crate::editor) fn values(&self, place: Pos2) -> [f32; 2] {
        let part = (place - self.area.min) / self.area.size();
        [self.x.value(part.x), self.y.value((1.0 - part.y).clamp(0.0, 1.0))]
    }

    pub(in crate::editor) fn column(&self, x: f32, label: &str) {
        let place = self.at(x, 0.0).x;
        self.painter.vline(place, self.area.y_range(), Stroke::new(1.0, theme::GRID));
        self.painter.text(
            pos2(place, self.area.bottom() + 3.0),
            Align2::CENTER_TOP,
            label,
            theme::small(),
            theme::DIM,
        );
    }

    pub(in crate::editor) fn row(&self, y: f32, label: &str) {
        let place = self.at(1.0, y).y;
        self.painter.hline(self.area.x_range(), place, Stroke::new(1.0, theme::GRID));
        self.label(
            pos2(self.area.left() + 6.0, place - 2.0),
            Align2::LEFT_BOTTOM,
            label,
            theme::small(),
        );
    }

    /// Marks whichever axis is one of frequency.
    pub(in crate::editor) fn frequency_grid(&self) {
        if self.x.is_logarithmic {
            for hz in self.x.frequencies(44.0 / self.area.width()) {
                self.column(hz, &hertz(hz));
            }
        } else {
            for hz in self.y.frequencies(20.0 / self.area.height()) {
                self.row(hz, &hertz(hz));
            }
        }
    }

    pub(in crate::editor) fn line(&self, points: Vec<Pos2>, width: f32, colour: Color32) {
        self.painter.line(points, Stroke::new(width, colour));
    }

    /// Shades from a line down to the foot, ever fainter.
    pub(in crate::editor) fn shade(&self, points: &[Pos2], colour: Color32) {
        let mut mesh = Mesh::default();
        for (index, point) in (0..).step_by(2).zip(points) {
            mesh.colored_vertex(*point, colour);
            mesh.colored_vertex(pos2(point.x, self.area.bottom()), colour.gamma_multiply(0.15));
            if index > 0 {
                mesh.add_triangle(index - 2, index - 1, index);
                mesh.add_triangle(index - 1, index, index + 1);
            }
        }
        self.painter.add(mesh);
    }

    /// A line of help in the upper right corner.
    pub(in crate::editor) fn caption(&self, text: &str) {
        self.label(
            self.area.right_top() + vec2(-8.0, 3.0),
            Align2::RIGHT_TOP,
            text,
            theme::small(),
        );
    }

    /// Text on a patch of the well, so that it can be read over whatever is drawn there.
    fn label(&self, place: Pos2, align: Align2, text: &str, font: FontId) {
        let galley = self.painter.layout_no_wrap(text.into(), font, theme::DIM);
        let area = align.anchor_size(place, galley.size());
        if !text.is_empty() {
            self.painter.rect_filled(
                area.expand2(vec2(3.0, 0.0)),
                3,
                theme::WELL.gamma_multiply(0.85),
            );
            self.painter.galley(area.min, galley, theme::DIM);
        }
    }

    /// What to do when there is nothing to show.
    pub(in crate::editor) fn hint(&self, text: &str) {
        self.label(self.area.center(), Align2::CENTER_CENTER, text, FontId::proportional(14.0));
    }
}
