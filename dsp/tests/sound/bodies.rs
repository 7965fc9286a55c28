//! Objects that react to a mallet, a bow, wires, each other and their own energy.

use fracas_dsp::{Config, Event, Instrument, Knob, Mode, Note, Object, Patch, Shape, SimdLevel};
use rand::RngExt;

use crate::measure::{
    Spectrum, assert_near, db, formula, peak, pitch_hz, power, roughness, snr_db,
};
use crate::session::{
    Player, RATE, UNIT, midi, off, on, patch, play_at, random, run, shaped, turn,
};

const SECOND: usize = RATE as usize;

fn table(modes: &[Mode], settings: &str) -> Patch {
    patch(modes, &format!("noise_level=off limiter=off {settings}"))
}

/// Note 60, from a mallet at this part of its full speed.
fn at_speed(speed: f32) -> [(usize, Event); 1] {
    [(0, Event::NoteOn(Note::new(60.0, speed.sqrt())))]
}

fn cents(ratio: f64) -> f64 {
    1200.0 * ratio.log2()
}

fn high_power(samples: &[f32]) -> f64 {
    Spectrum::of(samples, RATE, 1024).power(2000.0..24_000.0)
}

#[test]
fn a_body_that_nothing_disturbs_rings_as_its_formula() {
    let modes =
        [Mode::new(300.0, 1.0, 5.0), Mode::new(1234.0, -0.5, 20.0), Mode::new(9000.0, 0.2, 60.0)];
    let wanted: Vec<_> =
        formula(&modes, RATE, 37, 9600).iter().map(|sample| sample * f64::from(UNIT)).collect();
    for settings in ["tension=0.000001", "coupling=1"] {
        let out = Player::new().left(&table(&modes, settings), &[(37, on(60))], 9600);
        assert!(snr_db(&out, &wanted) > 70.0, "{settings}: {}", snr_db(&out, &wanted));
    }
}

#[test]
fn a_roll_in_step_with_the_object_settles_under_a_mallet_and_grows_without_one() {
    let roll: Vec<_> = (0..40).map(|stroke| (2400 * stroke, on(60))).collect();
    let mut player = Player::new();
    let [added, met] = ["", "mallet_weight=0.7"].map(|settings| {
        let out = player.left(&table(&[Mode::new(260.0, 0.1, 0.86)], settings), &roll, 2 * SECOND);
        let level = |stroke: usize| power(&out[2400 * stroke + 600..][..1500]);
        [0..20, 20..40].map(|strokes| db(strokes.map(level).fold(0.0, f64::max) / level(0)))
    });
    println!(
        "in one and two seconds, a roll gains {added:.1?} dB by added strikes, and {met:.1?} by a mallet"
    );
    assert!(added[1] > added[0] + 2.0 && added[1] > 24.0 && met[1] < 8.0 && met[1] < met[0] + 2.0);
}

#[test]
fn a_mallet_gives_a_still_object_about_what_a_strike_does() {
    let mut player = Player::new();
    let mut level = |weight: f32| {
        let drum = shaped(
            Shape::Membrane,
            "skin",
            150.0,
            40,
            &format!("hardness=0.7 mallet_weight={weight}"),
        );
        db(power(&player.left(&drum, &at_speed(0.5), 9600)))
    };
    let plain = level(0.0);
    for weight in [0.01, 0.3, 1.0] {
        assert_near(level(weight), plain, 3.5);
    }
}

#[test]
fn a_hand_mutes_what_rings_and_a_light_touch_leaves_the_harmonics_of_its_place() {
    let mut player = Player::new();
    let string = shaped(Shape::String, "bronze", 200.0, 20, "position=0.7 mallet_weight=0.1");
    let mut touched = |rest| {
        let score = [(0, on(60)), (4800, turn("mallet_rest", rest))];
        Spectrum::of(&player.left(&string, &score, SECOND)[SECOND / 2..], RATE, 8192)
    };
    let [free, light, firm] = [0.0, 0.4, 1.0].map(&mut touched);
    let loss = |of: &Spectrum, hz: f64| {
        db(free.power(hz - 30.0..hz + 30.0) / of.power(hz - 30.0..hz + 30.0))
    };
    // Position 0.7 is a sixth of the way along, where the sixth harmonic is still.
    assert!(loss(&light, 400.0) > loss(&light, 1200.0) + 20.0);
    assert!(loss(&firm, 200.0) > 60.0 && loss(&firm, 1200.0) > 60.0);
}

#[test]
fn a_hard_hit_glides_over_four_times_as_far_as_one_of_a_quarter_the_speed() {
    let drum = table(&[Mode::new(400.0, 1.0, 3.0)], "tension=0.5 hardness=0.5");
    let mut player = Player::new();
    let [hard, soft] = [1.0, 0.25].map(|speed| {
        let out = player.left(&drum, &at_speed(speed), 2 * SECOND);
        assert_near(pitch_hz(&out[80_000..][..8192], RATE, 300.0..600.0), 400.0, 0.1);
        cents(pitch_hz(&out[..2048], RATE, 300.0..600.0) / 400.0)
    });
    println!("a hard hit starts {hard:.0} cents sharp, and a soft one {soft:.0}");
    assert!(hard > 200.0 && soft > 5.0 && hard > 4.0 * soft);
}

#[test]
fn a_body_glides_as_a_linear_strike_does() {
    let mut player = Player::new();
    for glide in [-5, 7] {
        let [linear, body] = ["", "mallet_weight=0.2"].map(|settings| {
            let bubble = table(&[Mode::new(800.0, 1.0, 8.0)], &format!("glide={glide} {settings}"));
            pitch_hz(
                &player.left(&bubble, &at_speed(1.0), 9600)[2400..][..2048],
                RATE,
                500.0..1500.0,
            )
        });
        assert!(cents(linear / 800.0) > 100.0 && cents(body / linear).abs() < 10.0);
    }
}

#[test]
fn a_loud_gong_blooms_for_over_half_a_second_and_a_soft_one_stays_dark() {
    let gong = shaped(Shape::Plate, "bronze", 28.0, 600, "hardness=0 bloom=0.4");
    let mut player = Player::new();
    let [loud, soft] = [1.0, 0.1].map(|speed| {
        let out = player.left(&gong, &at_speed(speed), 3 * SECOND);
        let highs: Vec<_> = out
            .chunks(SECOND / 10)
            .map(|tenth| db(high_power(tenth) / power(&out[..SECOND])))
            .collect();
        let top = (0..highs.len()).max_by(|a, b| highs[*a].total_cmp(&highs[*b])).unwrap();
        println!(
            "at speed {speed}, the highs go from {:.0} to {:.0} dB in {top} tenths of a second",
            highs[0], highs[top]
        );
        (top, highs[0], highs[top])
    });
    assert!(loud.0 >= 5 && loud.2 > loud.1 + 10.0);
    assert!(soft.2 < loud.2 - 15.0);
}

#[test]
fn a_rattle_has_a_threshold_and_stops_before_its_object() {
    let tongue = table(&[Mode::new(200.0, 1.0, 3.0)], "rattle=0.4");
    let mut player = Player::new();
    let mut buzz_db = |speed, from: usize| {
        let out = player.left(&tongue, &at_speed(speed), from + 9600);
        assert!(peak(&out[from..]) > 1e-4, "the object still rings");
        db(high_power(&out[from..]) / power(&out[from..]))
    };
    assert!(buzz_db(1.0, 2400) > -25.0);
    assert!(buzz_db(0.01, 2400) < -80.0);
    assert!(buzz_db(1.0, 3 * SECOND / 2) < -80.0);
}

#[test]
fn a_bowed_string_sounds_its_pitch_with_a_sawtooths_spectrum() {
    let mut player = Player::new();
    let ends = [(0.25, 0.25), (0.25, 0.75), (0.5, 0.5), (0.75, 0.25), (0.75, 0.75)];
    let mut worst = [0.0_f64; 2];
    for (key, (pressure, intensity)) in
        [43, 50, 55, 62, 67, 73, 79].into_iter().flat_map(|key| ends.map(|end| (key, end)))
    {
        let settings = format!(
            "strike_level=off attack=0.05 bow_level=0 bow_pressure={pressure} intensity={intensity}"
        );
        let out = player.left(
            &shaped(Shape::String, "steel", 261.6256, 48, &settings),
            &[(0, on(key))],
            40_384,
        );
        let wanted_hz = 440.0 * (f64::from(key - 43) / 12.0 - 26.0 / 12.0).exp2();
        let found_hz = pitch_hz(&out[24_000..], RATE, 0.5 * wanted_hz..8.0 * wanted_hz);
        let spectrum = Spectrum::of(&out[24_000..], RATE, 16_384);
        let harmonic = |number: f64| {
            spectrum.power((number - 0.2) * found_hz..(number + 0.2) * found_hz) * number * number
        };
        let error_db = (2..=6)
            .map(|number| db(harmonic(number.into()) / harmonic(1.0)).abs())
            .fold(0.0, f64::max);
        let error_cents = cents(found_hz / wanted_hz).abs();
        assert!(
            error_cents < 10.0 && error_db < 3.0,
            "key {key}, {settings}: {error_cents} cents, {error_db} dB"
        );
        worst = [worst[0].max(error_cents), worst[1].max(error_db)];
    }
    println!(
        "a bowed string is within {:.1} cents, and {:.1} dB of a sawtooth",
        worst[0], worst[1]
    );
}

#[test]
fn a_bowed_bowl_or_glass_grows_into_a_pure_tone_and_rings_on() {
    let mut player = Player::new();
    for (shape, material, hz) in [(Shape::Bowl, "bronze", 300.0), (Shape::Glass, "glass", 800.0)] {
        let bowl = shaped(shape, material, hz, 6, "strike_level=off attack=0.1 bow_level=0");
        let out = player.left(&bowl, &[(0, on(60)), (2 * SECOND, off(60))], 5 * SECOND / 2);
        let full = &out[3 * SECOND / 2..2 * SECOND];
        assert!(db(power(full) / power(&out[4800..9600])) > 25.0);
        assert!(Spectrum::of(full, RATE, 8192).power(0.95 * hz..1.05 * hz) > 0.98 * power(full));
        assert!(db(power(&out[9 * SECOND / 4..]) / power(full)) > -12.0);
    }
}

#[test]
fn a_slow_heavy_bow_creaks_far_under_the_objects_pitch_and_faster_as_it_speeds_up() {
    let mut player = Player::new();
    let [slow, fast] = [0.05, 0.4].map(|intensity| {
        let settings = format!("strike_level=off bow_level=0 bow_pressure=1 intensity={intensity}");
        let out = player.left(
            &shaped(Shape::Plate, "wood", 300.0, 32, &settings),
            &[(0, on(60))],
            SECOND,
        );
        // Each slip sets the modes ringing, which makes the sound rough all at once.
        let rough: Vec<_> = out[SECOND / 2..].chunks(48).map(roughness).collect();
        let high = 0.4 * peak(&rough);
        let is_slip = |run: &&[f32]| run[3] > high && run[3] > 1.5 * peak(&run[..3]);
        2 * rough.windows(4).filter(is_slip).count()
    });
    println!("a hinge slips {slow} and {fast} times a second");
    assert!((10..100).contains(&slow) && fast > slow * 3 / 2);
}

#[test]
fn two_objects_on_a_note_pass_energy_both_ways() {
    let mut pair = table(&[Mode::new(300.0, 1.0, 0.5)], "coupling=0.4");
    // The tube is all but unheard, so the bar's own level shows where the energy is.
    pair.objects.push(Object::new("tube", vec![Mode::new(300.0, 0.001, 0.5)]));
    let out = Player::new().left(&pair, &at_speed(1.0), SECOND / 2);
    let levels: Vec<_> = out.chunks(160).map(|period| db(power(period))).collect();
    let lowest = (0..60).min_by(|a, b| levels[*a].total_cmp(&levels[*b])).unwrap();
    assert!(levels[lowest] < levels[0] - 25.0);
    assert_near(levels[2 * lowest], levels[0], 2.0);
}

#[test]
fn notes_under_the_pedal_ring_in_sympathy() {
    let mut player = Player::new();
    let mut after_choking = |coupling: f32, silent_key: u8| {
        let strings = shaped(
            Shape::String,
            "bronze",
            261.6256,
            12,
            &format!("damping=1 coupling={coupling}"),
        );
        let score = [
            (0, midi([0xB0, 64, 127])),
            (0, Event::NoteOn(Note::new(silent_key.into(), 0.01))),
            (100, off(silent_key)),
            (200, on(60)),
            (12_000, Event::Choke(fracas_dsp::Notes::on_key(60))),
        ];
        db(power(&player.left(&strings, &score, 24_000)[16_000..]))
    };
    let octave = after_choking(0.6, 48);
    assert!(octave > after_choking(0.0, 48) + 40.0);
    assert!(octave > after_choking(0.6, 54) + 15.0, "a string with no mode in tune takes little");
}

#[test]
fn turning_a_knob_while_the_object_rings_does_not_click() {
    let mut player = Player::new();
    let bell = table(&[Mode::new(200.0, 1.0, 1.0), Mode::new(330.0, 0.5, 1.0)], "tension=0.01");
    let steady = roughness(&player.left(&bell, &at_speed(1.0), 9600)[2400..]);
    for id in ["tension", "bloom", "coupling", "mallet_rest", "mallet_weight", "wash"] {
        let out =
            player.left(&bell, &[(0, on(60)), (4801, turn(id, 0.5)), (7201, turn(id, 0.01))], 9600);
        assert!(
            roughness(&out[2400..]) < 8.0 * steady,
            "{id}: {}",
            roughness(&out[2400..]) / steady
        );
    }
}

/// `engines/bodies/tests.rs` balances the energy itself. This is the same through every knob of an instrument.
#[test]
fn with_every_knob_at_an_end_the_sound_stays_bounded_and_dies_away() {
    let groups = ["Mallet", "Bow", "Reaction", "Bubbles", "Strikes", "Objects"];
    let knobs: Vec<_> = Knob::all()
        .filter(|knob| groups.contains(&knob.group()) && !knob.id().ends_with("level"))
        .collect();
    assert!(knobs.len() > 20, "{knobs:?}");
    for seed in 0..32 {
        let mut dice = random(seed);
        let rate_hz = [22_050.0, 44_100.0, 96_000.0, 192_000.0][seed as usize % 4];
        let shape = Shape::all().nth(dice.random_range(0..Shape::all().len())).unwrap();
        let mut patch = shaped(
            shape,
            "brass",
            100.0,
            150,
            "bow_level=0 bubble_level=0 release=0.01 damping=0.8",
        );
        patch.objects.push(patch.objects[0].clone());
        let mut score: Vec<_> = knobs
            .iter()
            .map(|knob| (0, Event::Knob(*knob, knob.range()[dice.random_range(0..2)])))
            .collect();
        score.retain(|(_, event)| !matches!(event, Event::Knob(knob, _) if ["damping", "bubble_size", "click_decay"].contains(&knob.id())));
        let tenth = rate_hz as usize / 10;
        score.extend(
            (0..3).map(|step| (step * tenth, on([30, 60, 60, 100][dice.random_range(0..4)]))),
        );
        score.push((4 * tenth, Event::AllNotesOff));
        let [out, _] = play_at(rate_hz, &patch, &score, 10 * tenth);
        assert!(out.iter().all(|sample| sample.is_finite()), "seed {seed}");
        assert!(
            peak(&out[9 * tenth..]) <= 0.05 * peak(&out),
            "seed {seed}: {} of {}",
            peak(&out[9 * tenth..]),
            peak(&out)
        );
    }
}

#[test]
fn every_simd_level_plays_bodies_and_bubbles_alike() {
    let cases = [
        ("mallet_weight=0.3 tension=0.3 bloom=0.5 coupling=0.5 wash=1", 60.0),
        ("impact_level=off bubble_level=0 bubble_density=3000", 70.0),
        ("strike_level=off bow_level=0", 30.0),
    ];
    for (settings, least_db) in cases {
        let string = shaped(Shape::String, "steel", 200.0, 150, settings);
        let render = |simd| {
            let mut config = Config::new(RATE);
            config.simd = simd;
            run(
                &mut Instrument::new(&string, &config).unwrap(),
                &[(0, on(60)), (500, on(48))],
                4800,
            )
            .concat()
        };
        let best = render(SimdLevel::best());
        for simd in SimdLevel::available() {
            let snr_db = snr_db(&render(simd), &best);
            assert!(snr_db > least_db, "{settings}, {}: {snr_db}", simd.name());
        }
    }
}
