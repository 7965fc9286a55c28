//! The tests of other systems, as far as Linux can run them.

use anyhow::{Result, ensure};
use xtask::system::System;
use xtask::{bundle, cross, target, tools};

use super::{SYSTEM_PACKAGES, rust_tests};

const WINDOWS_TESTS: &str = "test --locked --no-fail-fast --tests -p fracas-dsp -p fracas-import -p fracas-export -p fracas-capi -p fracas-tests";

const ARM_TESTS: &str = "test --locked --no-fail-fast --tests -p fracas-dsp";

/// All tests would take hours under qemu. These compare each SIMD level with a reference, or look for subnormals.
const ARM_FILTERS: [&str; 6] =
    ["every_level", "every_simd_level", "table_one", "nine_percent", "filtered_alone", "survival"];

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Emulated {
    /// The libraries, the command and both plugins, under Wine
    Windows,
    /// The DSP library's kernels with NEON, under qemu
    Arm,
}

impl Emulated {
    pub(crate) fn run(self) -> Result<()> {
        ensure!(System::HOST == System::Linux, "Wine and qemu are run only on Linux");
        match self {
            Self::Windows => windows(),
            Self::Arm => {
                xtask::run(cross::cargo(ARM_TESTS, cross::ARM)?.arg("--").args(ARM_FILTERS))
            }
        }
    }
}

fn windows() -> Result<()> {
    tools::system_packages(SYSTEM_PACKAGES)?;
    let on_linux = target().join("bundled/sound-on-linux.json");
    xtask::run(xtask::lab().arg("scale").arg(&on_linux))?;
    let product = bundle::build_for(System::Windows)?;
    let mut tests = cross::cargo(WINDOWS_TESTS, System::Windows.triples()[0])?;
    cross::wine::prepare(&mut tests)?;
    tests
        .env("FRACAS_BUNDLED", product.clap.with_file_name(""))
        .env("FRACAS_SOUND_ON_LINUX", on_linux);
    for line in rust_tests(tests, Some(Emulated::Windows))? {
        println!("Skipped {line}");
    }
    Ok(())
}
