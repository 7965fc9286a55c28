//! `fracas export`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, value_parser};
use fracas_export::{Channels, Depth, Format, Sfz};

use crate::progress::Progress;
use crate::sound::{Sound, depth, keys, number};

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    sound: Sound,
    /// The instrument to write. Its samples go into OUT_samples beside it
    #[arg(short, long, value_name = "OUT.sfz")]
    output: PathBuf,
    /// The keys to sample [default: those of the patch's drums and zones, or 24-96]
    #[arg(long, value_name = "LOW-HIGH", value_parser = keys)]
    keys: Option<RangeInclusive<u8>>,
    /// So many neighbouring keys share a sample, unless they are drums
    #[arg(long, value_name = "KEYS", default_value_t = 3, value_parser = value_parser!(u8).range(1..=48))]
    step: u8,
    /// Layers of velocity
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u8).range(1..=32))]
    velocities: u8,
    /// Different samples that each layer plays in turn
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = value_parser!(u8).range(1..=32))]
    round_robins: u8,
    /// A sample that has not ended by then fades out
    #[arg(long, value_name = "S", default_value_t = 10.0, value_parser = number(0.05..=120.0))]
    seconds: f64,
    /// The sample rate in hertz
    #[arg(long, default_value_t = 48_000)]
    rate: u32,
    /// Bits a sample; 32 is floating point
    #[arg(long, default_value = "24", value_parser = depth())]
    bits: Depth,
    /// Writes samples of one channel
    #[arg(long)]
    mono: bool,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    crate::keep_inputs(&options.output, options.sound.inputs())?;
    let sfz = Sfz {
        keys: options.keys.clone(),
        step: options.step,
        velocities: options.velocities,
        round_robins: options.round_robins,
        longest_s: options.seconds,
        format: Format {
            rate_hz: options.rate,
            depth: options.bits,
            channels: if options.mono { Channels::Mono } else { Channels::Stereo },
        },
    };
    let patch = options.sound.patch(options.round_robins > 1)?;
    let progress = Progress::new("samples");
    let count = sfz.write(&patch, &options.output, |done| progress.show(done))?;
    drop(progress);
    crate::print(&format!("{} has {count} samples.\n", options.output.display()))
}
