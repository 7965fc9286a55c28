//! The row of modulation sources, which are dragged onto knobs.

use egui::accesskit::Role;
use egui::{
    Align2, CursorIcon, DragAndDrop, Id, Key, LayerId, Order, Rect, Sense, Ui, WidgetInfo, vec2,
};
use fracas_dsp::{Knob, Patch, Source};

use super::session::{Session, knob};
use super::theme;
use crate::window_state::Page;

pub(super) const HEIGHT: f32 = 20.0;

/// All but the MIDI controllers past the mod wheel, which are learnt.
pub(super) fn usual_sources() -> impl Iterator<Item = Source> {
    Source::all().filter(|source| !matches!(source, Source::Controller(0 | 2..)))
}

/// Its label in the row, and what it follows.
fn about(source: Source) -> (String, &'static str) {
    let (label, help) = match source {
        Source::Macro(index) => return (format!("M{}", index + 1), "A dial on the Play page"),
        Source::Lfo(index) => return (format!("LFO {}", index + 1), "A slow wave"),
        Source::Envelope(index) => {
            return (format!("Env {}", index + 1), "A line that each note follows");
        }
        Source::Velocity => ("Vel", "How hard a note is played"),
        Source::Key => ("Key", "How high a note is"),
        Source::Random => ("Rand", "A new number for each note"),
        Source::Pressure => ("Press", "Aftertouch"),
        Source::Timbre => ("Slide", "MPE's slide, or controller 74"),
        Source::Gusts => ("Gust", "The part's gusts and waves"),
        _ => ("Wheel", "The mod wheel"),
    };
    (label.into(), help)
}

/// Its whole name, such as `LFO 1`, or `Macro 2 (Weight)`.
pub(super) fn source_name(source: Source, patch: &Patch) -> String {
    let id = source.to_string().replace('_', " ").replace("lfo", "LFO").replace("cc", "CC");
    let name = id[..1].to_uppercase() + &id[1..];
    match source {
        Source::Macro(index) if !patch.macro_names[usize::from(index)].is_empty() => {
            format!("{name} ({})", patch.macro_names[usize::from(index)])
        }
        _ => name,
    }
}

/// A source's own knobs, each with its label.
pub(super) fn knobs_of(source: Source) -> Vec<(Knob, &'static str)> {
    let controls: &[_] = match source {
        Source::Macro(_) => &[("", "Macro")],
        Source::Lfo(_) => {
            &[("_rate", "Rate"), ("_shape", "Shape"), ("_sync", "Beats"), ("_per_note", "Per note")]
        }
        _ => &[],
    };
    controls.iter().map(|(suffix, label)| (knob(&format!("{source}{suffix}")), *label)).collect()
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, area: Rect) {
    // The macros have shorter labels.
    let weight = |source: &Source| if matches!(source, Source::Macro(_)) { 0.7 } else { 1.0 };
    let unit = (area.width() + 2.0) / usual_sources().map(|source| weight(&source)).sum::<f32>();
    let mut left = area.left();
    for source in usual_sources() {
        let width = unit * weight(&source);
        one(ui, session, Rect::from_x_y_ranges(left..=left + width - 2.0, area.y_range()), source);
        left += width;
    }
    if ui.input(|input| input.key_pressed(Key::Escape)) {
        session.selection.source = None;
    }
    if let Some((source, pointer)) =
        DragAndDrop::payload::<Source>(ui.ctx()).zip(ui.pointer_hover_pos())
    {
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("source")));
        let place = Rect::from_min_size(pointer + vec2(10.0, 10.0), vec2(44.0, HEIGHT));
        painter.rect_filled(place, 4, theme::MOVED);
        painter.text(
            place.center(),
            Align2::CENTER_CENTER,
            about(*source).0,
            theme::small(),
            theme::WELL,
        );
    }
}

fn one(ui: &Ui, session: &mut Session, area: Rect, source: Source) {
    let (label, help) = about(source);
    let name = source_name(source, &session.patch);
    let response = ui.interact(area, ui.scope_id().with(&label), Sense::click_and_drag());
    let is_selected = session.selection.source == Some(source);
    response.widget_info(|| {
        WidgetInfo::selected(Role::RadioButton, true, is_selected, format!("Source {name}"))
    });
    response.dnd_set_drag_payload(source);
    if response.double_clicked() {
        session.selection.source = Some(source);
        session.turn_to(Page::Modulation);
    } else if response.clicked() {
        session.selection.source = Some(source).filter(|_| !is_selected);
    }
    let is_used = session
        .part()
        .modulation
        .iter()
        .any(|route| route.source == source || route.times == Some(source));
    let (fill, ink) = match (is_selected, is_used) {
        (true, _) => (theme::MOVED, theme::WELL),
        (_, true) => (theme::BUTTON, theme::MOVED),
        _ => (if response.hovered() { theme::BUTTON } else { theme::CARD }, theme::DIM),
    };
    ui.painter().rect_filled(area, 4, fill);
    ui.painter().text(area.center(), Align2::CENTER_CENTER, label, theme::small(), ink);
    response.on_hover_cursor(CursorIcon::Grab).on_hover_text(format!(
        "{name}: {help}. Drag it onto a dial or a band. Click it to see and set how far it moves each."
    ));
}
