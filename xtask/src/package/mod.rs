//! `cargo xtask package`: one archive with the bundles, the command, the manual and all licences.

mod licences;

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::bundle::Product;
use crate::{root, target};

/// Returns the archive's path.
pub fn write(Product { clap, vst3, command, .. }: &Product) -> Result<PathBuf> {
    let name = format!("fracas-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let folder = target().join("package");
    let licences = folder.join("THIRD-PARTY-LICENCES.txt");
    fs::create_dir_all(&folder)?;
    licences::write(&licences)?;

    let mut archive = tar::Builder::new(GzEncoder::new(
        tempfile::NamedTempFile::new_in(&folder)?,
        Compression::default(),
    ));
    archive.mode(tar::HeaderMode::Deterministic);
    let own = ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs"].map(|name| root().join(name));
    for path in [clap, vst3, command, &licences].into_iter().chain(&own) {
        let inside = Path::new(&name).join(path.file_name().context("a file has a name")?);
        if path.is_dir() {
            archive.append_dir_all(inside, path)?;
        } else {
            archive.append_path_with_name(path, inside)?;
        }
    }
    let path = folder.join(format!("{name}.tar.gz"));
    let file = archive.into_inner()?.finish()?.persist(&path)?;
    // A temporary file is for its owner alone.
    file.set_permissions(licences.metadata()?.permissions())?;
    Ok(path)
}
