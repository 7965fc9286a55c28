//! A strike that was bent goes back to the pool.

use std::f64::consts::TAU;

use fracas_dsp::{Event, Mode, Notes};

use crate::measure::snr_db;
use crate::session::{Player, RATE, UNIT, on, patch};

#[test]
fn a_bent_strike_goes_on_in_phase_at_the_pools_cost_and_can_be_bent_again() {
    let modes: Vec<_> =
        (0..512).map(|n| Mode::new(100.0 + 3.7 * f64::from(n), 0.02, 1.0)).collect();
    let patch = patch(&modes, "noise_level=off limiter=off");
    let bend = |semitones| Event::NoteBend(Notes::on_key(60), semitones);
    let score = [(0, on(60)), (2000, bend(12.0)), (30_000, bend(-12.0))];
    let mut player = Player::new();
    let [straight, bending, bent] = [1900, 8000, 28_000].map(|length| {
        player.left(&patch, &score[..if length < 2000 { 1 } else { 2 }], length);
        player.0.activity().work
    });
    assert!(bending > 10 * straight && bent < 2 * straight, "{straight}, {bending}, {bent}");

    let wanted = |n: usize| {
        let turned = n.min(2000) as f64
            + 2.0 * (n.clamp(2000, 30_000) - 2000) as f64
            + 0.5 * n.saturating_sub(30_000) as f64;
        let sines: f64 =
            modes.iter().map(|mode| (TAU * mode.frequency_hz * turned / RATE).sin()).sum();
        0.02 * f64::from(UNIT) * (-(n as f64) / RATE).exp() * sines
    };
    let snr =
        snr_db(&player.left(&patch, &score, 60_000), &(0..60_000).map(wanted).collect::<Vec<_>>());
    assert!(snr > 55.0, "{snr}");
}
