//! The bar at the bottom: messages, the keyboard, the two knobs that are always wanted, and the meters.

use egui::accesskit::Role;
use egui::{
    Align, Align2, Label, Layout, ProgressBar, Rect, RichText, Sense, Ui, WidgetInfo, pos2, vec2,
};

use super::files::Files;
use super::keyboard::Keyboard;
use super::live::Live;
use super::session::{Session, knob};
use super::theme;
use super::widgets::{Side, button, control, cut, within};
use crate::shared::Message;

const HEIGHT: f32 = 70.0;

/// The meter's range.
const METER_DB: [f32; 2] = [-60.0, 0.0];

pub(super) fn show(
    ui: &mut Ui,
    session: &mut Session,
    files: &mut Files,
    live: &Live,
    keyboard: &mut Keyboard,
) {
    status(ui, session, files);
    let (_, mut area) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
    let meters = cut(&mut area, Side::Right, 128.0);
    for id in ["volume", "intensity"] {
        control(ui, session, cut(&mut area, Side::Right, 54.0), knob(id), knob(id).name());
    }
    within(ui, area, |ui| keyboard.show(ui, session));
    meter(ui, meters, live);
}

/// An import's progress, or else the last message.
fn status(ui: &mut Ui, session: &Session, files: &mut Files) {
    let message = session.shared.document().message.clone();
    if let Some(done) = files.progress().filter(|done| *done > 0.0) {
        ui.horizontal(|ui| {
            ui.add(
                ProgressBar::new(done).desired_width(ui.available_width() - 70.0).text("Importing"),
            );
            if button(
                ui,
                "Cancel",
                ["Cancel import", "Stops the import, and keeps the present sound."],
            ) {
                files.cancel();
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
