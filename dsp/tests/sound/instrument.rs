//! Notes, knobs and rates, as a player meets them.

use fracas_dsp::{Config, Curve, Event, Hit, Instrument, Knob, Mode, Note, Patch};

use crate::measure::{Spectrum, assert_near, db, formula, peak, power, roughness, snr_db};
use crate::session::{RATE, UNIT, off, on, patch, play, play_at, random_modes, run, turn};

const OBJECT_ALONE: &str = "noise_level=off limiter=off";

fn tone() -> [Mode; 1] {
    [Mode::new(1000.0, 1.0, 5.0)]
}

/// The envelope of the noise in `score` around each sample, found by comparing it with a drone from the
/// same seeds.
fn envelope(rate_hz: f64, settings: &str, score: &[(usize, Event)], length: usize) -> Vec<f64> {
    let mut instrument = Instrument::new(&Patch::default(), &Config::new(rate_hz)).unwrap();
    let mut preparer = instrument.preparer();
    let latency = instrument.latency_samples();
    let mut products = vec![0.0; length];
    let mut powers = vec![0.0; length];
    for seed in 0..16 {
        let mut render = |more: &str, score| {
            instrument
                .load(&mut preparer.prepare(&patch(&[], &format!("seed={seed} {more}"))).unwrap());
            instrument.reset();
            run(&mut instrument, score, length + latency)
        };
        for (gated, drone) in render(settings, score).iter().zip(render("drone=on", &[])) {
            for (t, (gated, drone)) in gated.iter().zip(drone).skip(latency).enumerate() {
                products[t] += f64::from(gated * drone);
                powers[t] += f64::from(drone * drone);
            }
        }
    }
    products.iter().zip(powers).map(|(product, power)| product / power).collect()
}

#[test]
fn a_note_is_the_formula_from_its_own_sample_and_rings_past_its_end() {
    let modes = random_modes(2, 30);
    for (key, ratio) in [(60, 1.0), (48, 0.5)] {
        let heard: Vec<_> = modes
            .iter()
            .map(|mode| Mode::new(mode.frequency_hz * ratio, mode.gain * UNIT, mode.decay_per_s))
            .collect();
        let out = play(&patch(&modes, OBJECT_ALONE), &[(777, on(key)), (2000, off(key))], 12_000);
        assert_eq!(peak(&out[..777]), 0.0);
        assert!(snr_db(&out, &formula(&heard, RATE, 777, 12_000)) > 60.0);
    }
}

#[test]
fn the_noise_starts_at_its_sample_plus_the_reported_latency() {
    for (rate_hz, most) in [(44_100.0, 224), (48_000.0, 224), (96_000.0, 448)] {
        assert!(
            Instrument::new(&Patch::default(), &Config::new(rate_hz)).unwrap().latency_samples()
                <= most
        );
        for start in [1500, 1531, 1590, 1663] {
            for (settings, event) in [("attack=0", on(60)), ("", turn("drone", 1.0))] {
                let area: f64 =
                    envelope(rate_hz, settings, &[(start, event)], 2000)[1200..].iter().sum();
                assert_near(2000.0 - area, start as f64, 1.0);
            }
        }
    }
}

#[test]
fn the_envelope_has_its_attack_decay_sustain_and_release() {
    let settings = "attack=0.1 decay=0.3 sustain=0.25 release=0.2";
    let level = envelope(RATE, settings, &[(0, on(60)), (24_000, off(60))], 30_000);
    for (sample, wanted) in
        [(2400, 0.5), (4700, 0.98), (9600, 0.25 + 0.075), (23_000, 0.25), (27_200, 0.025)]
    {
        assert_near(level[sample], wanted, wanted * 0.03);
    }
}

#[test]
fn notes_add_in_power_and_end_one_by_one() {
    let level = envelope(
        RATE,
        "attack=0 release=0",
        &[(0, on(60)), (2000, on(64)), (4000, off(60)), (6000, off(64))],
        8000,
    );
    for (sample, wanted) in [(1000, 1.0), (3000, 2_f64.sqrt()), (5000, 1.0), (7000, 0.0)] {
        assert_near(level[sample], wanted, 0.01);
    }
}

#[test]
fn level_pitch_and_decay_agree_at_every_rate() {
    let mut whistle = patch(&[], "drone=on");
    whistle.noise_curve =
        Curve::new(vec![[2953.125, -120.0], [3000.0, 0.0], [3046.875, -120.0]]).unwrap();
    for rate_hz in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        let second = rate_hz as usize;
        let size = (rate_hz as usize / 8).next_power_of_two();
        let [ring, _] = play_at(rate_hz, &patch(&tone(), OBJECT_ALONE), &[(0, on(60))], second);
        assert_near(Spectrum::of(&ring, rate_hz, size).centroid_hz(900.0..1100.0), 1000.0, 0.05);
        assert_near(db(power(&ring)), db(f64::from(UNIT * UNIT) / 20.0), 0.02);
        assert_near(
            db(power(&ring[..second / 2]) / power(&ring[second / 2..])),
            db(5_f64.exp()),
            0.02,
        );

        let [flat, _] = play_at(rate_hz, &patch(&[], "drone=on"), &[], 4 * second);
        assert_near(
            db(Spectrum::of(&flat, rate_hz, size).density(100.0..20_000.0) * 24_000.0),
            -20.0,
            0.1,
        );

        let [narrow, _] = play_at(rate_hz, &whistle, &[], 30 * second);
        assert_near(db(power(&narrow) * 512.0), -20.0, 0.5);
        assert_near(Spectrum::of(&narrow, rate_hz, size).centroid_hz(2000.0..4000.0), 3000.0, 4.0);
    }
}

#[test]
fn a_band_knob_moves_the_noise_between_its_neighbours_and_nowhere_else() {
    let centres: Vec<_> = Knob::all().filter_map(Knob::band_centre_hz).collect();
    assert_eq!(centres.len(), 32);
    assert_near(centres[0], 50.0, 1e-6);
    assert_near(centres[31], 18_000.0, 1e-6);
    let spectrum = |settings| Spectrum::of(&play(&patch(&[], settings), &[], 200_000), RATE, 8192);
    let flat = spectrum("drone=on");
    let raised = spectrum("drone=on band_20=12");
    let change_db = |hz: std::ops::Range<f64>| db(raised.power(hz.clone()) / flat.power(hz));
    assert_near(change_db(centres[19] - 40.0..centres[19] + 40.0), 11.7, 0.4);
    assert_near(change_db(0.0..centres[18] - 47.0), 0.0, 0.01);
    assert_near(change_db(centres[20] + 47.0..RATE), 0.0, 0.01);
}

#[test]
fn width_goes_from_one_noise_to_two_at_constant_power() {
    for (width, wanted) in [(0.0, 1.0), (0.5, 0.5_f64.sqrt()), (1.0, 0.0)] {
        let [left, right] =
            play_at(RATE, &patch(&[], &format!("drone=on width={width}")), &[], 96_000);
        let product =
            left.iter().zip(&right).map(|(left, right)| f64::from(left * right)).sum::<f64>()
                / 96_000.0;
        assert_near(product / power(&left), wanted, 0.02);
        assert_near(db(power(&right)), -20.0, 0.1);
    }
}

#[test]
fn velocity_and_hardness_shape_a_strike() {
    let modes = [Mode::new(200.0, 1.0, 5.0), Mode::new(6000.0, 1.0, 5.0)];
    let levels = |hardness: f32, velocity| {
        let score =
            [(0, turn("hardness", hardness)), (0, Event::NoteOn(Note::new(60.0, velocity)))];
        let spectrum = Spectrum::of(&play(&patch(&modes, OBJECT_ALONE), &score, 8192), RATE, 8192);
        let low_db = db(spectrum.power(100.0..300.0));
        (low_db, db(spectrum.power(5900.0..6100.0)) - low_db)
    };
    assert_near(levels(1.0, 1.0).0 - levels(1.0, 0.5).0, 12.04, 0.05);
    assert_near(levels(1.0, 0.5).1, 0.0, 0.05);
    assert!(levels(0.5, 1.0).1 < -15.0 && levels(0.2, 1.0).1 < levels(0.5, 1.0).1 - 15.0);
    assert!(levels(0.5, 0.3).1 < levels(0.5, 1.0).1 - 3.0);
}

#[test]
fn pan_and_position_place_a_strike() {
    let powers = |pan: f32, position| {
        let mut hit = Hit::new(60.0, 1.0);
        hit.position = position;
        play_at(RATE, &patch(&tone(), ""), &[(0, turn("pan", pan)), (0, Event::Hit(hit))], 4800)
            .map(|channel| power(&channel))
    };
    let [centre, _] = powers(0.0, None);
    assert_eq!(powers(-1.0, None)[1], 0.0);
    assert_near(db(powers(-1.0, None)[0] / centre), 3.01, 0.01);
    assert_eq!(powers(-1.0, Some([2.0, 0.0, 0.0]))[0], 0.0);
    assert_near(db(powers(1.0, Some([0.0, 10.0, 0.0]))[0] / centre), -20.0, 0.01);
}

#[test]
fn blur_turns_a_mode_into_a_narrow_band_of_the_same_power_and_decay() {
    let score: Vec<_> = (0..100).map(|second| (second * 48_000 + 7, on(60))).collect();
    let out = play(&patch(&tone(), "noise_level=off blur=1"), &score, 100 * 48_000);
    assert_near(db(power(&out)), db(f64::from(UNIT * UNIT) / 20.0), 0.5);
    let half = |half: usize| out.chunks(24_000).skip(half).step_by(2).map(power).sum::<f64>();
    assert_near(db(half(0) / half(1)), db(5_f64.exp()), 0.7);
    let spectrum = Spectrum::of(&out, RATE, 16_384);
    assert_near(spectrum.centroid_hz(800.0..1200.0), 1000.0, 5.0);
    assert!(spectrum.power(990.0..1010.0) < 0.5 * spectrum.power(920.0..1080.0));
    assert!(spectrum.power(920.0..1080.0) > 0.97 * spectrum.power(0.0..RATE));
}

#[test]
fn the_limiter_holds_full_scale_and_leaves_quieter_sound_untouched() {
    let render = |settings: &str| {
        play(&patch(&tone(), &format!("noise_level=off {settings}")), &[(0, on(60))], 48_000)
    };
    assert!(peak(&render("volume=13.9")) > 0.87);
    assert_eq!(render("volume=13.9"), render("volume=13.9 limiter=off"));
    let limited = render("volume=24");
    let free = render("volume=24 limiter=off");
    assert!(peak(&limited) < 1.0 && peak(&free) > 2.5);
    assert_eq!(limited[47_000..], free[47_000..]);
}

#[test]
fn a_level_knob_does_not_click() {
    let low = [Mode::new(110.0, 1.0, 0.0)];
    let out = play(&patch(&low, OBJECT_ALONE), &[(0, on(60)), (1200, turn("volume", -80.0))], 4000);
    assert!(roughness(&out) < 0.005 * UNIT);
    assert_eq!(peak(&out[2000..]), 0.0);
}

#[test]
fn the_sound_ends_within_the_reported_tail() {
    for settings in ["", "blur=0.5", "release=4"] {
        let mut instrument =
            Instrument::new(&patch(&tone(), settings), &Config::new(RATE)).unwrap();
        let tail = instrument.tail_samples().unwrap();
        let [out, _] = run(&mut instrument, &[(0, on(60)), (100, off(60))], 100 + tail);
        assert!(instrument.is_silent() && peak(&out[tail * 9 / 10..]) > 0.0, "{settings}");
        instrument.handle(turn("drone", 1.0));
        assert!(instrument.tail_samples().is_none() && !instrument.is_silent());
    }
}

#[test]
fn all_sound_off_ends_every_layer() {
    let score = [(0, on(60)), (3000, Event::AllSoundOff)];
    let out = play(&patch(&tone(), "blur=0.5 release=10"), &score, 8000);
    assert!(peak(&out[3500..]) < 1e-3 * peak(&out));
    assert_eq!(peak(&out[6500..]), 0.0);
}
