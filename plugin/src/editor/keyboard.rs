//! A keyboard for trying sounds, with each part's zone over it.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, FontId, Rect, RichText, Sense, Ui, Vec2, vec2};
use fracas_dsp::{Note, Patch};

use super::session::Session;
use super::theme;
use super::widgets::{Side, arrow, canvas, cut, line, within};
use super::zones::{self, key_name};

const WHITE_STEPS: [u8; 7] = [0, 2, 4, 5, 7, 9, 11];
const WHITE: Color32 = Color32::from_rgb(186, 192, 203);
const UNPLAYED: Color32 = Color32::from_rgb(124, 131, 144);

/// No white key is narrower, and at most so many octaves are shown.
const LEAST_WIDTH: f32 = 15.0;
const MOST_OCTAVES: u8 = 5;

/// A zone of up to so many keys is marked on the keys, and a wider one by a bar.
const NARROW_KEYS: usize = 3;

pub(super) struct Keyboard {
    lowest: u8,
    /// The keyboard was last moved to show this key of the chosen part.
    followed: u8,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { lowest: 36, followed: 60 }
    }
}

impl Keyboard {
    /// With `names_zones`, the bars are tall enough for their parts' names.
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, names_zones: bool) {
        let mut area = ui.max_rect();
        let arrows = cut(&mut area, Side::Left, 26.0);
        let octaves = ((area.width() / LEAST_WIDTH / 7.0) as u8).clamp(1, MOST_OCTAVES);
        within(ui, arrows.with_min_y(arrows.bottom() - 56.0), |ui| {
            let up = arrow(ui, Vec2::UP, ["Octave up", "Moves the keyboard up."]);
            let down = arrow(ui, Vec2::DOWN, ["Octave down", "Moves the keyboard down."]);
            self.lowest = (self.lowest + 12 * u8::from(up)).saturating_sub(12 * u8::from(down));
        });
        let key = zones::key_for(&session.patch, session.part_index());
        if std::mem::replace(&mut self.followed, key) != key
            && !(self.lowest..=self.lowest + 12 * octaves).contains(&key)
        {
            let octave = key - key % 12;
            self.lowest = if key < self.lowest { octave } else { octave + 12 - 12 * octaves };
        }
        self.lowest = self.lowest.min(120 - 12 * octaves);
        let (bars, area) =
            area.split_top_bottom_at_y(area.top() + if names_zones { 30.0 } else { 8.0 });
        let keys = self.keys(area, octaves);
        let response = canvas(ui, area, "Keyboard", Sense::drag());
        let under = |pointer| keys.iter().rfind(|(_, place)| place.contains(pointer));
        if let Some(pointer) = response.interact_pointer_pos() {
            session.hold(under(pointer).map(|(key, place)| {
                Note::new((*key).into(), 0.45 + 0.55 * (pointer.y - place.top()) / place.height())
            }));
        }
        let parts: Vec<_> = zones::played(&session.patch).collect();
        paint_zones(ui, bars, &keys, &parts);
        for &(key, place) in &keys {
            paint_key(ui, key, place, &parts, session.held_key() == Some(key));
        }
        if let Some((key, _)) = response.hover_pos().filter(|_| !response.dragged()).and_then(under)
        {
            let names: Vec<_> = parts.iter().filter_map(|(_, part)| name_on(part, *key)).collect();
            let what = if names.is_empty() { "no part".into() } else { names.join(", ") };
            response.on_hover_text(format!(
                "{} plays {what}. The front of a key is the hardest.",
                key_name(*key)
            ));
        }
    }

    /// The black ones come last, as they lie on top.
    fn keys(&self, area: Rect, octaves: u8) -> Vec<(u8, Rect)> {
        let count = 7 * octaves + 1;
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

/// Whether all of a part's objects have keys of their own, so that the keys between them strike nothing.
fn is_kit(part: &Patch) -> bool {
    !part.objects.is_empty() && part.objects.iter().all(|object| object.key.is_some())
}

fn has_bar(part: &Patch) -> bool {
    part.keys().len() > NARROW_KEYS && !is_kit(part)
}

/// The name of a part's drum on a key, or else its own, if the key plays it.
fn name_on(part: &Patch, key: u8) -> Option<&str> {
    let drum = part.objects.iter().find(|object| object.key == Some(key));
    let name = drum.map(|drum| drum.name.as_str()).or((!is_kit(part)).then(|| part.part_name()));
    name.filter(|_| part.keys().contains(&key))
}

fn paint_key(ui: &Ui, key: u8, place: Rect, parts: &[(usize, &Patch)], is_held: bool) {
    let is_white = WHITE_STEPS.contains(&(key % 12));
    let own = || parts.iter().filter(|(_, part)| name_on(part, key).is_some());
    let fill = match (is_white, own().next()) {
        _ if is_held => theme::HEARD,
        (true, Some(_)) => WHITE,
        (true, None) => UNPLAYED,
        (false, _) => theme::WELL,
    };
    ui.painter().rect_filled(place.shrink2(vec2(0.5, 0.0)), 2, fill);
    let mark = place.center_bottom() - vec2(0.0, if is_white { 19.0 } else { 8.0 });
    let is_drum = |part: &Patch| part.objects.iter().any(|object| object.key == Some(key));
    if let Some((index, _)) = own().find(|(_, part)| !has_bar(part) || is_drum(part)) {
        let badge = Rect::from_center_size(mark, vec2((place.width() - 2.0).max(11.0), 11.0));
        ui.painter().rect_filled(badge, 2, theme::part_colour(*index));
        ui.painter().text(
            mark,
            Align2::CENTER_CENTER,
            index + 1,
            FontId::proportional(9.0),
            theme::WELL,
        );
    }
    if key.is_multiple_of(12) {
        let foot = place.center_bottom() - vec2(0.0, 1.0);
        ui.painter().text(
            foot,
            Align2::CENTER_BOTTOM,
            key_name(key),
            FontId::proportional(10.0),
            theme::WELL,
        );
    }
}

/// Parts that have the same keys share a bar, and bars that overlap lie over each other.
fn paint_zones(ui: &Ui, area: Rect, keys: &[(u8, Rect)], parts: &[(usize, &Patch)]) {
    let parts: Vec<_> = parts.iter().filter(|(_, part)| has_bar(part)).collect();
    let mut lanes: Vec<Vec<RangeInclusive<u8>>> = Vec::new();
    for zone in parts.iter().map(|(_, part)| part.keys()) {
        let is_apart =
            |other: &RangeInclusive<u8>| other.end() < zone.start() || zone.end() < other.start();
        if !lanes.iter().flatten().any(|other| *other == zone) {
            match lanes.iter_mut().find(|lane| lane.iter().all(is_apart)) {
                Some(lane) => lane.push(zone),
                None => lanes.push(vec![zone]),
            }
        }
    }
    let height = (area.height() / lanes.len() as f32).min(19.0);
    for (lane, zone) in lanes
        .iter()
        .enumerate()
        .flat_map(|(lane, zones)| zones.iter().map(move |zone| (lane, zone)))
    {
        let places = keys.iter().filter(|(key, _)| zone.contains(key)).map(|(_, place)| *place);
        let Some(span) = places.reduce(Rect::union) else { continue };
        let bottom = area.bottom() - lane as f32 * height - 2.0_f32.min(height / 4.0);
        let layered: Vec<_> = parts.iter().filter(|(_, part)| part.keys() == *zone).collect();
        let bar =
            Rect::from_x_y_ranges(span.x_range().shrink(0.5), bottom - 0.85 * height..=bottom);
        ui.painter().rect_filled(bar, 2, theme::part_colour(layered[0].0));
        if height >= 15.0 {
            let names: Vec<_> = layered
                .iter()
                .map(|(_, part)| part.part_name())
                .filter(|name| !name.is_empty())
                .collect();
            let text = RichText::new(names.join(" + ")).font(theme::small()).color(theme::WELL);
            line(ui, bar.center(), Align2::CENTER_CENTER, bar.width() - 4.0, text);
        }
    }
}
