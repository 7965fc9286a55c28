//! `cargo xtask bench`: every figure is on one core at 48 kHz, beside a baseline from the same run.

mod bands;
mod block;
mod bodies;
mod cores;
#[cfg(target_os = "linux")]
mod editor;
mod emitters;
mod instances;
mod machine;
mod modes;
mod overload;
mod partials;
mod parts;
mod patches;
mod peers;
mod scene;

use std::time::{Duration, Instant};

use anyhow::Result;
use clap::ValueEnum;
use fracas_dsp::{Config, SimdLevel};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use peers::Peer;

const RATE: f64 = 48_000.0;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Job {
    /// What one core can do at all
    Machine,
    /// Ringing modes
    Modes,
    /// Noise bands with envelopes
    Bands,
    /// Partials along tracks
    Partials,
    /// Impacts and recordings in binaural space
    Scene,
    /// A thousand emitters, 32 of them heard
    Emitters,
    /// Objects that react, and bubbles
    Bodies,
    /// Many parts, and many routes of modulation
    Parts,
    /// The factory patches, as they are played
    Patches,
    /// The costliest playing that we know of
    Overload,
    /// The slowest block, with each noise engine and under a chord
    Block,
    /// Fifty instances of the plugin
    Instances,
    /// A large scene and a mesh, on one core and on all
    Cores,
    /// The editor's frames. It needs an X display, and runs only when it is named
    #[cfg(target_os = "linux")]
    Editor,
}

pub(crate) fn run(jobs: &[Job], with_peers: bool) -> Result<()> {
    for job in if jobs.is_empty() { Job::value_variants() } else { jobs } {
        match job {
            Job::Machine => machine::run(),
            Job::Instances => instances::run()?,
            Job::Cores => cores::run()?,
            Job::Emitters => emitters::run()?,
            Job::Modes => modes::run(with_peers)?,
            Job::Partials => partials::run(with_peers)?,
            Job::Scene => scene::run()?,
            Job::Bodies => bodies::run()?,
            Job::Parts => parts::run()?,
            Job::Patches => patches::run()?,
            Job::Block => block::run()?,
            Job::Overload => overload::run()?,
            #[cfg(target_os = "linux")]
            Job::Editor if jobs.is_empty() => {}
            #[cfg(target_os = "linux")]
            Job::Editor => editor::run()?,
            Job::Bands => bands::run(with_peers)?,
        }
    }
    Ok(())
}

fn config(simd: SimdLevel) -> Config {
    let mut config = Config::new(RATE);
    config.simd = simd;
    config
}

/// The level that most users' machines have, or else the best of this one.
fn usual_simd() -> SimdLevel {
    let levels = SimdLevel::available();
    *levels.iter().find(|level| level.name() == "AVX2").unwrap_or(&levels[0])
}

fn random() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(1)
}

/// Nanoseconds for each unit of work: the best of three rounds, as for the peers. `work` returns how many
/// units it did.
fn nanoseconds(mut work: impl FnMut() -> usize) -> f64 {
    const ROUND: Duration = Duration::from_millis(400);
    let round = |_| {
        let start = Instant::now();
        let mut units = 0;
        while start.elapsed() < ROUND {
            units += work();
        }
        start.elapsed().as_secs_f64() * 1e9 / units as f64
    };
    (0..3).map(round).fold(f64::MAX, f64::min)
}

/// What a job's times are compared with, in nanoseconds.
struct Rivals {
    scalar_ns: f64,
    /// The fastest that is installed.
    peer_ns: Option<f64>,
}

impl Rivals {
    /// Times the peers, and prints them under a heading.
    fn new(heading: &str, scalar_ns: f64, peers: &[Peer], with_peers: bool) -> Result<Self> {
        println!("\n{heading:<52}{:>9}{:>10}{:>10}", "ns", "x scalar", "x peer");
        let mut rivals = Self { scalar_ns, peer_ns: None };
        rivals.report("our scalar baseline, mono", scalar_ns);
        for peer in peers.iter().filter(|_| with_peers) {
            match peer.nanoseconds()? {
                Some(ns) => {
                    Self { scalar_ns, peer_ns: None }.report(&format!("{}, mono", peer.name), ns);
                    rivals.peer_ns = Some(rivals.peer_ns.map_or(ns, |fastest| fastest.min(ns)));
                }
                None => println!("  {} is not installed", peer.name),
            }
        }
        Ok(rivals)
    }

    fn report(&self, name: &str, ns: f64) {
        let against_peer = self.peer_ns.map(|peer_ns| format!("{:>10.1}", peer_ns / ns));
        println!(
            "  {name:<50}{ns:>9.4}{:>10.1}{}",
            self.scalar_ns / ns,
            against_peer.unwrap_or_default()
        );
    }
}
