//! Makes recordings, imports them and plays the patches.

use std::ops::ControlFlow;

use fracas_dsp::{Config, Event, Instrument, Mode, Note, Patch};
use fracas_import::{Imported, Kind, Options};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::measure::{Spectrum, db, formula};

pub(crate) const RATE: f64 = 48_000.0;

/// White, with an RMS of one.
pub(crate) fn noise(seed: u64, length: usize) -> Vec<f32> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..length).map(|_| (0..3).map(|_| random.random_range(-1.0..1.0)).sum()).collect()
}

/// With a beating pair at its start.
pub(crate) fn cup() -> [Mode; 6] {
    [
        (620.0, 0.2, 4.0),
        (623.1, 0.12, 4.6),
        (1711.0, 0.15, 9.0),
        (3320.5, 0.1, 25.0),
        (5480.0, 0.04, 14.0),
        (9100.0, 0.1, 110.0),
    ]
    .map(|(frequency_hz, gain, decay_per_s)| Mode::new(frequency_hz, gain, decay_per_s))
}

/// The modes from 50 ms on, over noise 50 dB under full scale.
pub(crate) fn hit(modes: &[Mode], rate_hz: f64, length_s: f64) -> Vec<f32> {
    let length = (length_s * rate_hz) as usize;
    let clean = formula(modes, rate_hz, (0.05 * rate_hz) as usize, length);
    clean.iter().zip(noise(1, length)).map(|(clean, noise)| *clean as f32 + 0.002 * noise).collect()
}

pub(crate) fn chunk(id: &[u8; 4], body: &[u8], is_big_endian: bool) -> Vec<u8> {
    let size = if is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes }(body.len() as u32);
    [id, &size, body, &[0][..body.len() % 2]].concat()
}

/// The body of a WAV file's format chunk.
pub(crate) fn format(
    tag: u32,
    channels: u32,
    rate_hz: u32,
    bytes: u32,
    is_big_endian: bool,
) -> Vec<u8> {
    let fields = [
        (tag, 2),
        (channels, 2),
        (rate_hz, 4),
        (rate_hz * channels * bytes, 4),
        (channels * bytes, 2),
        (8 * bytes, 2),
    ];
    let field = |(value, size): (u32, usize)| {
        if is_big_endian {
            value.to_be_bytes()[4 - size..].to_vec()
        } else {
            value.to_le_bytes()[..size].to_vec()
        }
    };
    fields.into_iter().flat_map(field).collect()
}

/// A WAV file of floats.
pub(crate) fn wav(channels: &[&[f32]], rate_hz: f64) -> Vec<u8> {
    let data: Vec<_> = (0..channels[0].len())
        .flat_map(|n| channels.iter().flat_map(move |channel| channel[n].to_le_bytes()))
        .collect();
    let format = format(3, channels.len() as u32, rate_hz as u32, 4, false);
    chunk(
        b"RIFF",
        &[b"WAVE".to_vec(), chunk(b"fmt ", &format, false), chunk(b"data", &data, false)].concat(),
        false,
    )
}

/// The file has no extension.
pub(crate) fn import_as(bytes: &[u8], kind: Option<Kind>) -> Result<Imported, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let imported =
        fracas_import::import_with(file.path(), Options { kind, ..Options::default() }, |_| {
            ControlFlow::Continue(())
        });
    imported.map_err(|error| format!("{error:#}"))
}

pub(crate) fn import(samples: &[f32]) -> Imported {
    import_as(&wav(&[samples], RATE), None).unwrap()
}

pub(crate) fn says(imported: &Imported, words: &str) -> bool {
    imported.notes.iter().any(|note| note.contains(words))
}

/// The left channel of note 60 at full velocity, from the patch's text.
pub(crate) fn play(patch: &Patch, length: usize) -> Vec<f32> {
    play_note(patch, Note::new(60.0, 1.0), length)
}

pub(crate) fn play_note(patch: &Patch, note: Note, length: usize) -> Vec<f32> {
    let saved = Patch::from_toml(&patch.to_toml()).unwrap();
    assert!(saved == *patch);
    let mut instrument = Instrument::new(&saved, &Config::new(RATE)).unwrap();
    let latency = instrument.latency_samples();
    let mut left = vec![0.0; length + latency];
    let mut right = vec![0.0; length + latency];
    instrument.handle(Event::NoteOn(note));
    instrument.process(&mut left, &mut right);
    left.split_off(latency)
}

/// The mean difference in level, over octaves and 85 ms, where either is within 40 dB of the loudest.
pub(crate) fn distance_db(a: &[f32], b: &[f32]) -> f64 {
    let levels = |samples: &[f32]| -> Vec<f64> {
        let spectra = samples.chunks_exact(4096).map(|part| Spectrum::of(part, RATE, 1024));
        spectra
            .flat_map(|spectrum| {
                [200.0, 400.0, 800.0, 1600.0, 3200.0, 6400.0]
                    .map(|hz| db(spectrum.power(hz..2.0 * hz)))
            })
            .collect()
    };
    let a = levels(a);
    let b = levels(b);
    let floor = a.iter().copied().fold(f64::MIN, f64::max) - 40.0;
    let differences: Vec<_> = a
        .iter()
        .zip(b)
        .filter(|(a, b)| a.max(*b) > floor)
        .map(|(a, b)| (a.max(floor) - b.max(floor)).abs())
        .collect();
    differences.iter().sum::<f64>() / differences.len() as f64
}

/// Asserts that the patch has each mode within 0.1 % and its decay within 10 %, and no other that matters.
#[track_caller]
pub(crate) fn assert_modes(imported: &Imported, wanted: &[Mode]) {
    let energy = |mode: &Mode| mode.gain * mode.gain / mode.decay_per_s;
    let mut found = imported.patch.objects[0].modes.clone();
    let strongest = found.iter().map(energy).fold(0.0, f32::max);
    for mode in wanted {
        let is_it = |each: &Mode| {
            (each.frequency_hz / mode.frequency_hz - 1.0).abs() < 1e-3
                && (each.decay_per_s / mode.decay_per_s - 1.0).abs() < 0.1
        };
        let place = found
            .iter()
            .position(is_it)
            .unwrap_or_else(|| panic!("{mode:?} is not among {found:?}"));
        found.remove(place);
    }
    assert!(found.iter().all(|mode| energy(mode) < 1e-3 * strongest), "{found:?}");
}
