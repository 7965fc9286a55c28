//! The list of a part's routes.

use std::sync::LazyLock;

use egui::{Rect, ScrollArea, Ui};
use fracas_dsp::{Knob, Modulation, Source};

use crate::editor::session::{Session, knob};
use crate::editor::theme;
use crate::editor::widgets::{Number, Side, button, cut, menu, within};

const NOTHING: &str = "–";

static SOURCES: LazyLock<Vec<String>> =
    LazyLock::new(|| Source::all().map(|source| source.to_string()).collect());

pub(super) fn show(ui: &mut Ui, session: &mut Session, mut area: Rect) {
    let before = session.part().modulation.clone();
    let mut routes = before.clone();
    within(ui, cut(&mut area, Side::Top, 22.0), |ui| {
        let add = |ui: &mut Ui| {
            button(
                ui,
                "Add a route",
                ["Add a route", "Lets a source move one of this part's knobs."],
            )
        };
        if ui.add_enabled_ui(routes.len() < Modulation::MAX_ROUTES, add).inner {
            routes.push(Modulation::new(Source::Lfo(0), knob("intensity"), 0.1));
        }
    });
    ui.painter().rect_filled(area, theme::ROUNDING, theme::WELL);
    let is_first = session.part_index() == 0;
    let targets: Vec<_> = Knob::all()
        .filter(|knob| {
            knob.is_continuous() && (is_first || !knob.is_global() || knob.id() == "volume")
        })
        .collect();
    within(ui, area.shrink(8.0), |ui| {
        if routes.is_empty() {
            ui.label(theme::note("Nothing moves this part's knobs. Drag a source from the row below onto any dial, or add a route here."));
        }
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, 22.0, routes.len(), |ui, shown| {
            let mut removed = None;
            for index in shown {
                if ui
                    .push_id(index, |ui| {
                        ui.horizontal(|ui| row(ui, &mut routes[index], index + 1, &targets)).inner
                    })
                    .inner
                {
                    removed = Some(index);
                }
            }
            removed.map(|index| routes.remove(index));
        });
    });
    if routes != before {
        session.edit_part(|part| part.modulation = routes);
    }
}

/// Returns whether the route is to be removed.
fn row(ui: &mut Ui, route: &mut Modulation, number: usize, targets: &[Knob]) -> bool {
    let names = SOURCES.iter().map(String::as_str);
    let about = [&format!("Source {number}"), "What moves the knob."];
    if let Some(source) = menu(ui, about, 86.0, &route.source.to_string(), names.clone())
        .and_then(|index| Source::all().nth(index))
    {
        route.source = source;
        route.takes_over &= matches!(source, Source::Controller(_));
    }
    ui.label(theme::note("×"));
    let about = [
        &format!("Second source {number}"),
        "Multiplies the first, so that the mod wheel can bring an LFO in.",
    ];
    let present = route.times.map_or(NOTHING.into(), |source| source.to_string());
    if let Some(index) = menu(ui, about, 86.0, &present, [NOTHING].into_iter().chain(names)) {
        route.times = index.checked_sub(1).and_then(|index| Source::all().nth(index));
    }
    ui.label(theme::note("to"));
    let about = [&format!("Target {number}"), "The knob that it moves."];
    if let Some(index) = menu(
        ui,
        about,
        ui.available_width() - 118.0,
        route.target.name(),
        targets.iter().map(|knob| knob.name()),
    ) {
        route.target = targets[index];
    }
    let about = [
        &format!("Amount {number}"),
        "How far the source moves the knob, as a share of its whole travel.",
    ];
    let amount = Number {
        about,
        range: -200.0..=200.0,
        speed: 0.25,
        decimals: 1,
        unit: " %",
        usual: Some(0.0),
    };
    if let Some(percent) = amount.show(ui, 68.0, 100.0 * f64::from(route.amount)) {
        route.amount = (percent / 100.0) as f32;
    }
    button(ui, "×", [&format!("Remove route {number}"), "Takes this route out."])
}
