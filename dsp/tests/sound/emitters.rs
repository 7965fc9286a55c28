//! Lasting sounds with places, a listener who moves, and contacts from a game's physics.

use fracas_dsp::{
    Clip, Config, Contact, Emitter, Event, Instrument, Knob, Mode, Object, Patch, Track, TrackPoint,
};
use rand::RngExt;

use crate::measure::{Spectrum, assert_near, db, peak, pitch_hz, power, roughness, snr_db};
use crate::modulation::busy_scene;
use crate::realtime::{allocations, busy_patch, busy_space, small};
use crate::session::{
    RATE, Score, busy_partials, hit_at, off, on, patch, perform, play_at, random, random_score, run,
};

const SECOND: usize = RATE as usize;
const AHEAD: [f32; 3] = [0.0, 1.0, 0.0];
const UP: [f32; 3] = [0.0, 0.0, 1.0];

fn start(id: u64, position: [f32; 3]) -> Event {
    Event::StartEmitter(id, Emitter::new(60.0, position))
}

fn resting(id: u64) -> Event {
    let mut emitter = Emitter::new(60.0, AHEAD);
    emitter.speed = 0.0;
    Event::StartEmitter(id, emitter)
}

fn listener(position: [f32; 3], ahead: [f32; 3]) -> Event {
    Event::MoveListener { position, ahead, up: UP }
}

fn play(patch: &Patch, score: &Score, length: usize) -> [Vec<f32>; 2] {
    play_at(RATE, patch, score, length)
}

fn with(modes: &[Mode], settings: &str) -> Patch {
    patch(modes, &format!("limiter=off attack=0.01 release=0.05 width=0 {settings}"))
}

/// A steady sine of 1 kHz, as a recording that loops.
fn tone(settings: &str) -> Patch {
    let samples: Vec<_> =
        (0..4800).map(|n| (std::f32::consts::TAU * n as f32 / 48.0).sin()).collect();
    let mut patch = with(&[], &format!("noise_level=off {settings}"));
    let clip = Clip::new(RATE, &samples).unwrap().looped(Some(0..4800)).unwrap();
    patch.objects = vec![Object::from_clip("tone", clip)];
    patch
}

/// One patch for each thing that a held note can sound.
fn layers() -> Vec<(&'static str, Patch)> {
    let modes = [Mode::with_t60(700.0, 1.0, 0.05), Mode::with_t60(1900.0, 0.7, 0.05)];
    let quiet =
        |settings: &str| with(&modes, &format!("strike_level=off noise_level=off {settings}"));
    let without_steady_noise = |settings| {
        let mut patch = with(&[], settings);
        patch.noise_curve = fracas_dsp::Curve::new(vec![[50.0, -120.0]]).unwrap();
        patch
    };
    let mut tracks = quiet("loop=on");
    let points = [0.0, 1.0].map(|time_s| TrackPoint::new(time_s, 500.0, 0.1));
    tracks.partials.tracks.push(Track::new(points.to_vec()));
    let mut texture = with(&[], "loop=endless");
    texture.partials.envelopes = busy_partials(1).envelopes;
    let mut repeated = quiet("");
    repeated.add_parts(with(&modes, "noise_level=off trigger_rate=20")).unwrap();
    repeated.set("part2.trigger", "repeat").unwrap();
    repeated.set("part2.trigger_by", "1").unwrap();
    let rain = "noise_level=off scatter=rain scatter_density=2000 place_spread=0 force_spread=0";
    vec![
        ("noise", with(&[], "")),
        ("crackles", without_steady_noise("crackle_level=0 crackle_density=2000 crackle_spread=0")),
        ("whistles", without_steady_noise("whistle_level=0 whistle_wander=0")),
        ("bubbles", quiet("bubble_level=0 bubble_density=3000 bubble_spread=0.2")),
        ("rubbing", quiet("contact_level=0 roughness=0")),
        ("a bow", quiet("bow_level=0")),
        ("rain", with(&modes, rain)),
        ("clicks", with(&[Mode::with_t60(700.0, 1.0, 0.001)], &format!("{rain} click_level=10"))),
        ("a loop", tone("")),
        ("tracks", tracks),
        ("a texture", texture),
        ("a part that repeats", repeated),
    ]
}

#[test]
fn every_layer_of_an_emitter_is_as_loud_as_a_note_and_comes_from_its_own_place() {
    for (name, patch) in layers() {
        let powers =
            |score: &Score| play(&patch, score, 3 * SECOND).map(|side| power(&side[SECOND..]));
        let [as_note, _] = powers(&[(0, on(60))]);
        let [ahead, _] = powers(&[(0, start(1, AHEAD))]);
        assert!(as_note > 1e-7 && db(ahead / as_note).abs() < 1.5, "{name}: {ahead} {as_note}");
        let [left, right] =
            powers(&[(0, start(1, [-2.0, 0.0, 0.0])), (0, start(2, [8.0, 0.0, 0.0]))]);
        for (side, metres) in [(left, 2.0), (right, 8.0)] {
            let error_db = db(side * metres * metres / 2.0 / ahead);
            assert!(error_db.abs() < 1.5, "{name} at {metres} m: {error_db:.1} dB");
        }
    }
}

#[test]
fn a_stopped_emitter_rings_out_to_silence_and_all_sound_off_ends_it_at_once() {
    for (name, patch) in layers() {
        for (end, within) in [(Event::StopEmitter(1), 2 * SECOND), (Event::AllSoundOff, SECOND / 4)]
        {
            let mut instrument = Instrument::new(&patch, &Config::new(RATE)).unwrap();
            let [held, _] = run(&mut instrument, &[(0, start(1, AHEAD)), (999, off(60))], SECOND);
            assert!(peak(&held[SECOND / 2..]) > 1e-3, "a key has ended {name}");
            run(&mut instrument, &[(0, end)], within);
            let [after, _] = run(&mut instrument, &[], SECOND);
            assert!(
                peak(&after) < 1e-5 && instrument.is_silent(),
                "{name} after {end:?}: {}",
                peak(&after)
            );
        }
    }
}

#[test]
fn the_listener_walks_and_turns_among_emitters_and_ringing_hits() {
    let bell = with(&[Mode::with_t60(500.0, 1.0, 1e3)], "noise_level=off");
    let place = [0.0, 4.0, 0.0];
    for (patch, event) in [(tone(""), start(1, place)), (bell, hit_at(place))] {
        let y_up =
            Event::MoveListener { position: [-2.0, 4.0, 0.0], ahead: [0.0, 0.0, -3.0], up: AHEAD };
        let moves = [listener([0.0; 3], [1.0, 0.0, 0.0]), listener([0.0, 5.0, 0.0], AHEAD), y_up];
        let score: Vec<_> = (0..).step_by(9600).zip([event].into_iter().chain(moves)).collect();
        let sound = play(&patch, &score, 4 * 9600);
        let [first, turned, behind, beside] = [0, 1, 2, 3]
            .map(|step| sound.each_ref().map(|side| power(&side[9600 * step + 4800..][..4800])));
        assert_near(turned[0] / first[0], 2.0, 0.05);
        assert_near(behind[0] / first[0], 16.0, 0.5);
        assert_near(beside[1] / first[1], 8.0, 0.3);
        assert!(turned[1] < 1e-6 * turned[0] && beside[0] < 1e-6 * beside[1]);
    }
}

#[test]
fn an_emitter_or_a_listener_that_comes_nearer_raises_the_pitch() {
    let steps = |event: fn(f32) -> Event| {
        let moves = (0..120).map(|step| (800 * step, event(30.0 * step as f32 / 60.0)));
        [(0, start(1, [0.0, 100.0, 0.0]))].into_iter().chain(moves).collect::<Vec<_>>()
    };
    for score in [
        steps(|metres| Event::MoveEmitter(1, [0.0, 100.0 - metres, 0.0])),
        steps(|metres| listener([0.0, metres, 0.0], AHEAD)),
    ] {
        let [left, _] = play(&tone("doppler=on"), &score, 2 * SECOND);
        assert_near(pitch_hz(&left[SECOND..], RATE, 900.0..1200.0), 1091.0, 6.0);
    }
}

#[test]
fn only_the_loudest_are_heard_and_the_others_go_and_return_without_a_click() {
    let mut config = Config::new(RATE);
    config.max_heard_emitters = 1;
    let mut instrument = Instrument::new(&tone(""), &config).unwrap();
    let other = Emitter::new(53.0, [9.0, 0.0, 0.0]);
    let score = [
        (0, start(1, [-2.0, 0.0, 0.0])),
        (0, Event::StartEmitter(2, other)),
        (SECOND, Event::MoveEmitter(2, [1.0, 0.0, 0.0])),
        (2 * SECOND, Event::MoveEmitter(2, [9.0, 0.0, 0.0])),
    ];
    let [left, right] = run(&mut instrument, &score, 3 * SECOND);
    let late = |side: &[f32], second: usize| peak(&side[second * SECOND + SECOND / 2..][..9999]);
    assert!(late(&left, 0) > 0.1 && late(&right, 0) < 1e-6);
    assert!(late(&left, 1) < 1e-6 && late(&right, 1) > 0.1);
    assert_near(late(&left, 2).into(), late(&left, 0).into(), 0.01);
    let steady = roughness(&left[9600..19_200]);
    assert!(roughness(&left[9600..]) < 1.02 * steady);
    let activity = instrument.activity();
    assert_eq!([activity.emitters, activity.heard_emitters], [2, 1]);
}

#[test]
fn an_emitter_that_returns_is_not_struck_again_and_has_no_new_attack() {
    let far = [0.0, 1e5, 0.0];
    let score = [(0, start(1, far)), (9600, Event::MoveEmitter(1, AHEAD))];
    let bell = with(&[Mode::with_t60(500.0, 1.0, 5.0)], "noise_level=off");
    assert_eq!(peak(&play(&bell, &score, SECOND)[0]), 0.0);
    assert!(peak(&play(&bell, &[(0, start(1, AHEAD))], SECOND)[0]) > 0.1);
    let [left, _] = play(&with(&[], "attack=5"), &score, 8 * SECOND);
    assert_near(db(power(&left[SECOND / 2..SECOND]) / power(&left[7 * SECOND..])), 0.0, 0.5);
}

#[test]
fn speed_gain_and_knobs_reach_one_emitter_alone() {
    let tilt = Event::EmitterKnob(1, Knob::find("tilt").unwrap(), -0.2);
    let steer = |speed, gain| Event::SteerEmitter { id: 1, speed, gain };
    let after = |event| {
        let score = [(0, start(1, [-1.0, 0.0, 0.0])), (0, start(2, [1.0, 0.0, 0.0])), (999, event)];
        play(&with(&[], ""), &score, SECOND).map(|side| Spectrum::of(&side[9600..], RATE, 1024))
    };
    let gain_db = |[own, other]: &[Spectrum; 2], hz: std::ops::Range<f64>| {
        db(own.power(hz.clone()) / other.power(hz))
    };
    assert_near(gain_db(&after(steer(1.0, 0.5)), 100.0..20_000.0), -6.0, 0.5);
    assert_near(gain_db(&after(steer(2.0, 1.0)), 700.0..1400.0), 9.0, 1.0);
    assert!(gain_db(&after(steer(0.0, 1.0)), 100.0..20_000.0) < -80.0);
    let tilted = after(tilt);
    assert!(gain_db(&tilted, 8000.0..16_000.0) < gain_db(&tilted, 700.0..1400.0) - 10.0);
}

#[test]
fn stale_ids_and_numbers_that_are_none_change_nothing() {
    let mut plain = vec![(0, start(1, AHEAD)), (0, start(2, UP)), (5000, Event::StopEmitter(2))];
    let wanted = play(&busy_space(), &plain, SECOND);
    let nowhere = [f32::NAN, f32::INFINITY, 0.0];
    for id in [2, 99] {
        plain.extend(
            [
                Event::MoveEmitter(id, AHEAD),
                Event::SteerEmitter { id, speed: 3.0, gain: 9.0 },
                Event::EmitterKnob(id, Knob::find("tune").unwrap(), 0.5),
                Event::Contact(id, collision(1.0, 5.0)),
                Event::StopEmitter(id),
                Event::MoveEmitter(1, nowhere),
                Event::MoveListener { position: nowhere, ahead: UP, up: UP },
                start(3, nowhere),
            ]
            .map(|event| (6000, event)),
        );
    }
    assert!(play(&busy_space(), &plain, SECOND) == wanted && peak(&wanted[0]) > 0.01);
}

#[test]
fn emitters_past_the_limit_are_ignored_until_one_stops() {
    let mut config = Config::new(RATE);
    config.max_emitters = 2;
    let mut instrument = Instrument::new(&tone(""), &config).unwrap();
    let score = [resting(1), resting(2), resting(2), start(3, AHEAD)].map(|event| (0, event));
    assert_eq!(peak(&run(&mut instrument, &score, 9600)[0]), 0.0);
    let score = [Event::StopEmitter(1), start(3, AHEAD)].map(|event| (0, event));
    assert!(peak(&run(&mut instrument, &score, 9600)[0]) > 0.1);
    config.max_heard_emitters = 97;
    assert!(Instrument::new(&tone(""), &config).is_err());
}

fn collision(mass_kg: f32, closing_m_per_s: f32) -> Contact {
    let mut contact = Contact::new([mass_kg, f32::INFINITY]);
    contact.closing_m_per_s = closing_m_per_s;
    contact
}

#[test]
fn a_collision_sounds_with_its_energy_and_a_body_at_rest_is_silent() {
    let bell = with(&[Mode::with_t60(500.0, 1.0, 1.0)], "noise_level=off hardness=1");
    let heard = |contact| {
        power(&play(&bell, &[(0, resting(1)), (99, Event::Contact(1, contact))], 9600)[0])
    };
    let light = heard(collision(0.1, 5.0));
    assert_near(db(heard(collision(0.4, 5.0)) / light), 6.0, 0.1);
    assert_near(db(heard(collision(0.1, 10.0)) / light), 6.0, 0.3);
    let mut equal = collision(0.2, 5.0);
    equal.masses_kg[1] = 0.2;
    assert_near(db(heard(equal) / light), 0.0, 0.01);
    for contact in [
        collision(100.0, 0.2),
        collision(1.0, -5.0),
        collision(f32::NAN, 5.0),
        collision(1.0, f32::NAN),
    ] {
        assert_eq!(heard(contact), 0.0, "{contact:?}");
    }
}

#[test]
fn a_contact_strikes_with_its_emitters_gain_and_knobs_and_only_if_it_closes() {
    let bell = with(&[Mode::with_t60(500.0, 1.0, 1.0)], "noise_level=off hardness=1");
    let heard = |events: &[Event]| {
        let score: Vec<_> = [resting(1)].iter().chain(events).map(|event| (0, *event)).collect();
        let [left, _] = play(&bell, &score, 8192);
        left
    };
    let hit = Event::Contact(1, collision(0.1, 5.0));
    let louder = heard(&[Event::SteerEmitter { id: 1, speed: 0.0, gain: 50.0 }, hit]);
    assert_near(db(power(&louder) / power(&heard(&[hit]))), 34.0, 0.1);
    let higher = heard(&[Event::EmitterKnob(1, Knob::find("tune").unwrap(), 0.125), hit]);
    assert_near(pitch_hz(&higher, RATE, 100.0..2000.0), 1000.0, 1.0);
    let mut rolling = collision(1.0, 0.0);
    rolling.rolling_m_per_s = 1.0;
    assert_eq!(peak(&heard(&[Event::Contact(1, rolling)])), 0.0);
}

#[test]
fn an_emitter_goes_on_through_a_choke_and_takes_up_a_new_patch() {
    let mut instrument = Instrument::new(&tone("mono=on"), &Config::new(RATE)).unwrap();
    let score = [(0, start(1, AHEAD)), (999, on(60)), (1999, off(60))];
    let [before, _] = run(&mut instrument, &score, SECOND);
    assert!(peak(&before[SECOND / 2..]) > 0.1);
    for (name, patch) in layers() {
        let mut prepared = instrument.preparer().prepare(&patch).unwrap();
        instrument.load(&mut prepared);
        let [after, _] = run(&mut instrument, &[], SECOND);
        assert!(peak(&after[SECOND / 2..]) > 1e-3, "{name}");
    }
}

#[test]
fn sliding_is_brighter_than_rolling_and_both_end_with_their_contacts() {
    let modes: Vec<_> = (1..60).map(|n| Mode::with_t60(200.0 * f64::from(n), 0.2, 0.05)).collect();
    let plate = with(&modes, "noise_level=off contact_level=0 roughness=0 hardness=1");
    let rub = |sliding, rolling| {
        let mut contact = collision(4.0, 0.0);
        contact.sliding_m_per_s = sliding;
        contact.rolling_m_per_s = rolling;
        let steps = (0..60).map(|step| (800 * step, Event::Contact(1, contact)));
        let score: Vec<_> = [(0, resting(1))].into_iter().chain(steps).collect();
        let [left, _] = play(&plate, &score, 2 * SECOND);
        assert!(peak(&left[3 * SECOND / 2..]) < 1e-5);
        Spectrum::of(&left[9600..SECOND], RATE, 1024)
    };
    let all = 0.0..24_000.0;
    let [sliding, rolling, slow] = [rub(1.0, 0.0), rub(0.0, 2.0), rub(0.0, 0.5)];
    assert!(sliding.centroid_hz(all.clone()) > 2.0 * rolling.centroid_hz(all.clone()));
    assert!(db(rolling.power(all.clone()) / slow.power(all)) > 5.0);
}

/// Many more emitters than are heard, among all that [`random_score`] does.
pub(crate) fn random_emitters(seed: u64, length: usize) -> Vec<(usize, Event)> {
    let mut random = random(seed);
    let mut score = random_score(seed, length / 4);
    for _ in 0..length / 60 {
        let id = random.random_range(0..40);
        let [place, ahead] = [(); 2].map(|()| [(); 3].map(|()| random.random_range(-9.0..9.0)));
        let [speed, gain] = [(); 2].map(|()| random.random_range(-1.0..5.0));
        let knob = Knob::all().nth(random.random_range(0..Knob::all().len())).unwrap();
        let mut contact = collision(gain, speed);
        contact.sliding_m_per_s = place[0];
        let event = match random.random_range(0..12) {
            0..3 => Event::StartEmitter(id, Emitter::new(random.random_range(50.0..70.0), place)),
            3..5 => Event::MoveEmitter(id, place),
            5..7 => Event::SteerEmitter { id, speed, gain },
            7 => Event::EmitterKnob(id, knob, random.random_range(-1.0..1.0)),
            8 => Event::Contact(id, contact),
            9 => resting(id),
            10 => listener(place, ahead),
            _ => Event::StopEmitter(id),
        };
        score.push((random.random_range(0..length), event));
    }
    score.sort_by_key(|(sample, _)| *sample);
    score
}

#[test]
fn emitters_never_allocate_and_sound_the_same_in_any_blocks_and_after_a_reset() {
    let score = random_emitters(3, 40_000);
    let mut config = small(RATE);
    config.max_heard_emitters = 4;
    for patch in [busy_patch(), busy_scene(), busy_space()] {
        let render = |instrument: &mut Instrument, block| {
            let mut channels = [vec![0.0; 45_000], vec![0.0; 45_000]];
            assert_eq!(allocations(|| perform(instrument, &score, block, &mut channels)), 0);
            channels.concat()
        };
        let mut instrument = Instrument::new(&patch, &config).unwrap();
        let mut prepared = instrument.preparer().prepare(&patch).unwrap();
        let whole = render(&mut instrument, 45_000);
        assert!(whole.iter().all(|sample| sample.is_finite()) && peak(&whole) > 0.01);
        instrument.load(&mut prepared);
        instrument.reset();
        let again = render(&mut instrument, 17);
        assert!(again == whole, "{:.1} dB", snr_db(&again, &whole));
    }
}
