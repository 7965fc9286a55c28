//! Parts, modulation and MIDI learn.

use egui::accesskit::Role;
use egui::vec2;
use egui_kittest::kittest::Queryable;
use fracas_dsp::{Modulation, Patch, Source};

use super::{Desk, knob};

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
    let row = desk.place(Role::RadioButton, "Part 2");
    desk.drag(row.right_center() - vec2(0.25 * (row.width() - 170.0), 0.0), row.right_center());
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

    desk.choose("Part to edit", "Part 1: init");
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

#[test]
fn routes_envelopes_and_macros_are_set_up_on_their_page() {
    let mut desk = Desk::new();
    desk.click("Modulation");
    desk.click("Add a route");
    desk.choose("Source 1", "envelope_1");
    desk.choose("Target 1", "Tune");
    desk.type_into("Amount 1", "-25");
    desk.type_into("Macro 2 name", "Wet");
    let plot = desk.place(Role::Canvas, "Envelope to draw");
    desk.drag(plot.center(), plot.center_top());
    desk.drag(plot.left_center() + vec2(30.0, 0.0), plot.left_bottom());
    let patch = desk.patch();
    assert_eq!(patch.modulation, [Modulation::new(Source::Envelope(0), knob("tune"), -0.25)]);
    let [[0.0, -1.0], [time_s, 1.0]] = patch.envelopes[0].points[..] else {
        panic!("{:?}", patch.envelopes)
    };
    assert!((time_s - 0.96).abs() < 0.02 && patch.macro_names[1] == "Wet");
    desk.click("Remove route 1");
    assert!(desk.patch().modulation.is_empty());
}

#[test]
fn a_dial_learns_the_next_controller_that_moves_and_a_macro_keeps_it_for_the_next_patch() {
    let mut desk = Desk::new();
    let learn = |desk: &mut Desk, dial: &str, number: u8| {
        desk.shared.last_controller.tell(99 - number, &desk.shared.editor_open);
        desk.editor.get_by_role_and_label(Role::Slider, dial).click_secondary();
        desk.settle();
        desk.click("Learn a MIDI controller");
        [number, 100]
            .into_iter()
            .for_each(|number| desk.shared.last_controller.tell(number, &desk.shared.editor_open));
        desk.settle();
    };
    let learnt = |desk: &Desk| {
        desk.patch()
            .modulation
            .iter()
            .filter(|route| route.takes_over)
            .map(|route| format!("{} {:?}", route.source, route.target))
            .collect::<Vec<_>>()
    };
    learn(&mut desk, "Gusts", 20);
    desk.click("Modulation");
    learn(&mut desk, "Macro 1", 21);
    learn(&mut desk, "Macro 1", 22);
    assert_eq!(learnt(&desk), ["cc_20 gusts", "cc_22 macro_1"]);
    desk.click("surf");
    assert_eq!(learnt(&desk), ["cc_22 macro_1"]);
    desk.editor.get_by_role_and_label(Role::Slider, "Macro 1").click_secondary();
    desk.settle();
    desk.click("Forget cc_22");
    assert!(learnt(&desk).is_empty());
}
