//! Wine, made ready to run Rust's programs.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::tools::system_packages;
use crate::{run, target};

/// Wine 8 lacks the library from which Rust takes its random seeds. Every Windows 10 has it.
const RANDOM_LIBRARY: &str = "
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG length);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE buffer, SIZE_T length) {
    return SystemFunction036(buffer, (ULONG)length);
}
";

/// Gives a command, and all that it starts, a Windows of their own in `target/tools/wine`.
pub fn prepare(command: &mut Command) -> Result<()> {
    system_packages(&["wine", "wine64", "gcc-mingw-w64-x86-64"])?;
    let prefix = target().join("tools/wine");
    let configure = |command: &mut Command| {
        // Without the overrides, Wine offers to download .NET and a browser.
        command.env("WINEDLLOVERRIDES", "mscoree,mshtml=").env("WINEDEBUG", "-all");
        command.env("WINEPREFIX", &prefix).env("LC_ALL", "C.UTF-8");
    };
    configure(command);
    let library = prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
    if !prefix.exists() {
        fs::create_dir_all(&prefix)?;
        let mut boot = Command::new("wine");
        configure(boot.args(["wineboot", "--init"]));
        run(&mut boot)?;
    }
    if !library.exists() {
        let source = prefix.join("random.c");
        fs::write(&source, RANDOM_LIBRARY)?;
        run(Command::new("x86_64-w64-mingw32-gcc")
            .arg(source)
            .args(["-shared", "-ladvapi32", "-o"])
            .arg(library))?;
    }
    Ok(())
}
