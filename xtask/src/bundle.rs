//! Builds the plugin's bundles and the command.

use std::path::PathBuf;

use anyhow::Result;

use crate::{cargo, root, run, target};

/// Where the built product lies.
pub struct Product {
    /// A file, or on macOS a folder.
    pub clap: PathBuf,
    /// A folder.
    pub vst3: PathBuf,
    /// The library that both bundles hold.
    pub library: PathBuf,
    /// The `fracas` command.
    pub command: PathBuf,
}

/// Builds whatever is out of date.
pub fn build() -> Result<Product> {
    run(&mut cargo("build --release --locked --package fracas-plugin --package fracas-cli"))?;
    let product = Product {
        clap: target().join("bundled/Fracas.clap"),
        vst3: target().join("bundled/Fracas.vst3"),
        library: target().join("release").join(libloading::library_filename("fracas_plugin")),
        command: target().join(format!("release/fracas{}", std::env::consts::EXE_SUFFIX)),
    };
    // The bundler reads its settings from the current folder.
    std::env::set_current_dir(root())?;
    nice_plug_xtask::bundle(&target(), "fracas-plugin", &["--release".into()], false)?;
    Ok(product)
}
