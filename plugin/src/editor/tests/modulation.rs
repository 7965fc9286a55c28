//! Routes, envelopes, macros and MIDI learn.

use egui::accesskit::Role;
use egui::vec2;
use egui_kittest::kittest::Queryable;
use fracas_dsp::{Modulation, Source};

use super::{Desk, knob};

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
    desk.click("Forget CC 22");
    assert!(learnt(&desk).is_empty());
}

impl Desk {
    fn drop_source(&mut self, source: &str, dial: &str) {
        let from = self.place(Role::RadioButton, &format!("Source {source}")).center();
        self.drag(from, self.place(Role::Slider, dial).center());
    }
}

#[test]
fn a_source_that_is_dropped_on_a_band_moves_it_and_its_handle_sets_how_far() {
    let mut desk = Desk::new();
    desk.load(fracas_dsp::Patch::default());
    desk.drop_source("LFO 2", "Band 12");
    assert_eq!(desk.patch().modulation, [Modulation::new(Source::Lfo(1), knob("band_12"), 0.125)]);
    let handle = desk.place(Role::Slider, "LFO 2 to Band 12").center();
    desk.drag(handle, handle - vec2(0.0, 15.0));
    desk.type_into("LFO 2 Rate value", "1");
    assert!(desk.patch().modulation[0].amount == 0.2 && desk.gestures("band_12") == 0);

    let mut audio = desk.audio();
    desk.press(desk.place(Role::Canvas, "Keyboard").center(), true);
    let heard: Vec<_> = (0..10)
        .map(|_| {
            desk.play(&mut audio);
            desk.editor.state().live.modulated(knob("band_12")).unwrap()
        })
        .collect();
    // A fifth of the band's 104 dB, either way.
    let [lowest, highest] = [f32::min, f32::max].map(|pick| heard.iter().copied().fold(0.0, pick));
    assert!((-20.9..-19.0).contains(&lowest) && (19.0..20.9).contains(&highest), "{heard:?}");
    desk.press(desk.place(Role::Canvas, "Keyboard").center(), false);
    desk.settle();
    desk.double_click(handle);
    assert!(desk.patch().modulation.is_empty());
}

#[test]
fn a_dropped_envelope_gets_a_shape_and_a_dropped_macro_a_name_in_one_step_each() {
    let mut desk = Desk::new();
    desk.load(fracas_dsp::Patch::default());
    desk.drop_source("Envelope 2", "Shift");
    desk.drop_source("Macro 3", "Width");
    let patch = desk.patch();
    assert!(patch.envelopes[1].at(0.0) == 1.0 && patch.macro_names[2] == "Width");
    assert!(patch.modulation[1].amount < 0.0, "the width stood at its top");
    (0..2).for_each(|_| desk.click("Undo"));
    assert_eq!(desk.patch(), fracas_dsp::Patch::default());
}

#[test]
fn a_further_parts_lfo_reaches_its_own_knobs_and_its_macros_the_whole_instruments_too() {
    let mut desk = Desk::new();
    let mut patch = fracas_dsp::Patch::default();
    patch.add_parts(patch.clone()).unwrap();
    desk.load(patch);
    desk.click("Part 2");
    for (source, dial) in [("LFO 1", "Tilt"), ("LFO 1", "Volume"), ("Macro 1", "Volume")] {
        desk.drop_source(source, dial);
    }
    let routes = |part: &fracas_dsp::Patch| {
        Vec::from_iter(
            part.modulation.iter().map(|route| format!("{} {:?}", route.source, route.target)),
        )
    };
    assert_eq!(
        Vec::from_iter(desk.patch().parts().map(routes)),
        [["macro_1 volume"], ["lfo_1 tilt"]]
    );
}
