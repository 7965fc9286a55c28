//! A stand-in for Apple's SDK, which may not be copied.
//!
//! A linker needs only each library's path and the names that it exports. `macos-imports.txt` has those that Fracas
//! uses, so a new import fails to link until it is listed under its library.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::ZIG;
use crate::target;
use crate::tools::python_with;

const IMPORTS: &str = include_str!("macos-imports.txt");

/// Returns its folder.
pub(super) fn stand_in() -> Result<PathBuf> {
    let sdk = target().join("tools/MacOSX.sdk");
    let found = Command::new(python_with(&[ZIG])?)
        .args(["-c", "import ziglang; print(ziglang.__path__[0])"])
        .output()?;
    let zig = PathBuf::from(String::from_utf8(found.stdout)?.trim());
    let system = fs::read_to_string(zig.join("lib/libc/darwin/libSystem.tbd"))?;
    for name in ["System", "c", "m"] {
        write(&sdk.join(format!("usr/lib/lib{name}.tbd")), &system)?;
    }
    for section in IMPORTS.split("\n\n").skip(1) {
        let mut words = section.split_whitespace();
        let path = words.next().context("a section begins with its library")?;
        let symbols = words.collect::<Vec<_>>().join(", ");
        let targets = "targets: [ x86_64-macos, arm64-macos ]";
        let stub = format!(
            "--- !tapi-tbd\ntbd-version: 4\n{targets}\ninstall-name: '{path}'\nexports:\n  - {targets}\n    symbols: [ {symbols} ]\n...\n"
        );
        write(&sdk.join(stub_path(path)), &stub)?;
    }
    Ok(sdk)
}

/// A linker looks for a library without its version.
fn stub_path(installed: &str) -> String {
    let (folder, name) = installed[1..].rsplit_once('/').unwrap_or_default();
    let folder = folder.split("/Versions").next().unwrap_or(folder);
    format!("{folder}/{}.tbd", name.split('.').next().unwrap_or(name))
}

fn write(path: &Path, text: &str) -> Result<()> {
    fs::create_dir_all(path.parent().context("a file lies in a folder")?)?;
    Ok(fs::write(path, text)?)
}
