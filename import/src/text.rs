//! The one place where a file's bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use fracas_dsp::Patch;

const MAX_BYTES: u64 = Patch::MAX_TEXT_BYTES as u64;

/// A whole file, unless it is empty or too large.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_at_most(path, MAX_BYTES)
}

pub(crate) fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut bytes = Vec::new();
    // A pipe or a device states no size, so what is read is limited too.
    let fits = file.metadata()?.len() <= limit
        && file.take(limit + 1).read_to_end(&mut bytes)? as u64 <= limit;
    ensure!(fits, "the file is larger than the limit of {} MiB", limit >> 20);
    ensure!(!bytes.is_empty(), "the file is empty");
    Ok(bytes)
}

pub(crate) fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?)
}

/// Text in UTF-8, UTF-16 or a legacy code page, with any line ends, as text with `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    let (text, encoding, is_damaged) = guess_encoding(bytes).decode(bytes);
    // DOS marks the end of a file with this character.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    ensure!(!text.contains('\0'), "this is not a text file");
    ensure!(!is_damaged, "the file is not valid {} text; it may be cut off", encoding.name());
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// A byte-order mark overrules this.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(1024)];
    let mostly_zero = |first: usize| {
        start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > start.len() / 4
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => {
            let mut detector = chardetng::EncodingDetector::new();
            let from = Encoding::ascii_valid_up_to(bytes).saturating_sub(16);
            detector.feed(&bytes[from..bytes.len().min(from + (1 << 16))], false);
            detector.guess(None, false)
        }
    }
}
