//! `cargo xtask`: builds, installs, tests and times Fracas.

mod check;
mod install;

use anyhow::Result;
use clap::{Args, Parser, ValueEnum};
use xtask::system::System;
use xtask::{capi, lab, web};

/// Builds, installs, tests and times Fracas.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Builds the plugin, plays it in a host, and writes what it played as a WAV file and a picture
    Demo,
    /// Builds the VST3 and CLAP bundles and the `fracas` command
    Bundle {
        /// Builds for every machine of this system, and installs the tools for that [default: only this machine]
        #[arg(long)]
        target: Option<System>,
    },
    /// Writes the C header, and builds the shared and the static library into `target/capi`
    Capi {
        /// Builds for every machine of this system, and installs the tools for that [default: only this machine]
        #[arg(long)]
        target: Option<System>,
    },
    /// Builds the WebAssembly module, and a static site that plays it into `target/web`
    Web,
    /// Builds the bundles and copies them into this user's plugin folders
    Install,
    /// Builds archives with the bundles, the command, the manual and all licences
    Package {
        /// Builds only this system's [default: all three on Linux, and elsewhere this machine's]
        #[arg(long)]
        target: Option<System>,
    },
    /// Installs what the tests need, then runs the formatters, the linters and every test
    Test {
        /// Runs only the fast tests, offline, and installs nothing
        #[arg(long)]
        quick: bool,
        /// Also runs the tests for Windows under Wine, and those for ARM under qemu
        #[arg(long, conflicts_with = "quick")]
        all_systems: bool,
        /// Runs only the tests under Wine, or only those under qemu
        #[arg(long, conflicts_with_all = ["quick", "all_systems"])]
        only: Option<check::Emulated>,
    },
    /// Runs the random tests and the drone for longer
    Soak {
        /// How many times as long. At 60, the drone lasts an hour
        #[arg(default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
        times: u32,
    },
    /// Writes the parts of the manual that are made from the code
    Manual,
    /// Plays the plugin in a host, and writes a picture of each of its editor's pages. It needs an X display
    #[cfg(target_os = "linux")]
    Screenshot(PassedOn),
    /// Opens the editor without a DAW, on JACK or the system's audio
    Standalone(PassedOn),
    /// Times the engines
    Bench(PassedOn),
}

/// Arguments for another program, which also answers `--help`.
#[derive(Args)]
#[command(disable_help_flag = true)]
struct PassedOn {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Demo => xtask::run(lab().arg("demo")),
        Task::Capi { target } => {
            std::fs::write(capi::header_path(), capi::header()?)?;
            capi::build(target).map(|folder| println!("Wrote {}", folder.display()))
        }
        Task::Web => web::build().map(|folder| println!("Wrote {}", folder.display())),
        Task::Bundle { target } => {
            target.map_or_else(xtask::bundle::build, xtask::bundle::build_for).map(drop)
        }
        Task::Install => install::run(),
        Task::Package { target } => package(target),
        Task::Test { quick: true, .. } => check::quick(),
        Task::Test { only: Some(system), .. } => system.run(),
        Task::Test { all_systems, .. } => check::run(all_systems),
        Task::Soak { times } => xtask::run(
            xtask::cargo("test --workspace --locked --tests --no-fail-fast -- survival fuzz")
                .env("FRACAS_SOAK", times.to_string()),
        ),
        Task::Manual => xtask::run(lab().arg("manual")),
        #[cfg(target_os = "linux")]
        Task::Screenshot(own) => xtask::run(lab().arg("screenshot").args(own.arguments)),
        Task::Standalone(own) => xtask::run(
            xtask::cargo("run --release --locked -p fracas-plugin --features standalone --")
                .args(own.arguments),
        ),
        Task::Bench(own) => xtask::run(lab().arg("bench").args(own.arguments)),
    }
}

fn package(only: Option<System>) -> Result<()> {
    let systems = match only {
        None if System::HOST == System::Linux => System::value_variants(),
        _ => &[only.unwrap_or(System::HOST)],
    };
    for system in systems {
        println!("Wrote {}", xtask::package::write(&xtask::bundle::build_for(*system)?)?.display());
    }
    Ok(())
}
