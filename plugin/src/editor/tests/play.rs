//! The front page, Mutate, and A and B.

use egui::accesskit::Role;
use egui_kittest::kittest::Queryable;
use fracas_dsp::{Config, Event, Instrument, Knob, Note, Patch};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Desk, knob, peak};
use crate::editor::mutate::mutated;
use crate::window_state::{Page, WindowState};

fn front(name: &str) -> Desk {
    let mut desk = Desk::new();
    desk.load_named(name);
    desk.turn_to(WindowState::default().page);
    desk
}

#[test]
fn the_front_page_has_few_dials_and_its_pad_moves_two_macros_as_one_gesture_each() {
    let mut desk = front("campfire");
    assert_eq!(desk.editor.query_all_by_role(Role::Slider).count(), 4 + 2);
    desk.choose("Up", "Roar");
    let pad = desk.place(Role::Canvas, "XY pad");
    desk.drag(pad.center(), pad.left_top());
    let moves = ["macro_1", "macro_2", "macro_4"].map(|id| (desk.value(id), desk.gestures(id)));
    assert_eq!(moves, [(0.0, 1), (0.5, 0), (1.0, 1)]);
}

#[test]
fn a_patch_without_macros_shows_knobs_that_it_hears() {
    let mut desk = front("init");
    assert!(desk.has("Hardness value") && desk.has("Room Level value"));
    desk.load(Patch::default());
    assert!(desk.has("Tilt value") && !desk.has("Hardness value"));
}

#[test]
fn mutate_plays_a_neighbour_keeps_what_is_locked_and_is_undone_at_once() {
    let mut desk = front("glass");
    let start = desk.patch();
    desk.turn_to(Page::Impacts);
    desk.editor.get_by_role_and_label(Role::Slider, "Brightness").click_secondary();
    desk.settle();
    desk.click("Lock against Mutate");
    desk.turn_to(Page::Play);
    desk.click("Lock Time");
    let mut audio = desk.audio();
    desk.click("Mutate");
    let has_moved = |id| (desk.value(id) - start.knob(knob(id))).abs() > 1e-6;
    assert_eq!(
        ["size", "position", "ring", "brightness", "noise_level", "tilt"].map(has_moved),
        [true, true, false, false, false, false]
    );
    assert!(peak(&desk.play(&mut audio)) > 0.01);
    desk.click("Undo");
    assert!(Knob::all().all(|knob| (desk.patch().knob(knob) - start.knob(knob)).abs() < 1e-4));
}

#[test]
fn nine_neighbours_in_ten_are_within_5_db_of_their_sound_and_none_is_the_same() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut instrument = Instrument::new(&Patch::default(), &Config::new(48_000.0)).unwrap();
    let mut preparer = instrument.preparer();
    let mut level_db = |patch: &Patch| {
        instrument.load(&mut preparer.prepare(patch).unwrap());
        instrument.reset();
        instrument.handle(Event::NoteOn(Note::new(60.0, 0.8)));
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 96_000]);
        instrument.process(&mut left, &mut right);
        10.0 * left.iter().chain(&right).map(|sample| sample * sample).sum::<f32>().log10()
    };
    let change_db = |patch: Patch| {
        (level_db(&mutated(&patch, 0.5, |_, _| false, &mut random)) - level_db(&patch)).abs()
    };
    let mut changes_db: Vec<_> = fracas_assets::all().step_by(4).map(change_db).collect();
    changes_db.sort_by(f32::total_cmp);
    assert!(changes_db[0] > 0.0 && changes_db[changes_db.len() * 9 / 10] < 5.0, "{changes_db:?}");
}

#[test]
fn a_and_b_each_keep_their_sound_and_their_undo_and_a_copy_can_be_undone() {
    let mut desk = Desk::new();
    let tilt = |desk: &Desk| desk.value("tilt").round();
    desk.type_into("Tilt value", "-3");
    desk.click("B");
    assert_eq!(tilt(&desk), -3.0);
    desk.click("surf");
    desk.type_into("Tilt value", "5");
    desk.click("A");
    assert_eq!((desk.patch().name.as_str(), tilt(&desk)), ("init", -3.0));
    desk.click("Undo");
    desk.click("Copy to the other side");
    desk.click("B");
    assert_eq!((desk.patch().name.as_str(), tilt(&desk)), ("init", 0.0));
    desk.click("Undo");
    assert_eq!((desk.patch().name.as_str(), tilt(&desk)), ("surf", 5.0));
}
