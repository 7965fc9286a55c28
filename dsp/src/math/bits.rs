//! Sets that are kept as the bits of a word.

/// Takes out the lowest bit that is set, and returns its index.
#[inline(always)]
pub(crate) fn take_lowest(bits: &mut u64) -> Option<usize> {
    let index = (*bits != 0).then_some(bits.trailing_zeros() as usize);
    *bits &= bits.wrapping_sub(1);
    index
}

/// The index of each bit that is set, from the lowest.
#[inline(always)]
pub(crate) fn set_bits(bits: impl Into<u64>) -> impl Iterator<Item = usize> {
    let mut bits = bits.into();
    std::iter::from_fn(move || take_lowest(&mut bits))
}
