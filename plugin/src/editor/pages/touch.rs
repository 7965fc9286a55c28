//! Objects that react, and bubbles, under a spectrogram that shows what a soft and a hard stroke do.

use egui::accesskit::Role;
use egui::{Sense, Ui, WidgetInfo};
use fracas_dsp::Note;

use crate::editor::live::Live;
use crate::editor::session::Session;
use crate::editor::widgets::{DECK_HEIGHT, Side, Spectrogram, cut, deck};

#[derive(Default)]
pub(super) struct Touch {
    spectrogram: Spectrogram,
}

impl Touch {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, live: &Live) {
        let mut area = ui.max_rect();
        deck(ui, session, cut(&mut area, Side::Bottom, DECK_HEIGHT), &["Bow", "Bubbles"]);
        deck(ui, session, cut(&mut area, Side::Bottom, DECK_HEIGHT), &["Mallet", "Reaction"]);
        let plot = self.spectrogram.show(ui, area, live);
        if self.spectrogram.is_empty() {
            plot.hint("Hold the pointer here to play: low down for a soft stroke, high up for a hard one.");
        } else {
            plot.caption("Press low down for a soft stroke, and high up for a hard one");
        }
        let response = ui.interact(area, ui.scope_id().with("touch"), Sense::drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Spectrogram"));
        if response.dragged()
            && let Some(origin) = ui.input(|input| input.pointer.press_origin())
        {
            let height = (area.bottom() - origin.y) / area.height();
            session.hold(Some(Note::new(60.0, (0.15 + height).clamp(0.15, 1.0))));
        }
        response
            .on_hover_text("The last seconds of sound. Holding the pointer here plays note 60.");
    }
}
