//! `cargo xtask package`: one archive with the bundles, the command, the manual and all licences.

mod licences;

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::bundle::Product;
use crate::system::System;
use crate::{root, target};

/// A file, and its path within the archive.
struct Entry {
    source: PathBuf,
    name: String,
    mode: u32,
}

fn folder() -> PathBuf {
    target().join("package")
}

/// Lists the dependencies' licences, unless that list is up to date, and returns its path.
pub fn write_licences() -> Result<PathBuf> {
    fs::create_dir_all(folder())?;
    let list = folder().join("THIRD-PARTY-LICENCES.txt");
    licences::write(&list).map(|()| list)
}

/// Returns the archive's path.
pub fn write(product: &Product) -> Result<PathBuf> {
    let name = format!("fracas-{}-{}", env!("CARGO_PKG_VERSION"), product.system.name());
    let licences = write_licences()?;

    let mut entries = Vec::new();
    for program in [&product.clap, &product.vst3, &product.command] {
        list(program, &name, 0o755, &mut entries)?;
    }
    let texts =
        ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs"].map(|name| root().join(name));
    for text in texts.iter().chain([&licences]) {
        list(text, &name, 0o644, &mut entries)?;
    }
    entries.push(Entry {
        source: root().join("docs/installing.md"),
        name: format!("{name}/INSTALL.txt"),
        mode: 0o644,
    });

    let is_tar = product.system == System::Linux;
    let path = folder().join(format!("{name}.{}", if is_tar { "tar.gz" } else { "zip" }));
    let temporary = path.with_extension("new");
    let write = if is_tar { write_tar } else { write_zip };
    write(&entries, File::create(&temporary)?)?;
    fs::rename(temporary, &path)?;
    Ok(path)
}

/// Adds a file, or all that a folder holds, to a folder of the archive.
fn list(path: &Path, within: &str, mode: u32, entries: &mut Vec<Entry>) -> Result<()> {
    let name = format!("{within}/{}", path.file_name().context("a file has a name")?.display());
    if !path.is_dir() {
        entries.push(Entry { source: path.into(), name, mode });
        return Ok(());
    }
    let mut children =
        fs::read_dir(path)?.map(|child| Ok(child?.path())).collect::<Result<Vec<_>>>()?;
    children.sort();
    children.iter().try_for_each(|child| list(child, &name, mode, entries))
}

fn write_tar(entries: &[Entry], file: File) -> Result<()> {
    let mut archive = tar::Builder::new(GzEncoder::new(file, Compression::default()));
    archive.mode(tar::HeaderMode::Deterministic);
    for entry in entries {
        archive.append_path_with_name(&entry.source, &entry.name)?;
    }
    archive.into_inner()?.finish()?;
    Ok(())
}

fn write_zip(entries: &[Entry], file: File) -> Result<()> {
    let mut archive = ZipWriter::new(file);
    for entry in entries {
        archive
            .start_file(&entry.name, SimpleFileOptions::default().unix_permissions(entry.mode))?;
        archive.write_all(&fs::read(&entry.source)?)?;
    }
    archive.finish()?;
    Ok(())
}
