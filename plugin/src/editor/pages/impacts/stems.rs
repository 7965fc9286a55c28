//! Modes as stems. A stem's place is its frequency, its height its gain, and its flag its decay.

use egui::{Color32, Key, Pos2, Rect, Response, Sense, Shape, Stroke, StrokeKind, Ui, Vec2, vec2};
use fracas_dsp::Mode;

use super::Modes;
use crate::editor::live::Live;
use crate::editor::theme;
use crate::editor::widgets::{Axis, Plot, canvas, fineness, hertz_with_unit};

const GAINS_DB: Axis = Axis::linear(-66.0, 18.0);

/// A flag is this much longer for each doubling of its T60 over the shortest.
const FLAG_POINTS: f32 = 5.0;
const SHORTEST_S: f32 = 0.01;

/// How near the pointer must be to take hold of something.
const REACH: f32 = 9.0;

/// Past so many modes, only the selected ones get heads and flags; past the second, only some are drawn.
const MOST_HEADS: usize = 260;
const MOST_STEMS: usize = 4200;

/// What a drag has hold of.
#[derive(Clone, Copy, PartialEq)]
enum Grip {
    Head(usize),
    Flag(usize),
    Nothing,
}

fn head(plot: &Plot, mode: &Mode) -> Pos2 {
    plot.at(mode.frequency_hz as f32, 20.0 * mode.gain.abs().max(1e-9).log10())
}

fn tip(plot: &Plot, mode: &Mode) -> Pos2 {
    head(plot, mode) + vec2(FLAG_POINTS * (mode.t60_s() / SHORTEST_S).log2().clamp(1.0, 14.0), 0.0)
}

fn grip(plot: &Plot, modes: &Modes, pointer: Pos2) -> Grip {
    let heads =
        modes.list.iter().enumerate().map(|(index, mode)| (head(plot, mode), Grip::Head(index)));
    let tips =
        modes.selected.iter().map(|&index| (tip(plot, &modes.list[index]), Grip::Flag(index)));
    let near = heads
        .chain(tips)
        .map(|(place, grip)| (place.distance(pointer), grip))
        .filter(|(distance, _)| *distance < REACH);
    near.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Grip::Nothing, |(_, grip)| grip)
}

pub(super) fn show(ui: &mut Ui, area: Rect, modes: &mut Modes, live: &Live) {
    let plot = Plot::new(ui, area, Axis::logarithmic(20.0, 30_000.0), GAINS_DB);
    plot.frequency_grid();
    for db in [-48.0, -24.0, 0.0] {
        plot.row(db, &format!("{db} dB"));
    }
    let response = canvas(ui, area, "Modes", Sense::click_and_drag());
    let is_focus_elsewhere = ui
        .memory(|memory| memory.focused())
        .and_then(|id| ui.ctx().read_response(id))
        .is_some_and(|focused| !area.y_range().contains(focused.rect.center().y));
    if !is_focus_elsewhere
        && ui.input(|input| input.key_pressed(Key::Delete) || input.key_pressed(Key::Backspace))
        && !ui.ctx().text_edit_focused()
    {
        modes.delete_selected();
    }
    if let Some(pointer) = response.interact_pointer_pos() {
        click(ui, &response, &plot, modes, pointer);
        drag(ui, &response, &plot, modes, pointer);
    }
    // Each strike makes the stems glow for a moment.
    let glow =
        live.landings.back().map_or(0.0, |(time_s, _)| (-4.0 * (live.now_s - time_s)).exp() as f32);
    paint(&plot, modes, theme::SET.lerp_to_gamma(theme::HEARD, glow));
    match response.hover_pos().map(|pointer| grip(&plot, modes, pointer)) {
        Some(Grip::Head(index) | Grip::Flag(index)) => {
            let mode = modes.list[index];
            plot.caption(&format!(
                "{}  ·  gain {:.3}  ·  T60 {:.2} s",
                hertz_with_unit(mode.frequency_hz as f32),
                mode.gain,
                mode.t60_s()
            ));
        }
        _ => plot.caption(&format!("{} modes", modes.list.len())),
    }
    response.on_hover_text("Drag a line's top to move its mode, or its flag's tip to change its decay. Drag around several to select them. A double click adds or deletes one.");
}

fn click(ui: &Ui, response: &Response, plot: &Plot, modes: &mut Modes, pointer: Pos2) {
    match grip(plot, modes, pointer) {
        Grip::Head(index) if response.double_clicked() => {
            modes.selected = [index].into();
            modes.delete_selected();
        }
        Grip::Nothing if response.double_clicked() => {
            let [frequency_hz, db] = plot.values(pointer);
            modes.add(Mode::with_t60(frequency_hz.round().into(), 10_f32.powf(db / 20.0), 1.0));
        }
        Grip::Head(index) if response.clicked() => {
            modes.click(ui, index);
            modes.wanted = Some(index);
        }
        Grip::Nothing if response.clicked() => modes.selected.clear(),
        _ => {}
    }
}

fn drag(ui: &Ui, response: &Response, plot: &Plot, modes: &mut Modes, pointer: Pos2) {
    let origin = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
    if response.drag_started() {
        let grip = grip(plot, modes, origin);
        ui.data_mut(|data| data.insert_temp(response.id, grip));
        if let Grip::Head(index) = grip
            && !modes.selected.contains(&index)
        {
            modes.selected = [index].into();
            modes.wanted = Some(index);
        }
    }
    let step = fineness(ui)
        * if response.drag_started() { pointer - origin } else { response.drag_delta() };
    match ui.data(|data| data.get_temp(response.id)).filter(|_| response.dragged()) {
        Some(Grip::Nothing) => {
            let lasso = Rect::from_two_pos(origin, pointer);
            modes.selected = (0..modes.list.len())
                .filter(|&index| lasso.contains(head(plot, &modes.list[index])))
                .collect();
            plot.painter.rect(
                lasso,
                0,
                theme::SET.gamma_multiply(0.08),
                (1.0, theme::SET.gamma_multiply(0.5)),
                StrokeKind::Inside,
            );
        }
        Some(grip) if step != Vec2::ZERO => {
            modes.selected.iter().for_each(|&index| shift(plot, &mut modes.list[index], grip, step))
        }
        _ => {}
    }
}

fn shift(plot: &Plot, mode: &mut Mode, grip: Grip, step: Vec2) {
    if let Grip::Flag(_) = grip {
        mode.decay_per_s = (mode.decay_per_s * (-step.x / FLAG_POINTS).exp2()).clamp(0.01, 7000.0);
        return;
    }
    let ratio = plot.x.value(step.x / plot.area.width()) / plot.x.value(0.0);
    let db = plot.y.value(-step.y / plot.area.height()) - plot.y.value(0.0);
    mode.frequency_hz = (mode.frequency_hz * f64::from(ratio)).clamp(1.0, 200_000.0);
    mode.gain = (mode.gain * 10_f32.powf(db / 20.0)).clamp(-100.0, 100.0);
}

fn paint(plot: &Plot, modes: &Modes, colour: Color32) {
    let count = modes.list.len();
    let has_heads = modes.list.len() <= MOST_HEADS;
    let stem = |index: usize, colour: Color32, has_head: bool| {
        let head = head(plot, &modes.list[index]);
        let tip = tip(plot, &modes.list[index]);
        plot.painter.vline(
            head.x,
            head.y..=plot.area.bottom(),
            (1.0, colour.gamma_multiply(if has_head { 0.6 } else { 0.35 })),
        );
        if has_head {
            plot.painter.add(Shape::convex_polygon(
                vec![head - vec2(0.0, 3.0), tip, head + vec2(0.0, 3.0)],
                colour.gamma_multiply(0.4),
                Stroke::NONE,
            ));
            plot.painter.circle_filled(head, if count > 64 { 2.5 } else { 4.0 }, colour);
        }
    };
    (0..count)
        .step_by(count.div_ceil(MOST_STEMS).max(1))
        .for_each(|index| stem(index, colour, has_heads));
    for &index in modes.selected.iter().take(MOST_STEMS) {
        stem(index, theme::TEXT, true);
        plot.painter.circle(tip(plot, &modes.list[index]), 3.0, theme::WELL, (1.2, theme::TEXT));
    }
}
