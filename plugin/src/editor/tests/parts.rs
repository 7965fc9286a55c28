//! Parts, their strip and their signal flow.

use egui::accesskit::Role;
use egui::vec2;
use fracas_dsp::Patch;

use super::{Desk, knob, peak};
use crate::window_state::Page;

fn second(desk: &Desk) -> Patch {
    desk.patch().parts().nth(1).unwrap().clone()
}

#[test]
fn a_part_is_added_given_keys_edited_and_removed_and_all_that_can_be_undone() {
    let mut desk = Desk::new();
    let start = desk.patch();
    desk.click("Parts");
    desk.choose("Add a part", "bell");
    assert!(second(&desk).objects == fracas_assets::find("bell").unwrap().objects);
    let rows = desk.place(Role::Canvas, "Keys of the parts");
    let end = rows.right_top() + vec2(0.0, 45.0);
    desk.drag(end - vec2(0.25 * (rows.width() - 22.0), 0.0), end);
    assert!((95..=97).contains(second(&desk).keys().start()) && *second(&desk).keys().end() == 127);
    desk.choose("Output", "3");
    desk.type_into("Part 2 Tune value", "7");
    desk.click("Noise");
    desk.type_into("Tilt value", "-4.5");
    assert_eq!(
        [second(&desk).knob(knob("tilt")), desk.value("tilt"), desk.value("part2_tune").round()],
        [-4.5, 0.0, 7.0]
    );
    assert!(desk.gestures("tilt") == 0 && desk.patch().to_toml().contains("output = 3"));

    desk.click("Part 1");
    desk.click("Parts");
    desk.click("Remove part");
    assert_eq!(
        (desk.patch().part_count(), desk.value("tilt"), desk.value("part1_tune").round()),
        (1, -4.5, 7.0)
    );
    (0..6).for_each(|_| desk.click("Undo"));
    assert!(
        desk.patch().part_count() == 1
            && desk.patch().objects == start.objects
            && desk.value("tilt") == 0.0
    );
}

/// A noise, and a bar that is 12 dB down.
fn layered() -> Desk {
    let mut desk = Desk::new();
    let mut patch = Patch::default();
    patch.add_parts(fracas_assets::find("marimba").unwrap()).unwrap();
    patch.set("part2.level", "-12").unwrap();
    desk.load(patch);
    desk
}

#[test]
fn the_strip_meters_mutes_and_solos_each_part_and_a_solo_is_not_saved() {
    let mut desk = layered();
    let sounding = |desk: &mut Desk| {
        let mut audio = desk.audio();
        desk.editor.run_steps(150);
        let key = desk.place(Role::Canvas, "Keyboard").center_bottom() - vec2(0.0, 3.0);
        desk.press(key, true);
        let heard = [0, 1].map(|_| peak(&desk.play(&mut audio)))[0];
        let meters = [1, 2].map(|part| !desk.has(&format!("Part {part} at -80 dB")));
        desk.press(key, false);
        (meters, heard)
    };
    let (meters, both) = sounding(&mut desk);
    assert_eq!(meters, [true, true]);
    let saved = desk.patch();
    desk.click("Solo part 2");
    let (meters, alone) = sounding(&mut desk);
    assert!(
        meters == [false, true] && alone < both / 2.0 && desk.patch() == saved,
        "{meters:?} {alone} {both}"
    );
    desk.click("Solo part 2");
    desk.click("Mute part 2");
    assert_eq!((sounding(&mut desk).0, desk.gestures("part2_mute")), ([true, false], 1));
    desk.choose("Output of part 2", "4");
    assert!(desk.patch().to_toml().contains("output = 4"));
}

#[test]
fn the_flow_lights_the_layers_that_sound_and_says_why_the_others_do_not() {
    let mut desk = layered();
    desk.turn_to(Page::Parts);
    assert!(desk.has("Noise is on") && desk.has("Modes is silent, as this part has no object"));
    desk.click("Part 2");
    let mut audio = desk.audio();
    desk.press(desk.place(Role::Canvas, "Keyboard").center(), true);
    (0..2).for_each(|_| _ = desk.play(&mut audio));
    assert!(desk.has("Modes is sounding") && desk.has("Noise is silent, as Noise Level is off"));
    desk.press(desk.place(Role::Canvas, "Keyboard").center(), false);
    desk.click("Bubbles is silent, as Bubble Level is off");
    assert_eq!(desk.shared.document().window.page, Page::Touch);
}

#[test]
fn a_patch_that_is_dragged_to_the_strip_becomes_parts() {
    let mut desk = Desk::new();
    let strip = desk.place(Role::RadioButton, "Part 1").center() + vec2(0.0, 60.0);
    desk.drag(desk.place(Role::ListItem, "campfire").center(), strip);
    assert_eq!((desk.patch().name.as_str(), desk.patch().part_count()), ("init", 3));
}
