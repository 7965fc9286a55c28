//! `cargo xtask`: builds, installs, tests and times Fracas.

mod bench;
mod check;
mod demo;
mod install;
mod pictures;
#[cfg(target_os = "linux")]
mod screenshot;

use anyhow::Result;
use clap::Parser;

/// Builds, installs, tests and times Fracas.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Builds the plugin, plays it in a host, and writes what it played as a WAV file and a picture
    Demo,
    /// Builds the VST3 and CLAP bundles and the `fracas` command
    Bundle,
    /// Builds the bundles and copies them into this user's plugin folders
    Install,
    /// Installs what the tests need, then runs the formatters, the linters and every test
    Test,
    /// Writes the parts of the manual that are made from the code
    Manual,
    /// Plays the plugin in a host, and writes a picture of its editor. It needs an X display
    #[cfg(target_os = "linux")]
    Screenshot(screenshot::Options),
    /// Opens the editor without a DAW, on JACK or the system's audio
    #[command(disable_help_flag = true)]
    Standalone {
        /// For the program, such as `--backend jack` or `--help`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Times the engines
    Bench {
        /// What to time [default: everything]
        jobs: Vec<bench::Job>,
        /// Leaves out SuperCollider, Csound and Faust
        #[arg(long)]
        no_peers: bool,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo => demo::run(),
        Task::Bundle => xtask::bundle::build().map(drop),
        Task::Install => install::run(),
        Task::Test => check::run(),
        Task::Manual => {
            fracas_export::write_text(&xtask::manual::knobs_path(), &xtask::manual::knobs_page())?;
            pictures::run()
        }
        #[cfg(target_os = "linux")]
        Task::Screenshot(options) => screenshot::run(&options),
        Task::Standalone { arguments } => xtask::run(
            xtask::cargo("run --release --locked -p fracas-plugin --features standalone --")
                .args(arguments),
        ),
        Task::Bench { jobs, no_peers } => bench::run(&jobs, !no_peers),
    }
}
