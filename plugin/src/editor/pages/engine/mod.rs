//! How the sound is computed: each engine and window as a card that shows what it does to an attack.

mod figures;
mod settings;

use std::f32::consts::FRAC_PI_2;

use egui::accesskit::Role;
use egui::{Align2, FontId, Rect, Sense, StrokeKind, Ui, WidgetInfo, pos2, vec2};
use fracas_dsp::{KnobScale, ModalWindow, NoiseEngine};

use crate::editor::dialogs::Dialogs;
use crate::editor::session::{Session, knob};
use crate::editor::theme;
use crate::editor::widgets::{Axis, DECK_HEIGHT, Plot, Side, cut, deck, within};
use crate::worker::{Computed, Worker};
use figures::Figure;

/// In the order of [`NoiseEngine::all`].
const ENGINE_HELP: [&str; 8] = [
    "Marelli's online synthesizer: narrow bands and sharp attacks at once.",
    "The closest and the cheapest, with the least latency.",
    "The paper's offline design, with long frames.",
    "The same with frames half as long.",
    "The earlier offline design.",
    "A bank of filters, with wider bands in the treble.",
    "A short inverse FFT: sharp attacks, and bands that leak.",
    "A long inverse FFT: narrow bands, and smeared attacks.",
];

const WINDOW_HELP: [&str; 5] = [
    "An exact attack, then frames that do not overlap. The closest for its cost.",
    "Resonators throughout, at about twelve times the cost.",
    "Bonneel's Hann window, which softens the attack.",
    "The same, with four short windows that keep the attack.",
    "Bonneel's rectangular window, with a short blend.",
];

#[derive(Default)]
pub(super) struct Engine {
    engines: Computed<(), Vec<Figure>>,
    /// For a number of bins.
    windows: Computed<usize, Vec<Figure>>,
}

impl Engine {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        worker: &mut Worker,
        dialogs: &mut Dialogs,
    ) {
        let mut area = ui.max_rect();
        deck(
            ui,
            session,
            cut(&mut area, Side::Bottom, DECK_HEIGHT),
            &["Engine", "Playing", "Output"],
        );
        within(ui, cut(&mut area, Side::Bottom, super::settings::HEIGHT), |ui| {
            settings::show(ui, session, dialogs)
        });
        let height = area.height() * 0.43;
        let places = row(ui, cut(&mut area, Side::Top, height), "Noise engine", ENGINE_HELP.len());
        let figures =
            self.engines.get((), || worker.start(figures::engines)).map_or(&[][..], |it| it);
        for (index, (engine, place)) in NoiseEngine::all().zip(places).enumerate() {
            let is_chosen = session.patch.noise_engine == engine;
            let (is_clicked, room) =
                card(ui, place, [engine.id(), ENGINE_HELP[index]], is_chosen, figures.get(index));
            attack(ui, room, figures.get(index), Axis::linear(-0.1, 1.05));
            if is_clicked {
                session.edit(|patch| patch.noise_engine = engine);
            }
        }
        let window = knob("modal_window");
        let bins = 2 * session.value(knob("modal_bins")) as usize + 1;
        let figures = self
            .windows
            .get(bins, || worker.start(move |_| figures::windows(bins)))
            .map_or(&[][..], |it| it);
        let names = if let KnobScale::Choice(names) = window.scale() { names } else { &[] };
        for (index, (name, place)) in
            names.iter().zip(row(ui, area, "Modal window", names.len())).enumerate()
        {
            let (is_clicked, mut room) = card(
                ui,
                place,
                [name, WINDOW_HELP[index]],
                session.value(window) == index as f32,
                figures.get(index),
            );
            let height = room.height() * 0.3;
            outline(ui, cut(&mut room, Side::Top, height), ModalWindow::ALL[index]);
            attack(
                ui,
                room.with_min_y(room.top() - 4.0),
                figures.get(index),
                Axis::linear(-0.9, 0.9),
            );
            if is_clicked {
                session.set(window, index as f32);
            }
        }
    }
}

/// Paints a heading, and returns the places of so many cards under it.
fn row(ui: &mut Ui, mut area: Rect, heading: &str, count: usize) -> Vec<Rect> {
    let top = cut(&mut area, Side::Top, 12.0);
    within(ui, top, |ui| ui.label(theme::heading(heading)));
    ui.painter().text(
        top.right_top(),
        Align2::RIGHT_TOP,
        "The attack that each gives, in blue over the exact one",
        theme::small(),
        theme::DIM,
    );
    let width = (area.width() + theme::GAP) / count as f32 - theme::GAP;
    (0..count).map(|_| cut(&mut area, Side::Left, width)).collect()
}

/// Returns whether it was clicked, and the room for its pictures.
fn card(
    ui: &mut Ui,
    area: Rect,
    [name, help]: [&str; 2],
    is_chosen: bool,
    figure: Option<&Figure>,
) -> (bool, Rect) {
    let response = ui.interact(area, ui.scope_id().with(name), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, name));
    let edge = if is_chosen {
        theme::SET
    } else if response.hovered() {
        theme::LINE
    } else {
        theme::CARD
    };
    ui.painter().rect(area, theme::ROUNDING, theme::CARD, (1.5, edge), StrokeKind::Inside);
    ui.painter().text(
        area.min + vec2(8.0, 6.0),
        Align2::LEFT_TOP,
        name,
        FontId::proportional(13.0),
        if is_chosen { theme::SET } else { theme::TEXT },
    );
    if let Some(Figure { error_db, latency_ms: [least, most], .. }) = figure {
        let latency =
            if least == most { format!("{most:.1} ms") } else { format!("0 to {most:.0} ms") };
        for (line, (label, value)) in
            [("Error", format!("{error_db:.0} dB")), ("Latency", latency)].into_iter().enumerate()
        {
            let y = area.bottom() - 33.0 + 14.0 * line as f32;
            let label = if area.width() < 110.0 && line == 1 { "Delay" } else { label };
            ui.painter().text(
                pos2(area.left() + 8.0, y),
                Align2::LEFT_TOP,
                label,
                theme::small(),
                theme::DIM,
            );
            ui.painter().text(
                pos2(area.right() - 8.0, y),
                Align2::RIGHT_TOP,
                value,
                theme::small(),
                theme::TEXT,
            );
        }
    }
    (
        response.on_hover_text(help).clicked(),
        Rect::from_min_max(area.min + vec2(6.0, 26.0), area.max - vec2(6.0, 38.0)),
    )
}

fn attack(ui: &Ui, area: Rect, figure: Option<&Figure>, values: Axis) {
    let plot = Plot::new(ui, area, Axis::linear(0.0, 1.0), values).without_foot();
    for (samples, width, colour) in figure
        .iter()
        .flat_map(|figure| [(&figure.wanted, 2.5, theme::LINE), (&figure.got, 1.2, theme::HEARD)])
    {
        let points = samples
            .iter()
            .enumerate()
            .step_by(4)
            .map(|(time, value)| plot.at(time as f32 / samples.len() as f32, *value));
        plot.line(points.collect(), width, colour);
    }
}

fn outline(ui: &Ui, area: Rect, window: ModalWindow) {
    let plot =
        Plot::new(ui, area, Axis::linear(-0.06, 2.06), Axis::linear(0.0, 1.0)).without_foot();
    for &[start, risen, falling, end] in figures::outline(window) {
        let ramp = |from: f32, to: f32| {
            (0..=16)
                .map(move |step| step as f32 / 16.0)
                .map(move |x| (from + (to - from) * x, (FRAC_PI_2 * x).sin().powi(2)))
        };
        let points =
            ramp(start, risen).chain(ramp(falling, end).map(|(time, rise)| (time, 1.0 - rise)));
        plot.line(points.map(|(time, weight)| plot.at(time, weight)).collect(), 1.2, theme::SET);
    }
}
