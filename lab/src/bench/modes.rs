//! The modal pool. Its time includes every birth, and a mode counts only while it is computed.

use std::alloc::System;
use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};
use fracas_dsp::{
    Event, Hit, ImpactPool, Instrument, ModalWindow, Mode, Object, Patch, SimdLevel, Strike,
};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use super::{RATE, Rivals, config, nanoseconds, peers, random};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const MODES_PER_STRIKE: usize = 200;
const FRAME: usize = 512;
const SHORT_BLOCK: usize = 64;

/// So slow that no mode ends while it is being timed.
const ENDLESS_T60_S: f32 = 1e4;

/// 2,000 strikes a second.
const DEBRIS_INTERVAL: usize = 24;

pub(super) fn run(with_peers: bool) -> Result<()> {
    let rivals =
        Rivals::new("Modes in stereo, a mode and sample", scalar(), &peers::modes(), with_peers)?;
    for simd in SimdLevel::available() {
        println!("{}", simd.name());
        for modes in [10_000, 100_000, 1_000_000] {
            let memory = Region::new(ALLOCATOR);
            let mut pool = ringing(simd, ModalWindow::Optimal, modes)?;
            let bytes = memory.change().bytes_allocated - memory.change().bytes_deallocated;
            let ns = time_ringing(&mut pool)?;
            rivals.report(&format!("{modes} ringing"), ns);
            let load = ns * modes as f64 * RATE / 1e7;
            println!(
                "    {load:.1} % of a core, {} bytes a mode, 99.9th-percentile block {:.1?} times the mean",
                bytes / modes,
                spikiness(&mut pool)
            );
        }
        for window in [ModalWindow::Exact, ModalWindow::Hann, ModalWindow::Rectangular] {
            rivals.report(
                &format!("100000 ringing, {window:?}"),
                time_ringing(&mut ringing(simd, window, 100_000)?)?,
            );
        }
        let (ns, audible_share) = debris(simd)?;
        rivals.report("debris", ns);
        rivals.report("debris, counting each mode only for its T60", ns / audible_share);
    }
    println!("A storm of 20,000 hits a second, {}", SimdLevel::best().name());
    for budget in ["20000", "200000", "2000000", "off"] {
        println!("  budget {budget:<10}{:>6.1} % of a core", storm(budget)?);
    }
    Ok(())
}

fn object(
    random: &mut Xoshiro256PlusPlus,
    t60_s: std::ops::RangeInclusive<f32>,
) -> impl Iterator<Item = Mode> {
    (0..MODES_PER_STRIKE).map(move |_| {
        Mode::with_t60(
            random.random_range(100.0..16_000.0),
            random.random_range(0.001..0.01),
            random.random_range(t60_s.clone()),
        )
    })
}

fn placed(random: &mut Xoshiro256PlusPlus, window: ModalWindow) -> Strike {
    let mut strike = Strike::default();
    strike.window = window;
    strike.gains = random.random();
    strike
}

fn ringing(simd: SimdLevel, window: ModalWindow, modes: usize) -> Result<ImpactPool> {
    let mut config = config(simd);
    let mut random = random();
    config.max_modes = modes;
    config.max_strikes = modes / MODES_PER_STRIKE;
    let mut pool = ImpactPool::new(&config)?;
    for _ in 0..config.max_strikes {
        let strike = placed(&mut random, window);
        pool.strike(object(&mut random, ENDLESS_T60_S..=ENDLESS_T60_S), strike);
    }
    Ok(pool)
}

fn advance<const SAMPLES: usize>(pool: &mut ImpactPool) {
    pool.process(black_box(&mut [0.0; SAMPLES]), black_box(&mut [0.0; SAMPLES]));
}

fn time_ringing(pool: &mut ImpactPool) -> Result<f64> {
    let modes = pool.modes();
    let ns = nanoseconds(|| {
        advance::<FRAME>(pool);
        modes * FRAME
    });
    ensure!(pool.modes() == modes, "modes ended while they were being timed");
    Ok(ns)
}

/// The 99.9th percentile of the short blocks' times, over their mean: as they come, and with each
/// block the best of three like it, which leaves out the operating system's interruptions.
fn spikiness(pool: &mut ImpactPool) -> [f64; 2] {
    const BLOCKS: usize = 2000;
    let time_block = |_| {
        let start = Instant::now();
        advance::<SHORT_BLOCK>(pool);
        start.elapsed().as_secs_f64()
    };
    let times: Vec<_> = (0..3 * BLOCKS).map(time_block).collect();
    let best = (0..BLOCKS)
        .map(|block| times[block..].iter().copied().step_by(BLOCKS).fold(f64::MAX, f64::min))
        .collect();
    [times, best].map(|mut times: Vec<f64>| {
        times.sort_by(f64::total_cmp);
        times[times.len() * 999 / 1000] * times.len() as f64 / times.iter().sum::<f64>()
    })
}

/// The time for a mode and sample, and the share of those that lie within the mode's T60.
fn debris(simd: SimdLevel) -> Result<(f64, f64)> {
    const T60_S: std::ops::RangeInclusive<f32> = 0.05..=2.0;
    let mut config = config(simd);
    let mut random = random();
    config.max_modes = 2_000_000;
    config.max_strikes = 10_000;
    let mut pool = ImpactPool::new(&config)?;
    let objects: Vec<Vec<_>> = (0..64).map(|_| object(&mut random, T60_S).collect()).collect();
    let mut strike_and_advance = || {
        let ratio = random.random_range(0.5..1.4);
        let object = &objects[random.random_range(0..objects.len())];
        let modes = object
            .iter()
            .map(|mode| Mode::new(mode.frequency_hz * ratio, mode.gain, mode.decay_per_s));
        pool.strike(modes, placed(&mut random, ModalWindow::Optimal));
        advance::<DEBRIS_INTERVAL>(&mut pool);
        pool.modes() * DEBRIS_INTERVAL
    };
    // By four seconds, as many modes end as begin.
    let per_strike = (0..4 * RATE as usize / DEBRIS_INTERVAL).fold(0, |_, _| strike_and_advance());
    let within_t60 = MODES_PER_STRIKE as f64 * f64::from(T60_S.start() + T60_S.end()) / 2.0 * RATE;
    Ok((nanoseconds(strike_and_advance), within_t60 / per_strike as f64))
}

/// The load in percent of an instrument that is hit far more often than its budget allows.
fn storm(budget: &str) -> Result<f64> {
    const HITS_PER_BLOCK: usize = 27;
    let mut patch = Patch::default();
    let mut random = random();
    patch.objects.push(Object::new("", object(&mut random, 0.05..=2.0).collect()));
    patch.set("budget", budget)?;
    let mut instrument = Instrument::new(&patch, &config(SimdLevel::best()))?;
    let mut block = || {
        (0..HITS_PER_BLOCK).for_each(|_| {
            instrument
                .handle(Event::Hit(Hit::new(random.random_range(48.0..66.0), random.random())))
        });
        instrument.process(black_box(&mut [0.0; SHORT_BLOCK]), black_box(&mut [0.0; SHORT_BLOCK]));
        SHORT_BLOCK
    };
    (0..2 * RATE as usize / SHORT_BLOCK).for_each(|_| _ = block());
    Ok(nanoseconds(block) * RATE / 1e7)
}

/// The textbook resonator, one mode at a time.
pub(super) fn scalar() -> f64 {
    let mut random = random();
    let resonator = |mode: Mode| {
        let radius = (-f64::from(mode.decay_per_s) / RATE).exp();
        let angle = TAU * mode.frequency_hz / RATE;
        [(2.0 * radius * angle.cos()) as f32, (-radius * radius) as f32, mode.gain, 0.0]
    };
    let mut resonators: Vec<_> = Vec::new();
    for _ in 0..500 {
        resonators.extend(object(&mut random, ENDLESS_T60_S..=ENDLESS_T60_S).map(resonator));
    }
    nanoseconds(|| {
        let mut out = [0.0; 64];
        for [a, b, last, before] in &mut resonators {
            for sample in &mut out {
                (*last, *before) = (*a * *last + *b * *before, *last);
                *sample += *last;
            }
        }
        resonators.len() * black_box(out).len()
    })
}
