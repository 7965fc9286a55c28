//! `cargo xtask screenshot`: the editor's pages in a real host, while it plays.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use fracas_lab::host::{Cue, Host};

/// Each page, with the patch that shows it off.
pub(crate) const PAGES: [(&str, &str); 10] = [
    ("Play", "church-bell"),
    ("Noise", "gale"),
    ("Impacts", "coffee-mug"),
    ("Touch", "temple-gong"),
    ("Scatter", "shatter"),
    ("Partials", "wind-flute"),
    ("Space", "cave"),
    ("Parts", "night-storm"),
    ("Modulation", "air-whoosh"),
    ("Engine", "init"),
];

#[derive(Args)]
pub(crate) struct Options {
    /// The pages to draw, such as Play [default: all]
    pages: Vec<String>,
    /// A factory name or a patch file [default: one that suits the page]
    #[arg(long)]
    patch: Option<String>,
    /// The window's width, height and zoom
    #[arg(long, default_value = "1120 720 1")]
    window: String,
    /// How long each page plays before its picture is taken
    #[arg(long, default_value_t = 4)]
    seconds: u64,
    /// The folder for the pictures [default: the manual's]
    #[arg(short, long)]
    output: Option<PathBuf>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let product = xtask::bundle::build()?;
    let folder = options.output.clone().unwrap_or_else(|| xtask::root().join("docs/pictures"));
    let is_wanted =
        |page: &str| options.pages.iter().any(|wanted| wanted.eq_ignore_ascii_case(page));
    for (page, patch) in
        PAGES.into_iter().filter(|(page, _)| options.pages.is_empty() || is_wanted(page))
    {
        let patch = options.patch.as_deref().unwrap_or(patch);
        let text = match fracas_assets::find(patch) {
            Some(_) if page == "Partials" && options.patch.is_none() => {
                as_tracks(&product.command, patch)?
            }
            Some(patch) => patch.to_toml(),
            None => std::fs::read_to_string(patch).with_context(|| patch.to_owned())?,
        };
        let mut host = Host::showing(&product.clap, &text, &format!("{} {page}", options.window))?;
        let window = host.open_editor(0)?;
        window.point_at([4, 4])?;
        host.play_for(&[], Duration::from_millis(500))?;
        let rest = Duration::from_secs(options.seconds).saturating_sub(Duration::from_secs(1));
        host.play_for(&[Cue::NoteOn(60, 0.9)], rest)?;
        host.play_for(&[Cue::NoteOn(60, 0.9)], Duration::from_millis(500))?;
        let picture = window.picture()?;
        host.close_editor(window)?;
        std::fs::write(folder.join(format!("{}.png", page.to_lowercase())), picture)?;
    }
    Ok(())
}

/// No factory patch has tracks, so one is rendered and imported.
fn as_tracks(command: &Path, name: &str) -> Result<String> {
    let [sound, patch] =
        ["wav", "toml"].map(|extension| xtask::root().join(format!("target/{name}.{extension}")));
    xtask::run(Command::new(command).args(["render", name, "--hold", "4", "-o"]).arg(&sound))?;
    xtask::run(
        Command::new(command).args(["import", "--as", "partials", "-o"]).args([&patch, &sound]),
    )?;
    Ok(std::fs::read_to_string(patch)?)
}
