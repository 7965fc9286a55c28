//! The `fracas` command.

mod combine;
mod export;
mod import;
mod lists;
mod progress;
mod render;
mod sound;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand};
use fracas_dsp::Patch;

/// Renders and imports sounds that are struck, shattered, burning or blowing.
#[derive(Parser)]
#[command(name = "fracas", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Lists the factory patches
    Presets,
    /// Lists each knob's id, range, unit and default
    Knobs,
    /// Plays a sound into a WAV or FLAC file, without latency
    Render(Box<render::Options>),
    /// Makes a patch from a recording, a folder of takes, a mesh, a mode table, an SDIF file or SPEAR text
    Import(import::Options),
    /// Makes one patch of several sounds, with a part for each
    Combine(combine::Options),
    /// Samples a sound into an SFZ instrument
    Export(export::Options),
    /// Prints the first object's mode table
    Modes {
        /// A factory name or a patch file
        sound: PathBuf,
    },
}

fn main() -> ExitCode {
    match run(Arguments::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("fracas: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Presets => print(&lists::presets()),
        Command::Knobs => print(&lists::knobs()),
        Command::Render(options) => render::run(&options),
        Command::Import(options) => import::run(&options),
        Command::Combine(options) => combine::run(&options),
        Command::Export(options) => export::run(&options),
        Command::Modes { sound } => {
            let patch = load(&sound)?;
            let object = patch
                .objects
                .first()
                .with_context(|| format!("{} has no object", sound.display()))?;
            ensure!(
                object.clip.is_none(),
                "the first object of {} is a sample, which has no modes",
                sound.display()
            );
            print(&fracas_import::mode_table_text(&object.table()))
        }
    }
}

/// A factory name wins over a file of that name, which `./` reaches.
fn load(sound: &Path) -> Result<Patch> {
    if let Some(patch) = sound.to_str().and_then(fracas_assets::find) {
        return Ok(patch);
    }
    ensure!(
        sound.exists(),
        "{} is neither a file nor a factory patch; `fracas presets` lists those",
        sound.display()
    );
    fracas_import::read_patch(sound)
}

/// Refuses an output that would take the place of one of the inputs.
fn keep_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    for input in inputs {
        ensure!(
            resolved(input) != resolved(output),
            "{} would be overwritten; choose another name for the output",
            input.display()
        );
    }
    Ok(())
}

/// A reader that has seen enough, such as `head`, is no error.
fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
