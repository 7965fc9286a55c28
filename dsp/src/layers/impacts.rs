//! Hits on the patch's objects, through the modal pool.

use super::RAMP_TICKS;
use crate::modal::{Schedule, cost};
use crate::output::Ramp;
use crate::patch::{Values, knobs};
use crate::play::{Blur, Mallet};
use crate::prepared::Sound;
use crate::{Config, Error, Hit, ImpactPool, Knob, ModalWindow, Strike, space};

/// In the order of the knob's choices.
const WINDOWS: [ModalWindow; 5] = [
    ModalWindow::Optimal,
    ModalWindow::Exact,
    ModalWindow::Hann,
    ModalWindow::Attack,
    ModalWindow::Rectangular,
];

/// How late a sound may be and still belong to what was seen: ahead of the listener, and behind.
const LONGEST_WAITS_S: [f32; 2] = [0.2, 0.5];

/// A backlog of hits is spread over this many ticks, which is nearly the shorter wait.
const BACKLOG_TICKS: usize = 128;

/// A lower budget is raised to this, in which a strike of a few modes can always start.
const LEAST_BUDGET: usize = 2 * cost::LEAST_STRIKE;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Timing {
    /// The player's own notes are never delayed.
    Now,
    MayWait,
}

/// A hit, with all that the knobs decided at its time.
#[derive(Clone, Copy)]
struct Blow {
    object: usize,
    mallet: Mallet,
    strike: Strike,
    blurred: f32,
}

pub(crate) struct ImpactLayer {
    pub pool: ImpactPool,
    waiting: Schedule<Blow>,
    /// Bins that the waiting hits have earned and not spent.
    credit: usize,
    gain: Ramp,
    sample_rate_hz: f32,
}

impl ImpactLayer {
    pub(crate) fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self {
            pool: ImpactPool::new(config)?,
            waiting: Schedule::new(),
            credit: 0,
            gain: Ramp::new(RAMP_TICKS * config.tick()),
            sample_rate_hz: config.sample_rate_hz as f32,
        })
    }

    pub(crate) fn reset(&mut self) {
        self.pool.reset();
        self.waiting.clear();
        self.credit = 0;
    }

    pub(crate) fn silence(&mut self) {
        self.pool.silence();
        self.waiting.clear();
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.pool.is_silent() && self.waiting.len() == 0
    }

    pub(crate) fn longest_wait_s(knobs: &Values) -> f32 {
        if knobs.is_on(knobs::BUDGET) { LONGEST_WAITS_S[1] } else { 0.0 }
    }

    /// Follows a knob that has moved.
    pub(crate) fn follow(&mut self, knob: Knob, knobs: &Values) {
        match knob {
            knobs::VOLUME | knobs::IMPACT_LEVEL => {
                self.gain.move_to(knobs.gain(knobs::VOLUME) * knobs.gain(knobs::IMPACT_LEVEL))
            }
            knobs::BUDGET => self
                .pool
                .set_budget(knobs.is_on(knob).then(|| LEAST_BUDGET.max(knobs.get(knob) as usize))),
            _ => {}
        }
    }

    /// `left` is the part of the tick that is still to come.
    pub(crate) fn hit(
        &mut self,
        hit: &Hit,
        timing: Timing,
        sound: &Sound,
        blur: &mut Blur,
        left: f32,
    ) {
        let (knobs, index) = (&sound.knobs, hit.object.unwrap_or(0));
        let Some(object) = sound.objects.get(index) else { return };
        let gains = hit.position.map_or_else(|| space::pan(knobs.get(knobs::PAN)), space::place);
        if !knobs.is_on(knobs::IMPACT_LEVEL) || !(hit.pitch + gains[0] + gains[1]).is_finite() {
            return;
        }
        let strike = Strike {
            gains,
            window: WINDOWS[knobs.get(knobs::MODAL_WINDOW) as usize],
            bins: 2 * knobs.get(knobs::MODAL_BINS) as usize + 1,
        };
        let blow = Blow {
            object: index,
            mallet: Mallet::new(hit, knobs),
            strike,
            blurred: knobs.get(knobs::BLUR),
        };
        if timing == Timing::Now || self.pool.budget().is_none() {
            self.start(blow, None, sound, blur, left);
        } else if self.waiting.len() == 0 && self.pool.spare() >= cost::LEAST_STRIKE {
            self.start(
                blow,
                Some((self.pool.spare() / 2).max(cost::LEAST_STRIKE)),
                sound,
                blur,
                left,
            );
        } else {
            let [ahead_s, behind_s] = LONGEST_WAITS_S;
            let wait_s =
                ahead_s + (behind_s - ahead_s) * hit.position.map_or(0.0, space::behindness);
            let strength = blow.mallet.strength(object) * gains[0].hypot(gains[1]);
            self.waiting.add(
                blow,
                strength,
                self.pool.now() + (wait_s * self.sample_rate_hz) as u64,
            );
        }
    }

    /// At the start of a tick, starts the strongest waiting hits that its part of the budget pays for.
    /// The longer the backlog, the fewer modes each gets, so that more of them sound.
    pub(crate) fn start_waiting(&mut self, sound: &Sound, blur: &mut Blur) {
        if self.pool.ticks_left() == 1 {
            self.waiting.drop_late(self.pool.now());
        }
        self.pool.set_pressed(self.waiting.len() > 0);
        if self.waiting.len() == 0 {
            self.credit = 0;
            return;
        }
        let spare = self.pool.spare().min(usize::MAX / 2 / BACKLOG_TICKS);
        let income = spare.saturating_sub(self.credit) / self.pool.ticks_left();
        self.credit = (self.credit + income).min(spare);
        let allowance =
            (income * BACKLOG_TICKS / self.waiting.len()).min(spare / 2).max(cost::LEAST_STRIKE);
        let is_limited = self.pool.budget().is_some();
        while (self.credit >= allowance || !is_limited)
            && let Some(blow) = self.waiting.take(self.pool.now())
        {
            let before = self.pool.spare();
            self.start(blow, is_limited.then_some(allowance), sound, blur, 1.0);
            self.credit =
                self.credit.saturating_sub((before - self.pool.spare()).max(cost::MODE_BIRTH));
        }
    }

    /// With an allowance of bins, takes only the strongest modes whose births it pays for.
    fn start(
        &mut self,
        blow: Blow,
        allowance: Option<usize>,
        sound: &Sound,
        blur: &mut Blur,
        left: f32,
    ) {
        let Some(object) = sound.objects.get(blow.object) else { return };
        let most_modes = allowance.map_or(usize::MAX, |bins| {
            cost::most_births(bins) / if blow.blurred > 0.0 { 2 } else { 1 }
        });
        let modes = |share: f32| blow.mallet.strike(object, share.sqrt()).take(most_modes);
        if self.pool.is_silent() {
            self.gain.settle();
        }
        let mut blur_cost = 0;
        if blow.blurred > 0.0 {
            blur.strike(modes(blow.blurred), blow.strike.gains, left);
            blur_cost = modes(1.0).len() * cost::MODE_BIRTH;
            self.pool.spend(blur_cost);
        }
        match allowance {
            _ if blow.blurred == 1.0 => {}
            Some(bins) => self.pool.strike_within(
                modes(1.0 - blow.blurred),
                blow.strike,
                Some(bins - blur_cost),
            ),
            None => self.pool.strike(modes(1.0 - blow.blurred), blow.strike),
        }
    }

    /// Overwrites both channels.
    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.pool.process(left, right);
        for (left, right) in left.iter_mut().zip(right) {
            let gain = self.gain.advance();
            *left *= gain;
            *right *= gain;
        }
    }
}
