//! The licences of the crates that Fracas is built with, as `cargo-about` finds them.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::{cargo, root, run, target};

const VERSION: &str = "0.9.3";
const CONFIG: &str = "xtask/src/package/about.toml";
const TEMPLATE: &str = "xtask/src/package/licences.hbs";

/// A release build takes minutes longer to make. These crates compare the texts, which otherwise takes minutes too.
const OPTIMISED_CRATES: [&str; 3] = ["spdx", "regex-automata", "unicode-normalization"];

/// Builds the tool into `target/tools`, unless it is there.
fn install() -> Result<PathBuf> {
    let folder = target().join("tools");
    let mut install = cargo("install cargo-about --quiet --locked --features cli --debug");
    install.args(["--version", VERSION, "--root"]).arg(&folder);
    install.args([
        "--config",
        "profile.dev.debug=false",
        "--config",
        "profile.dev.debug-assertions=false",
    ]);
    for name in OPTIMISED_CRATES {
        install.args(["--config", &format!("profile.dev.package.{name}.opt-level=2")]);
    }
    run(&mut install)?;
    Ok(folder.join("bin/cargo-about"))
}

/// Writes the list, which takes two minutes, unless it is newer than all that it comes from.
pub(super) fn write(list: &Path) -> Result<()> {
    let modified = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
    if ["Cargo.lock", CONFIG, TEMPLATE]
        .iter()
        .all(|source| modified(&root().join(source)) < modified(list))
    {
        return Ok(());
    }
    let mut generate = Command::new(install()?);
    // It reads the sources of every platform's crates, and is to ask no other host for anything.
    run(&mut cargo("fetch --locked --quiet"))?;
    generate.args(["generate", "--workspace", "--frozen", "--fail", "--config", CONFIG, TEMPLATE]);
    run(generate.arg("--output-file").arg(list))
}
