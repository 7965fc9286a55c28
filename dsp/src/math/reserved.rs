//! Memory that is taken at construction, and first written when it is needed.

use std::ops::{Deref, DerefMut};

/// Room for a fixed number of items, which is empty until it is [filled](Self::filled). A system gives a page of memory
/// only once it is written, so a buffer for something that is rarely used costs nothing until then.
pub(crate) struct Reserved<T> {
    items: Vec<T>,
    length: usize,
}

impl<T: Clone + Default> Reserved<T> {
    pub(crate) fn new(length: usize) -> Self {
        Self { items: Vec::with_capacity(length), length }
    }

    /// All items. It does not allocate.
    #[inline(always)]
    pub(crate) fn filled(&mut self) -> &mut [T] {
        if self.items.is_empty() {
            self.items.resize(self.length, T::default());
        }
        &mut self.items
    }

    pub(crate) fn clear(&mut self) {
        self.items.clear();
    }
}

impl<T: Clone + Default> Clone for Reserved<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.length);
        copy.items.extend_from_slice(&self.items);
        copy
    }
}

impl<T> Deref for Reserved<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Reserved<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

/// Moves over each item that `own` lacks, and tells `take` of it.
pub(crate) fn adopt<T>(
    own: &mut [Option<T>],
    brought: &mut [Option<T>],
    mut take: impl FnMut(usize, &mut T),
) {
    for (index, (own, brought)) in own.iter_mut().zip(brought).enumerate() {
        if own.is_none() {
            std::mem::swap(own, brought);
            own.iter_mut().for_each(|item| take(index, item));
        }
    }
}
