//! The bytes of a standard MIDI file, read as forgivingly as a sequencer reads them.
//!
//! The `midly` crate either refuses the small faults that many files have, or drops the rest of a track
//! without a word.

use anyhow::{Context, Result};

use crate::Remarks;

const NOT_MIDI: &str = "this is not a standard MIDI file, or it is cut off in its header";

/// The header may follow a wrapper, as in RMI and MacBinary files, of up to this length.
const LONGEST_WRAPPER: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Timing {
    Beats { ticks: u16 },
    Timecode { frames_per_s: f32, ticks: u8 },
}

impl Timing {
    pub(super) fn tick_s(self, beat_s: f64) -> f64 {
        match self {
            Self::Beats { ticks } => beat_s / f64::from(ticks),
            Self::Timecode { frames_per_s, ticks } => {
                1.0 / f64::from(frames_per_s) / f64::from(ticks)
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Message {
    Channel([u8; 3]),
    Tempo {
        beat_us: u32,
    },
    /// It does nothing, but the piece lasts until it comes.
    Other,
}

/// Messages, each with its tick.
pub(super) type Track = Vec<(u64, Message)>;

pub(super) struct File {
    pub timing: Timing,
    /// In type 2, the tracks follow each other.
    pub is_sequential: bool,
    pub tracks: Vec<Track>,
    pub is_damaged: bool,
}

fn find(bytes: &[u8], mark: &[u8; 4]) -> Option<usize> {
    bytes.windows(4).position(|window| window == mark)
}

impl File {
    pub(super) fn parse(bytes: &[u8], remarks: &mut Remarks) -> Result<Self> {
        let start = find(&bytes[..bytes.len().min(LONGEST_WRAPPER)], b"MThd").context(NOT_MIDI)?;
        let (header, mut rest) =
            bytes[start + 8.min(bytes.len() - start)..].split_first_chunk().context(NOT_MIDI)?;
        let &[_, format, count_high, count_low, division, ticks] = header;
        let timing = match division as i8 {
            -29 => Timing::Timecode { frames_per_s: 30.0 / 1.001, ticks },
            rate @ ..0 => Timing::Timecode { frames_per_s: -f32::from(rate), ticks },
            _ => Timing::Beats { ticks: u16::from_be_bytes([division, ticks]) },
        };
        let mut file =
            Self { timing, is_sequential: format == 2, tracks: Vec::new(), is_damaged: false };
        while let Some((length, after)) =
            find(rest, b"MTrk").and_then(|at| rest[at + 4..].split_first_chunk())
        {
            let stated = u32::from_be_bytes(*length) as usize;
            let is_right = after
                .get(stated..)
                .is_some_and(|next| next.is_empty() || next.starts_with(b"MTrk"));
            let end = if is_right { stated } else { find(after, b"MTrk").unwrap_or(after.len()) };
            let reader =
                TrackReader { bytes: &after[..end], running_status: None, has_high_data: false };
            file.add(reader, is_right, remarks);
            rest = &after[end..];
        }
        let stated = usize::from(u16::from_be_bytes([count_high, count_low]));
        if file.tracks.len() < stated {
            remarks.warn(format!(
                "The header states {stated} tracks, but the file has {}; it may be cut off.",
                file.tracks.len()
            ));
        }
        Ok(file)
    }

    /// A track of a right length may go on after its end mark. One of a wrong length ends there.
    fn add(&mut self, mut reader: TrackReader, has_right_length: bool, remarks: &mut Remarks) {
        let mut track = Track::new();
        let mut tick = 0;
        let mut has_ended = false;
        while !(has_ended
            && (!has_right_length || reader.bytes.iter().take(4).all(|byte| *byte == 0)))
        {
            let is_empty = reader.bytes.is_empty();
            let Some((delta, message, is_end)) = reader.next() else {
                if !(has_ended || is_empty && has_right_length) {
                    self.is_damaged = true;
                    remarks.warn(format!(
                        "Track {} is damaged or cut off; only its first {} events were read.",
                        self.tracks.len() + 1,
                        track.len()
                    ));
                }
                break;
            };
            tick += u64::from(delta);
            track.push((tick, message));
            has_ended |= is_end;
        }
        if reader.has_high_data {
            remarks.add("Values above 127 were taken as 127.");
        }
        self.tracks.push(track);
    }
}

struct TrackReader<'a> {
    bytes: &'a [u8],
    /// It outlasts meta and system events, though the standard says that they end it.
    running_status: Option<u8>,
    has_high_data: bool,
}

impl<'a> TrackReader<'a> {
    fn byte(&mut self) -> Option<u8> {
        self.bytes.split_off_first().copied()
    }

    fn data(&mut self) -> Option<u8> {
        let byte = self.byte()?;
        self.has_high_data |= byte > 127;
        Some(byte.min(127))
    }

    /// A number of up to four bytes, with seven bits in each.
    fn quantity(&mut self) -> Option<u32> {
        let mut sum = 0;
        for _ in 0..4 {
            let byte = self.byte()?;
            sum = sum << 7 | u32::from(byte & 127);
            if byte < 128 {
                return Some(sum);
            }
        }
        None
    }

    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let count = self.quantity()? as usize;
        self.bytes.split_off(..count)
    }

    /// The ticks since the last message, the message, and whether it marks the track's end.
    fn next(&mut self) -> Option<(u32, Message, bool)> {
        let delta = self.quantity()?;
        let status = if *self.bytes.first()? > 127 { self.byte()? } else { self.running_status? };
        let message = match status {
            0xFF => match self.byte()? {
                // Some writers leave the end mark's length out.
                0x2F => {
                    self.counted_bytes();
                    return Some((delta, Message::Other, true));
                }
                kind => match (kind, self.counted_bytes()?) {
                    (0x51, &[high, middle, low, ..]) if [high, middle, low] != [0; 3] => {
                        Message::Tempo { beat_us: u32::from_be_bytes([0, high, middle, low]) }
                    }
                    _ => Message::Other,
                },
            },
            0xF0 | 0xF7 => self.counted_bytes().map(|_| Message::Other)?,
            // Messages for a cable have no place in a file, but recorders leave them there.
            0xF1 | 0xF3 => self.bytes.split_off(..1).map(|_| Message::Other)?,
            0xF2 => self.bytes.split_off(..2).map(|_| Message::Other)?,
            0xF4.. => Message::Other,
            _ => {
                self.running_status = Some(status);
                let first = self.data()?;
                let second = if (0xC0..0xE0).contains(&status) { 0 } else { self.data()? };
                Message::Channel([status, first, second])
            }
        };
        Some((delta, message, false))
    }
}
