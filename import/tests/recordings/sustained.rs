//! Textures and pitched sounds.

use std::f64::consts::TAU;

use fracas_dsp::{Config, Instrument};
use fracas_import::Kind;

use crate::measure::{Spectrum, assert_near, db, pitch_hz, power};
use crate::studio::{RATE, distance_db, import, import_as, noise, play, says, wav};

/// A dark roar that swells, with a sharp crackle now and then.
fn fire(length: usize) -> Vec<f32> {
    let mut roar = 0.0;
    let mut crackle = 0.0;
    let sample = |(n, (white, other)): (usize, (f32, f32))| {
        roar += (white - roar) * 0.05;
        crackle = if n % 9973 == 5000 { 0.15 } else { crackle * 0.99 };
        0.3 * roar * (1.0 + 0.4 * (n as f32 / 11_000.0).sin()) + crackle * other
    };
    noise(1, length).into_iter().zip(noise(2, length)).enumerate().map(sample).collect()
}

/// The power of the differences in each 2.7 ms, in which crackles stand out.
fn sharpness(samples: &[f32]) -> Vec<f64> {
    samples
        .chunks_exact(128)
        .map(|part| power(&part.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()))
        .collect()
}

#[test]
fn a_texture_follows_its_recording_and_keeps_its_crackles() {
    let recording = fire(144_000);
    let imported = import(&recording);
    assert!(says(&imported, "as a texture"));
    let out = play(&imported.patch, recording.len());
    assert!(distance_db(&recording, &out) < 1.0);
    let [wanted, got] = [&recording, &out].map(|samples| sharpness(samples));
    let around = |powers: &[f64], shift: usize| {
        (5000..140_000)
            .step_by(9973)
            .map(|start| powers[start / 128 + shift - 4] + powers[start / 128 + shift - 3])
            .sum::<f64>()
    };
    assert_near(db(around(&got, 4) / around(&wanted, 4)), 0.0, 1.5);
    assert_near(db(around(&got, 0) / around(&wanted, 0)), 0.0, 1.5);
}

#[test]
fn a_steady_hiss_does_not_sputter() {
    let recording: Vec<_> = noise(3, 96_000).iter().map(|sample| 0.1 * sample).collect();
    let spread = |samples: &[f32]| {
        sharpness(samples).iter().map(|each| db(each / 0.02).powi(2)).sum::<f64>().sqrt()
    };
    assert!(
        spread(&play(&import(&recording).patch, 96_000)[128..]) < 1.25 * spread(&recording[128..])
    );
}

#[test]
fn a_texture_goes_on_without_repeating_at_any_speed_and_shift() {
    let recording = fire(96_000);
    let mut patch = import(&recording).patch;
    let out = play(&patch, 1_920_000);
    out.chunks(96_000).for_each(|part| assert_near(db(power(part) / power(&recording)), 0.0, 3.5));
    let powers = sharpness(&out);
    let mean = powers.iter().sum::<f64>() / powers.len() as f64;
    let likeness = |lag: usize| {
        powers.iter().zip(&powers[lag..]).map(|(a, b)| (a - mean) * (b - mean)).sum::<f64>()
    };
    assert!((400..4000).all(|lag| likeness(lag) < 0.25 * likeness(0)));

    let centre_hz =
        |samples: &[f32], top_hz| Spectrum::of(samples, RATE, 2048).centroid_hz(0.0..top_hz);
    patch.set("shift", "-12").unwrap();
    for speed in ["0.1", "8"] {
        patch.set("speed", speed).unwrap();
        let out = play(&patch, 1_200_000);
        assert_near(db(power(&out[960_000..]) / power(&recording)), 0.0, 3.5);
        assert_near(centre_hz(&out, 10_000.0) / centre_hz(&recording, 20_000.0), 0.5, 0.06);
    }
}

#[test]
fn the_drone_plays_a_texture() {
    let mut patch = import(&fire(48_000)).patch;
    patch.set("drone", "on").unwrap();
    let mut left = vec![0.0; 144_000];
    let mut right = vec![0.0; 144_000];
    Instrument::new(&patch, &Config::new(RATE)).unwrap().process(&mut left, &mut right);
    let powers = sharpness(&left[96_000..]);
    assert!(
        powers.iter().any(|&each| each > 8.0 * powers.iter().sum::<f64>() / powers.len() as f64)
    );
}

#[test]
fn a_long_recording_is_read_in_part_and_its_patch_is_small() {
    let imported = import(&fire(40 * 48_000));
    assert!(says(&imported, "Read only the first 30 s") && says(&imported, "Kept the first 15 s"));
    assert!(imported.patch.to_toml().len() < 500_000);
}

#[test]
fn a_glide_becomes_tracks_over_its_breath() {
    let frequency_hz = |n: usize| 300.0 * (n as f64 / 96_000.0).exp2();
    let mut turns = 0.0;
    let sample = |(n, noise): (usize, f32)| {
        turns += frequency_hz(n) / RATE;
        let tone: f64 = (1..=5)
            .map(|harmonic| (TAU * turns * f64::from(harmonic)).sin() / f64::from(harmonic))
            .sum();
        0.2 * tone as f32 + 0.01 * noise
    };
    let recording: Vec<_> = noise(4, 96_000).into_iter().enumerate().map(sample).collect();
    let imported = import(&recording);
    assert!(
        says(&imported, "as partials") && imported.patch.partials.tracks.len() == 5,
        "{:?}",
        imported.notes
    );
    let out = play(&imported.patch, 96_000);
    assert!(distance_db(&recording, &out) < 0.7);
    for centre in [10_000, 50_000, 90_000] {
        assert_near(
            pitch_hz(&out[centre - 1024..centre + 1024], RATE, 250.0..610.0),
            frequency_hz(centre),
            1.0,
        );
    }
}

#[test]
fn any_recording_can_be_taken_as_any_kind() {
    for samples in [
        fire(20_000),
        noise(5, 100),
        [0.5, -0.5].repeat(3000),
        [vec![0.0; 500], vec![1.0], vec![0.0; 500]].concat(),
    ] {
        for kind in Kind::ALL {
            let imported = import_as(&wav(&[&samples], RATE), Some(kind)).unwrap();
            assert!(imported.patch.tags[1] == kind.id() && !says(&imported, "Took the recording"));
            assert!(play(&imported.patch, 2000).iter().all(|sample| sample.is_finite()));
        }
    }
    let message =
        import_as(b"frequency_hz,gain,t60_s\n440,1,1\n", Some(Kind::Texture)).unwrap_err();
    assert!(message.contains("only a recording can be taken as texture"), "{message}");
}
