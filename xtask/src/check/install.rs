//! Installs what the tests need.

use std::io::{IsTerminal, stdin};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use xtask::{root, run as run_command, target};

/// Debian's names for what the VST3 host, the editor's window and the standalone need.
const SYSTEM_PACKAGES: &[&str] = &[
    "python3",
    "python3-venv",
    "libgl1",
    "libegl1",
    "libglib2.0-0",
    "xvfb",
    "xauth",
    "libgl1-mesa-dri",
    "libglx-mesa0",
    "libxkbcommon-x11-0",
    "libx11-xcb1",
    "libxcursor1",
    "pkg-config",
    "libasound2-dev",
    "libjack-jackd2-dev",
];

pub(super) fn succeeds(command: &mut Command) -> bool {
    command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

pub(super) fn system_packages() -> Result<()> {
    if !succeeds(Command::new("apt-get").arg("--version")) {
        println!(
            "There is no apt-get here. The tests need what Debian calls {}.",
            SYSTEM_PACKAGES.join(", ")
        );
        return Ok(());
    }
    let missing: Vec<_> = SYSTEM_PACKAGES
        .iter()
        .filter(|package| !succeeds(Command::new("dpkg").args(["--status", package])))
        .collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names: Vec<_> = missing.iter().map(|name| **name).collect();
    ensure!(
        std::env::var_os("CI").is_some() || is_allowed(&names.join(" "))?,
        "nothing was installed. Install those packages yourself, or run `cargo xtask test --quick`"
    );
    let is_root = Command::new("id").arg("-u").output()?.stdout == b"0\n";
    let apt = || {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
        command
    };
    run_command(apt().arg("update"))?;
    run_command(apt().args(["install", "--yes", "--no-install-recommends"]).args(missing))
}

/// With nobody there to ask, the answer is no.
fn is_allowed(packages: &str) -> Result<bool> {
    eprint!(
        "The tests need these packages: {packages}\nInstall them with apt-get, as root? [y/N] "
    );
    let mut answer = String::new();
    if stdin().is_terminal() {
        stdin().read_line(&mut answer)?;
    } else {
        eprintln!();
    }
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}

/// Returns its interpreter.
pub(super) fn python_environment() -> Result<PathBuf> {
    let folder = target().join("python");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !succeeds(Command::new(&python).args(["-m", "pip", "--version"])) {
        run_command(
            Command::new(if cfg!(windows) { "python" } else { "python3" })
                .args(["-m", "venv", "--clear"])
                .arg(&folder),
        )?;
    }
    run_command(
        Command::new(&python)
            .args(["-m", "pip", "install", "--quiet", "--requirement"])
            .arg(root().join("tests/python/requirements.txt")),
    )?;
    Ok(python)
}
