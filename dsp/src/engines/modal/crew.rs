//! Sums a large scene on several threads, for work that is not in real time.
//!
//! The strikes of a tick are cut into runs, and each run has its own mixer. The cuts depend only on the strikes, so the
//! samples are the same however many threads there are.

use super::arena::GroupArena;
use super::mixer::Mixer;
use super::strike::RingingStrike;

/// Calls each of these once, on any threads, and returns when all have ended.
pub type RunJobs = fn(&mut [&mut (dyn FnMut() + Send)]);

const MOST_RUNS: usize = 16;

/// A run has at least about so many modes, which take far longer than handing it to a thread.
const RUN_MODES: usize = 4096;

pub(super) struct Crew {
    run: RunJobs,
    /// These take the runs after the first. They are made when they are first needed.
    mixers: Vec<Mixer>,
}

impl Crew {
    pub(super) fn new(run: RunJobs) -> Self {
        Self { run, mixers: Vec::new() }
    }

    /// Whether these are enough to be worth sharing.
    pub(super) fn is_needed_for(strikes: &[RingingStrike]) -> bool {
        runs(strikes) > 1
    }

    /// Adds the strikes to the next frame, and returns the power of each.
    pub(super) fn sum(
        &mut self,
        strikes: &[RingingStrike],
        arena: &GroupArena,
        first: &mut Mixer,
    ) -> Vec<f32> {
        let runs = runs(strikes);
        while self.mixers.len() + 1 < runs {
            self.mixers.push(first.silent_copy());
        }
        let mut powers = vec![0.0; strikes.len()];
        let length = strikes.len().div_ceil(runs).max(1);
        let mixers = std::iter::once(&mut *first).chain(&mut self.mixers);
        let mut jobs: Vec<_> = mixers
            .zip(strikes.chunks(length).zip(powers.chunks_mut(length)))
            .map(|(mixer, (strikes, powers))| {
                move || {
                    for (strike, power) in strikes.iter().zip(powers.iter_mut()) {
                        *power = strike.add_to_next_frame(mixer, arena, 1.0);
                    }
                }
            })
            .collect();
        (self.run)(
            &mut jobs.iter_mut().map(|job| job as &mut (dyn FnMut() + Send)).collect::<Vec<_>>(),
        );
        self.mixers.iter_mut().for_each(|mixer| first.take_counts(mixer));
        powers
    }

    /// Comes before the first mixer advances.
    pub(super) fn hand_in(&mut self, first: &mut Mixer) {
        self.mixers.iter_mut().for_each(|mixer| first.take_next_frame(mixer));
    }

    pub(super) fn clear(&mut self) {
        self.mixers.clear();
    }
}

fn runs(strikes: &[RingingStrike]) -> usize {
    let modes: usize = strikes.iter().map(|strike| strike.list.modes).sum();
    (modes / RUN_MODES).clamp(1, MOST_RUNS)
}
