//! `cargo xtask test`.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::Result;
use xtask::{cargo, root, run as run_command, target};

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

pub(crate) fn run() -> Result<()> {
    install_system_packages()?;
    let python = python_environment()?;
    let tool = |arguments: &str| {
        let mut command = Command::new(&python);
        command.arg("-m").args(arguments.split(' ')).env("PYTHONDONTWRITEBYTECODE", "1");
        command
    };
    run_command(&mut cargo("fmt --all --check"))?;
    run_command(&mut cargo(
        "clippy --workspace --all-targets --all-features --locked -- --deny warnings",
    ))?;
    for arguments in [
        "ruff format --check --no-cache tests",
        "ruff check --no-cache tests",
        "mypy --strict --cache-dir=target/mypy tests/vst3/host.py",
    ] {
        run_command(&mut tool(arguments))?;
    }
    let product = xtask::bundle::build()?;
    run_command(&mut on_own_display(cargo("test --workspace --locked")))?;
    run_command(tool("pytest -q -p no:cacheprovider tests/vst3").env("FRACAS_VST3", product.vst3))
}

/// The editor's test moves the pointer, so it gets a display of its own where it can.
fn on_own_display(mut command: Command) -> Command {
    if !succeeds(Command::new("xvfb-run").arg("--help")) {
        command.env_remove("DISPLAY");
        return command;
    }
    let mut wrapped = Command::new("xvfb-run");
    wrapped
        .args(["--auto-servernum", "--server-args=-screen 0 2400x800x24 -noreset"])
        .arg(command.get_program())
        .args(command.get_args());
    wrapped
}

fn succeeds(command: &mut Command) -> bool {
    command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

fn install_system_packages() -> Result<()> {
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
    let is_root = Command::new("id").arg("-u").output()?.stdout == b"0\n";
    let apt = || {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
        command
    };
    run_command(apt().arg("update"))?;
    run_command(apt().args(["install", "--yes", "--no-install-recommends"]).args(missing))
}

/// Returns its interpreter.
fn python_environment() -> Result<PathBuf> {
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
            .arg(root().join("tests/vst3/requirements.txt")),
    )?;
    Ok(python)
}
