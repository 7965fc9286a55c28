//! The built bundles in our own hosts, and the built command. `../vst3` plays the VST3 in a JUCE host.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
mod clap;
mod command;
#[cfg(target_os = "linux")]
mod editor;
#[path = "../../dsp/tests/sound/effort.rs"]
mod effort;
mod hosting;
#[path = "../../dsp/tests/sound/measure.rs"]
#[expect(dead_code, reason = "the library's tests use the rest")]
mod measure;
#[path = "../../import/tests/fuzz/mutation.rs"]
mod mutation;
mod package;
mod promises;
mod scenes;
mod survival;
mod vst3;

use std::sync::LazyLock;

use xtask::bundle::Product;

static PRODUCT: LazyLock<Product> = LazyLock::new(|| xtask::bundle::build().unwrap());
