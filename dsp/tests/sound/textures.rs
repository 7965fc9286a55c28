//! What moves the noise: curves, shifts, gusts, whistles and crackles.

use fracas_dsp::{Curve, Event, Patch};

use crate::measure::{Spectrum, assert_near, db, pitch_hz, power};
use crate::session::{Player, RATE, on, patch};

fn with_curve(points: &[[f32; 2]], settings: &str) -> Patch {
    let mut patch = patch(&[], settings);
    patch.noise_curve = Curve::new(points.into()).unwrap();
    patch
}

fn without_bed(settings: &str) -> Patch {
    with_curve(&[[1.0, -120.0]], settings)
}

#[test]
fn each_band_has_its_own_attack_and_decay() {
    let mut shaped = patch(&[], "attack=0.4 decay=2 sustain=0");
    shaped.attack_curve = Curve::new(vec![[2000.0, 0.0], [4000.0, -2.0]]).unwrap();
    shaped.decay_curve = Curve::new(vec![[2000.0, 1.0], [4000.0, -1.0]]).unwrap();
    let mut player = Player::new();
    let [out, steady] =
        [shaped, patch(&[], "attack=0")].map(|patch| player.left(&patch, &[(0, on(60))], 48_000));
    for (hz, sample, wanted_db) in [
        (100.0..1500.0, 9600, -6.0),
        (100.0..1500.0, 38_400, -6.0),
        (6000.0..20_000.0, 2400, -6.0),
        (6000.0..20_000.0, 28_800, -30.0),
    ] {
        let [out, steady] = [&out, &steady]
            .map(|all| Spectrum::of(&all[sample - 256..sample + 256], RATE, 512).power(hz.clone()));
        assert_near(db(out / steady), wanted_db, 0.5);
    }
}

#[test]
fn tilt_turns_the_spectrum_round_one_kilohertz() {
    let mut player = Player::new();
    let [flat, tilted] = ["drone=on", "drone=on tilt=-6"]
        .map(|settings| Spectrum::of(&player.left(&patch(&[], settings), &[], 48_000), RATE, 2048));
    for (hz, wanted_db) in [(500.0, 6.0), (1000.0, 0.0), (8000.0, -18.0)] {
        assert_near(
            db(tilted.power(hz * 0.95..hz * 1.05) / flat.power(hz * 0.95..hz * 1.05)),
            wanted_db,
            0.4,
        );
    }
}

#[test]
fn a_band_moves_with_the_shift_the_keys_and_the_envelope_and_keeps_its_power() {
    let mut player = Player::new();
    let mut measure = |settings: &str, key| {
        let out = player.left(
            &with_curve(
                &[[1700.0, -120.0], [1800.0, 0.0], [2200.0, 0.0], [2300.0, -120.0]],
                settings,
            ),
            &[(0, on(key))],
            96_000,
        );
        (Spectrum::of(&out[4800..], RATE, 4096).centroid_hz(0.0..RATE), db(power(&out[4800..])))
    };
    let (_, plain_db) = measure("", 60);
    for (settings, key, ratio, level_db) in [
        ("", 72, 1.0, 0.0),
        ("shift=19.02", 60, 3.0, 0.0),
        ("key_track=1", 48, 0.5, 0.0),
        ("key_track=0.5", 84, 2.0, 0.0),
        ("sweep=24 decay=0.01 sustain=0.5", 60, 0.5, -6.0),
    ] {
        let (centre_hz, power_db) = measure(settings, key);
        assert_near(centre_hz / 2000.0, ratio, 0.015 * ratio);
        assert_near(power_db - plain_db, level_db, 0.7);
    }
}

#[test]
fn gusts_move_level_and_brightness_together() {
    let out =
        Player::new().left(&patch(&[], "drone=on tilt=-3 gusts=0.7 gust_rate=0.5"), &[], 480_000);
    let mut parts: Vec<_> = out
        .chunks(4800)
        .map(|part| (db(power(part)), Spectrum::of(part, RATE, 512).centroid_hz(0.0..RATE)))
        .collect();
    parts.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert!(
        parts[95].0 > parts[5].0 + 8.0 && parts[95].1 > 1.4 * parts[5].1,
        "{:?} {:?}",
        parts[5],
        parts[95]
    );
}

#[test]
fn swells_in_time_break_on_the_hosts_beats() {
    let clock = Event::Clock { tempo_bpm: 150.0, beats: Some(7.5) };
    let out =
        Player::new().left(&patch(&[], "drone=on swell=1 gust_sync=1"), &[(1000, clock)], 90_000);
    for beat in (0..4).map(|number| 1000 + 9600 + 19_200 * number) {
        let loudest = (beat - 7000..beat + 7000).step_by(100).max_by(|a, b| {
            let around = |at: usize| power(&out[at - 600..at + 600]);
            around(*a).total_cmp(&around(*b))
        });
        assert_near(loudest.unwrap() as f64, beat as f64, 900.0);
    }
}

#[test]
fn a_whistle_follows_the_keys_in_tune_or_wanders() {
    let mut player = Player::new();
    let mut pitches = |settings: &str| {
        let out = player.left(
            &without_bed(&format!("whistle_level=0 key_track=1 whistle_breath=0.05 {settings}")),
            &[(0, on(69))],
            288_000,
        );
        out.chunks(24_000).map(|part| pitch_hz(part, RATE, 600.0..1150.0)).collect::<Vec<_>>()
    };
    pitches("whistle_wander=0").into_iter().for_each(|hz| assert_near(hz, 880.0, 0.5));
    assert!(pitches("whistle_wander=1").iter().any(|hz| (hz - 880.0).abs() > 40.0));
}

#[test]
fn a_whistle_starts_with_its_note() {
    let out = Player::new().left(
        &without_bed("whistle_level=0 attack=0 whistle_pitch=5000 whistle_breath=0"),
        &[(1000, on(60))],
        3000,
    );
    assert!(power(&out[..900]) == 0.0 && power(&out[1150..1250]) > 0.4 * power(&out[2000..]));
}

#[test]
fn crackles_have_their_density_their_colour_and_a_heavy_tail() {
    let mut player = Player::new();
    let mut render = |settings: &str| {
        player.left(
            &without_bed(&format!(
                "drone=on crackle_level=0 crackle_decay=0.002 width=0 {settings}"
            )),
            &[],
            960_000,
        )
    };
    let bursts = |out: &[f32]| {
        let powers: Vec<_> = out.chunks(256).map(power).collect();
        let mut peaks: Vec<_> = powers
            .windows(3)
            .filter(|three| three[1] > three[0].max(three[2]).max(1e-11))
            .map(|three| db(three[1]))
            .collect();
        peaks.sort_by(f64::total_cmp);
        (peaks.len() as f64, peaks[peaks.len() * 98 / 100] - peaks[peaks.len() / 2])
    };
    let even = bursts(&render("crackle_density=10 crackle_spread=0"));
    let spread = bursts(&render("crackle_density=10 crackle_spread=1"));
    assert_near(even.0, 200.0, 40.0);
    assert!(even.1 < 10.0 && spread.1 > 20.0, "{even:?} {spread:?}");
    let mut centroid_hz =
        |settings| Spectrum::of(&render(settings)[..200_000], RATE, 1024).centroid_hz(0.0..RATE);
    assert!(centroid_hz("crackle_colour=8000") > 4.0 * centroid_hz("crackle_colour=500"));
    assert!(centroid_hz("band_32=24") > 1.5 * centroid_hz(""));
}

#[test]
fn a_drone_keeps_its_texture_through_a_large_chord() {
    let mut patch = patch(&[], "drone=on loop=endless release=0");
    patch.partials.envelopes.frequencies_hz = vec![1000.0];
    patch.partials.envelopes.frames = vec![(0.0, vec![-40.0]), (9.0, vec![-40.0])];
    let chord: Vec<_> =
        (50..70).map(|key| (0, on(key))).chain([(2000, Event::AllNotesOff)]).collect();
    let out = Player::new().left(&patch, &chord, 24_000);
    assert_near(db(power(&out[12_000..])), -60.0, 3.5);
}
