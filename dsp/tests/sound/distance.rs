//! A place for every layer, air, Doppler shifts and Ambisonics.

use std::f64::consts::TAU;

use fracas_dsp::{
    Clip, Config, Curve, Event, Hit, Instrument, Mode, Object, Patch, Track, TrackPoint,
};
use realfft::num_complex::Complex;

use crate::measure::{Spectrum, assert_near, db, peak, pitch_hz, power};
use crate::session::{Player, RATE, Score, click, hit_at, on, patch, turn};

const SOUND_M_PER_S: f64 = 343.0;

fn with(settings: &str, modes: &[Mode]) -> Patch {
    patch(modes, &format!("limiter=off place_all=on width=0 {settings}"))
}

/// Each engine, with a steady tone of this pitch.
fn tones(hz: f64, settings: &str) -> Vec<(&'static str, Patch)> {
    let ringing = |engine: &str| {
        with(&format!("noise_level=off {engine} {settings}"), &[Mode::new(hz, 1.0, 0.05)])
    };
    let mut tracks = ringing("");
    tracks.objects.clear();
    let mut track = Track::default();
    track.points = [0.0, 30.0].map(|time_s| TrackPoint::new(time_s, hz, 0.5)).into();
    tracks.partials.tracks.push(track);
    let mut sample = ringing("");
    let sine: Vec<_> =
        (0..400_000).map(|n| (TAU * hz * f64::from(n) / RATE).sin() as f32).collect();
    sample.objects[0] = Object::from_clip("sine", Clip::new(RATE, &sine).unwrap());
    vec![
        ("pool", ringing("")),
        ("resonators", ringing("glide=0.001")),
        ("body", ringing("tension=0.001")),
        ("tracks", tracks),
        ("sample", sample),
    ]
}

/// Each layer that had no place of its own, with a wide spectrum.
fn textures(settings: &str) -> Vec<(&'static str, Patch)> {
    let layers = [
        ("noise", ""),
        ("crackles", "noise_level=off crackle_level=0 crackle_density=300"),
        ("whistles", "noise_level=off whistle_level=0"),
        ("bubbles", "noise_level=off bubble_level=0 bubble_density=2000 bubble_spread=1"),
        ("click", "noise_level=off click_level=0 hardness=1"),
    ];
    layers
        .map(|(name, layer)| {
            (name, with(&format!("{layer} {settings}"), &[Mode::new(500.0, 1e-4, 50.0)]))
        })
        .into()
}

fn right_over_left_db([left, right]: &[Vec<f32>; 2]) -> f64 {
    db(power(right) / power(left))
}

#[test]
fn every_layer_is_panned_and_moved_away_as_a_strike_is() {
    let mut player = Player::new();
    let strike = player.stereo(&click("azimuth=-35"), &[(0, on(60))], 256);
    let layers = |settings| textures(settings).into_iter().chain(tones(700.0, settings));
    for ((name, near), (_, far)) in layers("azimuth=-35").zip(layers("azimuth=-35 distance=4")) {
        let [near, far] = [near, far].map(|patch| player.stereo(&patch, &[(0, on(60))], 24_000));
        println!("{name}");
        assert_near(right_over_left_db(&near), right_over_left_db(&strike), 0.5);
        assert_near(db(power(&far[0]) / power(&near[0])), -12.04, 0.3);
    }
}

/// The left ear's spectrum over the right one's, in a band 100 Hz wide.
fn between_ears(ears: &[Vec<f32>; 2], hz: f64) -> Complex<f64> {
    let at = |step: u8| {
        ears.each_ref().map(|ear| {
            let term = |(n, &sample): (usize, &f32)| {
                let fade = (TAU / 4.0 * n as f64 / ear.len() as f64).cos().powi(2);
                Complex::from_polar(
                    fade * f64::from(sample),
                    -TAU * (hz + 10.0 * f64::from(step)) * n as f64 / RATE,
                )
            };
            ear.iter().enumerate().map(term).sum::<Complex<f64>>()
        })
    };
    let bins: Vec<_> = (0..10).map(at).collect();
    bins.iter().map(|[left, right]| left * right.conj()).sum::<Complex<f64>>()
        / bins.iter().map(|[_, right]| right.norm_sqr()).sum::<f64>()
}

#[test]
fn placed_layers_have_the_interaural_differences_of_a_strike() {
    let mut player = Player::new();
    let mut worst = [0.0_f64; 2];
    for degrees in [-90, -20, 45, 140] {
        let settings = format!("space=binaural azimuth={degrees}");
        let strike = player.stereo(&click(&settings), &[(0, on(60))], 12_000);
        let wide = textures(&settings).into_iter().filter(|(name, _)| *name != "whistles");
        let wide = wide.flat_map(|layer| [800.0, 1300.0, 4000.0].map(|hz| (layer.clone(), hz)));
        for ((name, patch), hz) in
            wide.chain(tones(700.0, &settings).into_iter().map(|layer| (layer, 650.0)))
        {
            let ears = player.stereo(&patch, &[(0, on(60))], 12_000);
            let error = between_ears(&ears, hz) / between_ears(&strike, hz);
            let [late_s, louder_db] = [error.arg() / TAU / hz, db(error.norm_sqr())].map(f64::abs);
            assert!(
                late_s < 25e-6 && louder_db < 1.0,
                "{name} at {degrees} degrees and {hz} Hz: {late_s} s, {louder_db} dB"
            );
            worst = [worst[0].max(late_s * 1e6), worst[1].max(louder_db)];
        }
    }
    println!("microseconds and decibels: {worst:.2?}");
}

#[test]
fn one_part_lies_to_the_left_while_another_is_all_round() {
    let mut scene = with("azimuth=-80 keys=60", &[]);
    scene.add_parts(with("width=1 keys=62", &[])).unwrap();
    let mut player = Player::new();
    assert!(right_over_left_db(&player.stereo(&scene, &[(0, on(60))], 24_000)) < -20.0);
    let [left, right] = player.stereo(&scene, &[(0, on(62))], 48_000);
    let product = left.iter().zip(&right).map(|(a, b)| f64::from(a * b)).sum::<f64>() / 48_000.0;
    assert_near(product / power(&left), 0.0, 0.1);
    assert_near(right_over_left_db(&[left, right]), 0.0, 0.5);
}

/// From table 1 of ISO 9613-1, for 20 °C and 50 % humidity: hertz, and decibels a kilometre.
const AIR: [(f64, f64); 7] = [
    (125.9, 0.445),
    (251.2, 1.32),
    (501.2, 2.73),
    (1000.0, 4.66),
    (1995.3, 9.86),
    (3981.1, 29.4),
    (7943.3, 104.0),
];

#[test]
fn air_dulls_every_layer_as_the_standard_says() {
    let mut player = Player::new();
    let mut worst_db = 0.0_f64;
    for distance_m in [30.0, 250.0, 1000.0] {
        let settings = |air| format!("rolloff=0 extra_distance={} air={air}", distance_m - 1.0);
        for (hz, per_km_db) in
            AIR.into_iter().filter(|(_, per_km_db)| per_km_db * distance_m < 40e3)
        {
            let layers = |air| {
                tones(hz, &settings(air))
                    .into_iter()
                    .chain(textures(&settings(air)).into_iter().take(1))
            };
            for ((name, dulled), (_, clear)) in layers("on").zip(layers("off")) {
                let [dulled, clear] = [dulled, clear].map(|patch| {
                    Spectrum::of(&player.left(&patch, &[(0, on(60))], 12_000)[3000..], RATE, 4096)
                        .power(hz - 25.0..hz + 25.0)
                });
                let error_db = db(clear / dulled) - per_km_db * distance_m / 1e3;
                assert!(
                    error_db.abs() < 1.0,
                    "{name} at {hz} Hz and {distance_m} m: {error_db:.2} dB"
                );
                worst_db = worst_db.max(error_db.abs());
            }
        }
    }
    println!("air is within {worst_db:.2} dB");
}

/// It passes 10 m ahead at 30 m/s, after three seconds.
fn passing_x(time_s: f64) -> f64 {
    30.0 * (time_s - 3.0)
}

/// When the sound that is heard at a time left the source.
fn emitted_s(heard_s: f64) -> f64 {
    (0..20).fold(heard_s, |time_s, _| heard_s - passing_x(time_s).hypot(10.0) / SOUND_M_PER_S)
}

/// Moves as a game does, sixty times a second.
fn pass(start: Event, moved: impl Fn([f32; 3]) -> Event) -> Vec<(usize, Event)> {
    let step =
        |frame: usize| (800 * frame, moved([passing_x(frame as f64 / 60.0) as f32, 10.0, 0.0]));
    [step(0), (0, start)].into_iter().chain((1..360).map(step)).collect()
}

/// The worst error of pitch in cents, and the power beside the tone.
fn doppler_errors(player: &mut Player, patch: &Patch, score: &Score) -> (f64, f64) {
    let [left, right] = player.stereo(patch, score, 280_000);
    // The formula's phase is taken out, which leaves a steady tone of 700 Hz if all is well.
    let steadied = |(n, (left, right)): (usize, (&f32, f32))| {
        let heard_s = n as f64 / RATE;
        (left + right) * (TAU * (2000.0 * emitted_s(heard_s) - 700.0 * heard_s)).cos() as f32
    };
    let sound: Vec<_> = left.iter().zip(right).enumerate().map(steadied).collect();
    let at = |centre: usize| {
        let off_hz = pitch_hz(&sound[centre - 1024..centre + 1024], RATE, 200.0..1200.0) - 700.0;
        let spectrum = Spectrum::of(&sound[centre - 4096..centre + 4096], RATE, 8192);
        let beside = spectrum.power(50.0..655.0) + spectrum.power(745.0..2000.0);
        (1200.0 * (1.0 + off_hz / 2000.0).log2().abs(), db(beside / spectrum.power(655.0..745.0)))
    };
    (36_000..274_000)
        .step_by(1200)
        .map(at)
        .fold((0.0, f64::MIN), |worst, (cents, db)| (cents.max(worst.0), db.max(worst.1)))
}

#[test]
fn a_source_that_passes_has_the_formulas_pitch_on_every_layer_without_sidebands() {
    let mut player = Player::new();
    let mut hit = Hit::new(60.0, 1.0);
    hit.source = Some(3);
    let scores = [
        ("note", pass(on(60), Event::MoveNotes)),
        ("hit", pass(Event::Hit(hit), |position| Event::Move { source: 3, position })),
    ];
    let mut errors = Vec::new();
    for (name, patch) in tones(2000.0, "doppler=on") {
        for (kind, score) in scores.iter().filter(|(kind, _)| (name, *kind) != ("tracks", "hit")) {
            errors.push((name, kind, doppler_errors(&mut player, &patch, score)));
        }
    }
    println!("{errors:.1?}");
    assert!(errors.iter().all(|(.., (cents, beside_db))| *cents < 5.0 && *beside_db < -50.0));
}

#[test]
fn noise_is_shifted_by_the_distance_knob_as_a_tone_is() {
    let mut band = with("doppler=on rolloff=0 distance=95", &[]);
    band.noise_curve =
        Curve::new(vec![[5500.0, -120.0], [5800.0, 0.0], [6200.0, 0.0], [6500.0, -120.0]]).unwrap();
    let nearing = (0..1000).map(|step: u16| {
        (128 * usize::from(step), turn("distance", 95.0 - 30.0 * 128.0 * f32::from(step) / 48e3))
    });
    let mut player = Player::new();
    let [still, moving] = [vec![], nearing.collect()].map(|moves| {
        let sound = player.left(&band, &[vec![(0, on(60))], moves].concat(), 128_000);
        Spectrum::of(&sound[40_000..], RATE, 4096).centroid_hz(4000.0..9000.0)
    });
    assert_near(1200.0 * (moving / still * (1.0 - 30.0 / SOUND_M_PER_S)).log2(), 0.0, 5.0);
}

#[test]
fn no_note_waits_behind_a_far_one_after_a_stop_or_once_doppler_is_off() {
    let far = with("doppler=on extra_distance=5000 impact_level=off", &[]);
    for end in [Event::AllSoundOff, turn("doppler", 0.0)] {
        let score = [
            (0, on(60)),
            (10, Event::AllNotesOff),
            (100, turn("extra_distance", 0.0)),
            (9000, end),
            (9600, on(60)),
        ];
        assert!(peak(&Player::new().left(&far, &score, 12_000)[10_000..]) > 0.01);
    }
}

#[test]
fn sound_from_far_away_arrives_late() {
    let mut player = Player::new();
    let mut onset_s = |patch: &Patch, start| {
        let sound = player.left(patch, &[(0, start)], 60_000);
        let threshold = 0.05 * peak(&sound);
        sound.iter().position(|sample| sample.abs() > threshold).unwrap() as f64 / RATE
    };
    assert_near(onset_s(&click("doppler=on"), hit_at([0.0, 343.0, 0.0])), 1.0, 0.004);
    assert_eq!(onset_s(&click(""), hit_at([0.0, 343.0, 0.0])), 0.0);
    let far = "doppler=on extra_distance=342 attack=0";
    for (name, patch) in tones(700.0, far).into_iter().chain(textures(far).into_iter().take(1)) {
        println!("{name}");
        assert_near(onset_s(&patch, on(60)), 1.0, 0.01);
    }
}

fn sound_field(patch: &Patch, order: usize) -> Vec<Vec<f32>> {
    let mut config = Config::new(RATE);
    let count = (order + 1) * (order + 1);
    (config.ambisonic_order, config.outputs) = (order, count.div_ceil(2));
    let mut instrument = Instrument::new(patch, &config).unwrap();
    instrument.handle(on(60));
    let mut pairs = vec![[vec![0.0; 48_000], vec![0.0; 48_000]]; config.outputs];
    let mut outputs: Vec<_> =
        pairs.iter_mut().map(|pair| pair.each_mut().map(Vec::as_mut_slice)).collect();
    instrument.process_outputs(&mut outputs, false);
    pairs.into_iter().flatten().take(count).collect()
}

/// SN3D in the order of ACN, for an azimuth to the left, from the associated Legendre functions.
fn ambix(azimuth: f64, elevation: f64) -> Vec<f64> {
    fn legendre(n: i32, m: i32, x: f64) -> f64 {
        match n - m {
            ..0 => 0.0,
            0 => (1..=m).map(|k| f64::from(2 * k - 1) * (1.0 - x * x).sqrt()).product(),
            _ => {
                (f64::from(2 * n - 1) * x * legendre(n - 1, m, x)
                    - f64::from(n + m - 1) * legendre(n - 2, m, x))
                    / f64::from(n - m)
            }
        }
    }
    let channel = |n: i32, m: i32| {
        let factorials: f64 = (n - m.abs() + 1..=n + m.abs()).map(f64::from).product();
        let turn =
            if m < 0 { (f64::from(-m) * azimuth).sin() } else { (f64::from(m) * azimuth).cos() };
        (if m == 0 { 1.0 } else { 2.0 } / factorials).sqrt()
            * legendre(n, m.abs(), elevation.sin())
            * turn
    };
    (0..=3).flat_map(|n| (-n..=n).map(move |m| channel(n, m))).collect()
}

#[test]
fn every_layer_is_encoded_as_ambix() {
    let settings = "azimuth=-130 elevation=25 place_all=off";
    for ((name, patch), order) in textures(settings)
        .into_iter()
        .chain(tones(700.0, settings))
        .zip([3, 1, 2].into_iter().cycle())
    {
        let field = sound_field(&patch, order);
        println!("{name}");
        for (channel, wanted) in field.iter().zip(ambix(130_f64.to_radians(), 25_f64.to_radians()))
        {
            let product = channel.iter().zip(&field[0]).map(|(a, b)| f64::from(a * b)).sum::<f64>();
            assert_near(product / 48_000.0 / power(&field[0]), wanted, 0.02);
        }
    }
}

#[test]
fn wide_noise_and_a_rooms_tail_are_diffuse_in_ambisonics() {
    for patch in [with("width=1", &[]), click("room=cave room_early=0")] {
        let field = sound_field(&patch, 3);
        let late = |channel: usize| power(&field[channel][9600..]);
        // In SN3D, each order of a diffuse field has the power of the first channel.
        for order in 1..=3 {
            let sum: f64 = (order * order..(order + 1) * (order + 1)).map(late).sum();
            assert_near(db(sum / late(0)), 0.0, 1.5);
        }
        (1..4).for_each(|channel| assert_near(db(3.0 * late(channel) / late(0)), 0.0, 2.0));
    }
}
