//! The C interface as it is built: its header, its examples under sanitizers, and a game in LÖVE.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use xtask::{capi, root};

use crate::command::Folder;
use crate::measure::{assert_near, db, peak, power};

const SECOND: usize = 48_000;

static BUILT: LazyLock<PathBuf> = LazyLock::new(|| capi::build_with_bundle().unwrap());

fn run(command: &mut Command) {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}

fn sides(bytes: &[u8]) -> [Vec<f32>; 2] {
    let samples = bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
    [0, 1].map(|side| samples.clone().skip(side).step_by(2).collect())
}

/// Compiles an example with every warning as an error, and returns what it plays on a factory patch.
fn play(compiler: &str, example: &str, libraries: &str, patch: &str) -> [Vec<f32>; 2] {
    let folder = tempfile::tempdir().unwrap();
    let [program, sound] = ["example", "sound.raw"].map(|name| folder.path().join(name));
    let flags =
        "-Wall -Wextra -pedantic -Werror -fsanitize=address,undefined -fno-sanitize-recover -I .";
    let mut words = compiler.split(' ');
    let mut compile = Command::new(words.next().unwrap());
    compile.args(words).args(flags.split(' ')).arg(root().join("capi/examples").join(example));
    run(compile.args(libraries.split(' ')).arg("-o").arg(&program).current_dir(&*BUILT));
    let patch = root().join(format!("assets/patches/{patch}.toml"));
    run(Command::new(program).args([&patch, &sound]).env("LD_LIBRARY_PATH", &*BUILT));
    sides(&fs::read(sound).unwrap())
}

/// How much louder the left is than the right, in a stretch of seconds.
fn balance_db([left, right]: &[Vec<f32>; 2], [from, to]: [f64; 2]) -> f64 {
    let stretch = (from * SECOND as f64) as usize..(to * SECOND as f64) as usize;
    db(power(&left[stretch.clone()]) / power(&right[stretch]))
}

#[test]
fn the_committed_header_is_up_to_date() {
    let committed = fs::read_to_string(capi::header_path()).unwrap();
    assert!(committed == capi::header().unwrap(), "run `cargo xtask capi`");
}

#[test]
fn the_example_in_c_gives_the_samples_of_the_command() {
    const LATENCY: usize = 224;
    let by_c = play("cc -std=c99", "hits.c", "libfracas.a -lm -lpthread -ldl", "glass");
    let events = "time_s,note,velocity,x,y,z\n0,60,127,,,\n0.5,67,127,,,\n1,55,127,-2,1,0";
    let folder = Folder::with(&[("hits.csv", events)]);
    let by_command = folder.stereo("glass --events hits.csv --seconds 2");
    for (by_c, by_command) in by_c.iter().zip(by_command) {
        assert!(peak(by_c) > 0.1 && by_c[LATENCY..] == by_command[..2 * SECOND - LATENCY]);
    }
}

#[test]
fn the_example_in_cpp_walks_past_a_fire_on_the_left_and_a_stream_on_the_right() {
    let sound = play("c++ -std=c++17", "walk.cpp", "-L . -lfracas -pthread", "junkyard");
    let [fire_db, stream_db] = [[0.2, 0.8], [3.2, 3.6]].map(|times| balance_db(&sound, times));
    assert!(fire_db > 10.0 && stream_db < -10.0, "{fire_db:.1}, {stream_db:.1}");
}

/// LÖVE plays through OpenAL Soft, which is told to write a file in place of a sound card.
#[test]
fn a_drum_in_love_bounces_when_its_physics_says_and_rolls_from_left_to_right() {
    let folder = tempfile::tempdir().unwrap();
    let [settings, file] = ["alsoft.conf", "sound.wav"].map(|name| folder.path().join(name));
    let general = "drivers=wave\nfrequency=48000\nchannels=stereo\nsample-type=float32\nhrtf=false";
    fs::write(&settings, format!("[general]\n{general}\n[wave]\nfile={}\n", file.display()))
        .unwrap();
    let mut love = Command::new("love");
    love.arg(BUILT.join("love")).env("FRACAS_SECONDS", "4").env("ALSOFT_CONF", settings);
    run(love
        .env("HOME", folder.path())
        .env("XDG_RUNTIME_DIR", folder.path())
        .env("SDL_VIDEODRIVER", "dummy"));

    // A busy machine leaves gaps of silence, which are taken out. So the sound begins with the first impact.
    let bytes = fs::read(file).unwrap();
    let data = bytes.windows(4).position(|name| name == b"data").unwrap() + 8;
    let frames = bytes[data..].as_chunks::<8>().0.iter().filter(|frame| **frame != [0; 8]);
    let sound = sides(&frames.flatten().copied().collect::<Vec<_>>());
    let powers: Vec<_> = sound[0].chunks(SECOND / 200).map(power).collect();
    let rise = |at: &usize| powers[at + 1] / powers[at - 1];
    let bounce = (20..150).max_by(|a, b| rise(a).total_cmp(&rise(b))).unwrap();
    // It falls 2 m, and leaves the floor with 0.35 of its speed.
    let flight_s = 2.0 * 0.35 * (2.0_f64 * 2.0 / 9.81).sqrt();
    assert_near(bounce as f64 / 200.0, flight_s, 0.03);
    let [landing_db, rolling_db] = [[0.0, 0.2], [2.6, 3.0]].map(|times| balance_db(&sound, times));
    assert!(landing_db > 6.0 && rolling_db < -6.0, "{landing_db:.1}, {rolling_db:.1}");
}
