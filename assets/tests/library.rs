//! The factory patches, as a player steps through them.

use ebur128::{EbuR128, Mode};
use fracas_dsp::{Config, Event, Instrument, Note, Patch};

const RATE: usize = 48_000;

/// The loudest 400 ms, in LUFS.
fn momentary_loudness([left, right]: &[Vec<f32>; 2]) -> f64 {
    let mut meter = EbuR128::new(2, RATE as u32, Mode::M).unwrap();
    let tenths = left.chunks(RATE / 10).zip(right.chunks(RATE / 10));
    let loudness = |(left, right)| {
        meter.add_frames_planar_f32(&[left, right]).unwrap();
        meter.loudness_momentary().unwrap()
    };
    tenths.map(loudness).fold(f64::MIN, f64::max)
}

#[test]
fn the_patches_are_many_distinct_even_in_loudness_and_need_no_limiter() {
    let mut instrument =
        Instrument::new(&fracas_assets::init(), &Config::new(RATE as f64)).unwrap();
    let mut preparer = instrument.preparer();
    let mut heard = Vec::new();
    for mut patch in fracas_assets::all() {
        patch.set("limiter", "off").unwrap();
        instrument.load(&mut preparer.prepare(&patch).unwrap());
        instrument.reset();
        instrument.handle(Event::NoteOn(Note::new(60.0, 1.0)));
        let mut left = vec![0.0; 6 * RATE];
        let mut right = vec![0.0; 6 * RATE];
        instrument.process(&mut left, &mut right);
        let peak = left.iter().chain(&right).fold(0.0, |peak, sample| sample.abs().max(peak));
        let loudness = momentary_loudness(&[left, right]);
        assert!(
            peak < 0.89 && (-27.0..-19.0).contains(&loudness),
            "{}: {peak}, {loudness}",
            patch.name
        );
        assert!(!heard.contains(&loudness), "{} is there twice", patch.name);
        heard.push(loudness);
        assert!(patch.partials.tracks.is_empty() && patch.partials.envelopes.frames.is_empty());
    }
    assert!(heard.len() >= 48);
}

/// A script that renders a factory patch by name gets the same sound from every release.
#[test]
fn each_released_name_still_gives_its_sound() {
    let released =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/released/patches"));
    for file in released.unwrap() {
        let mut then =
            Patch::from_toml(&std::fs::read_to_string(file.unwrap().path()).unwrap()).unwrap();
        let now = fracas_assets::find(&then.name).unwrap();
        then.description = now.description.clone();
        then.tags = now.tags.clone();
        assert_eq!(now, then);
    }
}
