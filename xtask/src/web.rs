//! `cargo xtask web`: the WebAssembly module, and a static site that plays it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::{copy_files, cross, root, run, target};

const BUILD: &str = "rustc --profile web --locked --package fracas-capi --crate-type cdylib";

/// Builds into `target/web`, and returns that folder. The package in `web` gets its module and its licences too.
pub fn build() -> Result<PathBuf> {
    run(&mut cross::cargo(BUILD, cross::WASM)?)?;
    let source = root().join("web");
    fs::copy(cross::folder(cross::WASM).join("web/fracas.wasm"), source.join("lib/fracas.wasm"))?;
    let site = target().join("web");
    if site.exists() {
        fs::remove_dir_all(&site)?;
    }
    for folder in ["lib", "page"] {
        copy_files(&source.join(folder), &site.join(folder))?;
    }
    for page in ["index.html", "gallery.html"] {
        fs::copy(source.join(page), site.join(page))?;
    }
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
        fs::copy(root().join(licence), source.join(licence))?;
        fs::copy(root().join(licence), site.join(licence))?;
    }
    fs::write(site.join("patches.json"), serde_json::to_vec(&patches()?)?)?;
    Ok(site)
}

/// Each factory patch, in the order of the editor's browser, with what the page shows of it.
fn patches() -> Result<Vec<Value>> {
    let order = fs::read_to_string(root().join("assets/src/lib.rs"))?;
    let mut patches = Vec::new();
    for file in fs::read_dir(root().join("assets/patches"))? {
        let path = file?.path();
        let text = fs::read_to_string(&path)?;
        let table: toml::Table = text.parse().with_context(|| path.display().to_string())?;
        let table = serde_json::to_value(table)?;
        let macros = (1..).zip(table["macro_names"].as_array().into_iter().flatten());
        let macros = macros.filter(|(_, name)| *name != "").map(|(number, name)| {
            let id = format!("macro_{number}");
            json!({ "name": name, "value": table["knobs"][&id].as_f64().unwrap_or(0.0), "id": id })
        });
        patches.push(json!({
            "name": table["name"],
            "description": table["description"],
            "tags": table["tags"],
            "macros": macros.collect::<Vec<_>>(),
            "text": text,
        }));
    }
    patches.sort_by_key(|patch| order.find(&patch["name"].to_string()));
    Ok(patches)
}

/// npm in the `web` folder, with these arguments.
pub fn npm(arguments: &str) -> Command {
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    npm.args(["--prefix", "web"]).args(arguments.split_whitespace());
    npm
}
