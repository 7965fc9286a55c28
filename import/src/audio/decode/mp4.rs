//! Which part of a track an MP4, M4A or MOV file plays (ISO/IEC 14496-12). Symphonia reads the packets, but
//! not this.

use std::ops::Range;

use anyhow::Result;
use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_PCM_F32BE, CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F64BE, CODEC_ID_PCM_F64LE,
    CODEC_ID_PCM_S24BE, CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S32BE, CODEC_ID_PCM_S32LE,
};

use super::trim::Trim;
use super::{Source, field};

const MOST_BOXES: usize = 100_000;

/// Apple's note on the encoder's delay is looked for in so many bytes of the user data.
const TAG_BYTES: usize = 4 << 20;

/// What a file says of its tracks' starts and lengths.
#[derive(Default)]
pub(super) struct Timeline {
    edits: Vec<Edit>,
    /// From the `iTunSMPB` tag, which counts frames.
    tagged: Option<Trim>,
    big_endian_tracks: Vec<u32>,
}

struct Edit {
    track: u32,
    start_s: f64,
    length_s: Option<f64>,
}

impl Timeline {
    /// `None` if the file has no `moov` box, or only a part of it.
    pub(super) fn read(source: &mut Source) -> Result<Option<Self>> {
        let whole = 0..source.len();
        let Some(movie) = find(source, whole, &[b"moov"])? else { return Ok(None) };
        let ticks_per_s = header_field(source, movie.clone(), &[b"mvhd"])?;
        let mut timeline = Self::default();
        for track in children(source, movie.clone(), b"trak")? {
            let id = header_field(source, track.clone(), &[b"tkhd"])?;
            let media_per_s = header_field(source, track.clone(), &[b"mdia", b"mdhd"])?;
            if is_big_endian(source, track.clone())? {
                timeline.big_endian_tracks.extend(id.map(|id| id as u32));
            }
            let Some(list) = find(source, track, &[b"edts", b"elst"])? else { continue };
            let list = source.at(list.start, (list.end - list.start).min(4096) as usize)?;
            if let (Some(id), Some(movie @ 1..), Some(media @ 1..), Some((start, length))) =
                (id, ticks_per_s, media_per_s, played_part(list))
            {
                timeline.edits.push(Edit {
                    track: id as u32,
                    start_s: start as f64 / media as f64,
                    length_s: length.map(|length| length as f64 / movie as f64),
                });
            }
        }
        if let Some(data) = find(source, movie, &[b"udta"])? {
            let count = (data.end - data.start).min(TAG_BYTES as u64) as usize;
            timeline.tagged = gapless_tag(source.at(data.start, count)?);
        }
        Ok(Some(timeline))
    }

    /// Symphonia takes QuickTime's wide samples for little-endian, which would play a camera's sound as loud noise.
    pub(super) fn real_codec(&self, track: u32, codec: AudioCodecId) -> AudioCodecId {
        match codec {
            _ if !self.big_endian_tracks.contains(&track) => codec,
            CODEC_ID_PCM_S24LE => CODEC_ID_PCM_S24BE,
            CODEC_ID_PCM_S32LE => CODEC_ID_PCM_S32BE,
            CODEC_ID_PCM_F32LE => CODEC_ID_PCM_F32BE,
            CODEC_ID_PCM_F64LE => CODEC_ID_PCM_F64BE,
            _ => codec,
        }
    }

    /// For a track that is decoded at this rate, if the file says anything.
    pub(super) fn trim(&self, track: u32, rate_hz: u32) -> Option<Trim> {
        let frames = |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64;
        let edit = self.edits.iter().find(|edit| edit.track == track);
        let edited = edit
            .map(|edit| Trim { delay: frames(edit.start_s), remaining: edit.length_s.map(frames) });
        edited.filter(|trim| trim.delay > 0).or(self.tagged).or(edited)
    }
}

/// Samples of more than 16 bits are big-endian, unless an `enda` box says otherwise.
fn is_big_endian(source: &mut Source, track: Range<u64>) -> Result<bool> {
    let Some(entries) = find(source, track, &[b"mdia", b"minf", b"stbl", b"stsd"])? else {
        return Ok(false);
    };
    let bytes = source.at(entries.start, (entries.end - entries.start).min(4096) as usize)?;
    let is_wide = matches!(bytes.get(12..16), Some(b"in24" | b"in32" | b"fl32" | b"fl64"));
    Ok(is_wide && !bytes.windows(6).any(|bytes| bytes == b"enda\0\x01"))
}

/// The size of the box at a place, and of its header. A box without a size reaches to `end`.
fn box_size(source: &mut Source, place: u64, end: u64) -> Result<(u64, u64)> {
    let header = source.at(place, 16)?;
    Ok(match field(header, 0, 4) {
        Some(0) => (end - place, 8),
        Some(1) => (field(header, 8, 8).unwrap_or(0), 16),
        size => (size.unwrap_or(0), 8),
    })
}

/// How long the file was, if it is cut off in its samples. Symphonia would not open it at its real length.
pub(super) fn stated_len(source: &mut Source) -> Result<u64> {
    let mut place = 0;
    for _ in 0..MOST_BOXES {
        let (size, header_bytes) = box_size(source, place, source.len())?;
        if size < header_bytes {
            break;
        }
        if size > source.len() - place {
            let is_samples = source.at(place + 4, 4)? == b"mdat";
            return Ok(if is_samples { place + size.min(1 << 48) } else { source.len() });
        }
        place += size;
    }
    Ok(source.len())
}

/// The contents of the boxes of one kind in a range. A box that is cut off does not count.
fn children(source: &mut Source, range: Range<u64>, kind: &[u8; 4]) -> Result<Vec<Range<u64>>> {
    let mut found = Vec::new();
    let mut place = range.start;
    for _ in 0..MOST_BOXES {
        let (size, header_bytes) = box_size(source, place, range.end)?;
        if size < header_bytes || size > range.end - place {
            break;
        }
        if source.at(place + 4, 4)? == kind {
            found.push(place + header_bytes..place + size);
        }
        place += size;
    }
    Ok(found)
}

fn find(
    source: &mut Source,
    mut range: Range<u64>,
    path: &[&[u8; 4]],
) -> Result<Option<Range<u64>>> {
    for kind in path {
        let Some(first) = children(source, range, kind)?.into_iter().next() else {
            return Ok(None);
        };
        range = first;
    }
    Ok(Some(range))
}

/// The number after the two dates of a header box: a track's id, or a time scale.
fn header_field(source: &mut Source, range: Range<u64>, path: &[&[u8; 4]]) -> Result<Option<u64>> {
    let Some(header) = find(source, range, path)? else { return Ok(None) };
    let bytes = source.at(header.start, 24)?;
    Ok(field(bytes, if bytes.first() == Some(&1) { 20 } else { 12 }, 4))
}

/// Where an edit list begins in the media's ticks, and its length in the movie's. A list of several edits is
/// played from the first to the track's end.
fn played_part(list: &[u8]) -> Option<(u64, Option<u64>)> {
    let width = if list.first() == Some(&1) { 8 } else { 4 };
    let entries = list.get(8..)?.chunks_exact(2 * width + 4);
    // An edit that starts at −1 is a pause.
    let mut edits = entries.filter(|entry| entry[width] < 0x80);
    let first = edits.next()?;
    let length = field(first, 0, width).filter(|length| *length > 0 && edits.next().is_none());
    Some((field(first, width, width)?, length))
}

/// The tag's text is hexadecimal numbers: a zero, the delay, the padding and the length.
fn gapless_tag(data: &[u8]) -> Option<Trim> {
    const NAME: &[u8] = b"iTunSMPB";
    const DATA_HEADER: usize = 16;
    let place = data.windows(NAME.len()).position(|bytes| bytes == NAME)?;
    let text = String::from_utf8_lossy(data.get(place + NAME.len() + DATA_HEADER..)?.get(..44)?);
    let mut numbers = text.split_whitespace().map(|word| u64::from_str_radix(word, 16).ok());
    let delay = numbers.nth(1)??;
    Some(Trim { delay, remaining: numbers.nth(1)?.filter(|length| *length > 0) })
}
