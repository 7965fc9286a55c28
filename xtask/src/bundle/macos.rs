//! What a bundle has only on macOS.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::cross::OLDEST_MACOS;
use crate::run;

/// Each processor's program begins on a page of 2¹⁴ bytes.
const ALIGNMENT_BITS: u32 = 14;

/// Joins the programs of several processors into one file, as `lipo` does.
pub(crate) fn universal(programs: &[Vec<u8>]) -> Vec<u8> {
    let mut header = vec![0xCAFE_BABE, programs.len() as u32];
    let mut file = vec![0; 1 << ALIGNMENT_BITS];
    for program in programs {
        file.resize(file.len().next_multiple_of(1 << ALIGNMENT_BITS), 0);
        let word = |index: usize| u32::from_le_bytes(program.as_chunks().0[index]);
        let [processor, variant] = [word(1), word(2)];
        header.extend([
            processor,
            variant,
            file.len() as u32,
            program.len() as u32,
            ALIGNMENT_BITS,
        ]);
        file.extend(program);
    }
    for (bytes, word) in file.as_chunks_mut().0.iter_mut().zip(header) {
        *bytes = word.to_be_bytes();
    }
    file
}

/// Describes a bundle to the system. On a Mac, it also seals the whole bundle with an ad hoc signature.
pub(super) fn finish_bundle(bundle: &Path, format: &str) -> Result<()> {
    let entries = [
        ("CFBundleExecutable", "Fracas"),
        ("CFBundleIdentifier", &format!("org.fracas.fracas.{format}")),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", "Fracas"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", env!("CARGO_PKG_VERSION")),
        ("CFBundleSignature", "????"),
        ("CFBundleVersion", env!("CARGO_PKG_VERSION")),
        ("LSMinimumSystemVersion", OLDEST_MACOS),
    ];
    let entries = entries
        .map(|(key, value)| format!("  <key>{key}</key>\n  <string>{value}</string>\n"))
        .concat();
    let list = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\">\n<dict>\n{entries}</dict>\n</plist>\n"
    );
    fs::write(bundle.join("Contents/Info.plist"), list)?;
    fs::write(bundle.join("Contents/PkgInfo"), "BNDL????")?;
    if cfg!(target_os = "macos") {
        run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))?;
    }
    Ok(())
}
