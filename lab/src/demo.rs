//! `cargo xtask demo`.

use anyhow::Result;
use fracas_export::{Depth, Panel, write_spectrograms, write_wav};
use fracas_lab::host::{Cue, Host};

const RATE: u32 = 48_000;
const LENGTH_S: f64 = 10.0;

pub(crate) fn run() -> Result<()> {
    let product = xtask::bundle::build()?;
    let mut host = Host::load(&product.clap)?;
    host.start(RATE.into())?;
    let sample_at = |time_s: f64| (time_s * f64::from(RATE)) as usize;
    let mut cues: Vec<_> =
        score(&mut host)?.into_iter().map(|(time_s, cue)| (sample_at(time_s), cue)).collect();
    cues.sort_by_key(|(sample, _)| *sample);
    let [left, right] = host.render(&cues, sample_at(LENGTH_S), 256)?;

    let wav = xtask::target().join("demo.wav");
    let picture = xtask::target().join("demo.png");
    write_wav(&wav, RATE, Depth::Bits24, |wav| wav.write(&left, &right))?;
    let title = "Fracas.clap: mallets, the same blurred, and a gust drawn by automating the bands";
    write_spectrograms(&picture, RATE as f32, &[Panel { title, samples: &left }])?;
    println!("\nPlayed {} with a latency of {} samples.", product.clap.display(), host.latency()?);
    println!("  Listen to {}\n  Look at   {}", wav.display(), picture.display());
    println!("To use it in a DAW, run `cargo xtask install` and let the DAW scan for plugins.");
    Ok(())
}

fn score(host: &mut Host) -> Result<Vec<(f64, Cue)>> {
    let mut score = Vec::new();
    for (start_s, blur) in [(0.1, "0"), (2.3, "1")] {
        score.push((start_s, host.setting("Blur", blur)?));
        for (step, key) in (0..).zip([60, 67, 72, 76, 79]) {
            let time_s = start_s + 0.25 * f64::from(step);
            score.extend([(time_s, Cue::NoteOn(key, 0.9)), (time_s + 0.01, Cue::NoteOff(key))]);
        }
    }
    for (time_s, name, text) in [
        (0.0, "Release", "0.05"),
        (4.5, "Noise Level", "0"),
        (4.5, "Drone", "on"),
        (9.6, "Drone", "off"),
    ] {
        score.push((time_s, host.setting(name, text)?));
    }
    for step in 0..=250 {
        let swell = (f64::from(step) / 250.0 * std::f64::consts::PI).sin();
        for band in 1..=32 {
            let level_db = (60.0 * swell.powf(0.3)
                - 50.0
                - 5.0 * (f64::from(band) - 5.0 - 18.0 * swell.powi(2)).abs())
            .max(-80.0);
            score.push((
                4.5 + f64::from(step) * 0.02,
                host.setting(&format!("Band {band}"), &level_db.to_string())?,
            ));
        }
    }
    Ok(score)
}
