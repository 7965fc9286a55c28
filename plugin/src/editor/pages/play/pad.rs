//! A pad that moves two knobs at once.

use egui::{Align2, Rect, Sense, Ui, pos2, vec2};
use fracas_dsp::Knob;

use crate::editor::session::Session;
use crate::editor::theme;
use crate::editor::widgets::{Side, canvas, cut, line, menu, within};

pub(super) struct Pad {
    /// The indices of the knobs that it moves across and up.
    axes: [usize; 2],
}

impl Default for Pad {
    fn default() -> Self {
        Self { axes: [0, 1] }
    }
}

impl Pad {
    /// `knobs` has at least one, each with its label.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        mut area: Rect,
        knobs: &[(Knob, &str)],
    ) {
        let foot = cut(&mut area, Side::Bottom, 22.0);
        area.max.y += 4.0;
        let chosen = self.axes.map(|index| knobs[index.min(knobs.len() - 1)]);
        let response = canvas(ui, area, "XY pad", Sense::drag());
        let field = area.shrink(10.0);
        let mut travels = chosen.map(|(knob, _)| session.travel(knob));
        if let Some(pointer) = response.interact_pointer_pos() {
            let part = (field.clamp(pointer) - field.min) / field.size();
            travels = [part.x, 1.0 - part.y];
            chosen
                .into_iter()
                .zip(travels)
                .for_each(|((knob, _), travel)| session.set_travel(knob, travel));
        }
        let painter = ui.painter_at(area);
        painter.rect_filled(area, theme::ROUNDING, theme::WELL);
        let dot = field.lerp_inside(vec2(travels[0], 1.0 - travels[1]));
        painter.vline(dot.x, area.y_range(), (1.0, theme::LINE));
        painter.hline(area.x_range(), dot.y, (1.0, theme::LINE));
        line(
            ui,
            field.right_bottom() + vec2(2.0, 5.0),
            Align2::RIGHT_BOTTOM,
            field.width(),
            theme::note(chosen[0].1),
        );
        line(
            ui,
            field.left_top() - vec2(2.0, 2.0),
            Align2::LEFT_TOP,
            field.width(),
            theme::note(chosen[1].1),
        );
        painter.circle(dot, 8.0, theme::SET, (5.0, theme::SET.gamma_multiply(0.25)));
        response
            .on_hover_text(format!("Drag across for {}, and up for {}.", chosen[0].1, chosen[1].1));

        let width = (foot.width() - 4.0) / 2.0;
        let abouts = [
            ["Across", "What the pad moves from left to right."],
            ["Up", "What the pad moves upwards."],
        ];
        for (axis, about) in abouts.into_iter().enumerate() {
            let place = Rect::from_min_size(
                pos2(foot.left() + axis as f32 * (width + 4.0), foot.top()),
                vec2(width, foot.height()),
            );
            let labels = knobs.iter().map(|(_, label)| *label);
            if let Some(index) =
                within(ui, place, |ui| menu(ui, about, width, chosen[axis].1, labels))
            {
                self.axes[axis] = index;
            }
        }
    }
}
