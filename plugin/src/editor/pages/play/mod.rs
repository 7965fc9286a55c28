//! The front page: the sound as it plays, and the few controls that change it most.

mod mutator;
mod pad;

use egui::{Align2, Rect, RichText, Sense, Ui};
use fracas_dsp::{Knob, Note};

use crate::editor::files::Files;
use crate::editor::object::{ObjectView, Target};
use crate::editor::session::{Session, knob};
use crate::editor::widgets::{DECK_HEIGHT, Side, Spectrogram, canvas, card_of, cut, line, within};
use crate::editor::{theme, zones};
use mutator::Mutator;
use pad::Pad;

/// A patch without macros shows the first eight of these that it hears.
const USUAL_KNOBS: [&str; 14] = [
    "size",
    "hardness",
    "ring",
    "brightness",
    "tilt",
    "shift",
    "speed",
    "gusts",
    "position",
    "attack",
    "release",
    "width",
    "tune",
    "room_level",
];

#[derive(Default)]
pub(super) struct Play {
    spectrogram: Spectrogram,
    pad: Pad,
    mutator: Mutator,
}

impl Play {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        view: &mut ObjectView,
        files: &mut Files,
    ) {
        let patch = session.patch.clone();
        let mut area = ui.max_rect();
        let title = cut(&mut area, Side::Top, 24.0);
        let name = RichText::new(&patch.name).size(20.0).color(theme::TEXT);
        let name = line(ui, title.left_center(), Align2::LEFT_CENTER, 0.5 * title.width(), name);
        let rest = title.with_min_x(name.right() + 12.0);
        line(
            ui,
            rest.left_bottom() - egui::vec2(0.0, 2.0),
            Align2::LEFT_BOTTOM,
            rest.width(),
            RichText::new(&patch.description).size(12.0).color(theme::DIM),
        );
        let mutator = cut(&mut area, Side::Bottom, 22.0);
        let deck = cut(&mut area, Side::Bottom, DECK_HEIGHT);

        let named = (1..).zip(&patch.macro_names).filter(|(_, name)| !name.is_empty());
        let mut knobs: Vec<_> =
            named.map(|(number, name)| (knob(&format!("macro_{number}")), name.as_str())).collect();
        let heading = if knobs.is_empty() { "Main knobs" } else { "Macros" };
        if knobs.is_empty() {
            knobs = usual_knobs(session).into_iter().map(|knob| (knob, knob.name())).collect();
        }
        let side = (0.27 * area.width()).min(area.height());
        let pad = cut(&mut area, Side::Right, side);
        if let Some(target) = shown_object(session) {
            let width = 0.44 * area.width();
            view.show(ui, session, &mut files.worker, cut(&mut area, Side::Left, width), target);
        }
        self.sound(ui, session, area);
        self.pad.show(ui, session, pad, &knobs);
        card_of(ui, session, deck, heading, &knobs);
        within(ui, mutator, |ui| {
            ui.horizontal(|ui| self.mutator.show(ui, session, &mut files.audition))
        });
    }

    fn sound(&mut self, ui: &Ui, session: &mut Session, area: Rect) {
        let plot = self.spectrogram.show(ui, area, session.live);
        if self.spectrogram.is_empty() {
            plot.hint("Press here, or play a key.");
        }
        let response = canvas(ui, area, "Spectrogram", Sense::drag());
        if response.dragged() {
            session.hold(Some(Note::new(
                zones::key_for(&session.patch, session.part_index()).into(),
                0.8,
            )));
        }
        response.on_hover_text(
            "The last four seconds of sound. Holding the pointer here plays a note.",
        );
    }
}

fn usual_knobs(session: &Session) -> Vec<Knob> {
    let layers = session.layers();
    let mut knobs: Vec<_> =
        USUAL_KNOBS.into_iter().map(knob).filter(|knob| layers.acts(*knob).is_ok()).collect();
    // The room is always among them.
    knobs.drain(7.min(knobs.len() - 1)..knobs.len() - 1);
    knobs
}

/// The chosen part's first object, or else that of the first part that has one. In a kit, it is the last one struck.
fn shown_object(session: &Session) -> Option<Target> {
    let has_objects = |index: &usize| !session.part_at(*index).objects.is_empty();
    let part = [session.part_index()]
        .into_iter()
        .chain(0..session.patch.part_count())
        .find(has_objects)?;
    let is_drum = |target: &Target| {
        let part = session.part_at(target.part);
        part.objects
            .get(target.object)
            .is_some_and(|object| object.key.is_some() || part.keys().len() == 1)
    };
    let struck = session.live.last_struck.map(|[part, object]| Target { part, object });
    struck.filter(is_drum).or(Some(Target { part, object: 0 }))
}
