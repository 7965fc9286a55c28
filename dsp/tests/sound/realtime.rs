//! The real-time contract.

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use fracas_dsp::{Config, Curve, Event, Instrument, Knob, Object, Patch, SimdLevel};

use crate::measure::{peak, snr_db};
use crate::modulation::busy_scene;
use crate::session::{
    RATE, busy_partials, hit_at, on, patch, perform, random_clip, random_modes, random_score,
    random_score_of, random_take, run, turn,
};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

/// How often `work` allocates or frees.
pub(crate) fn allocations(work: impl FnOnce()) -> u32 {
    reset_violation_count();
    assert_no_alloc(work);
    violation_count()
}

pub(crate) fn busy_patch() -> Patch {
    let mut patch = patch(
        &random_modes(3, 70),
        "space=binaural blur=0.3 seed=5 whistle_level=-9 crackle_level=0 click_level=-9 contact_level=-9 scatter=shatter damping=0.3 gusts=0.3",
    );
    patch.objects.push(Object::from_clip("clip", random_clip(1)));
    patch.objects.extend([
        random_take(4, 55.0, 40),
        random_take(5, 55.0, 40),
        random_take(6, 64.5, 127),
    ]);
    patch.objects[2..4].iter_mut().for_each(|take| take.key = Some(55));
    patch.partials.tracks = busy_partials(1).tracks;
    patch.decay_curve = Curve::new(vec![[100.0, 1.0], [9000.0, -2.0]]).unwrap();
    patch
}

/// The same with all that space has.
pub(crate) fn busy_space() -> Patch {
    let mut patch = busy_patch();
    for (id, value) in
        [("room", "hall"), ("place_all", "on"), ("air", "on"), ("doppler", "on"), ("distance", "9")]
    {
        patch.set(id, value).unwrap();
    }
    patch
}

/// Small enough that the random score steals voices.
pub(crate) fn small(rate_hz: f64) -> Config {
    let mut config = Config::new(rate_hz);
    config.max_strikes = 12;
    config.max_modes = 600;
    config
}

#[test]
fn the_guard_notices_an_allocation() {
    assert_eq!(allocations(|| drop(std::hint::black_box(vec![1]))), 2);
}

#[test]
fn the_output_does_not_depend_on_the_block_size() {
    let score = random_score(7, 30_000);
    let render = |patch: &Patch, block| {
        let mut channels = [vec![0.0; 40_000], vec![0.0; 40_000]];
        perform(&mut Instrument::new(patch, &small(RATE)).unwrap(), &score, block, &mut channels);
        channels
    };
    for patch in [busy_patch(), busy_scene(), busy_space()] {
        let whole = render(&patch, 40_000);
        assert!(peak(&whole[0]) > 0.01);
        for block in [1, 17, 64, 1000] {
            assert!(render(&patch, block) == whole, "blocks of {block}");
        }
    }
}

/// Among a crowd, rounding can tip the choice of a cluster. So in binaural, the random score keeps to a few places,
/// which each have their own.
#[test]
fn every_simd_level_plays_the_same() {
    // A contact that sticks or lands can make much of a rounding error, so bodies have a test of their own.
    let linear_knobs = Knob::all().take_while(|knob| knob.group() != "Mallet").count();
    let linear_score = || random_score_of(linear_knobs, 8, 20_000);
    let is_in_place = |(_, event): &(usize, Event)| match event {
        Event::Knob(knob, _) => {
            knob.group() != "Space" && !matches!(knob.id(), "pan" | "place_spread")
        }
        Event::Move { .. } => false,
        _ => true,
    };
    let placed: Vec<_> =
        (0..6_u8).map(|n| (999 * usize::from(n), hit_at([f32::from(n) - 2.0, 1.0, 0.0]))).collect();
    let mut played = vec![(0, turn("place_spread", 0.0))];
    played.extend(linear_score().into_iter().filter(is_in_place).chain(placed.clone()));
    played.sort_by_key(|(sample, _)| *sample);
    for (space, score, least_db) in
        [("stereo", linear_score(), 90.0), ("binaural", placed, 90.0), ("binaural", played, 85.0)]
    {
        let render = |simd| {
            let mut config = Config::new(RATE);
            let mut patch = busy_patch();
            config.simd = simd;
            patch.set("space", space).unwrap();
            run(&mut Instrument::new(&patch, &config).unwrap(), &score, 30_000).concat()
        };
        let best = render(SimdLevel::best());
        for simd in SimdLevel::available() {
            let snr_db = snr_db(&render(simd), &best);
            assert!(snr_db > least_db, "{space}, {}: {snr_db}", simd.name());
        }
    }
}

#[test]
fn a_reset_instrument_equals_a_new_one_with_its_knobs() {
    for mut patch in [busy_patch(), busy_scene()] {
        let mut used = Instrument::new(&patch, &small(RATE)).unwrap();
        run(&mut used, &random_score(9, 20_000), 20_011);
        used.reset();
        Knob::all().for_each(|knob| patch.set_knob(knob, used.knob(knob)));
        let score = random_score(10, 20_000);
        assert!(
            run(&mut used, &score, 30_000)
                == run(&mut Instrument::new(&patch, &small(RATE)).unwrap(), &score, 30_000)
        );
    }
}

#[test]
fn another_seed_gives_another_noise() {
    let render = |settings| {
        run(
            &mut Instrument::new(&patch(&[], settings), &small(RATE)).unwrap(),
            &[(0, on(60))],
            9600,
        )
        .concat()
    };
    assert!(snr_db(&render("seed=1"), &render("seed=2")) < -2.5);
}

#[test]
fn a_patch_that_was_prepared_for_another_rate_is_refused_without_allocating() {
    let other = Instrument::new(&busy_patch(), &small(44_100.0)).unwrap();
    let mut prepared = other.preparer().prepare(&busy_patch()).unwrap();
    let new = || Instrument::new(&patch(&[], ""), &small(RATE)).unwrap();
    let mut instrument = new();
    let mut result = Ok(());
    let count = allocations(|| {
        instrument.load(&mut prepared);
        result = instrument.try_load(&mut prepared);
    });
    assert!(count == 0 && result.unwrap_err().to_string().contains("another sample rate"));
    assert!(run(&mut instrument, &[(0, on(60))], 2000) == run(&mut new(), &[(0, on(60))], 2000));
}

#[test]
fn rooms_and_ambisonics_are_played_and_exchanged_without_allocating() {
    let mut recorded = busy_space();
    recorded.impulse_response = Some(random_clip(2));
    for ambisonic_order in [0, 3] {
        let mut config = small(RATE);
        config.ambisonic_order = ambisonic_order;
        let mut instrument = Instrument::new(&busy_patch(), &config).unwrap();
        let mut channels = [vec![0.0; 20_000], vec![0.0; 20_000]];
        let score = random_score(8, 10_000);
        for patch in [&recorded, &busy_space(), &recorded] {
            let mut prepared = instrument.preparer().prepare(patch).unwrap();
            let play = || {
                instrument.load(&mut prepared);
                instrument.handle(Event::MoveNotes([3.0, -2.0, 1.0]));
                perform(&mut instrument, &score, 100, &mut channels);
                instrument.reset();
            };
            assert_eq!(allocations(play), 0);
            assert!(peak(&channels[0]) > 1e-4);
        }
    }
}
