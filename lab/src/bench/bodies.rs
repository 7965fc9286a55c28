//! The load of objects that react, and of bubbles, beside a scalar resonator for each mode or bubble.

use std::hint::black_box;

use anyhow::Result;
use fracas_dsp::{Body, Event, Instrument, Material, Note, Object, Patch, Shape};

use super::{RATE, config, modes, nanoseconds, usual_simd};

const BLOCK: usize = 256;

/// Every key is struck anew after so many blocks: about a second.
const BLOCKS: usize = 192;

struct Case {
    name: &'static str,
    shape: Shape,
    frequency_hz: f64,
    modes: usize,
    notes: u8,
    settings: &'static str,
}

const CASES: [Case; 5] = [
    Case {
        name: "16 bowed strings of 64 modes",
        shape: Shape::String,
        frequency_hz: 130.0,
        modes: 64,
        notes: 16,
        settings: "bow_level=0",
    },
    Case {
        name: "16 rattling drums of 64 modes",
        shape: Shape::Membrane,
        frequency_hz: 130.0,
        modes: 64,
        notes: 16,
        settings: "rattle=1 mallet_weight=0.2",
    },
    Case {
        name: "16 coupled strings of 64 modes",
        shape: Shape::String,
        frequency_hz: 130.0,
        modes: 64,
        notes: 16,
        settings: "coupling=1",
    },
    Case {
        name: "8 blooming plates of 2,048 modes",
        shape: Shape::Plate,
        frequency_hz: 7.0,
        modes: 2048,
        notes: 8,
        settings: "bloom=0.6",
    },
    Case {
        name: "20,000 bubbles a second",
        shape: Shape::Bar,
        frequency_hz: 130.0,
        modes: 1,
        notes: 1,
        settings: "impact_level=off bubble_level=0 bubble_density=20000",
    },
];

pub(super) fn run() -> Result<()> {
    let simd = usual_simd();
    let scalar_ns = modes::scalar();
    println!(
        "\n{:<52}{:>9}{:>10}",
        format!("Bodies and bubbles, {}", simd.name()),
        "% of core",
        "x scalar"
    );
    for case in CASES {
        let mut instrument = Instrument::new(&patch(&case)?, &config(simd))?;
        let mut left = [0.0; BLOCK];
        let mut right = [0.0; BLOCK];
        let ns = nanoseconds(|| {
            instrument.reset();
            for key in 60..60 + case.notes {
                instrument.handle(Event::NoteOn(Note::new(key.into(), 1.0)));
            }
            (0..BLOCKS).for_each(|_| instrument.process(black_box(&mut left), &mut right));
            BLOCKS * BLOCK
        });
        let speed = scalar_ns * instrument.activity().modes as f64 / ns;
        println!("  {:<50}{:>9.1}{speed:>10.1}", case.name, ns * RATE * 1e-7);
    }
    Ok(())
}

fn patch(case: &Case) -> Result<Patch> {
    let mut body = Body::new(case.shape, Material::find("bronze")?);
    body.frequency_hz = case.frequency_hz;
    body.mode_count = case.modes;
    let mut patch = Patch::default();
    patch.objects.push(Object::from_body("body", body));
    patch.set("noise_level", "off")?;
    for (id, value) in case.settings.split(' ').filter_map(|setting| setting.split_once('=')) {
        patch.set(id, value)?;
    }
    Ok(patch)
}
