//! Standard MIDI files of type 0, 1 and 2.

use anyhow::{Result, anyhow, ensure};
use fracas_dsp::Event;
use midly::{Format, MetaMessage, Smf, Timing, Track, TrackEventKind};

use crate::Score;

/// A file that states no tempo has 120 beats a minute.
const DEFAULT_BEAT_S: f64 = 0.5;

pub(crate) fn parse(mut bytes: Vec<u8>) -> Result<Score> {
    // Some files of type 0 have several tracks, against the standard. Players take them as type 1.
    if bytes.starts_with(b"MThd\0\0\0\x06\0\0") {
        bytes[9] = 1;
    }
    let file = Smf::parse(&bytes)
        .map_err(|error| anyhow!("this is not a whole standard MIDI file ({error})"))?;
    let tracks_at_once =
        if file.header.format == Format::Sequential { 1 } else { file.tracks.len().max(1) };
    let mut score = Score::new();
    for tracks in file.tracks.chunks(tracks_at_once) {
        append(tracks, file.header.timing, &mut score)?;
    }
    ensure!(
        score.iter().any(|(_, event)| matches!(event, Event::NoteOn(_))),
        "the file has no notes"
    );
    Ok(score)
}

/// Adds tracks that play together, after all that the score has.
fn append(tracks: &[Track], timing: Timing, score: &mut Score) -> Result<()> {
    let mut merged = Vec::new();
    for track in tracks {
        let mut tick = 0;
        merged.extend(track.iter().map(|event| {
            tick += u64::from(event.delta.as_int());
            (tick, event.kind)
        }));
    }
    merged.sort_by_key(|(tick, _)| *tick);
    let (mut time_s, mut last_tick, mut beat_s) =
        (score.last().map_or(0.0, |last| last.0), 0, DEFAULT_BEAT_S);
    for (tick, kind) in merged {
        time_s += (tick - last_tick) as f64 * tick_s(timing, beat_s);
        last_tick = tick;
        ensure!(time_s.is_finite(), "the header gives a time resolution of zero");
        if let TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) = kind {
            beat_s = f64::from(microseconds.as_int()) * 1e-6;
            score.push((time_s, Event::Clock { tempo_bpm: 60.0 / beat_s, beats: None }));
        } else if let (TrackEventKind::Midi { .. }, Some(live)) = (kind, kind.as_live_event()) {
            let mut bytes = [0; 3];
            live.write_std(bytes.as_mut_slice())?;
            score.extend(Event::from_midi(bytes).map(|event| (time_s, event)));
        }
    }
    score.push((time_s, Event::AllNotesOff));
    Ok(())
}

fn tick_s(timing: Timing, beat_s: f64) -> f64 {
    match timing {
        Timing::Metrical(ticks_per_beat) => beat_s / f64::from(ticks_per_beat.as_int()),
        Timing::Timecode(frames_per_s, ticks_per_frame) => {
            1.0 / f64::from(frames_per_s.as_f32()) / f64::from(ticks_per_frame)
        }
    }
}
