//! The engine against n(t)·a(t), where n is the sum of S_p's atoms in the time domain. The reference
//! takes the atoms' weights and the seeds from the engine, and computes everything else itself.

use std::f64::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use realfft::num_complex::Complex64;

use super::design::{self, Atom, Geometry};
use super::{BANDS, NoiseBank};
use crate::Config;
use crate::random::{complex_noise, derive};
use crate::simd::*;

const RATE: f64 = 44_100.0;
const KNOT: usize = 64;

fn sinc(x: f64) -> f64 {
    if x.abs() < 1e-12 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// The sum of the atoms, from −`REACH` to `REACH`.
fn pulse(geometry: Geometry, atoms: &[Atom]) -> Vec<Complex64> {
    let channels = geometry.channels as f64;
    let atom = |atom: &Atom, t: isize| {
        let t = (t - atom.frame * geometry.hop as isize) as f64;
        let x = 2.0 * t / channels;
        let envelope =
            if x.abs() < 3.0 { sinc(x) + 0.5 * sinc(x - 1.0) + 0.5 * sinc(x + 1.0) } else { 0.0 };
        atom.weight * Complex64::from_polar(envelope, TAU * atom.channel as f64 * t / channels)
    };
    (-REACH..REACH).map(|t| atoms.iter().map(|each| atom(each, t)).sum()).collect()
}

const REACH: isize = 8192;

#[inline(always)]
fn first_lane<S: Simd>(simd: S, seed: u64, place: usize) -> Complex64 {
    let value = complex_noise(simd, seed, place);
    Complex64::new(value.re[0].into(), value.im[0].into())
}

/// n(t) of one band.
fn band_noise(geometry: Geometry, band: usize, seed: u64, length: usize) -> Vec<f64> {
    let (channel, class) = (band / geometry.classes(), band % geometry.classes());
    let pulse = pulse(geometry, &design::atoms(geometry, class));
    let (hop, level) = (geometry.hop as isize, SimdLevel::best());
    let mut sum = vec![Complex64::ZERO; length];
    for index in -REACH / hop..(length as isize + REACH) / hop {
        let value = run!(
            level,
            first_lane(derive(seed, index as u64), class * geometry.channels / 2 + channel)
        );
        let start = index * hop - REACH;
        for (sum, tap) in
            sum.iter_mut().skip(start.max(0) as usize).zip(&pulse[(-start).max(0) as usize..])
        {
            *sum += value * tap;
        }
    }
    let carrier = |t: usize| Complex64::cis(TAU * (channel * t) as f64 / geometry.channels as f64);
    sum.iter().enumerate().map(|(t, value)| (value * carrier(t)).re).collect()
}

/// a(t): the knots, joined by a Hann window.
fn envelope(knots: &[f32], t: usize) -> f64 {
    let share = (0.5 * PI * (t % KNOT) as f64 / KNOT as f64).sin().powi(2);
    f64::from(knots[t / KNOT]) * (1.0 - share) + f64::from(knots[t / KNOT + 1]) * share
}

/// The engine's output for these bands and their knots, with knot j at sample 64·j.
fn render(bank: &mut NoiseBank, bands: &[(usize, Vec<f32>)]) -> Vec<f32> {
    let mut out = Vec::new();
    for knot in 0..bands[0].1.len() {
        let mut levels = [0.0; BANDS];
        for (band, knots) in bands {
            levels[*band] = knots[knot];
        }
        out.extend_from_slice(bank.process(&levels));
    }
    out.split_off(bank.latency_samples() - KNOT / 2)
}

fn energies(output: &[f32], wanted: impl Fn(usize) -> f64) -> [f64; 2] {
    let add = |[error, energy]: [f64; 2], (t, &sample): (usize, &f32)| {
        [error + (f64::from(sample) - wanted(t)).powi(2), energy + wanted(t).powi(2)]
    };
    output.iter().enumerate().skip(4096).fold([0.0; 2], add)
}

/// The error in dB for one band of each class, among them the lowest and the highest.
fn error_db(simd: SimdLevel, knot: impl Fn(f64, f32) -> f64) -> f64 {
    const KNOTS: usize = 1500;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut knots = || {
        (0..KNOTS)
            .map(|j| knot((j * KNOT) as f64 / RATE, random.random()) as f32)
            .collect::<Vec<_>>()
    };
    let bands = [1, 100, 258, 511].map(|band| (band, knots()));
    let noises =
        bands.each_ref().map(|(band, _)| band_noise(Geometry::ONLINE, *band, 7, KNOTS * KNOT));
    let mut bank = NoiseBank::new(&Config { simd, ..Config::new(RATE) }, 7).unwrap();
    let wanted = |t| {
        bands.iter().zip(&noises).map(|((_, knots), noise)| noise[t] * envelope(knots, t)).sum()
    };
    let [error, energy] = energies(&render(&mut bank, &bands), wanted);
    10.0 * (error / energy).log10()
}

type Envelope = fn(f64, f32) -> f64;

#[test]
fn every_level_follows_noise_times_envelope() {
    let cases: [(&str, Envelope, f64); 5] = [
        ("steady", |_, _| 1.0, -45.0),
        ("swell", |t, _| 1.0 + (2.0 * TAU * t).sin(), -45.0),
        ("decay", |t, _| (-110.0 * ((t + 0.1) % 0.2)).exp(), -35.0),
        ("crackle", |_, random| f64::from(random < 0.05), -33.0),
        ("new level each knot", |_, random| random.into(), -38.0),
    ];
    for simd in SimdLevel::available() {
        for (name, knot, limit_db) in cases {
            let error_db = error_db(simd, knot);
            println!("{} {name}: {error_db:.1} dB", simd.name());
            assert!(error_db <= limit_db, "{} {name}: {error_db:.1} dB", simd.name());
        }
    }
}

#[test]
fn the_glass_example_is_within_the_papers_error_of_an_instant_onset() {
    const GLASS: [(f64, f64); 6] = [
        (1051.0, 4.948),
        (1849.0, 6.397),
        (3388.0, 10.78),
        (5339.0, 21.26),
        (7606.0, 47.49),
        (10163.0, 110.4),
    ];
    const KNOTS: usize = 700;
    let mut bank = NoiseBank::new(&Config::new(RATE), 0).unwrap();
    let bands = GLASS.map(|(frequency_hz, _)| (frequency_hz / RATE * 1024.0).round() as usize);
    let [mut error, mut energy] = [0.0; 2];
    for seed in 0..4 {
        let noises = bands.map(|band| band_noise(Geometry::ONLINE, band, seed, KNOTS * KNOT));
        // 67 is prime to the knots, the updates and the hop, so the strikes fall everywhere in them.
        for strike in (0..64).map(|n| 4200 + 67 * n) {
            let level = |mode: usize, t: usize| {
                t.checked_sub(strike).map_or(0.0, |age| (-GLASS[mode].1 * age as f64 / RATE).exp())
            };
            let mean = |mode, j: usize| {
                ((j * KNOT).saturating_sub(32)..j * KNOT + 32).map(|t| level(mode, t)).sum::<f64>()
                    as f32
                    / 64.0
            };
            let knots: Vec<_> = (0..6)
                .map(|mode| (bands[mode], (0..KNOTS).map(|j| mean(mode, j)).collect()))
                .collect();
            bank.reset(seed);
            let sums = energies(&render(&mut bank, &knots), |t| {
                (0..6).map(|mode| noises[mode][t] * level(mode, t)).sum()
            });
            (error, energy) = (error + sums[0], energy + sums[1]);
        }
    }
    let error_db = 10.0 * (error / energy).log10();
    println!("glass: {error_db:.1} dB");
    assert!(error_db <= -23.0, "{error_db:.1} dB");
}

#[test]
fn the_atoms_are_few_and_make_the_root_raised_cosine_pulse() {
    for class in 0..4 {
        let atoms = design::atoms(Geometry::ONLINE, class);
        let ideal = |t: f64| {
            Complex64::cis(TAU * class as f64 * t / 1024.0)
                * (sinc(t / 512.0 - 0.5) + sinc(t / 512.0 + 0.5))
        };
        let (mut overlap, mut ours, mut theirs) = (Complex64::ZERO, 0.0, 0.0);
        for (t, value) in (-REACH..).zip(pulse(Geometry::ONLINE, &atoms)) {
            overlap += value * ideal(t as f64).conj();
            ours += value.norm_sqr();
            theirs += ideal(t as f64).norm_sqr();
        }
        let error_db = 10.0 * (1.0 - overlap.norm_sqr() / ours / theirs).log10();
        println!("class {class}: {} atoms, {error_db:.1} dB", atoms.len());
        assert!(error_db < -39.5 && atoms.len() < 100);
    }
}
