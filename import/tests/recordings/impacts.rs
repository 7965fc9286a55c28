//! Hits become modes.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use fracas_dsp::Mode;
use fracas_import::Options;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::measure::{Spectrum, db, peak, power, snr_db};
use crate::studio::{
    RATE, assert_modes, cup, distance_db, hit, import, import_as, noise, play, says, wav,
};

#[test]
fn a_noisy_hit_gives_back_its_modes_its_beating_pair_and_its_pitch() {
    let recording = hit(&cup(), RATE, 2.0);
    let imported = import(&recording);
    assert_modes(&imported, &cup());
    assert!(
        says(&imported, "as an impact") && says(&imported, "620.0 Hz, D#5 -6 cents; tune=-14.94"),
        "{:?}",
        imported.notes
    );
    let out = play(&imported.patch, 144_000);
    assert!(snr_db(&out[..24_000], &recording[2401..][..24_000]) > 24.0);
    assert!(
        power(&out[84_000..]) < 0.05 * power(&recording[..2400]),
        "the room's noise is left out"
    );
}

#[test]
fn random_hits_give_back_their_modes() {
    for seed in 0..12 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let lowest_hz = random.random_range(70.0..900.0);
        let mode = |number: u32| {
            let frequency_hz =
                lowest_hz * (1.0 + 1.7 * f64::from(number) + random.random_range(0.0..0.8));
            Mode::new(
                frequency_hz,
                random.random_range(0.03..0.15),
                2.0 * 30_f32.powf(random.random()),
            )
        };
        let modes: Vec<_> = (0..10).map(mode).collect();
        let rate_hz = [44_100.0, 48_000.0, 96_000.0][seed as usize % 3];
        assert_modes(
            &import_as(&wav(&[&hit(&modes, rate_hz, 1.5)], rate_hz), None).unwrap(),
            &modes,
        );
    }
}

#[test]
fn hum_and_a_long_floor_give_no_long_mode() {
    let mut recording = hit(&[Mode::new(900.0, 0.6, 60.0)], RATE, 5.0);
    (0..).zip(&mut recording).for_each(|(n, sample)| {
        *sample += 0.004 * (TAU * 100.0 * f64::from(n) / RATE).sin() as f32
    });
    let imported = import(&recording);
    assert!(
        imported.patch.objects[0].modes.iter().all(|mode| mode.t60_s() < 0.3),
        "{:?}",
        imported.patch.objects
    );
}

#[test]
fn a_burst_of_noise_on_the_hit_comes_back_through_the_bands() {
    let mut recording = hit(&cup(), RATE, 1.0).split_off(2400);
    (0..).zip(recording.iter_mut().zip(noise(2, 48_000))).for_each(|(n, (sample, noise))| {
        *sample = 0.5 * *sample + 0.1 * noise * (n as f32 / -5000.0).exp()
    });
    let mut patch = import(&recording).patch;
    assert!(distance_db(&recording, &play(&patch, recording.len())) < 1.0);
    patch.set("noise_level", "off").unwrap();
    assert!(distance_db(&recording, &play(&patch, recording.len())) > 2.0);
}

#[test]
fn the_cleanest_of_several_hits_is_taken() {
    let other = [Mode::new(300.0, 0.4, 5.0)];
    let recording = [
        hit(&other, RATE, 0.25),
        hit(&other, RATE, 2.0)[..12_000].into(),
        vec![0.0; 9600],
        hit(&cup(), RATE, 2.0),
        hit(&other, RATE, 0.3),
    ]
    .concat();
    let imported = import(&recording);
    assert!(says(&imported, "hits, at 0.75 s"), "{:?}", imported.notes);
    assert_modes(&imported, &cup());
}

#[test]
fn a_soft_touch_before_the_strike_is_not_its_onset() {
    let strike = hit(&cup(), RATE, 1.5);
    let touch = hit(&[Mode::new(1200.0, 0.1, 40.0)], RATE, 1.0);
    for gap in [720, 2400, 7200, 19_200] {
        let mut recording = [vec![0.0; gap], strike.clone()].concat();
        recording.iter_mut().zip(&touch).for_each(|(sample, touch)| *sample += touch);
        let out = play(&import(&recording).patch, 24_000);
        let error_db = distance_db(&out, &recording[gap + 2401..][..24_000]);
        assert!(power(&out[..240]) > 0.5 * power(&strike[2400..2640]), "{gap}");
        assert!(error_db < 1.0, "{gap}: {error_db}");
    }
}

/// A real mode sinks a little in pitch as it dies, which no sum of steady modes follows exactly.
#[test]
fn a_strong_slow_mode_leaves_no_halo_of_noise() {
    let recording: Vec<_> = (0..144_000)
        .map(|n| f64::from(n) / RATE)
        .map(|t| 0.5 * (-t).exp() * (TAU * (1500.0 * t - 9.0 * (-2.0 * t).exp() + 9.0)).sin())
        .map(|sample| sample as f32)
        .collect();
    let out = play(&import(&recording).patch, 96_000);
    let spectrum = Spectrum::of(&out[9600..], RATE, 8192);
    let halo = spectrum.power(1200.0..1450.0) + spectrum.power(1570.0..1800.0);
    let halo_db = db(halo / spectrum.power(1450.0..1570.0));
    assert!(halo_db < -55.0, "{halo_db}");
}

#[test]
fn silence_offset_clipping_and_opposite_phase_do_not_spoil_a_hit() {
    let plain = hit(&cup(), RATE, 1.5);
    let changed = |change: fn(f32) -> f32| plain.iter().copied().map(change).collect::<Vec<_>>();
    let late = [vec![0.0; 2_000_000], plain.clone()].concat();
    let offset = changed(|sample| sample + 0.3);
    let clipped = changed(|sample| (3.0 * sample).clamp(-1.0, 1.0));
    let opposite = changed(|sample| -sample);
    let unused = changed(|_| 0.0);
    for (channels, words) in [
        (&[&late[..]][..], ""),
        (&[&offset], ""),
        (&[&clipped], "clipped"),
        (&[&unused, &plain, &opposite], "opposite phase"),
    ] {
        let imported = import_as(&wav(channels, RATE), None).unwrap();
        assert_modes(&imported, &cup());
        assert!(says(&imported, words) && peak(&play(&imported.patch, 9600)) < 0.89);
    }
}

#[test]
fn progress_rises_to_one_and_can_cancel() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, wav(&[&hit(&cup(), RATE, 0.5)], RATE)).unwrap();
    let mut steps = Vec::new();
    let watch = |done| {
        steps.push(done);
        ControlFlow::Continue(())
    };
    fracas_import::import_with(file.path(), Options::default(), watch).unwrap();
    assert!(steps.len() > 10 && steps.is_sorted() && steps.last() == Some(&1.0));
    let stop = |done| if done > 0.3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let error = fracas_import::import_with(file.path(), Options::default(), stop).unwrap_err();
    assert!(format!("{error:#}").contains("cancelled"));
}
