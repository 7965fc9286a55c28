//! Places, clusters and heads.

use std::f64::consts::TAU;

use fracas_dsp::{Clip, Config, Event, Hit, Instrument, Mode, NoiseEngine, Object, Patch};
use rand::RngExt;

use crate::measure::{Spectrum, assert_near, db, interaural, peak, power, roughness, snr_db};
use crate::session::{
    Player, RATE, Score, click, hit_at, on, patch, random, random_modes, run, turn,
};

const BINAURAL: &str = "space=binaural noise_level=off limiter=off";

fn around(degrees: f32) -> [f32; 3] {
    [degrees.to_radians().sin(), degrees.to_radians().cos(), 0.0]
}

fn hum(settings: &str) -> Patch {
    patch(&[Mode::new(200.0, 1.0, 0.1)], settings)
}

#[test]
fn stereo_pans_at_constant_power_and_halves_with_each_doubling_of_distance() {
    let mut player = Player::new();
    let mut powers = |position| {
        player.stereo(&hum("noise_level=off"), &[(0, hit_at(position))], 4800).map(|it| power(&it))
    };
    let [centre, _] = powers(around(0.0));
    let [left, right] = powers(around(40.0));
    assert!(right > 4.0 * left);
    assert_near(db((left + right) / (2.0 * centre)), 0.0, 0.01);
    assert_near(db(powers([0.0, 0.0, 4.0])[0] / centre), -12.04, 0.01);
    assert_eq!(powers([0.0, 0.3, 0.0])[0], centre);
}

#[test]
fn the_model_head_delays_the_far_ear_as_a_sphere_does_and_shades_it() {
    let mut player = Player::new();
    for degrees in [-90.0_f32, -30.0, 0.0, 15.0, 60.0, 150.0] {
        let ears = player.stereo(&click(BINAURAL), &[(0, hit_at(around(degrees)))], 512);
        let (late_s, louder_db) = interaural(&ears, RATE);
        // Kuhn measured up to 3·(a/c)·sin θ at low frequencies, and Woodworth's rays give (a/c)·(θ + sin θ).
        let side = f64::from(around(degrees)[0]);
        let [rays_s, waves_s] = [side.asin() + side, 3.0 * side].map(|it| it * 0.0875 / 343.0);
        assert_near(late_s, (rays_s + waves_s) / 2.0, 80e-6);
        assert_near(louder_db, 15.0 * side, 0.1 + 6.0 * side.abs());
    }
}

#[test]
fn an_attack_reaches_the_nearer_ear_at_the_reported_latency_under_every_engine() {
    let engines = NoiseEngine::all().map(|engine| (engine, RATE));
    for (engine, rate_hz) in engines.chain([(NoiseEngine::default(), 96_000.0)]) {
        let mut patch = click(BINAURAL);
        patch.noise_engine = engine;
        patch.objects[0].clip = Some(Clip::new(rate_hz, &[1.0]).unwrap());
        let mut instrument = Instrument::new(&patch, &Config::new(rate_hz)).unwrap();
        let [_, near] = run(&mut instrument, &[(101, hit_at(around(50.0)))], 4000);
        let due = 101 + instrument.latency_samples();
        assert_eq!(near[due].abs(), peak(&near), "{engine:?}");
        assert!(peak(&near[..due - (rate_hz * 5e-4) as usize]) < 1e-3, "{engine:?}");
    }
}

#[test]
fn an_attack_among_many_voices_is_the_one_that_it_is_alone() {
    let mut patch = click(BINAURAL);
    patch.objects.push(Object::new("hum", vec![Mode::new(200.0, 1e-5, 0.1)]));
    let hum = |index: u16| {
        let mut hit = Hit::new(60.0, 1.0);
        hit.object = Some(1);
        hit.position = Some(around(f32::from(index) * 9.0));
        (0, Event::Hit(hit))
    };
    let mut player = Player::new();
    let attack = (9001, hit_at([0.5, 0.1, 0.8]));
    let crowd: Vec<_> = (0..40).map(hum).chain([attack]).collect();
    let among = player.stereo(&patch, &crowd, 9400);
    for (among, alone) in among.iter().zip(player.stereo(&patch, &[attack], 9400)) {
        assert!(snr_db(&among[8900..], &alone[8900..]) > 50.0);
    }
}

/// A low tone's own second difference is tiny, so any step stands out.
fn assert_smooth(ears: &[Vec<f32>; 2]) {
    let own = peak(&ears.concat()) * (TAU * 200.0 / RATE).powi(2) as f32;
    for ear in ears {
        assert!(roughness(&ear[2000..]) < 2.0 * own, "{}", roughness(&ear[2000..]) / own);
    }
}

/// Forty sources that hum, and leap to a new place every 15 ms or so.
fn swarm() -> Vec<(usize, Event)> {
    let mut random = random(3);
    let start = |source| {
        let mut hit = Hit::new(60.0, 0.5);
        hit.source = Some(source);
        (0, Event::Hit(hit))
    };
    let leap = |step: usize| {
        let position = [(); 3].map(|()| random.random_range(-2.0..2.0));
        (17 * step, Event::Move { source: random.random_range(0..40), position })
    };
    (0..40).map(start).chain((0..2000).map(leap)).collect()
}

#[test]
fn voices_move_and_change_cluster_without_clicks() {
    let mut player = Player::new();
    for engine in ["modal_window=optimal", "modal_window=exact", "glide=0.01"] {
        for space in ["noise_level=off limiter=off", BINAURAL] {
            assert_smooth(&player.stereo(&hum(&format!("{space} {engine}")), &swarm(), 30_000));
        }
        assert!((8..=16).contains(&player.0.activity().clusters));
    }
}

#[test]
fn the_space_changes_under_a_ringing_sound_without_a_click() {
    let mut player = Player::new();
    for window in ["optimal", "exact"] {
        let spaces = ["binaural", "stereo"]
            .map(|space| hum(&format!("{BINAURAL} space={space} modal_window={window}")));
        let [_, mut out] = player.stereo(&spaces[1], &[(0, hit_at(around(70.0)))], 6000);
        let steady = roughness(&out[1000..]);
        for patch in spaces.iter().cycle().take(4) {
            player.0.load(&mut player.0.preparer().prepare(patch).unwrap());
            out.extend(&run(&mut player.0, &[], 4001)[1]);
        }
        assert!(roughness(&out[1000..]) < 1.2 * steady, "{window}");
        assert_eq!(player.0.activity().clusters, 0);
    }
}

#[test]
fn the_knobs_turn_what_rings_and_clusters_end_with_their_voices() {
    let mut player = Player::new();
    let patch = patch(&[Mode::with_t60(3000.0, 1.0, 0.5)], &format!("{BINAURAL} azimuth=-90"));
    let [left, right] =
        player.stereo(&patch, &[(0, on(60)), (4800, turn("azimuth", 90.0))], 60_000);
    let balance_db = |from: usize| db(power(&right[from..][..2400]) / power(&left[from..][..2400]));
    assert!(balance_db(2400) < -6.0);
    assert_near(balance_db(7200), -balance_db(2400), 0.1);
    assert!(player.0.is_silent() && player.0.activity().clusters == 0);
}

/// The powers in the third octaves from 125 Hz to 16 kHz.
fn thirds(samples: &[f32]) -> Vec<f64> {
    let spectrum = Spectrum::of(samples, RATE, 4096);
    let edge_hz = |band: i32| 1000.0 * ((f64::from(band) - 0.5) / 3.0).exp2();
    (-9..=12).map(|band| spectrum.power(edge_hz(band)..edge_hz(band + 1))).collect()
}

/// A voice alone has a cluster of its own, and so is filtered by its own direction.
#[test]
fn a_thousand_voices_in_clusters_sound_as_if_each_were_filtered_alone() {
    const LENGTH: usize = 19_200;
    let mut patch = patch(&[], BINAURAL);
    let mut random = random(5);
    patch.objects = (0..64).map(|seed| Object::new("", random_modes(seed, 24))).collect();
    for mode in patch.objects.iter_mut().flat_map(|object| &mut object.modes) {
        mode.frequency_hz = 100.0 * 180_f64.powf(random.random());
        mode.decay_per_s = 4.0;
    }
    let voice = |index: usize| {
        let mut hit = Hit::new(random.random_range(57.0..63.0), random.random_range(0.3..1.0));
        hit.object = Some(index % 64);
        hit.position = Some([8.0, 8.0, 3.0].map(|reach| random.random_range(-reach..reach)));
        (index * 9, Event::Hit(hit))
    };
    let (score, mut player): (Vec<_>, _) = ((0..1000).map(voice).collect(), Player::new());
    player.stereo(&patch, &[], 0);
    let mut play = |score: &Score| {
        player.0.reset();
        run(&mut player.0, score, LENGTH)
    };
    let together = play(&score);
    let mut alone = [vec![0.0; LENGTH], vec![0.0; LENGTH]];
    for voice in score.chunks(1) {
        alone.iter_mut().flatten().zip(play(voice).concat()).for_each(|(sum, part)| *sum += part);
    }
    let levels = |ears: [Vec<f32>; 2]| ears.into_iter().flat_map(|ear| thirds(&ear));
    let errors_db = levels(together).zip(levels(alone)).map(|(got, wanted)| db(got / wanted).abs());
    let worst_db = errors_db.fold(0.0, f64::max);
    println!("1,000 voices in clusters: {worst_db:.2} dB in the worst third octave");
    assert!(worst_db < 1.5);
}
