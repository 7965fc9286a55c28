//! A keyboard for trying sounds.

use egui::accesskit::Role;
use egui::{Align2, Color32, Rect, Sense, Ui, Vec2, WidgetInfo, vec2};
use fracas_dsp::Note;

use super::session::Session;
use super::theme;
use super::widgets::{Side, arrow, cut, within};

const WHITE_STEPS: [u8; 7] = [0, 2, 4, 5, 7, 9, 11];
const OCTAVES: u8 = 4;

pub(super) struct Keyboard {
    lowest: u8,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { lowest: 36 }
    }
}

/// Note 60 is C4.
pub(super) fn key_name(key: u8) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}

impl Keyboard {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let mut area = ui.max_rect();
        within(ui, cut(&mut area, Side::Left, 28.0).shrink2(vec2(0.0, 10.0)), |ui| {
            let up = arrow(ui, Vec2::UP, ["Octave up", "Moves the keyboard up."]);
            let down = arrow(ui, Vec2::DOWN, ["Octave down", "Moves the keyboard down."]);
            self.lowest =
                (self.lowest + 12 * u8::from(up)).saturating_sub(12 * u8::from(down)).min(72);
        });
        let keys = self.keys(area);
        let response = ui.interact(area, ui.scope_id().with("keyboard"), Sense::drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Keyboard, true, "Keyboard"));
        if let Some(pointer) = response.interact_pointer_pos() {
            let under = keys.iter().rfind(|(_, place)| place.contains(pointer));
            session.hold(under.map(|(key, place)| {
                Note::new((*key).into(), 0.45 + 0.55 * (pointer.y - place.top()) / place.height())
            }));
        }
        for (key, place) in keys {
            let is_white = WHITE_STEPS.contains(&(key % 12));
            let plain = if is_white { Color32::from_rgb(176, 182, 193) } else { theme::WELL };
            ui.painter().rect_filled(
                place.shrink2(vec2(0.5, 0.0)),
                2,
                if session.held_key() == Some(key) { theme::SET } else { plain },
            );
            if session.part().objects.iter().any(|object| object.key == Some(key)) {
                ui.painter().circle_filled(
                    place.center_bottom() - vec2(0.0, if is_white { 20.0 } else { 7.0 }),
                    3.0,
                    Color32::from_rgb(214, 122, 20),
                );
            }
            if key % 12 == 0 {
                ui.painter().text(
                    place.center_bottom() - vec2(0.0, 2.0),
                    Align2::CENTER_BOTTOM,
                    key_name(key),
                    egui::FontId::proportional(10.0),
                    theme::WELL,
                );
            }
        }
        response.on_hover_text(
            "Plays notes, harder towards the front. A dot marks a key with an object of its own.",
        );
    }

    /// The black ones come last, as they lie on top.
    fn keys(&self, area: Rect) -> Vec<(u8, Rect)> {
        let count = 7 * OCTAVES + 1;
        let width = area.width() / f32::from(count);
        let white = |index: u8| {
            let key = self.lowest + 12 * (index / 7) + WHITE_STEPS[usize::from(index % 7)];
            (
                key,
                Rect::from_min_size(
                    area.min + vec2(width * f32::from(index), 0.0),
                    vec2(width, area.height()),
                ),
            )
        };
        let black = |(key, place): (u8, Rect)| {
            let place = Rect::from_min_size(
                place.min + vec2(0.68 * width, 0.0),
                vec2(0.64 * width, 0.6 * area.height()),
            );
            (!WHITE_STEPS.contains(&((key + 1) % 12))).then_some((key + 1, place))
        };
        (0..count).map(white).chain((0..count - 1).map(white).filter_map(black)).collect()
    }
}
