//! The load of each factory patch, played as it is meant to be.

use std::hint::black_box;

use anyhow::Result;
use fracas_dsp::{Config, Event, Instrument, Note, Notes, Patch};

use super::{RATE, nanoseconds};

const BLOCK: usize = 120;

/// Blocks in an eighth of a second.
const STEP: usize = 50;

/// What happens at each eighth of a second. A texture is one held key, and a one-shot comes every two
/// seconds. A kit plays eight strokes a second, and any other instrument four, each held for a second.
fn events(patch: &Patch, step: usize) -> Vec<Event> {
    let has = |tag: &str| patch.tags.iter().any(|each| each == tag);
    let (keys, steps, held): (&[u8], _, _) = match () {
        () if has("kit") => (&[36, 42, 38, 46, 49, 42, 38, 51], 1, 1),
        () if has("one-shot") => (&[60], 16, 15),
        () if has("musical") || has("mallets") || has("bells") || has("drums") => {
            (&[48, 60, 67, 55, 72, 64], 2, 8)
        }
        () => (&[60], usize::MAX, usize::MAX),
    };
    let key = |step: usize| step.is_multiple_of(steps).then(|| keys[step / steps % keys.len()]);
    let off = step.checked_sub(held).and_then(key).map(|key| Event::NoteOff(Notes::on_key(key)));
    off.into_iter().chain(key(step).map(|key| Event::NoteOn(Note::new(key.into(), 1.0)))).collect()
}

pub(super) fn run() -> Result<()> {
    let mut loads = Vec::new();
    for patch in fracas_assets::all() {
        let mut instrument = Instrument::new(&patch, &Config::new(RATE))?;
        let mut step = 0;
        let mut left = [0.0; BLOCK];
        let mut right = [0.0; BLOCK];
        let ns = nanoseconds(|| {
            for _ in 0..16 {
                events(&patch, step).into_iter().for_each(|event| instrument.handle(event));
                (0..STEP).for_each(|_| instrument.process(black_box(&mut left), &mut right));
                step += 1;
            }
            16 * STEP * BLOCK
        });
        loads.push((ns * RATE * 1e-7, patch.name));
    }
    loads.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("\n{:<52}{:>9}", "Factory patches", "% of core");
    loads.iter().for_each(|(load, name)| println!("  {name:<50}{load:>9.2}"));
    Ok(())
}
