//! The level and spectrum of the noise bank.

use fracas_dsp::{Config, NoiseBank};

use crate::measure::{Spectrum, assert_near, db, power};
use crate::session::RATE;

fn steady(rate_hz: f64, levels: &[f32; NoiseBank::BANDS], length: usize) -> Vec<f32> {
    const RISE: usize = 8192;
    let mut bank = NoiseBank::new(&Config::new(rate_hz), 3).unwrap();
    let mut out = Vec::new();
    while out.len() < RISE + length {
        out.extend_from_slice(bank.process(levels));
    }
    out.split_off(RISE)
}

fn only(band: usize) -> [f32; NoiseBank::BANDS] {
    std::array::from_fn(|each| f32::from(each == band))
}

/// The furthest that the power at any place in the hop lies from the mean, in dB.
fn pulsing_db(samples: &[f32], hop: usize, places: usize) -> f64 {
    let mut sums = vec![0.0; places];
    for frame in samples.chunks_exact(hop) {
        frame.chunks(hop / places).zip(&mut sums).for_each(|(part, sum)| *sum += power(part));
    }
    let mean = sums.iter().sum::<f64>() / places as f64;
    sums.iter().map(|sum| db(sum / mean).abs()).fold(0.0, f64::max)
}

#[test]
fn steady_noise_does_not_pulse_at_the_frame_rate() {
    let all = pulsing_db(&steady(RATE, &[1.0; NoiseBank::BANDS], 224 * 30_000), 224, 224);
    println!("all bands: {all:.3} dB");
    assert!(all < 0.2);
    for band in 200..204 {
        let one = pulsing_db(&steady(RATE, &only(band), 224 * 10_000), 224, 14);
        println!("band {band}: {one:.3} dB");
        assert!(one < 0.2);
    }
}

#[test]
fn equal_bands_give_a_flat_spectrum() {
    let spectrum = Spectrum::of(&steady(RATE, &[1.0; NoiseBank::BANDS], 8_000_000), RATE, 4096);
    let spacing_hz = RATE / 1024.0;
    let mut worst_db = 0.0_f64;
    for half_band in 3..1021 {
        let from_hz = f64::from(half_band) * spacing_hz / 2.0;
        worst_db = worst_db
            .max(db(spectrum.density(from_hz..from_hz + spacing_hz / 2.0) * spacing_hz).abs());
    }
    println!("flat within {worst_db:.2} dB");
    assert!(worst_db < 0.5);
}

#[test]
fn one_band_has_its_level_and_keeps_it_within_two_spacings_at_every_rate() {
    for (rate_hz, spacing_hz) in
        [(44_100.0, 44_100.0 / 1024.0), (48_000.0, 46.875), (192_000.0, 46.875)]
    {
        for band in [1, 22, 23, 300, 511] {
            let samples = steady(rate_hz, &only(band), 30 * rate_hz as usize);
            let spectrum = Spectrum::of(&samples, rate_hz, (rate_hz as usize).next_power_of_two());
            let inside =
                spectrum.power((band - 1) as f64 * spacing_hz..(band + 1) as f64 * spacing_hz);
            let share = inside / spectrum.power(0.0..rate_hz);
            assert!(share > 0.999, "band {band} at {rate_hz} Hz: {share}");
            assert_near(db(power(&samples)), 0.0, 0.4);
        }
    }
}

#[test]
fn unusable_levels_and_the_band_at_dc_are_silent() {
    let mut levels = only(0);
    levels[1..5].copy_from_slice(&[f32::NAN, f32::INFINITY, -1.0, 1e-40]);
    assert!(steady(RATE, &levels, 4096).iter().all(|&sample| sample == 0.0));
}
