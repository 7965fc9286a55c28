//! What rings: strikes go to the pool as the budget allows, and to the live bank if they change.

use std::collections::VecDeque;

use super::{RAMP_TICKS, StrikeNoise};
use crate::modal::{LiveBank, Schedule, Steering, Tag, cost};
use crate::output::Ramp;
use crate::patch::{Values, knobs};
use crate::play::{Mallet, Voices};
use crate::prepared::Sound;
use crate::{Config, Error, ImpactPool, Knob, Landing, ModalWindow, Mode, Strike};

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

const MOST_LANDINGS: usize = 32;

/// A lower budget is raised to this, in which a strike of a few modes can always start.
const LEAST_BUDGET: usize = 2 * cost::LEAST_STRIKE;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Timing {
    /// The player's own notes are never delayed.
    Now,
    /// For longer behind the listener, at 1, than ahead, at 0.
    MayWait { behindness: f32 },
}

/// A strike, with all that the knobs decided at its time.
#[derive(Clone, Copy)]
pub(super) struct Blow {
    object: usize,
    mallet: Mallet,
    strike: Strike,
    /// Factors on its modes and on its click.
    gain: f32,
    click: f32,
    blurred: f32,
    glide_semitones: f32,
}

impl Blow {
    pub(super) fn new(
        object: usize,
        mallet: Mallet,
        gains: [f32; 2],
        tag: Option<Tag>,
        knobs: &Values,
    ) -> Self {
        let window = WINDOWS[knobs.choice(knobs::MODAL_WINDOW)];
        Self {
            object,
            mallet,
            strike: Strike { gains, window, bins: 2 * knobs.choice(knobs::MODAL_BINS) + 1, tag },
            gain: knobs.gain(knobs::STRIKE_LEVEL),
            click: knobs.gain(knobs::STRIKE_LEVEL) * knobs.gain(knobs::CLICK_LEVEL),
            blurred: knobs.get(knobs::BLUR),
            glide_semitones: knobs.get(knobs::GLIDE),
        }
    }
}

pub(crate) struct Ringing {
    pub pool: ImpactPool,
    pub live: LiveBank,
    pub landings: VecDeque<Landing>,
    waiting: Schedule<Blow>,
    /// Bins that the waiting hits have earned and not spent.
    credit: usize,
    gain: Ramp,
    tick: usize,
    sample_rate_hz: f32,
}

impl Ringing {
    pub(crate) fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self {
            pool: ImpactPool::new(config)?,
            live: LiveBank::new(config),
            landings: VecDeque::with_capacity(MOST_LANDINGS),
            tick: config.tick(),
            waiting: Schedule::new(),
            credit: 0,
            gain: Ramp::new(RAMP_TICKS * config.tick()),
            sample_rate_hz: config.sample_rate_hz as f32,
        })
    }

    pub(crate) fn reset(&mut self) {
        self.pool.reset();
        self.live.reset();
        self.landings.clear();
        self.waiting.clear();
        self.credit = 0;
    }

    pub(crate) fn silence(&mut self) {
        self.pool.silence();
        self.live.silence();
        self.waiting.clear();
    }

    pub(crate) fn is_silent(&self) -> bool {
        !self.is_heard() && self.waiting.len() == 0
    }

    /// Whether the next samples can be other than zero.
    pub(crate) fn is_heard(&self) -> bool {
        !self.pool.is_silent() || !self.live.is_silent()
    }

    /// Follows the notes. A strike leaves the pool once its note bends or damps it.
    pub(crate) fn steer(&mut self, voices: &Voices) {
        let has_changed =
            |tag| voices.steering(tag).is_some_and(|steering| steering != Steering::NONE);
        self.pool.hand_over(has_changed, &mut self.live);
        self.live.steer(|tag| voices.steering(tag));
    }

    /// As [`LiveBank::drive`].
    pub(super) fn drive(
        &mut self,
        modes: impl ExactSizeIterator<Item = Mode>,
        gains: [f32; 2],
        tag: Tag,
        steering: Steering,
    ) {
        self.wake();
        self.live.drive(modes, gains, tag, steering);
    }

    /// The level need not fade to where the knobs are while nothing sounds.
    fn wake(&mut self) {
        if !self.is_heard() {
            self.gain.settle();
        }
    }

    pub(super) fn end_tick(
        &mut self,
        sound: &Sound,
        noise: &mut StrikeNoise,
        still_drives: impl Fn(Tag) -> bool,
    ) {
        self.live.end_tick(still_drives);
        self.start_waiting(sound, noise);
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

    /// `position` is the sample of the tick.
    pub(super) fn strike(
        &mut self,
        blow: Blow,
        timing: Timing,
        sound: &Sound,
        noise: &mut StrikeNoise,
        position: usize,
    ) {
        let Some(object) = sound.kit.get(blow.object) else { return };
        let [left, right] = blow.strike.gains;
        let strength = blow.gain * blow.mallet.strength(object) * left.hypot(right);
        if !(sound.knobs.is_on(knobs::IMPACT_LEVEL) && strength > 0.0 && strength.is_finite()) {
            return;
        }
        let left = 1.0 - position as f32 / self.tick as f32;
        match timing {
            Timing::MayWait { behindness } if self.pool.budget().is_some() => {
                if self.waiting.len() == 0 && self.pool.spare() >= cost::LEAST_STRIKE {
                    let allowance = (self.pool.spare() / 2).max(cost::LEAST_STRIKE);
                    self.start(blow, Some(allowance), sound, noise, left);
                } else {
                    let [ahead_s, behind_s] = LONGEST_WAITS_S;
                    let wait_s = ahead_s + (behind_s - ahead_s) * behindness;
                    self.waiting.add(
                        blow,
                        strength,
                        self.pool.now() + (wait_s * self.sample_rate_hz) as u64,
                    );
                }
            }
            _ => self.start(blow, None, sound, noise, left),
        }
    }

    /// At the start of a tick, starts the strongest waiting hits that its part of the budget pays for.
    /// The longer the backlog, the fewer modes each gets, so that more of them sound.
    fn start_waiting(&mut self, sound: &Sound, noise: &mut StrikeNoise) {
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
            self.start(blow, is_limited.then_some(allowance), sound, noise, 1.0);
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
        noise: &mut StrikeNoise,
        left: f32,
    ) {
        let Some(object) = sound.kit.get(blow.object) else { return };
        let most_modes = allowance.map_or(usize::MAX, |bins| {
            cost::most_births(bins) / if blow.blurred > 0.0 { 2 } else { 1 }
        });
        let modes =
            |share: f32| blow.mallet.strike(object, blow.gain * share.sqrt()).take(most_modes);
        let Strike { gains, tag, .. } = blow.strike;
        self.wake();
        self.landings.drain(..usize::from(self.landings.len() == MOST_LANDINGS));
        self.landings.push_back(blow.mallet.landing(object, gains.map(|gain| gain * blow.gain)));
        if blow.click > 0.0 {
            noise.click(
                &blow.mallet.click(object, gains.map(|gain| gain * blow.click)),
                &sound.knobs,
                left,
            );
        }
        let mut blur_cost = 0;
        if blow.blurred > 0.0 {
            noise.blur.strike(modes(blow.blurred), gains, tag, left);
            blur_cost = modes(1.0).len() * cost::MODE_BIRTH;
            self.pool.spend(blur_cost);
        }
        match allowance {
            _ if blow.blurred == 1.0 => {}
            _ if blow.glide_semitones != 0.0 => {
                self.live.strike(modes(1.0 - blow.blurred), gains, tag, blow.glide_semitones)
            }
            Some(bins) => self.pool.strike_within(
                modes(1.0 - blow.blurred),
                blow.strike,
                Some(bins - blur_cost),
            ),
            None => self.pool.strike(modes(1.0 - blow.blurred), blow.strike),
        }
    }

    /// Overwrites both channels, which lie within one tick. `push` is as for [`LiveBank::process`].
    pub(super) fn process(
        &mut self,
        left: &mut [f32],
        right: &mut [f32],
        push: impl FnMut(Tag, &mut [f32]),
    ) {
        self.pool.process(left, right);
        self.live.process(left, right, push);
        for (left, right) in left.iter_mut().zip(right) {
            let gain = self.gain.advance();
            *left *= gain;
            *right *= gain;
        }
    }
}
