//! Pedal, wheels and voices, and the faults that players report of other synthesizers.

use std::f64::consts::TAU;

use fracas_dsp::{Event, Mode, Note, Notes, Patch, Tuning};

use crate::measure::{assert_near, db, peak, pitch_hz, power, roughness, snr_db};
use crate::session::{Player, RATE, UNIT, midi, off, on, patch, run, turn};
use crate::tones::{level_db, tone, track, whistle};

const PEDAL_DOWN: [u8; 3] = [0xB0, 64, 127];
const PEDAL_UP: [u8; 3] = [0xB0, 64, 0];
const BEND_UP: [u8; 3] = [0xE0, 127, 127];

/// Places in the 512-sample frame, on and off the ticks.
const PLACES: [usize; 6] = [2048, 2049, 2200, 2367, 2496, 2559];

/// 440 Hz, whose frequency is multiplied and whose decay is raised from a sample on.
fn changed_tone(at: usize, decay_per_s: f64, ratio: f64, damping_per_s: f64) -> Vec<f64> {
    let sample = |n: usize| {
        let [before_s, after_s] = [n.min(at), n.saturating_sub(at)].map(|n| n as f64 / RATE);
        let fall = decay_per_s * (before_s + after_s) + damping_per_s * after_s;
        f64::from(UNIT) * (-fall).exp() * (TAU * 440.0 * (before_s + ratio * after_s)).sin()
    };
    (0..6000).map(sample).collect()
}

#[test]
fn lifting_the_pedal_ends_only_the_keys_that_are_up() {
    let score = [
        (0, on(60)),
        (0, on(72)),
        (100, midi(PEDAL_DOWN)),
        (200, off(72)),
        (10_000, midi(PEDAL_UP)),
    ];
    for patch in [tone("damping=1"), track("release=0.03")] {
        let out = Player::new().left(&patch, &score, 24_000);
        assert_near(level_db(&out[1000..9000], 880.0), 0.0, 0.3);
        assert_near(level_db(&out[16_000..], 440.0), 0.0, 0.5);
        assert!(level_db(&out[16_000..], 880.0) < -80.0);
    }
}

#[test]
fn a_key_that_is_played_again_under_the_pedal_outlasts_it() {
    let score = [
        (0, midi(PEDAL_DOWN)),
        (0, on(60)),
        (500, off(60)),
        (1000, on(60)),
        (2000, midi(PEDAL_UP)),
    ];
    let out = Player::new().left(&tone("damping=1"), &score, 16_000);
    assert_near(level_db(&out[8000..], 440.0), 0.0, 0.5);
}

#[test]
fn no_note_hangs_after_a_change_of_patch_or_mode() {
    let busy =
        "scatter=rain contact_level=0 whistle_level=0 crackle_level=0 damping=1 release=0.02";
    let first = patch(&[Mode::new(440.0, 1.0, 60.0)], busy);
    let mut second = first.clone();
    second.partials = track("").partials;
    second.tuning =
        Tuning::new("wide", (1..=128).map(|key| f64::from(key) * 7.0).collect()).unwrap();
    second.set("noise_engine", "direct").unwrap();
    let modes = [
        turn("mpe", 1.0),
        turn("scatter", 0.0),
        turn("contact", 1.0),
        turn("modal_window", 2.0),
        turn("tune", 7.0),
    ];
    let mut player = Player::new();
    for (from, to) in [(&first, &second), (&second, &first)] {
        player.left(from, &[(0, midi([0x93, 60, 100])), (0, midi(PEDAL_DOWN))], 3000);
        let mut prepared = player.0.preparer().prepare(to).unwrap();
        player.0.load(&mut prepared);
        let ends = [midi([0x83, 60, 0]), turn("mpe", 0.0)];
        let score: Vec<_> = (0..).step_by(500).zip(modes.into_iter().chain(ends)).collect();
        let [out, _] = run(&mut player.0, &score, 48_000);
        assert!(peak(&out[2000..2500]) > 0.01 && player.0.is_silent());
    }
}

#[test]
fn all_notes_off_ends_held_and_pedalled_notes() {
    let mut player = Player::new();
    for end in [Event::AllNotesOff, midi([0xB0, 123, 0])] {
        let score = [(0, midi(PEDAL_DOWN)), (0, on(60)), (0, on(64)), (99, off(64)), (2000, end)];
        let out = player.left(&tone("noise_level=0 damping=1 release=0.03"), &score, 12_000);
        assert!(peak(&out[1500..2000]) > 0.2 && peak(&out[9000..]) == 0.0);
    }
    let out = player.left(&tone("damping=1"), &[(0, on(60)), (99, midi([0xB5, 123, 0]))], 12_000);
    assert!(peak(&out[9000..]) > 0.1, "another channel's message");
}

#[test]
fn all_sound_off_ends_a_drone_that_has_just_been_switched_off() {
    let mut player = Player::new();
    let score = [(5000, turn("drone", 0.0)), (5000, midi([0xB0, 120, 0]))];
    let out = player.left(&tone("drone=on release=9 bow_level=12"), &score, 9000);
    assert!(peak(&out) > 0.01);
    assert!(player.0.is_silent());
}

#[test]
fn no_tail_survives_all_sound_off() {
    let mut player = Player::new();
    let long = "release=9 crackle_level=0 crackle_decay=4 crackle_density=900 whistle_level=0 click_level=0 click_decay=4";
    for more in [
        "scatter=rain",
        "scatter=bounce glide=3",
        "scatter=pour blur=0.5",
        "contact_level=0",
        "modal_window=hann",
        "bow_level=0",
        "rattle=1",
    ] {
        let mut patch = tone(&format!("noise_level=0 {long} {more}"));
        patch.partials = track("").partials;
        let score = [
            (0, on(60)),
            (0, on(67)),
            (900, off(67)),
            (999, midi(BEND_UP)),
            (5000, midi([0xB0, 120, 0])),
        ];
        let out = player.left(&patch, &score, 12_000);
        assert!(peak(&out[6100..]) < 1e-3 * peak(&out), "{more}");
        assert!(player.0.is_silent(), "{more}");
    }
}

#[test]
fn damping_starts_at_its_sample_anywhere_in_a_frame() {
    let mut player = Player::new();
    for at in PLACES {
        let out = player.left(&tone("damping=1"), &[(0, on(60)), (at, off(60))], 6000);
        assert!(snr_db(&out, &changed_tone(at, 0.1, 1.0, 230.0)) > 65.0, "{at}");
    }
}

#[test]
fn a_bend_starts_at_its_sample_anywhere_in_a_frame_and_keeps_the_phase() {
    let mut player = Player::new();
    for (patch, decay_per_s) in [(tone("bend_range=12"), 0.1), (track("bend_range=12"), 0.0)] {
        for at in PLACES {
            let out = player.left(&patch, &[(0, on(60)), (at, midi(BEND_UP))], 6000);
            // A track fades in over its first frame.
            let snr_db = snr_db(&out[512..], &changed_tone(at, decay_per_s, 2.0, 0.0)[512..]);
            assert!(snr_db > 60.0, "{snr_db} dB at {at}, decay {decay_per_s}");
        }
    }
}

#[test]
fn a_bend_under_another_window_does_not_click() {
    let mut player = Player::new();
    for settings in ["modal_window=hann", "modal_window=exact", "budget=3000"] {
        let out = player.left(&tone(settings), &[(0, on(60)), (2200, midi(BEND_UP))], 12_000);
        assert!(roughness(&out[1500..]) < 0.01 * UNIT, "{settings}");
        assert_near(pitch_hz(&out[4000..], RATE, 300.0..900.0), 493.88, 0.1);
    }
}

#[test]
fn the_bend_range_comes_from_the_knob_or_from_the_controller() {
    let rpn = [[0xB0, 101, 0], [0xB0, 100, 0], [0xB0, 6, 7], [0xB0, 38, 50]].map(midi);
    let mut player = Player::new();
    for (events, semitones) in [(&[][..], 2.0), (&[turn("bend_range", 5.0)], 5.0), (&rpn, 7.5)] {
        let score: Vec<_> =
            events.iter().copied().chain([midi(BEND_UP), on(60)]).map(|event| (0, event)).collect();
        let out = player.left(&tone(""), &score, 8000);
        assert_near(pitch_hz(&out, RATE, 300.0..900.0), 440.0 * (semitones / 12.0_f64).exp2(), 0.1);
    }
}

#[test]
fn one_note_bends_alone_by_expression_or_on_its_mpe_channel() {
    let zone = [[0xB0, 101, 0], [0xB0, 100, 6], [0xB0, 6, 15]].map(midi);
    let quarter_up = midi([0xE2, 0, 80]);
    let mut player = Player::new();
    for (first, bend) in [
        (&[][..], Event::NoteBend(Notes::on_key(72), 12.0)),
        (&[turn("mpe", 1.0)], quarter_up),
        (&zone, quarter_up),
    ] {
        let mut score: Vec<_> = first.iter().map(|&event| (0, event)).collect();
        score.extend([(0, midi([0x91, 60, 127])), (0, midi([0x92, 72, 127])), (700, bend)]);
        let out = player.left(&tone(""), &score, 9000);
        assert_near(pitch_hz(&out[1000..], RATE, 300.0..800.0), 440.0, 0.1);
        assert_near(pitch_hz(&out[1000..], RATE, 800.0..3000.0), 1760.0, 0.3);
    }
}

#[test]
fn an_mpe_tail_stays_when_the_next_note_bends_its_channel() {
    let score = [
        (0, midi([0x91, 60, 127])),
        (99, midi([0x81, 60, 0])),
        (200, midi([0x91, 72, 127])),
        (300, midi([0xE1, 0, 80])),
    ];
    let out = Player::new().left(&tone("mpe=on"), &score, 9000);
    assert_near(level_db(&out[1000..], 440.0), 0.0, 0.3);
    assert_near(level_db(&out[1000..], 1760.0), 0.0, 0.3);
}

#[test]
fn the_mod_wheel_and_pressure_raise_the_intensity() {
    let mut player = Player::new();
    let mut render = |event| player.left(&patch(&[], ""), &[(0, on(60)), (0, event)], 9000);
    let full = render(turn("intensity", 1.0));
    assert!(db(power(&full) / power(&render(turn("intensity", 0.5)))) > 9.0);
    for bytes in [[0xB0, 1, 127], [0xD0, 127, 0], [0xA0, 60, 127]] {
        assert!(render(midi(bytes)) == full, "{bytes:?}");
    }
}

/// One held note, and then so many faint ones on other channels.
fn crowd(count: usize, is_released: bool) -> Vec<(usize, Event)> {
    let mut score = vec![(0, on(60))];
    for number in 0..count {
        let mut note = Note::new(84.0 + (number % 20) as f32, 0.002);
        note.channel = 1 + (number / 20) as u8;
        score.push((3000 + number, Event::NoteOn(note)));
        let notes = Notes::new(Some(note.key()), Some(note.channel), None);
        score.extend(is_released.then_some((3000 + number, Event::NoteOff(notes))));
    }
    score
}

#[test]
fn released_notes_are_stolen_before_a_held_one() {
    let mut player = Player::new();
    for patch in [whistle(), track("release=9"), tone("damping=1")] {
        let out = player.left(&patch, &crowd(280, true), 9600);
        assert!(power(&out[7200..]) > 0.8 * power(&out[600..3000]));
    }
}

#[test]
fn a_stolen_note_fades_without_a_click() {
    let mut player = Player::new();
    for patch in [whistle(), track("release=9"), tone("damping=1")] {
        let out = player.left(&patch, &crowd(128, false), 9600);
        assert!(peak(&out[7200..]) < 0.01 * peak(&out), "it was not stolen");
        let click = roughness(&out[1000..]) / peak(&out);
        assert!(click < 0.02, "{click}");
    }
}

#[test]
fn a_chord_at_the_limit_keeps_every_note() {
    let mut player = Player::new();
    for (patch, count) in [(track("release=9"), 16), (tone("damping=0.1"), 128)] {
        let frequency_hz = |number: usize| 440.0 + 100.0 * number as f64;
        let note = |number, velocity| {
            Event::NoteOn(Note::new(
                60.0 + 12.0 * (frequency_hz(number) / 440.0).log2() as f32,
                velocity,
            ))
        };
        let mut score: Vec<_> = (0..count).map(|number| (0, note(number, 0.01))).collect();
        score.push((10, Event::AllNotesOff));
        score.extend((0..count).map(|number| (1000, note(number, 1.0))));
        let out = player.left(&patch, &score, 10_000);
        for number in 0..count {
            assert_near(level_db(&out[2000..], frequency_hz(number)), 0.0, 0.5);
        }
    }
}

#[test]
fn what_is_pushed_past_nyquist_neither_aliases_nor_blows_up() {
    let mut player = Player::new();
    let mut whistle = whistle();
    whistle.set("whistle_pitch", "440").unwrap();
    whistle.set("key_track", "1").unwrap();
    for patch in
        [tone(""), tone("contact_level=0 contact=scrape"), tone("blur=1"), track(""), whistle]
    {
        let out = player.left(&patch, &[(0, on(120)), (3000, turn("tune", 14.0))], 9000);
        assert!(peak(&out[..3000]) > 0.05 && peak(&out) < 1.0);
        assert!(peak(&out[5000..]) < 1e-3 * peak(&out));
    }
}

#[test]
fn a_tuning_moves_the_keys_and_silences_those_it_leaves_out() {
    let mut patch = tone("");
    patch.tuning = Tuning::new(
        "",
        (0..128)
            .map(|key| if key == 61 { 0.0 } else { 261.625_565 * f64::from(key) / 60.0 })
            .collect(),
    )
    .unwrap();
    assert_eq!(Patch::from_toml(&patch.to_toml()).unwrap(), patch);
    let mut player = Player::new();
    assert_near(
        pitch_hz(&player.left(&patch, &[(0, on(75))], 8000), RATE, 100.0..2000.0),
        550.0,
        0.1,
    );
    assert_eq!(peak(&player.left(&patch, &[(0, on(61))], 2000)), 0.0);
}
