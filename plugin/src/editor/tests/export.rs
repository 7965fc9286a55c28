//! Sounds on their way out.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use fracas_dsp::{Config, Event, Instrument, Note};

use super::Desk;

impl Desk {
    /// Opens the form for a kind of export, into a folder that does not exist yet.
    fn begin_export(&mut self, kind: &str) -> PathBuf {
        let folder = self.folder.path().join("out/sounds");
        self.click("Export");
        self.click(kind);
        self.type_into("Folder", &format!("\"{}\"", folder.display()));
        folder
    }
}

fn names(folder: &Path) -> Vec<String> {
    let name = |file: std::fs::DirEntry| file.file_name().into_string().unwrap();
    Vec::from_iter(BTreeSet::from_iter(folder.read_dir().unwrap().flatten().map(name)))
}

fn left(path: PathBuf) -> Vec<f32> {
    let samples = hound::WavReader::open(path).unwrap().into_samples::<i32>().step_by(2);
    samples.map(|sample| sample.unwrap() as f32 / 8_388_608.0).collect()
}

#[test]
fn the_sound_is_written_as_the_library_plays_it_and_never_over_an_older_file() {
    let mut desk = Desk::new();
    desk.load_named("glass");
    let folder = desk.begin_export("This sound");
    desk.type_into("File name", "../a glass");
    desk.type_into("Velocity", "127");
    desk.click("Write the files");
    ["Export", "Write the files"].into_iter().for_each(|label| desk.click(label));
    assert_eq!(names(&folder), ["___a glass 2.wav", "___a glass.wav"]);
    assert!(desk.has("Wrote ___a glass 2.wav in"));

    let mut instrument = Instrument::new(&desk.patch(), &Config::new(48_000.0)).unwrap();
    let [mut wanted, mut right] = [[0.0; 20_000]; 2];
    instrument.handle(Event::NoteOn(Note::new(60.0, 1.0)));
    instrument.process(&mut wanted, &mut right);
    let pairs =
        wanted[instrument.latency_samples()..].iter().zip(left(folder.join("___a glass.wav")));
    assert!(
        pairs.map(|(wanted, got)| (wanted - got).abs()).fold(0.0, f32::max) < 1e-6
            && wanted[999] != 0.0
    );
}

#[test]
fn variations_differ_a_loop_has_its_length_and_stems_have_a_file_for_each_part() {
    let mut desk = Desk::new();
    let folder = desk.begin_export("Variations");
    desk.type_into("Takes", "3");
    desk.click("Write the files");
    let takes = [1, 2, 3].map(|take| left(folder.join(format!("init_0{take}.wav")))[500].to_bits());
    assert_eq!(BTreeSet::from(takes).len(), 3);

    desk.load_named("campfire");
    desk.begin_export("Seamless loop");
    desk.type_into("Length", "1.5");
    desk.click("Write the files");
    assert_eq!(left(folder.join("campfire.wav")).len(), 72_000);

    desk.begin_export("Stems");
    desk.type_into("Hold", "0.2");
    desk.choose("Format", "FLAC");
    desk.click("Write the files");
    assert_eq!(
        names(&folder)[..4],
        ["campfire.flac", "campfire.wav", "campfire_1.flac", "campfire_2.flac"]
    );
}

#[test]
fn an_export_shows_its_progress_and_a_cancelled_one_leaves_no_file() {
    let mut desk = Desk::new();
    desk.load_named("night-storm");
    let folder = desk.begin_export("This sound");
    desk.type_into("Hold", "3600");
    desk.click_only("Write the files");
    while !desk.has("Exporting: ") || desk.has("Exporting: 0 %") {
        desk.editor.step();
        assert!(desk.editor.state().files.is_exporting());
    }
    desk.click("Cancel the work");
    assert!(desk.has("cancelled") && names(&folder).is_empty());
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let mut desk = Desk::new();
    std::fs::write(desk.folder.path().join("out"), "a file").unwrap();
    desk.begin_export("This sound");
    desk.click("Write the files");
    assert!(desk.has("The export failed: cannot make the folder"));
}
