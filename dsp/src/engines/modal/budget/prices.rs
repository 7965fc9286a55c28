//! What each kind of work counts as, in bins. The ratios are those of their measured times.

use crate::engines::modal::group_list::{Counts, Domains};
use crate::engines::shared::spectral::CELL_BINS;
use crate::math::simd::LANES;

/// One group for one frame, however many of its lanes are used.
pub(in crate::engines::modal) const GROUP_IN_FREQUENCY: usize = CELL_BINS * LANES;
pub(in crate::engines::modal) const GROUP_IN_TIME: usize = 12 * GROUP_IN_FREQUENCY;
pub(in crate::engines::modal) const GROUP: Counts =
    Domains { time: GROUP_IN_TIME, frequency: GROUP_IN_FREQUENCY };

/// Converting, sorting, storing and assessing one mode.
pub(crate) const MODE_BIRTH: usize = 12;

/// Estimating one group's energy, and the cross terms of one strike.
pub(super) const GROUP_ESTIMATE: usize = GROUP_IN_FREQUENCY;
pub(super) const CROSS_TERMS: usize = 4 * GROUP_IN_FREQUENCY;

/// The onset and the first frame of any one group. Every strike gets at least this.
pub(in crate::engines::modal) const FIRST_GROUP: usize = 2 * GROUP_IN_TIME;

/// Enough for a strike of two groups, one of them awake.
pub(crate) const LEAST_STRIKE: usize = 2 * LANES * MODE_BIRTH + FIRST_GROUP;

/// The modes that a strike may bring, if it has `bins` in all. Half are kept for its onset.
pub(crate) fn most_births(bins: usize) -> usize {
    bins.saturating_sub(FIRST_GROUP).min(bins / 2) / MODE_BIRTH
}

pub(in crate::engines::modal) fn of(counts: Counts, prices: Counts) -> usize {
    counts.time * prices.time + counts.frequency * prices.frequency
}

/// The most of `groups` that `bins` pay for. Each domain may take half, and what the other leaves.
pub(in crate::engines::modal) fn affordable(groups: Counts, prices: Counts, bins: usize) -> Counts {
    let offered = (bins / 2).max(bins.saturating_sub(groups.time * prices.time));
    let for_frequency = offered.min(groups.frequency * prices.frequency);
    let time = groups.time.min((bins - for_frequency) / prices.time);
    // The strongest group of the time domain holds the attack, so it comes before all others.
    let time = time.max(usize::from(groups.time > 0 && bins >= prices.time));
    Domains {
        time,
        frequency: groups.frequency.min((bins - time * prices.time) / prices.frequency),
    }
}
