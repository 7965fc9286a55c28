//! FLAC (RFC 9639), frame by frame. Each frame states its own rate, depth and channels, and they may change.

use anyhow::{Context, Result};
use symphonia::core::checksum::{Crc8Ccitt, Crc16Ansi};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::io::Monitor;

use super::codec::Decoder;
use super::{CUT_OFF, Source, field, tags};
use crate::audio::Layout;
use crate::audio::sink::Sink;

const MARK: &[u8] = b"fLaC";
const LONGEST_HEADER: usize = 16;

/// After so many bytes without a sound frame, the search for one ends.
const LONGEST_SEARCH: u64 = 16 << 20;

/// The same, for the bytes that are checked in vain.
const MOST_WASTED_BYTES: usize = 256 << 20;

const RATES_HZ: [u32; 11] =
    [88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];

/// What the STREAMINFO block says, and how far the stream has come.
struct Stream {
    rate_hz: u32,
    bits: u32,
    /// Zero if it is not known.
    stated_frames: u64,
    frames: u64,
}

impl Stream {
    /// Reads the metadata that begins at a place, and moves past it.
    fn read(source: &mut Source, place: &mut u64) -> Result<Option<Self>> {
        *place += MARK.len() as u64;
        let Some(info) = field(source.at(*place + 4, 18)?, 10, 8) else { return Ok(None) };
        loop {
            let Some(block) = field(source.at(*place, 4)?, 0, 4) else { return Ok(None) };
            *place += 4 + (block & 0xFF_FFFF);
            if block >> 31 == 1 {
                break;
            }
            if block == 0 {
                return Ok(None);
            }
        }
        Ok(Some(Self {
            rate_hz: (info >> 44) as u32,
            bits: (info >> 36 & 31) as u32 + 1,
            stated_frames: info & ((1 << 36) - 1),
            frames: 0,
        }))
    }
}

#[derive(Clone, Copy)]
struct Header {
    layout: Layout,
    bits: u32,
    frames: usize,
    first_frame: u64,
}

impl Header {
    fn read(bytes: &[u8], stream: &Stream) -> Option<Self> {
        let &[0xFF, strategy @ (0xF8 | 0xF9), sizes, kinds, lead, ..] = bytes else { return None };
        // The frame's number is coded as a character is in UTF-8.
        let ones = lead.leading_ones() as usize;
        let mut place = 4 + ones.clamp(1, 7);
        let start = u64::from(lead) & 0xFF >> (ones + 1);
        let number =
            bytes.get(5..place)?.iter().fold(start, |sum, byte| sum << 6 | u64::from(byte & 63));
        let mut next = |count: usize| {
            place += count;
            field(bytes, place - count, count).map(|value| value as u32)
        };
        let frames = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            6 => next(1)? + 1,
            7 => next(2)? + 1,
            code => 1 << code,
        };
        let rate_hz = match sizes & 15 {
            0 => stream.rate_hz,
            12 => 1000 * next(1)?,
            13 => next(2)?,
            14 => 10 * next(2)?,
            code => *RATES_HZ.get(usize::from(code) - 1)?,
        };
        let channels = match kinds >> 4 {
            code @ 0..8 => usize::from(code) + 1,
            8..=10 => 2,
            _ => return None,
        };
        let bits = [stream.bits, 8, 12, 0, 16, 20, 24, 32][usize::from(kinds >> 1 & 7)];
        let mut crc = Crc8Ccitt::new(0);
        crc.process_buf_bytes(bytes.get(..=place)?);
        let counts_samples = strategy & 1 == 1;
        (crc.crc() == 0 && bits >= 4).then_some(Self {
            layout: Layout { rate_hz, channels },
            bits,
            frames: frames as usize,
            first_frame: if counts_samples { number } else { number * u64::from(frames) },
        })
    }

    /// An encoder may not do much worse than to store the samples as they are.
    fn most_bytes(self) -> usize {
        1024 + self.frames * self.layout.channels * (self.bits as usize + 1) / 2
    }

    /// The decoder takes its settings from a STREAMINFO block, so this makes one.
    fn decoder(self) -> Result<Decoder> {
        let packed =
            48_000 << 44 | (self.layout.channels as u64 - 1) << 41 | u64::from(self.bits - 1) << 36;
        let info =
            [[0, 16, 0xFF, 0xFF, 0, 0, 0, 0, 0, 0].as_slice(), &packed.to_be_bytes(), &[0; 16]];
        Decoder::new(
            AudioCodecParameters::new()
                .for_codec(CODEC_ID_FLAC)
                .with_extra_data(info.concat().into()),
        )
    }
}

/// A frame states no length. It ends where its checksum comes out right and something else begins.
fn frame_length(bytes: &[u8], header: Header, stream: &Stream) -> Option<usize> {
    let is_last = stream.frames + header.frames as u64 == stream.stated_frames;
    let mut crc = Crc16Ansi::new(0);
    let mut last_fit = None;
    for (length, byte) in (1..).zip(bytes) {
        crc.process_byte(*byte);
        if crc.crc() != 0 {
            continue;
        }
        let rest = &bytes[length..];
        let is_cut_header =
            rest.len() < LONGEST_HEADER && rest.first().is_none_or(|byte| *byte == 0xFF);
        if is_cut_header
            || Header::read(rest, stream).is_some()
            || rest.starts_with(MARK)
            || tags::length(rest).is_some()
        {
            return Some(length);
        }
        last_fit = Some(length);
    }
    last_fit.filter(|_| is_last)
}

pub(super) fn read(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let mut place = 0;
    let mut stream = Stream::read(source, &mut place)?.context(CUT_OFF)?;
    let mut decoder = None::<(Header, Decoder)>;
    // Where the last sound frame ended, if the next one did not follow it.
    let mut lost_at = None;
    let mut wasted_bytes = 0;
    while !sink.is_full() && place < source.len() && wasted_bytes < MOST_WASTED_BYTES {
        let head = source.at(place, 32)?;
        if head.starts_with(MARK) {
            if stream.frames < stream.stated_frames {
                sink.add_damage(0)?;
            }
            let Some(next) = Stream::read(source, &mut place)? else { return sink.cut_off() };
            stream = next;
            lost_at = None;
            continue;
        }
        if let Some(length) = tags::length(head).filter(|_| lost_at.is_none()) {
            place += length;
            continue;
        }
        let mut frame = None;
        if let Some(header) = Header::read(head, &stream) {
            let bytes = source.at(place, header.most_bytes())?;
            frame = frame_length(bytes, header, &stream).map(|length| (header, &bytes[..length]));
            wasted_bytes += if frame.is_none() { bytes.len() } else { 0 };
        }
        let Some((header, bytes)) = frame else {
            if place - *lost_at.get_or_insert(place) > LONGEST_SEARCH {
                break;
            }
            place += 1;
            continue;
        };
        if lost_at.take().is_some() {
            let lost = header.first_frame.saturating_sub(stream.frames);
            sink.add_damage(lost)?;
            stream.frames += lost;
        }
        let fitting = decoder
            .take()
            .filter(|(last, _)| (last.layout, last.bits) == (header.layout, header.bits));
        let (_, decoder) =
            decoder.insert(fitting.map_or_else(|| header.decoder().map(|new| (header, new)), Ok)?);
        match decoder.decode_bytes(bytes, header.frames) {
            Some((_, samples)) => sink.add(header.layout, samples)?,
            None => sink.add_damage(header.frames as u64)?,
        }
        stream.frames += header.frames as u64;
        place += bytes.len() as u64;
    }
    let is_whole = match stream.stated_frames {
        0 => lost_at.is_none(),
        stated => stream.frames >= stated,
    };
    if is_whole || sink.is_full() { Ok(()) } else { sink.cut_off() }
}
