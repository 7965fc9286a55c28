//! No knob makes a step in the sound when it is automated.
//!
//! The host's coarse automation is the worst case: a twentieth of the range at once. All that sounds here is low or
//! narrow, so that a step stands out.

use std::f32::consts::TAU;

use fracas_dsp::{Clip, Curve, Event, Knob, KnobScale, Mode, Object, Patch, Track, TrackPoint};

use crate::measure::{peak, roughness};
use crate::session::{Player, RATE, midi, off, on, patch, turn};

const LENGTH: usize = 6500;

/// The knob moves from here on.
const FIRST_MOVE: usize = 2000;

fn sine(frequency_hz: f32, length: usize) -> Vec<f32> {
    (0..length).map(|n| 0.1 * (TAU * frequency_hz * n as f32 / RATE as f32).sin()).collect()
}

/// Every layer sounds in it.
fn everything(knob: Knob) -> Patch {
    let shared = "limiter=off attack=0.06 decay=0.1 sustain=0.5 gusts=0.3 swell=0.3 gust_rate=3 \
                  whistle_level=0 whistle_pitch=60 whistle_breath=0.2 contact_level=-20 input_level=-20 \
                  hardness=0.2 damping=0.2 scatter_density=300 size_spread=0.1 azimuth=30 loop=on";
    let own = match (knob.id(), knob.group()) {
        ("limiter", _) => "limiter=on volume=12",
        ("loop", _) => "loop=off",
        ("modal_window", _) => "modal_window=exact",
        ("modal_bins", _) => "modal_window=hann modal_bins=1",
        ("variation", _) => "noise_level=-20 partials_level=-20 sample_level=-20",
        ("scatter_time", _) => "scatter_time=0.1",
        ("click_level" | "click_decay", _) => "click_level=0 hardness=0",
        ("rolloff" | "air", _) => "extra_distance=5000 place_all=on rolloff=0.1",
        (_, "Room") => "room_level=0 room_size=3 place_all=on",
        (_, "Crackles") => "crackle_level=-6 crackle_colour=50 crackle_density=300",
        (_, "Bow") => "bow_level=0",
        ("rattle" | "rattle_colour", _) => "rattle=0.9 rattle_colour=200",
        ("wash", _) => "wash=0.7 noise_level=-20 partials_level=-20 sample_level=-20",
        (_, "Mallet" | "Reaction") => "mallet_weight=0.1 mallet_rest=0.2 bloom=0.5 coupling=0.3",
        (_, "Bubbles") => "bubble_level=12 bubble_size=22 bubble_spread=0.1 bubble_density=900",
        _ => "",
    };
    let modes = [Mode::new(110.0, 1.0, 5.0), Mode::new(170.0, 0.5, 5.0)];
    let mut patch = patch(&modes, &format!("{shared} {own}"));
    patch.noise_curve = Curve::new(vec![[150.0, 12.0], [250.0, -120.0]]).unwrap();
    let mut sample = Object::from_clip("sample", Clip::new(RATE, &sine(90.0, 2 * LENGTH)).unwrap());
    sample.key = Some(36);
    patch.objects.push(sample);
    let points = [(0.0, 80.0, 0.0), (0.01, 80.0, 0.1), (0.06, 100.0, 0.1), (0.08, 80.0, 0.0)];
    patch
        .partials
        .tracks
        .push(Track::new(points.map(|(at_s, hz, level)| TrackPoint::new(at_s, hz, level)).into()));
    crate::knobs::with_its_use(knob, patch)
}

/// Held, bent and released notes, and then soft ones and rain, for the knobs that act on new strikes.
fn notes(knob: Knob) -> Vec<(usize, Event)> {
    let mut score = vec![(0, on(60)), (0, on(55)), (0, on(36)), (0, midi([0x91, 58, 100]))];
    score.extend([
        (9, midi([0xE1, 0, 66])),
        (1400, off(55)),
        (1500, turn("strike_level", if knob.id() == "wash" { 0.0 } else { -24.0 })),
    ]);
    score.push((1500, turn("scatter", if knob.id() == "scatter_time" { 3.0 } else { 4.0 })));
    score.extend([(2100, midi([0x90, 62, 50])), (2800, midi([0x90, 57, 50]))]);
    score
}

/// The left channel, from before the first move: with the knob at rest, and with it jumping to and fro.
fn still_and_automated(
    patch: &Patch,
    notes: &[(usize, Event)],
    knob: Knob,
    player: &mut Player,
) -> [Vec<f32>; 2] {
    let [lowest, highest] = knob.range();
    let set = notes.iter().find_map(|(_, event)| match *event {
        Event::Knob(each, value) if each == knob => Some(value),
        _ => None,
    });
    let start = set.unwrap_or(patch.knob(knob));
    let moved = match knob.scale() {
        KnobScale::Logarithmic => start * (highest / lowest).powf(0.05),
        KnobScale::Choice(_) => (start + 1.0) % (highest + 1.0),
        KnobScale::Limit => 1.0,
        _ => start + (highest - lowest) * if start < highest { 0.05 } else { -0.05 },
    };
    [start, moved].map(|value| {
        let mut score = notes.to_vec();
        score
            .extend((0..12).map(|step| {
                (FIRST_MOVE + 333 * step, Event::Knob(knob, [value, start][step % 2]))
            }));
        score.sort_by_key(|(sample, _)| *sample);
        score.push((LENGTH, Event::AllNotesOff));
        player.left(patch, &[], 0);
        player.0.reset();
        let [mut left, mut right] = [(); 2].map(|()| sine(110.0, LENGTH));
        let mut done = 0;
        for (sample, event) in score {
            player.0.process_input(&mut left[done..sample], &mut right[done..sample]);
            player.0.handle(event);
            done = sample;
        }
        left.split_off(FIRST_MOVE)
    })
}

/// How far the automation moves the sound, over its peak.
fn effect([still, automated]: &[Vec<f32>; 2]) -> f32 {
    let difference: Vec<_> = still.iter().zip(automated).map(|(a, b)| a - b).collect();
    peak(&difference) / peak(automated)
}

#[test]
fn no_knob_makes_a_step() {
    let mut player = Player::new();
    let mut faults = Vec::new();
    for knob in Knob::all().filter(|knob| knob.band_centre_hz().is_none()) {
        let takes = still_and_automated(&everything(knob), &notes(knob), knob, &mut player);
        let effect = effect(&takes);
        let step = roughness(&takes[1]) / peak(&takes[1]);
        // The limiter's own knee is rougher than anything else here.
        let allowed = 0.004_f32.max(1.5 * roughness(&takes[0]) / peak(&takes[0]));
        if effect < 1e-4 || step > allowed {
            faults.push(format!(
                "{knob:?} moves the sound by {effect}, with a step of {step}, over {allowed}"
            ));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_band_makes_a_step() {
    let mut player = Player::new();
    for (knob, centre_hz) in
        Knob::all().filter_map(|knob| Some((knob, knob.band_centre_hz()? as f32)))
    {
        let mut patch = patch(&[], "limiter=off");
        let points = [(-49.0, -120.0), (-40.0, 0.0), (40.0, 0.0), (49.0, -120.0)];
        patch.noise_curve = Curve::new(points.map(|(hz, db)| [centre_hz + hz, db]).into()).unwrap();
        let takes = still_and_automated(&patch, &[(0, on(60))], knob, &mut player);
        // As the second difference does for a low tone, this takes out the band and leaves a step.
        let twice_cosine = 2.0 * (TAU * centre_hz / RATE as f32).cos();
        let notch = |samples: &[f32]| -> Vec<f32> {
            samples.windows(3).map(|three| three[0] - twice_cosine * three[1] + three[2]).collect()
        };
        let effect = effect(&takes);
        let step = peak(&notch(&notch(&takes[1]))) / peak(&takes[1]);
        // The engine's own leakage gives up to 0.04, and a step in the band's level would give over 0.5.
        assert!(effect > 0.1 && step < 0.06, "{knob:?}: {effect}, {step}");
    }
}
