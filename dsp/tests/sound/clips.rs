//! Recordings beside the modes.

use std::f64::consts::TAU;

use fracas_dsp::{Clip, Event, Hit, Mode, Object, Patch};

use crate::measure::{Spectrum, assert_near, db, peak, pitch_hz, power, roughness, snr_db};
use crate::session::{Player, RATE, off, on, patch, random_clip, random_modes, run};

fn tone(rate_hz: f64, frequency_hz: f64, amplitude: f32) -> Clip {
    let sample = |n| amplitude * (TAU * frequency_hz * f64::from(n) / rate_hz).sin() as f32;
    Clip::new(rate_hz, &(0..3 * rate_hz as u32).map(sample).collect::<Vec<_>>()).unwrap()
}

/// Object 0 has the modes, and object 1 is the clip.
fn both(modes: &[Mode], clip: Clip, settings: &str) -> Patch {
    let mut patch = patch(modes, &format!("noise_level=off limiter=off {settings}"));
    patch.objects.push(Object::from_clip("clip", clip));
    patch
}

fn alone(clip: Clip, settings: &str) -> Patch {
    let mut patch = both(&[], clip, settings);
    patch.objects.remove(0);
    patch
}

fn hit(object: usize) -> Event {
    let mut hit = Hit::new(60.0, 1.0);
    hit.object = Some(object);
    Event::Hit(hit)
}

#[test]
fn at_note_60_a_clip_is_played_as_it_is_from_the_notes_own_sample() {
    let mut player = Player::new();
    let clip = random_clip(1);
    let mut wanted = vec![0.0; 777];
    wanted.extend(clip.samples().chain([0.0; 1000]));
    for channel in player.stereo(&alone(random_clip(1), ""), &[(777, on(60))], wanted.len()) {
        assert!(snr_db(&channel, &wanted) > 120.0);
    }
    assert!(player.0.is_silent());
    // On the lowest key it lasts 32 times as long.
    assert!(player.0.tail_samples().unwrap() > 32 * 12_000);
}

#[test]
fn a_transposed_clip_is_in_tune_and_does_not_alias() {
    let mut player = Player::new();
    for (rate_hz, own_hz, key) in [
        (44_100.0, 15_000.0, 60),
        (48_000.0, 17_000.0, 41),
        (48_000.0, 9000.0, 67),
        (48_000.0, 1000.0, 101),
        (48_000.0, 17_000.0, 67),
        (96_000.0, 30_000.0, 60),
        (48_000.0, 3000.0, 101),
    ] {
        let out = player.left(&alone(tone(rate_hz, own_hz, 0.5), ""), &[(0, on(key))], 9000);
        let out = &out[808..];
        let hz = own_hz * ((f64::from(key) - 60.0) / 12.0).exp2();
        let spectrum = Spectrum::of(out, RATE, out.len());
        let stray = spectrum.power(0.0..hz - 400.0) + spectrum.power(hz + 400.0..RATE);
        assert!(db(stray / 0.125) < -70.0, "{own_hz} Hz on {key}: {}", db(stray / 0.125));
        if hz < RATE / 2.0 {
            assert_near(pitch_hz(out, RATE, 0.0..RATE), hz, 0.1);
            assert_near(db(power(out) / 0.125), 0.0, 0.1);
        }
    }
}

#[test]
fn a_clip_follows_its_notes_bend_and_damping() {
    let score = [(0, on(60)), (4800, Event::Bend { channel: 0, amount: 1.0 }), (14_400, off(60))];
    let patch = alone(tone(RATE, 200.0, 0.5), "bend_range=12 damping=1");
    let out = Player::new().left(&patch, &score, 19_200);
    assert_near(pitch_hz(&out[4800..14_400], RATE, 0.0..RATE), 400.0, 0.1);
    assert!(roughness(&out[100..]) < 0.02 && peak(&out[16_800..]) < 5e-4);
}

#[test]
fn a_scatter_draws_from_clips() {
    let mut player = Player::new();
    let patch = alone(random_clip(1), "scatter=rain scatter_density=100 size_spread=0");
    player.left(&patch, &[(0, on(60))], 48_000);
    assert!((15..35).contains(&player.0.activity().strikes));
}

#[test]
fn clips_and_modes_mask_each_other_under_a_budget() {
    let mut player = Player::new();
    let mode = |gain| [Mode::new(1000.0, gain, 0.5)];
    for (modes, clip, loud) in
        [(mode(1e-3), random_clip(1), 1), (mode(4.0), tone(RATE, 1010.0, 1e-3), 0)]
    {
        let mut adds_the_faint_one = |settings| {
            let patch = both(&modes, clip.clone(), settings);
            let [with, without] = [&[(0, hit(0)), (0, hit(1))][..], &[(0, hit(loud))]]
                .map(|score| player.left(&patch, score, 9600));
            snr_db(&with[4800..], &without[4800..]) < 100.0
        };
        assert!(adds_the_faint_one("budget=off") && !adds_the_faint_one("budget=100000"), "{loud}");
    }
}

#[test]
fn a_masked_clip_comes_back_where_it_would_be() {
    let modes = [Mode::with_t60(1000.0, 4.0, 0.4)];
    let clip = tone(RATE, 1010.0, 1e-3);
    let patch = both(&modes, clip, "budget=100000");
    let mut player = Player::new();
    let [after, unmasked] = [&[(0, hit(0)), (0, hit(1))][..], &[(0, hit(1))]]
        .map(|score| player.left(&patch, score, 48_000));
    assert!(snr_db(&after[40_000..], &unmasked[40_000..]) > 60.0);
}

#[test]
fn a_clip_is_never_delayed_however_spent_the_budget_is() {
    let patch = both(&random_modes(1, 200), random_clip(1), "budget=4000");
    let score: Vec<_> = (0..500).map(|_| (0, hit(0))).chain([(1234, hit(1))]).collect();
    let mut player = Player::new();
    let [with, without] = [501, 500].map(|count| player.left(&patch, &score[..count], 1300));
    let added: Vec<_> = with.iter().zip(without).skip(1234).map(|(a, b)| a - b).collect();
    assert!(snr_db(&added, &random_clip(1).samples().take(66).collect::<Vec<_>>()) > 60.0);
}

#[test]
fn a_clip_plays_on_through_an_edit_and_fades_when_it_is_taken_out() {
    let mut patch = alone(tone(RATE, 200.0, 0.5), "");
    let mut player = Player::new();
    let mut out = player.left(&patch, &[(0, on(60))], 1000);
    patch.name = "edited".into();
    for (patch, sounds) in [(patch, true), (both(&[], random_clip(1), ""), false)] {
        player.0.load(&mut player.0.preparer().prepare(&patch).unwrap());
        out.extend(&run(&mut player.0, &[], 3000)[0]);
        assert_eq!(peak(&out[out.len() - 500..]) > 0.0, sounds);
    }
    assert!(roughness(&out) < 0.02);
}

#[test]
fn a_stereo_clip_keeps_its_sides_and_its_24_bits_in_a_patch_and_in_the_sound() {
    let sides = [1, 2].map(|seed| {
        random_clip(seed).samples().map(|sample| sample * sample * sample).collect::<Vec<_>>()
    });
    let patch = alone(Clip::with_channels(RATE, &[&sides[0], &sides[1]]).unwrap(), "");
    let read = Patch::from_toml(&patch.to_toml()).unwrap();
    let out = Player::new().stereo(&read, &[(0, on(60))], 12_000);
    assert!(read == patch && (0..2).all(|side| snr_db(&out[side], &sides[side]) > 120.0));
}

#[test]
fn a_looped_clip_goes_on_without_a_step_until_its_note_is_released() {
    let mut player = Player::new();
    let looped = tone(RATE, 200.0, 0.5).looped(Some(480..2880)).unwrap();
    for (key, wanted_hz) in [(60, 200.0), (67, 299.66), (36, 50.0)] {
        let out = player.left(
            &alone(looped.clone(), "release=0.1"),
            &[(0, on(key)), (192_000, off(key))],
            210_000,
        );
        assert_near(pitch_hz(&out[144_000..192_000], RATE, 20.0..2000.0), wanted_hz, 0.05);
        assert!(roughness(&out[1000..190_000]) < 0.001 && peak(&out[188_000..192_000]) > 0.49);
        assert!(peak(&out[197_500..]) < 0.001 && player.0.is_silent());
    }
}
