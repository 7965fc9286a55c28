//! Which notes the keys and the three pedals hold, and when their dampers fall.

use fracas_dsp::{Event, Mode, Note, Notes};

use crate::measure::{Spectrum, assert_near, db, peak, power};
use crate::session::{Player, RATE, midi, off, on, patch};
use crate::tones::{level_db, tone, track};

const SUSTAIN: u8 = 64;
const SOSTENUTO: u8 = 66;
const SOFT: u8 = 67;

fn press(pedal: u8) -> Event {
    midi([0xB0, pedal, 127])
}

fn lift(pedal: u8) -> Event {
    midi([0xB0, pedal, 0])
}

#[test]
fn sostenuto_holds_the_keys_that_were_down_and_no_later_one() {
    let score = [
        (0, on(60)),
        (100, press(SOSTENUTO)),
        (200, on(72)),
        (300, press(SOSTENUTO)),
        (400, off(60)),
        (400, off(72)),
        (16_000, lift(SOSTENUTO)),
    ];
    for patch in [tone("damping=1"), track("release=0.03")] {
        let out = Player::new().left(&patch, &score, 24_000);
        assert_near(level_db(&out[6000..16_000], 440.0), 0.0, 0.3);
        assert!(level_db(&out[6000..16_000], 880.0) < -80.0 && peak(&out[21_000..]) == 0.0);
    }
}

#[test]
fn a_key_that_sostenuto_holds_stays_held_when_it_is_played_again() {
    let score = [(0, on(60)), (9, press(SOSTENUTO)), (99, off(60)), (900, on(60)), (999, off(60))];
    let mut player = Player::new();
    let [again, once] = [&score[..], &score[..1]]
        .map(|score| power(&player.left(&patch(&[], "release=0.02"), score, 48_000)[6000..]));
    assert_near(db(again / once), 0.0, 0.1);
}

#[test]
fn the_soft_pedal_makes_new_notes_quieter_and_duller() {
    let modes = [Mode::new(200.0, 1.0, 0.1), Mode::new(5000.0, 1.0, 0.1)];
    let mut player = Player::new();
    let mut levels_db = |score: &[(usize, Event)]| {
        let out = player.left(&patch(&modes, "noise_level=off"), score, 9000);
        let spectrum = Spectrum::of(&out, RATE, 8192);
        [0.0..1000.0, 1000.0..9000.0].map(|hz| db(spectrum.power(hz)))
    };
    let plain = levels_db(&[(0, on(60))]);
    let soft = levels_db(&[(0, press(SOFT)), (0, on(60))]);
    assert_near(soft[0] - plain[0], -5.0, 0.1);
    assert_near(soft[1] - plain[1], -11.0, 0.1);
    assert_eq!(levels_db(&[(0, on(60)), (1, press(SOFT))]), plain);
}

#[test]
fn a_key_that_is_down_twice_ends_its_older_note_first() {
    let key_up = midi([0x80, 60, 0]);
    let score = [(0, on(60)), (100, midi([0x90, 60, 64])), (200, key_up), (16_000, key_up)];
    for patch in [tone("damping=1"), track("release=0.03")] {
        let out = Player::new().left(&patch, &score, 24_000);
        assert_near(level_db(&out[6000..16_000], 440.0), -11.9, 0.3);
        assert_eq!(peak(&out[21_000..]), 0.0);
    }
}

#[test]
fn a_note_off_with_an_id_ends_that_note_and_one_for_any_channel_ends_all() {
    let mut named = Note::new(60.0, 0.5);
    named.id = Some(7);
    let mut player = Player::new();
    let mut after = |end: Notes| {
        let score = [(0, on(60)), (100, Event::NoteOn(named)), (200, Event::NoteOff(end))];
        level_db(&player.left(&tone("damping=1"), &score, 16_000)[6000..], 440.0)
    };
    assert_near(after(Notes::new(Some(60), Some(0), Some(7))), 0.0, 0.3);
    assert!(after(Notes::on_key(60)) < -100.0);
}

#[test]
fn a_soft_repeat_under_the_pedal_lets_the_loud_note_ring_on() {
    let score = [(0, press(SUSTAIN)), (0, on(60)), (500, off(60)), (1000, midi([0x90, 60, 10]))];
    for patch in [tone("damping=1"), track("release=0.03")] {
        assert_near(level_db(&Player::new().left(&patch, &score, 16_000)[6000..], 440.0), 0.0, 0.3);
    }
}

#[test]
fn repeats_under_the_pedal_do_not_pile_up_steady_noise() {
    let repeats = (0..8).flat_map(|number| [(500 * number, on(60)), (500 * number + 9, off(60))]);
    let score: Vec<_> = [(0, press(SUSTAIN))].into_iter().chain(repeats).collect();
    let mut player = Player::new();
    let [eight, one] = [&score[..], &score[..3]]
        .map(|score| power(&player.left(&patch(&[], "release=0.05"), score, 24_000)[9000..]));
    assert_near(db(eight / one), 0.0, 0.1);
}

#[test]
fn a_late_pedal_catches_what_is_left_until_it_comes_up() {
    let score = [(0, on(60)), (2000, off(60)), (3440, press(SUSTAIN)), (16_000, lift(SUSTAIN))];
    // Both fall by 60 dB in 0.24 s, and so by 7.5 dB in the 30 ms before the pedal.
    for patch in [tone("damping=0.5"), track("release=0.24")] {
        let out = Player::new().left(&patch, &score, 40_000);
        assert_near(level_db(&out[6000..16_000], 440.0), -7.5, 0.3);
        assert_eq!(peak(&out[36_000..]), 0.0);
    }
}

#[test]
fn a_pedal_does_not_catch_what_all_notes_off_has_ended() {
    let score = [(0, on(60)), (900, off(60)), (950, Event::AllNotesOff), (999, press(SUSTAIN))];
    assert_eq!(peak(&Player::new().left(&tone("damping=1"), &score, 9000)[6000..]), 0.0);
}
