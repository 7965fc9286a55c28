//! The tasks that play Fracas. `cargo xtask` hands them on to this program, and so builds quickly itself.

mod bench;
mod demo;
mod pictures;
#[cfg(target_os = "linux")]
mod screenshot;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use fracas_lab::{host, manual};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Builds the plugin, plays it in a host, and writes what it played as a WAV file and a picture
    Demo,
    /// Writes the parts of the manual that are made from the code
    Manual,
    /// Plays the plugin in a host, and writes a picture of each of its editor's pages. It needs an X display
    #[cfg(target_os = "linux")]
    Screenshot(screenshot::Options),
    /// Times the engines
    Bench {
        /// What to time [default: everything]
        jobs: Vec<bench::Job>,
        /// Leaves out SuperCollider, Csound and Faust
        #[arg(long)]
        no_peers: bool,
    },
    /// Writes what both plugins play on this system, for the tests of another
    #[command(hide = true)]
    Scale { output: PathBuf },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo => demo::run(),
        Task::Manual => {
            fracas_export::write_text(&manual::knobs_path(), &manual::knobs_page())?;
            pictures::run()
        }
        #[cfg(target_os = "linux")]
        Task::Screenshot(options) => screenshot::run(&options),
        Task::Bench { jobs, no_peers } => bench::run(&jobs, !no_peers),
        Task::Scale { output } => {
            let sound = host::play_scale(&xtask::bundle::build()?)?;
            Ok(std::fs::write(output, serde_json::to_vec(&sound)?)?)
        }
    }
}
