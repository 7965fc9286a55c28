//! The patch's other settings, which the host does not see.

use egui::Ui;
use fracas_dsp::{Partials, Tuning};

use crate::editor::dialogs::{Dialogs, Purpose};
use crate::editor::pages::settings::{choice, from_file};
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{Number, text, titled};
use crate::shared::Message;

pub(super) fn show(ui: &mut Ui, session: &mut Session, dialogs: &mut Dialogs) {
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(theme::GAP, 3.0);
        let [lowest, highest] = Partials::QUALITY_RANGE_DB.map(f64::from);
        let quality = Number {
            about: [
                "Partial quality",
                "How far a steady partial stays above its error. More costs more.",
            ],
            range: lowest..=highest,
            speed: 0.2,
            decimals: 0,
            unit: " dB",
            usual: Some(Partials::default().quality_db.into()),
        };
        if let Some(db) = titled(ui, quality.about[0], |ui| {
            quality.show(ui, 92.0, session.part().partials.quality_db.into())
        }) {
            session.edit_part(|patch| patch.partials.quality_db = db.round() as f32);
        }
        choice(
            ui,
            session,
            "partials_window",
            [
                "Partial window",
                "The window of the tracks' frames. Kaiser's needs more bins for the same quality.",
            ],
        );
        choice(
            ui,
            session,
            "partials_borders",
            [
                "Partial borders",
                "With exact borders, the frames meet exactly and the error lies lower.",
            ],
        );
        let about = ["Seed", "Chooses everything random. Each new instance draws its own."];
        if let Some(typed) =
            titled(ui, about[0], |ui| text(ui, about, 96.0, &session.patch.seed.to_string()))
        {
            let mut patch = fracas_dsp::Patch::clone(&session.patch);
            match patch.set("seed", &typed) {
                Ok(()) => session.restart(patch),
                Err(error) => session.say(Message::Problem(error.to_string())),
            }
        }
        let about =
            ["Tuning", "Opens a Scala scale, and after that a keyboard map if you have one."];
        let tuning = Some(&session.part().tuning).filter(|tuning| **tuning != Tuning::default());
        if from_file(
            ui,
            dialogs,
            Purpose::Import,
            about,
            tuning.map(Tuning::name),
            "equal temperament",
        ) {
            session.edit(|patch| patch.tune_parts(&Tuning::default()));
        }
    });
}
