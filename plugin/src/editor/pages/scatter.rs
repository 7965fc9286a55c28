//! How objects are played, and their strikes as they happen.

use egui::{Color32, Sense, Ui};
use fracas_dsp::Note;

use crate::editor::live::TRAIL_S;
use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{Axis, DECK_HEIGHT, Plot, Side, canvas, cut, deck};
use crate::editor::zones::key_for;

/// The colour of a strike at the far right. One at the left has that of everything heard.
const RIGHT: Color32 = Color32::from_rgb(205, 140, 235);

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let live = session.live;
    let mut area = ui.max_rect();
    deck(ui, session, cut(&mut area, Side::Bottom, DECK_HEIGHT), &["Scatter", "Contact"]);
    deck(ui, session, cut(&mut area, Side::Bottom, DECK_HEIGHT), &["Strikes"]);
    let plot = Plot::new(ui, area, Axis::linear(TRAIL_S as f32, -0.1), Axis::HEARING);
    plot.frequency_grid();
    for (age_s, label) in [(2.0, "2 s ago"), (1.0, "1 s ago"), (0.0, "now")] {
        plot.column(age_s, label);
    }
    for (time_s, landing) in &live.landings {
        let age_s = (live.now_s - time_s) as f32;
        let [left, right] = landing.amplitudes;
        let radius = (20.0 * left.hypot(right).sqrt()).clamp(1.2, 11.0);
        let colour = theme::HEARD.lerp_to_gamma(RIGHT, right / (left + right).max(1e-12));
        plot.painter.circle_filled(
            plot.at(age_s, landing.frequency_hz),
            radius,
            colour.gamma_multiply(0.75 * (1.0 - age_s / TRAIL_S as f32).sqrt()),
        );
    }
    match live.landings.is_empty() {
        true if session.part().objects.is_empty() => {
            plot.hint("This part has no object to strike.")
        }
        true => plot.hint("Hold the pointer here, or play a key, to see the strikes land."),
        false => plot.caption("Larger is louder  ·  blue is left, violet is right"),
    }
    let response = canvas(ui, area, "Strikes as they land", Sense::drag());
    if response.dragged() {
        session.hold(Some(Note::new(key_for(&session.patch, session.part_index()).into(), 0.9)));
    }
    response.on_hover_text(
        "Each dot is a strike, at its pitch. Holding the pointer here plays the part.",
    );
}
