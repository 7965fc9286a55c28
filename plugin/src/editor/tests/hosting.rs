//! What the host and the audio thread get of the editor's changes, and when.

use egui_kittest::kittest::Queryable;
use fracas_dsp::{Config, Event, Instrument, NoiseEngine, Note};

use super::Desk;
use crate::audio::Audio;
use crate::editor::session::knob;

impl Desk {
    /// Clicks, and lets neither the worker nor the host catch up.
    pub(super) fn click_only(&mut self, label: &str) {
        self.editor.get_all_by_label(label).next_back().unwrap().click();
        self.editor.step();
    }

    /// The left channel of a note that starts with the next block.
    fn strike(&self, audio: &mut Audio) -> Vec<f32> {
        let mut left = vec![0.0; 4000];
        let mut right = vec![0.0; 4000];
        let mut block = audio.begin(&self.shared, crate::tests::stereo(&mut left, &mut right));
        block.play(0, Event::NoteOn(Note::new(60.0, 1.0)));
        block.finish();
        left
    }

    /// The same from the library, with a factory patch.
    fn reference(&self, name: &str) -> Vec<f32> {
        let mut patch = fracas_assets::find(name).unwrap();
        patch.seed = self.patch().seed;
        let mut instrument = Instrument::new(&patch, &Config::new(48_000.0)).unwrap();
        let mut left = vec![0.0; 4000];
        let mut right = vec![0.0; 4000];
        instrument.handle(Event::NoteOn(Note::new(60.0, 1.0)));
        instrument.process(&mut left, &mut right);
        left
    }

    fn notices(&self) -> Vec<&'static str> {
        self.shared.host.notify();
        std::mem::take(&mut self.host.notices.lock().unwrap())
    }
}

#[test]
fn the_first_note_of_a_chosen_or_restored_patch_has_its_knobs_before_the_host_answers() {
    let mut desk = Desk::new();
    let mut audio = desk.audio();
    desk.type_into("Search", "marimba");
    for (label, name) in [("marimba", "marimba"), ("Undo", "init"), ("Redo", "marimba")] {
        desk.click_only(label);
        desk.work();
        let got = desk.strike(&mut audio);
        let wanted = desk.reference(name);
        // The sound before it fades out over the latency.
        let errors = got.iter().zip(&wanted).skip(224).map(|(got, wanted)| (got - wanted).abs());
        assert!(errors.fold(0.0, f32::max) < 1e-4 && wanted[500] != 0.0, "{label}");
        assert!(!desk.host.moves.lock().unwrap().is_empty(), "the host is told of the knobs too");
        desk.settle();
    }
}

#[test]
fn the_old_sound_keeps_its_knobs_until_the_new_one_is_ready() {
    let desk = Desk::new();
    let mut audio = desk.audio();
    let wanted = desk.reference("init");
    let patch = fracas_assets::find("marimba").unwrap();
    desk.shared.replace(patch.into(), true, &[(knob("volume"), 24.0)]).unwrap();
    assert!(desk.strike(&mut audio) == wanted);
}

#[test]
fn the_editor_draws_on_while_a_noise_engine_is_being_designed() {
    let mut desk = Desk::new();
    let _audio = desk.audio();
    desk.click("Engine");
    desk.notices();
    let shared = desk.shared.clone();
    let designing = shared.hold_up_deliveries();
    desk.click_only("direct");
    desk.editor.run_steps(5);
    assert_eq!((desk.patch().noise_engine, desk.notices()), (NoiseEngine::Direct, vec!["project"]));
    drop(designing);
    desk.settle();
    assert_eq!((desk.notices(), shared.host.latency_samples()), (vec!["latency"], 96));
}

#[test]
fn a_change_to_the_modes_alone_marks_the_project_as_changed_and_so_does_its_undo() {
    let mut desk = Desk::new();
    desk.click("Impacts");
    assert!(desk.notices().is_empty());
    desk.choose("Shape", "bowl");
    assert_eq!(desk.notices(), ["project"]);
    desk.click("Undo");
    assert!(desk.notices() == ["project"] && desk.host.calls.lock().unwrap().is_empty());
}
