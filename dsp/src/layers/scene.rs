//! All that has a place: the pool, the live bank and the recordings, mixed into their space.

use std::sync::Arc;

use super::RAMP_TICKS;
use crate::clips::{ClipBank, Tape};
use crate::modal::{LiveBank, Steering, Tag};
use crate::output::Ramp;
use crate::patch::{Values, knobs};
use crate::play::Voices;
use crate::prepared::Sound;
use crate::space::{Anchor, BUSES, ChannelId, Route, Space};
use crate::{Config, Error, ImpactPool, Knob};

pub(crate) struct Scene {
    pub pool: ImpactPool,
    pub live: LiveBank,
    pub clips: ClipBank,
    pub space: Space,
    /// The recordings of the patch before, which fade out and then rest here until the next change.
    former_tapes: Vec<Arc<Tape>>,
    /// Of the modes, and of the recordings.
    levels: [Ramp; 2],
    /// One of those over a tick.
    gains: Vec<f32>,
}

impl Scene {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self {
            pool: ImpactPool::with_buses(config, BUSES)?,
            live: LiveBank::new(config),
            clips: ClipBank::new(config),
            space: Space::new(config),
            former_tapes: Vec::new(),
            levels: [Ramp::new(RAMP_TICKS * config.tick()); 2],
            gains: vec![0.0; config.tick()],
        })
    }

    pub(super) fn reset(&mut self) {
        self.pool.reset();
        self.live.reset();
        self.clips.reset();
        self.space.reset();
    }

    /// Takes the recordings of the `old` sound, and leaves in their place some that are done with.
    pub(super) fn load(&mut self, sound: &Sound, old: &mut Sound) {
        self.clips.keep(&sound.tapes, &old.tapes);
        std::mem::swap(&mut self.former_tapes, &mut old.tapes);
        self.space.load();
    }

    pub(super) fn silence(&mut self, is_meant: impl Fn(ChannelId) -> bool + Copy) {
        self.pool.silence_channels(is_meant);
        self.live.silence(is_meant);
        self.clips.silence(is_meant);
    }

    /// Whether the next samples can be other than zero.
    pub(crate) fn is_heard(&self) -> bool {
        self.has_modes() || self.clips.len() > 0 || !self.space.is_silent()
    }

    fn has_modes(&self) -> bool {
        !self.pool.is_silent() || !self.live.is_silent()
    }

    /// The route of a voice that is about to start with this amplitude.
    pub(super) fn enter(&mut self, anchor: Anchor, amplitude: f32, sound: &Sound) -> Route {
        // A level need not fade to where the knobs are while nothing sounds.
        let are_heard = [self.has_modes(), self.clips.len() > 0];
        self.levels.iter_mut().zip(are_heard).filter(|it| !it.1).for_each(|it| it.0.settle());
        self.space.route(anchor, amplitude, sound.responses.as_ref())
    }

    /// Follows the notes. A strike leaves the pool once its note bends or damps it.
    pub(crate) fn steer(&mut self, voices: &Voices) {
        self.space.places.set_faders(&voices.faders);
        let has_changed =
            |tag| voices.steering(tag).is_some_and(|steering| steering != Steering::NONE);
        self.pool.hand_over(has_changed, &mut self.live);
        self.live.steer(|tag| voices.steering(tag));
        self.clips.steer(|tag| voices.steering(tag));
    }

    /// Follows a knob that has moved.
    pub(super) fn follow(&mut self, knob: Knob, knobs: &Values) {
        match knob {
            knobs::VOLUME | knobs::IMPACT_LEVEL | knobs::SAMPLE_LEVEL => {
                for (level, own) in
                    self.levels.iter_mut().zip([knobs::IMPACT_LEVEL, knobs::SAMPLE_LEVEL])
                {
                    level.move_to(knobs.gain(knobs::VOLUME) * knobs.gain(own));
                }
            }
            knobs::AZIMUTH | knobs::ELEVATION | knobs::DISTANCE => self.space.places.follow(knobs),
            _ => {}
        }
    }

    /// Overwrites both channels, which lie within one tick, with all that is not binaural. `push` is as for
    /// [`LiveBank::process`].
    pub(super) fn process(&mut self, channels: [&mut [f32]; 2], push: impl FnMut(Tag, &mut [f32])) {
        let (buses, gains) = (&mut self.space.buses, &mut self.gains[..channels[0].len()]);
        buses.advance(gains.len());
        self.pool.play_into(buses);
        self.live.process(buses, push);
        self.levels[0].fill(gains);
        buses.scale(gains);
        self.levels[1].fill(gains);
        self.clips.process(buses, gains);
        channels.into_iter().zip(buses.bus(0)).for_each(|(out, bus)| out.copy_from_slice(bus));
    }

    /// Comes straight after a tick's last samples.
    pub(crate) fn end_tick(&mut self, sound: &Sound) {
        let (pool, live, clips) = (&mut self.pool, &mut self.live, &mut self.clips);
        let (mode_gain, clip_gain) = (
            sound.knobs.gain(knobs::IMPACT_LEVEL).max(1e-4),
            sound.knobs.gain(knobs::SAMPLE_LEVEL),
        );
        clips.end_tick();
        if pool.sum_share() {
            let gain = pool.budget().map(|_| clip_gain / mode_gain);
            clips.begin_frame(gain, |guests| pool.begin_frame(guests));
        }
        if self.space.end_tick() {
            self.space.regroup(sound.responses.as_ref(), |visit| {
                let modes = pool.routes().chain(live.routes());
                modes.for_each(|(route, loudness)| visit(route, loudness));
                clips
                    .routes()
                    .for_each(|(route, loudness)| visit(route, loudness * clip_gain / mode_gain));
            });
        }
    }
}
