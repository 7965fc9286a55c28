//! One piece of playing, by which the plugins of two systems are compared.

use anyhow::{Context, Result};

use super::{Cue, Host, state, vst3};
use xtask::bundle::Product;

const RATE: f64 = 48_000.0;
const LENGTH: usize = 16_000;

/// Between them they use noise, crackles, whistles, modes, scatters, contact and residuals.
const PATCHES: [&str; 5] = ["gale", "fire", "shatter", "bell", "cajon"];

/// The left channel of the CLAP and of the VST3 on each of a few patches, for three notes and a turn of `tune`.
pub fn play_scale(product: &Product) -> Result<Vec<Vec<f32>>> {
    let mut sounds = Vec::new();
    for name in PATCHES {
        let patch = fracas_assets::find(name).context(name)?;
        let state = state(&serde_json::json!({"params": {}, "fields": {"patch": patch.to_toml()}}));

        let mut clap = Host::load(&product.clap)?;
        clap.restore(&state)?;
        clap.start(RATE)?;
        let (_, tune) =
            clap.parameters()?.into_iter().find(|(name, _)| name == "Tune").context("Tune")?;
        let cues = [
            (0, Cue::NoteOn(60, 1.0)),
            (3000, Cue::NoteOn(64, 0.8)),
            (7000, Cue::Set(tune, 0.52)),
            (9000, Cue::NoteOn(67, 0.6)),
        ];
        let [left, _] = clap.render(&cues, LENGTH, 512)?;
        sounds.push(left);

        let vst3 = vst3::Host::start(&product.library, 0, RATE)?;
        vst3.restore(&state[8..])?;
        let midi = &[(0, [0x90, 60, 127]), (3000, [0x90, 64, 100]), (9000, [0x90, 67, 80])];
        let block =
            vst3::Block { midi, automation: &[(tune.get(), 7000, 0.52)], ..Default::default() };
        sounds.push(vst3.render(block, &[0.0; LENGTH])?);
    }
    Ok(sounds)
}
