//! The chosen part's signal flow, beside the keys of all. Under them are its zone, its strip of the mixer and its trigger.

mod flow;
mod keys;

use egui::{Ui, vec2};

use super::settings;
use crate::editor::session::Session;
use crate::editor::widgets::{DECK_HEIGHT, Side, button, card_of, cut, deck, text, within};
use crate::editor::{strip, theme, zones};
use crate::solo::strip_knob;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let mut area = ui.max_rect();
    let mut foot = cut(&mut area, Side::Bottom, DECK_HEIGHT);
    let fields = cut(&mut area, Side::Bottom, settings::HEIGHT);
    let width = 0.56 * area.width();
    let mut left = cut(&mut area, Side::Left, width);
    within(ui, cut(&mut left, Side::Top, 22.0), |ui| ui.horizontal(|ui| tools(ui, session)));
    flow::show(ui, session, left);
    keys::show(ui, session, area);
    within(ui, fields, |ui| ui.horizontal_top(|ui| zone(ui, session)));
    let index = session.part_index();
    let strip = ["Level", "Pan", "Tune", "Mute"]
        .map(|name| (strip_knob(index, &name.to_lowercase()), name));
    let width = 0.44 * foot.width();
    card_of(ui, session, cut(&mut foot, Side::Left, width), &format!("Part {}", index + 1), &strip);
    deck(ui, session, foot, &["Trigger"]);
}

fn tools(ui: &mut Ui, session: &mut Session) {
    let index = session.part_index();
    ui.label(theme::heading(&format!("Part {}", index + 1)));
    let about = ["Part name", "What the chosen part is called."];
    if let Some(name) = text(ui, about, 150.0, session.part().part_name()) {
        session.edit(|patch| patch.name_part(index, name));
    }
    let about = ["Remove part", "Takes the chosen part out."];
    if ui.add_enabled_ui(session.patch.part_count() > 1, |ui| button(ui, "Remove", about)).inner {
        strip::remove(session, index);
    }
}

fn zone(ui: &mut Ui, session: &mut Session) {
    ui.spacing_mut().item_spacing = vec2(theme::GAP, 3.0);
    for (id, about) in [
        ("keys", ["Keys", "The lowest and the highest key that play it, such as 36-59."]),
        (
            "velocities",
            ["Velocities", "The softest and the hardest note that play it, such as 90-127."],
        ),
        ("root", ["Root", "This key plays the part at the pitch that it has alone on key 60."]),
    ] {
        settings::typed(ui, session, id, about, 66.0);
    }
    let numbers = |most: usize| (1..=most).map(|number| number.to_string());
    for (id, about, word, most) in [
        ("channel", ["Channel", "The MIDI channel that plays it."], Some("all"), 16),
        (
            "choke",
            [
                "Choke group",
                "A note cuts off the other parts in its group, as a closed hi-hat does the open one.",
            ],
            Some("off"),
            16,
        ),
        (
            "output",
            ["Output", "The plugin's output. If the host does not take that one, it is the first."],
            None,
            fracas_dsp::Config::MAX_OUTPUTS,
        ),
    ] {
        settings::choice_of(
            ui,
            session,
            id,
            about,
            66.0,
            word.map(str::to_owned).into_iter().chain(numbers(most)),
        );
    }
    settings::choice_of(
        ui,
        session,
        "mono",
        ["Mono", "Each note cuts off the last."],
        56.0,
        ["off", "on"].map(str::to_owned).into_iter(),
    );
    settings::choice(
        ui,
        session,
        "trigger",
        [
            "Set off by",
            "The keys; or another part's start, release or pieces; or again and again while that is held.",
        ],
    );
    let count = session.patch.part_count();
    ui.add_enabled_ui(zones::setting(session.part(), "trigger") != "keys", |ui| {
        settings::choice_of(
            ui,
            session,
            "trigger_by",
            ["Of part", "The part whose notes set it off."],
            56.0,
            numbers(count),
        );
    });
}
