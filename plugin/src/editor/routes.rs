//! Modulation at the knob: a source is dropped on it, a handle sets the amount, and a ring shows the result.

use egui::{DragAndDrop, Key, Pos2, Rect, Response, Sense, Ui, Vec2, WidgetInfo};
use fracas_dsp::{Envelope, Knob, Modulation, Patch, Source};

use super::session::Session;
use super::sources::source_name;
use super::theme;
use super::widgets::{fineness, key_steps, pressed, short_text};
use crate::shared::Message;

const HANDLE_RADIUS: f32 = 5.5;

/// Points of drag for an amount of one.
const DRAG_LENGTH: f32 = 200.0;

/// The first part has the routes to what the whole instrument has one of.
fn owner(session: &Session, knob: Knob) -> usize {
    if knob.is_global() { 0 } else { session.part_index() }
}

pub(super) fn to<'a>(session: &'a Session, knob: Knob) -> impl Iterator<Item = &'a Modulation> {
    session
        .part_at(owner(session, knob))
        .modulation
        .iter()
        .filter(move |route| route.target == knob)
}

/// Changes the list that holds a knob's routes.
pub(super) fn edit(session: &mut Session, knob: Knob, change: impl FnOnce(&mut Vec<Modulation>)) {
    let owner = owner(session, knob);
    session.edit(|patch| _ = patch.part_mut(owner).map(|part| change(&mut part.modulation)));
}

/// Whether a source can move a knob. Each part has its own LFOs and envelopes, and only the first part's reach further.
pub(super) fn can_move(session: &Session, source: Source, knob: Knob) -> bool {
    let is_shared = matches!(source, Source::Macro(_) | Source::Controller(_));
    let is_itself = knob.id() == source.to_string();
    knob.is_continuous()
        && !is_itself
        && (is_shared || owner(session, knob) == session.part_index())
}

fn is_plain(route: &Modulation, source: Source, knob: Knob) -> bool {
    route.source == source && route.target == knob && route.times.is_none() && !route.takes_over
}

fn amount(session: &Session, source: Source, knob: Knob) -> Option<f32> {
    to(session, knob).find(|route| is_plain(route, source, knob)).map(|route| route.amount)
}

/// Makes the route if there is none. So that it is heard at once, an empty envelope gets a shape, and a macro a name.
fn set_amount(session: &mut Session, source: Source, knob: Knob, amount: f32) {
    let owner = owner(session, knob);
    let connect = |part: &mut Patch| {
        match part.modulation.iter_mut().find(|route| is_plain(route, source, knob)) {
            Some(route) => route.amount = amount,
            None => part.modulation.push(Modulation::new(source, knob, amount)),
        }
        if let Source::Envelope(index) = source
            && part.envelopes[usize::from(index)].points.is_empty()
        {
            part.envelopes[usize::from(index)] = Envelope::new(vec![[0.0, 1.0], [0.5, 0.0]]);
        }
    };
    session.edit(|patch| {
        patch.part_mut(owner).map(connect);
        if let Source::Macro(index) = source
            && patch.macro_names[usize::from(index)].is_empty()
        {
            patch.macro_names[usize::from(index)] = knob.name().into();
        }
    });
}

/// Routes a source to a knob with an amount that is clearly heard, and shows its handles.
pub(super) fn connect(session: &mut Session, source: Source, knob: Knob) {
    session.selection.source = Some(source);
    if amount(session, source, knob).is_some() {
        return;
    }
    let size = if matches!(knob.unit(), "dB" | "st") { 0.125 } else { 0.25 };
    set_amount(session, source, knob, if session.travel(knob) > 0.9 { -size } else { size });
    if let Err(reason) = session.layers().acts(knob) {
        session.say(Message::Problem(format!("{} has no effect yet, as {reason}.", knob.name())));
    }
}

/// Takes a source that is dropped on a knob's control. While one is dragged, returns how strongly that should light up.
pub(super) fn take_drop(response: &Response, session: &mut Session, knob: Knob) -> Option<f32> {
    let source = *DragAndDrop::payload::<Source>(&response.ctx)?;
    if !can_move(session, source, knob) {
        return None;
    }
    if response.dnd_release_payload::<Source>().is_some() {
        connect(session, source, knob);
    }
    Some(if response.contains_pointer() { 0.5 } else { 0.14 })
}

/// What modulation does to a knob, in parts of its travel.
pub(super) struct Ring {
    pub range: [f32; 2],
    pub live: Option<f32>,
}

/// The least and the most that a source gives.
fn span(source: Source, part: &Patch) -> [f32; 2] {
    match source {
        Source::Lfo(_) | Source::Key | Source::Random | Source::Gusts => [-1.0, 1.0],
        Source::Envelope(index) => {
            let values = part.envelopes[usize::from(index)].points.iter().map(|[_, value]| *value);
            [values.clone().fold(0.0, f32::min), values.fold(0.0, f32::max)]
        }
        _ => [0.0, 1.0],
    }
}

/// For a knob that stands at `travel`, if anything moves it.
pub(super) fn ring(session: &Session, knob: Knob, travel: f32) -> Option<Ring> {
    to(session, knob).next()?;
    let part = session.part_at(owner(session, knob));
    let mut range = [travel; 2];
    for route in to(session, knob) {
        let factors = route.times.map_or([1.0; 2], |source| span(source, part));
        let ends =
            span(route.source, part).map(|end| factors.map(|factor| end * factor * route.amount));
        let ends = ends.as_flattened().iter().copied();
        range[0] += if route.takes_over { -1.0 } else { ends.clone().fold(0.0, f32::min) };
        range[1] += ends.fold(0.0, f32::max);
    }
    let live =
        session.live.modulated(knob).map(|value| session.shared.params.travel_for(knob, value));
    Some(Ring { range: range.map(|end| end.clamp(0.0, 1.0)), live })
}

/// While a source is selected, a small dial for how far it moves this knob. It is hollow without a route.
pub(super) fn handle(ui: &Ui, session: &mut Session, centre: Pos2, knob: Knob) {
    let Some(source) = session.source().filter(|source| can_move(session, *source, knob)) else {
        return;
    };
    let present = amount(session, source, knob);
    let name = format!("{} to {}", source_name(source, &session.patch), knob.name());
    let area = Rect::from_center_size(centre, Vec2::splat(2.0 * HANDLE_RADIUS + 3.0));
    let response =
        ui.interact(area, ui.scope_id().with((knob.id(), "amount")), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, present.unwrap_or(0.0).into(), &name));
    let steps = key_steps(ui, &response);
    let points = -response.drag_delta().y + 2.0 * (steps.x + steps.y);
    if response.double_clicked() || pressed(&response, Key::Delete) {
        edit(session, knob, |routes| routes.retain(|route| !is_plain(route, source, knob)));
    } else if points != 0.0 {
        let amount = present.unwrap_or(0.0) + points * fineness(ui) / DRAG_LENGTH;
        set_amount(session, source, knob, (1e4 * amount.clamp(-2.0, 2.0)).round() / 1e4);
    } else if response.clicked() {
        connect(session, source, knob);
    }
    let fill = if present.is_some() { theme::MOVED } else { theme::WELL };
    ui.painter().circle(centre, HANDLE_RADIUS, fill, (1.0, theme::MOVED.gamma_multiply(0.8)));
    let Some(amount) = amount(session, source, knob) else {
        response.on_hover_text(format!("{name}: click or drag to connect them."));
        return;
    };
    let needle = Vec2::angled(std::f32::consts::PI * (0.75 * amount.clamp(-1.0, 1.0) - 0.5));
    ui.painter().line_segment([centre, centre + HANDLE_RADIUS * needle], (1.5, theme::WELL));
    let reach =
        session.shared.params.value_for(knob, (session.travel(knob) + amount).clamp(0.0, 1.0));
    let text = format!("{name}: {:+.1} %, as far as {}", 100.0 * amount, short_text(knob, reach));
    if response.dragged() || response.has_focus() {
        response.show_tooltip_text(text);
    } else {
        response.on_hover_text(text + ". Drag to change that. A double click removes it.");
    }
}
