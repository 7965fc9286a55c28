//! One note, many strikes.

use fracas_dsp::Mode;

use crate::measure::{Spectrum, assert_near, db, power, snr_db};
use crate::session::{Player, RATE, off, on, patch};

/// The time, and the peak in each channel, of each strike on an object that only ticks.
fn strikes(settings: &str, held_s: f64, length_s: f64) -> Vec<(f64, [f32; 2])> {
    let patch = patch(
        &[Mode::new(12_000.0, 1.0, 30_000.0)],
        &format!("noise_level=off attack=0 release=0 size_spread=0 {settings}"),
    );
    let score = [(0, on(60)), ((held_s * RATE) as usize, off(60))];
    let [left, right] = Player::new().stereo(&patch, &score, (length_s * RATE) as usize);
    let level = |at: usize| left[at].abs() + right[at].abs();
    let starts = (4..left.len()).filter(|&at| {
        level(at) > 1e-6 && (at - 4..at).all(|before| level(before) < 0.5 * level(at))
    });
    starts.map(|at| (at as f64 / RATE, [left[at].abs(), right[at].abs()])).collect()
}

fn count_within(strikes: &[(f64, [f32; 2])], seconds: std::ops::Range<f64>) -> f64 {
    strikes.iter().filter(|(time_s, _)| seconds.contains(time_s)).count() as f64
}

#[test]
fn a_bounce_comes_ever_sooner_and_softer_and_rests_at_its_time() {
    let strikes =
        strikes("scatter=bounce scatter_density=4 scatter_time=1 force_spread=0", 0.01, 2.0);
    for (number, (time_s, _)) in (1..).zip(&strikes) {
        assert_near(*time_s, 1.0 - 0.75_f64.powi(number), 1e-4);
    }
    let force = |index: usize| strikes[index].1[0].hypot(strikes[index].1[1]);
    assert_near((force(5) / force(4)).into(), 0.75, 0.01);
    assert_near(strikes.last().unwrap().0, 1.0, 0.02);
}

#[test]
fn rain_has_its_density_and_lasts_as_long_as_the_note() {
    let strikes = strikes("scatter=rain scatter_density=300 force_spread=0", 4.0, 5.0);
    assert_near(count_within(&strikes, 0.0..4.0), 1200.0, 110.0);
    assert_eq!(count_within(&strikes, 4.003..5.0), 0.0);
    let on_a_tick = strikes.iter().filter(|(time_s, _)| (time_s * RATE).round() as usize % 64 == 1);
    assert!(on_a_tick.count() < 50, "drops land at any sample");
}

#[test]
fn a_shatter_is_densest_at_once_and_a_pour_later_and_both_end_at_their_time() {
    let [shatter, pour] = ["shatter", "pour"].map(|kind| {
        strikes(&format!("scatter={kind} scatter_density=900 scatter_time=2"), 0.01, 3.0)
    });
    assert!(count_within(&shatter, 0.0..0.05) > 2.0 * count_within(&shatter, 0.5..0.55));
    assert!(count_within(&pour, 0.0..0.1) < count_within(&pour, 0.2..0.8) / 8.0);
    for strikes in [shatter, pour] {
        assert!(
            count_within(&strikes, 1.5..2.0) > 0.0 && count_within(&strikes, 2.003..3.0) == 0.0
        );
    }
}

#[test]
fn the_spreads_widen_force_and_place() {
    let spreads = |settings: &str| {
        let strikes = strikes(&format!("scatter=rain scatter_density=200 {settings}"), 2.0, 2.0);
        let mut forces: Vec<_> =
            strikes[1..].iter().map(|(_, [left, right])| left.hypot(*right)).collect();
        forces.sort_by(f32::total_cmp);
        let sides: Vec<_> =
            strikes.iter().map(|(_, [left, right])| (left - right) / (left + right)).collect();
        (forces[forces.len() * 99 / 100] / forces[forces.len() / 2], power(&sides))
    };
    let narrow = spreads("force_spread=0 place_spread=0");
    let wide = spreads("force_spread=1 place_spread=1");
    assert!(
        narrow.0 < 2.0 && wide.0 > 20.0 && narrow.1 < 1e-3 && wide.1 > 0.2,
        "{narrow:?} {wide:?}"
    );
}

#[test]
fn bubbles_that_share_a_voice_sound_as_they_would_alone() {
    let mut player = Player::new();
    let [plain, gliding] = ["", "glide=0.00001"].map(|glide| {
        let settings = format!(
            "noise_level=off scatter=rain scatter_density=2000 place_spread=0 limiter=off {glide}"
        );
        player.left(&patch(&[Mode::new(900.0, 1.0, 80.0)], &settings), &[(0, on(60))], 24_000)
    });
    assert!(snr_db(&gliding, &plain) > 55.0 && player.0.activity().modes > 200);
}

#[test]
fn a_crowd_of_notes_is_thinned_in_proportion_and_keeps_its_power() {
    let settings = "noise_level=off limiter=off scatter=rain scatter_density=4000 size_spread=0 \
                    force_spread=0 intensity=1";
    let patch = patch(&[Mode::new(1000.0, 1.0, 100.0)], settings);
    let keys = [60, 72, 84, 96];
    let mut player = Player::new();
    let mut level_db = |played: &[u8], key: u8| {
        let score: Vec<_> = played.iter().map(|&key| (0, on(key))).collect();
        let spectrum = Spectrum::of(&player.left(&patch, &score, 144_000), RATE, 1024);
        let centre_hz = 1000.0 * (f64::from(key - 60) / 12.0).exp2();
        db(spectrum.power(0.8 * centre_hz..1.2 * centre_hz))
    };
    for key in keys {
        assert_near(level_db(&keys, key), level_db(&[key], key), 1.0);
    }
}
