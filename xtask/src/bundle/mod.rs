//! Builds the plugin's bundles and the command.

mod inspect;
pub(crate) mod macos;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::system::System;
use crate::{cargo, cross, run, target};

pub(crate) const BUILD: &str =
    "build --release --locked --package fracas-plugin --package fracas-cli";

/// Where the built product lies.
pub struct Product {
    /// What it runs on.
    pub system: System,
    /// A file, or on macOS a folder.
    pub clap: PathBuf,
    /// A folder.
    pub vst3: PathBuf,
    /// The library within the VST3 bundle.
    pub library: PathBuf,
    /// The `fracas` command.
    pub command: PathBuf,
}

impl Product {
    /// The places that the formats prescribe, within a folder.
    pub fn at(folder: &Path, system: System) -> Self {
        let vst3 = folder.join("Fracas.vst3");
        let processor = if system == System::HOST { std::env::consts::ARCH } else { "x86_64" };
        let library = vst3.join("Contents").join(match system {
            System::Linux => format!("{processor}-linux/Fracas.so"),
            System::Windows => format!("{}-win/Fracas.vst3", processor.replace("aarch64", "arm64")),
            System::Macos => "MacOS/Fracas".into(),
        });
        Self {
            system,
            clap: folder.join("Fracas.clap"),
            vst3,
            library,
            command: folder.join(system.command_name()),
        }
    }

    fn write(&self, library: &[u8], command: &[u8]) -> Result<()> {
        write_program(&self.command, command)?;
        write_program(&self.library, library)?;
        if self.system != System::Macos {
            return write_program(&self.clap, library);
        }
        write_program(&self.clap.join("Contents/MacOS/Fracas"), library)?;
        macos::finish_bundle(&self.clap, "clap")?;
        macos::finish_bundle(&self.vst3, "vst3")
    }
}

/// Builds whatever is out of date for this machine, into `target/bundled`.
pub fn build() -> Result<Product> {
    run(&mut cargo(BUILD))?;
    let read = |name| fs::read(target().join("release").join(name));
    let product = Product::at(&target().join("bundled"), System::HOST);
    product.write(&read(System::HOST.library_name())?, &read(System::HOST.command_name())?)?;
    Ok(product)
}

/// Builds for every machine of a system, into a folder of its name. Fails if any of them could not load the result.
pub fn build_for(system: System) -> Result<Product> {
    let folders = cross::build_for(system, BUILD)?;
    let read = |name: &str| {
        let programs = folders.iter().map(|folder| fs::read(folder.join(name)));
        let programs = programs.collect::<Result<Vec<_>, _>>()?;
        for program in &programs {
            inspect::check(program, name == system.library_name())
                .with_context(|| name.to_owned())?;
        }
        anyhow::Ok(system.join(programs))
    };
    let product = Product::at(&target().join("bundled").join(system.name()), system);
    product.write(&read(system.library_name())?, &read(system.command_name())?)?;
    Ok(product)
}

/// The file is renamed into place, since writing over a library would crash a host that has it open.
pub(crate) fn write_program(path: &Path, bytes: &[u8]) -> Result<()> {
    if fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    fs::create_dir_all(path.parent().context("a file lies in a folder")?)?;
    let temporary = path.with_extension("new");
    fs::write(&temporary, bytes)?;
    #[cfg(unix)]
    fs::set_permissions(&temporary, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    fs::rename(temporary, path).with_context(|| format!("cannot write {}", path.display()))
}
