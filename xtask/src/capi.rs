//! `cargo xtask capi`: the C header, the libraries, and a game in LÖVE that uses them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use crate::bundle::{self, write_program};
use crate::system::System;
use crate::{cargo, copy_files, cross, root, run, target};

const BUILD: &str = "build --release --locked --package fracas-capi";

/// Where the committed header lies.
pub fn header_path() -> PathBuf {
    root().join("capi/fracas.h")
}

/// The header as the source has it.
pub fn header() -> Result<String> {
    let config = cbindgen::Config::from_file(root().join("capi/cbindgen.toml"));
    let builder = cbindgen::Builder::new().with_config(config.map_err(|error| anyhow!(error))?);
    let mut text = Vec::new();
    builder.with_src(root().join("capi/src/lib.rs")).generate()?.write(&mut text);
    Ok(String::from_utf8(text)?)
}

/// Builds into `target/capi`, or for every machine of a system into a folder of its name there. Returns that folder.
pub fn build(system: Option<System>) -> Result<PathBuf> {
    let builds = match system {
        Some(system) => cross::build_for(system, BUILD)?,
        None => run(&mut cargo(BUILD)).map(|()| vec![target().join("release")])?,
    };
    gather(&builds, system)
}

/// Builds for this machine together with the plugin. Where that is built anyway, the DSP is not compiled again.
pub fn build_with_bundle() -> Result<PathBuf> {
    run(cargo(bundle::BUILD).args(["--package", "fracas-capi"]))?;
    gather(&[target().join("release")], None)
}

fn gather(builds: &[PathBuf], system: Option<System>) -> Result<PathBuf> {
    let folder = target().join("capi").join(system.map_or("", System::name));
    let system = system.unwrap_or(System::HOST);
    for name in system.c_library_names() {
        let slices = builds.iter().map(|build| fs::read(build.join(name)));
        write_program(&folder.join(name), &system.join(slices.collect::<Result<_, _>>()?))?;
    }
    fs::write(folder.join("fracas.h"), header()?)?;
    write_love_game(&folder, system)?;
    Ok(folder)
}

fn write_love_game(built: &Path, system: System) -> Result<()> {
    let game = built.join("love");
    copy_files(&root().join("capi/love"), &game)?;
    fs::copy(root().join("assets/patches/junkyard.toml"), game.join("junkyard.toml"))?;
    for name in ["fracas.h", system.c_library_names()[0]] {
        write_program(&game.join(name), &fs::read(built.join(name))?)?;
    }
    Ok(())
}
