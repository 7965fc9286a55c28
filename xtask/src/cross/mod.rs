//! Cargo for another target than this machine, with the tools that this takes.

mod sdk;
pub mod wine;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::system::System;
use crate::tools::{python_with, succeeds, system_packages};
use crate::{run, target};

/// Linux on a 64-bit ARM, whose programs run under qemu.
pub const ARM: &str = "aarch64-unknown-linux-gnu";

/// WebAssembly in a browser.
pub const WASM: &str = "wasm32-unknown-unknown";

pub(crate) const OLDEST_GLIBC: &str = "2.31";
pub(crate) const OLDEST_MACOS: &str = "11.0";

/// Zig can link against an older glibc than the machine has, and has the list of what macOS's C library exports.
const ZIG: &str = "ziglang==0.15.2";
const ZIGBUILD: &str = "cargo-zigbuild==0.24.1";

/// Rust 1.95 is the oldest that builds Fracas.
const RUST: &str = "1.95.0";

/// Where [`cargo`] builds for a target.
pub fn folder(triple: &str) -> PathBuf {
    builds().join(triple)
}

/// This may be another compiler than the machine's own, so it does not share that one's folder.
fn builds() -> PathBuf {
    target().join("cross")
}

/// Runs a release build for each of a system's processors, and returns their folders.
pub(crate) fn build_for(system: System, arguments: &str) -> Result<Vec<PathBuf>> {
    system.check_can_be_built()?;
    let build = |triple: &&str| {
        run(&mut cargo(arguments, triple)?).map(|()| folder(triple).join("release"))
    };
    system.triples().iter().map(build).collect()
}

/// Cargo with these arguments, for a target. Its tests run under Wine or qemu.
pub fn cargo(arguments: &str, triple: &str) -> Result<Command> {
    if triple == "x86_64-unknown-linux-gnu" {
        return for_old_glibc(arguments, triple);
    }
    let mut cargo = with_standard_library(triple)?;
    cargo.args(arguments.split(' ')).args(["--target", triple]).env("CARGO_TARGET_DIR", builds());
    let setting =
        |name: &str| format!("CARGO_TARGET_{triple}_{name}").to_uppercase().replace('-', "_");
    if triple == ARM {
        system_packages(&["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"])?;
        cargo.env(setting("LINKER"), "aarch64-linux-gnu-gcc");
        cargo.env(setting("RUNNER"), "qemu-aarch64 -L /usr/aarch64-linux-gnu");
    } else if triple == WASM {
        cargo.env(setting("RUSTFLAGS"), "-Ctarget-feature=+simd128");
    } else if triple.ends_with("windows-gnu") {
        system_packages(&["gcc-mingw-w64-x86-64"])?;
        cargo.env(setting("RUNNER"), "wine");
    } else if triple.ends_with("darwin") {
        cargo.env("MACOSX_DEPLOYMENT_TARGET", OLDEST_MACOS);
        if cfg!(target_os = "macos") {
            cargo.env(setting("RUSTFLAGS"), "-Clink-arg=-Wl,-adhoc_codesign");
        } else {
            cargo.env("SDKROOT", sdk::stand_in()?).env(setting("LINKER"), "rust-lld");
            cargo.env(setting("RUSTFLAGS"), "-Clink-arg=-adhoc_codesign");
        }
    }
    Ok(cargo)
}

fn for_old_glibc(arguments: &str, triple: &str) -> Result<Command> {
    let python = python_with(&[ZIG, ZIGBUILD])?;
    let mut cargo = Command::new(python.with_file_name("cargo-zigbuild"));
    cargo.args(arguments.split(' ')).args(["--target", &format!("{triple}.{OLDEST_GLIBC}")]);
    cargo.env("CARGO_ZIGBUILD_PYTHON_PATH", python).env("CARGO_TARGET_DIR", builds());
    Ok(cargo)
}

/// The usual Cargo, if rustup can give it the target. Otherwise conda-forge's, which builds the standard library.
fn with_standard_library(triple: &str) -> Result<Command> {
    if succeeds(Command::new("rustup").args(["target", "add", triple])) {
        return Ok(Command::new(crate::cargo("").get_program()));
    }
    let rust = target().join("tools/rust");
    if !rust.join("lib/rustlib/src").is_dir() {
        let mut create = Command::new("micromamba");
        create
            .args("create --yes --quiet --no-deps --channel conda-forge --prefix".split(' '))
            .arg(&rust);
        create.args(
            ["rust", "rust-src", "rust-std-x86_64-unknown-linux-gnu"]
                .map(|name| format!("{name}={RUST}")),
        );
        run(&mut create).with_context(|| {
            format!("neither rustup nor micromamba could install Rust for {triple}")
        })?;
    }
    let mut cargo = Command::new(rust.join("bin/cargo"));
    cargo.arg(if triple == WASM { "-Zbuild-std=std,panic_abort" } else { "-Zbuild-std" });
    cargo.env("RUSTC_BOOTSTRAP", "1").env("RUSTC", rust.join("bin/rustc"));
    cargo.env("RUSTDOC", rust.join("bin/rustdoc"));
    Ok(cargo)
}
