//! The editor's frames in a real window, while it plays and a dial is dragged. It needs an X display.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use fracas_dsp::{Body, Material, Object, Patch, Shape};
use fracas_lab::host::{Cue, Host, Window};

use crate::screenshot::PAGES;

/// The plugin writes each frame's times to the file that this names.
const LOG: &str = "FRACAS_FRAME_TIMES";

/// Places in the usual window: the second part in the strip, and a dial that every page but the first has there.
const SECOND_PART: [i16; 2] = [70, 548];
const DIAL: [i16; 2] = [275, 548];

fn many_modes() -> Result<Patch> {
    let mut body = Body::new(Shape::Membrane, Material::find("steel")?);
    body.frequency_hz = 60.0;
    body.mode_count = Body::MAX_MODES;
    let mut patch = Patch::default();
    patch.objects.push(Object::new("table", Object::from_body("", body).table()));
    let mut second = Patch::default();
    second.objects.push(Object::from_body("shape", body));
    patch.add_parts(second)?;
    Ok(patch)
}

fn many_parts() -> Result<Patch> {
    let find = |name| fracas_assets::find(name).context("a factory patch is missing");
    let mut patch = find("night-storm")?;
    while patch.part_count() < Patch::MAX_PARTS {
        patch.add_parts(find("glass")?)?;
    }
    Ok(patch)
}

fn drag(host: &mut Host, window: &Window, [x, y]: [i16; 2], steps: i16) -> Result<()> {
    for step in 0..=steps {
        window.point_at([x, y - 2 * step])?;
        if step == 0 {
            window.press(true)?;
        }
        host.play_for(&[], Duration::from_millis(40))?;
    }
    window.press(false)
}

/// Each frame's own time, and that of OpenGL, in milliseconds.
fn frames(log: &Path) -> Result<Vec<[f64; 2]>> {
    let times = |line: &str| {
        let (own, painting) = line.split_once(' ')?;
        Some([1e3 * own.parse::<f64>().ok()?, 1e3 * painting.parse::<f64>().ok()?])
    };
    Ok(fs::read_to_string(log)?.lines().filter_map(times).collect())
}

pub(super) fn run() -> Result<()> {
    let Some(log) = std::env::var_os(LOG) else {
        let log = xtask::root().join("target/frame-times.txt");
        return xtask::run(
            Command::new(std::env::current_exe()?).args(["bench", "editor"]).env(LOG, log),
        );
    };
    let log = Path::new(&log);
    let bundle = xtask::bundle::build()?.clap;
    println!(
        "\nThe editor's frames, in ms{:>14}{:>9}{:>9}{:>9}{:>9}",
        "first", "median", "worst", "OpenGL", "frames"
    );
    for (name, patch) in [("16 parts", many_parts()?), ("2,048 modes", many_modes()?)] {
        for (page, _) in PAGES {
            let mut host = Host::showing(&bundle, &patch.to_toml(), &format!("1120 720 1 {page}"))?;
            let window = host.open_editor(0)?;
            host.play_for(&[Cue::NoteOn(60, 0.9)], Duration::from_secs(2))?;
            drag(&mut host, &window, SECOND_PART, 0)?;
            drag(&mut host, &window, DIAL, 30)?;
            host.close_editor(window)?;
            let frames = frames(log)?;
            let sorted = |column: usize| {
                let mut times: Vec<_> = frames[1..].iter().map(|frame| frame[column]).collect();
                times.sort_by(f64::total_cmp);
                times
            };
            let [own, painting] = [0, 1].map(sorted);
            let middle = own.len() / 2;
            println!(
                "  {:<29}{:>9.1}{:>9.1}{:>9.1}{:>9.1}{:>9}",
                format!("{name}, {page}"),
                frames[0][0],
                own[middle],
                own[own.len() - 1],
                painting[middle],
                frames.len()
            );
        }
    }
    let mut host = Host::showing(&bundle, &many_parts()?.to_toml(), "1120 720 1 Play")?;
    let window = host.open_editor(0)?;
    window.point_at([4, 4])?;
    host.play_for(&[], Duration::from_secs(3))?;
    let before = frames(log)?.len();
    host.play_for(&[], Duration::from_secs(5))?;
    println!("  Frames in 5 s of silence: {}", frames(log)?.len() - before);
    host.close_editor(window)
}
