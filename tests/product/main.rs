//! The built bundle in a CLAP host, and the built command. `../vst3` has the same for VST3.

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

use std::sync::LazyLock;

use xtask::bundle::Product;

static PRODUCT: LazyLock<Product> = LazyLock::new(|| xtask::bundle::build().unwrap());
