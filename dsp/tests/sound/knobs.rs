//! What holds for every knob.

use fracas_dsp::{Event, Knob, KnobScale, Mode, Object, Patch, Track, TrackPoint};

use crate::measure::{peak, roughness, snr_db};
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
        (_, "Gusts") => "impact_level=off gusts=0.5 gust_rate=2",
        (_, "Whistles") => "impact_level=off whistle_level=0",
        (_, "Crackles") => "impact_level=off crackle_level=20 crackle_density=200",
        (_, "Scatter") => "noise_level=off scatter=pour scatter_density=200",
        (_, "Contact") => "noise_level=off strike_level=off contact_level=0",
        (_, "Partials") => "noise_level=off impact_level=off speed=2",
        _ => "noise_level=off",
    };
    let mut patch = patch(&random_modes(5, 40), settings);
    if knob.id() == "sample_level" {
        patch.objects[0] = Object::from_clip("clip", random_clip(5));
    }
    if knob.group() == "Partials" {
        let points = vec![TrackPoint::new(0.0, 200.0, 0.2), TrackPoint::new(0.2, 900.0, 0.2)];
        patch.partials.tracks.push(Track::new(points));
    }
    patch
}

#[test]
fn every_knob_changes_the_sound() {
    let mut player = Player::new();
    let score =
        [(0, midi([0x91, 67, 127])), (3000, midi([0xE1, 0, 90])), (9000, midi([0x81, 67, 0]))];
    for knob in Knob::all().filter(|knob| knob.id() != "input_level") {
        let [low, high] = [0.2, 0.8].map(|travel| {
            let ([lowest, highest], mut patch) = (knob.range(), stage(knob));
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
        (left[100], right[200]) = (f32::NAN, f32::INFINITY);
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

/// A step would stand out of these low tones. The host's coarse automation is the worst case: a twentieth
/// of the range at once.
#[test]
fn no_knob_steps_audibly_when_it_is_automated() {
    let settings = "limiter=off whistle_level=0 whistle_pitch=60 whistle_breath=0.2 gusts=0.3 swell=0.3 contact_level=-20 hardness=0.2 damping=0.2";
    let mut patch = patch(&[Mode::new(110.0, 1.0, 0.5), Mode::new(170.0, 0.5, 0.5)], settings);
    patch.noise_curve = fracas_dsp::Curve::new(vec![[1.0, -120.0]]).unwrap();
    patch
        .partials
        .tracks
        .push(Track::new([0.0, 9.0].map(|time_s| TrackPoint::new(time_s, 80.0, 0.1)).into()));
    let mut player = Player::new();
    // These start new sounds, which have sharp attacks of their own.
    let is_smooth = |knob: &Knob| !["crackle_level", "scatter", "drone"].contains(&knob.id());
    for knob in Knob::all().filter(is_smooth).filter(|knob| knob.band_centre_hz().is_none()) {
        let ([lowest, highest], start) = (knob.range(), patch.knob(knob));
        let moved = match knob.scale() {
            KnobScale::Logarithmic => start * (highest / lowest).powf(0.05),
            KnobScale::Choice(_) => (start + 1.0) % (highest + 1.0),
            _ => start + (highest - lowest) * if start < highest { 0.05 } else { -0.05 },
        };
        let mut score = vec![(0, on(60)), (0, on(55)), (500, off(55))];
        score.extend(
            (0..12).map(|step| (2000 + 333 * step, Event::Knob(knob, [moved, start][step % 2]))),
        );
        let out = player.left(&patch, &score, 6500);
        assert!(
            roughness(&out[1500..]) < 0.004 * peak(&out),
            "{knob:?}: {}",
            roughness(&out[1500..]) / peak(&out)
        );
    }
}
