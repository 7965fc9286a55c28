//! The editor, driven as a user would, against a host that records what it is told.

mod access;
mod always;
mod browser;
mod dimming;
mod export;
mod hosting;
mod modulation;
mod pages;
mod parts;
mod play;

use std::sync::{Arc, Mutex};

use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use fracas_dsp::Patch;
use nice_plug::prelude::*;
use tempfile::TempDir;

use super::session::knob;
use super::{View, theme};
use crate::audio::Audio;
use crate::host::{HostLink, Notifier};
use crate::shared::Shared;
use crate::window_state::{LEAST_SIZE, Page};

#[derive(Debug, PartialEq)]
enum Call {
    Begin,
    Set,
    End,
}

#[derive(Default)]
struct Host {
    calls: Mutex<Vec<(ParamPtr, Call)>>,
    /// A real host sends the editor's moves back to the plugin only with a later block of audio.
    moves: Mutex<Vec<(ParamPtr, f32)>>,
    notices: Mutex<Vec<&'static str>>,
}

impl Host {
    #[expect(unsafe_code, reason = "the framework's setter is unsafe")]
    fn send_moves_back(&self) {
        for (param, travel) in self.moves.lock().unwrap().drain(..) {
            // SAFETY: the editor passes parameters of the `Shared` that the desk holds.
            unsafe { param._internal_set_normalized_value(travel) };
        }
    }
}

impl Notifier for Host {
    fn project_changed(&self) {
        self.notices.lock().unwrap().push("project");
    }

    fn latency_changed(&self) {
        self.notices.lock().unwrap().push("latency");
    }
}

#[expect(unsafe_code, reason = "the trait's methods are unsafe")]
impl GuiContextInner for Host {
    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.calls.lock().unwrap().push((param, Call::Begin));
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.moves.lock().unwrap().push((param, normalized));
        self.calls.lock().unwrap().push((param, Call::Set));
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.calls.lock().unwrap().push((param, Call::End));
    }

    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    fn get_state(&self) -> PluginState {
        panic!("the editor must not ask the framework for the state")
    }

    fn set_state(&self, _: PluginState) {
        panic!("this would read the state on the audio thread")
    }

    fn request_restart(&self) {}
}

/// An editor at its smallest, on the Noise page, with an empty folder of the user's.
struct Desk {
    editor: Harness<'static, View>,
    host: Arc<Host>,
    shared: Arc<Shared>,
    folder: TempDir,
}

impl Desk {
    fn new() -> Self {
        let host = Arc::new(Host::default());
        let folder = tempfile::tempdir().unwrap();
        let shared = Arc::new(Shared::new(fracas_assets::init(), HostLink::new(host.clone())));
        let mut view = View::new(shared.clone(), folder.path().join("patches"));
        let own = host.clone();
        view.open(None);
        shared.document().window.page = Page::Noise;
        let builder = Harness::builder()
            .with_size(egui::Vec2::from(LEAST_SIZE) + egui::Vec2::splat(16.0))
            .with_step_dt(0.02);
        let editor = builder.build_ui_state(
            move |ui, view: &mut View| view.show(ui, &ParamSetter::new(&*own)),
            view,
        );
        theme::apply(&editor.ctx);
        let mut desk = Self { editor, host, shared, folder };
        desk.settle();
        desk
    }

    /// Lets the worker finish, before the host has answered.
    fn work(&mut self) {
        for _ in 0..3 {
            self.editor.run_steps(2);
            self.editor.state_mut().files.worker.wait();
        }
    }

    /// Also lets the host answer, and time pass so that the next click is not a double one.
    fn settle(&mut self) {
        self.work();
        self.host.send_moves_back();
        self.editor.run_steps(30);
    }

    fn click(&mut self, label: &str) {
        self.editor.get_all_by_label(label).next_back().unwrap().click();
        self.settle();
    }

    fn choose(&mut self, menu: &str, choice: &str) {
        self.editor.get_by_role_and_label(Role::ComboBox, menu).click();
        self.settle();
        self.editor
            .get_all_by_role_and_label(Role::Button, choice)
            .next_back()
            .unwrap()
            .scroll_to_me();
        self.settle();
        self.editor.get_all_by_role_and_label(Role::Button, choice).next_back().unwrap().click();
        self.settle();
    }

    /// Types over what a field holds.
    fn type_into(&mut self, label: &str, text: &str) {
        self.click(label);
        self.editor.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.editor.event(Event::Text(text.into()));
        self.editor.key_press(Key::Enter);
        self.settle();
    }

    fn place(&self, role: Role, label: &str) -> Rect {
        self.editor.get_by_role_and_label(role, label).rect()
    }

    fn press(&mut self, pos: Pos2, pressed: bool) {
        self.editor.event(Event::PointerMoved(pos));
        self.editor.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.editor.step();
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.press(from, true);
        self.editor.event(Event::PointerMoved(to));
        self.editor.run_steps(2);
        self.press(to, false);
        self.settle();
    }

    fn double_click(&mut self, place: Pos2) {
        [true, false, true, false].into_iter().for_each(|pressed| self.press(place, pressed));
        self.settle();
    }

    /// Puts a patch in place as a host does.
    fn load(&mut self, patch: Patch) {
        let knobs: Vec<_> = fracas_dsp::Knob::all().map(|knob| (knob, patch.knob(knob))).collect();
        self.shared.replace(patch.into(), true, &knobs).unwrap();
        self.settle();
    }

    fn load_named(&mut self, name: &str) {
        self.load(fracas_assets::find(name).unwrap());
    }

    fn turn_to(&mut self, page: Page) {
        self.editor.get_by_role_and_label(Role::Button, page.name()).click();
        self.settle();
    }

    fn has(&self, words: &str) -> bool {
        self.editor.query_all_by_label_contains(words).next().is_some()
    }

    fn keys(&mut self, keys: &[Key]) {
        for key in keys {
            self.editor.key_press(*key);
            self.settle();
        }
    }

    fn patch(&self) -> Patch {
        self.shared.patch()
    }

    fn value(&self, id: &str) -> f32 {
        self.shared.params.value(knob(id))
    }

    /// The gestures that the host has seen on a knob. Each must be a beginning, some moves and an end.
    fn gestures(&self, id: &str) -> usize {
        let pointer = self.shared.params.pointer(knob(id));
        let calls = self.host.calls.lock().unwrap();
        let calls: Vec<_> =
            calls.iter().filter(|(param, _)| *param == pointer).map(|(_, call)| call).collect();
        let is_proper = |gesture: &&[&Call]| matches!(gesture, [Call::Begin, moves @ .., Call::Set, Call::End] if moves.iter().all(|call| **call == Call::Set));
        calls
            .split_inclusive(|call| **call == Call::End)
            .inspect(|gesture| assert!(is_proper(gesture), "{id}: {calls:?}"))
            .count()
    }

    fn audio(&self) -> Audio {
        Audio::new(&self.shared, &fracas_dsp::Config::new(48_000.0)).unwrap()
    }

    /// Plays a tenth of a second, and returns the left channel.
    fn play(&mut self, audio: &mut Audio) -> Vec<f32> {
        let mut left = vec![0.0; 4800];
        let mut right = vec![0.0; 4800];
        self.editor.state_mut().files.worker.wait();
        audio.begin(&self.shared, crate::tests::stereo(&mut left, &mut right)).finish();
        self.host.send_moves_back();
        self.editor.step();
        left
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}
