//! Several parts in one patch: their zones, their mixer, their outputs, and how they set each other off.

use fracas_dsp::{Config, Event, Hit, Instrument, Mode, Note, Patch};

use crate::measure::{assert_near, db, peak, pitch_hz, power, snr_db};
use crate::session::{Player, RATE, Score, UNIT, midi, off, on, patch, random_modes, shaped};

/// A part that rings at one frequency, with `settings`.
pub(crate) fn tone(frequency_hz: f64, settings: &str) -> Patch {
    patch(&[Mode::new(frequency_hz, 1.0, 2.0)], &format!("noise_level=off limiter=off {settings}"))
}

/// The settings reach the whole, as in `part2.keys=0-59`.
pub(crate) fn combined(sounds: impl IntoIterator<Item = Patch>, settings: &str) -> Patch {
    let mut sounds = sounds.into_iter();
    let mut whole = sounds.next().unwrap();
    sounds.for_each(|sound| whole.add_parts(sound).unwrap());
    for (id, value) in settings.split_whitespace().map(|setting| setting.split_once('=').unwrap()) {
        whole.set(id, value).unwrap();
    }
    whole
}

/// The amplitude of one frequency, where a mode with a gain of one begins at 1.
pub(crate) fn amplitude(samples: &[f32], frequency_hz: f64) -> f64 {
    let spectrum = crate::measure::Spectrum::of(samples, RATE, samples.len());
    (2.0 * spectrum.power(frequency_hz - 100.0..frequency_hz + 100.0)).sqrt() / f64::from(UNIT)
}

/// The samples at which a sound begins after silence.
fn onsets(samples: &[f32]) -> Vec<usize> {
    let loud: Vec<_> = (0..samples.len()).filter(|&n| samples[n].abs() > 0.002).collect();
    loud.chunk_by(|a, b| b - a < 40).map(|run| run[0]).collect()
}

fn tick(settings: &str) -> Patch {
    patch(&[Mode::new(6000.0, 1.0, 4000.0)], &format!("noise_level=off limiter=off {settings}"))
}

fn silence() -> Patch {
    patch(&[], "noise_level=off limiter=off")
}

#[test]
fn each_part_sounds_as_it_does_alone_at_its_own_volume() {
    let mut player = Player::new();
    let sounds = [
        patch(&random_modes(1, 30), "noise_level=off limiter=off volume=-12 hardness=0.3 pan=-0.5"),
        patch(
            &random_modes(2, 300),
            "noise_level=off limiter=off volume=-20 size=2 damping=0.8 azimuth=40",
        ),
        shaped(
            fracas_dsp::Shape::Membrane,
            "skin",
            120.0,
            40,
            "volume=-9 tension=0.5 mallet_weight=0.3",
        ),
    ];
    let score = [(0, on(60)), (3000, on(64)), (6000, midi([0xE0, 0, 80])), (9000, off(60))];
    let mut sum = vec![0.0; 40_000];
    for sound in &sounds {
        sum.iter_mut()
            .zip(player.stereo(sound, &score, 20_000).concat())
            .for_each(|(sum, alone)| *sum += alone);
    }
    let snr = snr_db(&player.stereo(&combined(sounds, ""), &score, 20_000).concat(), &sum);
    assert!(snr > 50.0, "{snr}");
}

#[test]
fn two_parts_of_the_same_noise_are_independent_and_each_keeps_its_width() {
    let mut player = Player::new();
    let noise = |settings: &str| patch(&[], &format!("limiter=off gusts=0 {settings}"));
    let mut powers = |patch: &Patch| {
        let [left, right] = player.stereo(patch, &[(0, on(60))], 96_000);
        [1.0, -1.0].map(|sign| {
            power(
                &left
                    .iter()
                    .zip(&right)
                    .map(|(left, right)| left + sign * right)
                    .collect::<Vec<_>>(),
            )
        })
    };
    let [narrow, wide] = ["width=0", "width=1"].map(|width| powers(&noise(width)));
    assert_near(
        db(powers(&combined([noise("width=0"), noise("width=0")], ""))[0] / narrow[0]),
        3.0,
        0.2,
    );
    let both = powers(&combined([noise("width=0"), noise("width=1")], ""));
    (0..2).for_each(|sign| assert_near(db(both[sign] / (narrow[sign] + wide[sign])), 0.0, 0.3));
}

#[test]
fn a_part_plays_only_its_keys_velocities_and_channel() {
    let mut player = Player::new();
    let whole = combined(
        [500.0, 1500.0, 3000.0].map(|hz| tone(hz, "")),
        "keys=0-60 part2.keys=60-61 part2.velocities=100-127 part3.channel=3 part3.root=61",
    );
    let up = 2_f64.powf(1.0 / 12.0);
    for (message, wanted_hz) in [
        ([0x90, 60, 99], vec![500.0]),
        ([0x90, 60, 100], vec![500.0, 1500.0]),
        ([0x90, 61, 127], vec![1500.0 * up]),
        ([0x92, 61, 99], vec![3000.0]),
        ([0x90, 62, 127], vec![]),
    ] {
        let out = player.left(&whole, &[(0, midi(message))], 4096);
        let in_all = (2.0 * power(&out)).sqrt() / f64::from(UNIT);
        let each: Vec<_> = wanted_hz.iter().map(|hz| amplitude(&out, *hz)).collect();
        assert!(each.iter().all(|amplitude| *amplitude > 0.4), "{message:?}: {each:?}");
        assert_near(
            each.iter().map(|amplitude| amplitude * amplitude).sum::<f64>().sqrt(),
            in_all,
            0.03,
        );
    }
}

#[test]
fn a_strip_sets_the_level_the_pan_and_the_tune_of_what_already_rings() {
    let mut player = Player::new();
    let whole = combined([silence(), tone(1000.0, "")], "");
    let mut after = |id: &str, value: f32| {
        player
            .stereo(&whole, &[(0, on(60)), (2000, crate::session::turn(id, value))], 14_000)
            .map(|side| side[5808..].to_vec())
    };
    let usual = power(&after("part2_level", 0.0)[0]);
    assert_near(db(power(&after("part2_level", -12.0)[0]) / usual), -12.0, 0.1);
    assert_near(pitch_hz(&after("part2_tune", 7.0)[0], RATE, 500.0..3000.0), 1498.3, 1.0);
    let [left, right] = after("part2_pan", 1.0);
    assert!(power(&left) < 1e-4 * usual && power(&right) > 0.99 * usual);
    assert!(peak(&after("part2_mute", 1.0)[0]) < 1e-5);
}

/// The left channel of each of the first outputs. Those that are not `taken` are given no room.
fn outputs(patch: &Patch, score: &[Event], taken: [bool; 3]) -> [Vec<f32>; 3] {
    let mut config = Config::new(RATE);
    config.outputs = Config::MAX_OUTPUTS;
    let mut instrument = Instrument::new(patch, &config).unwrap();
    let mut all =
        taken.map(|is_taken| [(); 2].map(|()| vec![0.0; if is_taken { 8192 } else { 0 }]));
    for event in score {
        instrument.handle(*event);
        instrument.process_outputs(
            &mut all.each_mut().map(|output| output.each_mut().map(Vec::as_mut_slice)),
            false,
        );
    }
    all.map(|[left, _]| left)
}

#[test]
fn each_part_has_its_output_and_one_that_is_not_taken_sounds_on_the_first() {
    let noise = patch(&[], "limiter=off");
    let whole =
        combined([tone(500.0, ""), tone(1500.0, ""), noise], "part2.output=2 part3.output=3");
    let [first, second, third] = outputs(&whole, &[on(60)], [true; 3]);
    assert!(amplitude(&first, 500.0) > 0.7 && amplitude(&first, 1500.0) < 1e-3);
    assert!(amplitude(&second, 1500.0) > 0.7 && amplitude(&second, 500.0) < 1e-3);
    assert!(power(&third) > 1e-3 && amplitude(&third, 500.0) < 0.1);
    assert_eq!(onsets(&first)[0], onsets(&second)[0]);
    let [mix, _, still_third] = outputs(&whole, &[on(60)], [true, false, true]);
    let sum: Vec<_> = first.iter().zip(&second).map(|(first, second)| first + second).collect();
    assert!(snr_db(&mix, &sum) > 100.0 && still_third == third);
}

#[test]
fn a_note_cuts_off_its_choke_group_on_any_output_and_the_last_note_of_a_mono_part() {
    let hats = [
        tone(500.0, "keys=60 choke=4"),
        tone(1500.0, "keys=62 root=62 choke=4 output=2"),
        tone(3000.0, "keys=60 choke=5 output=3"),
    ];
    let [open, closed, other] = outputs(&combined(hats, ""), &[on(60), on(62)], [true; 3]);
    assert!(
        peak(&open[2000..]) < 1e-4
            && amplitude(&closed, 1500.0) > 0.7
            && amplitude(&other, 3000.0) > 0.5
    );
    let [out, ..] = outputs(&tone(500.0, "mono=on"), &[on(60), on(72)], [true; 3]);
    assert!(amplitude(&out[2000..], 500.0) < 1e-3 && amplitude(&out[2000..], 1000.0) > 0.7);
}

#[test]
fn a_part_is_set_off_to_the_sample_by_a_start_or_a_release_after_its_delay() {
    let mut player = Player::new();
    let step = combined(
        [tick(""), tick("trigger_delay=0.1"), tick("trigger_delay=0.01")],
        "part2.trigger=start part3.trigger=release",
    );
    let found = onsets(&player.left(&step, &[(100, on(60)), (9001, off(60))], 12_000));
    assert_eq!(found, [101, 4901, 9482]);
    let mut hit = Hit::new(60.0, 1.0);
    hit.part = Some(0);
    assert_eq!(onsets(&player.left(&step, &[(7, Event::Hit(hit))], 6000)), [8, 4808]);
    assert_eq!(onsets(&player.left(&step, &[(7, on(60)), (900, Event::AllSoundOff)], 6000)), [8]);
}

#[test]
fn each_piece_of_a_scatter_can_set_off_a_part() {
    let mut player = Player::new();
    let bounce = || {
        tick(
            "scatter=bounce scatter_density=8 scatter_time=1 force_spread=0 size_spread=0 place_spread=0",
        )
    };
    let pieces = onsets(&player.left(&bounce(), &[(0, on(60))], 24_000)).split_off(1);
    let echoes = combined(
        [bounce(), tick("")],
        "part1.mute=on part2.trigger=piece part2.trigger_delay=0.005",
    );
    let found = onsets(&player.left(&echoes, &[(0, on(60))], 24_240));
    assert!(pieces.len() >= 3 && found.len() == pieces.len(), "{pieces:?} {found:?}");
    pieces
        .iter()
        .zip(found)
        .for_each(|(piece, echo)| assert_near(echo as f64, *piece as f64 + 240.0, 2.0));
}

#[test]
fn a_part_repeats_evenly_or_at_random_at_its_rate_while_the_note_is_held() {
    let mut player = Player::new();
    let mut gaps = |settings: &str| {
        let storm = combined(
            [silence(), tick(settings)],
            "part2.trigger=repeat part2.trigger_rate=20 part2.trigger_hold=0",
        );
        let score: &Score = &[(0, Event::NoteOn(Note::new(60.0, 1.0))), (960_000, off(60))];
        let found = onsets(&player.left(&storm, score, 1_000_000));
        assert!(found[found.len() - 1] < 960_100 && player.0.is_silent());
        let gaps: Vec<_> = found.windows(2).map(|pair| (pair[1] - pair[0]) as f64).collect();
        let mean = gaps.iter().sum::<f64>() / gaps.len() as f64;
        (
            mean,
            (gaps.iter().map(|gap| (gap - mean).powi(2)).sum::<f64>() / gaps.len() as f64).sqrt(),
        )
    };
    let (mean, spread) = gaps("");
    assert!((mean - 2400.0).abs() < 1.0 && spread < 1.0, "{mean} {spread}");
    // The gaps of a Poisson process spread by their own mean.
    let (mean, spread) = gaps("trigger_jitter=1");
    assert!(
        (mean / 2400.0 - 1.0).abs() < 0.15 && (spread / mean - 1.0).abs() < 0.15,
        "{mean} {spread}"
    );
    assert_near(gaps("trigger_chance=0.5").0, 4800.0, 600.0);
}

#[test]
fn removing_a_part_leaves_the_others_as_they_sounded() {
    let mut player = Player::new();
    let whole = combined(
        [500.0, 1500.0, 3000.0].map(|hz| tone(hz, "")),
        "part2.level=-6 part3.level=-12 part3.trigger=start part3.trigger_by=2",
    );
    for (index, wanted) in [(0, [0.0, 0.5, 0.25]), (1, [1.0, 0.0, 0.25]), (2, [1.0, 0.5, 0.0])] {
        let mut rest = whole.clone();
        rest.remove_part(index);
        assert_eq!(Patch::from_toml(&rest.to_toml()).unwrap(), rest);
        let out = player.left(&rest, &[(0, on(60))], 2048);
        [500.0, 1500.0, 3000.0]
            .into_iter()
            .zip(wanted)
            .for_each(|(hz, wanted)| assert_near(amplitude(&out, hz), 0.96 * wanted, 0.02));
    }
}

#[test]
fn what_a_part_or_a_route_names_wrongly_is_an_error_with_its_place() {
    let route = |source: &str, target: &str| {
        format!("[[part.modulation]]\nsource = \"{source}\"\ntarget = \"{target}\"\namount = 0.5")
    };
    for (rest, wanted) in [
        (route("lfo_5", "tune"), ["line 3", "no source \"lfo_5\""]),
        (route("key", "tnue"), ["line 3", "the nearest is \"tune\""]),
        (route("key", "scatter"), ["line 3", "not continuous"]),
        (route("key", "macro_1"), ["line 3", "whole instrument"]),
        ("colour = 3".into(), ["line 3", "colour"]),
        ("keys = [70, 60]".into(), ["line 3", "keys cannot be"]),
        ("output = 9".into(), ["line 3", "1 to 8"]),
        ("[part.knobs]\nsise = 2".into(), ["line 4", "the nearest is \"size\""]),
        ("trigger = \"start\"\ntrigger_by = 7".into(), ["part 2", "part 7"]),
        ("[[part]]\n".repeat(15), ["line 17", "the limit is 16"]),
    ] {
        let message =
            Patch::from_toml(&format!("format = 2\n[[part]]\n{rest}")).unwrap_err().to_string();
        assert!(wanted.iter().all(|words| message.contains(words)), "{message}");
    }
}

#[test]
fn a_loaded_patch_brings_the_memory_for_its_parts_outputs_and_head() {
    let mut config = Config::new(RATE);
    config.outputs = 3;
    let noisy = |seed| patch(&random_modes(seed, 8), "width=0.5");
    let whole = combined([1, 2, 3].map(noisy), "part3.output=3 space=binaural");
    let mut loaded = Instrument::new(&Patch::default(), &config).unwrap();
    let mut prepared = loaded.preparer().prepare(&whole).unwrap();
    assert_eq!(crate::realtime::allocations(|| loaded.load(&mut prepared)), 0);
    loaded.reset();
    let [got, wanted] =
        [loaded, Instrument::new(&whole, &config).unwrap()].map(|mut instrument| {
            let mut outputs = [[[0.0; 4096]; 2]; 3];
            instrument.handle(on(60));
            instrument.process_outputs(
                &mut outputs.each_mut().map(|[left, right]| [&mut left[..], right]),
                false,
            );
            outputs
        });
    assert!(got == wanted);
    assert_eq!(got.map(|[left, _]| peak(&left) > 0.01), [true, false, true]);
}
