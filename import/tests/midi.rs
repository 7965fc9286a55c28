//! The times of a MIDI file's notes.

use fracas_dsp::Event;

fn note_times(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> anyhow::Result<Vec<(f64, u8)>> {
    let mut bytes =
        [b"MThd\0\0\0\x06".as_slice(), &[0, format, 0, tracks.len() as u8], &division].concat();
    for track in tracks {
        bytes.extend(
            [b"MTrk".as_slice(), &(track.len() as u32 + 4).to_be_bytes(), track, b"\0\xFF\x2F\0"]
                .concat(),
        );
    }
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    let notes =
        fracas_import::read_midi(file.path())?.into_iter().filter_map(
            |(time_s, event)| match event {
                Event::NoteOn(note) => Some(((time_s * 1e6).round() / 1e6, note.key())),
                _ => None,
            },
        );
    Ok(notes.collect())
}

/// Three notes 100 ticks apart, in running status; the first is ended by a velocity of zero.
const NOTES: &[u8] = &[0, 0x90, 60, 100, 50, 60, 0, 50, 62, 100, 100, 64, 100];

/// After 100 ticks, a beat takes one second.
const TEMPO: &[u8] = &[100, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40];

#[test]
fn a_tempo_change_in_one_track_moves_the_notes_of_another() {
    assert_eq!(note_times(0, [0, 100], &[NOTES]).unwrap(), [(0.0, 60), (0.5, 62), (1.0, 64)]);
    for format in [0, 1] {
        assert_eq!(
            note_times(format, [0, 100], &[TEMPO, NOTES]).unwrap(),
            [(0.0, 60), (0.5, 62), (1.5, 64)]
        );
    }
}

#[test]
fn the_tracks_of_type_2_follow_each_other_with_their_own_tempos() {
    assert_eq!(
        note_times(2, [0, 100], &[TEMPO, NOTES]).unwrap(),
        [(0.5, 60), (1.0, 62), (1.5, 64)]
    );
}

#[test]
fn smpte_timing_ignores_the_tempo() {
    assert_eq!(
        note_times(1, [-25_i8 as u8, 40], &[TEMPO, NOTES]).unwrap(),
        [(0.0, 60), (0.1, 62), (0.2, 64)]
    );
}

#[test]
fn a_damaged_or_empty_file_is_refused() {
    for (division, track, wanted) in [
        ([0, 100], TEMPO, "no notes"),
        ([0, 0], NOTES, "resolution of zero"),
        ([0, 100], &[0, 60, 100], "not a whole"),
    ] {
        let message = format!("{:#}", note_times(0, division, &[track]).unwrap_err());
        assert!(message.contains(wanted), "{message}");
    }
}
