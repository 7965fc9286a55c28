//! The parts, each with its keys. Under them are the chosen one's zone, its strip of the mixer and its trigger.

use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Ui, WidgetInfo, pos2, vec2};
use fracas_dsp::Patch;

use super::settings;
use crate::editor::files::Files;
use crate::editor::keyboard::key_name;
use crate::editor::session::{Session, knob};
use crate::editor::theme;
use crate::editor::widgets::{
    Axis, DECK_HEIGHT, Plot, Side, button, card_of, cut, deck, menu, text, within,
};

const NAME_WIDTH: f32 = 170.0;
const TALLEST_ROW: f32 = 30.0;

pub(super) fn show(ui: &mut Ui, session: &mut Session, files: &mut Files) {
    let mut area = ui.max_rect();
    let mut foot = cut(&mut area, Side::Bottom, DECK_HEIGHT);
    let number = session.part_index() + 1;
    let strip = ["Level", "Pan", "Tune", "Mute"]
        .map(|name| (knob(&format!("part{number}_{}", name.to_lowercase())), name));
    let width = 0.44 * foot.width();
    card_of(ui, session, cut(&mut foot, Side::Left, width), &format!("Part {number}"), &strip);
    deck(ui, session, foot, &["Trigger"]);
    within(ui, cut(&mut area, Side::Bottom, settings::HEIGHT), |ui| {
        ui.horizontal_top(|ui| zone(ui, session))
    });
    within(ui, cut(&mut area, Side::Top, 22.0), |ui| ui.horizontal(|ui| tools(ui, session, files)));
    rows(ui, session, area);
}

fn tools(ui: &mut Ui, session: &mut Session, files: &mut Files) {
    let count = session.patch.part_count();
    let about = ["Add a part", "Adds any patch from the list to this one."];
    let names = files.entries.iter().map(|entry| entry.name.as_str());
    if let Some(index) = ui
        .add_enabled_ui(count < Patch::MAX_PARTS, |ui| menu(ui, about, 110.0, about[0], names))
        .inner
    {
        files.add_parts(files.entries[index].clone());
    }
    if ui
        .add_enabled_ui(count > 1, |ui| {
            button(ui, "Remove", ["Remove part", "Takes the chosen part out."])
        })
        .inner
    {
        let mut patch = session.shared.patch();
        patch.remove_part(session.part_index());
        session.rearrange(patch);
    }
    if let Some(name) = text(
        ui,
        ["Part name", "What the chosen part is called."],
        150.0,
        session.part().part_name(),
    ) {
        let index = session.part_index();
        session.edit(|patch| patch.name_part(index, name));
    }
}

fn zone(ui: &mut Ui, session: &mut Session) {
    ui.spacing_mut().item_spacing = vec2(theme::GAP, 3.0);
    for (id, about) in [
        ("keys", ["Keys", "The lowest and the highest key that play it, such as 36-59."]),
        (
            "velocities",
            ["Velocities", "The softest and the hardest note that play it, such as 90-127."],
        ),
        ("root", ["Root", "This key plays the part at the pitch that it has alone on key 60."]),
    ] {
        settings::typed(ui, session, id, about, 66.0);
    }
    let numbers = |most: usize| (1..=most).map(|number| number.to_string());
    for (id, about, word, most) in [
        ("channel", ["Channel", "The MIDI channel that plays it."], Some("all"), 16),
        (
            "choke",
            [
                "Choke group",
                "A note cuts off the other parts in its group, as a closed hi-hat does the open one.",
            ],
            Some("off"),
            16,
        ),
        (
            "output",
            ["Output", "The plugin's output. If the host does not take that one, it is the first."],
            None,
            fracas_dsp::Config::MAX_OUTPUTS,
        ),
    ] {
        settings::choice_of(
            ui,
            session,
            id,
            about,
            66.0,
            word.map(str::to_owned).into_iter().chain(numbers(most)),
        );
    }
    settings::choice_of(
        ui,
        session,
        "mono",
        ["Mono", "Each note cuts off the last."],
        56.0,
        ["off", "on"].map(str::to_owned).into_iter(),
    );
    settings::choice(
        ui,
        session,
        "trigger",
        [
            "Set off by",
            "The keys; or another part's start, release or pieces; or again and again while that is held.",
        ],
    );
    let count = session.patch.part_count();
    ui.add_enabled_ui(settings::text_of(session.part(), "trigger") != "keys", |ui| {
        settings::choice_of(
            ui,
            session,
            "trigger_by",
            ["Of part", "The part whose notes set it off."],
            56.0,
            numbers(count),
        );
    });
}

/// A row for each part. A click chooses it, and a drag draws its keys.
fn rows(ui: &mut Ui, session: &mut Session, area: Rect) {
    let mut plot = Plot::new(ui, area, Axis::linear(-0.5, 127.5), Axis::linear(0.0, 1.0));
    let names = plot.area.left();
    plot.area.min.x += NAME_WIDTH;
    (12..128).step_by(12).for_each(|key| plot.column(key.into(), &key_name(key)));
    let patch = session.patch.clone();
    let height = (plot.area.height() / patch.part_count() as f32).min(TALLEST_ROW);
    for (index, part) in patch.parts().enumerate() {
        let top = plot.area.top() + index as f32 * height;
        let row = Rect::from_x_y_ranges(names..=plot.area.right(), top..=top + height);
        let response = ui.interact(row, ui.scope_id().with(index), Sense::click_and_drag());
        let is_chosen = index == session.part_index();
        response.widget_info(|| {
            WidgetInfo::selected(Role::RadioButton, true, is_chosen, format!("Part {}", index + 1))
        });
        if response.is_pointer_button_down_on() || response.clicked() {
            session.choose_part(index);
        }
        let origin = ui
            .input(|input| input.pointer.press_origin())
            .filter(|origin| origin.x > plot.area.left() && response.dragged());
        if let Some((from, to)) = origin.zip(response.interact_pointer_pos()) {
            let [from, to] =
                [from, to].map(|place| plot.values(place)[0].round().clamp(0.0, 127.0));
            settings::set(session, "keys", &format!("{}-{}", from.min(to), from.max(to)));
        }
        paint_row(&plot, row, index, part, is_chosen);
        response.on_hover_text("Click to choose the part. Drag along it to draw its keys.");
    }
}

fn paint_row(plot: &Plot, row: Rect, index: usize, part: &Patch, is_chosen: bool) {
    if is_chosen {
        plot.painter.rect_filled(row, 3, theme::GRID);
    }
    let colour = if is_chosen { theme::SET } else { theme::DIM };
    let name = format!("{}  {}", index + 1, part.part_name());
    plot.painter.with_clip_rect(row.with_max_x(plot.area.left() - 4.0)).text(
        pos2(row.left() + 8.0, row.center().y),
        Align2::LEFT_CENTER,
        name,
        egui::FontId::proportional(13.0),
        colour,
    );
    let keys = part.keys();
    let [from, to] = [f32::from(*keys.start()) - 0.5, f32::from(*keys.end()) + 0.5]
        .map(|key| plot.at(key, 0.0).x);
    let bar = Rect::from_x_y_ranges(from..=to, row.y_range().shrink(2.5));
    match settings::text_of(part, "trigger").as_str() {
        "keys" => plot.painter.rect_filled(bar, 3, colour.gamma_multiply(0.7)),
        cause => {
            let words = format!("{cause} of part {}", settings::text_of(part, "trigger_by"));
            plot.painter.text(bar.center(), Align2::CENTER_CENTER, words, theme::small(), colour);
            plot.painter.rect_stroke(
                bar,
                3,
                (1.0, colour.gamma_multiply(0.7)),
                egui::StrokeKind::Inside,
            )
        }
    };
}
