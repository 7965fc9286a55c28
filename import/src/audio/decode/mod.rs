//! From the bytes of an audio file to its samples.
//!
//! Every reader gives its samples to a [`Sink`], and tells it of each part of the file that it cannot read.
//! The codecs are those of Symphonia and `opus-pure`. WAV, AIFF, plain CAF, FLAC and MP3 files are cut into
//! packets here, because Symphonia's readers of these stop early, or at chunks that real recorders write.

mod blocks;
mod chunks;
mod codec;
mod flac;
mod format;
mod loops;
mod mp4;
mod mpeg;
mod packets;
mod pcm;
mod source;
mod tags;
mod trim;

use anyhow::{Result, bail};

use super::sink::Sink;
use format::{Coding, Format};
pub(super) use source::Source;

const CUT_OFF: &str = "the file is cut off";
const ADVICE: &str = "save it as WAV or FLAC";

/// A CAF file begins with its format chunk, whose contents lie here.
const CAF_FORMAT_PLACE: u64 = 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Container {
    Wav,
    Wave64,
    Aiff,
    Flac,
    /// Layer II or III.
    Mpeg,
    Ogg,
    /// M4A and MOV too.
    Mp4,
    Caf,
    /// WebM too.
    Matroska,
    /// Bare AAC.
    Adts,
}

impl Container {
    /// Which one a file is, if it holds audio, and where that begins.
    pub(super) fn of(source: &mut Source) -> Result<Option<(Self, u64)>> {
        if let Some(container) = Self::with_mark(source.at(0, 16)?) {
            return Ok(Some((container, 0)));
        }
        let is_tagged = matches!(source.at(0, 4)?, [b'I', b'D', b'3', 2..=4]);
        let start = tags::skip(source, 0)?;
        let container = match Self::with_mark(source.at(start, 16)?) {
            // A binary STL file may begin with zeros too, so two bytes are not proof enough.
            Some(Self::Mpeg | Self::Adts) | None if !is_tagged => {
                mpeg::is_run_of_frames(source, start)?.then_some(Self::Mpeg)
            }
            None => Some(Self::Mpeg),
            marked => marked,
        };
        Ok(container.map(|container| (container, start)))
    }

    fn with_mark(head: &[u8]) -> Option<Self> {
        let second_word = head.get(4..8).unwrap_or_default();
        Some(match (head.get(..4)?, head.get(8..12)) {
            (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", Some(b"WAVE") | None) => Self::Wav,
            (b"riff", _) if second_word == b"\x2E\x91\xCF\x11" => Self::Wave64,
            (b"FORM", Some(b"AIFF" | b"AIFC") | None) => Self::Aiff,
            (b"fLaC", _) => Self::Flac,
            (b"OggS", _) => Self::Ogg,
            (b"caff", _) if second_word.starts_with(&[0, 1]) => Self::Caf,
            (b"\x1A\x45\xDF\xA3", _) => Self::Matroska,
            ([0, ..], _) if matches!(second_word, b"ftyp" | b"moov" | b"mdat" | b"wide") => {
                Self::Mp4
            }
            ([0xFF, second, ..], _) if second & 0xF6 == 0xF0 => Self::Adts,
            _ if mpeg::begins_frame(head) => Self::Mpeg,
            _ => return None,
        })
    }

    pub(super) fn read(self, mut source: Source, sink: &mut Sink) -> Result<()> {
        match self {
            Self::Wav | Self::Wave64 | Self::Aiff => read_chunks(source, self, sink),
            Self::Caf if Format::caf(source.at(CAF_FORMAT_PLACE, 32)?).is_some() => {
                read_chunks(source, self, sink)
            }
            Self::Flac => flac::read(&mut source, sink),
            Self::Mpeg => mpeg::read(&mut source, sink),
            _ => packets::read(source, self, sink),
        }
    }
}

fn read_chunks(mut source: Source, container: Container, sink: &mut Sink) -> Result<()> {
    let (format, data) = chunks::find_audio(&mut source, container, sink)?;
    let mut data = source.part(data);
    match format.coding {
        Coding::Plain(sample) => pcm::read(&mut data, format.layout, sample, sink),
        Coding::Blocks(block) => blocks::read(&mut data, format.layout, block, sink),
        Coding::Mpeg => mpeg::read(&mut data, sink),
        Coding::Other(name) => match Container::with_mark(data.at(0, 16)?) {
            Some(inner @ (Container::Ogg | Container::Flac | Container::Adts)) => {
                inner.read(data, sink)
            }
            _ => bail!("the audio is coded as {name}, which Fracas cannot read; {ADVICE}"),
        },
    }
}

/// A whole number of up to eight bytes.
fn number(bytes: &[u8], is_big_endian: bool) -> u64 {
    let shift_in = |sum: u64, byte: &u8| sum << 8 | u64::from(*byte);
    if is_big_endian {
        bytes.iter().fold(0, shift_in)
    } else {
        bytes.iter().rev().fold(0, shift_in)
    }
}

/// The big-endian number at a place, if the bytes reach that far.
fn field(bytes: &[u8], place: usize, count: usize) -> Option<u64> {
    Some(number(bytes.get(place..place + count)?, true))
}
