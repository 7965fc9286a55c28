//! The host's audio thread: cues and buffers in, audio out.

use std::time::{Duration, Instant};

use anyhow::Result;
use clack_host::events::Match;
use clack_host::events::event_types::{
    MidiEvent, NoteEndEvent, NoteExpressionEvent, NoteExpressionType, NoteOffEvent, NoteOnEvent,
    ParamModEvent, ParamValueEvent, TransportEvent, TransportFlags,
};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

use super::Handlers;
use super::guard::real_time;

/// Something that the host sends.
#[derive(Clone, Copy)]
pub enum Cue {
    /// A key and a velocity from 0 to 1.
    NoteOn(u16, f64),
    /// A key.
    NoteOff(u16),
    /// A MIDI 1.0 message.
    Midi([u8; 3]),
    /// A key, and the semitones that it is bent by.
    NoteBend(u16, f64),
    /// A parameter's value, from [`Host::setting`](super::Host::setting).
    Set(ClapId, f64),
    /// A key, and the id that the host gives its note.
    NamedNoteOn(u16, u32),
    /// Modulates a parameter by a share of its travel: for the note with an id, or for all.
    Modulate(ClapId, Option<u32>, f64),
    /// The tempo, and the position in beats if it is playing.
    Transport(f64, Option<f64>),
}

/// An active plugin.
pub struct Player {
    pub(super) processor: StartedPluginAudioProcessor<Handlers>,
    pub(super) has_input: bool,
    /// The ids of the notes that the plugin has said are over.
    pub ended: Vec<i32>,
    /// The time that the plugin has taken for all blocks.
    pub busy: Duration,
}

impl Player {
    /// One block, which is as long as the input, and may be empty. The cues are in order, each with its sample.
    pub fn block(
        &mut self,
        cues: impl IntoIterator<Item = (usize, Cue)>,
        input: &[f32],
    ) -> Result<[Vec<f32>; 2]> {
        let [first] = self.block_of_outputs(cues, input)?;
        Ok(first)
    }

    /// The same, from so many of the outputs.
    pub fn block_of_outputs<const N: usize>(
        &mut self,
        cues: impl IntoIterator<Item = (usize, Cue)>,
        input: &[f32],
    ) -> Result<[[Vec<f32>; 2]; N]> {
        let mut events = EventBuffer::new();
        cues.into_iter().for_each(|(sample, cue)| push(&mut events, sample as u32, cue));
        let mut inputs = [input.to_vec(), input.to_vec()];
        let mut outputs = [(); N].map(|()| [(); 2].map(|()| vec![0.0; input.len()]));
        let [mut input_ports, mut output_ports] =
            [(); 2].map(|()| AudioPorts::with_capacity(2 * N, N));
        let input = AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(
                inputs.iter_mut().map(InputChannel::variable),
            ),
        };
        let output = outputs.iter_mut().map(|channels| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(
                channels.iter_mut().map(Vec::as_mut_slice),
            ),
        });
        let input = input_ports.with_input_buffers(self.has_input.then_some(input));
        let mut output = output_ports.with_output_buffers(output);
        let events = events.as_input();
        let mut told = EventBuffer::with_capacity(8192);
        let mut replies = told.as_output();
        let start = Instant::now();
        real_time(|| {
            self.processor.process(&input, &mut output, &events, &mut replies, None, None)
        })??;
        self.busy += start.elapsed();
        self.ended.extend(
            told.iter()
                .filter_map(|event| event.as_event::<NoteEndEvent>())
                .map(|end| end.pckn().raw_note_id()),
        );
        Ok(outputs)
    }
}

fn push(events: &mut EventBuffer, time: u32, cue: Cue) {
    let on_key = |key: u16| Pckn::new(0_u16, 0_u16, key, Match::All);
    match cue {
        Cue::NoteOn(key, velocity) => events.push(&NoteOnEvent::new(time, on_key(key), velocity)),
        Cue::NoteOff(key) => events.push(&NoteOffEvent::new(time, on_key(key), 0.0)),
        Cue::NoteBend(key, semitones) => events.push(&NoteExpressionEvent::new(
            time,
            on_key(key),
            NoteExpressionType::Tuning,
            semitones,
        )),
        Cue::Transport(tempo, beats) => events.push(&transport(time, tempo, beats)),
        Cue::NamedNoteOn(key, id) => {
            events.push(&NoteOnEvent::new(time, Pckn::new(0_u16, 0_u16, key, id), 1.0))
        }
        Cue::Modulate(parameter, id, share) => {
            let notes = Pckn::new(
                Match::All,
                Match::All,
                Match::All,
                id.map_or(Match::All, Match::Specific),
            );
            events.push(&ParamModEvent::new(time, parameter, notes, share))
        }
        Cue::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
        Cue::Set(id, value) => {
            events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), value))
        }
    }
}

fn transport(time: u32, tempo: f64, beats: Option<f64>) -> TransportEvent {
    let playing = beats.map_or(TransportFlags::empty(), |_| TransportFlags::IS_PLAYING);
    let no_beats = BeatTime::from_int(0);
    let no_seconds = SecondsTime::from_int(0);
    TransportEvent {
        header: EventHeader::new_core(time, EventFlags::empty()),
        flags: TransportFlags::HAS_TEMPO | TransportFlags::HAS_BEATS_TIMELINE | playing,
        song_pos_beats: beats.map_or(no_beats, BeatTime::from_float),
        song_pos_seconds: no_seconds,
        tempo,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
