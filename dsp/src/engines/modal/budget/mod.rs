//! Scalable processing (sections 5 and 6 of Bonneel et al.): a ceiling on each frame's work.
//!
//! At the start of a frame, [`Budget::plan`] estimates each strike's [`energy`], drops the strikes that
//! [`masking`] hides, and shares bins among the rest by energy. What it leaves pays for the frame's new
//! strikes; those that find nothing left wait in the rack's queue. [`prices`] counts all work in bins.

mod energy;
mod masking;
pub(crate) mod prices;

use std::ops::Range;

use super::arena::GroupArena;
use super::group_list::Domains;
use super::strike::RingingStrike;
use crate::base::Config;
use crate::engines::shared::{BudgetClaim, MOST_CLAIMS};
use crate::math::Edges;
use crate::math::simd::*;
use energy::Estimate;
use masking::{Bound, Masking, Profile};

/// Ringing strikes may take so many eighths of the budget. They get fewer while new ones wait for room.
const RINGING_EIGHTHS: usize = 6;
const PRESSED_EIGHTHS: usize = 3;

/// The bins that a plan took to make, and those that its strikes will take.
#[derive(Default)]
pub(super) struct PlannedWork {
    pub estimating: usize,
    pub ringing: usize,
}

/// What the budget knows of a strike.
#[derive(Clone, Copy)]
pub(super) struct Assessment {
    profile: Profile,
    estimate: Estimate,
}

#[derive(Clone, Copy)]
enum Claimant {
    Strike(usize),
    External(usize),
}

/// A claim on the bins.
#[derive(Clone, Copy)]
struct Claim {
    claimant: Claimant,
    /// Zero if it is masked or has ended.
    energy: f32,
    bins: usize,
    /// The bits of its energy for each bin.
    rank: u32,
}

impl Claim {
    fn new(claimant: Claimant, energy: f32, bins: usize) -> Self {
        let energy = energy.max(1e-30);
        Self { claimant, energy, bins, rank: (energy / bins as f32).to_bits() }
    }
}

pub(super) struct Budget {
    /// Bins a frame. With `None`, nothing is thinned or masked.
    pub limit: Option<usize>,
    /// Whether strikes are waiting for room.
    pub is_pressed: bool,
    masking: Masking,
    claims: Vec<Claim>,
    /// The strike whose estimate is renewed next.
    turn: usize,
    simd: SimdLevel,
}

impl Budget {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            limit: None,
            is_pressed: false,
            masking: Masking::new(config.sample_rate_hz),
            claims: Vec::with_capacity(config.max_strikes + MOST_CLAIMS),
            turn: 0,
            simd: config.simd,
        }
    }

    pub(super) fn reset(&mut self) {
        self.is_pressed = false;
        self.turn = 0;
    }

    /// What a strike is worth in the frame that follows its birth.
    pub(super) fn assess(
        &self,
        strike: &RingingStrike,
        arena: &GroupArena,
        frame: &Range<u64>,
    ) -> Assessment {
        Assessment {
            profile: self.masking.profile(arena.groups(&strike.list)),
            estimate: self.estimate(strike, arena, frame),
        }
    }

    fn estimate(&self, strike: &RingingStrike, arena: &GroupArena, frame: &Range<u64>) -> Estimate {
        run!(
            self.simd,
            energy::estimate(
                arena,
                &strike.list,
                frame.start - strike.born,
                frame.end - frame.start
            )
        )
    }

    /// Decides what each strike adds to `frame`.
    pub(super) fn plan(
        &mut self,
        strikes: &mut [RingingStrike],
        external: &mut [BudgetClaim],
        arena: &GroupArena,
        frame: &Range<u64>,
    ) -> PlannedWork {
        for strike in strikes.iter_mut() {
            strike.is_whole = strike.kind(frame.start).is_none()
                && strike.list.awake == Edges::both(strike.list.groups)
                && !strike.route.is_changing();
            strike.list.awake = Edges { start: strike.list.awake.end, end: strike.list.groups };
            strike.bins.limit = None;
        }
        let Some(limit) = self.limit else { return PlannedWork::default() };
        let estimating = self.renew_estimates(strikes, arena, frame, limit / 8);
        self.claim(strikes, external, frame);
        self.mask(strikes, external, frame.start);
        let eighths = if self.is_pressed { PRESSED_EIGHTHS } else { RINGING_EIGHTHS };
        let ringing = self.share(strikes, external, frame.start, limit * eighths / 8);
        PlannedWork { estimating, ringing }
    }

    /// Lets every estimate decay, and computes as many anew, in turn, as `bins` pay for.
    fn renew_estimates(
        &mut self,
        strikes: &mut [RingingStrike],
        arena: &GroupArena,
        frame: &Range<u64>,
        bins: usize,
    ) -> usize {
        for strike in strikes.iter_mut() {
            match &mut strike.assessment {
                Some(Assessment { estimate, .. }) => {
                    estimate.energy = (estimate.energy * estimate.fall).max(1e-20)
                }
                None => strike.assessment = Some(self.assess(strike, arena, frame)),
            }
        }
        let mut spent = 0;
        for _ in 0..strikes.len() {
            self.turn = (self.turn + 1) % strikes.len();
            let strike = &mut strikes[self.turn];
            let price = prices::CROSS_TERMS
                + prices::of(strike.list.strong, Domains::both(prices::GROUP_ESTIMATE));
            if spent + price > bins {
                break;
            }
            spent += price;
            let estimate = self.estimate(strike, arena, frame);
            strike.assessment.iter_mut().for_each(|assessment| assessment.estimate = estimate);
        }
        spent
    }

    /// Lists the claims from the most energy for each bin to the least, and lets them all mask.
    fn claim(&mut self, strikes: &[RingingStrike], external: &[BudgetClaim], frame: &Range<u64>) {
        self.claims.clear();
        self.masking.begin();
        for (index, strike) in strikes.iter().enumerate() {
            let Some(Assessment { profile, estimate }) = &strike.assessment else { continue };
            let least = run!(self.simd, profile => powers(frame.end - strike.born, Bound::Lower));
            self.masking.add_masker(&least, strike.route.ears);
            let bins = match strike.kind(frame.start) {
                Some(kind) => strike.list.modes * kind.bins_per_mode(strike.bins.wanted),
                None => prices::of(strike.list.groups, prices::GROUP),
            };
            let energy = estimate.energy * strike.route.power_gain();
            self.claims.push(Claim::new(Claimant::Strike(index), energy, bins));
        }
        for (index, &BudgetClaim { least_powers, most_powers, tonality, ears, bins, .. }) in
            external.iter().enumerate()
        {
            self.masking.add_masker(&masking::as_modes(&least_powers, tonality), ears);
            let power = most_powers.0.iter().sum::<f32>() * ears.power();
            let energy = power / 2.0 * (frame.end - frame.start) as f32;
            self.claims.push(Claim::new(Claimant::External(index), energy, bins));
        }
        self.claims.sort_unstable_by_key(|claim| !claim.rank);
    }

    /// Takes the energy from the claims that are masked or have ended, beginning with the least worthy.
    fn mask(&mut self, strikes: &[RingingStrike], external: &[BudgetClaim], start: u64) {
        self.masking.set_thresholds();
        for claim in self.claims.iter_mut().rev() {
            let is_unheard = match claim.claimant {
                Claimant::External(index) => {
                    self.masking.try_to_mask(&external[index].most_powers, external[index].ears)
                }
                Claimant::Strike(index) => {
                    let strike = &strikes[index];
                    let age = start - strikes[index].born;
                    let Some(Assessment { profile, .. }) = &strike.assessment else { continue };
                    age as f32 > profile.end
                        || self.masking.try_to_mask(
                            &run!(self.simd, profile => powers(age, Bound::Upper)),
                            strike.route.ears,
                        )
                }
            };
            if is_unheard {
                claim.energy = 0.0;
            }
        }
    }

    /// Gives out `bins` in proportion to energy; what a strike does not need goes to those after it.
    /// Returns what the frame will cost, which includes the groups that fade out.
    fn share(
        &self,
        strikes: &mut [RingingStrike],
        external: &mut [BudgetClaim],
        start: u64,
        mut bins: usize,
    ) -> usize {
        let sounding = |strike: &RingingStrike| {
            if strike.kind(start).is_some() {
                0
            } else {
                prices::of(strike.list.awake.start, prices::GROUP)
            }
        };
        let ceiling = bins;
        let mut total = strikes.iter().map(sounding).sum::<usize>();
        let mut energy: f64 = self.claims.iter().map(|claim| f64::from(claim.energy)).sum();
        let loudest = self.claims.iter().map(|claim| claim.energy).fold(0.0, f32::max);
        for claim in &self.claims {
            let part = if claim.energy > 0.0 {
                f64::from(claim.energy) / energy.max(claim.energy.into())
            } else {
                0.0
            };
            energy -= f64::from(claim.energy);
            let strike = match claim.claimant {
                Claimant::Strike(index) => &mut strikes[index],
                Claimant::External(index) => {
                    // The loudest sound of all plays even if it does not fit.
                    let is_awake = part > 0.0 && (claim.bins <= bins || claim.energy == loudest);
                    let price = if is_awake { claim.bins } else { 0 };
                    external[index].is_awake = is_awake;
                    bins = bins.saturating_sub(price);
                    total += price;
                    continue;
                }
            };
            let share = (part * bins as f64).ceil() as usize;
            if strike.kind(start).is_some() {
                let share = share.min(claim.bins).min(ceiling.saturating_sub(total));
                strike.bins.limit = (share < claim.bins).then_some(share);
                bins -= share;
                total += share;
                continue;
            }
            let Edges { start: before, end: after } = &mut strike.list.awake;
            // Rounding up to a whole group lets the stronger of many small strikes sound.
            let least = if strike.list.groups.time > 0 {
                prices::GROUP.time
            } else {
                prices::GROUP.frequency
            };
            let share = if share == 0 {
                0
            } else {
                share.next_multiple_of(prices::GROUP_IN_FREQUENCY).max(least).min(bins)
            };
            *after = prices::affordable(strike.list.groups, prices::GROUP, share);
            bins -= prices::of(*after, prices::GROUP);
            // Groups wake only as far as those that still fade out leave room.
            for ((after, before), price) in after.each_mut().zip(*before).zip(prices::GROUP) {
                *after = (*after).min(before + ceiling.saturating_sub(total) / price);
                total += after.saturating_sub(before) * price;
            }
        }
        total
    }
}

impl RingingStrike {
    /// Whether it has faded out for good, at the age when almost none of its energy remained.
    pub(super) fn is_spent(&self, start: u64) -> bool {
        let is_resting = self.list.awake == Edges::default() || self.bins.limit == Some(0);
        is_resting
            && self
                .assessment
                .as_ref()
                .is_some_and(|assessment| (start - self.born) as f32 > assessment.profile.end)
    }
}
