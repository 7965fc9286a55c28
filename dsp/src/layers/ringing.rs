//! When a strike starts, as the budget allows, and which engine of the scene plays it.

use std::collections::VecDeque;
use std::sync::Arc;

use super::governor::{FRAME_TICKS, Governor};
use super::{Scene, StrikeNoise};
use crate::clips::{Cue, Tape};
use crate::cost::{BURST, STRIKE, VOICING};
use crate::modal::{Schedule, Tag, cost};
use crate::patch::{Values, knobs};
use crate::play::{Mallet, Struck};
use crate::prepared::Sound;
use crate::space::{Anchor, ChannelId};
use crate::{Config, Error, Knob, Landing, ModalWindow, Strike};

/// How late a sound may be and still belong to what was seen: ahead of the listener, and behind.
const LONGEST_WAITS_S: [f32; 2] = [0.2, 0.5];

/// A backlog of hits is spread over this many ticks, which is nearly the shorter wait.
const BACKLOG_TICKS: usize = 128;

const MOST_LANDINGS: usize = 32;

/// A lower budget is raised to this, in which a strike of a few modes can always start.
const LEAST_BUDGET: usize = 2 * cost::LEAST_STRIKE;

/// In an overload a note still starts at once, and brings at least the 160 modes that this pays for.
const LEAST_NOTE: usize = 2 * cost::LEAST_STRIKE;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Timing {
    /// The player's own notes are never delayed.
    Now,
    MayWait,
}

/// A strike, with all that the knobs decided at its time.
#[derive(Clone, Copy)]
pub(super) struct Blow {
    object: usize,
    mallet: Mallet,
    anchor: Anchor,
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
        anchor: Anchor,
        tag: Option<Tag>,
        knobs: &Values,
    ) -> Self {
        let window = ModalWindow::ALL[knobs.choice(knobs::MODAL_WINDOW)];
        Self {
            object,
            mallet,
            anchor,
            strike: Strike {
                window,
                bins: 2 * knobs.choice(knobs::MODAL_BINS) + 1,
                tag,
                ..Strike::default()
            },
            gain: knobs.gain(knobs::STRIKE_LEVEL),
            click: knobs.gain(knobs::STRIKE_LEVEL) * knobs.gain(knobs::CLICK_LEVEL),
            blurred: knobs.get(knobs::BLUR),
            glide_semitones: knobs.get(knobs::GLIDE),
        }
    }

    pub(super) fn louder(self, factor: f32) -> Self {
        Self { gain: factor * self.gain, click: factor * self.click, ..self }
    }

    pub(super) fn channel(&self) -> ChannelId {
        self.anchor.channel()
    }
}

pub(crate) struct Ringing {
    pub scene: Scene,
    pub landings: VecDeque<Landing>,
    pub governor: Governor,
    /// The work that the budget covers outside the pool: in the present frame, and in the last.
    other_work: usize,
    last_other_work: usize,
    /// The sample of the tick at which the last event came.
    last_split: usize,
    waiting: Schedule<Blow>,
    /// Bins that the waiting hits have earned and not spent.
    credit: usize,
    config: Config,
}

impl Ringing {
    pub(crate) fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self {
            scene: Scene::new(config)?,
            landings: VecDeque::with_capacity(MOST_LANDINGS),
            governor: Governor::new(config),
            other_work: 0,
            last_other_work: 0,
            last_split: 0,
            waiting: Schedule::new(),
            credit: 0,
            config: *config,
        })
    }

    pub(crate) fn reset(&mut self) {
        self.scene.reset();
        self.landings.clear();
        self.waiting.clear();
        self.credit = 0;
        self.governor.reset();
        self.other_work = 0;
        self.last_other_work = 0;
        self.last_split = 0;
    }

    /// The work of the last frame that the budget covers, in bins.
    pub(crate) fn work(&self) -> usize {
        self.scene.pool.work() + self.last_other_work
    }

    /// Counts work of another layer that the budget covers.
    pub(crate) fn charge_budget(&mut self, bins: usize) {
        self.other_work += bins;
        self.governor.charge(bins);
    }

    /// Counts the engines' work, and `bins` more. In an overload, the limits follow at once.
    pub(crate) fn charge(&mut self, bins: usize) {
        let Scene { pool, live, clips, .. } = &mut self.scene;
        let (own, live) = (pool.take_work() + clips.take_work(), live.take_work());
        self.governor.charge(own + bins);
        self.charge_budget(live);
        if self.governor.is_overloaded() {
            self.apply_limits();
        }
    }

    /// Counts an event at this sample of the tick, where every voice must stop and begin again. The host's blocks
    /// are not counted, so that they cannot change the sound.
    pub(crate) fn charge_split(&mut self, position: usize) {
        if std::mem::replace(&mut self.last_split, position) != position {
            self.governor.charge(self.scene.live.call_work() + self.scene.clips.call_work());
        }
    }

    /// Comes after all other work of a tick's end has been charged.
    pub(crate) fn end_tick(&mut self) {
        self.governor.end_tick();
        self.last_split = 0;
        if self.scene.pool.ticks_left() == FRAME_TICKS {
            self.last_other_work = std::mem::take(&mut self.other_work);
        }
        self.apply_limits();
    }

    fn apply_limits(&mut self) {
        let limits = self.governor.limits();
        let rest = |budget: usize| budget.saturating_sub(self.last_other_work).max(budget / 8);
        self.scene.pool.set_budget(limits.budget.map(|budget| rest(budget).max(LEAST_BUDGET)));
        self.scene.live.set_limit(limits.live);
    }

    pub(crate) fn silence(&mut self, is_meant: impl Fn(ChannelId) -> bool + Copy) {
        self.scene.silence(is_meant);
        self.waiting.retain(|blow| !is_meant(blow.channel()));
    }

    pub(crate) fn is_silent(&self) -> bool {
        !self.scene.is_heard() && self.waiting.len() == 0
    }

    pub(crate) fn longest_wait_s(knobs: &Values) -> f32 {
        if knobs.is_on(knobs::BUDGET) { LONGEST_WAITS_S[1] } else { 0.0 }
    }

    /// Follows a knob that has moved.
    pub(crate) fn follow(&mut self, knob: Knob, knobs: &Values) {
        if knob == knobs::BUDGET {
            let budget = LEAST_BUDGET.max(knobs.get(knob) as usize);
            self.governor.set_budget(knobs.is_on(knob).then_some(budget));
            self.apply_limits();
        }
        self.scene.follow(knob, knobs);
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
        let bearing = self.scene.space.places.bearing(blow.anchor);
        let strength = blow.gain * blow.mallet.strength(object) * bearing.gain;
        let level = if object.tape.is_some() { knobs::SAMPLE_LEVEL } else { knobs::IMPACT_LEVEL };
        let has_noise = object.residual.is_some() && sound.knobs.is_on(knobs::NOISE_LEVEL);
        if !((sound.knobs.is_on(level) || has_noise) && strength > 1e-12 && strength.is_finite()) {
            return;
        }
        self.charge_split(position);
        self.charge(STRIKE);
        if let Some(tape) = &object.tape {
            return self.cue(blow, object, tape, sound);
        }
        let left = self.config.rest_of_tick(position);
        match timing {
            Timing::MayWait if self.scene.pool.budget().is_some() => {
                if self.waiting.len() == 0 && self.scene.pool.spare() >= cost::LEAST_STRIKE {
                    let allowance = (self.scene.pool.spare() / 2).max(cost::LEAST_STRIKE);
                    self.start(blow, Some(allowance), sound, noise, left);
                } else {
                    let [ahead_s, behind_s] = LONGEST_WAITS_S;
                    let wait_s = ahead_s + (behind_s - ahead_s) * bearing.behindness();
                    self.waiting.add(
                        blow,
                        strength,
                        self.scene.pool.now() + (wait_s * self.config.sample_rate_hz as f32) as u64,
                    );
                }
            }
            Timing::Now if self.governor.is_overloaded() => {
                let allowance = (self.scene.pool.spare() / 4).max(LEAST_NOTE);
                self.start(blow, Some(allowance), sound, noise, left)
            }
            _ => self.start(blow, None, sound, noise, left),
        }
    }

    /// At the start of a tick, starts the strongest waiting hits that its part of the budget pays for.
    /// The longer the backlog, the fewer modes each gets, so that more of them sound.
    pub(super) fn start_waiting(&mut self, sound: &Sound, noise: &mut StrikeNoise) {
        if self.scene.pool.ticks_left() == 1 {
            self.waiting.drop_late(self.scene.pool.now());
        }
        self.scene.pool.set_pressed(self.waiting.len() > 0);
        if self.waiting.len() == 0 {
            self.credit = 0;
            return;
        }
        let spare = self.scene.pool.spare().min(usize::MAX / 2 / BACKLOG_TICKS);
        let income = spare.saturating_sub(self.credit) / self.scene.pool.ticks_left();
        self.credit = (self.credit + income).min(spare);
        let allowance =
            (income * BACKLOG_TICKS / self.waiting.len()).min(spare / 2).max(cost::LEAST_STRIKE);
        let is_limited = self.scene.pool.budget().is_some();
        while (self.credit >= allowance || !is_limited)
            && let Some(blow) = self.waiting.take(self.scene.pool.now())
        {
            let before = self.scene.pool.spare();
            self.start(blow, is_limited.then_some(allowance), sound, noise, 1.0);
            self.governor.charge(STRIKE);
            self.credit = self
                .credit
                .saturating_sub((before - self.scene.pool.spare()).max(cost::MODE_BIRTH));
        }
    }

    /// A recording is never delayed.
    fn cue(&mut self, blow: Blow, object: &Struck, tape: &Arc<Tape>, sound: &Sound) {
        let route = self.scene.enter(blow.anchor, blow.gain * blow.mallet.strength(object), sound);
        self.note_landing(blow, object, route.ears);
        let (gain, ratio) = blow.mallet.on_clip(object);
        let bins = self
            .scene
            .clips
            .start(tape, Cue { gain: gain * blow.gain, ratio, route, tag: blow.strike.tag });
        self.scene.pool.spend(bins);
    }

    fn note_landing(&mut self, blow: Blow, object: &Struck, ears: [f32; 2]) {
        self.landings.drain(..usize::from(self.landings.len() == MOST_LANDINGS));
        self.landings.push_back(blow.mallet.landing(object, ears.map(|gain| gain * blow.gain)));
    }

    /// With an allowance of bins, takes only the strongest modes whose births it pays for.
    fn start(
        &mut self,
        mut blow: Blow,
        allowance: Option<usize>,
        sound: &Sound,
        noise: &mut StrikeNoise,
        left: f32,
    ) {
        let Some(object) = sound.kit.get(blow.object) else { return };
        let most_modes = allowance.map_or(usize::MAX, |bins| {
            cost::most_births(bins) / if blow.blurred > 0.0 { 2 } else { 1 }
        });
        // Bubbles that have one anchor share a voice of the live bank.
        if blow.glide_semitones != 0.0
            && blow.strike.tag.is_none()
            && blow.mallet.strike(object, 1.0).len() == 1
        {
            let (anchor, gain) = blow.anchor.shared();
            blow = Blow { anchor, ..blow.louder(gain) };
        }
        let modes =
            |share: f32| blow.mallet.strike(object, blow.gain * share.sqrt()).take(most_modes);
        let route = self.scene.enter(blow.anchor, blow.gain * blow.mallet.strength(object), sound);
        self.note_landing(blow, object, route.ears);
        // Blurring goes over the modes twice more.
        self.governor.charge(modes(1.0).len() * VOICING * if blow.blurred > 0.0 { 3 } else { 1 });
        // The noise has no routes, and follows the faders by itself.
        let gains = self.scene.space.ears_before_fader(blow.anchor, sound.responses.as_ref());
        let (tag, channel) = (blow.strike.tag, blow.channel());
        if blow.click > 0.0 {
            self.governor.charge(BURST);
            noise.click(
                &blow.mallet.click(object, gains.map(|gain| gain * blow.click), channel),
                &sound.knobs,
                left,
            );
        }
        if let Some(residual) =
            object.residual.as_ref().filter(|_| sound.knobs.is_on(knobs::NOISE_LEVEL))
        {
            let strike = blow.mallet.on_residual(object, gains.map(|gain| gain * blow.gain));
            noise.residuals.strike((blow.object, residual), strike, tag, channel, left);
        }
        let mut blur_cost = 0;
        if blow.blurred > 0.0 {
            noise.blur.strike(modes(blow.blurred), gains, tag, channel, left);
            blur_cost = modes(1.0).len() * cost::MODE_BIRTH;
            self.scene.pool.spend(blur_cost);
        }
        let (pure, allowance) = (modes(1.0 - blow.blurred), allowance.map(|bins| bins - blur_cost));
        if blow.blurred < 1.0 && blow.glide_semitones != 0.0 {
            self.scene.pool.spend(STRIKE + pure.len() * cost::MODE_BIRTH);
            self.scene.live.strike(pure, route, tag, blow.glide_semitones);
        } else if blow.blurred < 1.0 {
            self.scene.pool.strike_within(pure, blow.strike, route, allowance);
        }
    }
}
