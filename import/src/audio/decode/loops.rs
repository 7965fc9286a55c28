//! The loop that a sampler's file marks: in WAV's `smpl` chunk, or by AIFF's `INST` chunk and its markers.

use std::ops::Range;

use anyhow::Result;

use super::{Container, Source, chunks, field, number};

/// The markers of an AIFF file are looked for in this much of their chunk.
const MOST_MARKER_BYTES: usize = 1 << 16;

impl Container {
    /// The frames of the first loop, if there is one.
    pub(in crate::audio) fn find_loop(self, source: &mut Source) -> Result<Option<Range<u64>>> {
        let mut chunk = |id, bytes| chunks::contents(source, self, id, bytes);
        Ok(match self {
            Self::Wav => wav(&chunk(b"smpl", 60)?),
            Self::Aiff => aiff(&chunk(b"INST", 20)?, &chunk(b"MARK", MOST_MARKER_BYTES)?),
            _ => None,
        })
    }
}

fn wav(sampler: &[u8]) -> Option<Range<u64>> {
    let word = |place: usize| Some(number(sampler.get(place..place + 4)?, false));
    let [count, first, last] = [word(28)?, word(44)?, word(48)?];
    (count > 0).then_some(first..last + 1)
}

fn aiff(instrument: &[u8], markers: &[u8]) -> Option<Range<u64>> {
    // A marker is an id, a frame, and a name whose length comes first, padded to an even size.
    let next = |place: &usize| {
        Some(place + 6 + (field(markers, place + 6, 1)? as usize + 1).next_multiple_of(2))
    };
    let frame = |id| {
        let place = std::iter::successors(Some(2), next)
            .find(|place| field(markers, *place, 2) == Some(id))?;
        field(markers, place + 2, 4)
    };
    let [mode, start, end] =
        [field(instrument, 8, 2)?, field(instrument, 10, 2)?, field(instrument, 12, 2)?];
    (mode > 0).then_some(frame(start)?..frame(end)?)
}
