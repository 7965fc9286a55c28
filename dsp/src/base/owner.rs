//! Who a sound belongs to. Engines keep this with each sound, so that its owner can bend it or end it later.

/// Names a note for as long as anything of it rings. Later notes have larger ids.
pub(crate) type NoteId = std::num::NonZeroU64;

/// A part keeps so many notes. An id's remainder by this is its note's slot.
pub(crate) const NOTE_SLOTS: usize = 256;

/// One of an instrument's parts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct PartId(u8);

impl PartId {
    pub(crate) const FIRST: Self = Self(0);

    pub(crate) const COUNT: usize = 16;

    pub(crate) fn new(index: usize) -> Self {
        Self((index % Self::COUNT) as u8)
    }

    /// Below [`COUNT`](Self::COUNT).
    pub(crate) fn index(self) -> usize {
        usize::from(self.0) % Self::COUNT
    }
}

/// The MIDI channel that a sound belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ChannelId(u8);

impl ChannelId {
    /// Hits have this channel, which no controller reaches.
    pub(crate) const NONE: Self = Self(16);

    pub(crate) const COUNT: usize = 17;

    pub(crate) fn new(channel: u8) -> Self {
        Self(channel & 15)
    }

    pub(crate) fn all() -> [Self; Self::COUNT] {
        std::array::from_fn(|index| Self(index as u8))
    }

    /// Below [`COUNT`](Self::COUNT).
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

/// Names an emitter for as long as it is heard. Once its index is taken again, the old name reaches nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EmitterSlot {
    index: u8,
    generation: u32,
}

impl EmitterSlot {
    /// The slot before its first use.
    pub(crate) fn new(index: usize) -> Self {
        Self { index: index as u8, generation: 0 }
    }

    pub(crate) fn next(self) -> Self {
        Self { generation: self.generation.wrapping_add(1), ..self }
    }

    pub(crate) fn index(self) -> usize {
        self.index.into()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Owner {
    pub part: PartId,
    pub channel: ChannelId,
    /// A hit and a scatter's piece have no note, so nothing bends or damps them.
    pub note: Option<NoteId>,
}

impl Owner {
    /// The owner of what an engine plays when it is used alone.
    pub(crate) const NOBODY: Self =
        Self { part: PartId::FIRST, channel: ChannelId::NONE, note: None };
}
