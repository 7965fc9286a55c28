//! Several recordings of one instrument in a patch.

use fracas_dsp::{Curve, Event, Hit, Mode, NoiseEnvelopes, Note, Object, Patch, Residual, Take};

use crate::measure::{Spectrum, assert_near, db, peak, pitch_hz, power};
use crate::session::{Player, RATE, off, on, patch, play, random_take};

fn take(frequency_hz: f64, pitch: f32, velocity: u8) -> Object {
    let mut object = Object::new("take", vec![Mode::new(frequency_hz, 1.0, 60.0)]);
    object.take = Some(Take::new(pitch, velocity));
    object
}

fn with_objects(objects: impl Into<Vec<Object>>, settings: &str) -> Patch {
    let mut patch = patch(&[], settings);
    patch.objects = objects.into();
    patch
}

fn heard_hz(samples: &[f32]) -> f64 {
    pitch_hz(samples, RATE, 200.0..8000.0)
}

#[test]
fn a_note_plays_the_nearest_take_transposed_from_its_own_pitch() {
    let takes = [take(1000.0, 48.0, 127), take(2000.0, 72.0, 30), take(3000.0, 72.0, 110)];
    let patch = with_objects(takes, "noise_level=off");
    let mut player = Player::new();
    for (key, velocity, wanted_hz) in [
        (48.0, 0.2, 1000.0),
        (36.0, 1.0, 500.0),
        (55.0, 1.0, 1498.3),
        (72.0, 0.5, 2000.0),
        (72.0, 0.6, 3000.0),
        (67.0, 1.0, 2247.5),
    ] {
        for event in [Event::NoteOn(Note::new(key, velocity)), Event::Hit(Hit::new(key, velocity))]
        {
            assert_near(
                heard_hz(&player.left(&patch, &[(0, event)], 8192)) / wanted_hz,
                1.0,
                0.003,
            );
        }
    }
}

#[test]
fn equal_takes_are_played_in_turn_and_a_kit_key_does_not_transpose_them() {
    let mut takes = [1000.0, 2000.0, 3000.0].map(|frequency_hz| take(frequency_hz, 38.0, 127));
    takes.iter_mut().for_each(|take| take.key = Some(38));
    let score: Vec<_> = (0..4).map(|stroke| (9600 * stroke, on(38))).collect();
    let out = play(&with_objects(takes, "noise_level=off"), &score, 4 * 9600);
    for (stroke, wanted_hz) in out.chunks(9600).zip([1000.0, 2000.0, 3000.0, 1000.0]) {
        assert_near(heard_hz(stroke) / wanted_hz, 1.0, 0.003);
    }
}

/// Noise round 4 kHz that falls by 60 dB in a second, and the patch's own noise silenced.
fn hiss(settings: &str) -> Patch {
    let mut envelopes = NoiseEnvelopes::default();
    envelopes.frequencies_hz = vec![1000.0];
    envelopes.frames =
        (0..=100_u8).map(|n| (f64::from(n) / 100.0, vec![-0.6 * f32::from(n)])).collect();
    let band = vec![[2900.0, -120.0], [3000.0, 0.0], [5000.0, 0.0], [5100.0, -120.0]];
    let mut object = Object::new("hiss", Vec::new());
    object.residual = Residual::new(Curve::new(band).unwrap(), envelopes).ok();
    let mut patch = with_objects([object], settings);
    patch.noise_curve = Curve::new(vec![[1000.0, -120.0]]).unwrap();
    patch
}

#[test]
fn a_residual_follows_its_strike_in_level_pitch_and_length() {
    let mut player = Player::new();
    let mut measure = |settings, event| {
        let out = player.left(&hiss(settings), &[(0, event)], 24_000);
        let centre_hz = Spectrum::of(&out, RATE, 1024).centroid_hz(100.0..20_000.0);
        let [early, late] = [&out[..9600], &out[9600..19_200]].map(|part| db(power(part)));
        (centre_hz, early, early - late)
    };
    let (centre_hz, level_db, fall_db) = measure("", on(60));
    assert_near(centre_hz, 4000.0, 150.0);
    assert_near(fall_db, 12.0, 1.0);
    assert_near(measure("", on(72)).0, 8000.0, 300.0);
    assert_near(measure("", Event::Hit(Hit::new(60.0, 1.0))).1, level_db, 1.0);
    assert_near(measure("noise_level=-12", on(60)).1, level_db - 12.0, 1.0);
    assert_near(measure("impact_level=off", on(60)).1, level_db, 0.1);
    assert_near(measure("ring=0.5", on(60)).2, 24.0, 1.5);
    assert!(measure("", Event::NoteOn(Note::new(60.0, 0.5))).1 < level_db - 9.0);
}

#[test]
fn a_residual_falls_evenly_at_the_rate_of_each_frequency() {
    let mut level = NoiseEnvelopes::default();
    level.frequencies_hz = vec![1000.0];
    level.frames = vec![(0.0, vec![0.0]), (2.0, vec![0.0])];
    let decaying =
        |points| Residual::new(Curve::default(), level.clone())?.decaying(Curve::new(points)?);
    assert!(decaying(vec![[100.0, 0.0]]).unwrap_err().to_string().contains("at 100 Hz"));
    let mut patch = hiss("");
    patch.objects[0].residual = decaying(vec![[3000.0, 2.0], [5000.0, 0.5]]).ok();
    let patch = Patch::from_toml(&patch.to_toml()).unwrap();
    // An octave up, what was the higher band has the lower one's decay.
    for (key, hz, fall_db) in
        [(60, 500.0..2900.0, 3.0), (60, 5100.0..5900.0, 12.0), (72, 3500.0..5900.0, 3.0)]
    {
        let out = play(&patch, &[(0, on(key))], 19_200);
        let tenths: Vec<_> = out
            .chunks(4800)
            .map(|tenth| db(Spectrum::of(tenth, RATE, 512).power(hz.clone())))
            .collect();
        tenths.windows(2).for_each(|pair| assert_near(pair[0] - pair[1], fall_db, 2.0));
    }
}

#[test]
fn a_residual_outlasts_a_short_note_but_not_a_damper() {
    let tail =
        |settings| peak(&play(&hiss(settings), &[(0, on(60)), (480, off(60))], 24_000)[19_200..]);
    assert!(tail("") > 1e-3 && tail("damping=1") < 1e-5, "{} {}", tail(""), tail("damping=1"));
}

#[test]
fn only_a_patch_with_takes_needs_the_second_format() {
    let patch = with_objects([random_take(1, 61.25, 90)], "");
    let text = patch.to_toml();
    assert!(text.starts_with("format = 2\n") && Patch::from_toml(&text).unwrap() == patch);
    assert!(Patch::default().to_toml().starts_with("format = 1\n"));
    let error = Patch::from_toml(&text.replace("velocity = 90", "velocity = 0")).unwrap_err();
    assert!(error.to_string().contains("its take has velocity 0; it must be from 1"), "{error}");
}
