//! The slowest block, which is what makes a dropout.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use fracas_dsp::{Event, Instrument, Mode, NoiseEngine, Note, Object, Patch};
use rand::RngExt;

use super::{RATE, config, random, usual_simd};

const BLOCK: usize = 64;
const BLOCKS: usize = 400;

/// A patch is loaded, or a chord is struck, so often. It is prime, so they fall on every block of a frame.
const PERIOD: usize = 47;

pub(super) fn run() -> Result<()> {
    let heading = format!("The slowest block of {BLOCK} samples, {}", usual_simd().name());
    println!("\n{heading:<52}{:>9}{:>10}", "% mean", "% worst");
    for engine in NoiseEngine::all() {
        let patch = busy(engine, 64)?;
        report(&format!("{}, four parts, a hall, loads", engine.id()), &patch, 1)?;
    }
    for modes in [128, 512, 2048] {
        report(
            &format!("online, and chords of 16 times {modes} modes"),
            &busy(NoiseEngine::Online, modes)?,
            16,
        )?;
    }
    Ok(())
}

/// Three parts of crackling noise and one object, in a hall.
fn busy(engine: NoiseEngine, modes: usize) -> Result<Patch> {
    let mut random = random();
    let mode = |_| {
        Mode::with_t60(
            random.random_range(100.0..8000.0),
            random.random_range(0.01..0.1),
            random.random_range(0.2..0.3),
        )
    };
    let mut patch = Patch::default();
    patch.objects.push(Object::new("plate", (0..modes).map(mode).collect()));
    patch.set("noise_level", "off")?;
    patch.set("keys", "60-127")?;
    let mut noise = Patch::default();
    noise.set("drone", "on")?;
    noise.set("keys", "0")?;
    noise.set("crackle_level", "0")?;
    (0..3).try_for_each(|_| patch.add_parts(noise.clone()))?;
    patch.set("room", "hall")?;
    patch.noise_engine = engine;
    Ok(patch)
}

/// Each block counts with the best of three runs, which leaves out the system's interruptions.
fn report(name: &str, patch: &Patch, notes: u8) -> Result<()> {
    let mut best_s = [f64::MAX; BLOCKS];
    for _ in 0..3 {
        let mut instrument = Instrument::new(patch, &config(usual_simd()))?;
        let mut preparer = instrument.preparer();
        let [mut left, mut right] = [[0.0; BLOCK]; 2];
        for (block, best_s) in best_s.iter_mut().enumerate() {
            let mut prepared =
                (block % PERIOD == 0).then(|| preparer.prepare(patch)).transpose()?;
            let start = Instant::now();
            if let Some(prepared) = &mut prepared {
                instrument.load(prepared);
                instrument.handle(Event::AllNotesOff);
                (60..60 + notes)
                    .for_each(|key| instrument.handle(Event::NoteOn(Note::new(key.into(), 0.5))));
            }
            instrument.process(black_box(&mut left), &mut right);
            *best_s = best_s.min(start.elapsed().as_secs_f64());
        }
    }
    let percent = |seconds: f64| 100.0 * seconds * RATE / BLOCK as f64;
    let mean_s = best_s.iter().sum::<f64>() / BLOCKS as f64;
    println!(
        "  {name:<50}{:>9.1}{:>10.1}",
        percent(mean_s),
        percent(best_s.into_iter().fold(0.0, f64::max))
    );
    Ok(())
}
