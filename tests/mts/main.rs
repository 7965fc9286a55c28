//! The plugin as a client of MTS-ESP. It is a program of its own, as a master would retune every other test's plugin.

#![expect(unsafe_code, reason = "the master is a C library")]

#[path = "../../dsp/tests/sound/measure.rs"]
#[expect(dead_code, reason = "the library's tests use the rest")]
mod measure;

use std::process::Command;

use fracas_dsp::{Mode, Object, Patch};
use fracas_lab::host::{Cue, Host, state};
use libloading::{Library, library_filename};
use measure::{assert_near, peak, pitch_hz};
use serde_json::json;

const RATE: f64 = 48_000.0;
const MIDDLE_C_HZ: f64 = 261.625_565;

#[test]
fn notes_follow_a_master_as_it_comes_retunes_and_goes() {
    let product = xtask::bundle::build().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(library_filename("MTS"));
    let mut compiler = Command::new("rustc");
    xtask::run(
        compiler
            .args(["--edition=2024", "--crate-type=cdylib", "tests/mts/master.rs", "-o"])
            .arg(&path),
    )
    .unwrap();
    // SAFETY: this is the program's only test, and the library is the one that was just built.
    let master = unsafe {
        std::env::set_var("FRACAS_MTS_LIBRARY", &path);
        Library::new(&path).unwrap()
    };
    // SAFETY: the functions have these types.
    let (tune, clients) = unsafe {
        (
            master.get::<extern "C" fn(f64)>(b"tune").unwrap(),
            master.get::<extern "C" fn() -> i32>(b"clients").unwrap(),
        )
    };

    let mut patch = Patch::default();
    patch.objects.push(Object::new("tone", vec![Mode::new(MIDDLE_C_HZ, 1.0, 0.5)]));
    patch.set("noise_level", "off").unwrap();
    let mut host = Host::load(&product.clap).unwrap();
    host.restore(&state(&json!({"params": {}, "fields": {"patch": patch.to_toml()}}))).unwrap();
    host.start(RATE).unwrap();
    assert_eq!(clients(), 1);
    let mut play =
        |cues: &[(usize, Cue)]| host.render(cues, 24_000, 512).unwrap()[0].split_off(7616);
    let pitch = |out: Vec<f32>| pitch_hz(&out, RATE, 50.0..4000.0);

    tune(19.0);
    assert_eq!(peak(&play(&[(0, Cue::NoteOn(61, 1.0))])), 0.0);
    assert_near(pitch(play(&[(0, Cue::NoteOn(88, 1.0))])), 864.0, 0.1);
    tune(9.5);
    assert_near(pitch(play(&[])), 1728.0, 0.1);
    tune(0.0);
    assert_near(
        pitch(play(&[(0, Cue::Midi([0xB0, 120, 0])), (2000, Cue::NoteOn(61, 1.0))])),
        277.18,
        0.1,
    );
    drop(host);
    assert_eq!(clients(), 0);
}
