//! Fifty instances of the built plugin in one process.

use std::time::{Duration, Instant};

use anyhow::Result;
use fracas_dsp::Config;
use fracas_lab::host::Host;

use super::RATE;

const INSTANCES: usize = 50;
const BLOCK: usize = 512;
const BLOCKS: usize = 200;

pub(super) fn run() -> Result<()> {
    let bundle = xtask::bundle::build()?.clap;
    let open = || {
        let start = Instant::now();
        let mut host = Host::load(&bundle)?;
        host.start(RATE)?;
        let milliseconds = 1e3 * start.elapsed().as_secs_f64();
        host.render(&[], 8 * BLOCK, BLOCK)?;
        anyhow::Ok((host, milliseconds))
    };
    let (_first, first_ms) = open()?;
    let before = resident_megabytes();
    let mut further = (1..INSTANCES).map(|_| open()).collect::<Result<Vec<_>>>()?;
    let count = further.len() as f64;
    let megabytes = resident_megabytes().zip(before).map(|(now, before)| (now - before) / count);
    further.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut round = |_| {
        let mut busy = Duration::ZERO;
        for _ in 0..BLOCKS {
            for (host, _) in &mut further {
                let player = host.player()?;
                player.busy = Duration::ZERO;
                player.block_of_outputs::<{ Config::MAX_OUTPUTS }>([], &[0.0; BLOCK])?;
                busy += player.busy;
            }
        }
        Ok(100.0 * busy.as_secs_f64() * RATE / count / (BLOCKS * BLOCK) as f64)
    };
    let percent =
        (0..3).map(&mut round).collect::<Result<Vec<_>>>()?.into_iter().fold(f64::MAX, f64::min);
    println!("\n{INSTANCES} instances of the plugin");
    println!("  The first opens in {first_ms:.0} ms");
    println!("  A further one opens in {:.1} ms in the median", further[further.len() / 2].1);
    match megabytes {
        Some(megabytes) => println!("  It takes {megabytes:.2} MB of resident memory"),
        None => println!("  Its memory is measured only on Linux"),
    }
    println!("  While silent it takes {percent:.3} % of a core, in blocks of {BLOCK}");
    Ok(())
}

fn resident_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split("VmRSS:").nth(1)?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}
