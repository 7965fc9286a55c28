//! The times of a MIDI file's notes.

use fracas_dsp::Event;

/// Each note's time and key.
type Notes = Vec<(f64, u8)>;

fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes =
        [b"MThd\0\0\0\x06".as_slice(), &[0, format, 0, tracks.len() as u8], &division].concat();
    for track in tracks {
        let length = track.len() as u32 + 4;
        bytes.extend([b"MTrk".as_slice(), &length.to_be_bytes(), track, b"\0\xFF\x2F\0"].concat());
    }
    bytes
}

/// The notes, and what is said about the file.
fn read(bytes: &[u8]) -> anyhow::Result<(Notes, String)> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    let (score, remarks) = fracas_import::import_midi(file.path())?;
    let notes = score.into_iter().filter_map(|(time_s, event)| match event {
        Event::NoteOn(note) => Some(((time_s * 1e6).round() / 1e6, note.key())),
        _ => None,
    });
    Ok((notes.collect(), remarks.join(" ")))
}

fn note_times(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> anyhow::Result<Notes> {
    Ok(read(&file(format, division, tracks))?.0)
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
fn small_faults_lose_no_note() {
    const TRACK_COUNT: usize = 11;
    const TRACK_LENGTH: usize = 21;
    let with_track = |track: &[u8]| file(1, [0, 100], &[track]);
    let clean = with_track(NOTES);
    let with_byte =
        |place: usize, byte: u8| [&clean[..place], &[byte], &clean[place + 1..]].concat();
    let with_event = |event: &[u8]| with_track(&[&NOTES[..4], event, &NOTES[4..]].concat());
    for (bytes, remark) in [
        ([&clean, b"\r\n".as_slice()].concat(), ""),
        ([b"RIFF\0\0\0\0RMIDdata\0\0\0\0".as_slice(), &clean].concat(), ""),
        (with_byte(TRACK_COUNT, 0), ""),
        (with_byte(TRACK_COUNT, 3), "Warning: The header states 3 tracks, but the file has 1"),
        (with_byte(TRACK_LENGTH, 5), ""),
        (with_byte(TRACK_LENGTH, 99), ""),
        (with_event(b"\0\xFF\x01\x02hi"), ""),
        (with_event(b"\0\xF0\x02\x7E\xF7"), ""),
        (with_track(&[&NOTES[..3], &[128], &NOTES[4..]].concat()), "Values above 127"),
    ] {
        let (notes, said) = read(&bytes).unwrap();
        assert_eq!(notes, [(0.0, 60), (0.5, 62), (1.0, 64)], "{}", bytes.escape_ascii());
        assert!(said.starts_with(remark) && said.is_empty() == remark.is_empty(), "{said}");
    }
}

#[test]
fn a_file_that_is_cut_off_plays_up_to_there_with_a_warning() {
    let whole = file(0, [0, 100], &[NOTES]);
    let (notes, said) = read(&whole[..whole.len() - 5]).unwrap();
    assert_eq!(notes, [(0.0, 60), (0.5, 62)]);
    assert!(said.starts_with("Warning: Track 1 is damaged or cut off"), "{said}");
}

#[test]
fn a_damaged_or_empty_file_is_refused() {
    for (division, track, wanted) in [
        ([0, 100], TEMPO, "no notes"),
        ([0, 0], NOTES, "resolution of zero"),
        ([0, 100], &[0, 60, 100], "damaged or cut off before its first note"),
    ] {
        let message = format!("{:#}", note_times(0, division, &[track]).unwrap_err());
        assert!(message.contains(wanted), "{message}");
    }
}
