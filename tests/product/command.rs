//! The `fracas` command.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use fracas_dsp::{Knob, Mode};
use tempfile::TempDir;

use crate::PRODUCT;
use crate::measure::{assert_near, formula, peak, pitch_hz, snr_db};

const TABLE: &str = "frequency_hz,gain,t60_s\n523.25,1,1.5\n9876.54321,-0.5,0.2\n";

pub(crate) fn public_files() -> PathBuf {
    std::env::var_os("FRACAS_PUBLIC_FILES").expect("FRACAS_PUBLIC_FILES names their folder").into()
}

pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&PRODUCT.command);
        command.args(arguments.split(' ')).current_dir(&self.0);
        command
    }

    /// What the command prints: its output if it succeeds, and its message if not.
    pub(crate) fn run(&self, arguments: &str) -> Result<String, String> {
        let output = self.command(arguments).output().unwrap();
        let [out, message] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!message.contains("panicked"), "{message}");
        if output.status.success() { Ok(out) } else { Err(message) }
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    pub(crate) fn stereo(&self, arguments: &str) -> [Vec<f32>; 2] {
        self.run(&format!("render {arguments} -o out.wav")).unwrap();
        self.channels("out.wav").try_into().unwrap()
    }

    pub(crate) fn channels(&self, name: &str) -> Vec<Vec<f32>> {
        let mut wav = hound::WavReader::open(self.0.path().join(name)).unwrap();
        let count = wav.spec().channels.into();
        let samples: Vec<_> = match wav.spec().bits_per_sample {
            32 => wav.samples().map(Result::unwrap).collect(),
            bits => wav
                .samples::<i32>()
                .map(|sample| sample.unwrap() as f32 / (1 << (bits - 1)) as f32)
                .collect(),
        };
        (0..count)
            .map(|channel| samples.chunks(count).map(|frame| frame[channel]).collect())
            .collect()
    }

    /// The left channel.
    pub(crate) fn render(&self, arguments: &str) -> Vec<f32> {
        let [left, _] = self.stereo(arguments);
        left
    }
}

fn table_modes(ratio: f64) -> [Mode; 2] {
    let unit = 0.25 * 0.5_f32.sqrt();
    [
        Mode::new(523.25 * ratio, unit, 6.907_755 / 1.5),
        Mode::new(9_876.543_21 * ratio, -0.5 * unit, 6.907_755 / 0.2),
    ]
}

#[test]
fn an_imported_table_plays_its_formula_and_prints_back() {
    let folder = Folder::with(&[("cup.csv", TABLE)]);
    folder.run("import cup.csv -o cup.toml").unwrap();
    assert_eq!(folder.run("modes cup.toml").unwrap(), TABLE);
    for (options, rate_hz, ratio) in [
        ("--note 60", 48_000.0, 1.0),
        ("--note 48 --rate 44100 --bits 24", 44_100.0, 0.5),
        ("--bits 16", 48_000.0, 1.0),
    ] {
        let out =
            folder.render(&format!("cup.toml --velocity 127 --hold 0.01 --seconds 0.5 {options}"));
        assert!(
            snr_db(&out, &formula(&table_modes(ratio), rate_hz, 0, rate_hz as usize / 2)) > 60.0,
            "{options}"
        );
    }
}

#[test]
fn an_event_list_strikes_at_its_samples() {
    let folder = Folder::with(&[
        ("cup.csv", TABLE),
        ("hits.csv", "time_s,note,velocity\n0.25,72,127\n0.1,60,127\n"),
    ]);
    folder.run("import cup.csv -o cup.toml").unwrap();
    let [first, second] = [(1.0, 4800), (2.0, 12_000)]
        .map(|(ratio, at)| formula(&table_modes(ratio), 48_000.0, at, 24_000));
    let wanted: Vec<_> = first.iter().zip(second).map(|(first, second)| first + second).collect();
    assert!(snr_db(&folder.render("cup.toml --events hits.csv --seconds 0.5"), &wanted) > 60.0);
}

#[test]
fn a_midi_file_plays_as_its_note_would() {
    let file = "MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0B\0?\x40\x64\x60\x40\0\0!\x2F\0";
    let bytes: Vec<_> = file
        .bytes()
        .map(|byte| match byte {
            b'?' => 0x90,
            b'!' => 0xFF,
            _ => byte,
        })
        .collect();
    let folder = Folder::with(&[]);
    folder.write("one.mid", bytes);
    assert!(folder.render("init --midi one.mid") == folder.render("init --note 64 --hold 0.5"));
}

#[test]
fn every_preset_sounds_and_ends_by_itself_whatever_the_block() {
    let folder = Folder::with(&[]);
    for name in folder.run("presets").unwrap().lines().filter_map(|line| line.split(' ').next()) {
        let out = folder.render(name);
        assert!(peak(&out) > 0.02 && peak(&out[out.len() - 64..]) < 1e-4, "{name}");
        assert!(out == folder.render(&format!("{name} --block 77")), "{name}");
    }
}

#[test]
fn a_drone_lasts_for_the_hold_or_the_stated_length_and_follows_the_seed() {
    let folder = Folder::with(&[]);
    let drone = |options: &str| {
        folder.render(&format!("init --velocity 0 --set drone=on --hold 0.5 {options}"))
    };
    assert!((24_000..28_000).contains(&drone("--seed 1").len()));
    assert!(peak(&drone("--seconds 2")[95_000..]) > 0.01);
    assert!(drone("--seed 1") == drone("--set seed=1") && drone("--seed 1") != drone("--seed 2"));
}

#[test]
fn knobs_lists_every_knob_and_picture_draws() {
    let folder = Folder::with(&[]);
    let list = folder.run("knobs").unwrap();
    assert!(
        Knob::all()
            .zip(list.lines())
            .all(|(knob, line)| line.starts_with(knob.id()) && line.contains(knob.unit()))
    );
    folder.render("glass --picture glass.png");
    assert!(folder.read("glass.png").starts_with(b"\x89PNG"));
}

#[test]
fn bad_input_names_its_cause_and_leaves_every_file_alone() {
    let folder = Folder::with(&[
        ("out", "precious"),
        ("cup.csv", TABLE),
        ("bad.csv", "frequency_hz,gain,t60_s\n440,x,1\n"),
    ]);
    let cases = [
        ("render glas -o out", "neither a file nor a factory patch"),
        ("render cup.csv -o out", "cup.csv: line 1"),
        ("render init --set volume=100 -o out", "volume cannot be \"100\""),
        ("render init --set volume -o out", "lacks a value"),
        ("render init --note nan -o out", "from 0 to 127"),
        ("render init --seconds -1 -o out", "from 0 to"),
        ("render init --seconds 999999 -o out", "4 GiB"),
        ("render init --rate 10 -o out", "the sample rate is 10 Hz"),
        ("render init --max-modes 999999999999 -o out", "the limit on modes"),
        ("render init --midi cup.csv -o out", "not a standard MIDI file"),
        ("render init -o nowhere/out.wav", "there is no folder nowhere"),
        ("import bad.csv -o out", "bad.csv: line 2: gain is \"x\""),
        ("import cup.csv -o ./cup.csv", "would be overwritten"),
    ];
    for (arguments, wanted) in cases {
        let message = folder.run(arguments).unwrap_err();
        assert!(message.contains(wanted), "{arguments}: {message}");
    }
    assert_eq!(
        [folder.read("out"), folder.read("cup.csv")],
        ["precious", TABLE].map(str::as_bytes)
    );
}

#[test]
#[ignore = "needs the public files"]
fn real_sdif_and_spear_files_import_and_play() {
    let data = public_files();
    let folder = Folder::with(&[]);
    for file in
        ["sdif", "spear"].into_iter().flat_map(|kind| fs::read_dir(data.join(kind)).unwrap())
    {
        let path = file.unwrap().path();
        folder.write("source", fs::read(&path).unwrap());
        folder.run("import source -o sound.toml").unwrap();
        let out = folder.render("sound.toml --velocity 127");
        assert!((0.005..1.0).contains(&peak(&out)) && out.len() > 48_000, "{}", path.display());
    }
}

#[test]
fn variations_are_numbered_different_and_repeatable() {
    let folder = Folder::with(&[("cup.csv", TABLE)]);
    folder.run("import cup.csv -o cup.toml").unwrap();
    let takes = || {
        folder
            .run("render cup.toml -o cup.wav --variations 3 --seconds 0.2 --picture cup.png")
            .unwrap();
        [1, 2, 3].map(|take| folder.read(&format!("cup_0{take}.wav")))
    };
    let first = takes();
    assert!(first[0] != first[1] && first[1] != first[2] && first == takes());
    assert!(folder.read("cup_03.png").starts_with(b"\x89PNG"));
    assert!(
        folder
            .run("render cup.toml -o no/cup.wav --variations 50")
            .unwrap_err()
            .contains("no folder")
    );
}

#[test]
fn a_scale_and_a_map_tune_the_notes() {
    let map = "0\n0\n127\n60\n60\n523.2511306\n0\n";
    let folder =
        Folder::with(&[("cup.csv", TABLE), ("fifths.scl", "fifths\n1\n3/2\n"), ("up.kbm", map)]);
    folder.run("import cup.csv -o cup.toml").unwrap();
    for (options, ratio) in
        [("--tuning fifths.scl", 1.5), ("--tuning up.kbm --tuning fifths.scl", 3.0)]
    {
        let out = folder.render(&format!("cup.toml --note 61 --seconds 0.25 {options}"));
        assert_near(pitch_hz(&out, 48_000.0, 100.0..4000.0), 523.25 * ratio, 0.1);
    }
}

#[test]
fn a_recording_is_imported_and_a_bad_one_leaves_the_output_alone() {
    let folder = Folder::with(&[("cup.csv", TABLE), ("cut.wav", "RIFF")]);
    folder.run("import cup.csv -o cup.toml").unwrap();
    let recorded = folder.render("cup.toml --velocity 127");
    folder.run("import out.wav -o model.toml").unwrap();
    assert!(
        folder
            .run("modes model.toml")
            .unwrap()
            .starts_with("frequency_hz,gain,t60_s,phase_rad\n523.2")
    );
    assert!(snr_db(&folder.render("model.toml --velocity 127")[..9600], &recorded[1..9601]) > 25.0);
    folder.run("import out.wav --as texture -o model.toml").unwrap();
    let texture = folder.read("model.toml");
    assert!(folder.run("modes model.toml").unwrap_err().contains("no object"));
    assert!(
        folder
            .run("import cut.wav -o model.toml")
            .unwrap_err()
            .contains("cut.wav: the file is cut off")
    );
    assert!(folder.read("model.toml") == texture);
}

#[test]
fn a_loop_is_held_for_longer_than_a_strike() {
    let folder = Folder::with(&[]);
    let heard_s = |name: &str| {
        folder.render(&format!("{name} --set release=0 --set impact_level=off")).len() / 48_000
    };
    assert_eq!([heard_s("init"), heard_s("waves")], [1, 6]);
}
