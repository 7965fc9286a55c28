//! What holds for every knob.

use fracas_dsp::{Event, Knob, KnobScale, Mode, Object, Patch, Track, TrackPoint};

use crate::measure::{peak, snr_db};
use crate::modulation::routed;
use crate::parts::combined;
use crate::session::{Player, midi, off, on, patch, random_clip, random_modes};

/// A patch in which the knob has something to act on, and little else is heard.
fn stage(knob: Knob) -> Patch {
    let settings = match (knob.id(), knob.group()) {
        ("limiter", _) => "volume=24",
        ("attack" | "decay" | "sustain" | "release" | "drone", _) => "impact_level=off sustain=0.5",
        ("key_track" | "shift" | "sweep", _) => "impact_level=off band_12=24 attack=0.1",
        ("click_level" | "click_decay", _) => "noise_level=off click_level=12 ring=0.02",
        ("modal_bins", _) => "noise_level=off modal_window=hann",
        ("budget", _) => "noise_level=off scatter=rain scatter_density=4000 ring=20",
        ("intensity", _) | (_, "Noise" | "Bands") => "impact_level=off",
        ("elevation", _) => "noise_level=off space=binaural",
        ("place_all", _) => "impact_level=off azimuth=90",
        ("rolloff" | "air" | "doppler", _) => "noise_level=off distance=50",
        (_, "Room") => "noise_level=off room_level=24 room_early=0.1",
        (_, "Gusts") => "impact_level=off gusts=0.5 gust_rate=2",
        (_, "Whistles") => "impact_level=off whistle_level=0",
        (_, "Crackles") => "impact_level=off crackle_level=20 crackle_density=200",
        (_, "Bow") => "noise_level=off strike_level=off bow_level=0",
        (_, "Bubbles") => "noise_level=off impact_level=off bubble_level=0",
        ("mallet_weight", _) => "noise_level=off hardness=0.2",
        ("rattle_colour", _) => "noise_level=off rattle=1",
        (_, "Scatter") => "noise_level=off scatter=pour scatter_density=200",
        (_, "Contact") => "noise_level=off strike_level=off contact_level=0",
        (_, "Partials") => "noise_level=off impact_level=off speed=2",
        _ => "noise_level=off",
    };
    let mut patch = patch(&random_modes(5, 40), settings);
    if knob.id() == "sample_level" {
        patch.objects[0] = Object::from_clip("clip", random_clip(5));
    }
    if knob.id() == "mallet_weight" {
        patch.objects[0].modes = vec![Mode::new(200.0, 1.0, 5.0)];
    }
    if knob.id() == "room_lows" {
        patch.objects[0].modes = vec![Mode::new(80.0, 1.0, 100.0)];
    }
    if knob.id() == "coupling" {
        patch.objects.push(patch.objects[0].clone());
    }
    if knob.group() == "Partials" {
        let points = vec![TrackPoint::new(0.0, 200.0, 0.2), TrackPoint::new(0.2, 900.0, 0.2)];
        patch.partials.tracks.push(Track::new(points));
    }
    with_its_use(knob, patch)
}

/// Gives a macro or an LFO a route, and a strip or a trigger a part.
pub(crate) fn with_its_use(knob: Knob, mut patch: Patch) -> Patch {
    let number = knob
        .id()
        .split(|c: char| !c.is_ascii_digit())
        .find_map(|digits| digits.parse::<usize>().ok());
    match (knob.group(), number) {
        ("Macros", _) => routed(patch, &[(knob.id(), "tune", 0.1)]),
        ("Parts", Some(number @ 2..)) => {
            let mut nothing = Patch::default();
            nothing.set("keys", "0").unwrap();
            combined(std::iter::repeat_n(nothing, number - 1).chain([patch]), "limiter=off")
        }
        ("Trigger", _) => {
            for (id, value) in [
                ("trigger", "repeat"),
                ("trigger_rate", "40"),
                ("trigger_hold", "0.01"),
                ("damping", "1"),
            ] {
                patch.set(id, value).unwrap();
            }
            patch
        }
        (group, Some(number)) if group.starts_with("LFO") => {
            routed(patch, &[(&format!("lfo_{number}"), "tune", 0.01)])
        }
        _ => patch,
    }
}

#[test]
fn every_knob_changes_the_sound() {
    let mut player = Player::new();
    let score =
        [(500, midi([0x91, 67, 127])), (3000, midi([0xE1, 0, 90])), (9000, midi([0x81, 67, 0]))];
    for knob in Knob::all().filter(|knob| knob.id() != "input_level") {
        let [low, high] = [0.2, 0.8].map(|travel| {
            let [lowest, highest] = knob.range();
            let mut patch = stage(knob);
            let value = match knob.scale() {
                KnobScale::Limit | KnobScale::Skewed => highest * f32::powi(travel, 4),
                KnobScale::Logarithmic => lowest * (highest / lowest).powf(travel),
                KnobScale::Choice(_) => highest * travel.round(),
                KnobScale::Level => 40.0 * travel - 12.0,
                _ => lowest + (highest - lowest) * travel,
            };
            patch.set_knob(knob, value);
            player.stereo(&patch, &score, 14_000).concat()
        });
        assert!(snr_db(&low, &high) < 20.0, "{knob:?}");
    }
}

#[test]
fn the_input_drives_a_held_object_as_far_as_its_knob_lets_it() {
    let mut player = Player::new();
    let mut render = |settings: &str, input_hz: f32, score: &[Event]| {
        player.left(
            &patch(
                &[Mode::new(500.0, 1.0, 30.0)],
                &format!("noise_level=off strike_level=off {settings}"),
            ),
            &[],
            0,
        );
        score.iter().for_each(|&event| player.0.handle(event));
        let mut left: Vec<_> = (0..24_000)
            .map(|n| 0.01 * (n as f32 * input_hz / 48_000.0 * std::f32::consts::TAU).sin())
            .collect();
        let mut right = left.clone();
        left[100] = f32::NAN;
        right[200] = f32::INFINITY;
        player.0.process_input(&mut left, &mut right);
        assert!(left.iter().all(|sample| sample.is_finite()));
        peak(&left[20_000..])
    };
    let ringing = render("input_level=0", 500.0, &[on(60)]);
    assert!(ringing > 0.1 && render("input_level=0", 1500.0, &[on(60)]) < 0.01 * ringing);
    assert!((render("input_level=-20 drone=on", 500.0, &[]) / ringing - 0.1).abs() < 0.001);
    assert_eq!(render("", 500.0, &[on(60)]), 0.0);
    assert_eq!(render("input_level=0", 500.0, &[on(60), off(60)]), 0.0);
}
