//! Installs what a task needs: Debian's packages, and Python's in an environment of our own.

use std::io::{IsTerminal, stdin};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::{run as run_command, target};

/// Runs a command in silence.
pub fn succeeds(command: &mut Command) -> bool {
    command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

/// Installs those of these Debian packages that are missing, after asking. Other systems than Linux need none.
pub fn system_packages(packages: &[&str]) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    if !succeeds(Command::new("apt-get").arg("--version")) {
        println!("There is no apt-get here. This needs what Debian calls {}.", packages.join(", "));
        return Ok(());
    }
    let missing: Vec<_> = packages
        .iter()
        .filter(|package| !succeeds(Command::new("dpkg").args(["--status", package])))
        .collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names: Vec<_> = missing.iter().map(|name| **name).collect();
    ensure!(
        std::env::var_os("CI").is_some() || is_allowed(&names.join(" "))?,
        "nothing was installed. Install those packages yourself. `cargo xtask test --quick` needs none"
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
    eprint!("This needs these packages: {packages}\nInstall them with apt-get, as root? [y/N] ");
    let mut answer = String::new();
    if stdin().is_terminal() {
        stdin().read_line(&mut answer)?;
    } else {
        eprintln!();
    }
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}

/// Returns its interpreter.
/// Gives `pip install` these arguments, and returns the environment's Python.
pub fn python_with(requirements: &[&str]) -> Result<PathBuf> {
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
        Command::new(&python).args(["-m", "pip", "install", "--quiet"]).args(requirements),
    )?;
    Ok(python)
}
