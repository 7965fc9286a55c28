//! What each kind of work counts as, in bins. The ratios are those of their measured times.

use crate::modal::chain::Counts;
use crate::simd::LANES;
use crate::spectral::CELL_BINS;

/// One group for one frame, however many of its lanes are used.
pub(in crate::modal) const GROUP_IN_FREQUENCY: usize = CELL_BINS * LANES;
pub(in crate::modal) const GROUP_IN_TIME: usize = 12 * GROUP_IN_FREQUENCY;
pub(in crate::modal) const GROUP: Counts = [GROUP_IN_TIME, GROUP_IN_FREQUENCY];

/// Converting, sorting, storing and assessing one mode.
pub(crate) const MODE_BIRTH: usize = 12;

/// Estimating one group's energy, and the cross terms of one voice.
pub(super) const GROUP_ESTIMATE: usize = GROUP_IN_FREQUENCY;
pub(super) const CROSS_TERMS: usize = 4 * GROUP_IN_FREQUENCY;

/// The onset and the first frame of any one group. Every strike gets at least this.
pub(in crate::modal) const FIRST_GROUP: usize = 2 * GROUP_IN_TIME;

/// Enough for a strike of two groups, one of them awake.
pub(crate) const LEAST_STRIKE: usize = 2 * LANES * MODE_BIRTH + FIRST_GROUP;

/// A frame of a recording that is read as it is, or else resampled.
pub(crate) fn clip(is_copied: bool) -> usize {
    if is_copied { 256 } else { 2048 }
}

/// The modes that a strike may bring, if it has `bins` in all. Half are kept for its onset.
pub(crate) fn most_births(bins: usize) -> usize {
    bins.saturating_sub(FIRST_GROUP).min(bins / 2) / MODE_BIRTH
}

pub(in crate::modal) fn of(counts: Counts, prices: Counts) -> usize {
    counts[0] * prices[0] + counts[1] * prices[1]
}

/// The most of `groups` that `bins` pay for. Each domain may take half, and what the other leaves.
pub(in crate::modal) fn affordable(groups: Counts, prices: Counts, bins: usize) -> Counts {
    let for_frequency = (bins / 2).max(bins.saturating_sub(groups[0] * prices[0]));
    let in_time = groups[0].min((bins - for_frequency.min(groups[1] * prices[1])) / prices[0]);
    // The strongest group of the time domain holds the attack, so it comes before all others.
    let in_time = in_time.max(usize::from(groups[0] > 0 && bins >= prices[0]));
    [in_time, groups[1].min((bins - in_time * prices[0]) / prices[1])]
}
