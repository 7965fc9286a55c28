//! `Fracas.clap` in clack-host.

use fracas_dsp::{Config, Instrument, Knob, Mode, Patch};
use fracas_lab::host::{Cue, Host, Notice, state as encoded};
use serde_json::json;

use crate::PRODUCT;
use crate::hosting::{RATE, TONE, decoded, left, saved_patch, started, state_of, tone};
use crate::measure::{Spectrum, assert_near, db, formula, peak, pitch_hz, roughness, snr_db};

#[test]
fn a_note_sounds_at_its_sample_plus_the_latency() {
    let mut host = started();
    host.restore(&state_of(&tone())).unwrap();
    for (rate_hz, latency) in [(44_100.0, 224), (48_000.0, 224), (96_000.0, 448)] {
        for (sample, cue) in [(0, Cue::NoteOn(60, 1.0)), (1333, Cue::Midi([0x93, 60, 127]))] {
            host.start(rate_hz).unwrap();
            assert_eq!(host.latency().unwrap(), latency);
            let out = left(&mut host, &[(sample, cue)], 8000);
            assert_eq!(peak(&out[..sample + latency]), 0.0);
            let wanted = formula(
                &[Mode::new(TONE, 0.25 * 0.5_f32.sqrt(), 2.0)],
                rate_hz,
                sample + latency,
                8000,
            );
            assert!(snr_db(&out, &wanted) > 60.0);
        }
    }
}

#[test]
fn automating_a_band_moves_the_noise_between_its_neighbours_and_no_other() {
    const MOVE: usize = 50_021;
    let state = started().save().unwrap();
    let [flat, raised] = ["0", "18"].map(|level| {
        let mut host = started();
        host.restore(&state).unwrap();
        let cues = [
            (0, host.setting("Drone", "on").unwrap()),
            (MOVE, host.setting("Band 20", level).unwrap()),
        ];
        left(&mut host, &cues, 200_000)
    });
    let first_change = flat.iter().zip(&raised).position(|(a, b)| (a - b).abs() > 1e-3).unwrap();
    assert_near(first_change as f64, (MOVE + 224) as f64, 64.0);
    let centre_hz =
        |band: usize| Knob::find(&format!("band_{band}")).unwrap().band_centre_hz().unwrap();
    let [flat, raised] = [flat, raised].map(|out| Spectrum::of(&out[MOVE + 1000..], RATE, 8192));
    let change_db = |hz: std::ops::Range<f64>| db(raised.power(hz.clone()) / flat.power(hz));
    assert_near(change_db(centre_hz(20) - 40.0..centre_hz(20) + 40.0), 17.7, 0.4);
    assert_near(change_db(0.0..centre_hz(19) - 47.0), 0.0, 0.02);
    assert_near(change_db(centre_hz(21) + 47.0..RATE), 0.0, 0.02);
}

#[test]
fn the_hosts_block_size_does_not_change_the_sound() {
    let mut host = started();
    let cues = [
        (100, Cue::NoteOn(55, 0.8)),
        (700, host.setting("Band 9", "12").unwrap()),
        (701, Cue::NoteOn(67, 0.5)),
        (3000, Cue::NoteOff(55)),
    ];
    let state = host.save().unwrap();
    let [whole, single, odd] = [16_384, 1, 333].map(|block| {
        host.restore(&state).unwrap();
        host.start(RATE).unwrap();
        host.render(&cues, 9000, block).unwrap()
    });
    assert!(peak(&whole[0]) > 0.1 && whole == single && whole == odd);
}

#[test]
fn a_saved_state_gives_the_same_audio_in_a_new_instance_from_its_first_sample() {
    let mut first = started();
    first.restore(&state_of(&tone())).unwrap();
    let settings = [
        ("Drone", "on"),
        ("Noise Level", "-3"),
        ("Band 12", "off"),
        ("Modal Window", "exact"),
        ("Release", "1.5"),
    ];
    let cues = settings.map(|(name, text)| (0, first.setting(name, text).unwrap()));
    left(&mut first, &cues, 1000);
    let state = first.save().unwrap();
    first.start(RATE).unwrap();
    let play = |host: &mut Host| host.render(&[(0, Cue::NoteOn(64, 0.7))], 9000, 512).unwrap();
    let wanted = play(&mut first);
    assert!(peak(&wanted[0]) > 0.1);

    let mut before_activation = Host::load(&PRODUCT.clap).unwrap();
    before_activation.restore(&state).unwrap();
    before_activation.start(RATE).unwrap();
    assert!(play(&mut before_activation) == wanted);
    assert_eq!(before_activation.save().unwrap(), state);

    let mut while_running = started();
    left(&mut while_running, &[], 777);
    while_running.restore(&state).unwrap();
    assert!(play(&mut while_running) == wanted);
}

#[test]
fn loading_a_state_over_a_ringing_note_does_not_click() {
    let mut host = started();
    host.restore(&state_of(&tone())).unwrap();
    let mut out = left(&mut host, &[(0, Cue::NoteOn(60, 1.0))], 224 + 1145);
    assert!(out[out.len() - 1] > 0.15);
    host.restore(&state_of(&Patch::default())).unwrap();
    out.extend(left(&mut host, &[], 1000));
    assert!(roughness(&out[300..]) < 0.002);
    assert_eq!(peak(&out[1700..]), 0.0);
}

#[test]
fn a_state_with_wild_or_missing_parameters_is_mended() {
    let mut host = started();
    let cue = host.setting("Pan", "1").unwrap();
    left(&mut host, &[(0, cue)], 64);
    let params = json!({"volume": {"f32": 1e9}, "modal_window": {"i32": -4}, "blur": {"string": "x"}, "unknown": {"f32": 1}});
    host.restore(&encoded(&json!({"params": params, "fields": {"patch": tone().to_toml()}})))
        .unwrap();
    let mut wanted = tone();
    wanted.set("volume", "24").unwrap();
    assert_eq!(saved_patch(&mut host), wanted);
    assert_eq!(decoded(&host.save().unwrap())["params"]["volume"]["f32"], 24.0);
}

#[test]
fn a_damaged_or_newer_state_leaves_the_sound_as_it_was() {
    let mut host = started();
    host.restore(&state_of(&tone())).unwrap();
    let before = host.save().unwrap();
    for fields in
        [json!({}), json!({"patch": "format = 1\n[kno"}), json!({"patch": "format = 999"})]
    {
        host.restore(&encoded(&json!({"params": {"volume": {"f32": 6}}, "fields": fields})))
            .unwrap();
        assert_eq!(host.save().unwrap(), before);
    }
    assert!(host.restore(&before[..before.len() / 2]).is_err());
    assert_eq!(host.save().unwrap(), before);
}

#[test]
fn a_project_from_a_newer_release_survives_being_saved_by_this_one() {
    let mut host = started();
    let newer = tone().to_toml().replace("format = 1", "format = 999");
    let mut wanted = decoded(&host.save().unwrap());
    host.restore(&encoded(&json!({"params": {"volume": {"f32": 6}}, "fields": {"patch": newer}})))
        .unwrap();
    wanted["fields"]["unread patch"] = newer.into();
    let saved = host.save().unwrap();
    assert_eq!(decoded(&saved), wanted);

    let mut reopened = started();
    reopened.restore(&saved).unwrap();
    assert_eq!(reopened.save().unwrap(), saved);

    // This is how the newer release finds it: with an unread patch that it can read.
    wanted["fields"]["unread patch"] = tone().to_toml().into();
    reopened.restore(&encoded(&wanted)).unwrap();
    assert_eq!(saved_patch(&mut reopened), tone());
    assert!(decoded(&reopened.save().unwrap())["fields"].get("unread patch").is_none());
}

#[test]
fn every_knob_is_a_parameter_with_an_id_of_its_own() {
    let (names, mut ids): (Vec<_>, Vec<_>) =
        started().parameters().unwrap().into_iter().map(|(name, id)| (name, id.get())).unzip();
    assert_eq!(names, Knob::all().map(Knob::name).collect::<Vec<_>>());
    ids.sort_unstable();
    ids.dedup();
    assert_eq!(ids.len(), names.len());
}

#[test]
fn each_instance_has_its_own_noise_and_outlives_the_others() {
    let mut hosts: Vec<_> = (0..3).map(|_| started()).collect();
    let seeds: Vec<_> = hosts.iter_mut().map(|host| saved_patch(host).seed).collect();
    assert!(seeds[0] != seeds[1] && seeds[1] != seeds[2]);
    hosts[0].restore(&state_of(&tone())).unwrap();
    hosts.drain(..2);
    assert!(peak(&left(&mut hosts[0], &[(0, Cue::NoteOn(60, 1.0))], 2000)) > 0.1);
}

#[test]
fn the_tail_is_reported_and_a_drone_has_no_end() {
    let mut host = started();
    host.restore(&state_of(&tone())).unwrap();
    host.start(RATE).unwrap();
    assert_eq!(
        host.tail().unwrap(),
        Instrument::new(&tone(), &Config::new(RATE)).unwrap().tail_samples()
    );
    let drone = host.setting("Drone", "on").unwrap();
    left(&mut host, &[(0, drone)], 64);
    assert_eq!(host.tail().unwrap(), None);
}

#[test]
fn a_new_noise_engine_asks_for_a_restart_and_then_announces_its_latency() {
    let mut host = started();
    let mut patch = tone();
    left(&mut host, &[], 64);
    assert_eq!(host.notices(), [Notice::LatencyChanged], "the first activation needs no restart");
    patch.set("noise_engine", "direct").unwrap();
    host.restore(&state_of(&patch)).unwrap();
    assert_eq!((host.notices(), host.latency().unwrap()), (vec![Notice::Restart], 224));
    left(&mut host, &[], 64);
    assert_eq!(host.notices(), [], "the audio thread says nothing");
    host.start(RATE).unwrap();
    assert_eq!((host.notices(), host.latency().unwrap()), (vec![Notice::LatencyChanged], 96));
    assert_eq!(
        left(&mut host, &[(0, Cue::NoteOn(60, 1.0))], 512)
            .iter()
            .position(|sample| sample.abs() > 1e-4),
        Some(97)
    );
}

#[test]
fn a_state_with_every_parameter_moved_saves_again_as_the_same_bytes() {
    let mut first = started();
    let mut second = started();
    let cues: Vec<_> = first
        .parameters()
        .unwrap()
        .into_iter()
        .map(|(_, id)| (0, Cue::Set(id, 0.6180339)))
        .collect();
    left(&mut first, &cues, 64);
    let state = first.save().unwrap();
    second.restore(&state).unwrap();
    assert_eq!(decoded(&second.save().unwrap()), decoded(&state));
}

#[test]
fn the_wheel_the_pedal_and_a_notes_own_bend_arrive() {
    let mut host = started();
    let mut patch = tone();
    patch.set("damping", "1").unwrap();
    for (cue, ratio) in [
        (Cue::Midi([0xE0, 0, 64]), 1.0),
        (Cue::Midi([0xE0, 127, 127]), 2_f64.powf(2.0 / 12.0)),
        (Cue::NoteBend(60, -12.0), 0.5),
    ] {
        host.restore(&state_of(&patch)).unwrap();
        let cues = [
            (0, Cue::NoteOn(60, 1.0)),
            (9, Cue::Midi([0xB0, 64, 127])),
            (99, cue),
            (200, Cue::NoteOff(60)),
        ];
        let out = left(&mut host, &cues, 16_000);
        assert!(peak(&out[15_000..]) > 0.05);
        assert_near(pitch_hz(&out[1000..], RATE, 50.0..500.0), TONE * ratio, 0.05);
    }
}

#[test]
fn the_second_layout_lets_audio_drive_the_object() {
    let mut host = started();
    let mut patch = tone();
    patch.set("input_level", "0").unwrap();
    patch.set("strike_level", "off").unwrap();
    host.choose_input().unwrap();
    host.restore(&state_of(&patch)).unwrap();
    host.start(RATE).unwrap();
    let mut input = vec![0.0; 16_000];
    input[3000] = 1.0;
    let [out, _] = host.render_input(&[(0, Cue::NoteOn(60, 1.0))], &input, 500).unwrap();
    assert!(peak(&out[..3224]) == 0.0 && peak(&out[3224..3400]) > 0.01);
    assert_near(pitch_hz(&out[4000..], RATE, 50.0..5000.0), TONE, 0.05);
}

#[test]
fn the_effect_is_silent_until_audio_sets_it_ringing() {
    let mut host = Host::load_effect(&PRODUCT.clap).unwrap();
    host.start(RATE).unwrap();
    let mut input = vec![0.0; 16_000];
    input[3000] = 1.0;
    let [out, _] = host.render_input(&[], &input, 500).unwrap();
    assert!(peak(&out[..3224]) == 0.0 && peak(&out[9000..]) > 0.001);
}

#[test]
fn every_knob_is_on_a_page_of_remote_controls() {
    let pages = started().pages().unwrap();
    assert_eq!(pages[..2], [("Macros".into(), 8), ("Perform".into(), 8)]);
    assert_eq!(pages.iter().map(|page| page.1).sum::<usize>(), Knob::all().len() + 8);
}
