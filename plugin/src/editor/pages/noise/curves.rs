//! The patch's three curves, drawn by hand.

use egui::{Sense, Ui};
use fracas_dsp::{Curve, Knob, NoiseBank, Patch};

use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{Axis, Plot, canvas, pen_stroke};

pub(super) const DOUBLINGS: Axis = Axis::linear(-4.0, 4.0);

/// The frequencies at which the level's curve is read are multiples of this.
const BAND_HZ: f32 = 46.875;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drawn {
    Level,
    Attack,
    Decay,
}

impl Drawn {
    pub(super) fn of(self, patch: &Patch) -> &Curve {
        [&patch.noise_curve, &patch.attack_curve, &patch.decay_curve][self as usize]
    }

    fn set(self, session: &mut Session, curve: Curve) {
        session.edit_part(|patch| match self {
            Self::Level => patch.noise_curve = curve,
            Self::Attack => patch.attack_curve = curve,
            Self::Decay => patch.decay_curve = curve,
        });
    }

    pub(super) fn clear(self, session: &mut Session) {
        self.set(session, Curve::default());
    }

    /// The frequencies at which the instrument reads it.
    fn grid(self) -> Vec<f32> {
        match self {
            Self::Level => (1..NoiseBank::BANDS).map(|band| band as f32 * BAND_HZ).collect(),
            _ => Knob::all().filter_map(Knob::band_centre_hz).map(|hz| hz.round() as f32).collect(),
        }
    }
}

pub(super) fn paint(plot: &Plot, curve: &Curve, is_in_front: bool) {
    if is_in_front || !curve.points().is_empty() {
        let [from_hz, to_hz] = plot.x.ends;
        let within =
            curve.points().iter().map(|point| point[0]).filter(|hz| (from_hz..to_hz).contains(hz));
        let points =
            [from_hz].into_iter().chain(within).chain([to_hz]).map(|hz| plot.at(hz, curve.at(hz)));
        plot.line(
            points.collect(),
            1.5,
            theme::SET.gamma_multiply(if is_in_front { 1.0 } else { 0.3 }),
        );
    }
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, plot: &Plot, drawn: Drawn) {
    let response = canvas(ui, plot.area, "Curve to draw", Sense::click_and_drag());
    if response.double_clicked() {
        drawn.clear(session);
    } else if let Some(stroke) = pen_stroke(ui, &response) {
        let points = stroked(
            drawn.of(session.part()),
            &drawn.grid(),
            stroke.map(|place| plot.values(place)),
            plot.y.ends[0],
        );
        if let Ok(curve) = Curve::new(points) {
            drawn.set(session, curve);
        }
    }
    let curve = drawn.of(session.part());
    if drawn != Drawn::Level {
        for (y, label) in [
            (-3.0, "÷ 8"),
            (-2.0, "÷ 4"),
            (-1.0, "÷ 2"),
            (0.0, "× 1"),
            (1.0, "× 2"),
            (2.0, "× 4"),
            (3.0, "× 8"),
        ] {
            plot.row(y, label);
        }
    }
    paint(plot, curve, true);
    // Each band gets a dot where there is room for them.
    for pair in drawn.grid().windows(2) {
        let [point, next] = [pair[0], pair[1]].map(|hz| plot.at(hz, curve.at(hz)));
        if next.x - point.x > 6.0 {
            plot.painter.circle_filled(point, 2.5, theme::SET);
        }
    }
    response.on_hover_text("Draw to set the curve. A double click flattens it.");
}

/// The curve on its grid, with the points that a stroke passes moved onto it. Each end is a frequency and a value.
fn stroked(curve: &Curve, grid: &[f32], [from, to]: [[f32; 2]; 2], foot: f32) -> Vec<[f32; 2]> {
    let nearest_hz =
        grid.iter().copied().min_by(|a, b| (a - to[0]).abs().total_cmp(&(b - to[0]).abs()));
    let point = |&hz: &f32| {
        let share = if Some(hz) == nearest_hz { 1.0 } else { (hz - from[0]) / (to[0] - from[0]) };
        let value = (10.0 * (from[1] + (to[1] - from[1]) * share)).round() / 10.0;
        match (0.0..=1.0).contains(&share) {
            // The foot of the level's plot stands for silence.
            true if value <= foot && foot < DOUBLINGS.ends[0] => [hz, Curve::RANGE_DB[0]],
            true => [hz, value],
            false => [hz, curve.at(hz)],
        }
    };
    grid.iter().map(point).collect()
}
