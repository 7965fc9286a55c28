//! What parts and modulation cost, beside the same playing without them.

use std::hint::black_box;

use anyhow::Result;
use fracas_dsp::{Event, Instrument, Knob, Modulation, Note, Patch, Source};

use super::{RATE, config, nanoseconds, usual_simd};

const BLOCK: usize = 256;

/// Every key is struck anew after so many blocks: about a second.
const BLOCKS: usize = 192;

/// The knobs that the routes move, each from four sources. The last set also moves what already rings.
const NOISE_TARGETS: [&str; 8] =
    ["tilt", "shift", "intensity", "noise_level", "band_8", "band_20", "hardness", "size"];
const RINGING_TARGETS: [&str; 8] =
    ["tilt", "shift", "intensity", "noise_level", "band_8", "band_20", "tune", "azimuth"];

pub(super) fn run() -> Result<()> {
    println!(
        "\n{:<52}{:>9}{:>10}",
        format!("Parts and modulation, {}", usual_simd().name()),
        "% of core",
        "x without"
    );
    let noise = Patch::default();
    let alone = report("one part of noise", &noise, 1, None)?;
    report("with 15 silent parts", &with_copies(&noise, "0")?, 1, Some(alone))?;
    report("16 parts of noise", &with_copies(&noise, "0-127")?, 1, Some(alone))?;

    let struck = fracas_assets::init();
    let plain = report("16 notes of noise and modes", &struck, 16, None)?;
    let shared = [Source::Lfo(0), Source::Lfo(1), Source::Macro(0), Source::Controller(1)];
    let own = [Source::Lfo(0), Source::Velocity, Source::Envelope(0), Source::Random];
    report(
        "with 32 routes from shared sources",
        &routed(&struck, shared, NOISE_TARGETS)?,
        16,
        Some(plain),
    )?;
    report(
        "with 32 routes, 24 from each note's own",
        &routed(&struck, own, NOISE_TARGETS)?,
        16,
        Some(plain),
    )?;
    report(
        "the same, bending and moving what rings",
        &routed(&struck, own, RINGING_TARGETS)?,
        16,
        Some(plain),
    )?;
    Ok(())
}

fn with_copies(part: &Patch, keys: &str) -> Result<Patch> {
    let mut whole = part.clone();
    let mut copy = part.clone();
    copy.set("keys", keys)?;
    (1..Patch::MAX_PARTS).try_for_each(|_| whole.add_parts(copy.clone()))?;
    Ok(whole)
}

fn routed(patch: &Patch, sources: [Source; 4], targets: [&str; 8]) -> Result<Patch> {
    let mut patch = patch.clone();
    patch.envelopes[0].points = vec![[0.0, 0.0], [2.0, 1.0]];
    for target in targets {
        let target = Knob::find(target)?;
        patch.modulation.extend(sources.map(|source| Modulation::new(source, target, 0.01)));
    }
    Ok(patch)
}

/// Prints the load, and returns it.
fn report(name: &str, patch: &Patch, notes: u8, baseline: Option<f64>) -> Result<f64> {
    let mut instrument = Instrument::new(patch, &config(usual_simd()))?;
    let [mut left, mut right] = [[0.0; BLOCK]; 2];
    let ns = nanoseconds(|| {
        instrument.reset();
        (60..60 + notes)
            .for_each(|key| instrument.handle(Event::NoteOn(Note::new(key.into(), 0.5))));
        (0..BLOCKS).for_each(|_| instrument.process(black_box(&mut left), &mut right));
        BLOCKS * BLOCK
    });
    let load = ns * RATE * 1e-7;
    println!(
        "  {name:<50}{load:>9.2}{}",
        baseline.map(|baseline| format!("{:>10.2}", load / baseline)).unwrap_or_default()
    );
    Ok(load)
}
