//! Families, favourites, audition, the arrow keys, and dropped files.

use std::fs;

use egui::Key;
use egui::accesskit::Role;
use egui_kittest::kittest::Queryable;

use super::{Desk, peak};

#[test]
fn the_arrows_step_through_the_patches_and_the_families() {
    let mut desk = Desk::new();
    desk.click("campfire");
    desk.keys(&[Key::ArrowDown, Key::ArrowDown, Key::ArrowUp]);
    assert_eq!(desk.patch().name, "surf");
    desk.keys(&[Key::ArrowRight, Key::ArrowRight, Key::ArrowDown]);
    assert_eq!(desk.patch().tags[0], "bells");
    desk.keys(&[Key::ArrowLeft, Key::ArrowLeft]);
    desk.click("Search");
    desk.editor.event(egui::Event::Text("gravel step".into()));
    desk.keys(&[Key::ArrowDown]);
    assert_eq!(desk.patch().name, "step-gravel");
    desk.type_into("Search", "wind");
    desk.click("Next patch");
    assert_eq!(desk.patch().name, "wind-in-trees", "names come before descriptions");
}

#[test]
fn favourites_are_listed_and_kept_beside_those_of_another_instance_however_the_file_was_saved() {
    let mut desk = Desk::new();
    let file = desk.folder.path().join("patches/favourites.txt");
    desk.click("Favourite surf");
    assert_eq!(fs::read_to_string(&file).unwrap(), "surf\n");
    let text = "\u{FEFF}surf \r\n\r\ncave";
    fs::write(&file, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    desk.click("rainfall");
    desk.keys(&[Key::F]);
    desk.click("Favourite surf");
    desk.choose("Family", "Favourites");
    assert_eq!(fs::read_to_string(&file).unwrap(), "cave\nrainfall\n");
    assert_eq!(desk.editor.query_all_by_role(Role::ListItem).count(), 2);
}

#[test]
fn a_favourites_file_that_cannot_be_read_is_left_as_it_is() {
    let mut desk = Desk::new();
    let file = desk.folder.path().join("patches/favourites.txt");
    fs::create_dir(file.parent().unwrap()).unwrap();
    fs::write(&file, b"surf\0cave\0\0\0").unwrap();
    desk.click("Favourite surf");
    assert!(desk.has("favourites.txt") && fs::read(&file).unwrap() == b"surf\0cave\0\0\0");
}

#[test]
fn a_chosen_patch_is_played_only_under_audition_and_its_note_ends() {
    let mut desk = Desk::new();
    let mut audio = desk.audio();
    desk.click("campfire");
    assert_eq!(peak(&desk.play(&mut audio)), 0.0);
    desk.click("Audition");
    desk.keys(&[Key::ArrowUp]);
    assert_eq!(desk.patch().name, "rainfall");
    assert!((0..10).any(|_| peak(&desk.play(&mut audio)) > 0.01));
    desk.editor.run_steps(200);
    assert!((0..100).any(|_| peak(&desk.play(&mut audio)) == 0.0));
}

#[test]
fn files_that_are_dropped_together_become_parts_and_a_scale_among_them_comes_last() {
    let mut desk = Desk::new();
    let write = |(name, text): (&str, &str)| {
        let path = desk.folder.path().join(name);
        fs::write(&path, text).unwrap();
        path
    };
    let files = [
        ("fifths.scl", "x\n1\n3/2\n"),
        ("cup.csv", "frequency_hz,gain,t60_s\n880,1,2\n"),
        ("pot.csv", "frequency_hz,gain,t60_s\n330,1,2\n"),
    ];
    let paths = files.map(write).into();
    let later = write(("thirds.scl", "x\n1\n5/4\n"));
    desk.editor.state_mut().files.open_all(paths);
    (0..2).for_each(|_| desk.settle());
    let patch = desk.patch();
    let parts =
        patch.parts().map(|part| (part.objects[0].modes[0].frequency_hz, part.tuning.name()));
    assert_eq!(Vec::from_iter(parts), [(880.0, "fifths"), (330.0, "fifths")]);

    desk.editor.state_mut().files.open_all(vec![later]);
    desk.settle();
    assert!(desk.patch().parts().all(|part| part.tuning.name() == "thirds"));
}

#[test]
fn an_imported_hit_is_tuned_to_the_keys_by_one_click() {
    let mut desk = Desk::new();
    let path = desk.folder.path().join("bell.wav");
    let ring = |n: u16| {
        0.5 * (std::f32::consts::TAU * 880.0 / 48e3 * f32::from(n)).sin()
            * (f32::from(n) / -4e3).exp()
    };
    let samples: Vec<_> = (0..30_000).map(ring).collect();
    fracas_export::write_wav(&path, 48_000, fracas_export::Depth::Bits24, |wav| {
        wav.write(&samples, &samples)
    })
    .unwrap();
    desk.editor.state_mut().files.open_all(vec![path]);
    desk.settle();
    desk.click("Tune to the keys");
    assert!((desk.value("tune") + 21.0).abs() < 0.02);
}
