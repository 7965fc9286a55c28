//! Every engine against n(t)·a(t) in the time domain.
//!
//! n is made here sample by sample, from the engine's seeds and the weights that its design gives them.

mod frames;

use std::f64::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use realfft::num_complex::Complex64;

use super::NoiseEngine::{self, *};
use super::refining::design::{self, Atom, Geometry};
use super::{BANDS, NoiseBank};
use crate::base::Config;
use crate::math::simd::*;
use crate::math::{COMPLEX_NOISE_POWER, complex_noise, derive};

const RATE: f64 = 44_100.0;
const KNOT: usize = 64;

/// Pulses run from minus this to this.
const REACH: isize = 8192;

/// Errors count from here, when every engine has risen.
const SETTLED: usize = 4096;

fn sinc(x: f64) -> f64 {
    if x.abs() < 1e-12 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

/// The textbook form. Its poles are removable, and are stepped over.
fn root_raised_cosine(roll_off: f64, t: f64) -> f64 {
    let x = t / 1024.0 + 1e-7;
    let numerator =
        (PI * x * (1.0 - roll_off)).sin() + 4.0 * roll_off * x * (PI * x * (1.0 + roll_off)).cos();
    numerator / (PI * x * (1.0 - (4.0 * roll_off * x).powi(2)))
}

fn sum_of_atoms(geometry: Geometry, class: usize) -> Vec<Complex64> {
    let atoms = design::atoms(geometry, class);
    let channels = geometry.channels as f64;
    let atom = |atom: &Atom, t: isize| {
        let t = (t - atom.frame * geometry.hop as isize) as f64;
        let x = 2.0 * t / channels;
        let envelope = match geometry.channels {
            1024 => root_raised_cosine(geometry.roll_off, t),
            _ if x.abs() < 3.0 => sinc(x) + 0.5 * sinc(x - 1.0) + 0.5 * sinc(x + 1.0),
            _ => return Complex64::ZERO,
        };
        atom.weight * Complex64::from_polar(envelope, TAU * atom.channel as f64 * t / channels)
    };
    (-REACH..REACH).map(|t| atoms.iter().map(|each| atom(each, t)).sum()).collect()
}

#[inline(always)]
fn first_lane<S: Simd>(simd: S, seed: u64, place: usize) -> Complex64 {
    let value = complex_noise(simd, seed, place);
    Complex64::new(value.re[0].into(), value.im[0].into())
}

/// How one band's n(t) is made.
struct Recipe {
    pulse: Vec<Complex64>,
    seed_hop: isize,
    place: usize,
    /// In turns a sample.
    carrier: f64,
}

impl Recipe {
    fn new(engine: NoiseEngine, band: usize) -> Option<Self> {
        let geometry = match engine {
            Online => Geometry::ONLINE,
            Offline => Geometry::OFFLINE,
            OfflineShort => Geometry::OFFLINE_SHORT,
            Offline2010 => Geometry::OFFLINE_2010,
            Direct => {
                // The pulse has an energy of 1,024, a seed comes every 512 samples, and the real part has half.
                let ideal = |t: isize| {
                    f64::from(t.abs() < 6144) * root_raised_cosine(1.0, t as f64)
                        / COMPLEX_NOISE_POWER.sqrt()
                };
                return Some(Self {
                    pulse: (-REACH..REACH).map(|t| ideal(t).into()).collect(),
                    seed_hop: 512,
                    place: band,
                    carrier: band as f64 / 1024.0,
                });
            }
            Subband | Ifft128 | Ifft1024 => return None,
        };
        let channel = band / geometry.classes();
        let class = band % geometry.classes();
        Some(Self {
            pulse: sum_of_atoms(geometry, class),
            seed_hop: geometry.seed_hop() as isize,
            place: class * geometry.channels / 2 + channel,
            carrier: channel as f64 / geometry.channels as f64,
        })
    }

    fn noise(&self, seed: u64, length: usize) -> Vec<f64> {
        let mut sum = vec![Complex64::ZERO; length];
        let level = SimdLevel::best();
        for index in -REACH / self.seed_hop..=(length as isize + REACH) / self.seed_hop {
            let value = run!(level, first_lane(derive(seed, index as u64), self.place));
            let start = index * self.seed_hop - REACH;
            for (sum, tap) in sum
                .iter_mut()
                .skip(start.max(0) as usize)
                .zip(&self.pulse[(-start).max(0) as usize..])
            {
                *sum += value * tap;
            }
        }
        sum.iter()
            .enumerate()
            .map(|(t, value)| (value * Complex64::cis(TAU * self.carrier * t as f64)).re)
            .collect()
    }
}

/// A bank, with the n(t) of some of its bands.
struct Trial {
    bank: NoiseBank,
    seed: u64,
    bands: Vec<usize>,
    noises: Vec<Vec<f64>>,
    knots: usize,
}

impl Trial {
    fn new(engine: NoiseEngine, simd: SimdLevel, seed: u64, bands: &[usize], knots: usize) -> Self {
        let bank = NoiseBank::new(&Config { simd, ..Config::new(RATE) }, engine, seed).unwrap();
        let length = knots * KNOT;
        let noise = |&band: &usize| match (engine, Recipe::new(engine, band)) {
            (_, Some(recipe)) => recipe.noise(seed, length),
            (Subband, _) => frames::subband(band, seed, length),
            (Ifft128, _) => frames::classic(128, band, seed, length),
            _ => frames::classic(1024, band, seed, length),
        };
        Self { bank, seed, bands: bands.to_vec(), noises: bands.iter().map(noise).collect(), knots }
    }

    /// With knot j at sample 64·j. `knot` takes the index of a band and j.
    fn render(&mut self, knot: impl Fn(usize, usize) -> f64) -> Vec<f32> {
        self.bank.reset(self.seed);
        let mut out = Vec::new();
        for j in 0..self.knots {
            let mut levels = [0.0; BANDS];
            self.bands
                .iter()
                .enumerate()
                .for_each(|(index, &band)| levels[band] = knot(index, j) as f32);
            out.extend_from_slice(self.bank.process(&levels));
        }
        out.split_off(self.bank.latency_samples() - KNOT / 2)
    }

    /// The energies of the error and of Σ n(t)·a(t).
    fn energies(
        &mut self,
        knot: impl Fn(usize, usize) -> f64,
        envelope: impl Fn(usize, usize) -> f64,
    ) -> [f64; 2] {
        let out = self.render(knot);
        let wanted = |t: usize| {
            self.noises
                .iter()
                .enumerate()
                .map(|(index, noise)| noise[t] * envelope(index, t))
                .sum::<f64>()
        };
        let pairs =
            out.iter().enumerate().skip(SETTLED).map(|(t, &sample)| (f64::from(sample), wanted(t)));
        pairs.fold([0.0; 2], |[error, energy], (got, wanted)| {
            [error + (got - wanted).powi(2), energy + wanted * wanted]
        })
    }
}

fn ratio_db(parts: impl Iterator<Item = [f64; 2]>) -> f64 {
    let [error, energy] = parts.fold([0.0; 2], |sum, part| [sum[0] + part[0], sum[1] + part[1]]);
    10.0 * (error / energy).log10()
}

/// Steady, a swell, a decay, crackle, and a new level at each knot: from the time and a random number.
const ENVELOPES: [fn(f64, f64) -> f64; 5] = [
    |_, _| 1.0,
    |t, _| 1.0 + (2.0 * TAU * t).sin(),
    |t, _| (-110.0 * ((t + 0.1) % 0.2)).exp(),
    |_, random| f64::from(random < 0.05),
    |_, random| random,
];

/// For one band of each class, among them the lowest and the highest.
fn envelope_errors_db(engine: NoiseEngine, simd: SimdLevel) -> [f64; 5] {
    const KNOTS: usize = 1500;
    let mut trial = Trial::new(engine, simd, 7, &[1, 100, 258, 511], KNOTS);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    ENVELOPES.map(|level| {
        let knots = [(); 4].map(|()| {
            (0..KNOTS).map(|j| level((j * KNOT) as f64 / RATE, random.random())).collect::<Vec<_>>()
        });
        let joined = |band: usize, t: usize| {
            let share = (0.5 * PI * (t % KNOT) as f64 / KNOT as f64).sin().powi(2);
            knots[band][t / KNOT] * (1.0 - share) + knots[band][t / KNOT + 1] * share
        };
        ratio_db([trial.energies(|band, j| knots[band][j], joined)].into_iter())
    })
}

/// The papers' glass against an instant onset, struck at each of these samples.
fn glass_error_db(engine: NoiseEngine, strikes: impl Iterator<Item = usize> + Clone) -> f64 {
    const GLASS: [(f64, f64); 6] = [
        (1051.0, 4.948),
        (1849.0, 6.397),
        (3388.0, 10.78),
        (5339.0, 21.26),
        (7606.0, 47.49),
        (10163.0, 110.4),
    ];
    const KNOTS: usize = 600;
    let bands = GLASS.map(|(frequency_hz, _)| (frequency_hz / RATE * 1024.0).round() as usize);
    let rings = GLASS.map(|(_, decay)| {
        (0..=KNOTS * KNOT).map(|age| (-decay * age as f64 / RATE).exp()).collect::<Vec<_>>()
    });
    ratio_db((0..3).flat_map(|seed| {
        let mut trial = Trial::new(engine, SimdLevel::best(), seed, &bands, KNOTS);
        let rings = &rings;
        strikes.clone().map(move |strike| {
            let level =
                |mode: usize, t: usize| t.checked_sub(strike).map_or(0.0, |age| rings[mode][age]);
            trial.energies(
                |mode, j| {
                    ((j * KNOT).saturating_sub(32)..j * KNOT + 32)
                        .map(|t| level(mode, t))
                        .sum::<f64>()
                        / 64.0
                },
                level,
            )
        })
    }))
}

/// Each engine's latency, and the most error that it may have on the [`ENVELOPES`] and on the glass.
const ROWS: [(NoiseEngine, usize, [f64; 5], f64); 8] = [
    (Online, 224, [-45.0, -45.0, -43.0, -39.0, -43.0], -23.0),
    (Direct, 96, [-58.0; 5], -23.0),
    (Offline, 1056, [-45.0, -45.0, -43.0, -39.0, -43.0], -23.0),
    (OfflineShort, 672, [-45.0, -45.0, -43.0, -39.0, -43.0], -23.0),
    (Offline2010, 800, [-45.0, -45.0, -43.0, -39.0, -43.0], -23.0),
    (Subband, 128, [-100.0, -60.0, -24.0, -14.0, -21.0], -23.0),
    (Ifft128, 96, [-100.0, -47.0, -13.0, -3.0, -10.0], -21.0),
    (Ifft1024, 800, [-100.0, -29.0, -3.0, 2.0, -6.0], -11.0),
];

#[test]
fn every_engine_follows_noise_times_envelope_on_every_level() {
    assert!(NoiseEngine::all().eq(ROWS.map(|row| row.0)));
    for (engine, latency, limits_db, _) in ROWS {
        let bank = NoiseBank::new(&Config::new(RATE), engine, 0).unwrap();
        assert_eq!(bank.latency_samples(), latency);
        println!("{}: {:.0} multiplications a sample", engine.id(), bank.engine.multiplications());
        for simd in SimdLevel::available() {
            let errors_db = envelope_errors_db(engine, simd);
            println!("{}, {}: {errors_db:.1?} dB", engine.id(), simd.name());
            assert!(errors_db.iter().zip(limits_db).all(|(error, limit)| *error <= limit));
        }
    }
}

#[test]
fn the_glass_example_is_within_each_engines_error_wherever_it_is_struck() {
    for (engine, _, _, limit_db) in ROWS {
        // 133 is prime to the knots, so the strikes fall everywhere among them, and over many hops.
        let error_db = glass_error_db(engine, (0..64).map(|n| 4200 + 133 * n));
        println!("{}, glass: {error_db:.1} dB", engine.id());
        assert!(error_db <= limit_db);
    }
}

#[test]
fn the_2010_design_has_its_papers_glass_error_for_a_strike_midway_between_knots() {
    let error_db = glass_error_db(
        Offline2010,
        (0..48).map(|n| (70 + 5 * n) * KNOT + KNOT / 2 - n / 24 * 120 * KNOT),
    );
    println!("offline-2010, glass struck midway: {error_db:.1} dB");
    assert!((error_db + 27.12).abs() <= 1.0);
}

#[test]
fn the_atoms_are_few_and_make_the_root_raised_cosine_pulse() {
    for geometry in [Geometry::ONLINE, Geometry::OFFLINE_SHORT] {
        for class in 0..geometry.classes() {
            let mut overlap = Complex64::ZERO;
            let mut ours = 0.0;
            let mut theirs = 0.0;
            for (t, value) in (-REACH..).zip(sum_of_atoms(geometry, class)) {
                let ideal = Complex64::from_polar(
                    root_raised_cosine(1.0, t as f64),
                    TAU * class as f64 * t as f64 / 1024.0,
                );
                overlap += value * ideal.conj();
                ours += value.norm_sqr();
                theirs += ideal.norm_sqr();
            }
            let error_db = 10.0 * (1.0 - overlap.norm_sqr() / ours / theirs).log10();
            let count = design::atoms(geometry, class).len();
            println!("M = {}, class {class}: {count} atoms, {error_db:.1} dB", geometry.channels);
            assert!(error_db < -39.5 && count < 100);
        }
    }
}
