//! Where the parts lie, the room round them, and how that is heard.

mod plan;

use std::sync::LazyLock;

use egui::Ui;
use fracas_dsp::{Hrtf, Knob, Patch};

use super::settings;
use crate::editor::dialogs::{Dialogs, Purpose};
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{DECK_HEIGHT, Side, cut, deck, menu, titled, within};

pub(super) fn show(ui: &mut Ui, session: &mut Session, dialogs: &mut Dialogs) {
    let mut area = ui.max_rect();
    let side = area.height().min(0.45 * area.width());
    plan::show(ui, session, cut(&mut area, Side::Left, side));
    deck(ui, session, cut(&mut area, Side::Top, DECK_HEIGHT), &["Space"]);
    deck(ui, session, cut(&mut area, Side::Top, DECK_HEIGHT), &["Distance"]);
    deck(ui, session, cut(&mut area, Side::Top, DECK_HEIGHT), &["Room"]);
    let mut row = |add: fn(&mut Ui, &mut Session, &mut Dialogs)| {
        within(ui, cut(&mut area, Side::Top, settings::HEIGHT), |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(theme::GAP, 3.0);
            ui.horizontal_top(|ui| add(ui, session, dialogs));
        });
    };
    row(room);
    row(listening);
}

/// A named room's knobs, with their values.
type Room = (&'static str, Vec<(Knob, f32)>);

static ROOMS: LazyLock<Vec<Room>> = LazyLock::new(|| {
    let room = |name| {
        let mut patch = Patch::default();
        _ = patch.set("room", name);
        let knobs = Knob::all().filter(|knob| knob.group() == "Room");
        (name, knobs.map(|knob| (knob, patch.knob(knob))).collect())
    };
    Patch::room_names().map(room).collect()
});

fn room(ui: &mut Ui, session: &mut Session, dialogs: &mut Dialogs) {
    let is_set =
        |&(knob, value): &(Knob, f32)| (session.value(knob) - value).abs() <= 1e-3 * value.abs();
    let present =
        ROOMS.iter().find(|(_, knobs)| knobs.iter().all(is_set)).map_or("choose", |room| room.0);
    let about = ["Start from", "Sets the room's knobs to those of a usual place."];
    let chosen = titled(ui, about[0], |ui| menu(ui, about, 92.0, present, Patch::room_names()));
    if let Some(index) = chosen {
        ROOMS[index].1.iter().for_each(|&(knob, value)| session.set(knob, value));
        session.edit(|patch| patch.impulse_response = None);
    }
    let about = [
        "Impulse response",
        "Opens the recording of a room. Of the room's knobs, only the level then counts.",
    ];
    let name = session
        .patch
        .impulse_response
        .as_ref()
        .map(|clip| format!("a recorded room of {:.1} s", clip.duration_s()));
    if settings::from_file(
        ui,
        dialogs,
        Purpose::ImpulseResponse,
        about,
        name.as_deref(),
        "the computed room",
    ) {
        session.edit(|patch| patch.impulse_response = None);
    }
}

fn listening(ui: &mut Ui, session: &mut Session, dialogs: &mut Dialogs) {
    settings::choice(
        ui,
        session,
        "space",
        ["Listening", "Stereo is for loudspeakers, and binaural for headphones."],
    );
    let about = ["HRTF", "Opens a SOFA file with a measured HRTF, for binaural."];
    let name = session.patch.hrtf.as_ref().map(Hrtf::name);
    if settings::from_file(ui, dialogs, Purpose::Import, about, name, "the built-in model") {
        session.edit(|patch| patch.hrtf = None);
    }
}
