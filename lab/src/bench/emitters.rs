//! A thousand emitters round a listener who walks and turns, 32 of them heard.

use std::hint::black_box;

use anyhow::{Context, Result, ensure};
use fracas_dsp::{Emitter, Event, Instrument, Patch};
use rand::RngExt;

use super::{RATE, config, nanoseconds, random, usual_simd};

const EMITTERS: u64 = 1000;

/// One frame of a game at 60 a second.
const BLOCK: usize = 800;

/// The keys of `junkyard`.
const FIRE: f32 = 36.0;
const STREAM: f32 = 38.0;
const CRATE: f32 = 60.0;

pub(super) fn run() -> Result<()> {
    let heading = format!("{EMITTERS} emitters that all move, {}", usual_simd().name());
    println!("\n{heading:<52}{:>9}{:>10}", "% of core", "heard");
    let find = |name| fracas_assets::find(name).context("a factory patch is missing");
    let mut yard = find("junkyard")?;
    yard.set("room_level", "off")?;
    yard.set("macro_4", "0")?;
    report("all at rest", &yard, &[])?;
    for (name, key) in [("fires", FIRE), ("streams", STREAM), ("rolling crates", CRATE)] {
        report(name, &yard, &[key])?;
    }
    let all = [FIRE, STREAM, CRATE];
    report("a third of each", &yard, &all)?;
    for (id, value) in [("space", "binaural"), ("room", "hall"), ("air", "on"), ("doppler", "on")] {
        yard.set(id, value)?;
        report(&format!("and {id}={value}"), &yard, &all)?;
    }
    for name in ["campfire", "barrel-roll", "mountain-brook"] {
        report(name, &find(name)?, &[60.0])?;
    }
    Ok(())
}

fn report(name: &str, patch: &Patch, keys: &[f32]) -> Result<()> {
    let mut instrument = Instrument::new(patch, &config(usual_simd()))?;
    let mut random = random();
    let mut place = |_| [random.random_range(-60.0..60.0), random.random_range(-60.0..60.0), 0.0];
    let places: Vec<[f32; 3]> = (0..EMITTERS).map(&mut place).collect();
    for (id, place) in (0..).zip(&places) {
        let key = keys.iter().cycle().nth(id as usize);
        let mut emitter = Emitter::new(key.copied().unwrap_or(CRATE), *place);
        emitter.speed = key.map_or(0.0, |_| random.random_range(0.7..1.3));
        instrument.handle(Event::StartEmitter(id, emitter));
    }
    let mut time_s = 0.0_f32;
    let mut frame = || {
        time_s += (BLOCK as f64 / RATE) as f32;
        let (sine, cosine) = (0.1 * time_s).sin_cos();
        let position = [20.0 * cosine, 20.0 * sine, 1.7];
        let ahead = [-sine, cosine, 0.0];
        instrument.handle(Event::MoveListener { position, ahead, up: [0.0, 0.0, 1.0] });
        for (id, [x, y, z]) in (0..).zip(&places) {
            instrument.handle(Event::MoveEmitter(id, [x + 5.0 * sine, y - 5.0 * cosine, *z]));
        }
        instrument.process(black_box(&mut [0.0; BLOCK]), black_box(&mut [0.0; BLOCK]));
        BLOCK
    };
    (0..120).for_each(|_| _ = frame());
    let percent = nanoseconds(frame) * RATE / 1e7;
    let heard = instrument.activity().heard_emitters;
    ensure!(keys.is_empty() || heard >= 32, "only {heard} emitters are heard");
    println!("  {name:<50}{percent:>9.1}{heard:>10}");
    Ok(())
}
