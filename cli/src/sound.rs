//! The arguments that say which sound is played, which `render` and `export` share.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fracas_dsp::Patch;
use fracas_export::Depth;

#[derive(Args)]
pub(crate) struct Sound {
    /// A factory name or a patch file
    sound: PathBuf,
    /// Turns a knob; `fracas knobs` lists them. `part2.size=3` reaches a further part
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<String>,
    /// Chooses the noise [default: the patch's]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    /// A Scala scale. Give it again with a FILE.kbm to lay the scale out on the keys
    #[arg(long, value_name = "FILE.scl")]
    tuning: Vec<PathBuf>,
    /// A SOFA file with the HRTF for binaural sound, which it turns on
    #[arg(long, value_name = "FILE.sofa")]
    hrtf: Option<PathBuf>,
    /// An impulse response that takes the place of the room, which it turns on
    #[arg(long, value_name = "FILE.wav")]
    ir: Option<PathBuf>,
}

impl Sound {
    /// The files that it reads.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        Some(&self.sound)
            .filter(|sound| sound.is_file())
            .into_iter()
            .chain(&self.tuning)
            .chain(&self.hrtf)
            .chain(&self.ir)
    }

    /// With `is_varied`, its strikes differ from seed to seed, unless `--set` says otherwise.
    pub(crate) fn patch(&self, is_varied: bool) -> Result<Patch> {
        let mut patch = crate::load(&self.sound)?;
        if is_varied {
            fracas_export::vary(&mut patch);
        }
        if !self.tuning.is_empty() {
            let is_map = |path: &&PathBuf| fracas_import::has_extension(path, "kbm");
            let (maps, scales): (Vec<_>, Vec<_>) = self.tuning.iter().partition(is_map);
            ensure!(
                maps.len() < 2 && scales.len() < 2,
                "--tuning takes one scale and one .kbm file at most"
            );
            let [scale, map] = [scales, maps].map(|paths| paths.first().map(|path| path.as_path()));
            patch.tune_parts(&fracas_import::read_tuning(scale, map)?);
        }
        if let Some(path) = &self.hrtf {
            patch.hrtf = Some(fracas_import::read_hrtf(path)?);
            patch.set("space", "binaural")?;
        }
        if let Some(path) = &self.ir {
            let response = with_notes_shown(path, fracas_import::import_impulse_response(path)?);
            fracas_import::use_impulse_response(&mut patch, response)?;
        }
        for setting in &self.set {
            let (id, value) = setting
                .split_once('=')
                .with_context(|| format!("--set {setting} lacks a value; write ID=VALUE"))?;
            patch.set(id.trim(), value)?;
        }
        patch.seed = self.seed.unwrap_or(patch.seed);
        Ok(patch)
    }
}

/// Reads a number within a range.
pub(crate) fn number(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        text.parse().ok().filter(|value| range.contains(value)).ok_or(format!(
            "it must be a number from {} to {}",
            range.start(),
            range.end()
        ))
    }
}

/// Reads the bits of a sample.
pub(crate) fn depth() -> impl TypedValueParser<Value = Depth> {
    PossibleValuesParser::new(["16", "24", "32"]).map(|bits| match bits.as_str() {
        "16" => Depth::Bits16,
        "24" => Depth::Bits24,
        _ => Depth::Bits32,
    })
}

/// Reads keys such as `36-59`, or one key.
pub(crate) fn keys(text: &str) -> Result<RangeInclusive<u8>, String> {
    let mut patch = Patch::default();
    patch.set("keys", text).map(|()| patch.keys()).map_err(|error| error.to_string())
}

/// Prints what the reader of a file had to say, and returns what it read.
pub(crate) fn with_notes_shown<T>(path: &Path, (content, notes): (T, Vec<String>)) -> T {
    notes.iter().for_each(|note| eprintln!("fracas: {}: {note}", path.display()));
    content
}
