//! The modal pool.

use std::f64::consts::TAU;
use std::hint::black_box;

use anyhow::{Result, ensure};
use fracas_dsp::{ImpactPool, ModalWindow, Mode, SimdLevel, Strike};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{RATE, config, nanoseconds, random, report};

const MODES_PER_STRIKE: usize = 200;
const FRAME: usize = 512;

/// So slow that no mode ends while it is being timed.
const ENDLESS_T60_S: f32 = 1e4;

pub(super) fn run() -> Result<()> {
    println!("100,000 ringing modes in stereo, for each mode and sample:");
    let baseline_ns = scalar();
    report("scalar recursion, mono", baseline_ns, baseline_ns);
    for simd in SimdLevel::available() {
        for (window, name) in [(ModalWindow::Optimal, "optimal"), (ModalWindow::Exact, "exact")] {
            report(
                &format!("{name}, {}", simd.name()),
                ringing(simd, window, 100_000)?,
                baseline_ns,
            );
        }
    }
    Ok(())
}

fn object(random: &mut Xoshiro256PlusPlus) -> Vec<Mode> {
    (0..MODES_PER_STRIKE)
        .map(|_| {
            Mode::with_t60(
                random.random_range(100.0..16_000.0),
                random.random_range(0.001..0.01),
                ENDLESS_T60_S,
            )
        })
        .collect()
}

fn ringing(simd: SimdLevel, window: ModalWindow, modes: usize) -> Result<f64> {
    let (mut config, mut random) = (config(simd), random());
    (config.max_modes, config.max_strikes) = (modes, modes / MODES_PER_STRIKE);
    let mut pool = ImpactPool::new(&config)?;
    for _ in 0..config.max_strikes {
        let mut strike = Strike::default();
        (strike.window, strike.gains) = (window, random.random());
        pool.strike(object(&mut random), strike);
    }
    let (mut left, mut right) = ([0.0; FRAME], [0.0; FRAME]);
    let ns = nanoseconds(|| {
        pool.process(black_box(&mut left), black_box(&mut right));
        modes * FRAME
    });
    ensure!(pool.modes() == modes, "modes ended while they were being timed");
    Ok(ns)
}

/// The textbook resonator, one mode at a time.
fn scalar() -> f64 {
    let mut random = random();
    let resonator = |mode: Mode| {
        let (radius, angle) =
            ((-f64::from(mode.decay_per_s) / RATE).exp(), TAU * mode.frequency_hz / RATE);
        [(2.0 * radius * angle.cos()) as f32, (-radius * radius) as f32, mode.gain, 0.0]
    };
    let mut resonators: Vec<_> =
        (0..500).flat_map(|_| object(&mut random)).map(resonator).collect();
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
