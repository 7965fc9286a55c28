//! SDIF and SPEAR files.

mod sdif;

use std::f64::consts::PI;

use fracas_dsp::{Mode, Patch};
use fracas_import::Imported;

use sdif::{file, frame, matrix};

fn import(bytes: impl AsRef<[u8]>) -> Result<Imported, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    fracas_import::import(file.path()).map_err(|error| format!("{error:#}"))
}

fn points(patch: &Patch) -> Vec<Vec<(f64, f64, f32)>> {
    patch
        .partials
        .tracks
        .iter()
        .map(|track| {
            track
                .points
                .iter()
                .map(|point| (point.time_s, point.frequency_hz, point.amplitude))
                .collect()
        })
        .collect()
}

const TWO_POINTS: [(f64, f64, f32); 2] = [(0.0, 440.0, 0.5), (0.5, 450.0, 0.25)];

/// `write` takes a time and a row of index, frequency and amplitude.
fn two_points(write: impl Fn(f64, [f64; 3]) -> Vec<u8>) -> Vec<u8> {
    file(&TWO_POINTS.map(|(time_s, frequency_hz, amplitude)| {
        write(time_s, [7.0, frequency_hz, amplitude.into()])
    }))
}

#[test]
fn every_way_of_writing_a_track_gives_the_same_points() {
    let plain = |time_s, row: [f64; 3]| frame("1TRC", time_s, 0, &[matrix("1TRC", 4, 3, &row)]);
    let sized = |size: u32| {
        two_points(|time_s, row| {
            [b"1TRC", &size.to_be_bytes()[..], &plain(time_s, row)[8..]].concat()
        })
    };
    let files = [
        two_points(plain),
        sized(12),
        sized(u32::MAX),
        two_points(|time_s, row| plain(time_s, row)[..52].to_vec()),
        two_points(|time_s, row| {
            frame("1HRM", time_s, 3, &[matrix("1HRM", 8, 6, &[row, [0.0, 9.0, 9.0]].concat())])
        }),
        two_points(|time_s, row| {
            frame(
                "XOWN",
                time_s,
                0,
                &[
                    matrix("1TRC", 4, 4, &[]),
                    matrix("XMAT", 4, 1, &[1.0]),
                    matrix("1TRC", 8, 3, &row),
                ],
            )
        }),
        two_points(|time_s, row| {
            [frame("1PIC", time_s, 0, &[]), plain(time_s, row), frame("1TRC", time_s + 0.1, 1, &[])]
                .concat()
        }),
    ];
    for (index, bytes) in files.iter().enumerate() {
        assert_eq!(points(&import(bytes).unwrap().patch), [TWO_POINTS], "file {index}");
    }
    assert!(import(&files[5]).unwrap().notes.contains(&"Skipped the XMAT matrices.".into()));
}

#[test]
fn streams_keep_their_indices_apart_and_an_index_that_returns_is_a_new_track() {
    let at =
        |time_s, stream, row: &[f64]| frame("1TRC", time_s, stream, &[matrix("1TRC", 8, 3, row)]);
    let low = [1.0, 100.0, 1.0];
    let high = [1.0, 900.0, 1.0];
    let frames = [
        at(0.0, 0, &low),
        at(0.0, 1, &high),
        at(1.0, 0, &low),
        at(1.0, 1, &high),
        at(2.0, 0, &[]),
        at(3.0, 0, &high),
        at(4.0, 0, &high),
    ];
    let wanted = [(0.0, 100.0), (0.0, 900.0), (3.0, 900.0)]
        .map(|(time_s, hz)| [(time_s, hz, 1.0), (time_s + 1.0, hz, 1.0)]);
    assert_eq!(points(&import(file(&frames)).unwrap().patch), wanted);
}

#[test]
fn a_loris_bandwidth_moves_energy_to_the_noise_and_its_offset_moves_the_time() {
    let bytes = two_points(|time_s, row| {
        frame("RBEP", time_s, 1, &[matrix("RBEP", 8, 6, &[row, [2.0, 0.75, 0.125]].concat())])
    });
    let track = import(bytes).unwrap().patch.partials.tracks.remove(0);
    let point = track.points[0];
    assert_eq!((track.phase_rad, point.time_s, point.amplitude), (2.0, 0.125, 0.25));
    assert!((point.amplitude.powi(2) / 2.0 + point.noise.powi(2) - 0.125).abs() < 1e-6);
}

#[test]
fn resonances_become_objects_with_decay_rates_or_bandwidths() {
    let frames = [("1RES", "1RES"), ("1REB", "1RES"), ("1FOB", "1FOF")];
    let frames: Vec<_> = (0..)
        .zip(frames)
        .map(|(stream, (outer, inner))| {
            frame(outer, 0.0, stream, &[matrix(inner, 4, 3, &[200.0, 0.5, 10.0])])
        })
        .collect();
    let modes: Vec<_> =
        import(file(&frames)).unwrap().patch.objects.iter().map(|object| object.modes[0]).collect();
    assert_eq!(
        modes,
        [10.0, 10.0 * PI, 10.0 * PI].map(|decay| Mode::new(200.0, 0.5, decay as f32))
    );
}

#[test]
fn spectra_and_noise_amplitudes_become_envelopes() {
    let noise =
        |time_s, amplitude| frame("1NOI", time_s, 0, &[matrix("1DIS", 4, 2, &[0.0, amplitude])]);
    let spectrum = |time_s| {
        frame(
            "1ENV",
            time_s,
            1,
            &[
                matrix("IENV", 4, 3, &[8000.0, 0.0, 0.0]),
                matrix("1ENV", 4, 1, &[1.0, 0.1, 0.0]),
                matrix("1GAI", 4, 1, &[0.1]),
            ],
        )
    };
    let envelopes = |frames: &[_]| import(file(frames)).unwrap().patch.partials.envelopes;
    let both = envelopes(&[noise(0.0, 1.0), spectrum(0.0), noise(1.0, 0.1), spectrum(1.0)]);
    assert_eq!(both.frequencies_hz[..3], [0.0, 4000.0, 8000.0]);
    assert_eq!(
        both.frames,
        [(0.0, vec![0.0, -20.0, -120.0, -120.0]), (1.0, vec![-20.0, -40.0, -120.0, -120.0])]
    );
    assert_eq!(
        envelopes(&[noise(0.0, 0.1), noise(2.0, 0.01)]).frames[1],
        (2.0, vec![-20.0, -20.0, -120.0])
    );
}

#[test]
fn a_damaged_sdif_file_is_refused_with_its_cause() {
    let good = two_points(|time_s, row| frame("1TRC", time_s, 0, &[matrix("1TRC", 8, 3, &row)]));
    for length in (4..good.len()).filter(|length| ![16, 80].contains(length)) {
        assert!(import(&good[..length]).unwrap_err().contains("cut off"), "{length} bytes");
    }
    let huge = [&good[..48], &[0xFF; 8], &good[56..]].concat();
    let narrow = file(&[frame("1TRC", 0.0, 0, &[matrix("1TRC", 4, 2, &[1.0, 2.0])])]);
    let unknown = file(&[frame("1STF", 0.0, 0, &[matrix("1STF", 4, 2, &[1.0, 2.0])])]);
    for (bytes, wanted) in [
        (huge, "cut off"),
        (narrow, "has 2 columns; it needs 3"),
        (unknown, "no modes, tracks or noise. Skipped the 1STF"),
    ] {
        let message = import(bytes).unwrap_err();
        assert!(message.contains(wanted), "{message}");
    }
}

const BY_FRAME: &str = "par-text-frame-format\npoint-type index frequency amplitude\npartials-count 1\nframe-count 2\nframe-data\n0.0 1 4 440.0 0.5\n0.5 1 4 450.0 0.25\n";
const BY_PARTIAL: &str = "par-text-partials-format\npoint-type time frequency amplitude\npartials-count 1\npartials-data\n0 2 0.0 0.5\n0.0 440.0 0.5 0.5 450.0 0.25\n";

#[test]
fn both_spear_formats_read_with_any_line_end_and_decimal_mark() {
    for text in [BY_FRAME, BY_PARTIAL] {
        for text in [
            text.to_owned(),
            format!("\u{FEFF}{}", text.replace('\n', "\r\r").replace('.', ",").replace(' ', "\t")),
        ] {
            assert_eq!(points(&import(text).unwrap().patch), [TWO_POINTS]);
        }
    }
}

#[test]
fn a_damaged_spear_file_is_refused_or_remarked_on() {
    for (text, wanted) in [
        (BY_FRAME.replace(" 0.25", ""), "line 7: 1 points are stated"),
        (BY_PARTIAL.replace("450.0", "x"), "line 6: \"x\" is not a number"),
    ] {
        let message = import(text).unwrap_err();
        assert!(message.contains(wanted), "{message}");
    }
    let short = import(BY_FRAME.replace("count 2", "count 3")).unwrap();
    assert!(short.notes[0].starts_with("Warning") && short.notes[0].contains("may be cut off"));
}

#[test]
fn one_line_or_matrix_past_a_limit_is_refused_as_such() {
    let header =
        "par-text-frame-format\npoint-type index frequency amplitude\nframe-count 1\nframe-data\n";
    let line = format!("{header}0 3000000{}", " 1".repeat(9_000_000));
    assert!(import(line).unwrap_err().contains("line 5: the line has more than the limit"));
    let resonances = frame("1RES", 0.0, 0, &[matrix("1RES", 4, 3, &vec![1.0; 3 * 65_537])]);
    assert!(import(file(&[resonances])).unwrap_err().contains("limit of 65536 resonances"));
}
