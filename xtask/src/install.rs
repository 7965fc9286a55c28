//! `cargo xtask install`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub(crate) fn run() -> Result<()> {
    let [clap_folder, vst3_folder] = plugin_folders()?;
    let product = xtask::bundle::build()?;
    for (bundle, folder) in [(product.clap, clap_folder), (product.vst3, vst3_folder)] {
        let installed = folder.join(bundle.file_name().context("a bundle has a name")?);
        copy(&bundle, &installed)
            .with_context(|| format!("cannot write {}", installed.display()))?;
        println!("Installed {}", installed.display());
    }
    println!("For the `fracas` command, run `cargo install --locked --path cli`.");
    Ok(())
}

/// This user's folders for CLAP and for VST3, as the two specifications name them.
fn plugin_folders() -> Result<[PathBuf; 2]> {
    let (variable, folders) = match std::env::consts::OS {
        "windows" => ("LOCALAPPDATA", ["Programs/Common/CLAP", "Programs/Common/VST3"]),
        "macos" => ("HOME", ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]),
        _ => ("HOME", [".clap", ".vst3"]),
    };
    let base = PathBuf::from(
        std::env::var_os(variable).with_context(|| format!("{variable} is not set"))?,
    );
    Ok(folders.map(|folder| base.join(folder)))
}

/// Each file is renamed into place, since writing over a library would crash a host that has it open.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return fs::read_dir(from)?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))
        });
    }
    fs::create_dir_all(to.parent().context("a file lies in a folder")?)?;
    let temporary = to.with_extension("new");
    fs::copy(from, &temporary)?;
    Ok(fs::rename(temporary, to)?)
}
