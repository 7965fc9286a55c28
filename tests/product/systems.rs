//! What differs from one operating system to the next.

use std::fs;
use std::process::Command;

use crate::PRODUCT;

#[test]
fn paths_may_have_spaces_and_other_scripts_and_a_file_is_replaced() {
    let top = tempfile::tempdir().unwrap();
    // On Windows this begins with a drive's letter.
    let folder = std::path::absolute(top.path().join("Klänge und 音 (новые)")).unwrap();
    fs::create_dir(&folder).unwrap();
    let [sound, patch] = ["στέγη 1.wav", "κύπελλο 2.toml"].map(|name| folder.join(name));
    let run = |command: &mut Command| {
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    let fracas = || Command::new(&PRODUCT.command);

    fs::write(&sound, "an older file").unwrap();
    run(fracas().args(["render", "glass", "--seconds", "1", "-o"]).arg(&sound));
    run(fracas().arg("import").arg(&sound).arg("-o").arg(&patch));
    run(fracas().arg("render").arg(&patch).args(["--seconds", "0.5", "-o"]).arg(&sound));

    assert_eq!(hound::WavReader::open(&sound).unwrap().duration(), 24_000);
    assert!(fs::read_to_string(&patch).unwrap().contains("στέγη 1"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2, "no temporary file is left");
}

/// `cargo xtask test --all-systems` has the Linux plugins play first.
#[cfg(all(windows, target_env = "gnu"))]
#[test]
fn both_plugins_play_notes_and_automation_as_on_linux() {
    let file = fs::read(std::env::var_os("FRACAS_SOUND_ON_LINUX").unwrap()).unwrap();
    let on_linux: Vec<Vec<f32>> = serde_json::from_slice(&file).unwrap();
    let here = fracas_lab::host::play_scale(&PRODUCT).unwrap();
    let snrs_db: Vec<_> = here
        .iter()
        .zip(&on_linux)
        .map(|(here, there)| crate::measure::snr_db(here, there))
        .collect();
    println!("{snrs_db:.0?}");
    assert!(snrs_db.len() == here.len() && snrs_db.iter().all(|db| *db > 80.0), "{snrs_db:.0?}");
}
