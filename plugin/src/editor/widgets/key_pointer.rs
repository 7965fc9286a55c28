//! Lets the keyboard work every picture. While one has the focus, the arrows move a pointer in it and Enter is its
//! button, so the picture needs to know nothing of keys. This also draws the ring round whatever has the focus.

use egui::accesskit::Role;
use egui::{
    Context, Event, Id, Key, LayerId, Order, PointerButton, Pos2, RawInput, Rect, Response, Sense,
    StrokeKind, Ui, Vec2, WidgetInfo, vec2,
};

use crate::editor::theme;

/// An arrow moves it by so many points, or with Alt by one.
const STEP: f32 = 8.0;

#[derive(Default)]
pub(in crate::editor) struct KeyPointer {
    /// The picture that had the focus in the last frame.
    area: Option<Rect>,
    place: Option<Pos2>,
    is_down: bool,
    /// Whether a key has been pressed since the real pointer was.
    are_keys_in_use: bool,
}

/// A picture that can be clicked and dragged.
pub(in crate::editor) fn canvas(ui: &Ui, area: Rect, name: &str, sense: Sense) -> Response {
    let response = ui.interact(area, ui.scope_id().with(name), sense);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    if response.has_focus() {
        ui.ctx().with_plugin(|pointer: &mut KeyPointer| pointer.area = Some(area));
    }
    response
}

impl KeyPointer {
    fn button(&mut self, pos: Pos2, pressed: bool, modifiers: egui::Modifiers) -> Option<Event> {
        (std::mem::replace(&mut self.is_down, pressed) != pressed).then_some(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers,
        })
    }

    /// The events that take the place of one.
    fn translate(&mut self, event: Event, area: Rect) -> [Option<Event>; 2] {
        let Event::Key { key, pressed, modifiers, .. } = event else { return [Some(event), None] };
        let direction = match key {
            Key::ArrowLeft => Vec2::LEFT,
            Key::ArrowRight => Vec2::RIGHT,
            Key::ArrowUp => Vec2::UP,
            Key::ArrowDown => Vec2::DOWN,
            Key::Enter if pressed || self.is_down => Vec2::ZERO,
            _ => return [Some(event), None],
        };
        let step = f32::from(pressed) * if modifiers.alt { 1.0 } else { STEP };
        let from = self.place.filter(|place| area.contains(*place)).unwrap_or(area.center());
        let place = *self.place.insert(area.shrink(0.5).clamp(from + step * direction));
        let button = (key == Key::Enter).then(|| self.button(place, pressed, modifiers));
        [Some(Event::PointerMoved(place)), button.flatten()]
    }
}

impl egui::Plugin for KeyPointer {
    fn debug_name(&self) -> &'static str {
        "key pointer"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        for event in &input.events {
            match event {
                Event::Key { pressed: true, .. } => self.are_keys_in_use = true,
                Event::PointerButton { .. } => self.are_keys_in_use = false,
                _ => {}
            }
        }
        if let Some(area) = self.area.take() {
            let events = std::mem::take(&mut input.events).into_iter();
            input.events = events.flat_map(|event| self.translate(event, area)).flatten().collect();
        } else if let Some(place) = self.place.take() {
            input.events.extend(self.button(place, false, egui::Modifiers::NONE));
            input.events.push(Event::PointerGone);
        }
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        let context = ui.ctx();
        let focused = context.memory(|memory| memory.focused()).filter(|_| self.are_keys_in_use);
        let Some(response) = focused.and_then(|id| context.read_response(id)) else { return };
        let painter = context.layer_painter(LayerId::new(Order::Foreground, Id::unique("focus")));
        painter.rect_stroke(response.rect, 4, (1.5, theme::TEXT), StrokeKind::Outside);
        if let Some(area) = self.area {
            let place = self.place.filter(|place| area.contains(*place)).unwrap_or(area.center());
            for arm in [vec2(7.0, 0.0), vec2(0.0, 7.0)] {
                painter.line_segment([place - arm, place + arm], (3.5, theme::WELL));
                painter.line_segment([place - arm, place + arm], (1.5, theme::TEXT));
            }
        }
    }
}
