//! Groups of knobs, side by side in cards.

use egui::{Align2, Rect, Ui, pos2, vec2};
use fracas_dsp::Knob;

use super::{Side, control, cut, line};
use crate::editor::session::Session;
use crate::editor::theme;

pub(in crate::editor) const DECK_HEIGHT: f32 = 98.0;
const PADDING: f32 = 4.0;

/// Paints a card with a heading, and with the reason why its knobs are dimmed. Returns the room under that.
fn card(ui: &mut Ui, area: Rect, heading: &str, reason: Option<&str>) -> Rect {
    ui.painter().rect_filled(area, theme::ROUNDING, theme::CARD);
    let top = area.shrink2(vec2(10.0, 6.0));
    let heading = line(ui, top.left_top(), Align2::LEFT_TOP, top.width(), theme::heading(heading));
    if let Some(reason) = reason {
        let width = top.right() - heading.right() - 6.0;
        line(ui, top.right_top(), Align2::RIGHT_TOP, width, theme::note(reason).italics());
    }
    Rect::from_min_max(area.min + vec2(PADDING, 22.0), area.max - vec2(PADDING, PADDING))
}

/// Fills an area with these groups. Volume and intensity are always in the footer.
pub(in crate::editor) fn deck(ui: &mut Ui, session: &mut Session, mut area: Rect, groups: &[&str]) {
    let knobs = |group: &str| {
        Knob::all()
            .filter(|knob| knob.group() == group && !["volume", "intensity"].contains(&knob.id()))
            .collect::<Vec<_>>()
    };
    let count: usize = groups.iter().map(|group| knobs(group).len()).sum();
    let cell = (area.width() + theme::GAP - groups.len() as f32 * (theme::GAP + 2.0 * PADDING))
        / count as f32;
    for group in groups {
        let knobs: Vec<_> = knobs(group).into_iter().map(|knob| (knob, label(knob))).collect();
        card_of(
            ui,
            session,
            cut(&mut area, Side::Left, knobs.len() as f32 * cell + 2.0 * PADDING),
            group,
            &knobs,
        );
    }
}

/// Fills an area with one card of knobs, each under its label. Returns the place of each.
pub(in crate::editor) fn card_of(
    ui: &mut Ui,
    session: &mut Session,
    area: Rect,
    heading: &str,
    knobs: &[(Knob, &str)],
) -> Vec<Rect> {
    let verdicts: Vec<_> = knobs.iter().map(|(knob, _)| session.layers().acts(*knob)).collect();
    let reasons: Vec<_> = verdicts.into_iter().filter_map(Result::err).collect();
    let is_mostly_idle = 2 * reasons.len() >= knobs.len() && heading != "Macros";
    let room = card(ui, area, heading, reasons.first().copied().filter(|_| is_mostly_idle));
    let size = vec2(room.width() / knobs.len() as f32, room.height());
    let show = |(index, &(knob, label))| {
        let place =
            Rect::from_min_size(pos2(room.left() + index as f32 * size.x, room.top()), size);
        control(ui, session, place, knob, label);
        place
    };
    knobs.iter().enumerate().map(show).collect()
}

/// The knob's name, without the word that its card says already.
fn label(knob: Knob) -> &'static str {
    let is_level_or_one_of_many =
        |word: &str| knob.group().starts_with(word) && knob.id() != "strike_level";
    knob.name()
        .split_once(' ')
        .filter(|(word, _)| is_level_or_one_of_many(word))
        .map_or(knob.name(), |(_, rest)| rest)
}
