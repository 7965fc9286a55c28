//! `cargo xtask bench`: every figure is on one core at 48 kHz, beside a baseline from the same run.

mod bands;
mod modes;

use std::time::{Duration, Instant};

use anyhow::Result;
use clap::ValueEnum;
use fracas_dsp::{Config, SimdLevel};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

const RATE: f64 = 48_000.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Job {
    /// Ringing modes
    Modes,
    /// Noise bands with envelopes
    Bands,
}

pub(crate) fn run(jobs: &[Job]) -> Result<()> {
    for job in if jobs.is_empty() { Job::value_variants() } else { jobs } {
        match job {
            Job::Modes => modes::run()?,
            Job::Bands => bands::run()?,
        }
    }
    Ok(())
}

fn config(simd: SimdLevel) -> Config {
    let mut config = Config::new(RATE);
    config.simd = simd;
    config
}

fn random() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(1)
}

/// Nanoseconds for each unit of work: the median of five rounds. `work` returns how many units it did.
fn nanoseconds(mut work: impl FnMut() -> usize) -> f64 {
    const ROUND: Duration = Duration::from_millis(150);
    let mut rounds = [(); 5].map(|()| {
        let (start, mut units) = (Instant::now(), 0);
        while start.elapsed() < ROUND {
            units += work();
        }
        start.elapsed().as_secs_f64() * 1e9 / units as f64
    });
    rounds.sort_by(f64::total_cmp);
    rounds[rounds.len() / 2]
}

/// Prints a time, and how many times faster it is than `baseline_ns`.
fn report(name: &str, ns: f64, baseline_ns: f64) {
    println!("  {name:<44}{ns:>9.4} ns{:>9.1} x", baseline_ns / ns);
}
