//! The parts that pages are made of. Each takes a name for screen readers and a sentence for its tooltip.

mod deck;
mod dial;
mod fields;
mod key_pointer;
mod plot;
mod spectrogram;

pub(super) use deck::{DECK_HEIGHT, card_of, deck};
pub(super) use dial::{control, short_text};
pub(super) use fields::{
    Number, arrow, button, chip, context_menu, key_steps, menu, pressed, tab, text, titled,
};
pub(super) use key_pointer::{KeyPointer, canvas};
pub(super) use plot::{Axis, Plot, fineness, hertz_with_unit, pen_stroke};
pub(super) use spectrogram::Spectrogram;

use egui::{
    Align2, Id, Pos2, Rect, RichText, Sense, Stroke, TextStyle, TextWrapMode, Ui, UiBuilder, Vec2,
    WidgetText, vec2,
};

use super::theme;
use crate::window_state::LEAST_SIZE;

/// Draws into a part of `ui`, and no further.
pub(super) fn within<R>(ui: &mut Ui, area: Rect, add: impl FnOnce(&mut Ui) -> R) -> R {
    let mut part = ui.new_child(
        UiBuilder::new().max_rect(area).layout(egui::Layout::top_down(egui::Align::Min)),
    );
    part.shrink_clip_rect(area.expand(2.0));
    add(&mut part)
}

/// In a window that its host keeps smaller than this, scrolls instead of squeezing what is drawn.
pub(super) fn at_least(ui: &mut Ui, size: Vec2, add: impl FnOnce(&mut Ui)) {
    let room = ui.available_size();
    if (size - room).max_elem() < 2.0 {
        return add(ui);
    }
    ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
    ui.painter().rect_filled(ui.max_rect(), 0, theme::PANEL);
    egui::ScrollArea::both().show(ui, |ui| {
        let (_, area) = ui.allocate_space(size.max(room - Vec2::splat(14.0)));
        within(ui, area, add);
    });
}

/// Paints one line of text, cut short at a width.
pub(super) fn line(ui: &Ui, place: Pos2, align: Align2, width: f32, text: RichText) -> Rect {
    let text = WidgetText::from(text);
    let galley = text.into_galley(ui, Some(TextWrapMode::Truncate), width, TextStyle::Body);
    let area = align.anchor_size(place, galley.size());
    ui.painter().galley(area.min, galley, theme::TEXT);
    area
}

/// Cuts a strip and a gap off one side of an area, and returns the strip.
pub(super) fn cut(area: &mut Rect, side: Side, size: f32) -> Rect {
    let mut strip = *area;
    match side {
        Side::Left => {
            strip.max.x = area.min.x + size;
            area.min.x += size + theme::GAP;
        }
        Side::Right => {
            strip.min.x = area.max.x - size;
            area.max.x = area.max.x - size - theme::GAP;
        }
        Side::Top => {
            strip.max.y = area.min.y + size;
            area.min.y += size + theme::GAP;
        }
        Side::Bottom => {
            strip.min.y = area.max.y - size;
            area.max.y = area.max.y - size - theme::GAP;
        }
    }
    strip
}

#[derive(Clone, Copy)]
pub(super) enum Side {
    Left,
    Right,
    Top,
    Bottom,
}

/// Not every host gives the window a frame that can be dragged. Returns the size that the user wants.
pub(super) fn resize_corner(ui: &mut Ui) -> Option<Vec2> {
    let window = ui.ctx().content_rect();
    let corner = Rect::from_min_max(window.max - Vec2::splat(12.0), window.max);
    let response = ui.interact(corner, Id::unique("resize"), Sense::drag());
    let pointer = response.interact_pointer_pos().filter(|_| response.dragged());
    let size = pointer.map(|pointer| (pointer.to_vec2() + Vec2::splat(6.0)).max(LEAST_SIZE.into()));
    let steps = key_steps(ui, &response);
    let size =
        size.or((steps != Vec2::ZERO).then(|| window.size() + 20.0 * vec2(steps.x, -steps.y)));
    for reach in [5.0, 9.0] {
        let end = window.max - Vec2::splat(2.0);
        ui.painter().line_segment(
            [end - vec2(reach, 0.0), end - vec2(0.0, reach)],
            Stroke::new(1.0, theme::DIM),
        );
    }
    response
        .accessible_name("Resize")
        .on_hover_cursor(egui::CursorIcon::ResizeNwSe)
        .on_hover_text("Drag to resize the window.");
    size
}
