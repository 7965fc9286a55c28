//! The chunks of a WAV, Wave64, AIFF or CAF file: where its audio lies, whatever sizes the header states.

use std::ops::Range;

use anyhow::{Result, bail};

use super::format::{Coding, Format};
use super::{CUT_OFF, Container, Source, number, tags};
use crate::audio::sink::Sink;

const MOST_CHUNKS: usize = 10_000;

/// A size may be wrong by this much without a word. Some writers count the header in, or a pad byte.
const SLACK_BYTES: u64 = 64;

/// So much is looked at to tell how samples are stored.
const TRIAL_BYTES: usize = 1 << 18;

/// How a container lays out a chunk.
#[derive(Clone, Copy)]
struct Framing {
    container: Container,
    is_big_endian: bool,
}

struct Chunk {
    id: [u8; 4],
    start: u64,
    size: u64,
}

impl Framing {
    fn chunk(self, source: &mut Source, place: u64) -> Result<Option<Chunk>> {
        let is_long = self.container == Container::Wave64;
        let (id_bytes, header_bytes) = match self.container {
            Container::Wave64 => (16, 24),
            Container::Caf => (4, 12),
            _ => (4, 8),
        };
        let header = source.at(place, header_bytes)?;
        let Some(&id) = header.first_chunk().filter(|_| header.len() == header_bytes) else {
            return Ok(None);
        };
        let size = number(&header[id_bytes..], self.is_big_endian).min(i64::MAX as u64 / 2);
        let size = if is_long { size.saturating_sub(header_bytes as u64) } else { size };
        Ok(Some(Chunk { id, start: place + header_bytes as u64, size }))
    }

    /// Where the next chunk begins, if one ends here.
    fn after(self, source: &mut Source, end: u64, size: u64) -> Result<u64> {
        if self.container == Container::Wave64 {
            return Ok(end.next_multiple_of(8));
        }
        // An odd chunk is followed by a zero, which some writers forget.
        let is_padded =
            size % 2 == 1 && !source.at(end, 1)?.first().is_some_and(u8::is_ascii_alphabetic);
        Ok(end + u64::from(is_padded))
    }
}

/// The start of a WAV or AIFF file's chunk with this id. It is empty if there is none.
pub(super) fn contents(
    source: &mut Source,
    container: Container,
    id: &[u8; 4],
    most_bytes: usize,
) -> Result<Vec<u8>> {
    let framing = Framing { container, is_big_endian: container == Container::Aiff };
    let mut place = 12;
    for _ in 0..MOST_CHUNKS {
        let Some(chunk) = framing.chunk(source, place)? else { break };
        if chunk.id == *id {
            return Ok(source
                .at(chunk.start, chunk.size.min(most_bytes as u64) as usize)?
                .to_vec());
        }
        place = framing.after(source, chunk.start + chunk.size, chunk.size)?;
    }
    Ok(Vec::new())
}

/// The format, and where the samples lie.
pub(super) fn find_audio(
    source: &mut Source,
    container: Container,
    sink: &mut Sink,
) -> Result<(Format, Range<u64>)> {
    let head = source.at(0, 12)?.to_vec();
    let is_big_endian =
        matches!(container, Container::Aiff | Container::Caf) || head.starts_with(b"RIFX");
    let framing = Framing { container, is_big_endian };
    let mut place = match container {
        Container::Wave64 => 40,
        Container::Caf => 8,
        _ => 12,
    };
    let mut format = None;
    let mut data = None;
    let mut long_size = None;
    for _ in 0..MOST_CHUNKS {
        let Some(mut chunk) = framing.chunk(source, place)? else { break };
        let body = source.at(chunk.start, chunk.size.min(40) as usize)?;
        match &chunk.id {
            b"fmt " => format = Format::wav(body, is_big_endian),
            b"COMM" => format = Format::aiff(body, head.ends_with(b"AIFC")),
            b"desc" => format = Format::caf(body),
            b"ds64" => long_size = body.get(8..16).map(|bytes| number(bytes, false)),
            b"data" | b"SSND" => {
                let offset = body.get(..4).map_or(0, |bytes| number(bytes, true));
                let header_bytes = match container {
                    Container::Aiff => 8 + offset,
                    Container::Caf => 4,
                    _ => 0,
                };
                chunk.size = real_size(source, &chunk, framing, long_size, sink)?;
                data = Some(chunk.start + header_bytes.min(chunk.size)..chunk.start + chunk.size);
            }
            _ => {}
        }
        place = framing.after(source, chunk.start + chunk.size, chunk.size)?;
        if let Some(mut data) = data.clone()
            && let Some(mut format) = format.take()
        {
            format.layout.check()?;
            correct_sample_size(source, &mut format, &data, sink)?;
            if &chunk.id != b"fmt " && &chunk.id != b"COMM" {
                data.end = real_end(source, &format, &data, framing, place, sink)?;
            }
            return Ok((format, data));
        }
    }
    bail!(
        "{CUT_OFF} or damaged: it has no {}",
        if format.is_none() { "format chunk" } else { "audio chunk" }
    )
}

/// The size of the audio chunk, as far as the file goes.
fn real_size(
    source: &mut Source,
    chunk: &Chunk,
    framing: Framing,
    long_size: Option<u64>,
    sink: &mut Sink,
) -> Result<u64> {
    let there = source.len() - chunk.start;
    // A program that writes to a pipe cannot go back to fill the size in, and leaves zero or a huge one.
    let is_huge = match framing.container {
        Container::Wave64 | Container::Caf => chunk.size >= 1 << 61,
        _ => matches!(chunk.size, 0x7F00_0000..=0x8000_0000 | 0xFFFF_FF00..),
    };
    let is_unknown = is_huge && chunk.size > there || chunk.size == 0xFFFF_FFFF;
    let size = match long_size {
        Some(size @ 1..) if is_unknown || chunk.size == 0 => size,
        _ if is_unknown => there,
        _ if chunk.size == 0 && !is_chunk(source, framing, chunk.start)? => there,
        _ => chunk.size,
    };
    if size > there + SLACK_BYTES {
        sink.remarks().warn(format!(
            "The file is cut off: it has {there} of its {size} bytes of audio. Those were read."
        ));
    }
    Ok(size.min(there))
}

fn is_chunk(source: &mut Source, framing: Framing, place: u64) -> Result<bool> {
    let length = source.len();
    Ok(framing.chunk(source, place)?.is_some_and(|chunk| {
        chunk.id.iter().all(|byte| byte.is_ascii_graphic() || *byte == b' ')
            && chunk.start + chunk.size <= length + SLACK_BYTES
    }))
}

/// Where the audio ends. A recorder that is stopped by force leaves more samples than its header knows of.
fn real_end(
    source: &mut Source,
    format: &Format,
    data: &Range<u64>,
    framing: Framing,
    next: u64,
    sink: &mut Sink,
) -> Result<u64> {
    let mut place = next;
    for _ in 0..MOST_CHUNKS {
        let is_followed = is_chunk(source, framing, place)?;
        let Some(chunk) = framing.chunk(source, place)?.filter(|_| is_followed) else { break };
        if matches!(&chunk.id, b"RIFF" | b"FORM" | b"riff") || chunk.id == *b"data" {
            sink.remarks().warn("More audio is joined to the file's end, and was left out.");
            return Ok(data.end);
        }
        place = framing.after(source, chunk.start + chunk.size, chunk.size)?;
    }
    let extra = source.len() - tags::skip(source, place)?;
    if place > next || extra <= SLACK_BYTES {
        return Ok(data.end);
    }
    let Coding::Plain(sample) = format.coding else { return Ok(left_out(extra, data, sink)) };
    let channels = format.layout.channels;
    let whole_frames =
        (data.end - data.start).next_multiple_of((channels * sample.bytes.max(1)) as u64);
    if !sample.are_sound(source.at(data.start + whole_frames, TRIAL_BYTES)?, channels) {
        return Ok(left_out(extra, data, sink));
    }
    sink.remarks().warn("The file holds more audio than its header says. All of it was read.");
    Ok(source.len())
}

fn left_out(extra: u64, data: &Range<u64>, sink: &mut Sink) -> u64 {
    sink.remarks().warn(format!("Left out {extra} bytes after the stated end of the audio."));
    data.end
}

/// A header can give a sample more bytes than its bits need. Either it is padded, or the block size is wrong
/// and would double the speed. The samples show which.
fn correct_sample_size(
    source: &mut Source,
    format: &mut Format,
    data: &Range<u64>,
    sink: &mut Sink,
) -> Result<()> {
    const MOST_TRIALS: usize = 256;
    let (Coding::Plain(sample), Some(narrower)) = (&mut format.coding, format.narrower_bytes)
    else {
        return Ok(());
    };
    // Each trial begins at a whole sample of either size.
    let step = TRIAL_BYTES.next_multiple_of(sample.bytes * narrower);
    for place in data.clone().step_by(step).take(MOST_TRIALS) {
        let bytes = source.at(place, (data.end - place).min(step as u64) as usize)?;
        if bytes.iter().all(|byte| *byte == bytes[0]) {
            continue;
        }
        if sample.are_narrower(bytes, format.layout.channels, narrower) {
            sample.bytes = narrower;
            sink.remarks().add(format!(
                "The block size in the header is wrong; the samples were read with {} bits.",
                8 * narrower
            ));
        }
        break;
    }
    Ok(())
}
