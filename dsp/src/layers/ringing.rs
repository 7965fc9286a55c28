//! When a strike starts, as the budget allows, and which engine of the scene plays it.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Scene, StrikeNoise};
use crate::clips::{Cue, Tape};
use crate::modal::{Schedule, Tag, cost};
use crate::patch::{Values, knobs};
use crate::play::{Mallet, Struck};
use crate::prepared::Sound;
use crate::space::Anchor;
use crate::{Config, Error, Knob, Landing, ModalWindow, Strike};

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
}

pub(crate) struct Ringing {
    pub scene: Scene,
    pub landings: VecDeque<Landing>,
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
    }

    pub(crate) fn silence(&mut self) {
        self.scene.silence();
        self.waiting.clear();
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
            self.scene
                .pool
                .set_budget(knobs.is_on(knob).then(|| LEAST_BUDGET.max(knobs.get(knob) as usize)));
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
        if !(sound.knobs.is_on(level) && strength > 1e-12 && strength.is_finite()) {
            return;
        }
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
            self.credit = self
                .credit
                .saturating_sub((before - self.scene.pool.spare()).max(cost::MODE_BIRTH));
        }
    }

    /// A recording is never delayed.
    fn cue(&mut self, blow: Blow, object: &Struck, tape: &Arc<Tape>, sound: &Sound) {
        let route = self.scene.enter(blow.anchor, blow.gain * blow.mallet.strength(object), sound);
        self.note_landing(blow, object, route.ears);
        let (gain, ratio) = blow.mallet.on_clip();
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
            blow = Blow { anchor, gain: gain * blow.gain, click: gain * blow.click, ..blow };
        }
        let modes =
            |share: f32| blow.mallet.strike(object, blow.gain * share.sqrt()).take(most_modes);
        let route = self.scene.enter(blow.anchor, blow.gain * blow.mallet.strength(object), sound);
        let (gains, tag) = (route.ears, blow.strike.tag);
        self.note_landing(blow, object, gains);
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
            self.scene.pool.spend(blur_cost);
        }
        let (pure, allowance) = (modes(1.0 - blow.blurred), allowance.map(|bins| bins - blur_cost));
        if blow.blurred < 1.0 && blow.glide_semitones != 0.0 {
            self.scene.live.strike(pure, route, tag, blow.glide_semitones);
        } else if blow.blurred < 1.0 {
            self.scene.pool.strike_within(pure, blow.strike, route, allowance);
        }
    }
}
