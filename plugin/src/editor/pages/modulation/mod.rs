//! The macros, the chosen part's routes, its envelopes and its LFOs.

mod envelope;
mod routes;

use egui::{Rect, Ui, vec2};
use fracas_dsp::Source;

use crate::editor::session::{Session, knob};
use crate::editor::sources::knobs_of;
use crate::editor::widgets::{DECK_HEIGHT, Side, card_of, cut, tab, text, within};

const SOURCES_WIDTH: f32 = 290.0;

#[derive(Default)]
pub(super) struct Modulation {
    /// These are the indices of the envelope and the LFO that are shown.
    envelope: usize,
    lfo: usize,
    followed: Option<Source>,
}

impl Modulation {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let mut area = ui.max_rect();
        macros(ui, session, cut(&mut area, Side::Bottom, DECK_HEIGHT + 4.0));
        let mut sources = cut(&mut area, Side::Right, SOURCES_WIDTH);
        routes::show(ui, session, area);

        // The source that was last selected is shown.
        match session
            .selection
            .source
            .filter(|source| self.followed.replace(*source) != Some(*source))
        {
            Some(Source::Lfo(index)) => self.lfo = index.into(),
            Some(Source::Envelope(index)) => self.envelope = index.into(),
            _ => {}
        }
        let knobs = knobs_of(Source::Lfo(self.lfo as u8));
        let place = cut(&mut sources, Side::Bottom, DECK_HEIGHT);
        card_of(ui, session, place, &format!("LFO {}", self.lfo + 1), &knobs);
        tabs(
            ui,
            cut(&mut sources, Side::Bottom, 22.0),
            ["LFO", "Shows this oscillator's knobs."],
            4,
            &mut self.lfo,
        );
        tabs(
            ui,
            cut(&mut sources, Side::Top, 22.0),
            ["Envelope", "Shows this envelope, which each note follows from its start."],
            2,
            &mut self.envelope,
        );
        ui.push_id(self.envelope, |ui| envelope::show(ui, session, sources, self.envelope));
    }
}

fn tabs(ui: &mut Ui, area: Rect, [name, help]: [&str; 2], count: usize, chosen: &mut usize) {
    within(ui, area, |ui| {
        ui.horizontal(|ui| {
            for index in 0..count {
                if tab(ui, [&format!("{name} {}", index + 1), help], *chosen == index) {
                    *chosen = index;
                }
            }
        })
    });
}

/// Each dial has its name in a field above it.
fn macros(ui: &mut Ui, session: &mut Session, area: Rect) {
    let knobs: Vec<_> = (1..=session.patch.macro_names.len())
        .map(|number| (knob(&format!("macro_{number}")), ""))
        .collect();
    for (index, place) in card_of(ui, session, area, "Macros", &knobs).into_iter().enumerate() {
        let field = Rect::from_center_size(
            place.center_top() + vec2(0.0, 7.0),
            vec2(place.width() - 8.0, 20.0),
        );
        let about =
            [&format!("Macro {} name", index + 1), "What the macro is called in this patch."];
        if let Some(name) = within(ui, field, |ui| {
            text(ui, about, field.width(), &session.patch.macro_names[index])
        }) {
            session.edit(|patch| patch.macro_names[index] = name.trim().into());
        }
    }
}
