//! Objects that react, and bubbles, under a spectrogram that shows what a soft and a hard stroke do.

use egui::{Sense, Ui};
use fracas_dsp::Note;

use crate::editor::session::Session;
use crate::editor::widgets::{DECK_HEIGHT, Side, Spectrogram, canvas, cut, deck};
use crate::editor::zones::key_for;

#[derive(Default)]
pub(super) struct Touch {
    spectrogram: Spectrogram,
}

impl Touch {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let live = session.live;
        let mut area = ui.max_rect();
        deck(ui, session, cut(&mut area, Side::Bottom, DECK_HEIGHT), &["Bow", "Bubbles"]);
        deck(ui, session, cut(&mut area, Side::Bottom, DECK_HEIGHT), &["Mallet", "Reaction"]);
        let plot = self.spectrogram.show(ui, area, live);
        if self.spectrogram.is_empty() {
            plot.hint("Hold the pointer here to play: low down for a soft stroke, high up for a hard one.");
        } else {
            plot.caption("Press low down for a soft stroke, and high up for a hard one");
        }
        let response = canvas(ui, area, "Spectrogram", Sense::drag());
        if response.dragged()
            && let Some(origin) = ui.input(|input| input.pointer.press_origin())
        {
            let height = (area.bottom() - origin.y) / area.height();
            session.hold(Some(Note::new(
                key_for(&session.patch, session.part_index()).into(),
                (0.15 + height).clamp(0.15, 1.0),
            )));
        }
        response
            .on_hover_text("The last seconds of sound. Holding the pointer here plays the part.");
    }
}
