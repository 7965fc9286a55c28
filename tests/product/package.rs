//! The archive, unpacked elsewhere.

use std::fs::{self, File};
use std::process::Command;

use fracas_lab::host::{Cue, Host};

use crate::PRODUCT;
use crate::hosting::{RATE, left};
use crate::measure::peak;

#[test]
fn the_unpacked_archive_plays_and_has_the_licences() {
    let archive = xtask::package::write(&PRODUCT).unwrap();
    let elsewhere = tempfile::tempdir().unwrap();
    tar::Archive::new(flate2::read::GzDecoder::new(File::open(archive).unwrap()))
        .unpack(&elsewhere)
        .unwrap();
    let folder = fs::read_dir(&elsewhere).unwrap().next().unwrap().unwrap().path();

    let mut host = Host::load(&folder.join("Fracas.clap")).unwrap();
    host.start(RATE).unwrap();
    assert!(peak(&left(&mut host, &[(0, Cue::NoteOn(60, 1.0))], 2000)) > 0.1);
    let mut command = Command::new(folder.join("fracas"));
    assert!(
        command
            .args(["render", "glass", "-o", "glass.wav"])
            .current_dir(&elsewhere)
            .status()
            .unwrap()
            .success()
    );
    assert!(folder.join("Fracas.vst3/Contents").is_dir());

    let licences = fs::read_to_string(folder.join("THIRD-PARTY-LICENCES.txt")).unwrap();
    for wanted in ["\nnice-plug ", "\nrealfft ", "Mozilla Public License", "SIL OPEN FONT LICENSE"]
    {
        assert!(licences.contains(wanted), "{wanted}");
    }
    assert!(!licences.contains("\nrapier3d "));
}
