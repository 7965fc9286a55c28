//! Tracks against their per-sample synthesis, and as notes.

use std::f64::consts::TAU;

use fracas_dsp::{
    Config, Instrument, Motion, PartialBank, Partials, Patch, SimdLevel, Track, TrackPoint,
};
use rand::RngExt;

use crate::measure::{Spectrum, assert_near, db, peak, power, roughness, snr_db};
use crate::session::{RATE, off, on, patch, play, play_at, random, run, turn};

/// Past the ramp with which a track begins.
const RISEN: usize = 128;

fn track(points: &[(f64, f64, f32)]) -> Track {
    Track::new(
        points
            .iter()
            .map(|&(time_s, frequency_hz, amplitude)| {
                TrackPoint::new(time_s, frequency_hz, amplitude)
            })
            .collect(),
    )
}

fn steady(frequency_hz: f64, amplitude: f32) -> Track {
    track(&[(0.0, frequency_hz, amplitude), (2.0, frequency_hz, amplitude)])
}

fn with(tracks: &[Track], settings: &str) -> Patch {
    let mut patch = patch(&[], &format!("noise_level=off limiter=off {settings}"));
    patch.partials.tracks = tracks.to_vec();
    patch
}

/// One oscillator, sample by sample, for a track that starts at time zero.
fn per_sample(track: &Track, rate_hz: f64, ratio: f64, speed: f64, length: usize) -> Vec<f64> {
    let at = |sample: f64| {
        let time_s = sample / rate_hz * speed;
        let after = track.points.partition_point(|point| point.time_s <= time_s);
        let from = track.points[after - 1];
        let to = track.points[after];
        let share = (time_s - from.time_s) / (to.time_s - from.time_s);
        (
            from.frequency_hz + (to.frequency_hz - from.frequency_hz) * share,
            f64::from(from.amplitude) + f64::from(to.amplitude - from.amplitude) * share,
        )
    };
    let mut phase = f64::from(track.phase_rad);
    let sample = |n: usize| {
        let sample = at(n as f64).1 * phase.cos();
        phase += TAU * ratio * at(n as f64 + 0.5).0 / rate_hz;
        sample
    };
    (0..length).map(sample).collect()
}

fn bank_snr_db(config: &Config, partials: &Partials) -> f64 {
    let mut bank = PartialBank::new(config, partials).unwrap();
    let mut out = vec![0.0; config.sample_rate_hz as usize / 2];
    bank.start(0.0, Motion::default());
    bank.process(&mut out);
    let risen = RISEN * (config.sample_rate_hz / 44_100.0) as usize;
    snr_db(
        &out[risen..],
        &per_sample(&partials.tracks[0], config.sample_rate_hz, 1.0, 1.0, out.len())[risen..],
    )
}

fn configs() -> Vec<Config> {
    let on_level = |simd| {
        let mut config = Config::new(RATE);
        config.simd = simd;
        config
    };
    SimdLevel::available()
        .into_iter()
        .map(on_level)
        .chain([44_100.0, 96_000.0].map(Config::new))
        .collect()
}

#[test]
fn steady_partials_reach_70_db_at_the_default_quality() {
    let mut random = random(1);
    for config in configs() {
        let frequencies_hz =
            (0..16).map(|_| random.random_range(20.0..19_000.0)).chain([20.0, 46.875 * 30.0]);
        let snr_db = |frequency_hz| {
            let mut track = steady(frequency_hz, 0.5);
            track.phase_rad = 1.0;
            bank_snr_db(&config, &with(&[track], "").partials)
        };
        let worst_db = frequencies_hz.map(snr_db).fold(f64::MAX, f64::min);
        println!(
            "steady, {} at {} Hz: {worst_db:.1} dB",
            config.simd.name(),
            config.sample_rate_hz
        );
        assert!(worst_db >= 70.0);
    }
}

#[test]
fn each_of_20_harmonics_under_a_vibrato_reaches_40_db() {
    for config in configs() {
        let snr_db = |harmonic: i32| {
            let point = |ms: i32| {
                (
                    f64::from(ms) / 1e3,
                    440.0
                        * f64::from(harmonic)
                        * ((TAU * 6e-3 * f64::from(ms)).sin() / 12.0).exp2(),
                    0.5,
                )
            };
            let spaced = |step| {
                bank_snr_db(
                    &config,
                    &with(&[track(&(0..600).step_by(step).map(point).collect::<Vec<_>>())], "")
                        .partials,
                )
            };
            spaced(1).min(spaced(5))
        };
        let worst_db = (1..=20).map(snr_db).fold(f64::MAX, f64::min);
        println!(
            "vibrato, {} at {} Hz: {worst_db:.1} dB",
            config.simd.name(),
            config.sample_rate_hz
        );
        assert!(worst_db >= 40.0);
    }
}

#[test]
fn a_slow_glide_and_swell_stay_true_within_whole_frames() {
    let sweep = track(&[(0.0, 1000.0, 0.2), (1.0, 1900.0, 0.9)]);
    assert!(bank_snr_db(&Config::new(RATE), &with(&[sweep], "").partials) > 52.0);
}

#[test]
fn the_quality_is_reached_with_either_window_and_either_border() {
    for quality_db in [40.0, 73.0, 95.0] {
        for options in ["", "partials_window=kaiser", "partials_borders=exact"] {
            let one = |frequency_hz| {
                bank_snr_db(
                    &Config::new(RATE),
                    &with(
                        &[steady(frequency_hz, 1.0)],
                        &format!("partials_quality={quality_db} {options}"),
                    )
                    .partials,
                )
            };
            let errors = [25.0, 1010.0, 1022.0, 1034.0, 1046.0]
                .map(|frequency_hz| 10_f64.powf(-one(frequency_hz) / 10.0));
            assert!(
                -db(errors.iter().sum::<f64>() / 5.0) > quality_db - 1.0,
                "{quality_db} dB {options}: {errors:?}"
            );
        }
    }
}

#[test]
fn a_note_plays_the_tracks_from_its_own_sample_at_its_pitch_and_speed() {
    let glide = track(&[(0.0, 500.0, 0.5), (3.0, 800.0, 0.2)]);
    for (key, ratio, speed) in [(60, 1.0, 1.0), (72, 2.0, 1.0), (48, 0.5, 3.0), (60, 1.0, 0.0)] {
        let out = play(
            &with(std::slice::from_ref(&glide), &format!("speed={speed}")),
            &[(777, on(key))],
            24_777,
        );
        assert!(peak(&out[..777]) == 0.0 && out[778] != 0.0);
        assert!(
            snr_db(&out[777 + RISEN..], &per_sample(&glide, RATE, ratio, speed, 24_000)[RISEN..])
                > 60.0,
            "key {key} at {speed}"
        );
    }
}

#[test]
fn start_and_loop_choose_the_part_that_plays() {
    let tracks = [
        track(&[(0.0, 300.0, 0.5), (0.2, 300.0, 0.5)]),
        track(&[(0.25, 900.0, 0.5), (0.5, 900.0, 0.5)]),
    ];
    let levels = |settings| {
        let out = play(&with(&tracks, settings), &[(0, on(60))], 96_000);
        let spectrum = Spectrum::of(&out[48_000..], RATE, 2048);
        assert!(roughness(&out) < 0.015, "{settings}");
        [power(&out[..4800]), spectrum.power(200.0..400.0), spectrum.power(800.0..1000.0)]
            .map(|power| (power / 0.125 * 10.0).round())
    };
    assert_eq!(levels(""), [10.0, 0.0, 0.0]);
    assert_eq!(levels("loop=on"), [10.0, 4.0, 5.0]);
    assert_eq!(levels("loop=on start=0.6"), [10.0, 0.0, 10.0]);
}

#[test]
fn tracks_begin_and_end_without_a_click_and_fade_out_near_nyquist() {
    for start_s in [0.0, 0.0101, 0.0137] {
        let out = play(
            &with(&[track(&[(start_s, 100.0, 1.0), (0.1, 100.0, 1.0)])], ""),
            &[(0, on(60))],
            9600,
        );
        assert!(roughness(&out) < 0.012 && peak(&out) > 0.99 && peak(&out[5000..]) == 0.0);
    }
    let out = play(
        &with(&[track(&[(0.0, 20_000.0, 1.0), (1.0, 28_000.0, 1.0)])], ""),
        &[(0, on(60))],
        48_000,
    );
    let peaks = [4800, 15_300, 22_000].map(|from| peak(&out[from..from + 100]));
    assert!(
        peaks[0] > 0.95 && (0.4..0.6).contains(&peaks[1]) && peak(&out[22_000..]) == 0.0,
        "{peaks:?}"
    );
}

#[test]
fn notes_sound_together_are_released_at_their_sample_and_steal_the_released_first() {
    let patch = with(&[steady(100.0, 0.05)], "release=20");
    let mut score: Vec<_> = (0..16).map(|n| (0, on(60 + 3 * n))).collect();
    score.extend([(500, off(66)), (1000, on(48))]);
    let spectrum = Spectrum::of(&play(&patch, &score, 40_000)[3000..], RATE, 32_768);
    let level_db =
        |frequency_hz: f64| db(spectrum.power(frequency_hz - 6.0..frequency_hz + 6.0) / 0.00125);
    assert!(
        [50.0, 100.0, 200.0, 800.0]
            .into_iter()
            .all(|frequency_hz| level_db(frequency_hz).abs() < 0.1)
            && level_db(141.4) < -40.0
    );

    let [held, released] = [&[][..], &[(1001, off(60))]].map(|end| {
        play(&with(&[steady(100.0, 1.0)], "release=0.1"), &[&[(0, on(60))], end].concat(), 6000)
    });
    assert!(held[..1001] == released[..1001] && held[1001] != released[1001]);
    assert_near(f64::from(released[5760] / held[5760]), 1.06e-3, 2e-5);
}

#[test]
fn an_edit_elsewhere_lets_a_note_play_on_and_other_tracks_fade_it() {
    let mut patch = with(&[steady(100.0, 1.0)], "");
    let mut instrument = Instrument::new(&patch, &Config::new(RATE)).unwrap();
    let mut preparer = instrument.preparer();
    let [mut out, _] = run(&mut instrument, &[(0, on(60))], 2000);
    for tracks in [patch.partials.tracks.clone(), vec![steady(300.0, 1.0)]] {
        patch.partials.tracks = tracks;
        instrument.load(&mut preparer.prepare(&patch).unwrap());
        out.extend(&run(&mut instrument, &[], 2000)[0]);
    }
    assert!(
        peak(&out[3500..4000]) > 0.99 && peak(&out[5500..]) == 0.0 && roughness(&out[400..]) < 0.02
    );
}

#[test]
fn a_tracks_noise_lies_around_it_and_envelopes_shape_the_notes_noise() {
    let mut noisy = steady(3000.0, 0.0);
    noisy.points.iter_mut().for_each(|point| point.noise = 0.1);
    let out = play(&with(&[noisy], "loop=on"), &[(0, on(72))], 960_000);
    assert_near(db(Spectrum::of(&out, RATE, 8192).power(5940.0..6060.0)), -20.0, 0.4);

    let mut shaped = patch(&[], "");
    shaped.partials.envelopes.frequencies_hz = vec![2000.0, 2100.0];
    shaped.partials.envelopes.frames = [(0.0, 0.0), (2.0, 0.0), (2.01, -120.0), (4.0, -120.0)]
        .map(|(time_s, db)| (time_s, vec![db, -10.0]))
        .into();
    for rate_hz in [44_100.0, 96_000.0] {
        let second = rate_hz as usize;
        let [out, _] =
            play_at(rate_hz, &shaped, &[(0, turn("noise_level", -6.0)), (0, on(60))], 5 * second);
        let density_db = |from: usize, hz| {
            db(Spectrum::of(&out[from..from + second * 3 / 2], rate_hz, 4096).density(hz)
                * 24_000.0)
        };
        assert_near(density_db(0, 100.0..1900.0), -26.0, 0.4);
        assert_near(density_db(0, 3000.0..9000.0), -36.0, 0.4);
        assert!(
            density_db(second * 9 / 4, 100.0..1500.0) < -70.0
                && peak(&out[second * 9 / 2..]) == 0.0
        );
    }
}
