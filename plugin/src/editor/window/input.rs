//! The window library's events, gathered as egui's until the next frame.

use std::path::PathBuf;

use baseview::dpi::PhysicalPosition;
use baseview::{DropData, DropEffect, EventStatus, MouseButton, MouseEvent, ScrollDelta};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, pos2, vec2};
use keyboard_types::{KeyState, KeyboardEvent};

/// How much of the keyboard the editor is using.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Focus {
    Nothing,
    Control,
    Text,
}

pub(super) struct Input {
    pub events: Vec<Event>,
    pub dropped: Vec<PathBuf>,
    /// Whether files are being held over the window.
    pub has_files_over: bool,
    pointer: Option<Pos2>,
    modifiers: Modifiers,
    clipboard: Option<ClipboardContext>,
}

/// Whether a key is the editor's. The host keeps all others, and the space bar unless text is being typed.
fn is_ours(key: Option<Key>, modifiers: Modifiers, focus: Focus) -> bool {
    use Key::*;
    match key {
        _ if focus == Focus::Text => true,
        Some(Z | Y | PageUp | PageDown) if modifiers.command => true,
        Some(Tab | Escape | Delete | Backspace) => true,
        Some(ArrowUp | ArrowDown | ArrowLeft | ArrowRight | PageUp | PageDown | Home | End)
        | Some(Enter | F | F10) => focus == Focus::Control,
        _ => false,
    }
}

impl Input {
    pub(super) fn new() -> Self {
        Self {
            events: Vec::new(),
            dropped: Vec::new(),
            has_files_over: false,
            pointer: None,
            modifiers: Modifiers::NONE,
            clipboard: ClipboardContext::new().ok(),
        }
    }

    /// The events of one frame. They end with a press, as egui gives that to whatever the pointer is over at the frame's end.
    pub(super) fn take_frame(&mut self) -> Vec<Event> {
        let press = self
            .events
            .iter()
            .position(|event| matches!(event, Event::PointerButton { pressed: true, .. }));
        self.events.drain(..press.map_or(self.events.len(), |press| press + 1)).collect()
    }

    pub(super) fn copy(&mut self, text: String) {
        if let Some(clipboard) = &mut self.clipboard {
            _ = clipboard.set_contents(text);
        }
    }

    fn follow(&mut self, held: keyboard_types::Modifiers) {
        let mac_cmd = cfg!(target_os = "macos") && held.meta();
        let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() };
        let modifiers =
            Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command };
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.events.push(Event::ModifiersChanged(modifiers));
        }
    }

    pub(super) fn mouse(&mut self, event: MouseEvent, pixels_per_point: f32) -> EventStatus {
        match event {
            MouseEvent::CursorMoved { position: PhysicalPosition { x, y }, modifiers } => {
                self.follow(modifiers);
                self.pointer = Some(pos2(x as f32, y as f32) / pixels_per_point);
                self.events.extend(self.pointer.map(Event::PointerMoved));
            }
            MouseEvent::ButtonPressed { button, modifiers } => self.button(button, true, modifiers),
            MouseEvent::ButtonReleased { button, modifiers } => {
                self.button(button, false, modifiers)
            }
            MouseEvent::WheelScrolled { delta, modifiers } => {
                self.follow(modifiers);
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                self.events.push(Event::MouseWheel {
                    unit,
                    delta,
                    modifiers: self.modifiers,
                    phase: egui::TouchPhase::Move,
                    source: egui::MouseWheelSource::Unknown,
                });
            }
            // The last place is kept, so that a button that is let go outside still ends its drag.
            MouseEvent::CursorLeft => self.events.push(Event::PointerGone),
            MouseEvent::DragEntered { data: DropData::Files(_), .. }
            | MouseEvent::DragMoved { data: DropData::Files(_), .. } => {
                self.has_files_over = true;
                return EventStatus::AcceptDrop(DropEffect::Copy);
            }
            MouseEvent::DragDropped { data: DropData::Files(paths), .. } => {
                self.has_files_over = false;
                self.dropped = paths;
                return EventStatus::AcceptDrop(DropEffect::Copy);
            }
            MouseEvent::DragLeft => self.has_files_over = false,
            _ => return EventStatus::Ignored,
        }
        EventStatus::Captured
    }

    fn button(&mut self, button: MouseButton, pressed: bool, held: keyboard_types::Modifiers) {
        self.follow(held);
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            _ => return,
        };
        let modifiers = self.modifiers;
        self.events.extend(self.pointer.map(|pos| Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        }));
    }

    pub(super) fn key(&mut self, event: &KeyboardEvent, focus: Focus) -> EventStatus {
        self.follow(event.modifiers);
        let modifiers = self.modifiers;
        let pressed = event.state == KeyState::Down;
        let name = event.key.to_string();
        let key = Key::from_name(&name);
        let is_ours = is_ours(key, modifiers, focus);
        // X11 repeats a key by letting it go and pressing it again at once.
        let was_held = |last: &mut Event| matches!(last, Event::Key { key: own, pressed: false, .. } if Some(*own) == key);
        let repeat = event.repeat || (pressed && self.events.pop_if(was_held).is_some());
        if let Some(key) = key.filter(|_| is_ours || !pressed) {
            self.events.push(Event::Key { key, physical_key: None, pressed, repeat, modifiers });
        }
        if pressed && focus == Focus::Text {
            // Windows reports AltGr as Ctrl and Alt.
            let is_shortcut = modifiers.command && !modifiers.alt;
            let typed = match key {
                Some(Key::C) if is_shortcut => Some(Event::Copy),
                Some(Key::X) if is_shortcut => Some(Event::Cut),
                Some(Key::V) if is_shortcut => self.pasted().map(Event::Paste),
                _ if is_shortcut => None,
                _ => matches!(event.key, keyboard_types::Key::Character(_))
                    .then_some(Event::Text(name)),
            };
            self.events.extend(typed);
        }
        if is_ours { EventStatus::Captured } else { EventStatus::Ignored }
    }

    fn pasted(&mut self) -> Option<String> {
        self.clipboard.as_mut()?.get_contents().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_host_keeps_the_space_bar_and_its_letters_unless_text_is_being_typed() {
        for key in [Key::Space, Key::R, Key::Z] {
            let ours = [Focus::Nothing, Focus::Control, Focus::Text]
                .map(|focus| is_ours(Some(key), Modifiers::NONE, focus));
            assert_eq!(ours, [false, false, true], "{key:?}");
        }
        assert!(is_ours(Some(Key::Z), Modifiers::COMMAND, Focus::Nothing));
        assert!(!is_ours(Some(Key::ArrowUp), Modifiers::NONE, Focus::Nothing));
    }
}
