//! A file, or a part of one, that can be looked into at any place without being read whole.

use std::fs::File;
use std::io::{Read, Result, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use symphonia::core::io::{MediaSource, ReadOnlySource};

/// At least this much is read at a time.
const WINDOW_BYTES: usize = 1 << 16;

pub(in crate::audio) struct Source {
    file: File,
    /// The part of the file that it stands for. Every other place counts from the start of this.
    range: Range<u64>,
    window: Vec<u8>,
    window_start: u64,
    /// Where [`Read`] goes on.
    cursor: u64,
    /// Symphonia is told this length, if it is more than the real one.
    pub(super) stated_len: u64,
}

impl Source {
    pub(in crate::audio) fn open(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        let range = 0..file.metadata()?.len();
        Ok(Self { file, range, window: Vec::new(), window_start: 0, cursor: 0, stated_len: 0 })
    }

    /// Narrowed to these places, as far as it has them.
    pub(in crate::audio) fn part(self, places: Range<u64>) -> Self {
        let in_file = |place: u64| self.range.start + place.min(self.len());
        let range = in_file(places.start)..in_file(places.end.max(places.start));
        Self {
            file: self.file,
            range,
            window: Vec::new(),
            window_start: 0,
            cursor: 0,
            stated_len: 0,
        }
    }

    /// The same bytes from their start, for a reader that is not to know their length.
    pub(super) fn stream(&self) -> Result<ReadOnlySource<Self>> {
        let file = self.file.try_clone()?;
        let copy = Self {
            file,
            range: self.range.clone(),
            window: Vec::new(),
            window_start: 0,
            cursor: 0,
            stated_len: 0,
        };
        Ok(ReadOnlySource::new(copy))
    }

    pub(super) fn len(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// So many bytes from a place, or fewer at the end.
    pub(super) fn at(&mut self, place: u64, count: usize) -> Result<&[u8]> {
        let start = place.min(self.len());
        let end = (start + count as u64).min(self.len());
        if start < self.window_start || end > self.window_start + self.window.len() as u64 {
            let wanted = (count.max(WINDOW_BYTES) as u64).min(self.len() - start);
            self.window.clear();
            self.window_start = start;
            self.file.seek(SeekFrom::Start(self.range.start + start))?;
            self.file.by_ref().take(wanted).read_to_end(&mut self.window)?;
        }
        let rest = &self.window[(start - self.window_start) as usize..];
        Ok(&rest[..rest.len().min(count)])
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let count = self.at(self.cursor, buffer.len())?.read(buffer)?;
        self.cursor += count as u64;
        Ok(count)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> Result<u64> {
        self.cursor = match to {
            SeekFrom::Start(place) => place,
            SeekFrom::Current(offset) => self.cursor.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.len().max(self.stated_len).saturating_add_signed(offset),
        };
        Ok(self.cursor)
    }
}

impl MediaSource for Source {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len().max(self.stated_len))
    }
}
