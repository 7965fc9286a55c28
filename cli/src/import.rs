//! `fracas import`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use fracas_dsp::Material;
use fracas_import::{Kind, MeshOptions};

use crate::progress::Progress;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Options {
    /// A file, which is known by its content, or a folder of takes. A mode table is CSV with frequency_hz, gain, and t60_s or decay_per_s
    file: PathBuf,
    /// The patch to write
    #[arg(short, long, value_name = "OUT.toml")]
    output: PathBuf,
    /// What a recording is turned into [default: worked out from its sound, and never a sample]
    #[arg(long = "as", value_name = "KIND", value_parser = one_of(Kind::ALL.map(|kind| (kind.id(), kind))))]
    kind: Option<Kind>,
    /// Adds the object to this factory patch or patch file, which may also be the output
    #[arg(long, value_name = "SOUND")]
    into: Option<PathBuf>,
    /// The one key that plays the object, as in a kit
    #[arg(long, value_name = "NOTE", value_parser = value_parser!(u8).range(0..128))]
    key: Option<u8>,
    /// What a mesh is made of, such as glass, wood or bronze [default: steel]
    #[arg(long, value_name = "NAME", value_parser = Material::find)]
    material: Option<Material>,
    /// A mesh's unit [default: m, or mm if it is more than 5 long]
    #[arg(long, value_name = "UNIT", value_parser = one_of(MeshOptions::UNITS))]
    units: Option<f64>,
    /// Scales a mesh so that its longest side is this long
    #[arg(long, value_name = "METRES", conflicts_with = "units")]
    size: Option<f64>,
    /// Cells along a mesh's longest side; more are closer and slower [default: some seconds' worth]
    #[arg(long, value_name = "N")]
    resolution: Option<usize>,
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.map(|(name, _)| name)).try_map(move |name| {
        choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).context("unknown")
    })
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let Options { file, output, kind, key, material, units, size, resolution, .. } = options;
    crate::keep_inputs(output, [file])?;
    if file.is_dir() && !fracas_import::has_extension(output, "toml") {
        let takes: Vec<_> = file.read_dir()?.flatten().map(|entry| entry.path()).collect();
        crate::keep_inputs(output, &takes)?;
    }
    let host = options.into.as_deref().map(crate::load).transpose()?;
    let mesh =
        MeshOptions { material: *material, unit_m: *units, size_m: *size, resolution: *resolution };
    let progress = Progress::new("analysing");
    let mut imported = fracas_import::import_with(
        file,
        fracas_import::Options { kind: *kind, mesh },
        move |done| {
            progress.show(done);
            ControlFlow::Continue(())
        },
    )?;
    ensure!(
        key.is_none() || !imported.patch.objects.is_empty(),
        "--key needs an object, and {} gave none",
        file.display()
    );
    imported.patch.objects.iter_mut().for_each(|object| object.key = *key);
    if let Some(host) = host {
        imported = imported.added_to(host)?;
    }
    fracas_export::write_text(output, &imported.patch.to_toml())?;
    imported.notes.iter().for_each(|note| eprintln!("{note}"));
    Ok(())
}
