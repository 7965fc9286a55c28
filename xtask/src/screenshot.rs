//! `cargo xtask screenshot`: the editor in a real host, while it plays.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::Args;
use xtask::host::{Cue, Host, state};

const RATE: f64 = 48_000.0;

#[derive(Args)]
pub(crate) struct Options {
    /// A factory name or a patch file
    #[arg(long, default_value = "gale")]
    patch: String,
    /// The window's width, height, zoom and page
    #[arg(long, default_value = "1120 720 1 Noise")]
    window: String,
    /// The picture to write [default: the README's]
    #[arg(short, long)]
    output: Option<PathBuf>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let text = match fracas_assets::find(&options.patch) {
        Some(patch) => patch.to_toml(),
        None => std::fs::read_to_string(&options.patch).with_context(|| options.patch.clone())?,
    };
    let mut host = Host::load(&xtask::bundle::build()?.clap)?;
    host.restore(&state(
        &serde_json::json!({"params": {}, "fields": {"patch": text, "editor": options.window}}),
    ))?;
    host.start(RATE)?;
    let window = host.open_editor(0)?;
    window.point_at([4, 4])?;
    let start = Instant::now();
    let mut played = 0;
    while played < 4 * RATE as usize {
        let note = (played == 72 * 1000).then_some((0, Cue::NoteOn(60, 0.9)));
        host.render(note.as_slice(), 1000, 500)?;
        played += 1000;
        std::thread::sleep(
            Duration::from_secs_f64(played as f64 / RATE).saturating_sub(start.elapsed()),
        );
    }
    let picture = window.picture()?;
    host.close_editor(window)?;
    let path =
        options.output.clone().unwrap_or_else(|| xtask::root().join("docs/pictures/editor.png"));
    Ok(std::fs::write(path, picture)?)
}
