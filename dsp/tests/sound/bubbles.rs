//! Bubbles, against the laws in van den Doel's paper.

use fracas_dsp::Patch;

use crate::measure::{Spectrum, assert_near, db, pitch_hz, power};
use crate::session::{Player, RATE, off, on, patch};

fn water(settings: &str) -> Patch {
    patch(
        &[],
        &format!("noise_level=off limiter=off attack=0 release=0.001 bubble_level=0 {settings}"),
    )
}

/// The samples from the start of one bubble, which the next does not follow for a while.
fn one_bubble(settings: &str, key: u8) -> Vec<f32> {
    let drips = water(&format!("bubble_density=0.5 bubble_spread=0 {settings}"));
    let mut out = Player::new().left(&drips, &[(0, on(key))], 480_000);
    let first = out.iter().position(|sample| *sample != 0.0).unwrap();
    out.split_off(first)
}

#[test]
fn a_bubble_has_the_pitch_and_the_decay_of_its_radius() {
    for (size_mm, key, radius_m) in [(3.0, 60, 0.003_f64), (10.0, 60, 0.01), (10.0, 72, 0.005)] {
        let out = one_bubble(&format!("bubble_size={size_mm} bubble_rise=0"), key);
        assert_near(pitch_hz(&out[..2048], RATE, 100.0..2000.0) * radius_m, 3.0, 0.02);
        let decay_per_s = (power(&out[..480]) / power(&out[960..1440])).ln() / 2.0 / 0.02;
        assert_near(decay_per_s / (0.13 / radius_m + 0.0072 * radius_m.powf(-1.5)), 1.0, 0.02);
    }
}

#[test]
fn a_bubble_near_the_surface_rises_by_a_tenth_for_each_neper() {
    let out = one_bubble("bubble_size=10 bubble_rise=1", 60);
    let at_25_ms = pitch_hz(&out[1200 - 512..1200 + 512], RATE, 100.0..2000.0);
    assert_near(at_25_ms, 300.0 * (1.0 + 0.1 * 20.2 * 0.025), 2.0);
}

#[test]
fn a_crowd_ten_times_as_dense_is_little_louder_and_reaches_as_high_as_its_spread() {
    let mut player = Player::new();
    let mut spectrum = |settings: &str| {
        Spectrum::of(&player.left(&water(settings), &[(0, on(60))], 96_000)[24_000..], RATE, 1024)
    };
    let [many, most] = ["bubble_density=2000", "bubble_density=20000"]
        .map(|density| db(spectrum(density).power(0.0..24_000.0)));
    assert!((0.0..4.0).contains(&(most - many)));
    let [narrow, wide] = [0.2, 0.8].map(|spread| {
        let spectrum = spectrum(&format!("bubble_density=5000 bubble_spread={spread}"));
        db(spectrum.power(4000.0..8000.0) / spectrum.power(500.0..1000.0))
    });
    assert!(wide > narrow + 10.0 && wide < -10.0, "{narrow}, {wide}");
}

#[test]
fn the_bubbles_end_within_the_tail() {
    let mut player = Player::new();
    let out = player.left(
        &water("bubble_size=20 bubble_density=900"),
        &[(0, on(60)), (9600, off(60))],
        96_000,
    );
    let last = out.iter().rposition(|sample| *sample != 0.0).unwrap();
    assert!(
        last > 19_200 && last < 9600 + player.0.tail_samples().unwrap() && player.0.is_silent()
    );
}
