//! What belongs to a MIDI channel: its level, pan and tuning, and the messages that end its sound.

use fracas_dsp::{Clip, Curve, Event, Mode, Object, Patch};

use crate::measure::{assert_near, db, peak, pitch_hz, power, roughness};
use crate::session::{Player, RATE, midi, patch, turn};
use crate::tones::{level_db, tone, track, whistle};

const NOTE: [u8; 3] = [0x92, 60, 127];

fn sample() -> Patch {
    let sine = (0..48_000).map(|n| 0.3 * (n as f32 * 0.0576).sin());
    let mut patch = tone("");
    patch.objects[0] =
        Object::from_clip("sine", Clip::new(RATE, &sine.collect::<Vec<_>>()).unwrap());
    patch
}

/// Each way in which a note can sound, alone and in the centre.
fn layers() -> Vec<(&'static str, Patch)> {
    let mut crackles =
        patch(&[], "limiter=off crackle_level=0 crackle_density=500 crackle_decay=0.1");
    crackles.noise_curve = Curve::new(vec![[1.0, -120.0]]).unwrap();
    let tick = [Mode::new(9000.0, 1.0, 30_000.0)];
    vec![
        ("noise", patch(&[], "")),
        ("mono noise", patch(&[], "width=0")),
        ("whistle", whistle()),
        ("crackles", crackles),
        ("strike", tone("")),
        ("glide", tone("glide=1")),
        ("blur", tone("blur=1")),
        ("click", patch(&tick, "noise_level=off click_level=0 click_decay=4")),
        ("rain", tone("scatter=rain scatter_density=200 place_spread=0")),
        ("rubbing", tone("strike_level=off contact_level=0")),
        ("sample", sample()),
        ("track", track("")),
    ]
}

/// The change in the left and the right channel's level, well after these messages have come at a sample.
fn change_db(player: &mut Player, patch: &Patch, at: usize, messages: &[[u8; 3]]) -> [f64; 2] {
    let mut score: Vec<_> = messages.iter().map(|&bytes| (at, midi(bytes))).collect();
    score.insert(if at == 0 { score.len() } else { 0 }, (0, midi(NOTE)));
    let moved = player.stereo(patch, &score, 30_000);
    let plain = player.stereo(patch, &[(0, midi(NOTE))], 30_000);
    [0, 1].map(|side| db(power(&moved[side][6000..]) / power(&plain[side][6000..])))
}

#[test]
fn volume_and_expression_set_the_level_of_every_layer_before_and_during_a_note() {
    let half_db = 40.0 * (64.0_f64 / 127.0).log10();
    let mut player = Player::new();
    for ((name, patch), at) in layers().iter().flat_map(|layer| [(layer, 0), (layer, 2000)]) {
        for (messages, wanted_db) in [
            (&[[0xB2, 7, 64]][..], half_db),
            (&[[0xB2, 7, 64], [0xB2, 11, 64]], 2.0 * half_db),
            (&[[0xB2, 7, 64], [0xB2, 11, 0], [0xB2, 121, 0]], half_db),
            (&[[0xB3, 7, 0]], 0.0),
        ] {
            let [left_db, right_db] = change_db(&mut player, patch, at, messages);
            let error_db = (left_db - wanted_db).abs().max((right_db - wanted_db).abs());
            assert!(error_db < 0.05, "{name}, {messages:?} at {at}: {left_db}, {right_db}");
        }
    }
}

#[test]
fn pan_moves_every_layer_at_constant_power() {
    let mut player = Player::new();
    for ((name, patch), at) in layers().iter().flat_map(|layer| [(layer, 0), (layer, 2000)]) {
        for (value, near) in [(0, 0), (127, 1)] {
            let change_db = change_db(&mut player, patch, at, &[[0xB2, 10, value]]);
            let is_aside = (change_db[near] - 3.0).abs() < 0.4 && change_db[1 - near] < -80.0;
            assert!(is_aside, "{name}, {value} at {at}: {change_db:?}");
        }
    }
}

#[test]
fn a_strike_under_a_closed_fader_swells_when_it_opens_without_a_click() {
    let score = [(0, midi([0xB2, 11, 0])), (0, midi(NOTE)), (3000, midi([0xB2, 11, 127]))];
    let mut player = Player::new();
    for patch in [tone(""), sample(), track(""), whistle()] {
        let [swell, plain] = [&score[..], &score[1..2]].map(|it| player.left(&patch, it, 9000));
        assert!(peak(&swell[..2500]) < 2e-6 * peak(&plain));
        assert_near(db(power(&swell[5000..]) / power(&plain[5000..])), 0.0, 0.01);
        assert!(roughness(&swell[1000..]) < 2.0 * roughness(&plain[1000..]));
    }
}

#[test]
fn the_master_channel_of_mpe_sets_the_level_of_its_members() {
    let [left_db, _] = change_db(&mut Player::new(), &tone("mpe=on"), 2000, &[[0xB0, 7, 90]]);
    assert_near(left_db, 40.0 * (90.0_f64 / 127.0).log10(), 0.05);
}

#[test]
fn registered_parameters_1_and_2_tune_a_channel_and_outlast_a_reset() {
    let fine = [[0xB2, 101, 0], [0xB2, 100, 1], [0xB2, 6, 80], [0xB2, 38, 64]];
    let coarse = [[0xB2, 101, 0], [0xB2, 100, 2], [0xB2, 6, 59]];
    let mut player = Player::new();
    for (messages, semitones) in [
        (fine.to_vec(), 16.5 / 64.0),
        (coarse.to_vec(), -5.0),
        ([&fine[..], &coarse, &[[0xB2, 121, 0]]].concat(), 16.5 / 64.0 - 5.0_f64),
    ] {
        let score: Vec<_> = messages.into_iter().chain([NOTE]).map(|it| (0, midi(it))).collect();
        let out = player.left(&tone(""), &score, 16_000);
        assert_near(pitch_hz(&out, RATE, 200.0..900.0), 440.0 * (semitones / 12.0).exp2(), 0.05);
    }
}

#[test]
fn all_sound_off_ends_every_layer_of_its_channel_and_none_of_another() {
    let mut player = Player::new();
    for (name, patch) in layers() {
        let mut render =
            |status| player.left(&patch, &[(0, midi(NOTE)), (2000, midi([status, 120, 0]))], 9000);
        let own = render(0xB2);
        let other = render(0xB3);
        assert!(peak(&own[3100..]) < 1e-3 * peak(&other[3100..]), "{name}");
        let untouched = player.left(&patch, &[(0, midi(NOTE))], 9000);
        assert!(crate::measure::snr_db(&other, &untouched) > 100.0, "{name}");
    }
    let out = player.left(&tone("mpe=on"), &[(0, midi(NOTE)), (99, midi([0xB0, 120, 0]))], 4000);
    assert_eq!(peak(&out[2000..]), 0.0, "the master channel ends its members' sound");
}

#[test]
fn a_released_mpe_note_keeps_its_pitch_when_its_channel_is_made_ready_for_the_next() {
    let three_up = midi([0xE2, 0, 68]);
    let mut player = Player::new();
    for patch in [tone("mpe=on"), track("mpe=on release=30"), sample()] {
        for pedal in [0, 127] {
            for next in [[0xE2, 0, 64], [0xE2, 0, 90], [0xB2, 121, 0]].map(midi) {
                let start = [turn("mpe", 1.0), midi([0xB0, 64, pedal]), midi(NOTE), three_up];
                let mut score = start.map(|event| (0, event)).to_vec();
                score.extend([(4000, midi([0x82, 60, 0])), (4100, next)]);
                let out = player.left(&patch, &score, 16_000);
                assert_near(pitch_hz(&out[5000..], RATE, 100.0..4000.0), 523.25, 0.2);
            }
        }
    }
}

#[test]
fn the_master_channel_still_bends_a_released_mpe_note() {
    let bend = Event::Bend { channel: 0, amount: 1.0 };
    let score = [(0, midi(NOTE)), (500, midi([0x82, 60, 0])), (900, bend)];
    assert_near(
        level_db(&Player::new().left(&tone("mpe=on"), &score, 9000)[1000..], 493.9),
        0.0,
        0.3,
    );
}
