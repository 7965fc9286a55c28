//! Reads a built program for anything that would keep a user's machine from loading it.

use anyhow::{Result, bail, ensure};
use goblin::Object;
use goblin::elf::Elf;
use goblin::mach::load_command::CommandVariant;
use goblin::mach::{Mach, MachO};
use goblin::pe::PE;

use crate::cross::OLDEST_GLIBC;

/// Every Windows 10 has these, and those whose names begin with `api-ms-win-`.
const WINDOWS_LIBRARIES: &str = "advapi32 bcrypt bcryptprimitives combase comctl32 dwmapi gdi32 imm32 kernel32 msvcrt \
    ntdll ole32 oleaut32 opengl32 rpcrt4 shcore shell32 shlwapi user32 userenv uxtheme ws2_32";

const GLIBC_LIBRARIES: [&str; 6] =
    ["ld-linux", "libc.", "libdl.", "libgcc_s.", "libm.", "libpthread."];

pub(super) fn check(program: &[u8], is_plugin: bool) -> Result<()> {
    let (exports, wanted) = match Object::parse(program)? {
        Object::Elf(elf) => (linux(&elf)?, ["ModuleEntry", "ModuleExit"]),
        Object::PE(pe) => (windows(&pe)?, ["InitDll", "ExitDll"]),
        Object::Mach(Mach::Binary(mach)) => (macos(&mach)?, ["bundleEntry", "bundleExit"]),
        _ => bail!("it is not a program"),
    };
    for name in wanted.into_iter().chain(["clap_entry", "GetPluginFactory"]) {
        ensure!(
            !is_plugin || exports.iter().any(|export| export == name),
            "it does not export {name}"
        );
    }
    Ok(())
}

/// Each of these returns the program's exports.
fn linux(elf: &Elf) -> Result<Vec<String>> {
    for library in &elf.libraries {
        ensure!(
            GLIBC_LIBRARIES.iter().any(|known| library.starts_with(known)),
            "it needs {library}"
        );
    }
    let number = |version: &str| version.split('.').flat_map(str::parse).collect::<Vec<u32>>();
    for name in elf.dynstrtab.to_vec()? {
        let version = name.strip_prefix("GLIBC_").unwrap_or_default();
        ensure!(number(version) <= number(OLDEST_GLIBC), "it needs {name}");
    }
    let exports = elf.dynsyms.iter().filter(|symbol| !symbol.is_import());
    Ok(exports.filter_map(|symbol| Some(elf.dynstrtab.get_at(symbol.st_name)?.into())).collect())
}

fn windows(pe: &PE) -> Result<Vec<String>> {
    for library in &pe.libraries {
        let name = library.to_lowercase().replace(".dll", "");
        let is_known = WINDOWS_LIBRARIES.split_whitespace().any(|known| known == name);
        ensure!(
            is_known || name.starts_with("api-ms-win-"),
            "it needs {library}, which Windows may lack"
        );
    }
    let has_version = pe.resource_data.as_ref().is_some_and(|data| data.version_info.is_some());
    ensure!(has_version, "it has no version resource");
    Ok(pe.exports.iter().filter_map(|export| Some(export.name?.into())).collect())
}

fn macos(mach: &MachO) -> Result<Vec<String>> {
    for library in mach.libs.iter().skip(1) {
        ensure!(
            library.starts_with("/usr/lib/") || library.starts_with("/System/Library/"),
            "it needs {library}"
        );
    }
    for (name, symbol) in mach.symbols().flatten().filter(|(_, symbol)| symbol.is_undefined()) {
        let library = usize::from(symbol.n_desc >> 8);
        ensure!((1..mach.libs.len()).contains(&library), "{name} is bound to no library");
    }
    let is_signed =
        mach.load_commands.iter().any(|it| matches!(it.command, CommandVariant::CodeSignature(_)));
    ensure!(is_signed, "it is not signed");
    Ok(mach
        .exports()?
        .into_iter()
        .map(|export| export.name.trim_start_matches('_').into())
        .collect())
}
