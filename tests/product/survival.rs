//! The CLAP bundle in a host that does all that it may.

use fracas_dsp::{Curve, Knob, Patch};
use fracas_lab::host::{Cue, Host, MAX_BLOCK, Player, state as encoded};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;

use crate::PRODUCT;
use crate::effort::rounds;
use crate::hosting::{RATE, decoded, left, saved_patch, started, state_of, tone};
use crate::measure::{assert_near, db, peak, power};
use crate::mutation::mutated;
use crate::promises::{patches, patches_of_format_2, state};

/// The transport starts.
const ROLL: Cue = Cue::Transport(120.0, Some(0.0));

#[test]
fn survival_of_random_blocks_while_another_thread_loads_and_saves() {
    let patches: Vec<_> =
        patches().iter().map(|(_, text)| Patch::from_toml(text).unwrap()).collect();
    let mut loudest = 0.0_f32;
    for seed in 0..rounds(2) {
        let mut host = started();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let ids = host.parameters().unwrap();
        host.choose_input().unwrap();
        host.start(1200.0 * 640_f64.powf(random.random())).unwrap();
        let audio = |player: &mut Player| {
            let length = (20_000_f32.powf(random.random()) as usize - 1).min(MAX_BLOCK);
            let value = *[f64::NAN, f64::INFINITY, -1e300, random.random(), random.random()]
                .choose(&mut random)
                .unwrap();
            let key = random.random_range(0..128);
            let at = random.random_range(0..length.max(1));
            let cues = [
                Cue::NoteOn(key, value),
                Cue::NoteOff(random.random_range(0..128)),
                Cue::NoteBend(key, value),
                Cue::Midi([
                    random.random_range(0x80..0xF0),
                    key as u8,
                    random.random_range(0..128),
                ]),
                Cue::Set(ids.choose(&mut random).unwrap().1, value),
                Cue::Transport(300.0 * value, random.random::<bool>().then_some(1e3 * value)),
            ];
            let out = player
                .block(cues.map(|cue| (at, cue)), &vec![value as f32; length])
                .unwrap()
                .concat();
            assert!(out.iter().all(|sample| *sample == 0.0 || sample.is_normal()), "seed {seed}");
            loudest = loudest.max(peak(&out));
        };
        host.while_playing(audio, |host| {
            for patch in &patches {
                host.restore(&state_of(patch)).unwrap();
                let saved = host.save().unwrap();
                host.restore(&saved).unwrap();
                assert_eq!(saved_patch(host).name, patch.name);
            }
        })
        .unwrap();
    }
    assert!(loudest > 0.01);
}

/// Each patch is silent with its own knobs, and loud with the other's.
#[test]
fn opening_a_project_while_audio_runs_makes_no_burst() {
    let mut host = started();
    let mut droning = Patch::default();
    let mut heard = 0.0_f32;
    droning.noise_curve = Curve::new(vec![[1000.0, Curve::RANGE_DB[0]]]).unwrap();
    droning.set("drone", "on").unwrap();
    droning.set("noise_engine", "offline").unwrap();
    let audio =
        |player: &mut Player| heard = heard.max(peak(&player.block([], &[0.0; 64]).unwrap()[0]));
    let states = [droning, Patch::default()].map(|patch| {
        host.restore(&state_of(&patch)).unwrap();
        host.save().unwrap()
    });
    host.while_playing(audio, |host| {
        states.iter().cycle().take(8).for_each(|state| host.restore(state).unwrap())
    })
    .unwrap();
    assert_eq!(heard, 0.0);
}

#[test]
fn a_patch_stays_when_the_rate_changes() {
    let mut host = started();
    for (name, text) in patches() {
        host.restore(&state_of(&Patch::from_toml(&text).unwrap())).unwrap();
        let before = host.save().unwrap();
        let [low_db, high_db] = [44_100.0, 96_000.0].map(|rate_hz| {
            host.start(rate_hz).unwrap();
            db(power(&left(&mut host, &[(0, Cue::NoteOn(60, 1.0))], rate_hz as usize)))
        });
        assert!(host.save().unwrap() == before, "{name}");
        assert_near(high_db, low_db, 2.0);
    }
}

#[test]
fn a_duplicated_track_has_every_parameter_and_all_else_and_sounds_the_same_at_another_rate() {
    const WINDOW: &str = "1300 700 1.5 Modulation";
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut track = started();
    let ids = track.parameters().unwrap();
    let audible = ["Volume", "Noise Level", "Attack", "Further", "Rolloff", "Part 1 Level"]
        .map(|name| [name, "0"])
        .into_iter()
        .chain([["Part 1 Mute", "off"], ["Doppler", "off"], ["Air", "off"]]);
    let audible: Vec<_> =
        audible.map(|[name, text]| (0, track.setting(name, text).unwrap())).collect();
    for (name, text) in patches().into_iter().chain(patches_of_format_2()) {
        let fields = json!({"patch": text, "editor": WINDOW});
        track.restore(&encoded(&json!({"params": {}, "fields": fields}))).unwrap();
        let turns: Vec<_> = ids.iter().map(|(_, id)| (0, Cue::Set(*id, random.random()))).collect();
        left(&mut track, &turns, 64);
        left(&mut track, &audible, 64);
        let saved = track.save().unwrap();
        let mut unturned = Patch::from_toml(&text).unwrap();
        let turned = saved_patch(&mut track);
        Knob::all().for_each(|knob| unturned.set_knob(knob, turned.knob(knob)));
        assert!(turned == unturned && decoded(&saved)["fields"]["editor"] == WINDOW, "{name}");

        let mut copy = Host::load(&PRODUCT.clap).unwrap();
        copy.restore(&saved).unwrap();
        let [original, copied] = [&mut track, &mut copy].map(|host| {
            host.start(88_200.0).unwrap();
            assert!(host.save().unwrap() == saved, "{name}");
            left(host, &[(0, Cue::NoteOn(60, 1.0))], 20_000)
        });
        assert!(original == copied && peak(&copied) > 1e-5, "{name}");
        track.start(RATE).unwrap();
    }
}

#[test]
fn fuzz_states() {
    let mut host = started();
    let whole = state(1);
    let mut outcomes = [0; 2];
    for seed in 0..rounds(200) {
        let json = mutated(&whole[8..], &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let before = host.save().unwrap();
        let is_read =
            host.restore(&[&(json.len() as u64).to_le_bytes(), &json[..]].concat()).is_ok();
        let after = host.save().unwrap();
        assert!(is_read || after == before, "seed {seed}");
        outcomes[usize::from(after != before)] += 1;
        assert!(
            left(&mut host, &[(0, Cue::NoteOn(60, 1.0))], 1024)
                .iter()
                .all(|sample| sample.is_finite())
        );
        host.restore(&after).unwrap();
        assert!(host.save().unwrap() == after, "seed {seed}");
    }
    assert!(outcomes.iter().all(|count| *count > 0));
}

#[test]
fn each_take_sounds_the_same_in_a_host_that_never_resets_and_the_wheel_stays() {
    let mut host = started();
    left(&mut host, &[(0, Cue::Midi([0xB0, 1, 127]))], 64);
    let mut take = |idle: usize| {
        let cues = [(0, ROLL), (700, Cue::NoteOn(60, 0.3))];
        left(&mut host, &[], idle);
        let out = host.render(&cues, 9000, 9000).unwrap();
        left(&mut host, &[(0, Cue::Midi([0xB0, 120, 0]))], 48_000);
        out
    };
    let first = take(1001);
    let without_wheel = left(&mut started(), &[(700, Cue::NoteOn(60, 0.3))], 9000);
    assert!(first == take(77) && power(&first[0]) > 2.0 * power(&without_wheel));
}

#[test]
fn each_export_of_a_drone_is_the_same_once_the_latency_has_passed() {
    for ((name, text), engine) in patches().into_iter().zip(["online", "direct"].iter().cycle()) {
        let mut host = started();
        let mut patch = Patch::from_toml(&text).unwrap();
        patch.set("noise_level", "0").unwrap();
        patch.noise_curve = Patch::default().noise_curve;
        patch.set("drone", "on").unwrap();
        patch.set("noise_engine", engine).unwrap();
        host.restore(&state_of(&patch)).unwrap();
        host.set_export(true, RATE).unwrap();
        let latency = host.latency().unwrap();
        let [first, second] = [5001, 777].map(|idle| {
            left(&mut host, &[], idle);
            let [out, _] = host.render(&[(0, ROLL)], 9000, 9000).unwrap();
            out
        });
        assert!(first[..latency / 2] != second[..latency / 2], "{name}: the old sound fades");
        assert!(first[latency..] == second[latency..] && peak(&first[latency..]) > 0.001, "{name}");
    }
}

#[test]
fn starting_the_transport_leaves_a_drone_a_held_note_and_a_ringing_one_alone() {
    let key_up = Some((100, Cue::NoteOff(60)));
    for (drone, release) in [("on", key_up), ("on", None), ("off", key_up)] {
        let mut patch = tone();
        patch.set("drone", drone).unwrap();
        patch.set("release", "0").unwrap();
        patch.set("noise_level", if drone == "on" { "0" } else { "off" }).unwrap();
        let [still, rolling] = [None, Some((0, ROLL))].map(|start| {
            let mut host = started();
            host.restore(&state_of(&patch)).unwrap();
            let cues: Vec<_> = [(0, Cue::NoteOn(60, 1.0))].into_iter().chain(release).collect();
            left(&mut host, &cues, 5000);
            left(&mut host, start.as_slice(), 2000)
        });
        assert!(still == rolling && peak(&still[1000..]) > 0.05);
    }
}
