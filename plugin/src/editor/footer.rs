//! The bar at the bottom: messages, the sources of modulation, the keyboard, the two knobs that are always wanted, and the meters.

use egui::accesskit::Role;
use egui::{
    Align, Align2, Label, Layout, ProgressBar, Rect, RichText, Sense, Ui, WidgetInfo, pos2, vec2,
};

use super::files::Files;
use super::keyboard::Keyboard;
use super::live::Live;
use super::session::{Session, knob};
use super::widgets::{Side, button, control, cut, within};
use super::{sources, theme};
use crate::shared::Message;
use crate::window_state::Page;

const HEIGHT: f32 = 70.0;

/// The meter's range.
const METER_DB: [f32; 2] = [-60.0, 0.0];

pub(super) fn show(ui: &mut Ui, session: &mut Session, files: &mut Files, keyboard: &mut Keyboard) {
    status(ui, session, files);
    let is_front = session.page() == Page::Play;
    let height = HEIGHT + theme::GAP + sources::HEIGHT;
    let (_, mut area) = ui.allocate_space(vec2(ui.available_width(), height));
    if !is_front {
        sources::show(ui, session, cut(&mut area, Side::Top, sources::HEIGHT));
    }
    let mut right = cut(&mut area, Side::Right, 232.0);
    right.min.y = right.bottom() - HEIGHT;
    // The selected source's own knobs are at hand on every page.
    let source = session.source();
    for (knob, label) in source.into_iter().flat_map(sources::knobs_of) {
        control(ui, session, cut(&mut area, Side::Left, 56.0), knob, label);
    }
    within(ui, area, |ui| keyboard.show(ui, session, is_front));
    for id in ["intensity", "volume"] {
        control(ui, session, cut(&mut right, Side::Left, 54.0), knob(id), knob(id).name());
    }
    meter(ui, right, session.live);
}

/// The progress of an import or an export, or else the last message.
fn status(ui: &mut Ui, session: &mut Session, files: &mut Files) {
    let message = session.shared.document().message.clone();
    if let Some((work, done)) = files.progress() {
        ui.horizontal(|ui| {
            ui.label(format!("{work}: {:.0} %", 100.0 * done));
            let bar = ProgressBar::new(done).fill(theme::HEARD).desired_height(8.0);
            ui.add(bar.desired_width(ui.available_width() - 70.0));
            if button(ui, "Cancel", ["Cancel the work", "Stops it, and keeps the present sound."]) {
                session.shared.document().message = files.cancel();
            }
        });
    } else if let Some(message) = message {
        let (text, colour) = match message {
            Message::News(text) => (text, theme::TEXT),
            Message::Problem(text) => (text, theme::WARNING),
        };
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            if button(ui, "OK", ["Dismiss", "Hides this message."]) {
                session.shared.document().message = None;
            }
            let about = ["Tune to the keys", "Sets Tune, so that each key plays its own pitch."];
            if let Some(semitones) = fracas_import::suggested_tune(&text)
                && button(ui, about[0], about)
            {
                session.set(knob("tune"), semitones);
                session.say(Message::News(format!(
                    "Tune, on the Engine page, is now {semitones} semitones."
                )));
            }
            let text: String = text.chars().take(600).collect();
            ui.with_layout(Layout::top_down(Align::Min), |ui| {
                ui.add(Label::new(RichText::new(text).color(colour)).wrap())
            });
        });
    }
}

fn meter(ui: &mut Ui, area: Rect, live: &Live) {
    let [lowest, highest] = METER_DB;
    for (channel, db) in live.peaks_db.into_iter().enumerate() {
        let bar = Rect::from_min_size(
            area.min + vec2(0.0, 4.0 + 8.0 * channel as f32),
            vec2(area.width(), 6.0),
        );
        let lit = bar.with_max_x(
            bar.left() + bar.width() * ((db - lowest) / (highest - lowest)).clamp(0.0, 1.0),
        );
        ui.painter().rect_filled(bar, 2, theme::WELL);
        ui.painter().rect_filled(lit, 2, if db > -1.0 { theme::WARNING } else { theme::HEARD });
    }
    let activity = live.report.activity;
    let figures = [
        ("Load", format!("{:.1} %", 100.0 * live.report.load)),
        ("Strikes", activity.strikes.to_string()),
        ("Modes", activity.modes.to_string()),
    ];
    for (row, (name, figure)) in figures.iter().enumerate() {
        let y = area.top() + 25.0 + 15.0 * row as f32;
        ui.painter().text(pos2(area.left(), y), Align2::LEFT_TOP, name, theme::small(), theme::DIM);
        ui.painter().text(
            pos2(area.right(), y),
            Align2::RIGHT_TOP,
            figure,
            theme::small(),
            theme::TEXT,
        );
    }
    let response = ui.interact(area, ui.scope_id().with("meter"), Sense::hover());
    let peak_db = live.peaks_db[0].max(live.peaks_db[1]);
    response.widget_info(|| {
        WidgetInfo::labeled(
            Role::Meter,
            true,
            format!(
                "Output {peak_db:.0} dB, {} strikes, {} modes",
                activity.strikes, activity.modes
            ),
        )
    });
    response.on_hover_text(
        "The output's peaks from −60 dB to full scale, the share of one core, and what is ringing.",
    );
}
