//! Plain samples in WAV and AIFF files. Symphonia reads neither RIFX nor RF64, and stops at chunks that
//! real recorders write.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::Container;
use super::excerpt::Excerpt;
use crate::Progress;

const CUT_OFF: &str = "the file is cut off";
const MOST_CHUNKS: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
enum Coding {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy)]
struct Format {
    rate_hz: u32,
    channels: usize,
    /// Of one sample.
    bytes: usize,
    is_big_endian: bool,
    /// `None` if it is compressed.
    coding: Option<Coding>,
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

impl Format {
    fn wav(chunk: &[u8], is_big_endian: bool) -> Option<Self> {
        let field = |range: Range<usize>| Some(number(chunk.get(range)?, is_big_endian) as usize);
        let (channels, frame_bytes, bits) = (field(2..4)?, field(12..14)?, field(14..16)?);
        let tag = match field(0..2)? {
            0xFFFE => field(24..28)? & 0xFFFF,
            tag => tag,
        };
        let bytes = frame_bytes.checked_div(channels).unwrap_or(0).max(bits.div_ceil(8));
        let coding = match (tag, bytes) {
            (1, 1) => Some(Coding::Unsigned),
            (1, _) => Some(Coding::Signed),
            (3, _) => Some(Coding::Float),
            _ => None,
        };
        Some(Self { rate_hz: field(4..8)? as u32, channels, bytes, is_big_endian, coding })
    }

    fn aiff(chunk: &[u8], is_aifc: bool) -> Option<Self> {
        let field = |range: Range<usize>| Some(number(chunk.get(range)?, true));
        // An extended float of 80 bits.
        let rate_hz = field(10..18)? as f64 * 2_f64.powi(field(8..10)? as i32 - 16_383 - 63);
        let stated_bytes = (field(6..8)? as usize).div_ceil(8);
        let kind = if is_aifc { chunk.get(18..22)?.to_ascii_lowercase() } else { b"none".into() };
        let (coding, bytes) = match kind.as_slice() {
            b"none" | b"twos" | b"sowt" => (Some(Coding::Signed), stated_bytes),
            b"in24" | b"42ni" => (Some(Coding::Signed), 3),
            b"in32" | b"23ni" => (Some(Coding::Signed), 4),
            b"raw " => (Some(Coding::Unsigned), 1),
            b"fl32" => (Some(Coding::Float), 4),
            b"fl64" => (Some(Coding::Float), 8),
            _ => (None, 0),
        };
        let is_big_endian = !matches!(kind.as_slice(), b"sowt" | b"42ni" | b"23ni");
        Some(Self {
            rate_hz: rate_hz.round() as u32,
            channels: field(0..2)? as usize,
            bytes,
            is_big_endian,
            coding,
        })
    }

    fn sample(&self, coding: Coding, bytes: &[u8]) -> f32 {
        let bits = number(bytes, self.is_big_endian);
        let on_top = bits << (64 - 8 * bytes.len());
        match coding {
            Coding::Signed => on_top as i64 as f32 / i64::MAX as f32,
            Coding::Unsigned => (on_top ^ 1 << 63) as i64 as f32 / i64::MAX as f32,
            Coding::Float if bytes.len() == 4 => f32::from_bits(bits as u32),
            Coding::Float => f64::from_bits(bits) as f32,
        }
    }
}

/// Up to `count` bytes from a place.
fn bytes_at(file: &mut (impl Read + Seek), place: u64, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(place))?;
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The format, and where the samples lie.
fn layout(file: &mut (impl Read + Seek), container: Container) -> Result<(Format, Range<u64>)> {
    let (length, head) = (file.seek(SeekFrom::End(0))?, bytes_at(file, 0, 12)?);
    let is_big_endian = container == Container::Aiff || head.starts_with(b"RIFX");
    let (mut place, mut format, mut data, mut long_size) = (12, None, None, None);
    for _ in 0..MOST_CHUNKS {
        let chunk = bytes_at(file, place, 8 + 40)?;
        let Some((header, body)) = chunk.split_at_checked(8) else { break };
        let (start, mut size) = (place + 8, number(&header[4..], is_big_endian));
        let body = &body[..body.len().min(size as usize)];
        match &header[..4] {
            b"fmt " => format = Format::wav(body, is_big_endian),
            b"COMM" => format = Format::aiff(body, head.ends_with(b"AIFC")),
            b"ds64" => long_size = body.get(8..16).map(|bytes| number(bytes, false)),
            b"data" | b"SSND" => {
                // A program that writes to a pipe cannot go back to fill the size in.
                let is_unknown = matches!(size, 0x7FFF_F000..=0x8000_0000 | 0xFFFF_FFFF)
                    || (size == 0 && number(&head[4..8], is_big_endian) <= start);
                size = long_size.filter(|_| is_unknown).unwrap_or(if is_unknown {
                    length - start
                } else {
                    size
                });
                ensure!(
                    size <= length - start,
                    "{CUT_OFF}: it has {} of its {size} bytes of audio",
                    length - start
                );
                let offset = if container == Container::Aiff {
                    8 + body.get(..4).map_or(0, |bytes| number(bytes, true))
                } else {
                    0
                };
                data = Some((start + offset).min(start + size)..start + size);
            }
            _ => {}
        }
        if let Some(found) = format.zip(data.clone()) {
            return Ok(found);
        }
        // An odd chunk is followed by a zero, which some writers forget.
        place = start + size;
        place += u64::from(
            size % 2 == 1
                && !bytes_at(file, place, 1)?.first().is_some_and(u8::is_ascii_alphabetic),
        );
    }
    bail!(
        "{CUT_OFF} or damaged: it has no {}",
        if format.is_none() { "format chunk" } else { "audio chunk" }
    )
}

/// Gives `None` if the samples are compressed.
pub(super) fn read(
    file: &mut (impl Read + Seek),
    container: Container,
    progress: &mut Progress,
) -> Result<Option<Excerpt>> {
    const BLOCK_SAMPLES: usize = 1 << 16;
    let (format, data) = layout(file, container)?;
    let Some(coding) = format.coding else { return Ok(None) };
    let is_known = if coding == Coding::Float {
        matches!(format.bytes, 4 | 8)
    } else {
        (1..=8).contains(&format.bytes)
    };
    ensure!(
        is_known,
        "the samples have {} bits; whole numbers may have 8 to 64, and floats 32 or 64",
        8 * format.bytes
    );
    let mut excerpt = Excerpt::new(format.rate_hz, format.channels)?;
    let frame_bytes = format.channels * format.bytes;
    let block_bytes = (BLOCK_SAMPLES / format.channels * frame_bytes) as u64;
    for place in data.clone().step_by(block_bytes as usize) {
        let bytes = bytes_at(file, place, block_bytes.min(data.end - place)).context(CUT_OFF)?;
        let samples = bytes[..bytes.len() / frame_bytes * frame_bytes].chunks(format.bytes);
        if !excerpt.add(&samples.map(|bytes| format.sample(coding, bytes)).collect::<Vec<_>>())? {
            break;
        }
        progress.report(0.1 * excerpt.fullness())?;
    }
    Ok(Some(excerpt))
}
