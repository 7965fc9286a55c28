//! A folder of takes becomes one instrument.

use std::ops::ControlFlow;

use fracas_dsp::{Mode, Note};
use fracas_import::{Imported, Kind, Options};

use crate::measure::{assert_near, db, pitch_hz, power};
use crate::studio::{RATE, distance_db, hit, noise, play_note, says, wav};

/// A bar that is struck with a burst of noise. The harder, the brighter.
fn bar(key: f64, strength: f32) -> Vec<f32> {
    let frequency_hz = 440.0 * ((key - 69.0) / 12.0).exp2();
    let modes = [
        Mode::new(frequency_hz, 0.4 * strength, 9.0),
        Mode::new(3.9 * frequency_hz, 0.2 * strength * strength, 25.0),
    ];
    let mut samples = hit(&modes, RATE, 0.6).split_off(2400);
    for (n, (sample, noise)) in (0_u16..).zip(samples.iter_mut().zip(noise(3, 24_000))) {
        *sample += 0.04 * strength * noise * (f32::from(n) / -3000.0).exp();
    }
    samples
}

fn import_folder(files: &[(&str, Vec<u8>)], kind: Option<Kind>) -> Result<Imported, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let options = Options { kind, ..Options::default() };
    fracas_import::import_with(folder.path(), options, |_| ControlFlow::Continue(()))
        .map_err(|error| format!("{error:#}"))
}

fn files<'a>(takes: &[(&'a str, f64, f32)]) -> Vec<(&'a str, Vec<u8>)> {
    takes.iter().map(|&(name, key, strength)| (name, wav(&[&bar(key, strength)], RATE))).collect()
}

/// Each object's name, pitch, velocity and key.
fn layout(imported: &Imported) -> Vec<(&str, f32, u8, Option<u8>)> {
    let objects = imported.patch.objects.iter();
    objects
        .map(|each| (each.name.as_str(), each.take.unwrap(), each.key))
        .map(|(name, take, key)| (name, take.pitch.round(), take.velocity, key))
        .collect()
}

#[test]
fn each_key_sounds_as_its_take_and_those_between_are_in_tune() {
    let takes = files(&[("Bar_C4.wav", 60.0, 1.0), ("Bar_F#5.wav", 78.0, 0.6)]);
    for kind in [None, Some(Kind::Sample)] {
        let patch = import_folder(&takes, kind).unwrap().patch;
        let play = |key: f32| play_note(&patch, Note::new(key, 1.0), 20_480);
        for (key, strength) in [(60.0, 1.0), (78.0, 0.6)] {
            let error_db = distance_db(&play(key), &bar(key.into(), strength)[..20_480]);
            assert!(error_db < 1.2, "{kind:?}, {key}: {error_db}");
        }
        assert_near(pitch_hz(&play(64.0), RATE, 200.0..1000.0), 329.63, 0.5);
        assert_near(pitch_hz(&play(76.0), RATE, 200.0..1000.0), 659.26, 1.0);
    }
}

#[test]
fn names_give_keys_and_velocities_as_libraries_write_them() {
    let with_names = |names: [&'static str; 3]| {
        let takes = [(names[0], 58.0, 0.4), (names[1], 58.0, 1.0), (names[2], 72.0, 1.0)];
        let imported = import_folder(&files(&takes), None).unwrap();
        assert!(says(&imported, "velocities from their names"), "{:?}", imported.notes);
        layout(&imported)
            .into_iter()
            .map(|(_, pitch, velocity, key)| (pitch, velocity, key))
            .collect::<Vec<_>>()
    };
    let tuned = |soft| [(58.0, soft, None), (58.0, 127, None), (72.0, 127, None)];
    assert_eq!(
        with_names(["Xylo_Bb3_pp_01.wav", "Xylo_A#3_ff_01.wav", "Xylo_C5_ff_02.wav"]),
        tuned(36)
    );
    assert_eq!(with_names(["As3v1.wav", "As3v2.wav", "C5v2.wav"]), tuned(64));
    assert_eq!(with_names(["058 vel40.wav", "058 vel127.wav", "072 vel127.wav"]), tuned(40));
    assert_eq!(
        with_names(["36-kick soft.wav", "36-kick hard.wav", "38-snare hard.wav"]),
        [(36.0, 42, Some(36)), (36.0, 127, Some(36)), (38.0, 127, Some(38))]
    );
}

#[test]
fn without_names_pitch_and_level_decide_and_velocity_has_no_steps() {
    let takes = [
        ("take 1", 67.0, 1.0),
        ("take 2", 55.0, 0.25),
        ("take 3", 55.0, 1.0),
        ("take 4", 55.0, 0.95),
    ];
    let imported = import_folder(&files(&takes), None).unwrap();
    let found = layout(&imported);
    assert!(matches!(found[0], ("take 2", 55.0, 58..=66, None)), "{found:?}");
    assert_eq!(
        found[1..],
        [("take 3", 55.0, 127, None), ("take 4", 55.0, 127, None), ("take 1", 67.0, 127, None)]
    );
    let level_db = |velocity: u8| {
        db(power(&play_note(&imported.patch, Note::new(55.0, f32::from(velocity) / 127.0), 4800)))
    };
    let levels_db = [80, 88, 96, 104].map(level_db);
    assert!(
        levels_db.windows(2).all(|pair| (0.5..2.5).contains(&(pair[1] - pair[0]))),
        "{levels_db:?}"
    );
}

#[test]
fn what_cannot_be_used_is_named() {
    let mut takes = files(&[("C4.wav", 60.0, 1.0)]);
    takes.push(("D4.wav", wav(&[&[0.0; 9000]], RATE)));
    takes.push(("read me.txt", b"Recorded in a shed.".into()));
    takes.push(("._C4.wav", vec![0; 4096]));
    let imported = import_folder(&takes, None).unwrap();
    assert_eq!(imported.notes[0], "Warning: D4.wav: Left out, as the file is silent.");
    assert!(
        says(&imported, "Left out \"read me.txt\", which") && imported.patch.objects.len() == 1
    );
    for (files, kind, cause) in [
        (&takes[1..], None, "D4.wav: the file is silent"),
        (&takes[2..], None, "holds no recordings"),
        (&takes[..], Some(Kind::Texture), "import one file to get a texture"),
    ] {
        let message = import_folder(files, kind).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}
