//! What the command makes for games, films and samplers: combined patches, automation, stems, loops and SFZ.

use crate::command::Folder;
use crate::hosting::RATE;
use crate::measure::{Spectrum, assert_near, db, peak, pitch_hz, power, roughness, snr_db};

const TONE: &str =
    "format = 1\n[knobs]\nnoise_level = \"off\"\n[[object]]\nmodes = [[1000.0, 1.0, 0.3]]";

/// Two steady whistles, and no noise.
const HUM: &str = "format = 1\n[knobs]\nnoise_level = \"off\"\nloop = \"on\"\nspeed = 0.0\n[[track]]\npoints = [[0.0, 220.25, 0.2], [9.0, 220.25, 0.2]]\n[[track]]\npoints = [[0.0, 701.1, 0.2], [9.0, 701.1, 0.2]]";

#[test]
fn combined_sounds_play_on_their_keys_as_they_do_alone() {
    let folder = Folder::with(&[("a@b.toml", TONE)]);
    folder.run("combine a@b.toml@0-59 marimba@60-100 a@b.toml@110 -o both.toml").unwrap();
    let note = |sound: &str, key: u8| {
        folder.render(&format!("{sound} --note {key} --seconds 0.5 --set variation=0"))
    };
    assert!(snr_db(&note("both.toml", 50), &note("a@b.toml", 50)) > 80.0);
    assert!(snr_db(&note("both.toml", 110), &note("a@b.toml", 60)) > 80.0);
    assert_near(
        db(power(&note("both.toml --set part2.variation=0", 72)) / power(&note("marimba", 72))),
        0.0,
        0.1,
    );
    assert_eq!(peak(&note("both.toml", 105)), 0.0);
    for (arguments, wanted) in [
        ("bell@70-60", "keys cannot be"),
        ("nothing", "neither a file"),
        (&["bell"; 17].join(" "), "the limit is 16"),
    ] {
        assert!(
            folder.run(&format!("combine {arguments} -o bad.toml")).unwrap_err().contains(wanted)
        );
    }
}

#[test]
fn automation_draws_straight_lines_whatever_the_block_size() {
    let table = "time_s,part2.tune,part2.level\n0.5,0,-6\n1.5,12,\n";
    let folder = Folder::with(&[
        ("tone.toml", TONE),
        ("moves.csv", table),
        ("bad.csv", "time_s,tnue\n0,1"),
        ("far.csv", "time_s,tune\n0,1\n1,99"),
    ]);
    folder.run("combine bell@0 tone.toml -o both.toml").unwrap();
    let out = folder.render("both.toml --automation moves.csv --seconds 2");
    for (time_s, semitones) in [(0.2, 0.0), (0.75, 3.0), (1.25, 9.0), (1.8, 12.0)] {
        let at = (time_s * RATE) as usize;
        assert_near(
            12.0 * (pitch_hz(&out[at - 1024..at + 1024], RATE, 500.0..3000.0) / 1000.0).log2(),
            semitones,
            0.06,
        );
    }
    assert_near(
        db(power(&out[..4800]) / power(&folder.render("tone.toml --seconds 0.1"))),
        -6.0,
        0.01,
    );
    assert!(out == folder.render("both.toml --automation moves.csv --seconds 2 --block 77"));
    for (name, wanted) in
        [("bad.csv", "line 1: there is no knob"), ("far.csv", "line 3: tune cannot be")]
    {
        assert!(
            folder
                .run(&format!("render bell --automation {name} -o x.wav"))
                .unwrap_err()
                .contains(wanted)
        );
    }
}

#[test]
fn stems_add_up_to_the_mix_and_each_is_its_part_alone() {
    let folder = Folder::with(&[("tone.toml", TONE)]);
    folder.run("combine steam tone.toml waterfall -o scene.toml").unwrap();
    let mix = folder.stereo("scene.toml --seconds 4").concat();
    assert!(folder.stereo("scene.toml --seconds 4 --stems").concat() == mix);
    let stems = [1, 2, 3].map(|number| folder.channels(&format!("out_{number}.wav")).concat());
    let sum: Vec<f32> = (0..mix.len()).map(|n| stems.iter().map(|stem| stem[n]).sum()).collect();
    assert!(snr_db(&sum, &mix) > 100.0);
    assert!(snr_db(&stems[1], &folder.stereo("tone.toml --seconds 4").concat()) > 60.0);
    for (stem, muted) in [(0, 3), (2, 1)] {
        let alone = folder
            .stereo(&format!(
                "scene.toml --seconds 4 --set part2.mute=on --set part{muted}.mute=on"
            ))
            .concat();
        let [stem, alone] = [&stems[stem], &alone].map(|sound| Spectrum::of(sound, RATE, 2048));
        for hz in [500.0, 1000.0, 2000.0, 4000.0, 8000.0] {
            assert_near(db(stem.power(hz..2.0 * hz) / alone.power(hz..2.0 * hz)), 0.0, 0.7);
        }
    }
}

/// The first and the last frame of a WAV file's loop.
fn marked_loop(bytes: &[u8]) -> [u32; 2] {
    let word = |place: usize| u32::from_le_bytes(bytes[place..place + 4].try_into().unwrap());
    assert_eq!(word(4) as usize + 8, bytes.len());
    let mut chunks = std::iter::successors(Some(12), |place| {
        Some(place + 8 + (word(place + 4) as usize).next_multiple_of(2))
    });
    let place = chunks.find(|place| bytes[*place..].starts_with(b"smpl")).unwrap();
    assert_eq!(word(place + 36), 1);
    [word(place + 52), word(place + 56)]
}

#[test]
fn a_mono_wav_is_for_the_centre_and_is_padded_to_an_even_length() {
    let folder = Folder::with(&[]);
    folder.run("render bell --mono --bits 24 --rate 44100 --seconds 0.01 -o odd.wav").unwrap();
    let bytes = folder.read("odd.wav");
    let word = |place: usize| u32::from_le_bytes(bytes[place..place + 4].try_into().unwrap());
    assert_eq!(folder.channels("odd.wav")[0].len(), 441);
    assert_eq!((word(40), word(4) as usize + 8, bytes.len() % 2), (4, bytes.len(), 0));
}

#[test]
fn a_loop_has_its_length_its_mark_and_the_same_level_all_the_way_round() {
    let folder = Folder::with(&[("hum.toml", HUM)]);
    for (sound, least_step, most_db) in
        [("hum.toml", 0.003, 0.3), ("init --set impact_level=off --set gusts=0", 1.0, 0.4)]
    {
        let out = folder.render(&format!("{sound} --loop 2.00003"));
        assert_eq!((out.len(), marked_loop(&folder.read("out.wav"))), (96_001, [0, 96_000]));
        let twice = out.repeat(2);
        let level = power(&out);
        twice
            .windows(9600)
            .step_by(1200)
            .for_each(|span| assert_near(db(power(span) / level), 0.0, most_db));
        let step = roughness(&twice[48_000..144_000]);
        assert!(
            step < least_step && roughness(&twice[95_990..96_010]) <= roughness(&out),
            "{sound}: {step}"
        );
    }
    folder.run("render steam --loop 1.00002 --mono --bits 24 -o odd.wav").unwrap();
    assert_eq!(marked_loop(&folder.read("odd.wav")), [0, 48_000]);
}

#[test]
fn what_rings_over_the_end_of_a_looped_score_is_heard_at_its_start() {
    let hits = |rounds: u8| {
        (0..rounds).fold("time_s,note,velocity\n".to_owned(), |text, round| {
            text + &format!("{round}.1,60,100\n{round}.9,67,90\n")
        })
    };
    let folder = Folder::with(&[
        ("short.toml", &TONE.replace("0.3]", "5.0]")),
        ("bar.csv", &hits(1)),
        ("bars.csv", &hits(6)),
    ]);
    let played_on = folder.render("short.toml --events bars.csv --seconds 6");
    assert!(
        snr_db(&folder.render("short.toml --events bar.csv --loop 1"), &played_on[240_000..])
            > 60.0
    );
    assert!(peak(&folder.render("knock --loop 1")[..2400]) > 0.05);
}

#[test]
fn a_mono_file_is_the_mean_of_both_channels() {
    let folder = Folder::with(&[]);
    let [left, right] = folder.stereo("shatter --seconds 1");
    folder.run("render shatter --seconds 1 --mono -o mono.wav").unwrap();
    let mean: Vec<_> = left.iter().zip(right).map(|(left, right)| (left + right) / 2.0).collect();
    assert!(folder.channels("mono.wav") == [mean]);
}

/// The standard fixes its scale by this: a sine of 1 kHz at full scale in one channel has −3.01 LUFS.
#[test]
fn a_file_is_turned_to_the_loudness_that_is_asked_for() {
    let folder = Folder::with(&[("tone.toml", &TONE.replace("0.3]", "0.04]"))]);
    for (channels, options) in [(2.0, ""), (1.0, " --mono")] {
        folder
            .run(&format!("render tone.toml --seconds 3 --loudness -30{options} -o out.wav"))
            .unwrap();
        assert_near(db(channels * power(&folder.channels("out.wav")[0])), -30.0, 0.1);
    }
    assert!(
        folder
            .run("render tone.toml --velocity 0 --loudness -30 -o out.wav")
            .unwrap_err()
            .contains("silent")
    );
}

/// The opcodes of each region, with those of its group.
fn regions(folder: &Folder, name: &str) -> Vec<std::collections::HashMap<String, String>> {
    let text = String::from_utf8(folder.read(name)).unwrap();
    let opcodes = |text: &str| {
        text.split_whitespace()
            .filter_map(|word| word.split_once('='))
            .map(|(key, value)| (key.into(), value.into()))
            .collect::<Vec<_>>()
    };
    let group = |text: &str| {
        let mut pieces = text.split("<region>");
        let shared = opcodes(pieces.next().unwrap());
        pieces
            .map(|region| shared.iter().cloned().chain(opcodes(region)).collect())
            .collect::<Vec<_>>()
    };
    text.split("<group>").skip(1).flat_map(group).collect()
}

#[test]
fn an_sfz_instrument_has_one_sample_for_each_key_velocity_and_turn_at_the_patchs_pitch_and_level() {
    let folder = Folder::with(&[(
        "tone.toml",
        &format!("name = \"a\\n<region> sample=*sine\"\n{}", TONE.replace("0.3]", "9.0]")),
    )]);
    folder.run("export tone.toml --keys 57-64 --set variation=0 -o my=tone.sfz").unwrap();
    let regions = regions(&folder, "my=tone.sfz");
    assert!(
        regions.len() == 18
            && !String::from_utf8(folder.read("my=tone.sfz")).unwrap().contains("*sine")
    );
    for (key, velocity) in [(57, 1), (60, 43), (62, 100), (64, 127)] {
        let number = |region: &std::collections::HashMap<_, String>, opcode: &str| {
            region[opcode].parse::<f64>().unwrap()
        };
        let has = |region: &&_, low, high, value: u8| {
            (number(region, low)..=number(region, high)).contains(&value.into())
        };
        let turns: Vec<_> = regions
            .iter()
            .filter(|region| {
                has(region, "lokey", "hikey", key) && has(region, "lovel", "hivel", velocity)
            })
            .collect();
        assert_eq!(
            turns.iter().map(|region| number(region, "seq_position")).collect::<Vec<_>>(),
            [1.0, 2.0]
        );
        let sample = &folder.channels(&format!("my_tone_samples/{}", turns[0]["sample"]))[0];
        let speed = ((f64::from(key) - number(turns[0], "pitch_keycenter")) / 12.0).exp2();
        let played = folder.render(&format!("tone.toml --note {key} --velocity {velocity}"));
        assert_near(
            speed * pitch_hz(&sample[..8192], RATE, 500.0..2000.0),
            pitch_hz(&played[..8192], RATE, 500.0..2000.0),
            0.5,
        );
        assert_near(
            f64::from(peak(sample) / peak(&played)) * (f64::from(velocity) / 127.0).powi(2),
            1.0,
            0.02,
        );
    }
}

#[test]
fn an_sfz_kit_keeps_its_keys_and_chokes_and_a_texture_loops() {
    let folder = Folder::with(&[]);
    folder.run("export drum-kit --keys 42-46 --velocities 1 --seconds 0.3 -o kit.sfz").unwrap();
    let kit = regions(&folder, "kit.sfz");
    let on_key = |key: &str| {
        kit.iter()
            .filter(|region| region["lokey"] == key && region["hikey"] == key)
            .collect::<Vec<_>>()
    };
    assert!(
        on_key("46")[0]["off_by"] == on_key("42")[0]["group"]
            && on_key("42")[0]["loop_mode"] == "one_shot"
    );
    let [first, second] =
        [0, 1].map(|turn| folder.read(&format!("kit_samples/{}", on_key("42")[turn]["sample"])));
    assert!(first != second);
    folder.run("export waterfall --velocities 1 --round-robins 1 --set impact_level=off --set key_track=0 -o water.sfz").unwrap();
    let [region] = &regions(&folder, "water.sfz")[..] else {
        panic!("one sample serves every key")
    };
    let marked = marked_loop(&folder.read(&format!("water_samples/{}", region["sample"])))
        .map(|frame| frame.to_string());
    assert!(
        marked == [&*region["loop_start"], &region["loop_end"]] && region["pitch_keytrack"] == "0"
    );
}

#[test]
fn a_sample_keeps_its_two_channels_and_its_loop() {
    let folder = Folder::with(&[]);
    let [left, right] = folder.stereo("waterfall --loop 0.5 --bits 24");
    folder.run("import out.wav --as sample -o water.toml").unwrap();
    let played = folder.stereo("water.toml --velocity 127 --hold 2 --seconds 1.5");
    for (played, side) in played.iter().zip([left, right]) {
        let mean = side.iter().sum::<f32>() / side.len() as f32;
        let wanted: Vec<_> = side.repeat(3).iter().map(|sample| sample - mean).collect();
        assert!(snr_db(played, &wanted) > 100.0);
    }
}

#[test]
fn an_imported_impact_keeps_its_noise_in_an_event_list_and_in_a_scatter() {
    let folder = Folder::with(&[("hit.csv", "time_s,note,velocity\n0,60,100")]);
    folder.run("render snare -o snare.wav").unwrap();
    folder.run("import snare.wav --as impact -o snare.toml").unwrap();
    let noise = |options: &str| {
        db(power(
            &folder.render(&format!("snare.toml --seconds 1 --set impact_level=off{options}")),
        ))
    };
    assert!(noise("") > -70.0);
    assert_near(noise(" --events hit.csv"), noise(""), 0.5);
    assert!(noise(" --set scatter=bounce --set scatter_density=10") > noise("") + 2.0);
}
