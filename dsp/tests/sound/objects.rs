//! Shapes, materials, kits, and how the knobs voice them.

use std::f64::consts::TAU;

use fracas_dsp::{Body, Material, Mode, Object, Patch, Shape};

use crate::measure::{Spectrum, assert_near, db, formula, peak, pitch_hz, power, snr_db};
use crate::session::{Player, RATE, UNIT, off, on, patch};

fn body(shape: Shape, material: &str, mode_count: usize) -> Body {
    let mut body = Body::new(shape, Material::find(material).unwrap());
    body.frequency_hz = 200.0;
    body.mode_count = mode_count;
    body.beating = 0.0;
    body
}

fn alone(body: Body, settings: &str) -> Patch {
    let mut patch = patch(&[], &format!("noise_level=off {settings}"));
    patch.objects[0] = Object::from_body("test", body);
    patch
}

#[test]
fn shapes_have_their_known_ratios() {
    for (shape, ratios) in [
        (Shape::String, &[1.0, 2.0, 3.0, 4.0][..]),
        (Shape::Bar, &[1.0, 2.757, 5.404]),
        (Shape::Marimba, &[1.0, 3.99, 10.65]),
        (Shape::Membrane, &[1.0, 1.594, 2.136, 2.296, 2.653]),
        (Shape::Glass, &[1.0, 2.32, 4.25, 6.63, 9.38]),
        (Shape::Bowl, &[1.0, 2.778, 5.181, 8.163]),
        (Shape::Bell, &[0.5, 1.0, 1.2, 1.5, 2.0]),
    ] {
        let table = Object::from_body("", body(shape, "steel", ratios.len())).table();
        assert_eq!(table.len(), ratios.len());
        table
            .iter()
            .zip(ratios)
            .for_each(|(mode, ratio)| assert_near(mode.frequency_hz / 200.0, *ratio, 0.001));
    }
    let tube = Object::from_body("", body(Shape::Tube, "steel", 6)).table();
    tube[3..]
        .iter()
        .zip([2.0, 3.0, 4.0])
        .for_each(|(mode, ratio)| assert_near(mode.frequency_hz / 200.0, ratio, 0.13));
}

#[test]
fn every_shape_gives_as_many_modes_as_are_asked_for_and_survives_its_text() {
    for shape in Shape::all() {
        let mut body = body(shape, "bronze", Body::MAX_MODES);
        body.frequency_hz = 10.0;
        let mut patch = alone(body, "");
        patch.objects[0].key = Some(3);
        patch.objects[0].chokes = Some(4);
        patch.tags = vec!["a \"tag\"".into()];
        assert_eq!(Patch::from_toml(&patch.to_toml()).unwrap(), patch);
        let table = patch.objects[0].table();
        table.iter().for_each(|mode| mode.check().unwrap());
        let is_dense =
            matches!(shape, Shape::String | Shape::Membrane | Shape::Plate | Shape::Bell);
        assert!(table.len() >= if is_dense { Body::MAX_MODES } else { 100 }, "{shape:?}");
    }
}

#[test]
fn a_body_decays_as_its_material_does_at_the_played_pitch() {
    let mut player = Player::new();
    for (key, frequency_hz) in [(60, 200.0), (96, 1600.0)] {
        let out = player.left(&alone(body(Shape::Bar, "glass", 1), ""), &[(0, on(key))], 20_000);
        let decay_per_s = (1.0 + 1e-7 * (TAU * frequency_hz).powi(2)) / 2.0;
        let wanted = formula(
            &[Mode::new(frequency_hz, UNIT.copysign(out[1]), decay_per_s as f32)],
            RATE,
            0,
            20_000,
        );
        assert!(snr_db(&out, &wanted) > 60.0);
    }
}

#[test]
fn a_string_that_is_struck_at_its_centre_has_no_even_harmonics() {
    let mut player = Player::new();
    let mut second_db = |position: &str| {
        let out =
            player.left(&alone(body(Shape::String, "steel", 8), position), &[(0, on(60))], 8192);
        let spectrum = Spectrum::of(&out, RATE, 8192);
        db(spectrum.power(380.0..420.0) / spectrum.power(180.0..220.0))
    };
    assert!(second_db("position=0") < -70.0 && second_db("position=0.5") > -6.0);
}

#[test]
fn the_knobs_voice_a_table_as_they_say() {
    let mut player = Player::new();
    let modes = |list: &[(f64, f32, f32)]| -> Vec<_> {
        list.iter().map(|&(hz, gain, decay)| Mode::new(hz, gain, decay)).collect()
    };
    for (settings, wanted) in [
        ("size=2", &[(150.0, 1.0, 2.0), (600.0, 1.0, 4.0)][..]),
        ("ring=4", &[(300.0, 1.0, 1.0), (1200.0, 1.0, 2.0)]),
        ("brightness=-6.0206", &[(300.0, 1.0, 4.0), (1200.0, 0.25, 8.0)]),
        ("inharmonicity=1", &[(300.0, 1.0, 4.0), (300.0 * 4_f64.powf(1.3), 1.0, 8.0)]),
        (
            "brightness=-12 hardness=1 beating=5 tune=-12 size=0.5 ring=2",
            &[(300.0, 0.7, 4.0), (305.0, 0.3, 4.0)],
        ),
    ] {
        let table = modes(&[(300.0, 1.0 / UNIT, 4.0), (1200.0, 1.0 / UNIT, 8.0)]);
        let count = if settings.contains("beating") { 1 } else { 2 };
        let out = player.left(
            &patch(&table[..count], &format!("noise_level=off limiter=off {settings}")),
            &[(0, on(60))],
            9000,
        );
        assert!(snr_db(&out, &formula(&modes(wanted), RATE, 0, 9000)) > 55.0, "{settings}");
    }
}

#[test]
fn repeats_differ_only_with_variation() {
    let mut player = Player::new();
    let mut likeness_db = |settings| {
        let out = player.left(
            &alone(body(Shape::Plate, "stone", 30), settings),
            &[(0, on(60)), (20_480, on(60))],
            40_960,
        );
        assert!(db(power(&out[..20_480]) / power(&out[20_480..])).abs() < 4.0);
        snr_db(&out[..20_480], &out[20_480..])
    };
    assert!(likeness_db("") > 80.0 && likeness_db("variation=0.5") < 20.0);
}

#[test]
fn a_glide_rises_from_the_pitch_or_sinks_to_it() {
    let mut player = Player::new();
    let mut pitches = |glide| {
        let out =
            player.left(&patch(&[Mode::new(500.0, 1.0, 3.454)], glide), &[(0, on(60))], 49_024);
        [&out[..512], &out[46_976..]].map(|part| pitch_hz(part, RATE, 200.0..2000.0))
    };
    for (glide, wanted) in [
        ("noise_level=off glide=12", [502.7, 1000.0]),
        ("noise_level=off glide=-12", [975.0, 500.3]),
    ] {
        pitches(glide)
            .into_iter()
            .zip(wanted)
            .for_each(|(got, wanted)| assert_near(got, wanted, 2.0));
    }
}

#[test]
fn a_kit_plays_its_objects_on_their_keys_and_chokes_them() {
    let mut kit = patch(&[Mode::new(300.0, 1.0, 1.0)], "noise_level=off");
    for (frequency_hz, key, chokes) in
        [(1000.0, 46, None), (2000.0, 42, Some(46)), (3000.0, 42, None)]
    {
        let mut object = Object::new("", vec![Mode::new(frequency_hz, 1.0, 1.0)]);
        object.key = Some(key);
        object.chokes = chokes;
        kit.objects.push(object);
    }
    let out = Player::new().left(
        &kit,
        &[(0, on(46)), (10, off(46)), (0, on(72)), (8192, on(42))],
        18_000,
    );
    let heard = |samples: &[f32]| {
        let spectrum = Spectrum::of(samples, RATE, 8192);
        [600.0, 1000.0, 2000.0, 3000.0].map(|hz| spectrum.power(hz - 20.0..hz + 20.0) > 1e-8)
    };
    assert_eq!(heard(&out[..8192]), [true, true, false, false]);
    assert_eq!(heard(&out[9000..]), [true, false, true, true]);
}

#[test]
fn a_click_is_a_short_noise_that_a_soft_mallet_darkens() {
    let mut player = Player::new();
    let mut click = |hardness: f32| {
        let settings = format!("noise_level=off click_level=0 click_decay=0.1 hardness={hardness}");
        let out = player.left(
            &patch(&[Mode::new(40_000.0, 1.0, 1.0)], &settings),
            &[(2000, on(60))],
            12_000,
        );
        assert!(peak(&out[..1800]) < 0.01 * peak(&out) && peak(&out[7000..]) < 0.002 * peak(&out));
        Spectrum::of(&out, RATE, 1024).centroid_hz(0.0..RATE)
    };
    assert!(click(1.0) > 3.0 * click(0.3));
}

#[test]
fn rubbing_lasts_while_the_key_is_down_and_is_brighter_when_fast_or_scraped() {
    let modes: Vec<_> = (1..40).map(|n| Mode::new(f64::from(n) * 250.0, 0.2, 60.0)).collect();
    let mut player = Player::new();
    let mut centroid_hz = |more: &str| {
        let settings =
            format!("noise_level=off strike_level=off contact_level=0 release=0.05 {more}");
        let out = player.left(&patch(&modes, &settings), &[(0, on(60)), (40_000, off(60))], 60_000);
        assert!(
            db(power(&out[20_000..40_000]) / power(&out[..20_000])).abs() < 4.0
                && player.0.is_silent()
        );
        Spectrum::of(&out, RATE, 1024).centroid_hz(0.0..RATE)
    };
    let rolled = centroid_hz("");
    assert!(
        centroid_hz("intensity=1") > 1.3 * rolled && centroid_hz("contact=scrape") > 3.0 * rolled
    );
}
