//! The partial bank, and whether a truncated FFT would help it.

use std::f32::consts::TAU;
use std::hint::black_box;

use anyhow::{Result, ensure};
use fracas_dsp::{Motion, PartialBank, Partials, SimdLevel, Track, TrackPoint};
use rand::RngExt;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

use super::{Rivals, config, modes, nanoseconds, peers, random};

const PARTIALS: usize = 100_000;
const FRAME: usize = 512;

pub(super) fn run(with_peers: bool) -> Result<()> {
    let rivals = Rivals::new(
        "100,000 partials in mono, a partial and sample",
        modes::scalar(),
        &peers::partials(),
        with_peers,
    )?;
    for (name, spacing_s, reach_hz) in [
        ("gliding and swelling", 1.0, 200.0),
        ("the same, turning every 0.1 s", 0.1, 20.0),
        ("leaping, in short frames", 0.1, 800.0),
    ] {
        let partials = wandering(spacing_s, reach_hz);
        for simd in SimdLevel::available() {
            let mut bank = PartialBank::new(&config(simd), &partials)?;
            let mut motion = Motion::default();
            motion.loop_start_s = Some(0.0);
            bank.start(0.0, motion);
            let ns = nanoseconds(|| {
                bank.process(black_box(&mut [0.0; FRAME]));
                PARTIALS * FRAME
            });
            rivals.report(&format!("{name}, {}", simd.name()), ns);
        }
    }
    [1024, 2048, 4096].into_iter().try_for_each(truncation)
}

/// Tracks whose frequency and amplitude head for new values at every point, and never rest.
fn wandering(spacing_s: f64, reach_hz: f64) -> Partials {
    let mut partials = Partials::default();
    let mut random = random();
    for _ in 0..PARTIALS {
        let centre_hz = random.random_range(1000.0..16_000.0);
        let point = |index: i32| {
            let late = if index % 9 == 0 { 0.0 } else { random.random_range(-0.4..0.4) };
            TrackPoint::new(
                (f64::from(index) + late) * spacing_s,
                centre_hz + random.random_range(-reach_hz..reach_hz),
                random.random_range(0.001..0.002),
            )
        };
        partials.tracks.push(Track::new((0..10).map(point).collect()));
    }
    partials
}

/// A real inverse FFT is a complex one of half the size, of whose outputs a frame needs 256. Truncated, it
/// is several 256-point FFTs and only the needed part of the last passes.
fn truncation(real_size: usize) -> Result<()> {
    const KEPT: usize = FRAME / 2;
    let size = real_size / 2;
    let mut planner = FftPlanner::new();
    let mut random = random();
    let whole = planner.plan_fft_inverse(size);
    let part = planner.plan_fft_inverse(KEPT);
    let bins: Vec<_> =
        (0..size).map(|_| Complex32::new(random.random(), random.random())).collect();
    let twiddles: Vec<_> = (0..size)
        .map(|index| Complex32::cis(TAU * (index / KEPT * (index % KEPT)) as f32 / size as f32))
        .collect();
    let mut all = bins.clone();
    let mut parts = bins.clone();
    let mut scratch = bins.clone();
    let mut kept = [Complex32::ZERO; KEPT];
    let whole_ns = nanoseconds(|| {
        all.copy_from_slice(black_box(&bins));
        whole.process_with_scratch(&mut all, &mut scratch);
        1
    });
    let truncated_ns = nanoseconds(|| {
        for (first, part) in parts.chunks_exact_mut(KEPT).enumerate() {
            part.iter_mut()
                .zip(black_box(&bins)[first..].iter().step_by(size / KEPT))
                .for_each(|(slot, bin)| *slot = *bin);
        }
        part.process_with_scratch(&mut parts, &mut scratch);
        kept.copy_from_slice(&parts[..KEPT]);
        for (part, twiddles) in parts.chunks_exact(KEPT).zip(twiddles.chunks_exact(KEPT)).skip(1) {
            kept.iter_mut()
                .zip(part.iter().zip(twiddles))
                .for_each(|(sum, (value, twiddle))| *sum += value * twiddle);
        }
        black_box(&kept);
        1
    });
    ensure!(
        kept.iter().zip(&all).all(|(a, b)| (a - b).norm() < 0.01),
        "the truncated FFT gives other samples"
    );
    println!(
        "  inverse FFT of {real_size} points: whole {whole_ns:.0} ns, truncated to {FRAME} samples {truncated_ns:.0} ns"
    );
    Ok(())
}
