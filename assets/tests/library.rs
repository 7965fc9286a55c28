//! The factory patches, as a player steps through them.

use fracas_dsp::{Config, Event, Instrument, Note, Patch};

const RATE: usize = 48_000;

/// The two filters of ITU-R BS.1770 at 48 kHz: three coefficients above the line, and two below.
const K_WEIGHTING: [[f64; 5]; 2] = [
    [1.535_124_86, -2.691_696_19, 1.198_392_81, -1.690_659_29, 0.732_480_77],
    [1.0, -2.0, 1.0, -1.990_047_45, 0.990_072_25],
];

/// The loudest 400 ms, in LUFS.
fn momentary_loudness(channels: &[Vec<f32>; 2]) -> f64 {
    let mut tenths = vec![0.0; channels[0].len() * 10 / RATE];
    for channel in channels {
        let mut states = [[0.0; 2]; 2];
        for (time, &sample) in channel.iter().enumerate() {
            let weighted =
                K_WEIGHTING.iter().zip(&mut states).fold(f64::from(sample), |x, (c, state)| {
                    let y = c[0] * x + state[0];
                    *state = [c[1] * x - c[3] * y + state[1], c[2] * x - c[4] * y];
                    y
                });
            tenths[time * 10 / RATE] += weighted * weighted / (0.4 * RATE as f64);
        }
    }
    10.0 * tenths.windows(4).map(|four| four.iter().sum()).fold(0.0, f64::max).log10() - 0.691
}

#[test]
fn the_patches_are_many_distinct_even_in_loudness_and_need_no_limiter() {
    let mut instrument =
        Instrument::new(&fracas_assets::init(), &Config::new(RATE as f64)).unwrap();
    let (mut preparer, mut heard) = (instrument.preparer(), Vec::new());
    for mut patch in fracas_assets::all() {
        patch.set("limiter", "off").unwrap();
        instrument.load(&mut preparer.prepare(&patch).unwrap());
        instrument.reset();
        instrument.handle(Event::NoteOn(Note::new(60.0, 1.0)));
        let [mut left, mut right] = [vec![0.0; 6 * RATE], vec![0.0; 6 * RATE]];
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
        (then.description, then.tags) = (now.description.clone(), now.tags.clone());
        assert_eq!(now, then);
    }
}
