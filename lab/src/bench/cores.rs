//! The command on one core and on all: a large scene, and a mesh.

use std::fmt::Write;
use std::fs;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use fracas_dsp::{Mode, Object, Patch};
use rand::RngExt;

use super::random;

/// A bar of 300 by 20 by 12 mm.
const BAR: &str =
    "v 0 0 0\nv .3 0 0\nv .3 .02 0\nv 0 .02 0\nv 0 0 .012\nv .3 0 .012\nv .3 .02 .012\nv 0 .02 .012
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";

pub(super) fn run() -> Result<()> {
    let program = xtask::bundle::build()?.command;
    let folder = tempfile::tempdir()?;
    let mut random = random();
    let mode = |_| Mode::with_t60(random.random_range(100.0..8000.0), 0.01, 20.0);
    let mut patch = Patch::default();
    patch.objects.push(Object::new("plate", (0..500).map(mode).collect()));
    let mut events = String::from("time_s,note,velocity\n");
    for hit in 0..2000 {
        writeln!(events, "{},{},0.5", f64::from(hit) / 1000.0, random.random_range(50.0..70.0))?;
    }
    for (name, text) in [("plate.toml", &*patch.to_toml()), ("hits.csv", &events), ("bar.obj", BAR)]
    {
        fs::write(folder.path().join(name), text)?;
    }
    let cores = std::thread::available_parallelism()?.get();
    println!("\n{:<52}{:>9}{:>10}", "The command, in seconds", "1 core", format!("{cores} cores"));
    for (name, arguments, output) in [
        (
            "20 s of a million modes",
            "render plate.toml --events hits.csv --seconds 20 --max-modes 1000000",
            "out.wav",
        ),
        ("The modes of a bar's mesh", "import bar.obj", "out.toml"),
    ] {
        let time = |threads: usize| {
            let mut command = Command::new(&program);
            command.args(arguments.split(' ')).args(["-o", output]).current_dir(folder.path());
            command.env("RAYON_NUM_THREADS", threads.to_string()).stdout(Stdio::null());
            let start = Instant::now();
            let ran = command.output()?;
            ensure!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
            Ok((start.elapsed().as_secs_f64(), fs::read(folder.path().join(output))?))
        };
        let ((one_s, by_one), (all_s, by_all)) = (time(1)?, time(cores)?);
        ensure!(by_one == by_all, "{name}: the result depends on the number of cores");
        println!("  {name:<50}{one_s:>9.1}{all_s:>10.1}");
    }
    Ok(())
}
