//! Damaged files. Each is refused by name, or gives a patch that can be saved, opened again and played.
//!
//! A reader that asks for too much memory ends the program. The file that it was reading is then still in the
//! folder for temporary files.

#[path = "../../../dsp/tests/sound/effort.rs"]
mod effort;
mod mutation;
#[path = "../sdif/mod.rs"]
mod sdif;

use std::alloc::System;
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::Result;
use cap::Cap;
use fracas_dsp::{Config, Event, Instrument, Note, Patch};
use fracas_import::{
    Kind, MeshOptions, Options, import, import_with, read_events, read_midi, read_patch,
    read_tuning,
};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use sdif::{file, frame, matrix};

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, 1 << 30);

/// Preparing a patch takes longer than reading it, so only one in so many is played.
const PLAYED: u64 = 16;

fn fuzz(whole: &[u8], rounds: u64, read: impl Fn(&Path) -> Result<Patch>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut instrument = Instrument::new(&Patch::default(), &Config::new(48_000.0)).unwrap();
    let mut preparer = instrument.preparer();
    let mut outcomes = [0; 2];
    for seed in 0..effort::rounds(rounds) {
        let bytes = mutation::mutated(whole, &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        std::fs::write(&file, &bytes).unwrap();
        let outcome = read(file.path());
        let shown = bytes.escape_ascii();
        outcomes[usize::from(outcome.is_ok())] += 1;
        let Ok(patch) =
            outcome.inspect_err(|error| assert_eq!(Path::new(&error.to_string()), file.path()))
        else {
            continue;
        };
        assert!(Patch::from_toml(&patch.to_toml()).as_ref() == Ok(&patch), "{shown}");
        if outcomes[1] % PLAYED == 0 {
            let [mut left, mut right] = [[0.0; 4096]; 2];
            instrument.load(&mut preparer.prepare(&patch).unwrap());
            instrument.reset();
            instrument.handle(Event::NoteOn(Note::new(60.0, 1.0)));
            instrument.process(&mut left, &mut right);
            assert!(left.iter().chain(&right).all(|sample| sample.is_finite()), "{shown}");
        }
    }
    assert!(outcomes.iter().all(|count| *count > 0), "{outcomes:?}");
}

fn imported(path: &Path) -> Result<Patch> {
    Ok(import(path)?.patch)
}

#[test]
fn fuzz_sdif() {
    let frames = [0.0, 0.01, 0.02].map(|time_s| {
        let matrices = [
            matrix("1TRC", 4, 4, &[1.0, 440.0, 0.5, 0.0, 2.0, 900.0, 0.1, 1.0]),
            matrix("RBEP", 4, 6, &[1.0, 440.0, 0.5, 0.0, 0.2, 0.001]),
            matrix("IENV", 4, 2, &[20_000.0, 0.0]),
            matrix("1GAI", 8, 1, &[0.5]),
            matrix("1ENV", 4, 1, &[0.1, 0.2, 0.05]),
            matrix("1DIS", 4, 2, &[0.0, 0.3]),
            matrix("1RES", 4, 4, &[500.0, 1.0, 3.0, 0.0]),
        ];
        frame("1TRC", time_s, 0, &matrices)
    });
    fuzz(&file(&frames), 1000, imported);
}

#[test]
fn fuzz_spear() {
    for text in [
        "par-text-frame-format\npoint-type index frequency amplitude\nframe-count 2\nframe-data\n0.0 2 0 440 0.5 1 900 0.1\n0.02 2 0 450 0.4 1 905 0.2\n",
        "par-text-partials-format\npoint-type time frequency amplitude phase\npartials-count 1\npartials-data\n0 3 0 0.02\n0 440 0.5 1 0.01 445 0.4 0 0.02 450 0.1 0\n",
    ] {
        fuzz(text.as_bytes(), 500, imported);
    }
}

#[test]
fn fuzz_tables() {
    fuzz(
        b"Freq (kHz);gain_db;t60_ms;phase_rad\n0,44;-6;1.500,5;0\n\"1,2\";0;20;3\n",
        1000,
        imported,
    );
    fuzz(b"# freq amp T60 (ms) phase\n440 Hz -3 1500 90\n1.2kHz -20 0.7 s 0\n", 500, imported);
    fuzz(b"time_s,note,velocity,x\n0.5,60,127,1\n0,61.5,3,\n", 1000, |path| {
        assert!(read_events(path, &Patch::default())?.is_sorted_by(|a, b| a.0 <= b.0));
        Ok(Patch::default())
    });
}

#[test]
fn fuzz_tunings() {
    let tuned = |scale: Option<&Path>, map: Option<&Path>| {
        let mut patch = Patch::default();
        patch.tuning = read_tuning(scale, map)?;
        Ok(patch)
    };
    fuzz(b"! fifths\nname\n3\n203.9\n3/2\n2\n", 500, |path| tuned(Some(path), None));
    fuzz(b"3\n0\n127\n60\n69\n440.0\n12\n0\nx\n7\n", 500, |path| tuned(None, Some(path)));
}

#[test]
fn fuzz_meshes() {
    let pyramid =
        b"v 0 0 0\nv 90 0 0\nv 0 80 0\nv 0 0 70\nf 1 3 2\nf 1 2 4\nf 1/1 4/1 3/1\nf -3 -2 -1\n";
    let mesh = MeshOptions { resolution: Some(2), ..MeshOptions::default() };
    fuzz(pyramid, 60, |path| {
        Ok(import_with(path, Options { kind: None, mesh }, |_| ControlFlow::Continue(()))?.patch)
    });
}

#[test]
fn fuzz_patches() {
    fuzz(include_bytes!("../../../tests/format-1/everything.toml"), 2000, read_patch);
    fuzz(include_bytes!("../../../tests/format-2/takes.toml"), 500, read_patch);
}

#[test]
fn fuzz_midi() {
    let track = b"MTrk\0\0\0\x1D\0\xFF\x51\x03\x07\xA1\x20\0\x90\x3C\x64\x81\0\x3C\0\0\xF0\x02\x7E\xF7\0\xE0\0\x40\0\xFF\x2F\0";
    fuzz(&[b"MThd\0\0\0\x06\0\x01\0\x02\0\x60".as_slice(), track, track].concat(), 2000, |path| {
        assert!(read_midi(path)?.is_sorted_by(|a, b| a.0 <= b.0));
        Ok(Patch::default())
    });
}

#[test]
fn fuzz_audio() {
    let options = Options { kind: Some(Kind::Sample), ..Options::default() };
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/audio").read_dir().unwrap()
    {
        fuzz(&std::fs::read(entry.unwrap().path()).unwrap(), 150, |path| {
            Ok(import_with(path, options, |_| ControlFlow::Continue(()))?.patch)
        });
    }
}
