//! Keeps any playing within real time.
//!
//! All engines and parts report their work, in bins. While it stays under a ceiling, or passes that only for a moment, nothing
//! is changed. After that the instrument is overloaded, and plays as if it had a budget until the work has stayed low
//! for a while. Work is counted and never timed, so the same events give the same sound on any machine.

use crate::base::{Config, DEFAULT_MAX_MODES, FRAME_TICKS};
use crate::engines::tracks::TrackLimits;

/// Bins a frame at 48 kHz: about three fifths of a core with AVX2.
const CEILING: f64 = 3.6e6;

/// Work may run ahead of the ceiling by so many frames, which lets a large chord start whole.
const GRACE_FRAMES: f32 = 1.5;

/// In an overload, the limit falls to its lowest part of the ceiling as the work runs so many frames ahead.
const STEEPEST_FRAMES: f32 = 3.0;
const LOWEST_THROTTLE: f32 = 0.1;

/// An overload ends once the work has been under this part of the ceiling for so many ticks: a second.
const CALM_SHARE: f32 = 0.25;
const CALM_TICKS: usize = 750;

/// What each kind of work may take of a frame, in bins. The pool gets what the others leave.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Limits {
    /// For strikes, samples, crackles and bends together: the `budget`, or less in an overload.
    pub budget: Option<usize>,
    pub crackles: usize,
    pub bubbles: usize,
    pub bends: usize,
    pub resonators: usize,
    /// Only an overload limits the notes and their tracks themselves.
    pub notes: Option<usize>,
    pub tracks: Option<usize>,
}

impl Limits {
    /// What each of so many parts may take.
    pub(crate) fn shared(&self, parts: usize) -> Self {
        let share = |bins: usize| bins / parts.max(1);
        Self {
            crackles: share(self.crackles),
            bubbles: share(self.bubbles),
            bends: share(self.bends),
            tracks: self.tracks.map(share),
            ..*self
        }
    }

    pub(super) fn for_tracks(&self) -> TrackLimits {
        TrackLimits { bends: self.bends, tracks: self.tracks }
    }
}

#[derive(Default)]
pub(super) struct Governor {
    ceiling: usize,
    budget: Option<usize>,
    /// A game that sends only hits sets its own budget, so nothing is limited until a note has been played.
    has_notes: bool,
    /// How far the work has run ahead of the ceiling.
    excess: usize,
    /// In an overload: the ticks of calm that it still needs to end.
    calm_ticks_left: Option<usize>,
    /// The work of the present tick, and a mean of that over about a frame.
    tick_work: usize,
    mean_work: usize,
}

impl Governor {
    pub(super) fn new(config: &Config) -> Self {
        // Work in the time domain grows with the rate. Whoever asks for more modes has the time for them.
        let slowness = (config.sample_rate_hz / 48_000.0).max(1.0);
        let room = (config.max_modes as f64 / DEFAULT_MAX_MODES as f64).max(1.0);
        Self { ceiling: (CEILING * room / slowness) as usize, ..Self::default() }
    }

    pub(super) fn reset(&mut self) {
        *self = Self { ceiling: self.ceiling, budget: self.budget, ..Self::default() };
    }

    pub(super) fn set_budget(&mut self, budget: Option<usize>) {
        self.budget = budget;
    }

    pub(super) fn expect_notes(&mut self) {
        self.has_notes = true;
    }

    pub(super) fn is_overloaded(&self) -> bool {
        self.calm_ticks_left.is_some()
    }

    /// Counts work that has been done.
    pub(super) fn charge(&mut self, bins: usize) {
        if self.has_notes {
            self.tick_work = self.tick_work.saturating_add(bins);
            self.excess = self.excess.saturating_add(bins);
            if self.excess_frames() > GRACE_FRAMES {
                self.calm_ticks_left = Some(CALM_TICKS);
            }
        }
    }

    pub(super) fn end_tick(&mut self) {
        let most_excess = (STEEPEST_FRAMES * self.ceiling as f32) as usize;
        self.excess = self.excess.saturating_sub(self.ceiling / FRAME_TICKS).min(most_excess);
        self.mean_work -= self.mean_work.div_ceil(FRAME_TICKS);
        self.mean_work = self.mean_work.saturating_add(std::mem::take(&mut self.tick_work));
        let is_calm = (self.mean_work as f32) < CALM_SHARE * self.ceiling as f32;
        self.calm_ticks_left = self
            .calm_ticks_left
            .and_then(|left| if is_calm { left.checked_sub(1) } else { Some(CALM_TICKS) });
    }

    /// In an overload: the part of the ceiling that may be used now.
    pub(super) fn throttle(&self) -> Option<f32> {
        let throttle = (1.0 - self.excess_frames() / STEEPEST_FRAMES).max(LOWEST_THROTTLE);
        self.is_overloaded().then_some(throttle)
    }

    pub(super) fn limits(&self) -> Limits {
        let overload = self.throttle().map(|throttle| (throttle * self.ceiling as f32) as usize);
        let budget = [self.budget, overload].into_iter().flatten().min();
        Limits {
            budget,
            crackles: budget.unwrap_or(self.ceiling) / 8,
            bubbles: budget.unwrap_or(self.ceiling) / 8,
            // A bend cannot be taken back, so it has a limit before there is any overload.
            bends: budget.map_or(self.ceiling / 2, |budget| budget / 4),
            resonators: budget.map_or(usize::MAX, |budget| budget / 2),
            notes: overload.map(|_| self.ceiling / 4),
            tracks: overload.map(|limit| limit / 2),
        }
    }

    fn excess_frames(&self) -> f32 {
        self.excess as f32 / self.ceiling as f32
    }
}
