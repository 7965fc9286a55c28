//! The computed room, and recorded ones.

use std::f64::consts::TAU;
use std::ops::Range;

use fracas_dsp::{Clip, Config, ErrorKind, Instrument, Mode, Patch};
use rand::RngExt;

use crate::measure::{Spectrum, assert_near, band_passed, db, peak, power, roughness, snr_db};
use crate::session::{
    Player, RATE, click, hit_at, midi, off, on, patch, play_at, random, run, turn,
};

fn samples(seconds: f64) -> usize {
    (seconds * RATE) as usize
}

/// What a room adds to a click.
fn response(player: &mut Player, settings: &str, place: [f32; 3], seconds: f64) -> [Vec<f32>; 2] {
    let [mut wet, dry] = [settings.into(), format!("{settings} room_level=off")]
        .map(|settings| player.stereo(&click(&settings), &[(0, hit_at(place))], samples(seconds)));
    wet.iter_mut().flatten().zip(dry.iter().flatten()).for_each(|(wet, dry)| *wet -= dry);
    wet
}

const AHEAD: [f32; 3] = [0.0, 1.0, 0.0];

/// T30, from Schroeder's backward integral.
fn t60_s(sides: &[Vec<f32>; 2], rate_hz: f64, hz: Range<f64>) -> f64 {
    let [left, right] = sides.each_ref().map(|side| band_passed(side, rate_hz, hz.clone()));
    let mut rest: Vec<_> = left.iter().zip(&right).map(|(a, b)| f64::from(a * a + b * b)).collect();
    (1..rest.len()).rev().for_each(|n| rest[n - 1] += rest[n]);
    let levels =
        rest.iter().enumerate().map(|(n, energy)| (n as f64 / rate_hz, db(energy / rest[0])));
    let points: Vec<_> = levels.filter(|(_, level)| (-35.0..-5.0).contains(level)).collect();
    let mean_s = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let moment = |of: fn(&(f64, f64)) -> f64| {
        points.iter().map(|point| (point.0 - mean_s) * of(point)).sum::<f64>()
    };
    -60.0 * moment(|point| point.0) / moment(|point| point.1)
}

#[test]
fn the_room_decays_in_the_time_that_is_set() {
    let mut player = Player::new();
    for (decay_s, size_m) in
        [(0.2, 3), (0.2, 12), (0.5, 6), (1.5, 12), (5.0, 40), (20.0, 12), (20.0, 100)]
    {
        let settings = format!("room_level=0 room_decay={decay_s} room_size={size_m}");
        let got_s =
            t60_s(&response(&mut player, &settings, AHEAD, 0.2 + decay_s), RATE, 707.0..1414.0);
        println!("{decay_s} s in {size_m} m: {got_s:.3} s");
        assert_near(got_s / decay_s, 1.0, 0.1);
    }
    let sides = play_at(96_000.0, &click("room_level=12 room_decay=1"), &[(0, on(60))], 110_000);
    assert_near(t60_s(&sides, 96_000.0, 707.0..1414.0), 1.0, 0.1);
}

#[test]
fn lows_and_highs_have_decays_of_their_own() {
    let settings = "room_level=0 room_decay=2 room_lows=2 room_highs=0.4";
    let sides = response(&mut Player::new(), settings, AHEAD, 4.0);
    for (hz, wanted_s) in [(30.0..80.0, 4.0), (900.0..1100.0, 2.0), (14_000.0..20_000.0, 0.8)] {
        assert_near(t60_s(&sides, RATE, hz) / wanted_s, 1.0, 0.15);
    }
}

/// After Abel and Huang: the share of samples beyond a standard deviation, which is 31.7 % in noise.
fn echo_density(window: &[f32]) -> f64 {
    let deviation = power(window).sqrt() as f32;
    window.iter().filter(|sample| sample.abs() > deviation).count() as f64
        / window.len() as f64
        / 0.3173
}

/// The standard deviation of the spectrum's level, in decibels.
fn colouration_db(sound: &[f32]) -> f64 {
    let spectrum = Spectrum::of(sound, RATE, 8192);
    let levels: Vec<_> = (34..1400)
        .map(|bin| db(spectrum.power(5.859_375 * f64::from(bin)..5.859_375 * f64::from(bin + 1))))
        .collect();
    let mean = levels.iter().sum::<f64>() / levels.len() as f64;
    (levels.iter().map(|level| (level - mean).powi(2)).sum::<f64>() / levels.len() as f64).sqrt()
}

#[test]
fn a_halls_tail_is_as_dense_and_as_even_as_noise_and_its_sides_are_incoherent() {
    let mut player = Player::new();
    let sides = response(&mut player, "room=hall", AHEAD, 1.0);
    for side in &sides {
        let densities = side[samples(0.08)..].chunks_exact(samples(0.02)).map(echo_density);
        let least = densities.fold(1.0, f64::min);
        println!("density {least:.2}");
        assert!(least > 0.85, "{least}");
    }
    let [left, right] =
        sides.map(|side| band_passed(&side, RATE, 1000.0..16_000.0).split_off(samples(0.08)));
    let correlation =
        |lag: usize| left[48..].iter().zip(&right[lag..]).map(|(a, b)| a * b).sum::<f32>().abs();
    let coherence = f64::from((0..=96).map(correlation).fold(0.0, f32::max))
        / left.len() as f64
        / (power(&left) * power(&right)).sqrt();
    println!("coherence {coherence:.3}");
    assert!(coherence < 0.1, "{coherence}");

    for decay_s in [0.6, 2.2, 10.0] {
        let settings = format!("room=hall room_lows=1 room_highs=1 room_decay={decay_s}");
        let [tail, _] = response(&mut player, &settings, AHEAD, decay_s);
        let mut random = random(1);
        let fall = |n: usize| 1e-3_f32.powf(n as f32 / tail.len() as f32);
        let noise: Vec<_> =
            (0..tail.len()).map(|n| fall(n) * random.random_range(-1.0..1.0)).collect();
        let [got, wanted] = [&tail, &noise].map(|sound| colouration_db(&sound[samples(0.08)..]));
        println!("colouration {got:.2} dB, and {wanted:.2} of noise");
        assert!(got < wanted + 1.0, "{got} and {wanted} at {decay_s} s");
    }
}

#[test]
fn the_rooms_share_is_its_level_at_a_metre_and_grows_with_distance() {
    let mut player = Player::new();
    let mut share_db = |y| {
        let wet =
            response(&mut player, "room_level=-6 room_highs=1 room_size=40", [0.0, y, 0.0], 1.5);
        let dry = player.stereo(&click(""), &[(0, hit_at([0.0, y, 0.0]))], samples(1.5));
        db(power(&wet.concat()) / power(&dry.concat()))
    };
    assert_near(share_db(1.0), -6.0, 1.0);
    assert!(share_db(4.0) > share_db(1.0) + 6.0 && share_db(16.0) > share_db(4.0) + 3.0);
}

#[test]
fn without_rolloff_the_room_is_as_loud_from_anywhere() {
    let mut player = Player::new();
    let [near, far] = [1.0, 900.0]
        .map(|y| power(&response(&mut player, "room=hall rolloff=0", [0.0, y, 0.0], 1.0).concat()));
    assert_near(db(far / near), 0.0, 0.5);
}

#[test]
fn the_first_echoes_follow_the_size_and_the_source() {
    let mut player = Player::new();
    let mut early = |size_m: u8, place| {
        response(&mut player, &format!("room_level=0 room_early=1 room_size={size_m}"), place, 0.4)
    };
    let centre_s = |[left, _]: [Vec<f32>; 2]| {
        left.iter()
            .enumerate()
            .map(|(n, sample)| n as f64 * f64::from(sample * sample))
            .sum::<f64>()
            / power(&left)
            / left.len() as f64
            / RATE
    };
    assert_near(centre_s(early(40, [0.0, 4.0, 0.0])) / centre_s(early(10, AHEAD)), 4.0, 1.0);
    let mut leaning_db = |x| {
        let [left, right] = early(10, [x, 1.0, 0.0]);
        db(power(&right) / power(&left))
    };
    assert!(leaning_db(3.0) > leaning_db(-3.0) + 2.0);
}

#[test]
fn all_sound_off_fades_out_the_room_unless_another_sound_needs_it() {
    let mut player = Player::new();
    let cut = |channel: u8| (4800, midi([0xB0 + channel, 120, 0]));
    for engine in ["online", "offline", "ifft-1024"] {
        let settings = format!("limiter=off room_level=0 room_decay=20 noise_engine={engine}");
        let mut hum = patch(&[Mode::new(200.0, 1.0, 0.1)], &settings);
        player.left(&hum, &[(0, on(60)), cut(0)], 24_000);
        assert!(player.0.is_silent(), "{engine}");

        hum.set("noise_level", "off").unwrap();
        let out = player.left(&hum, &[(0, on(60)), cut(0)], 9600);
        assert!(roughness(&out[4000..]) < 0.01 * peak(&out), "{engine}");
        let left_alone = player.left(&hum, &[(0, on(60))], 9600);
        assert!(player.left(&hum, &[(0, on(60)), cut(1)], 9600) == left_alone, "{engine}");
    }
    let click = click("room_level=0");
    let usual = player.left(&click, &[(4800, on(60))], 24_000);
    assert!(player.left(&click, &[cut(0), (4800, on(60))], 24_000) == usual);
    assert!(peak(&usual[12_000..]) > 0.0);
}

#[test]
fn the_rooms_knobs_leap_without_clicks() {
    let hum = patch(&[Mode::new(200.0, 1.0, 0.1)], "noise_level=off limiter=off room=hall");
    let mut player = Player::new();
    let leaps = [
        ("room_level", [6.0, -96.0]),
        ("room_decay", [0.1, 30.0]),
        ("room_size", [1.0, 100.0]),
        ("room_lows", [0.25, 4.0]),
        ("room_highs", [0.125, 2.0]),
        ("room_early", [1.0, 0.0]),
        ("azimuth", [90.0, -90.0]),
    ];
    for (id, [first, second]) in leaps {
        let score = [
            (0, on(60)),
            (samples(4.0), turn(id, first)),
            (samples(4.3), turn(id, second)),
            (samples(4.6), turn(id, first)),
        ];
        let sound = player.left(&hum, &score, samples(5.0)).split_off(samples(3.9));
        let own = peak(&sound) * (TAU * 200.0 / RATE).powi(2) as f32;
        assert!(roughness(&sound) < 4.0 * own, "{id}: {}", roughness(&sound) / own);
    }
}

fn recorded(taps: [&[f32]; 2], rate_hz: f64, settings: &str) -> Patch {
    let mut patch = click(settings);
    patch.impulse_response = Some(Clip::with_channels(rate_hz, &taps).unwrap());
    patch
}

fn decaying_noise(seed: u64) -> Vec<f32> {
    let mut random = random(seed);
    (0..30_000_u16)
        .map(|n| random.random_range(-1.0..1.0) * (f32::from(n) / -9000.0).exp())
        .collect()
}

#[test]
fn a_recorded_room_is_convolved_without_latency_and_is_saved() {
    let taps = [1, 2].map(decaying_noise);
    let patch = recorded([&taps[0], &taps[1]], RATE, "room_level=0");
    let reopened = Patch::from_toml(&patch.to_toml()).unwrap();
    assert_eq!(reopened, patch);
    let mut player = Player::new();
    let dry = player.stereo(&click(""), &[(77, on(60))], 31_000);
    let latency = player.0.latency_samples();
    let wet = player.stereo(&reopened, &[(77, on(60))], 31_000);
    assert_eq!(player.0.latency_samples(), latency);
    let gain = dry[0][77] / (power(&taps.concat()) * 30_000.0).sqrt() as f32;
    for ((mut wanted, taps), wet) in dry.into_iter().zip(taps).zip(wet) {
        wanted[77..].iter_mut().zip(taps).for_each(|(sample, tap)| *sample += gain * tap);
        assert!(snr_db(&wet, &wanted) > 80.0, "{}", snr_db(&wet, &wanted));
    }
}

#[test]
fn a_recorded_room_keeps_its_times_at_another_rate_and_has_a_limit() {
    let mut echo = vec![0.0; 30_000];
    echo[22_050] = 1.0;
    let sound = Player::new().left(
        &recorded([&echo, &echo], 44_100.0, "room_level=0"),
        &[(0, on(60))],
        30_000,
    );
    assert_eq!(sound[24_000], peak(&sound[100..]));
    let error = recorded([&echo, &echo], 1000.0, "").check().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}

#[test]
fn a_room_is_silent_only_once_it_has_rung_out_and_within_its_tail() {
    let taps: Vec<_> = decaying_noise(1).iter().map(|tap| tap.powi(3)).collect();
    let rooms = [
        click("room=cave room_decay=2"),
        click("room=forest"),
        recorded([&taps, &taps], RATE, "room_level=0"),
        click("room=booth doppler=on extra_distance=300 rolloff=0"),
    ];
    for room in rooms {
        let mut instrument = Instrument::new(&room, &Config::new(RATE)).unwrap();
        let tail = instrument.tail_samples().unwrap();
        let mut sound = run(&mut instrument, &[(0, on(60)), (10, off(60))], 512)[0].clone();
        while !instrument.is_silent() {
            sound.extend(&run(&mut instrument, &[], 512)[0]);
            assert!(sound.len() < tail + 1024, "it outlasts its tail of {tail}");
        }
        assert!(sound.len() > samples(0.6) && peak(&sound) > 0.01);
        assert!(peak(&sound[sound.len() - 512..]) < 1e-4 * peak(&sound));
        assert_eq!(peak(&run(&mut instrument, &[], samples(1.0))[0]), 0.0);
    }
}
