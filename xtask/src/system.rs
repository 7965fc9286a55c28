//! The systems that Fracas is built for.

use anyhow::{Result, ensure};

use crate::bundle::macos;

/// An operating system, with the processors that we build for on it.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum System {
    /// On x86-64, from glibc 2.31
    Linux,
    /// On x86-64, from Windows 10
    Windows,
    /// On Apple's and Intel's processors, from macOS 11
    Macos,
}

impl System {
    /// The one that this program runs on.
    pub const HOST: Self = if cfg!(windows) {
        Self::Windows
    } else if cfg!(target_os = "macos") {
        Self::Macos
    } else {
        Self::Linux
    };

    /// Its name in folders and archives.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linux => "linux",
            Self::Windows => "windows",
            Self::Macos => "macos",
        }
    }

    /// Rust's targets for it.
    pub fn triples(self) -> &'static [&'static str] {
        match self {
            Self::Linux => &["x86_64-unknown-linux-gnu"],
            Self::Windows if cfg!(target_env = "msvc") => &["x86_64-pc-windows-msvc"],
            Self::Windows => &["x86_64-pc-windows-gnu"],
            Self::Macos => &["x86_64-apple-darwin", "aarch64-apple-darwin"],
        }
    }

    pub(crate) fn library_name(self) -> &'static str {
        match self {
            Self::Linux => "libfracas_plugin.so",
            Self::Windows => "fracas_plugin.dll",
            Self::Macos => "libfracas_plugin.dylib",
        }
    }

    pub(crate) fn command_name(self) -> &'static str {
        if self == Self::Windows { "fracas.exe" } else { "fracas" }
    }

    /// The files of the C interface. The shared library comes first.
    pub(crate) fn c_library_names(self) -> &'static [&'static str] {
        match self {
            Self::Linux => &["libfracas.so", "libfracas.a"],
            Self::Windows if cfg!(target_env = "msvc") => {
                &["fracas.dll", "fracas.dll.lib", "fracas.lib"]
            }
            Self::Windows => &["fracas.dll", "libfracas.dll.a", "libfracas.a"],
            Self::Macos => &["libfracas.dylib"],
        }
    }

    /// Makes one file of those that were built for each of its processors.
    pub(crate) fn join(self, mut programs: Vec<Vec<u8>>) -> Vec<u8> {
        if self == Self::Macos && programs.len() > 1 {
            macos::universal(&programs)
        } else {
            programs.remove(0)
        }
    }

    pub(crate) fn check_can_be_built(self) -> Result<()> {
        ensure!(
            self == Self::HOST || Self::HOST == Self::Linux,
            "{} can be built only on itself or on Linux",
            self.name()
        );
        Ok(())
    }
}
