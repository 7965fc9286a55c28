//! What gives way when the playing would take too long. `cargo xtask bench overload` has the times.

use fracas_dsp::{Curve, Event, Instrument, Mode, Patch, Track, TrackPoint};

use crate::measure::{assert_near, db, peak, pitch_hz, power, snr_db};
use crate::realtime::allocations;
use crate::session::{Player, RATE, midi, on, patch, random_modes, run, turn};
use crate::tones::track;

const BEND_UP: [u8; 3] = [0xE0, 127, 127];

fn chord(keys: std::ops::Range<u8>) -> Vec<(usize, Event)> {
    keys.map(|key| (0, on(key))).collect()
}

fn large_object(settings: &str) -> Patch {
    let lasting = |mode: &Mode| Mode::new(mode.frequency_hz / 4.0, mode.gain / 100.0, 3.0);
    let modes: Vec<_> = random_modes(1, 2048).iter().map(lasting).collect();
    patch(&modes, &format!("noise_level=off limiter=off {settings}"))
}

/// The mean work of the next frames. They must not allocate, and must not be silent.
fn mean_work(instrument: &mut Instrument, frames: usize) -> usize {
    let mut left = [0.0; 512];
    let mut right = [0.0; 512];
    let mut work = 0;
    let count = allocations(|| {
        for _ in 0..frames {
            instrument.process(&mut left, &mut right);
            work += instrument.activity().work;
        }
    });
    assert!(count == 0 && peak(&left).is_normal());
    work / frames
}

#[test]
fn the_budget_covers_the_live_bank_bent_tracks_and_crackles() {
    let bent = |mut score: Vec<_>| {
        score.push((600, midi(BEND_UP)));
        score
    };
    let crackles = patch(&[], "crackle_level=0 crackle_density=2000 intensity=1");
    let mut player = Player::new();
    for (name, mut patch, score) in [
        ("bent strikes", large_object(""), bent(chord(55..63))),
        ("glides", large_object("glide=2"), chord(55..63)),
        ("rubbing", large_object("strike_level=off contact_level=0"), chord(55..63)),
        ("bent tracks", track("bend_range=6"), bent(chord(55..71))),
        ("crackles", crackles, chord(55..63)),
    ] {
        let [free, limited] = ["off", "140000"].map(|budget| {
            patch.set("budget", budget).unwrap();
            player.left(&patch, &score, 4000);
            mean_work(&mut player.0, 20)
        });
        assert!(free > 180_000 && (5000..=140_000).contains(&limited), "{name}: {free}, {limited}");
    }
}

#[test]
fn a_bend_that_there_is_no_time_to_resample_arrives_with_the_next_frames() {
    let mut player = Player::new();
    for budget in ["4000", "200000"] {
        let patch = track(&format!("bend_range=24 budget={budget}"));
        let out = player.left(&patch, &[(0, on(60)), (2000, midi(BEND_UP))], 12_000);
        assert_near(pitch_hz(&out[3100..], RATE, 100.0..9000.0), 1760.0, 0.2);
    }
}

#[test]
fn thinned_crackles_keep_their_power() {
    let mut player = Player::new();
    let [free, thinned] = ["off", "50000"].map(|budget| {
        let settings = "limiter=off crackle_level=0 crackle_density=2000 crackle_spread=0";
        let mut patch = patch(&[], &format!("{settings} budget={budget}"));
        patch.noise_curve = Curve::new(vec![[1.0, -120.0]]).unwrap();
        power(&player.left(&patch, &chord(60..64), 96_000))
    });
    assert_near(db(thinned / free), 0.0, 1.0);
}

#[test]
fn notes_without_a_budget_stay_under_the_ceiling() {
    let mut player = Player::new();
    for settings in ["scatter=rain scatter_density=4000", "modal_window=exact", "contact_level=0"] {
        player.left(&large_object(settings), &chord(0..128), 4800);
        let work = mean_work(&mut player.0, 20);
        assert!((100_000..3_600_000).contains(&work), "{settings}: {work}");
    }
}

#[test]
fn a_note_sounds_at_its_sample_during_an_overload() {
    let patch = large_object("contact_level=-79 modal_window=exact");
    let mut player = Player::new();
    let mut score = chord(0..100);
    let without = player.left(&patch, &score, 6000);
    score.push((5000, on(70)));
    let with = player.left(&patch, &score, 6000);
    assert_eq!(with.iter().zip(without).position(|(a, b)| (a - b).abs() > 1e-4), Some(5001));
}

#[test]
fn a_second_after_an_overload_a_strike_has_all_its_modes_again() {
    let patch = large_object("modal_window=exact");
    let mut player = Player::new();
    let alone = player.left(&patch, &[(0, on(60))], 4096);
    let mut score = chord(0..128);
    score.extend([(2048, Event::AllSoundOff), (61_440, on(60))]);
    assert!(snr_db(&player.left(&patch, &score, 65_536)[61_440..], &alone) > 100.0);
}

#[test]
fn an_overload_of_tracks_keeps_the_newest_notes() {
    let mut patch = track("loop=on");
    let faint = |line: u16| {
        let point = |step: u8| {
            TrackPoint::new(
                0.005 * f64::from(step),
                9000.0 + f64::from(line) + 900.0 * f64::from(step % 2),
                1e-6,
            )
        };
        Track::new((0..40).map(point).collect())
    };
    patch.partials.tracks.extend((0..4000).map(faint));
    let mut score: Vec<_> =
        (0..15).map(|number| (400 * usize::from(number), on(45 + number))).collect();
    score.push((10_000, on(60)));
    let out = Player::new().left(&patch, &score, 24_000);
    let notes =
        power(&out[12_000..]) / power(&Player::new().left(&patch, &score[15..], 24_000)[12_000..]);
    assert!((0.9..8.0).contains(&notes), "{notes}");
    assert!(crate::tones::level_db(&out[12_000..], 440.0) > -1.0);
}

#[test]
fn an_overload_sounds_the_same_in_any_blocks_and_after_a_reset() {
    let patch =
        large_object("scatter=rain scatter_density=900 contact_level=0 blur=0.3 noise_level=0");
    let mut score = chord(20..120);
    score.extend([(3000, midi(BEND_UP)), (3333, turn("hardness", 0.5))]);
    let mut player = Player::new();
    player.left(&patch, &score, 5000);
    player.0.handle(turn("hardness", 1.0));
    player.0.reset();
    let whole = run(&mut player.0, &score, 9000);
    let mut fresh = Instrument::new(&patch, &fracas_dsp::Config::new(RATE)).unwrap();
    let mut channels = [vec![0.0; 9000], vec![0.0; 9000]];
    crate::session::perform(&mut fresh, &score, 7, &mut channels);
    assert!(whole == channels);
}
