//! The noise bank.

use std::f64::consts::PI;
use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Context, Result};
use fracas_dsp::{Event, Instrument, NoiseBank, NoiseEngine, Note, Patch, SimdLevel};
use fracas_export::{Depth, write_wav};
use fracas_import::{Kind, Options};
use rand::RngExt;

use super::{RATE, Rivals, config, nanoseconds, peers, random, usual_simd};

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
    let mut rain = imported_rain()?;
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
                    &format!("{}, {name}", usual_simd().name()),
                    bank(engine, usual_simd(), knots)?,
                );
            }
            rain.noise_engine = engine;
            let name = format!("{}, an instrument on imported rain, stereo", usual_simd().name());
            rivals.report(&name, held(&rain)?);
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

/// Ten seconds of the factory's rain, imported as a texture.
fn imported_rain() -> Result<Patch> {
    let rain = fracas_assets::find("rainfall").context("a factory patch is missing")?;
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 10 * RATE as usize]);
    playing(&rain)?.process(&mut left, &mut right);
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("rain.wav");
    write_wav(&path, RATE as u32, Depth::Bits32, |file| file.write(&left, &right))?;
    let options = Options { kind: Some(Kind::Texture), ..Options::default() };
    Ok(fracas_import::import_with(&path, options, |_| ControlFlow::Continue(()))?.patch)
}

fn playing(patch: &Patch) -> Result<Instrument> {
    let mut instrument = Instrument::new(patch, &config(usual_simd()))?;
    instrument.handle(Event::NoteOn(Note::new(60.0, 1.0)));
    Ok(instrument)
}

/// Both channels' bands count.
fn held(patch: &Patch) -> Result<f64> {
    let mut instrument = playing(patch)?;
    let [mut left, mut right] = [[0.0; 512]; 2];
    Ok(nanoseconds(|| {
        instrument.process(black_box(&mut left), &mut right);
        2 * BANDS * left.len()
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
