//! The browser, files, history and keyboard, and the habits of every control.

use crate::editor::session::knob;
use egui::accesskit::Role;
use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use fracas_dsp::{Knob, Modulation, Patch, Source};
use nice_plug::prelude::Params;

use super::Desk;
use crate::shared::{Message, Shared};
use crate::window_state::{Page, WindowState};

fn same_but_for_rounding(a: &Patch, b: &Patch) -> bool {
    let is_near =
        |knob: Knob| (a.knob(knob) - b.knob(knob)).abs() <= 1e-3 * a.knob(knob).abs().max(0.1);
    Knob::all().all(is_near)
        && (&a.name, &a.objects, &a.noise_curve) == (&b.name, &b.objects, &b.noise_curve)
}

#[test]
fn the_browser_searches_filters_steps_and_loads_through_gestures() {
    let mut desk = Desk::new();
    let seed = desk.patch().seed;
    desk.type_into("Search", "howls");
    assert!(desk.editor.query_by_label("wind").is_none());
    desk.click("gale");
    assert!(same_but_for_rounding(&desk.patch(), &fracas_assets::find("gale").unwrap()));
    assert_eq!((desk.gestures("gusts"), desk.gestures("pan"), desk.patch().seed), (1, 0, seed));
    desk.type_into("Search", " ");
    desk.shared.replace(fracas_assets::find("sympathy").unwrap().into(), true, &[]).unwrap();
    desk.settle();
    assert!(
        desk.place(Role::ListItem, "sympathy").center().y < crate::window_state::LEAST_SIZE[1],
        "the list follows"
    );
    desk.choose("Family", "water");
    for (step, name) in [
        ("Next patch", "surf"),
        ("Next patch", "cave"),
        ("Previous patch", "surf"),
        ("Previous patch", "waves"),
    ] {
        desk.click(step);
        assert_eq!(desk.patch().name, name);
    }
}

#[test]
fn a_saved_patch_is_listed_opens_again_and_is_replaced_only_knowingly() {
    let mut desk = Desk::new();
    desk.type_into("Tilt value", "-4.5");
    desk.click("Save");
    desk.type_into("Name", "../my \"own\"");
    desk.type_into("Tags", "dark, test");
    desk.click("Save patch");
    let saved =
        fracas_import::read_patch(&desk.folder.path().join("patches/___my _own_.toml")).unwrap();
    assert!(saved == desk.patch() && saved.tags == ["dark", "test"]);
    desk.click("surf");
    desk.choose("Family", "mine");
    desk.click("Next patch");
    assert!(same_but_for_rounding(&desk.patch(), &saved));
    desk.click("Save");
    assert!(
        desk.editor.query_by_label("Replace").is_some()
            && desk.editor.query_by_label("Save patch").is_none()
    );
}

#[test]
fn undo_and_redo_take_whole_actions_and_leave_the_hosts_automation() {
    let mut desk = Desk::new();
    let start = desk.patch();
    let dial = desk.place(Role::Slider, "Gusts").center();
    desk.drag(dial, dial - vec2(0.0, 100.0));
    desk.click("rainfall");
    let rain = desk.patch();
    desk.click("Undo");
    assert_eq!((desk.patch().name.as_str(), desk.value("gusts")), ("init", 0.5));
    let setter = nice_plug::prelude::ParamSetter::new(&*desk.host);
    desk.shared.params.set_travel(&setter, super::knob("pan"), 1.0);
    desk.editor.key_press_modifiers(Modifiers::COMMAND, Key::Z);
    desk.settle();
    assert_eq!(
        (desk.value("gusts"), desk.value("pan"), &desk.patch().objects),
        (0.0, 1.0, &start.objects)
    );
    desk.click("Redo");
    desk.click("Redo");
    assert_eq!(
        (desk.value("gusts"), &desk.patch().objects),
        (rain.knob(super::knob("gusts")), &rain.objects)
    );
    assert_eq!(desk.gestures("gusts"), 6);
}

#[test]
fn a_dial_is_dragged_finely_typed_and_reset() {
    let mut desk = Desk::new();
    let dial = desk.place(Role::Slider, "Shift").center();
    desk.drag(dial, dial - vec2(0.0, 50.0));
    assert_eq!(desk.value("shift"), 24.0);
    desk.editor.event(egui::Event::ModifiersChanged(Modifiers::SHIFT));
    desk.drag(dial, dial + vec2(0.0, 50.0));
    desk.editor.event(egui::Event::ModifiersChanged(Modifiers::NONE));
    assert!((desk.value("shift") - 21.6).abs() < 1e-4);
    desk.double_click(dial);
    assert_eq!((desk.value("shift"), desk.gestures("shift")), (0.0, 3));
    for (name, id, text, value) in
        [("Attack", "attack", "250 ms", 0.25), ("Whistle Pitch", "whistle_pitch", "1,5k", 1500.0)]
    {
        desk.type_into(&format!("{name} value"), text);
        assert!((desk.value(id) / value - 1.0).abs() < 1e-4);
    }
    desk.type_into("Width value", "wide");
    assert!(
        desk.editor.query_by_label_contains("it takes 0 to 1").is_some()
            && desk.gestures("width") == 0
    );
}

#[test]
fn a_file_is_chosen_and_imported_or_refused_in_plain_words() {
    let mut desk = Desk::new();
    let folder = desk.folder.path().to_owned();
    std::fs::create_dir(folder.join("sounds")).unwrap();
    for (name, text) in [
        ("cup.csv", "frequency_hz,gain,t60_s\n880,1,2\n"),
        ("cut.wav", "RIFF"),
        ("fifths.scl", "x\n1\n3/2\n"),
    ] {
        std::fs::write(folder.join("sounds").join(name), text).unwrap();
    }
    desk.click("Import");
    desk.type_into("Path", folder.to_str().unwrap());
    ["sounds", "cut.wav", "Open"].into_iter().for_each(|label| desk.click(label));
    assert!(
        desk.editor.query_by_label_contains("cut.wav: the file is cut off").is_some()
            && desk.patch().name == "init"
    );
    ["Import", "cup.csv", "Open", "Import", "fifths.scl", "Open"]
        .into_iter()
        .for_each(|label| desk.click(label));
    assert_eq!(
        (desk.patch().objects[0].modes[0].frequency_hz, desk.patch().tuning.name()),
        (880.0, "fifths")
    );
    assert!(
        desk.gestures("noise_level") == 1 && desk.shared.document().window.page == Page::Impacts
    );
}

#[test]
fn a_folder_of_takes_opens_as_one_instrument_and_damage_is_shown_as_a_warning() {
    let mut desk = Desk::new();
    let folder = desk.folder.path().join("bars");
    std::fs::create_dir(&folder).unwrap();
    for (name, radians) in [("A4.wav", 0.0576), ("A5.wav", 0.1152)] {
        let bar = |n: u16| 0.5 * (radians * f32::from(n)).sin() * (f32::from(n) / -2000.0).exp();
        let samples: Vec<_> = (0..12_000).map(bar).collect();
        fracas_export::write_wav(&folder.join(name), 48_000, fracas_export::Depth::Bits16, |wav| {
            wav.write(&samples, &samples)
        })
        .unwrap();
    }
    std::fs::File::options()
        .write(true)
        .open(folder.join("A5.wav"))
        .unwrap()
        .set_len(40_000)
        .unwrap();
    desk.click("Import");
    desk.type_into("Path", folder.to_str().unwrap());
    desk.click("Open folder");
    assert!(
        matches!(&desk.shared.document().message, Some(Message::Problem(text)) if text.starts_with("Warning: A5.wav: The file is cut off"))
    );
    desk.type_into("Take velocity", "90");
    let takes: Vec<_> = desk.patch().objects.iter().filter_map(|object| object.take).collect();
    assert_eq!(takes, [fracas_dsp::Take::new(69.0, 90), fracas_dsp::Take::new(81.0, 127)]);
}

#[test]
fn an_import_shows_its_progress_and_can_be_cancelled_or_outlived() {
    let mut desk = Desk::new();
    let path = desk.folder.path().join("long.wav");
    let noise: Vec<_> = (0..1_400_000_u32)
        .map(|n| (n.wrapping_mul(n).wrapping_mul(2_654_435_761) >> 16) as f32 / 65_536.0 - 0.5)
        .collect();
    fracas_export::write_wav(&path, 48_000, fracas_export::Depth::Bits16, |wav| {
        wav.write(&noise, &noise)
    })
    .unwrap();
    // The editor draws no frame meanwhile, so the import cannot be taken in before it is cancelled.
    let start = |desk: &mut Desk| {
        let files = &mut desk.editor.state_mut().files;
        files.open(path.clone(), Default::default());
        while files.progress().is_none() {
            std::thread::yield_now();
        }
    };
    start(&mut desk);
    desk.editor.state_mut().files.cancel();
    desk.settle();
    assert!(desk.patch().name == "init" && desk.shared.document().message.is_none());
    start(&mut desk);
    desk.settle();
    assert!(
        matches!(&desk.shared.document().message, Some(Message::News(text)) if text.contains("as a texture"))
    );
    start(&mut desk);
    let shared = std::sync::Arc::downgrade(&desk.shared);
    drop(desk);
    assert!(shared.upgrade().is_none());
}

#[test]
fn the_keyboard_plays_the_meter_follows_and_then_nothing_is_repainted() {
    let mut desk = Desk::new();
    let mut audio = desk.audio();
    let key = desk.place(Role::Canvas, "Keyboard").center_bottom() - vec2(0.0, 3.0);
    desk.press(key, true);
    assert!(desk.play(&mut audio).iter().any(|sample| sample.abs() > 0.1));
    assert!(
        desk.editor.query_by_label_contains("1 strikes, 6 modes").is_some()
            && desk.editor.ctx.has_requested_repaint()
    );
    assert!(
        desk.editor.state().live.level_db([255.0, 268.0])
            > desk.editor.state().live.level_db([450.0, 550.0]) + 20.0
    );
    desk.press(key, false);
    desk.editor.event(egui::Event::PointerGone);
    (0..50).for_each(|_| _ = desk.play(&mut audio));
    desk.editor.run_steps(200);
    assert!(
        desk.editor.query_by_label_contains("-80 dB, 0 strikes").is_some()
            && !desk.editor.ctx.has_requested_repaint()
    );
}

#[test]
fn a_closed_editor_is_sent_nothing() {
    let mut desk = Desk::new();
    let mut audio = desk.audio();
    desk.click("Drone");
    let host = desk.host.clone();
    desk.editor.state_mut().close(&nice_plug::prelude::ParamSetter::new(&*host));
    let mut left = [0.0; 999];
    let mut right = [0.0; 999];
    audio.begin(&desk.shared, crate::tests::stereo(&mut left, &mut right)).finish();
    assert!(
        left[998] != 0.0
            && desk.shared.document().meters.as_mut().unwrap().take_samples().next().is_none()
    );
}

#[test]
fn every_knob_has_a_control_and_every_control_a_name_and_a_place_in_the_window() {
    let mut desk = Desk::new();
    let mut names = Vec::new();
    desk.load_named("drum-kit");
    let mut kit = desk.patch();
    (1..Patch::MAX_PARTS).for_each(|_| kit.add_parts(Patch::default()).unwrap());
    kit.modulation.push(Modulation::new(Source::Key, knob("size"), 0.1));
    desk.shared.replace(kit.into(), false, &[]).unwrap();
    let tab = |name: &str| (Role::Button, name.to_owned());
    let pages = Page::ALL.map(|page| tab(page.name()));
    let lfos = (1..=4).map(|number| tab(&format!("LFO {number}")));
    let parts = (1..=Patch::MAX_PARTS).map(|number| (Role::RadioButton, format!("Part {number}")));
    for (role, name) in
        pages.into_iter().chain([tab("Modulation")]).chain(lfos).chain([tab("Parts")]).chain(parts)
    {
        desk.editor.get_by_role_and_label(role, &name).focus();
        desk.settle();
        desk.editor.get_by_role_and_label(role, &name).click();
        desk.settle();
        let roles = [
            Role::Button,
            Role::Slider,
            Role::ComboBox,
            Role::CheckBox,
            Role::SpinButton,
            Role::TextInput,
            Role::RadioButton,
            Role::Canvas,
        ];
        for node in roles.into_iter().flat_map(|role| desk.editor.query_all_by_role(role)) {
            let name = node.accesskit_node().label().unwrap_or_default();
            let scrolls =
                node.rect().right() < crate::editor::side::WIDTH + 8.0 && node.rect().top() > 100.0;
            assert!(
                !name.is_empty()
                    && (scrolls || desk.editor.ctx.content_rect().contains_rect(node.rect())),
                "{name:?} at {:?}",
                node.rect()
            );
            names.push(name);
        }
    }
    Knob::all().for_each(|knob| assert!(names.iter().any(|name| name == knob.name()), "{knob:?}"));
}

#[test]
fn a_project_remembers_the_size_the_zoom_and_the_page() {
    let mut desk = Desk::new();
    desk.click("Engine");
    desk.choose("Zoom", "125 %");
    desk.click("Audition");
    desk.shared.document().window.resize([1400.0, 100.0]);
    let other = Shared::new(fracas_assets::init(), Default::default());
    other.deserialize_fields(&desk.shared.serialize_fields());
    assert_eq!(
        other.document().window,
        WindowState { size: [1400.0, 640.0], zoom: 1.25, page: Page::Engine, auditions: true }
    );
    assert_eq!(WindowState::parse("NaN 1e9 0 Nowhere"), WindowState::default());
}

#[test]
fn an_unread_patch_stays_in_the_project_until_the_sound_is_changed() {
    let changes: [fn(&mut Desk); 2] =
        [|desk| desk.click("Next patch"), |desk| desk.type_into("Tilt value", "-4.5")];
    for change in changes {
        let mut desk = Desk::new();
        let is_kept = |desk: &Desk| desk.shared.serialize_fields().contains_key("unread patch");
        desk.shared.deserialize_fields(&[("patch".into(), "format = 999".into())].into());
        desk.settle();
        desk.editor.get_by_label_contains("stays in the project");
        desk.click("Dismiss");
        assert!(is_kept(&desk));
        change(&mut desk);
        assert!(!is_kept(&desk));
    }
}

#[test]
fn the_last_tab_ends_before_the_buttons_in_the_smallest_window() {
    let desk = Desk::new();
    assert!(desk.place(Role::Button, "Engine").right() < desk.place(Role::Button, "A").left());
}
