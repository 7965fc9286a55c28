//! The editor, driven as a user would, against a host that records what it is told.

use std::sync::{Arc, Mutex};

use egui::accesskit::Role;
use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use fracas_dsp::Knob;
use nice_plug::prelude::*;

use super::{SIZE, View};
use crate::shared::Shared;

#[derive(Debug, PartialEq)]
enum Call {
    Begin,
    Set(f32),
    End,
}

#[derive(Default)]
struct Host(Mutex<Vec<(ParamPtr, Call)>>);

#[expect(unsafe_code, reason = "the trait's methods are unsafe; these never follow the pointers")]
impl GuiContextInner for Host {
    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.0.lock().unwrap().push((param, Call::Begin));
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.0.lock().unwrap().push((param, Call::Set(normalized)));
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.0.lock().unwrap().push((param, Call::End));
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

impl Host {
    /// The last travel of a knob's one gesture, if it had any.
    fn gesture(&self, shared: &Shared, id: &str) -> Option<f32> {
        let pointer = shared.params.pointer(Knob::find(id).unwrap());
        let calls = self.0.lock().unwrap();
        let calls: Vec<_> =
            calls.iter().filter(|(param, _)| *param == pointer).map(|(_, call)| call).collect();
        match calls[..] {
            [] => None,
            [Call::Begin, ref moves @ .., Call::Set(last), Call::End]
                if moves.iter().all(|call| matches!(call, Call::Set(_))) =>
            {
                Some(*last)
            }
            _ => panic!("{id} has no proper gesture: {calls:?}"),
        }
    }
}

fn open(host: &Host) -> (Harness<'_>, Arc<Shared>) {
    let shared = Arc::new(Shared::new());
    let mut view = View::new(shared.clone());
    (
        Harness::builder()
            .with_size(SIZE)
            .build_ui(move |ui| view.show(ui, &ParamSetter::new(host))),
        shared,
    )
}

#[test]
fn a_stroke_sets_the_bands_that_it_passes_as_one_gesture_each() {
    let host = Host::default();
    let (mut editor, shared) = open(&host);
    let [from, to] =
        ["Band 3", "Band 7"].map(|name| editor.get_by_role_and_label(Role::Slider, name).rect());
    editor.drag_at(from.center());
    editor.hover_at(to.center_top());
    editor.run();
    editor.drop_at(to.center_top());
    editor.run();
    let travels = [2, 3, 5, 7, 8].map(|band| {
        host.gesture(&shared, &format!("band_{band}")).map(|travel| (travel * 100.0).round())
    });
    assert_eq!(travels, [None, Some(50.0), Some(75.0), Some(100.0), None]);
}

#[test]
fn the_window_is_chosen_from_a_menu() {
    let host = Host::default();
    let (mut editor, shared) = open(&host);
    editor.get_by_role_and_label(Role::ComboBox, "Modal Window").scroll_to_me();
    editor.run_steps(60);
    editor.get_by_role_and_label(Role::ComboBox, "Modal Window").click();
    editor.run();
    editor.get_by_label("exact").click();
    editor.run();
    let knob = Knob::find("modal_window").unwrap();
    assert_eq!(
        host.gesture(&shared, "modal_window"),
        Some(shared.params.travel_for(knob, knob.parse("exact").unwrap()))
    );
}

#[test]
fn modes_are_typed_added_and_removed() {
    let host = Host::default();
    let (mut editor, shared) = open(&host);
    let before = shared.patch().objects.remove(0).modes;
    editor.get_all_by_label("Remove").next().unwrap().click();
    editor.run();
    editor.get_by_label("Add mode").click();
    editor.run();
    editor.get_all_by_role_and_label(Role::SpinButton, "Frequency").next().unwrap().click();
    editor.run();
    editor.key_press_modifiers(Modifiers::COMMAND, Key::A);
    editor.event(egui::Event::Text("432.1".into()));
    editor.key_press(Key::Enter);
    editor.run();
    let after = shared.patch().objects.remove(0).modes;
    assert_eq!((after[0].frequency_hz, after[0].decay_per_s), (432.1, before[1].decay_per_s));
    assert_eq!(after[1..after.len() - 1], before[2..]);
}

#[test]
fn the_noise_engine_is_chosen_from_a_menu_and_is_no_parameter() {
    let host = Host::default();
    let (mut editor, shared) = open(&host);
    editor.get_by_role_and_label(Role::ComboBox, "Noise Engine").click();
    editor.run();
    editor.get_by_label("direct").click();
    editor.run();
    assert_eq!(shared.patch().noise_engine.id(), "direct");
    assert!(host.0.lock().unwrap().is_empty());
}
