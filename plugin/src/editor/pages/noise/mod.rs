//! The noise: its live spectrum, with the band levels and the curves drawn over it.

mod bands;
mod curves;

use egui::{Align, Layout, Rect, Ui};

use crate::editor::layers::Layer;
use crate::editor::live::{FLOOR_DB, Live};
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{Axis, DECK_HEIGHT, Plot, Side, button, cut, deck, tab, within};
use curves::Drawn;

/// The range of the band knobs.
const LEVELS: Axis = Axis::linear(FLOOR_DB, 24.0);

/// The part of the frequency axis that the furthest zoom shows, and that under which the bands give way to the curve.
const NARROWEST: f32 = 1.0 / 32.0;
const CURVE_SPAN: f32 = 0.3;

pub(super) struct Noise {
    /// What a stroke draws, if not the band levels.
    curve: Option<Drawn>,
    /// The part of the frequency axis that is shown: where it starts, and its length.
    start: f32,
    span: f32,
}

impl Default for Noise {
    fn default() -> Self {
        Self { curve: None, start: 0.0, span: 1.0 }
    }
}

impl Noise {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let mut area = ui.max_rect();
        let lower = cut(&mut area, Side::Bottom, DECK_HEIGHT);
        let upper = cut(&mut area, Side::Bottom, DECK_HEIGHT);
        within(ui, cut(&mut area, Side::Top, 22.0), |ui| {
            ui.horizontal(|ui| self.tools(ui, session))
        });
        self.follow_wheel(ui, area);
        let [from_hz, to_hz] =
            [self.start, self.start + self.span].map(|part| Axis::HEARING.value(part));
        let mut plot = Plot::new(ui, area, Axis::logarithmic(from_hz, to_hz), LEVELS);
        plot.frequency_grid();
        spectrum(&plot, session.live);
        match self.curve {
            None => {
                curves::paint(&plot, Drawn::Level.of(session.part()), false);
                bands::show(ui, session, &plot);
            }
            Some(Drawn::Level) => bands::paint(session, &plot, false),
            Some(_) => plot.y = curves::DOUBLINGS,
        }
        if plot.y == LEVELS {
            for db in [-60.0, -40.0, -20.0, 0.0] {
                plot.row(db, &format!("{db} dB"));
            }
        }
        if let Some(drawn) = self.curve {
            curves::show(ui, session, &plot, drawn);
        }
        if let Err(reason) = session.layers().sounds(Layer::Noise) {
            plot.hint(&format!("The bands have no effect, as {reason}."));
        }
        deck(ui, session, upper, &["Noise", "Envelope"]);
        deck(ui, session, lower, &["Gusts", "Whistles", "Crackles"]);
    }

    fn tools(&mut self, ui: &mut Ui, session: &mut Session) {
        for (curve, about) in [
            (None, ["Bands", "A stroke sets the 32 band levels, which the host can automate."]),
            (
                Some(Drawn::Level),
                [
                    "Curve",
                    "A stroke sets the level of each of the 512 narrow bands, on top of those.",
                ],
            ),
            (
                Some(Drawn::Attack),
                ["Attack curve", "A stroke makes the attack longer or shorter at each frequency."],
            ),
            (
                Some(Drawn::Decay),
                [
                    "Decay curve",
                    "A stroke makes the decay and the release longer or shorter at each frequency.",
                ],
            ),
        ] {
            if tab(ui, about, self.curve == curve) {
                self.curve = curve;
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for (label, name, factor) in [("+", "Zoom in", 0.5), ("−", "Zoom out", 2.0)] {
                if button(
                    ui,
                    label,
                    [
                        name,
                        "Zooms the frequencies. So does the wheel; a right drag moves along them.",
                    ],
                ) {
                    self.zoom(factor, 0.5);
                }
            }
            if button(ui, "Flatten", ["Flatten", "Resets what a stroke would draw."]) {
                match self.curve {
                    Some(drawn) => drawn.clear(session),
                    None => bands::reset(session),
                }
            }
        });
    }

    /// Keeps the frequency at `pivot`, a part of the width, in place.
    fn zoom(&mut self, factor: f32, pivot: f32) {
        let span = (self.span * factor).clamp(NARROWEST, 1.0);
        if span < CURVE_SPAN && self.span >= CURVE_SPAN && self.curve.is_none() {
            self.curve = Some(Drawn::Level);
        }
        self.start = (self.start + pivot * (self.span - span)).clamp(0.0, 1.0 - span);
        self.span = span;
    }

    fn follow_wheel(&mut self, ui: &Ui, area: Rect) {
        let Some(pointer) = ui.pointer_hover_pos().filter(|_| ui.rect_contains_pointer(area))
        else {
            return;
        };
        let (scroll, dragged) = ui.input(|input| {
            (
                input.smooth_scroll_delta(),
                if input.pointer.secondary_down() { input.pointer.delta().x } else { 0.0 },
            )
        });
        self.start -= (scroll.x + dragged) / area.width() * self.span;
        self.zoom((-scroll.y / 200.0).exp2(), (pointer.x - area.left()) / area.width());
    }
}

fn spectrum(plot: &Plot, live: &Live) {
    if live.spectrum_db.iter().all(|db| *db <= FLOOR_DB) {
        return;
    }
    let steps = (plot.area.width() / 2.0) as usize;
    let hz = |step: usize| plot.x.value(step as f32 / steps as f32);
    let points: Vec<_> = (0..=steps)
        .map(|step| plot.at(hz(step), live.level_db([hz(step), hz(step + 1)])))
        .collect();
    plot.shade(&points, theme::HEARD.gamma_multiply(0.4));
    plot.line(points, 1.0, theme::HEARD);
}
