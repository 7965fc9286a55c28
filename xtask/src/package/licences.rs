//! The licences of the crates that the plugin and the command are built from.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::{cargo, root};

const INTRODUCTION: &str = "\
Fracas is built from Rust's standard library (MIT OR Apache-2.0) and from the crates below, all unchanged.
The source of each is at the repository that is named. A text that several share stands once.
";

fn output(arguments: &str) -> Result<String> {
    let output = cargo(arguments).current_dir(root()).output()?;
    ensure!(
        output.status.success(),
        "cargo {arguments}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

fn field<'a>(package: &'a Value, key: &str) -> &'a str {
    package[key].as_str().unwrap_or_default()
}

/// The licence files that a crate comes with, and those of its fonts.
fn files(package: &Value) -> Vec<PathBuf> {
    let folder = Path::new(field(package, "manifest_path")).with_file_name("");
    let list =
        |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
    let is_licence = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        ["licen", "copying", "copyright", "notice"].iter().any(|word| name.contains(word))
    };
    let own =
        list(folder.clone()).filter(is_licence).flat_map(|path| list(path.clone()).chain([path]));
    let fonts =
        list(folder.join("fonts")).filter(|path| path.extension().is_some_and(|it| it == "txt"));
    own.chain(fonts).filter(|path| path.is_file()).collect()
}

/// A crate without any has those of another from its repository, or a licence that needs no notice of its own.
fn texts(package: &Value, all: &[Value]) -> Result<Vec<String>> {
    let is_kin = |other: &&Value| {
        ["repository", "license"]
            .iter()
            .all(|key| !package[key].is_null() && other[key] == package[key])
    };
    let found =
        [package].into_iter().chain(all.iter().filter(is_kin)).map(files).find(|it| !it.is_empty());
    let paths = match (found, field(package, "license")) {
        (Some(paths), _) => paths,
        (None, "Unlicense") => return Ok(vec!["This is in the public domain.".into()]),
        (None, "MIT OR Apache-2.0") => vec![root().join("LICENSE-APACHE")],
        (None, other) => bail!("{} comes with no text for its licence, {other}", package["name"]),
    };
    paths.iter().map(|path| Ok(String::from_utf8_lossy(&fs::read(path)?).trim().into())).collect()
}

pub(super) fn text() -> Result<String> {
    let tree = output("tree --locked --edges normal --prefix none -p fracas-plugin -p fracas-cli")?;
    let used: BTreeSet<_> =
        tree.lines().map(|line| line.split(" (").next().unwrap_or(line)).collect();
    let metadata: Value = serde_json::from_str(&output(
        "metadata --locked --format-version 1 --filter-platform host-tuple",
    )?)?;
    let all = metadata["packages"].as_array().context("cargo lists no packages")?;

    let mut users: BTreeMap<String, String> = BTreeMap::new();
    for package in all.iter().filter(|package| !package["source"].is_null()) {
        let [name, version, licence, repository] =
            ["name", "version", "license", "repository"].map(|key| field(package, key));
        if used.contains(format!("{name} v{version}").as_str()) {
            for text in texts(package, all)? {
                *users.entry(text).or_default() +=
                    &format!("{name} {version} ({licence}) {repository}\n");
            }
        }
    }
    let sections =
        users.iter().map(|(text, users)| format!("\n{}\n{users}\n{text}\n", "=".repeat(80)));
    Ok(sections.fold(INTRODUCTION.to_owned(), |whole, section| whole + &section))
}
