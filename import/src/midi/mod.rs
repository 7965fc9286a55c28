//! Standard MIDI files of type 0, 1 and 2, as a score.

mod file;

use anyhow::{Result, ensure};
use fracas_dsp::Event;

use crate::{Remarks, Score};
use file::{File, Message, Timing, Track};

/// A file that states no tempo has 120 beats a minute.
const DEFAULT_BEAT_S: f64 = 0.5;

pub(crate) fn parse(bytes: &[u8], remarks: &mut Remarks) -> Result<Score> {
    let file = File::parse(bytes, remarks)?;
    let tracks_at_once = if file.is_sequential { 1 } else { file.tracks.len().max(1) };
    let mut score = Score::new();
    for tracks in file.tracks.chunks(tracks_at_once) {
        append(tracks, file.timing, &mut score)?;
    }
    let has_notes = score.iter().any(|(_, event)| matches!(event, Event::NoteOn(_)));
    ensure!(has_notes || !file.is_damaged, "the file is damaged or cut off before its first note");
    ensure!(has_notes, "the file has no notes");
    Ok(score)
}

/// Adds tracks that play together, after all that the score has.
fn append(tracks: &[Track], timing: Timing, score: &mut Score) -> Result<()> {
    let mut merged = tracks.concat();
    merged.sort_by_key(|(tick, _)| *tick);
    let mut time_s = score.last().map_or(0.0, |last| last.0);
    let mut last_tick = 0;
    let mut beat_s = DEFAULT_BEAT_S;
    for (tick, message) in merged {
        time_s += (tick - last_tick) as f64 * timing.tick_s(beat_s);
        last_tick = tick;
        ensure!(time_s.is_finite(), "the header gives a time resolution of zero");
        match message {
            Message::Tempo { beat_us } => {
                beat_s = f64::from(beat_us) * 1e-6;
                score.push((time_s, Event::Clock { tempo_bpm: 60.0 / beat_s, beats: None }));
            }
            Message::Channel(bytes) => {
                score.extend(Event::from_midi(bytes).map(|event| (time_s, event)))
            }
            Message::Other => {}
        }
    }
    score.push((time_s, Event::AllNotesOff));
    Ok(())
}
