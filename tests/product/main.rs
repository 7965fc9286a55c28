//! The built bundles in our own hosts, and the built command. `../python` plays the VST3 in a JUCE host.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
#[cfg(target_os = "linux")]
mod capi;
mod clap;
mod command;
mod delivery;
#[cfg(any(windows, target_os = "linux"))]
mod editor;
#[path = "../../dsp/tests/sound/effort.rs"]
mod effort;
mod hosting;
mod manual;
#[path = "../../dsp/tests/sound/measure.rs"]
#[expect(dead_code, reason = "the library's tests use the rest")]
mod measure;
#[path = "../../import/tests/fuzz/mutation.rs"]
mod mutation;
#[cfg(target_os = "linux")]
mod package;
mod parts;
mod promises;
mod random_host;
mod scenes;
mod space;
mod survival;
mod systems;
mod vst3;

use std::sync::LazyLock;

use xtask::bundle::Product;
use xtask::system::System;

/// Under Wine there is no compiler, so `FRACAS_BUNDLED` names the folder of a product that has been built.
static PRODUCT: LazyLock<Product> = LazyLock::new(|| match std::env::var_os("FRACAS_BUNDLED") {
    Some(folder) => Product::at(folder.as_ref(), System::HOST),
    None => xtask::bundle::build().unwrap(),
});
