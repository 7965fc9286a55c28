//! Sources, and the knobs that they move.

use std::f64::consts::TAU;

use fracas_dsp::{Envelope, Event, Knob, Modulation, Note, Notes, Patch, Source};

use crate::measure::{Spectrum, assert_near, db, peak, pitch_hz, power, roughness};
use crate::parts::{amplitude, combined, tone};
use crate::session::{Player, RATE, Score, midi, off, on, patch, turn};

pub(crate) fn routed(mut patch: Patch, routes: &[(&str, &str, f32)]) -> Patch {
    let route = |&(source, target, amount): &(&str, &str, f32)| {
        Modulation::new(Source::find(source).unwrap(), Knob::find(target).unwrap(), amount)
    };
    patch.modulation.extend(routes.iter().map(route));
    patch
}

/// A tone of 1 kHz, which a source of one raises by an octave.
fn bent_by(source: &str, settings: &str) -> Patch {
    routed(tone(1000.0, &format!("ring=50 {settings}")), &[(source, "tune", 0.125)])
}

/// What the source of [`bent_by`] was in each hundredth of a second, from the times between the zero crossings.
fn course(samples: &[f32]) -> Vec<f64> {
    let value = |span: &[f32]| {
        let crossing = |(n, pair): (usize, &[f32])| {
            (pair[0] < 0.0 && pair[1] >= 0.0)
                .then(|| n as f64 + f64::from(pair[0] / (pair[0] - pair[1])))
        };
        let times: Vec<_> = span.windows(2).enumerate().filter_map(crossing).collect();
        (RATE * (times.len() - 1) as f64 / (times[times.len() - 1] - times[0]) / 1000.0).log2()
    };
    samples.chunks_exact(480).map(value).collect()
}

#[track_caller]
fn assert_course(course: &[f64], wanted: impl Fn(f64) -> Option<f64>) {
    for (index, value) in course.iter().enumerate() {
        let time_s = (index as f64 + 0.5) / 100.0;
        assert!(
            wanted(time_s).is_none_or(|wanted| (value - wanted).abs() < 0.04),
            "{value} at {time_s} s, for {:?}",
            wanted(time_s)
        );
    }
}

#[test]
fn an_amount_is_a_share_of_the_knobs_travel_for_every_source_of_a_note_or_a_channel() {
    let mut player = Player::new();
    let soft = Event::NoteOn(Note::new(60.0, 0.5));
    let all = Notes::default();
    for (source, events, wanted) in [
        ("macro_3", vec![turn("macro_3", 1.0), on(60)], 1.0),
        ("macro_3", vec![on(60), turn("macro_3", 0.25)], 0.25),
        ("velocity", vec![soft], 0.5),
        ("key", vec![on(72)], 1.25),
        ("mod_wheel", vec![on(60), midi([0xB0, 1, 127])], 1.0),
        ("cc_21", vec![midi([0xB5, 21, 127]), on(60)], 1.0),
        ("pressure", vec![on(60), midi([0xD0, 127, 0])], 1.0),
        ("pressure", vec![on(60), Event::NotePressure(all, 0.5)], 0.5),
        ("timbre", vec![midi([0xB0, 74, 127]), on(60)], 1.0),
        ("timbre", vec![on(60), Event::NoteTimbre(all, 0.75)], 0.75),
    ] {
        let score: Vec<_> = events.into_iter().map(|event| (0, event)).collect();
        let out = player.left(&bent_by(source, ""), &score, 14_400);
        assert!((course(&out)[29] - wanted).abs() < 0.001, "{source}: {}", course(&out)[29]);
    }
}

#[test]
fn each_note_has_its_own_sources() {
    let mut player = Player::new();
    let score =
        [(0, Event::NoteOn(Note::new(60.0, 1.0))), (0, Event::NoteOn(Note::new(48.0, 0.5)))];
    let out = player.left(&bent_by("velocity", ""), &score, 8192);
    assert!(amplitude(&out, 2000.0) > 0.9 && amplitude(&out, 707.0) > 0.2);

    let score: Vec<_> = (0..60).map(|index| (4800 * index, on(60))).collect();
    let values = course(&player.left(&bent_by("random", "mono=on"), &score, 288_000));
    let values: Vec<_> = values
        .chunks(10)
        .inspect(|note| assert_near(note[4], note[8], 0.001))
        .map(|note| note[8])
        .collect();
    let mean_square = values.iter().map(|value| value * value).sum::<f64>() / 60.0;
    assert!(
        values.iter().sum::<f64>().abs() < 12.0 && (mean_square - 1.0 / 3.0).abs() < 0.1,
        "{values:?}"
    );
}

#[test]
fn a_host_moves_a_knob_for_one_note_and_leaves_the_others() {
    let named = |id| {
        let mut note = Note::new(60.0, 1.0);
        note.id = Some(id);
        Event::NoteOn(note)
    };
    let moved = |id, knob, share| {
        Event::NoteKnob(Notes::new(None, None, Some(id)), Knob::find(knob).unwrap(), share)
    };
    let mut player = Player::new();
    let out = player.left(
        &tone(1000.0, "ring=50"),
        &[(0, named(1)), (0, named(2)), (900, moved(2, "tune", 0.125))],
        12_000,
    );
    assert!(
        [1000.0, 2000.0].into_iter().all(|hz| (amplitude(&out[3808..], hz) - 1.0).abs() < 0.03)
    );
    // The size is read at the strike.
    let out = player.left(&tone(1000.0, ""), &[(0, moved(7, "size", -0.5)), (0, named(7))], 4096);
    assert_near(pitch_hz(&out, RATE, 100.0..20_000.0), 8000.0, 5.0);
}

#[test]
fn an_lfo_has_its_shape_and_its_rate() {
    let mut player = Player::new();
    let away_from_jumps =
        |time_s: f64| (time_s % 0.5 > 0.03 && time_s % 0.5 < 0.49).then_some(time_s % 1.0);
    type Course<'a> = &'a dyn Fn(f64) -> Option<f64>;
    let shapes: [(&str, Course); 4] = [
        ("sine", &|time_s| Some((TAU * time_s).sin())),
        ("triangle", &|time_s| Some((TAU * time_s).sin().asin() * 4.0 / TAU)),
        ("saw", &|time_s| away_from_jumps(time_s).map(|phase| 1.0 - 2.0 * phase)),
        ("square", &|time_s| away_from_jumps(time_s).map(|phase| (0.5 - phase).signum())),
    ];
    for (shape, wanted) in shapes {
        let patch = bent_by("lfo_2", &format!("lfo_2_rate=1 lfo_2_shape={shape}"));
        assert_course(&course(&player.left(&patch, &[(0, on(60))], 96_000)), wanted);
    }
    let mut random = |shape: &str| {
        course(&player.left(
            &bent_by("lfo_1", &format!("lfo_1_rate=5 lfo_1_shape={shape}")),
            &[(0, on(60))],
            192_000,
        ))
    };
    let [steps, wander] = ["steps", "wander"].map(&mut random);
    steps.chunks(20).for_each(|step| assert_near(step[4], step[18], 0.005));
    assert!(wander.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.2));
    assert!([steps, wander].iter().all(|course| course.iter().any(|value| *value > 0.4)
        && course.iter().any(|value| *value < -0.4)));
}

#[test]
fn an_lfo_lies_on_the_hosts_beat_or_starts_with_its_note() {
    let mut player = Player::new();
    let clock = Event::Clock { tempo_bpm: 90.0, beats: Some(16.5) };
    let out = player.left(&bent_by("lfo_1", "lfo_1_sync=2"), &[(0, clock), (0, on(60))], 96_000);
    assert_course(&course(&out), |time_s| {
        (time_s > 0.02).then(|| (TAU * (0.5 + 1.5 * time_s) / 2.0).sin())
    });
    let out = player.left(
        &bent_by("lfo_1", "lfo_1_rate=1 lfo_1_per_note=on"),
        &[(14_400, on(60))],
        62_400,
    );
    assert_course(&course(&out[14_400..]), |time_s| Some((TAU * time_s).sin()));
}

#[test]
fn an_envelope_follows_its_points_and_waits_while_the_key_is_down() {
    let mut patch = bent_by("envelope_2", "");
    patch.envelopes[1] = Envelope::new(vec![[0.0, -0.5], [0.4, 1.0], [0.8, 0.0]]);
    patch.envelopes[1].hold_s = Some(0.4);
    let out = Player::new().left(&patch, &[(0, on(60)), (48_000, off(60))], 96_000);
    assert_course(&course(&out), |time_s| {
        Some((-0.5 + 3.75 * time_s).min(1.0).min(3.5 - 2.5 * time_s).max(if time_s > 1.0 {
            0.0
        } else {
            -1.0
        }))
    });
}

#[test]
fn the_gusts_move_a_knob_as_they_move_the_noise() {
    let mut player = Player::new();
    let gusty = "gusts=0.5 gust_rate=1";
    let pitches = course(&player.left(&bent_by("gusts", gusty), &[(0, on(60))], 480_000));
    let noise = player.left(&patch(&[], &format!("limiter=off {gusty}")), &[(0, on(60))], 480_000);
    let centred = |values: Vec<f64>| {
        values
            .iter()
            .map(|value| value - values.iter().sum::<f64>() / values.len() as f64)
            .collect::<Vec<_>>()
    };
    let levels = centred(noise.chunks(4800).map(|span| db(power(span))).collect());
    let pitches = centred(pitches.chunks(10).map(|span| span[5]).collect());
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    assert!(
        product(&levels, &pitches)
            > 0.9 * (product(&levels, &levels) * product(&pitches, &pitches)).sqrt()
    );
}

#[test]
fn a_band_is_moved_for_the_part_or_for_each_note() {
    let mut player = Player::new();
    let centre_hz = Knob::find("band_20").unwrap().band_centre_hz().unwrap();
    let score: &Score = &[(0, turn("macro_1", 1.0)), (0, on(60))];
    let mut spectrum = |source, amount| {
        Spectrum::of(
            &player.left(
                &routed(patch(&[], "limiter=off"), &[(source, "band_20", amount)]),
                score,
                96_000,
            ),
            RATE,
            4096,
        )
    };
    let flat = spectrum("macro_1", 0.0);
    for source in ["macro_1", "velocity"] {
        let raised = spectrum(source, 12.0 / 104.0);
        let change_db = |hz: std::ops::Range<f64>| db(raised.power(hz.clone()) / flat.power(hz));
        assert_near(change_db(centre_hz - 30.0..centre_hz + 30.0), 12.0, 1.0);
        assert_near(change_db(100.0..0.7 * centre_hz), 0.0, 0.1);
    }
}

#[test]
fn a_second_source_scales_the_first_and_a_learnt_controller_takes_its_knob_over() {
    let mut player = Player::new();
    let mut scaled = bent_by("velocity", "");
    scaled.modulation[0].times = Some(Source::Macro(0));
    let mut learnt = routed(
        tone(1000.0, "ring=50 macro_1=0.25"),
        &[("macro_1", "tune", 0.125), ("cc_21", "macro_1", 1.0)],
    );
    learnt.modulation[1].takes_over = true;
    for (patch, change, [before, after]) in
        [(scaled, turn("macro_1", 0.5), [0.0, 0.5]), (learnt, midi([0xB0, 21, 0]), [0.25, 0.0])]
    {
        let course = course(&player.left(&patch, &[(0, on(60)), (4800, change)], 14_400));
        assert_near(course[8], before, 0.001);
        assert_near(course[29], after, 0.001);
    }
}

#[test]
fn a_macro_reaches_every_part_and_an_instrument_tells_its_knobs_without_their_modulation() {
    let mut player = Player::new();
    let whole = combined(
        [bent_by("macro_1", ""), routed(tone(6000.0, ""), &[("macro_1", "tune", -0.125)])],
        "",
    );
    let out = player.left(&whole, &[(0, turn("macro_1", 1.0)), (0, on(60))], 4096);
    assert!(amplitude(&out, 2000.0) > 0.8 && amplitude(&out, 3000.0) > 0.8);
    assert_eq!(player.0.knob(Knob::find("tune").unwrap()), 0.0);
}

#[test]
fn no_source_that_jumps_makes_a_step() {
    let mut player = Player::new();
    for target in
        ["volume", "impact_level", "tune", "azimuth", "distance", "part1_level", "part1_pan"]
    {
        for (source, settings) in [
            ("lfo_1", "lfo_1_shape=square"),
            ("lfo_1", "lfo_1_shape=steps lfo_1_per_note=on"),
            ("cc_21", ""),
        ] {
            let patch = routed(
                tone(100.0, &format!("lfo_1_rate=9 distance=4 {settings}")),
                &[(source, target, 0.06)],
            );
            let score = [(0, on(60)), (7000, midi([0xB0, 21, 127]))];
            let out = player.left(&patch, &score, 24_000).split_off(2000);
            let plain = player.left(&tone(100.0, "distance=4"), &score, 24_000).split_off(2000);
            let step = roughness(&out) / peak(&out);
            assert!(
                step < 0.004 && crate::measure::snr_db(&out, &plain) < 40.0,
                "{source} {settings} on {target}: {step}"
            );
        }
    }
}

/// Three parts with every kind of source and trigger.
pub(crate) fn busy_scene() -> Patch {
    let modes = crate::session::random_modes(3, 20);
    let mut first = routed(
        patch(
            &modes,
            "lfo_1_rate=7 lfo_2_shape=steps lfo_2_per_note=on lfo_3_sync=1/4 gusts=0.4 scatter=bounce whistle_level=-9",
        ),
        &[
            ("lfo_1", "tune", 0.01),
            ("lfo_2", "band_9", 0.1),
            ("envelope_1", "tilt", 0.2),
            ("random", "size", 0.1),
            ("gusts", "azimuth", 0.2),
            ("lfo_3", "part2_level", 0.05),
            ("mod_wheel", "macro_2", 1.0),
        ],
    );
    first.envelopes[0] = Envelope::new(vec![[0.0, 1.0], [0.1, -1.0]]);
    let second = routed(
        patch(&modes, "keys=55-65 choke=1 width=0.3 click_level=0 contact_level=-9"),
        &[("macro_2", "shift", 0.3), ("key", "pan", 1.0)],
    );
    let third = routed(tone(700.0, "mono=on choke=1"), &[("velocity", "ring", -0.2)]);
    let fourth = patch(&modes, "bubble_level=0 trigger_rate=30 trigger_jitter=0.7 output=2");
    combined(
        [first, second, third, fourth],
        "part3.trigger=piece part3.trigger_delay=0.003 part4.trigger=repeat part4.trigger_by=2",
    )
}

#[test]
fn a_patch_with_parts_and_modulation_reads_back_equal_and_only_that_needs_format_2() {
    let mut scene = busy_scene();
    scene.macro_names[1] = "\"Wet\"\n[[part]]".into();
    scene.name_part(0, "first".into());
    let text = scene.to_toml();
    assert!(text.starts_with("format = 2\n") && Patch::from_toml(&text).unwrap() == scene);
    assert!(tone(100.0, "").to_toml().starts_with("format = 1\n"));
    assert!(
        [tone(100.0, "mono=on"), tone(100.0, "macro_1=1"), bent_by("key", "")]
            .iter()
            .all(|patch| patch.to_toml().starts_with("format = 2\n"))
    );
}
