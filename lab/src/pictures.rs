//! The manual's pictures: the papers' glass and fire, through engines that treat them differently.

use anyhow::Result;
use fracas_dsp::{Config, NoiseBank, NoiseEngine};
use fracas_export::{Panel, write_spectrograms};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const RATE: f64 = 44_100.0;
const KNOT_S: f32 = 64.0 / RATE as f32;

const ENGINES: [NoiseEngine; 4] =
    [NoiseEngine::Online, NoiseEngine::Subband, NoiseEngine::Ifft128, NoiseEngine::Ifft1024];

type Knot = [f32; NoiseBank::BANDS];

pub(crate) fn run() -> Result<()> {
    draw("glass", &glass()?)?;
    draw("fire", &fire())
}

fn band(frequency_hz: f64) -> usize {
    (frequency_hz / RATE * 1024.0).round() as usize
}

fn glass() -> Result<Vec<Knot>> {
    const STRIKE: usize = 35;
    let patch = fracas_assets::find("blurred-glass")
        .ok_or_else(|| anyhow::anyhow!("there is no factory patch `blurred-glass`"))?;
    let mut knots = vec![[0.0; NoiseBank::BANDS]; 280];
    for (age, knot) in knots[STRIKE..].iter_mut().enumerate() {
        for mode in &patch.objects[0].modes {
            knot[band(mode.frequency_hz)] = (-mode.decay_per_s * KNOT_S * age as f32).exp();
        }
    }
    Ok(knots)
}

/// A low rumble, two hisses and crackles.
fn fire() -> Vec<Knot> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut knot = |_| {
        let crackle: f32 =
            if random.random_bool(0.015) { random.random_range(0.1..0.4) } else { 0.0 };
        let mut knot = [crackle; NoiseBank::BANDS];
        for (frequency_hz, level) in [(90.0, 1.0), (130.0, 0.5), (5000.0, 0.2), (7500.0, 0.15)] {
            knot[band(frequency_hz)] = crackle.hypot(level);
        }
        knot
    };
    (0..420).map(&mut knot).collect()
}

fn draw(name: &str, knots: &[Knot]) -> Result<()> {
    let mut sounds = Vec::new();
    for engine in ENGINES {
        let mut bank = NoiseBank::new(&Config::new(RATE), engine, 1)?;
        let samples: Vec<_> = knots.iter().flat_map(|knot| bank.process(knot).to_vec()).collect();
        sounds.push(samples[bank.latency_samples()..][..samples.len() - 1024].to_vec());
    }
    let panels: Vec<_> = ENGINES
        .iter()
        .zip(&sounds)
        .map(|(engine, samples)| Panel { title: engine.id(), samples })
        .collect();
    write_spectrograms(
        &xtask::root().join(format!("docs/pictures/{name}.png")),
        RATE as f32,
        &panels,
    )
}
