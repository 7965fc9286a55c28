//! The pictures that are controls.

use egui::accesskit::Role;
use egui::{Key, Pos2, vec2};
use egui_kittest::kittest::Queryable;
use fracas_dsp::{Shape, Track, TrackPoint};

use super::Desk;

#[test]
fn a_stroke_sets_the_bands_that_it_passes_as_one_gesture_each() {
    let mut desk = Desk::new();
    let [from, to] = ["Band 3", "Band 7"].map(|name| desk.place(Role::Slider, name));
    desk.drag(from.center(), to.center_top());
    let levels = [2, 3, 5, 7, 8].map(|band| {
        (desk.gestures(&format!("band_{band}")), desk.value(&format!("band_{band}")).round())
    });
    assert!(
        matches!(levels, [(0, 0.0), (1, -28.0..-26.0), (1, -10.0..10.0), (1, 24.0), (0, 0.0)]),
        "{levels:?}"
    );
    desk.double_click(from.center());
    assert_eq!(desk.value("band_3"), 0.0);
    desk.click("Flatten");
    assert_eq!(desk.value("band_7"), 0.0);
}

#[test]
fn zooming_in_lets_single_bands_be_drawn() {
    let mut desk = Desk::new();
    (0..3).for_each(|_| desk.click("Zoom in"));
    let area = desk.place(Role::Canvas, "Curve to draw");
    desk.drag(area.center(), area.center() + vec2(1.0, 0.0));
    let curve = desk.patch().noise_curve;
    assert_eq!(
        curve.points().iter().filter(|point| point[1] != 0.0).collect::<Vec<_>>(),
        [&[796.875, -28.0]]
    );
    desk.click("Decay curve");
    desk.drag(area.left_top() + vec2(1.0, 0.1), area.right_top() + vec2(-1.0, 0.1));
    assert_eq!([100.0, 800.0].map(|hz| desk.patch().decay_curve.at(hz)), [0.0, 4.0]);
    assert!(desk.host.calls.lock().unwrap().is_empty());
}

/// The editor on a patch with one mode, and where that one's head is.
fn one_mode() -> (Desk, Pos2) {
    let mut desk = Desk::new();
    ["Impacts", "Select all", "Delete modes"].into_iter().for_each(|label| desk.click(label));
    let head = desk.place(Role::Canvas, "Modes").center();
    desk.double_click(head);
    (desk, head)
}

#[test]
fn stems_are_added_dragged_selected_together_and_deleted() {
    let (mut desk, head) = one_mode();
    let modes = |desk: &Desk| desk.patch().objects.remove(0).modes;
    let first = modes(&desk)[0];
    assert!((first.frequency_hz - 775.0).abs() < 2.0);
    desk.drag(head + vec2(33.0, 0.0), head + vec2(43.0, 0.0));
    assert!((modes(&desk)[0].t60_s() - 4.0).abs() < 0.01);
    desk.double_click(head + vec2(100.0, 40.0));
    let before = modes(&desk);
    desk.drag(head - vec2(40.0, 40.0), head + vec2(120.0, 60.0));
    desk.drag(head, head + vec2(30.0, -20.0));
    let changes: Vec<_> = modes(&desk)
        .iter()
        .zip(before)
        .map(|(new, old)| (new.frequency_hz / old.frequency_hz, new.gain / old.gain))
        .collect();
    assert!(
        changes[0].0 > 1.3 && changes[0].1 > 1.5 && (changes[0].0 - changes[1].0).abs() < 1e-6,
        "{changes:?}"
    );
    desk.click("Mode 1");
    desk.editor.key_press(Key::Delete);
    desk.settle();
    assert!(matches!(modes(&desk)[..], [only] if only.frequency_hz > 4000.0));
}

#[test]
fn modes_are_typed_exactly_and_a_visit_changes_nothing() {
    let mut desk = Desk::new();
    desk.click("Impacts");
    desk.type_into("Frequency 2", "432.123 Hz");
    desk.type_into("T60 2", "0,5");
    desk.click("Frequency 1");
    desk.click("Add mode");
    let modes = desk.patch().objects.remove(0).modes;
    assert_eq!(
        (modes[0].frequency_hz, modes[1].frequency_hz, modes[1].t60_s(), modes.len()),
        (261.6256, 432.123, 0.5, 7)
    );
}

#[test]
fn objects_get_shapes_materials_names_and_keys() {
    let mut desk = Desk::new();
    desk.click("Impacts");
    desk.click("Add object");
    desk.choose("Shape", "bowl");
    desk.choose("Material", "bronze");
    desk.choose("Key", "C2 · 36");
    desk.type_into("Object name", "low");
    desk.type_into("Body modes", "5");
    let object = desk.patch().objects.remove(1);
    let body = object.body.unwrap();
    assert_eq!(
        (body.shape, body.material.id(), body.mode_count, object.key, object.name.as_str()),
        (Shape::Bowl, "bronze", 5, Some(36), "low")
    );
    desk.type_into("Gain 1", "0.1");
    assert!(
        desk.patch().objects[1].body.is_none()
            && desk.patch().objects[1].modes[1..] == object.table()[1..]
    );
    desk.click("Undo");
    assert_eq!(desk.patch().objects[1], object);
    (0..2).for_each(|_| desk.click("Remove object"));
    assert!(desk.patch().objects.is_empty());
}

/// The editor on a string, and a place on that from −1 at its one end to 1 at the other.
fn on_a_string() -> (Desk, impl Fn(f32) -> Pos2) {
    let mut desk = Desk::new();
    desk.click("Impacts");
    desk.choose("Shape", "string");
    let area = desk.place(Role::Canvas, "Object to strike");
    let middle = area.center() - vec2(0.0, 6.0);
    (desk, move |along| middle + along * 0.4 * area.width() * vec2(1.0, 0.23))
}

#[test]
fn the_object_is_struck_where_it_is_clicked_and_not_beside_it() {
    let (mut desk, on_string) = on_a_string();
    let [beside, middle, halfway] =
        [on_string(0.0) - vec2(0.0, 50.0), on_string(0.0), on_string(0.5)].map(|place| {
            let mut audio = desk.audio();
            desk.drag(place, place);
            (super::peak(&desk.play(&mut audio)), desk.editor.state().live.level_db([520.0, 526.0]))
        });
    // The second harmonic has a node in the middle.
    assert!(
        beside.0 == 0.0 && middle.0 > 0.01 && halfway.1 > middle.1 + 20.0,
        "{beside:?} {middle:?} {halfway:?}"
    );
    assert!(desk.host.calls.lock().unwrap().is_empty());
}

#[test]
fn a_drag_scrapes_or_bows_the_object_for_as_long_as_it_moves_and_changes_no_knob() {
    for tool in ["Drag to scrape", "Drag to bow"] {
        let (mut desk, on_string) = on_a_string();
        desk.type_into("Ring value", "0.05");
        desk.click(tool);
        let before = desk.patch();
        let mut audio = desk.audio();
        desk.press(on_string(0.8), true);
        let mut rub = |steps: &[f32]| {
            let peaks = steps.iter().map(|along| {
                desk.editor.event(egui::Event::PointerMoved(on_string(*along)));
                super::peak(&desk.play(&mut audio))
            });
            peaks.last().unwrap()
        };
        let moving = rub(&[0.6, 0.8].repeat(8));
        let resting = rub(&[0.8; 40]);
        assert!(moving > 0.01 && resting < moving / 30.0, "{tool}: {moving} {resting}");
        desk.press(on_string(0.8), false);
        desk.play(&mut audio);
        assert!(desk.patch() == before && desk.editor.state().history.note.is_none());
    }
}

#[test]
fn a_scatters_strikes_are_shown_as_they_land() {
    let mut desk = Desk::new();
    desk.editor.get_by_role_and_label(Role::Button, "Scatter").click();
    desk.settle();
    desk.choose("Scatter", "rain");
    desk.type_into("Scatter Density value", "200");
    let mut audio = desk.audio();
    desk.press(desk.place(Role::Canvas, "Strikes as they land").center(), true);
    (0..5).for_each(|_| _ = desk.play(&mut audio));
    assert!(
        (70..130).contains(&desk.editor.state().live.landings.len())
            && desk.gestures("scatter") == 1
    );
}

#[test]
fn a_click_in_the_tracks_sets_the_start_and_the_play_head_moves_from_there() {
    let mut desk = Desk::new();
    let mut patch = desk.patch();
    patch
        .partials
        .tracks
        .push(Track::new([0.0, 2.0].map(|time_s| TrackPoint::new(time_s, 440.0, 0.1)).into()));
    desk.shared.replace(patch.into(), true, &[]).unwrap();
    desk.click("Partials");
    let mut audio = desk.audio();
    let middle = desk.place(Role::Canvas, "Tracks").center();
    desk.drag(middle, middle);
    desk.press(desk.place(Role::Canvas, "Keyboard").center(), true);
    desk.play(&mut audio);
    let position_s = desk.editor.state().live.report.activity.position_s.unwrap();
    assert!((position_s - 1.1).abs() < 0.01 && desk.gestures("start") == 1, "{position_s}");
}

#[test]
fn the_engine_is_a_setting_and_the_window_a_parameter() {
    let mut desk = Desk::new();
    desk.click("Engine");
    desk.click("direct");
    desk.type_into("Partial quality", "60");
    desk.choose("Partial window", "kaiser");
    desk.type_into("Seed", "7");
    let patch = desk.patch();
    assert!(patch.to_toml().contains(
        "seed = 7\nnoise_engine = \"direct\"\nspace = \"stereo\"\npartials_quality = 60\npartials_window = \"kaiser\""
    ));
    assert!(desk.host.calls.lock().unwrap().is_empty());
    desk.click("hann");
    assert_eq!((desk.value("modal_window"), desk.gestures("modal_window")), (2.0, 1));
}

#[test]
fn an_edit_does_not_disturb_a_drone() {
    let [plain, edited] = ["bar", "renamed"].map(|name| {
        let mut desk = Desk::new();
        desk.type_into("Whistle Level value", "0");
        ["Drone", "Engine"].into_iter().for_each(|label| desk.click(label));
        desk.type_into("Seed", "1");
        desk.click("Impacts");
        let mut audio = desk.audio();
        desk.play(&mut audio);
        desk.type_into("Object name", name);
        desk.play(&mut audio)
    });
    assert!(plain[100] != 0.0 && plain == edited);
}

#[test]
fn a_modes_spots_stay_with_it_when_others_are_added_and_deleted() {
    let mut desk = Desk::new();
    let mut patch = desk.patch();
    patch.objects[0].spots = (0..6_u8).map(|mode| vec![mode.into(), 1.0]).collect();
    desk.shared.replace(patch.into(), true, &[]).unwrap();
    ["Impacts", "Mode 2", "Delete modes", "Add mode"]
        .into_iter()
        .for_each(|label| desk.click(label));
    let firsts: Vec<_> = desk.patch().objects[0].spots.iter().map(|spots| spots[0]).collect();
    assert_eq!(firsts, [0.0, 2.0, 3.0, 4.0, 5.0, 1.0]);
    desk.choose("Shape", "bowl");
    assert!(desk.patch().objects[0].body.is_some());
}

#[test]
fn a_sample_joins_the_patch_and_is_heard_on_headphones() {
    let mut desk = Desk::new();
    let path = desk.folder.path().join("tick.wav");
    let tick: Vec<_> = (0..2000_u16).map(|n| 0.5 * (0.1 * f32::from(n)).sin()).collect();
    fracas_export::write_wav(&path, 48_000, fracas_export::Depth::Bits24, |wav| {
        wav.write(&tick, &tick)
    })
    .unwrap();
    desk.click("Import");
    desk.type_into("Path", path.to_str().unwrap());
    desk.choose("Take a recording as", "sample");
    desk.click("Add to patch");
    desk.choose("Object", "1  tick");
    assert!(
        desk.patch().objects[1].clip.is_some() && desk.editor.query_by_label("Add mode").is_none()
    );

    desk.editor.get_by_role_and_label(Role::Button, "Space").click();
    desk.settle();
    desk.choose("Listening", "binaural");
    desk.click("Impacts");
    let mut audio = desk.audio();
    let pad = desk.place(Role::Canvas, "Object to strike").center();
    desk.drag(pad, pad);
    let out = desk.play(&mut audio);
    assert!(out[1000..2000].iter().any(|sample| *sample > 0.1) && out[3000] == 0.0);
    assert!(desk.patch().to_toml().contains("space = \"binaural\""));
}

#[test]
fn a_part_is_dragged_to_its_place_and_gets_a_room_or_a_recorded_one() {
    let mut desk = Desk::new();
    desk.editor.get_by_role_and_label(Role::Button, "Space").click();
    desk.settle();
    let plan = desk.place(Role::Canvas, "Space from above");
    desk.drag(plan.center(), plan.center() - vec2(0.3 * plan.width(), 0.0));
    assert!(
        (desk.value("azimuth") + 90.0).abs() < 1.0 && (5.0..20.0).contains(&desk.value("distance"))
    );

    let path = desk.folder.path().join("room.wav");
    fracas_export::write_wav(&path, 48_000, fracas_export::Depth::Bits24, |wav| {
        wav.write(&[0.0, 0.5, 0.1], &[0.0, 0.2, 0.4])
    })
    .unwrap();
    desk.click("Load impulse response");
    desk.type_into("Path", path.to_str().unwrap());
    desk.click("Open");
    assert_eq!(desk.patch().impulse_response.unwrap().channel_count(), 2);
    assert!((desk.value("room_level") + 6.0).abs() < 0.01);

    desk.choose("Start from", "cave");
    assert!(
        (desk.value("room_decay") - 5.5).abs() < 0.01 && desk.patch().impulse_response.is_none()
    );
    desk.click("Undo");
    assert!(
        (desk.value("room_decay") - 1.5).abs() < 0.01 && desk.patch().impulse_response.is_some()
    );
}
