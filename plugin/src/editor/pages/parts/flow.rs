//! The way from a note to the output. A layer that is on is amber, and glows blue as it sounds.

use egui::accesskit::Role;
use egui::epaint::CubicBezierShape;
use egui::{Align2, Color32, Rect, RichText, Sense, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use crate::editor::layers::{Layer, Verdict};
use crate::editor::live::meter_share;
use crate::editor::session::Session;
use crate::editor::widgets::line;
use crate::editor::{theme, zones};
use crate::solo::strip_knob;
use crate::window_state::Page;

const COLUMNS: f32 = 5.0;
const ROWS: f32 = 10.0;

struct Block {
    name: String,
    area: Rect,
    verdict: Verdict,
    power: f32,
    page: Page,
}

pub(super) fn show(ui: &mut Ui, session: &Session, area: Rect) {
    ui.painter().rect_filled(area, theme::ROUNDING, theme::WELL);
    let room = area.shrink2(vec2(0.0, 6.0));
    let cell = room.size() / vec2(COLUMNS, ROWS);
    let block = |name: &str, [column, row]: [f32; 2], verdict: Verdict, power: f32, page| Block {
        name: name.into(),
        area: Rect::from_center_size(
            room.min + cell * vec2(column + 0.5, row + 0.5),
            vec2(cell.x - 20.0, (cell.y - 4.0).min(26.0)),
        ),
        verdict,
        power: if verdict.is_ok() { power } else { 0.0 },
        page,
    };
    let layers = session.layers();
    let layer = |layer: Layer, place, power, page| {
        block(&format!("{layer:?}"), place, layers.sounds(layer), power, page)
    };
    let index = session.part_index();
    let powers = session.live.parts[index];
    let struck = powers.modes + powers.samples;
    let exciters = [
        layer(Layer::Strike, [1.0, 0.0], struck, Page::Scatter),
        layer(Layer::Scatter, [1.0, 1.0], struck, Page::Scatter),
        layer(Layer::Rub, [1.0, 2.0], powers.modes, Page::Scatter),
        layer(Layer::Bow, [1.0, 3.0], powers.modes, Page::Touch),
        layer(Layer::Input, [1.0, 4.0], powers.modes, Page::Scatter),
    ];
    let sample = layer(Layer::Sample, [2.0, 0.5], powers.samples, Page::Impacts);
    let modes = layer(Layer::Modes, [2.0, 2.5], powers.modes, Page::Impacts);
    let direct = [
        layer(Layer::Noise, [2.0, 5.0], powers.noise, Page::Noise),
        layer(Layer::Whistles, [2.0, 6.0], powers.whistles, Page::Noise),
        layer(Layer::Crackles, [2.0, 7.0], powers.noise, Page::Noise),
        layer(Layer::Bubbles, [2.0, 8.0], powers.bubbles, Page::Touch),
        layer(Layer::Tracks, [2.0, 9.0], powers.tracks, Page::Partials),
    ];
    let cause =
        zones::set_off_by(session.part()).map_or("Keys".into(), |by| format!("Part {}", by + 1));
    let notes = block(&cause, [0.0, 4.5], Ok(()), powers.total(), Page::Parts);
    let fader = block("Fader", [3.0, 4.5], is_heard(session), powers.total(), Page::Parts);
    let output = format!("Output {}", zones::setting(session.part(), "output"));
    let output = block(&output, [4.0, 4.5], is_heard(session), powers.total(), Page::Parts);
    let room = layer(Layer::Room, [4.0, 6.5], powers.total(), Page::Space);

    let mut wires = vec![(&fader, &output), (&fader, &room), (&sample, &fader), (&modes, &fader)];
    wires.extend(exciters.iter().flat_map(|exciter| [(&notes, exciter), (exciter, &modes)]));
    wires.extend(exciters[..2].iter().map(|exciter| (exciter, &sample)));
    wires.extend(direct.iter().flat_map(|layer| [(&notes, layer), (layer, &fader)]));
    wires.sort_by_key(|(from, to)| from.verdict.and(to.verdict).is_ok());
    wires.into_iter().for_each(|(from, to)| wire(ui, from, to));
    for block in [&notes]
        .into_iter()
        .chain(&exciters)
        .chain([&sample, &modes])
        .chain(&direct)
        .chain([&fader, &output, &room])
    {
        block.show(ui, session);
    }
}

fn is_heard(session: &Session) -> Verdict {
    let index = session.part_index();
    let level = strip_knob(index, "level");
    match session.shared.solo.of(index) {
        Some(false) => Err("another part is soloed"),
        None if session.value(strip_knob(index, "mute")) > 0.0 => Err("the part is muted"),
        _ if session.value(level) == level.range()[0]
            && crate::editor::routes::to(session, level).next().is_none() =>
        {
            Err("the part's level is off")
        }
        _ => Ok(()),
    }
}

fn wire(ui: &Ui, from: &Block, to: &Block) {
    let colour = match from.verdict.and(to.verdict) {
        Ok(()) => theme::SET
            .lerp_to_gamma(theme::HEARD, (3.0 * meter_share(from.power.min(to.power))).min(1.0)),
        Err(_) => theme::BUTTON,
    };
    let [start, end] = [from.area.right_center(), to.area.left_center()];
    let bend = start.x + 12.0;
    let points = [start, pos2(bend + 4.0, start.y), pos2(bend - 8.0, end.y), end];
    ui.painter().add(CubicBezierShape::from_points_stroke(
        points,
        false,
        Color32::TRANSPARENT,
        (1.4, colour),
    ));
}

impl Block {
    /// A click on it turns to the page with its knobs.
    fn show(&self, ui: &Ui, session: &Session) {
        let response = ui.interact(self.area, ui.scope_id().with(&self.name), Sense::click());
        let state = match self.verdict {
            Err(reason) => format!("{} is silent, as {reason}", self.name),
            Ok(()) if self.power > 0.0 => format!("{} is sounding", self.name),
            Ok(()) => format!("{} is on", self.name),
        };
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &state));
        let (rim, ink) = if self.verdict.is_ok() {
            (theme::SET, theme::TEXT)
        } else {
            (theme::BUTTON, theme::DIM)
        };
        let glow = meter_share(self.power);
        let fill = theme::PANEL.lerp_to_gamma(theme::HEARD, 0.45 * glow);
        let rim = rim.lerp_to_gamma(theme::HEARD, (3.0 * glow).min(1.0));
        ui.painter().rect(self.area, 4, fill, (1.2, rim), StrokeKind::Inside);
        let text = RichText::new(&self.name).font(theme::small()).color(ink);
        line(ui, self.area.center(), Align2::CENTER_CENTER, self.area.width(), text);
        if response
            .on_hover_text(format!("{state}. Its knobs are on the {} page.", self.page.name()))
            .clicked()
        {
            session.turn_to(self.page);
        }
    }
}
