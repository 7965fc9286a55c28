//! The noise bank.

use std::f64::consts::PI;
use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use fracas_dsp::{Instrument, NoiseBank, NoiseEngine, Patch, SimdLevel};
use rand::RngExt;

use super::{Rivals, config, nanoseconds, peers, random};

const BANDS: usize = NoiseBank::BANDS;

type Knot = [f32; BANDS];

pub(super) fn run(with_peers: bool) -> Result<()> {
    let mut random = random();
    let knots: Vec<Knot> = (0..16).map(|_| std::array::from_fn(|_| random.random())).collect();
    let rivals = Rivals::new(
        "512 changing bands in mono, a band and sample",
        scalar(&knots),
        &peers::bands(),
        with_peers,
    )?;
    let steady = [knots[0]];
    let few: Vec<Knot> = knots
        .iter()
        .map(|knot| {
            std::array::from_fn(|band| if (24..40).contains(&band) { knot[band] } else { 0.0 })
        })
        .collect();
    for engine in NoiseEngine::all() {
        let start = Instant::now();
        let mut patch = Patch::default();
        patch.noise_engine = engine;
        Instrument::new(&patch, &config(SimdLevel::best()))?;
        println!("{}: an instrument opens in {} ms", engine.id(), start.elapsed().as_millis());
        for simd in SimdLevel::available() {
            rivals.report(simd.name(), bank(engine, simd, &knots)?);
        }
        if let NoiseEngine::Online | NoiseEngine::Direct = engine {
            for (name, knots) in [
                ("steady", &steady[..]),
                ("with only 16 bands sounding", &few),
                ("silent", &[[0.0; BANDS]]),
            ] {
                rivals.report(
                    &format!("{}, {name}", SimdLevel::best().name()),
                    bank(engine, SimdLevel::best(), knots)?,
                );
            }
        }
    }
    Ok(())
}

fn bank(engine: NoiseEngine, simd: SimdLevel, knots: &[Knot]) -> Result<f64> {
    let mut bank = NoiseBank::new(&config(simd), engine, 1)?;
    Ok(nanoseconds(|| {
        knots.iter().cycle().take(48).map(|knot| black_box(bank.process(knot)).len() * BANDS).sum()
    }))
}

/// White noise through a two-pole filter and a gain ramp, one band at a time.
fn scalar(knots: &[Knot]) -> f64 {
    const RADIUS: f64 = 0.997;
    let filter = |band: usize| {
        [(2.0 * RADIUS * (PI * band as f64 / BANDS as f64).cos()) as f32, 0.0, 0.0, 0.0]
    };
    let mut filters: Vec<_> = (0..BANDS).map(filter).collect();
    let mut noise = 1_i32;
    nanoseconds(|| {
        for knot in knots {
            let mut out = [0.0; 64];
            for ([a, last, before, gain], level) in filters.iter_mut().zip(knot) {
                let step = (level - *gain) / out.len() as f32;
                for sample in &mut out {
                    noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                    (*last, *before) =
                        (noise as f32 - (RADIUS * RADIUS) as f32 * *before + *a * *last, *last);
                    *gain += step;
                    *sample += *gain * *last;
                }
            }
            black_box(out);
        }
        knots.len() * BANDS * 64
    })
}
