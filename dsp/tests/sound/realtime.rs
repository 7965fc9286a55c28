//! The real-time contract.

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use fracas_dsp::{Config, Curve, Instrument, Knob, Object, Patch, SimdLevel};

use crate::measure::{peak, snr_db};
use crate::session::{
    RATE, busy_partials, hit_at, on, patch, perform, random_clip, random_modes, random_score, run,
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
    patch.partials.tracks = busy_partials(1).tracks;
    patch.decay_curve = Curve::new(vec![[100.0, 1.0], [9000.0, -2.0]]).unwrap();
    patch
}

/// Small enough that the random score steals voices.
pub(crate) fn small(rate_hz: f64) -> Config {
    let mut config = Config::new(rate_hz);
    (config.max_strikes, config.max_modes) = (12, 600);
    config
}

#[test]
fn the_guard_notices_an_allocation() {
    assert_eq!(allocations(|| drop(std::hint::black_box(vec![1]))), 2);
}

#[test]
fn the_output_does_not_depend_on_the_block_size() {
    let score = random_score(7, 30_000);
    let render = |block| {
        let mut channels = [vec![0.0; 40_000], vec![0.0; 40_000]];
        perform(
            &mut Instrument::new(&busy_patch(), &small(RATE)).unwrap(),
            &score,
            block,
            &mut channels,
        );
        channels
    };
    let whole = render(40_000);
    assert!(peak(&whole[0]) > 0.01);
    for block in [1, 17, 64, 1000] {
        assert!(render(block) == whole, "blocks of {block}");
    }
}

/// Among a crowd, rounding can tip the choice of a cluster. So binaural gets a few places that each have their own.
#[test]
fn every_simd_level_plays_the_same() {
    let placed: Vec<_> =
        (0..6_u8).map(|n| (999 * usize::from(n), hit_at([f32::from(n) - 2.0, 1.0, 0.0]))).collect();
    for (space, score) in [("stereo", random_score(8, 20_000)), ("binaural", placed)] {
        let render = |simd| {
            let (mut config, mut patch) = (Config::new(RATE), busy_patch());
            config.simd = simd;
            patch.set("space", space).unwrap();
            run(&mut Instrument::new(&patch, &config).unwrap(), &score, 30_000).concat()
        };
        let best = render(SimdLevel::best());
        for simd in SimdLevel::available() {
            assert!(snr_db(&render(simd), &best) > 90.0, "{space}, {}", simd.name());
        }
    }
}

#[test]
fn a_reset_instrument_equals_a_new_one_with_its_knobs() {
    let mut patch = busy_patch();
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
