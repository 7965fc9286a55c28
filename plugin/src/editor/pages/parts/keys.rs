//! A row for each part, with its keys. A click chooses it, and a drag draws them.

use egui::{Align2, Pos2, Rect, Sense, StrokeKind, Ui, pos2};
use fracas_dsp::Patch;

use crate::editor::pages::settings;
use crate::editor::session::Session;
use crate::editor::widgets::{Axis, Plot, canvas};
use crate::editor::{theme, zones};

const NUMBER_WIDTH: f32 = 22.0;
const TALLEST_ROW: f32 = 30.0;

pub(super) fn show(ui: &mut Ui, session: &mut Session, area: Rect) {
    let mut plot = Plot::new(ui, area, Axis::linear(-0.5, 127.5), Axis::linear(0.0, 1.0));
    let whole = plot.area;
    plot.area.min.x += NUMBER_WIDTH;
    (12..128).step_by(12).for_each(|key| plot.column(key.into(), &zones::key_name(key)));
    let count = session.patch.part_count();
    let height = (whole.height() / count as f32).min(TALLEST_ROW);
    let response = canvas(ui, whole, "Keys of the parts", Sense::click_and_drag());
    let origin = ui.input(|input| input.pointer.press_origin()).or(response.interact_pointer_pos());
    if let Some((from, to)) = origin.zip(response.interact_pointer_pos()) {
        let row = ((from.y - whole.top()) / height) as usize;
        if row < count {
            session.choose_part(row);
        }
        if row < count && response.dragged() {
            let [from, to] =
                [from, to].map(|place: Pos2| plot.values(place)[0].round().clamp(0.0, 127.0));
            settings::set(session, "keys", &format!("{}-{}", from.min(to), from.max(to)));
        }
    }
    for (index, part) in session.patch.parts().enumerate() {
        let top = whole.top() + index as f32 * height;
        let row = Rect::from_x_y_ranges(whole.x_range(), top..=top + height);
        paint_row(&plot, row, index, part, index == session.part_index());
    }
    response.on_hover_text(
        "Each row is a part. Click it to choose the part, and drag along it to draw its keys.",
    );
}

fn paint_row(plot: &Plot, row: Rect, index: usize, part: &Patch, is_chosen: bool) {
    if is_chosen {
        plot.painter.rect_filled(row, 3, theme::CARD);
    }
    let colour = theme::part_colour(index);
    let middle = pos2(row.left() + NUMBER_WIDTH / 2.0, row.center().y);
    plot.painter.text(middle, Align2::CENTER_CENTER, index + 1, theme::small(), colour);
    let keys = part.keys();
    let [from, to] = [f32::from(*keys.start()) - 0.5, f32::from(*keys.end()) + 0.5]
        .map(|key| plot.at(key, 0.0).x);
    let bar = Rect::from_x_y_ranges(from..=to, row.y_range().shrink(2.0));
    let (words, ink) = match zones::set_off_by(part) {
        None => {
            plot.painter.rect_filled(bar, 3, colour);
            (part.part_name().to_owned(), theme::WELL)
        }
        Some(by) => {
            plot.painter.rect_stroke(bar, 3, (1.0, colour), StrokeKind::Inside);
            (
                format!(
                    "{}: {} of part {}",
                    part.part_name(),
                    zones::setting(part, "trigger"),
                    by + 1
                ),
                colour,
            )
        }
    };
    // A name that does not fit in its bar stands beside it.
    let fits = plot.painter.layout_no_wrap(words.clone(), theme::small(), ink).size().x
        < bar.width() - 6.0;
    let (place, align, ink) = match (fits, bar.center().x < row.center().x) {
        (true, _) => (bar.center(), Align2::CENTER_CENTER, ink),
        (false, true) => (pos2(to + 5.0, middle.y), Align2::LEFT_CENTER, colour),
        (false, false) => (pos2(from - 5.0, middle.y), Align2::RIGHT_CENTER, colour),
    };
    plot.painter.text(place, align, words, theme::small(), ink);
}
