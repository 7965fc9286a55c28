//! Scalable processing (sections 5 and 6 of Bonneel et al.): a ceiling on each frame's work.
//!
//! At the start of a frame, [`Budget::plan`] estimates each voice's [`energy`], drops the voices that
//! [`masking`] hides, and shares bins among the rest by energy. What it leaves pays for the frame's new
//! strikes; those that find nothing left wait in a [`Schedule`]. [`cost`] prices all work in bins.

pub(crate) mod cost;
mod energy;
mod masking;
mod schedule;

use std::ops::Range;

use super::store::Store;
use super::voice::Voice;
use crate::Config;
use crate::simd::*;
use energy::Estimate;
pub(crate) use masking::masking_band;
use masking::{Masking, Profile};
pub(crate) use schedule::Schedule;

/// The eighths of the budget that ringing voices may take, when no strike waits and when some do.
const RINGING_EIGHTHS: [usize; 2] = [6, 3];

/// What the budget knows of a voice.
#[derive(Clone, Copy)]
pub(super) struct Assessment {
    profile: Profile,
    estimate: Estimate,
}

/// The most guests in a frame.
pub(crate) const MOST_GUESTS: usize = 512;

/// A sound from outside the pool that masks, is masked and takes bins. It plays whole or not at all.
pub(crate) struct Guest {
    /// The least and the most power that it has in each [`masking_band`].
    pub powers: [Block; 2],
    pub tonality: f32,
    pub ears: [f32; 2],
    pub bins: usize,
    /// What the plan decides.
    pub is_awake: bool,
}

#[derive(Clone, Copy)]
enum Claimant {
    Voice(usize),
    Guest(usize),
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
    /// The voice whose estimate is renewed next.
    turn: usize,
    simd: SimdLevel,
}

impl Budget {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            limit: None,
            is_pressed: false,
            masking: Masking::new(config.sample_rate_hz),
            claims: Vec::with_capacity(config.max_strikes + MOST_GUESTS),
            turn: 0,
            simd: config.simd,
        }
    }

    pub(super) fn reset(&mut self) {
        (self.is_pressed, self.turn) = (false, 0);
    }

    /// What a voice is worth in the frame that follows its birth.
    pub(super) fn assess(&self, voice: &Voice, store: &Store, frame: &Range<u64>) -> Assessment {
        Assessment {
            profile: self.masking.profile(store.groups(&voice.chain)),
            estimate: self.estimate(voice, store, frame),
        }
    }

    fn estimate(&self, voice: &Voice, store: &Store, frame: &Range<u64>) -> Estimate {
        run!(
            self.simd,
            energy::estimate(
                store,
                &voice.chain,
                frame.start - voice.born,
                frame.end - frame.start
            )
        )
    }

    /// Decides what each voice adds to `frame`. Returns the bins that this took, and those that the
    /// voices will take.
    pub(super) fn plan(
        &mut self,
        voices: &mut [Voice],
        guests: &mut [Guest],
        store: &Store,
        frame: &Range<u64>,
    ) -> [usize; 2] {
        for voice in voices.iter_mut() {
            voice.is_whole = voice.kind(frame.start).is_none()
                && voice.chain.awake == [voice.chain.groups; 2]
                && !voice.route.is_changing();
            voice.chain.awake = [voice.chain.awake[1], voice.chain.groups];
            voice.bins.limit = None;
        }
        let Some(limit) = self.limit else { return [0; 2] };
        let estimating = self.renew_estimates(voices, store, frame, limit / 8);
        self.claim(voices, guests, frame);
        self.mask(voices, guests, frame.start);
        let ringing = limit * RINGING_EIGHTHS[usize::from(self.is_pressed)] / 8;
        [estimating, self.share(voices, guests, frame.start, ringing)]
    }

    /// Lets every estimate decay, and computes as many anew, in turn, as `bins` pay for.
    fn renew_estimates(
        &mut self,
        voices: &mut [Voice],
        store: &Store,
        frame: &Range<u64>,
        bins: usize,
    ) -> usize {
        for voice in voices.iter_mut() {
            match &mut voice.assessment {
                Some(Assessment { estimate, .. }) => {
                    estimate.energy = (estimate.energy * estimate.fall).max(1e-20)
                }
                None => voice.assessment = Some(self.assess(voice, store, frame)),
            }
        }
        let mut spent = 0;
        for _ in 0..voices.len() {
            self.turn = (self.turn + 1) % voices.len();
            let voice = &mut voices[self.turn];
            let price = cost::CROSS_TERMS + cost::of(voice.chain.strong, [cost::GROUP_ESTIMATE; 2]);
            if spent + price > bins {
                break;
            }
            spent += price;
            let estimate = self.estimate(voice, store, frame);
            voice.assessment.iter_mut().for_each(|assessment| assessment.estimate = estimate);
        }
        spent
    }

    /// Lists the claims from the most energy for each bin to the least, and lets them all mask.
    fn claim(&mut self, voices: &[Voice], guests: &[Guest], frame: &Range<u64>) {
        self.claims.clear();
        self.masking.begin();
        for (index, voice) in voices.iter().enumerate() {
            let Some(Assessment { profile, estimate }) = &voice.assessment else { continue };
            let least = run!(self.simd, profile => powers(frame.end - voice.born, 0));
            self.masking.add_masker(&least, voice.route.ears);
            let bins = match voice.kind(frame.start) {
                Some(kind) => voice.chain.modes * kind.bins_per_mode(voice.bins.wanted),
                None => cost::of(voice.chain.groups, cost::GROUP),
            };
            let energy = estimate.energy * voice.route.power_gain();
            self.claims.push(Claim::new(Claimant::Voice(index), energy, bins));
        }
        for (index, &Guest { powers: [least, most], tonality, ears, bins, .. }) in
            guests.iter().enumerate()
        {
            self.masking.add_masker(&masking::as_modes(&least, tonality), ears);
            let power = most.0.iter().sum::<f32>() * (ears[0] * ears[0] + ears[1] * ears[1]);
            let energy = power / 2.0 * (frame.end - frame.start) as f32;
            self.claims.push(Claim::new(Claimant::Guest(index), energy, bins));
        }
        self.claims.sort_unstable_by_key(|claim| !claim.rank);
    }

    /// Takes the energy from the claims that are masked or have ended, beginning with the least worthy.
    fn mask(&mut self, voices: &[Voice], guests: &[Guest], start: u64) {
        self.masking.set_thresholds();
        for claim in self.claims.iter_mut().rev() {
            let is_unheard = match claim.claimant {
                Claimant::Guest(index) => {
                    self.masking.try_to_mask(&guests[index].powers[1], guests[index].ears)
                }
                Claimant::Voice(index) => {
                    let (voice, age) = (&voices[index], start - voices[index].born);
                    let Some(Assessment { profile, .. }) = &voice.assessment else { continue };
                    age as f32 > profile.end
                        || self.masking.try_to_mask(
                            &run!(self.simd, profile => powers(age, 1)),
                            voice.route.ears,
                        )
                }
            };
            if is_unheard {
                claim.energy = 0.0;
            }
        }
    }

    /// Gives out `bins` in proportion to energy; what a voice does not need goes to those after it.
    /// Returns what the frame will cost, which includes the groups that fade out.
    fn share(
        &self,
        voices: &mut [Voice],
        guests: &mut [Guest],
        start: u64,
        mut bins: usize,
    ) -> usize {
        let sounding = |voice: &Voice| {
            if voice.kind(start).is_some() {
                0
            } else {
                cost::of(voice.chain.awake[0], cost::GROUP)
            }
        };
        let (ceiling, mut total) = (bins, voices.iter().map(sounding).sum::<usize>());
        let mut energy: f64 = self.claims.iter().map(|claim| f64::from(claim.energy)).sum();
        let loudest = self.claims.iter().map(|claim| claim.energy).fold(0.0, f32::max);
        for claim in &self.claims {
            let part = if claim.energy > 0.0 {
                f64::from(claim.energy) / energy.max(claim.energy.into())
            } else {
                0.0
            };
            energy -= f64::from(claim.energy);
            let voice = match claim.claimant {
                Claimant::Voice(index) => &mut voices[index],
                Claimant::Guest(index) => {
                    // The loudest sound of all plays even if it does not fit.
                    let is_awake = part > 0.0 && (claim.bins <= bins || claim.energy == loudest);
                    let price = if is_awake { claim.bins } else { 0 };
                    (guests[index].is_awake, bins, total) =
                        (is_awake, bins.saturating_sub(price), total + price);
                    continue;
                }
            };
            let share = (part * bins as f64).ceil() as usize;
            if voice.kind(start).is_some() {
                let share = share.min(claim.bins).min(ceiling.saturating_sub(total));
                voice.bins.limit = (share < claim.bins).then_some(share);
                (bins, total) = (bins - share, total + share);
                continue;
            }
            let [before, after] = &mut voice.chain.awake;
            // Rounding up to a whole group lets the stronger of many small voices sound.
            let least = cost::GROUP[usize::from(voice.chain.groups[0] == 0)];
            let share = if share == 0 {
                0
            } else {
                share.next_multiple_of(cost::GROUP_IN_FREQUENCY).max(least).min(bins)
            };
            *after = cost::affordable(voice.chain.groups, cost::GROUP, share);
            bins -= cost::of(*after, cost::GROUP);
            // Groups wake only as far as those that still fade out leave room.
            for (domain, price) in cost::GROUP.into_iter().enumerate() {
                after[domain] =
                    after[domain].min(before[domain] + ceiling.saturating_sub(total) / price);
                total += after[domain].saturating_sub(before[domain]) * price;
            }
        }
        total
    }
}

impl Voice {
    /// Whether it has faded out for good, at the age when almost none of its energy remained.
    pub(super) fn is_spent(&self, start: u64) -> bool {
        let is_resting = self.chain.awake == [[0; 2]; 2] || self.bins.limit == Some(0);
        is_resting
            && self
                .assessment
                .as_ref()
                .is_some_and(|assessment| (start - self.born) as f32 > assessment.profile.end)
    }
}
