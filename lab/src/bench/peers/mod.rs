//! Other synthesizers, timed on our jobs where they are installed.
//!
//! Each renders to a file, in mono, in blocks of 64 samples. Its start-up is taken out by timing a short
//! and a long run, each the best of three.

mod csound;
mod faust;
mod supercollider;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::RATE;

/// Each peer writes its samples to this file, in the folder where it runs.
const OUTPUT: &str = "out.raw";

/// Writes a job's files into a folder, and gives the command that renders so many seconds of it.
type Setup = Box<dyn Fn(&Path, u32) -> Result<Command>>;

pub(super) struct Peer {
    pub name: &'static str,
    /// Programs that it needs, each with an argument that makes it return at once.
    needs: &'static [[&'static str; 2]],
    /// The modes, partials or bands that it plays.
    units: usize,
    setup: Setup,
}

pub(super) fn modes() -> [Peer; 3] {
    [supercollider::modes(), csound::modes(), faust::modes()]
}

pub(super) fn bands() -> [Peer; 3] {
    [supercollider::bands(), csound::bands(), faust::bands()]
}

pub(super) fn partials() -> [Peer; 3] {
    [supercollider::partials(), csound::partials(), faust::partials()]
}

/// Spreads `count` frequencies over the audible range.
fn frequencies_hz(count: usize) -> impl Iterator<Item = f32> {
    (0..count).map(move |index| 100.0 + 11_900.0 * index as f32 / count as f32)
}

impl Peer {
    /// For one unit and sample, unless it is not installed.
    pub(super) fn nanoseconds(&self) -> Result<Option<f64>> {
        const SECONDS: [u32; 2] = [1, 5];
        if self
            .needs
            .iter()
            .any(|[program, argument]| Command::new(program).arg(argument).output().is_err())
        {
            return Ok(None);
        }
        let folder = tempfile::tempdir()?;
        let mut best_s = [f64::MAX; 2];
        for (seconds, best_s) in SECONDS.into_iter().zip(&mut best_s) {
            let mut command = (self.setup)(folder.path(), seconds)?;
            for _ in 0..3 {
                let start = Instant::now();
                finish(&mut command, folder.path())?;
                *best_s = start.elapsed().as_secs_f64().min(*best_s);
            }
            let samples = fs::read(folder.path().join(OUTPUT))
                .with_context(|| format!("{} wrote nothing", self.name))?;
            let is_whole = samples.len() >= 2 * seconds as usize * RATE as usize;
            ensure!(
                is_whole && samples.iter().rev().take(4000).any(|&byte| byte != 0),
                "{} fell silent",
                self.name
            );
        }
        Ok(Some(
            (best_s[1] - best_s[0]) * 1e9
                / (f64::from(SECONDS[1] - SECONDS[0]) * RATE * self.units as f64),
        ))
    }
}

fn command(line: &str) -> Command {
    let mut words = line.split(' ');
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words);
    command
}

fn finish(command: &mut Command, folder: &Path) -> Result<()> {
    let output = command.current_dir(folder).stdin(Stdio::null()).output()?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
    );
    Ok(())
}
