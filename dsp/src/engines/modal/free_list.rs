//! Which groups are free.

/// Hands out indices in a circle, so that a strike's groups lie side by side. The processor then
/// prefetches them, which makes a scene of debris nearly twice as fast.
pub(super) struct FreeList {
    /// A set bit is a free index.
    words: Vec<u64>,
    /// The word to look in first.
    cursor: usize,
    len: usize,
}

impl FreeList {
    /// A list of at least `capacity` indices, all free.
    pub(super) fn new(capacity: usize) -> Self {
        let words = capacity.div_ceil(64);
        Self { words: vec![u64::MAX; words], cursor: 0, len: 64 * words }
    }

    pub(super) fn free_all(&mut self) {
        self.words.fill(u64::MAX);
        self.cursor = 0;
        self.len = 64 * self.words.len();
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn take(&mut self) -> Option<usize> {
        self.len = self.len.checked_sub(1)?;
        while self.words[self.cursor] == 0 {
            self.cursor = (self.cursor + 1) % self.words.len();
        }
        let bit = self.words[self.cursor].trailing_zeros() as usize;
        self.words[self.cursor] &= !(1 << bit);
        Some(64 * self.cursor + bit)
    }

    pub(super) fn give_back(&mut self, index: usize) {
        self.words[index / 64] |= 1 << (index % 64);
        self.len += 1;
    }
}
