//! One contract for every noise engine, and what sets some apart.

use fracas_dsp::{Config, Instrument, Mode, NoiseBank, NoiseEngine};

use crate::measure::{Spectrum, assert_near, db, peak, power, roughness};
use crate::realtime::allocations;
use crate::session::{RATE, on, patch, run};

type Knot = [f32; NoiseBank::BANDS];

const SPACING_HZ: f64 = RATE / 1024.0;

fn bank(engine: NoiseEngine, rate_hz: f64) -> NoiseBank {
    NoiseBank::new(&Config::new(rate_hz), engine, 3).unwrap()
}

fn steady(bank: &mut NoiseBank, levels: &Knot, length: usize) -> Vec<f32> {
    let rise = 160 * bank.knot_samples();
    let mut out = Vec::new();
    while out.len() < rise + length {
        out.extend_from_slice(bank.process(levels));
    }
    out.split_off(rise)
}

fn only(band: usize) -> Knot {
    std::array::from_fn(|each| f32::from(each == band))
}

/// The furthest that the power at any of so many places in the hop lies from the mean, in dB.
fn pulsing_db(samples: &[f32], hop: usize, places: usize) -> f64 {
    let mut sums = vec![(0.0, 0.0); places];
    for (t, &sample) in samples.iter().enumerate() {
        let (sum, count) = &mut sums[t % hop * places / hop];
        *sum += f64::from(sample * sample);
        *count += 1.0;
    }
    let mean = power(samples);
    sums.iter().map(|(sum, count)| db(sum / count / mean).abs()).fold(0.0, f64::max)
}

/// The period at which an engine's frames or seeds repeat.
fn hop(engine: NoiseEngine) -> usize {
    match engine {
        NoiseEngine::Online => 224,
        NoiseEngine::Offline => 996,
        NoiseEngine::OfflineShort => 367,
        NoiseEngine::Offline2010 => 768,
        NoiseEngine::Ifft128 => 64,
        _ => 512,
    }
}

#[test]
fn equal_bands_are_flat_and_do_not_pulse_at_the_frame_rate() {
    for engine in NoiseEngine::all() {
        let samples = steady(&mut bank(engine, RATE), &[1.0; NoiseBank::BANDS], 6_000_000);
        let spectrum = Spectrum::of(&samples, RATE, 4096);
        // The short frames of `ifft-128` smear the silence at DC over more bands.
        let half_bands = if engine == NoiseEngine::Ifft128 { 24..1000 } else { 4..1020 };
        let level_db = |half_band: i32| {
            let from_hz = f64::from(half_band) * SPACING_HZ / 2.0;
            db(spectrum.density(from_hz..from_hz + SPACING_HZ / 2.0) * SPACING_HZ).abs()
        };
        let uneven_db = half_bands.map(level_db).fold(0.0, f64::max);
        let pulsing_db = pulsing_db(&samples, hop(engine), 64);
        println!(
            "{}: flat within {uneven_db:.2} dB, steady within {pulsing_db:.3} dB",
            engine.id()
        );
        assert!(uneven_db < 0.5 && pulsing_db < 0.2);
    }
}

#[test]
fn one_band_has_its_level_and_frequency_and_does_not_pulse() {
    for engine in NoiseEngine::all() {
        let mut bank = bank(engine, RATE);
        for band in [22, 201, 203, 460] {
            let samples = steady(&mut bank, &only(band), 3_000_000);
            assert_near(db(power(&samples)), 0.0, 0.25);
            assert_near(
                Spectrum::of(&samples, RATE, 8192).centroid_hz(0.0..RATE) / SPACING_HZ,
                band as f64,
                1.0,
            );
            assert!(pulsing_db(&samples, hop(engine), 8) < 0.2, "{engine:?}, band {band}");
        }
    }
}

#[test]
fn one_band_keeps_within_two_spacings_at_every_rate() {
    for engine in NoiseEngine::all().take(5) {
        for (rate_hz, spacing_hz) in
            [(44_100.0, 44_100.0 / 1024.0), (48_000.0, 46.875), (192_000.0, 46.875)]
        {
            let mut bank = bank(engine, rate_hz);
            for band in [1, 22, 23, 300, 511] {
                let samples = steady(&mut bank, &only(band), 10 * rate_hz as usize);
                let spectrum =
                    Spectrum::of(&samples, rate_hz, (rate_hz as usize).next_power_of_two());
                let inside =
                    spectrum.power((band - 1) as f64 * spacing_hz..(band + 1) as f64 * spacing_hz);
                let share = inside / spectrum.power(0.0..rate_hz);
                assert!(share > 0.999, "{engine:?}, band {band} at {rate_hz} Hz: {share}");
            }
        }
    }
}

#[test]
fn a_click_has_its_energy_and_is_centred_on_the_reported_latency_at_every_rate() {
    for engine in NoiseEngine::all() {
        for rate_hz in [44_100.0, 96_000.0] {
            let mut bank = bank(engine, rate_hz);
            let tick = bank.knot_samples() as f64;
            let mut energy = 0.0;
            let mut moment = 0.0;
            // Four knots, as the classic engines keep the energy of knots and not of what lies between them.
            for knot in 0..61 * 240 {
                let since_click = knot % 61;
                let levels = [f32::from((16..20).contains(&since_click)); NoiseBank::BANDS];
                for (t, &sample) in bank.process(&levels).iter().enumerate() {
                    energy += f64::from(sample * sample);
                    moment += f64::from(sample * sample)
                        * ((f64::from(since_click + 1) - 18.0) * tick + t as f64);
                }
            }
            assert_near(
                moment / energy,
                bank.latency_samples() as f64,
                if engine == NoiseEngine::Ifft1024 { tick / 8.0 } else { tick / 40.0 },
            );
            assert_near(db(energy / (240.0 * 4.0 * tick * 511.0)), -0.2, 0.35);
        }
    }
}

#[test]
fn every_engine_never_allocates_falls_silent_and_resets_to_new() {
    let knots: Vec<Knot> = (0..500)
        .map(|knot| {
            std::array::from_fn(|band| f32::from(knot < 100 && (band / 40 + knot / 7) % 3 == 0))
        })
        .collect();
    for engine in NoiseEngine::all() {
        for rate_hz in [1234.57, 384_000.0] {
            let mut bank = bank(engine, rate_hz);
            let mut outputs =
                [(); 2].map(|()| Vec::with_capacity(knots.len() * bank.knot_samples()));
            let count = allocations(|| {
                for out in &mut outputs {
                    knots.iter().for_each(|knot| out.extend_from_slice(bank.process(knot)));
                    knots[..31].iter().for_each(|knot| _ = bank.process(knot));
                    bank.reset(3);
                }
            });
            let [first, second] = outputs;
            assert!(count == 0 && first == second, "{engine:?}");
            assert!(
                peak(&first) > 1.0 && peak(&first[first.len() * 9 / 10..]) == 0.0,
                "{engine:?}"
            );
        }
    }
}

#[test]
fn unusable_levels_and_the_band_at_dc_are_silent() {
    let mut levels = only(0);
    levels[1..5].copy_from_slice(&[f32::NAN, f32::INFINITY, -1.0, 1e-40]);
    for engine in NoiseEngine::all() {
        assert_eq!(peak(&steady(&mut bank(engine, RATE), &levels, 4096)), 0.0);
    }
}

#[test]
fn subband_is_50_db_down_outside_each_band() {
    let mut bank = bank(NoiseEngine::Subband, RATE);
    let mut worst_db = f64::MIN;
    for band in 1..512 {
        // Above the 46 linear bands, a narrow band is shared by two wide ones, each up to 2.8 % apart.
        let reach = if band < 46 { 1.0 } else { 2.0 * 0.028 * (band as f64 + 6.0) };
        // The narrowest bands need a fine analysis, or its own window would spill over their edges.
        let size = if band < 46 { 131_072 } else { 16_384 };
        let spectrum = Spectrum::of(&steady(&mut bank, &only(band), 4 * size), RATE, size);
        let outside = spectrum.power(0.0..(band as f64 - reach) * SPACING_HZ)
            + spectrum.power((band as f64 + reach) * SPACING_HZ..RATE);
        worst_db = worst_db.max(db(outside / spectrum.power(0.0..RATE)));
    }
    println!("subband: at most {worst_db:.1} dB outside");
    assert!(worst_db < -50.0);
}

#[test]
fn the_classic_method_blurs_whistles_or_smears_crackles_and_online_does_neither() {
    let shares = |engine| {
        let mut bank = bank(engine, RATE);
        let mut crackles = Vec::new();
        for knot in 0..41 * 64 {
            crackles
                .extend_from_slice(bank.process(&[f32::from(knot % 41 == 8); NoiseBank::BANDS]));
        }
        let centre = 8 * 64 + bank.latency_samples() - 32;
        let near: f64 = crackles
            .chunks(41 * 64)
            .map(|period| power(&period[centre - 64..centre + 64]) * 128.0)
            .sum();
        let whistle = Spectrum::of(&steady(&mut bank, &only(100), 200_000), RATE, 8192);
        [
            whistle.power(99.0 * SPACING_HZ..101.0 * SPACING_HZ) / whistle.power(0.0..RATE),
            near / power(&crackles) / crackles.len() as f64,
        ]
    };
    let [online, short, long] =
        [NoiseEngine::Online, NoiseEngine::Ifft128, NoiseEngine::Ifft1024].map(shares);
    println!(
        "in the band and in the knot: online {online:.3?}, ifft-128 {short:.3?}, ifft-1024 {long:.3?}"
    );
    assert!(online[0] > 0.99 && online[1] > 0.99);
    assert!(short[0] < 0.2 && short[1] > 0.99);
    assert!(long[0] > 0.9 && long[1] < 0.3);
}

#[test]
fn changing_the_engine_keeps_the_level_and_the_held_note_and_does_not_click() {
    let engines = [
        "online",
        "offline",
        "direct",
        "ifft-1024",
        "subband",
        "offline-short",
        "ifft-128",
        "offline-2010",
    ];
    let with =
        |modes: &[Mode], more: &str, engine| patch(modes, &format!("noise_engine={engine} {more}"));
    let render = |modes: &[Mode], more: &str| {
        let mut instrument =
            Instrument::new(&with(modes, more, "offline-2010"), &Config::new(RATE)).unwrap();
        let mut preparer = instrument.preparer();
        let [mut out, _] = run(&mut instrument, &[(0, on(60))], 5000);
        for engine in engines {
            let mut prepared = preparer.prepare(&with(modes, more, engine)).unwrap();
            assert_eq!(allocations(|| instrument.load(&mut prepared)), 0);
            assert_eq!(
                instrument.latency_samples(),
                bank(with(modes, more, engine).noise_engine, RATE).latency_samples()
            );
            out.extend(&run(&mut instrument, &[], 10_007)[0]);
        }
        out.split_off(3000)
    };
    for part in render(&[], "").chunks_exact(512) {
        assert_near(db(power(part)), -20.0, 1.2);
    }
    let tone = render(&[Mode::new(100.0, 1.0, 0.0)], "noise_level=off");
    assert!(roughness(&tone) < 0.005 * peak(&tone));
}
