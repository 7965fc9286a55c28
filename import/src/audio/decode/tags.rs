//! What lies before, between and after streams of audio: tags and padding.

use std::io::Result;

use super::{Source, number};

/// Longer runs of zeros are not padding. The limit keeps a large empty file from being read through.
const MOST_BYTES: u64 = 64 << 20;

/// The first place from `start` on that is in no tag and is no zero.
pub(super) fn skip(source: &mut Source, start: u64) -> Result<u64> {
    let mut place = start;
    while place - start < MOST_BYTES {
        let head = source.at(place, 1024)?;
        let zeros = head.iter().take_while(|byte| **byte == 0).count();
        match length(head).unwrap_or(zeros as u64) {
            0 => break,
            bytes => place += bytes,
        }
    }
    Ok(place.min(source.len()))
}

/// The length of the ID3 or APE tag that begins here, if one does.
pub(super) fn length(head: &[u8]) -> Option<u64> {
    match head {
        [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] => {
            let size = size.get(..4)?.iter().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7F));
            let has_footer = flags & 0x10 != 0;
            Some(10 + size + if has_footer { 10 } else { 0 })
        }
        [b'T', b'A', b'G', ..] => Some(128),
        _ if head.starts_with(b"APETAGEX") => {
            let is_header = head.get(23)? & 0x20 != 0;
            Some(32 + if is_header { number(&head[12..16], false) } else { 0 })
        }
        _ => None,
    }
}
