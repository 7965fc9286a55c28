//! What a part can ask of the rack, and which engine does it.

use std::sync::Arc;

use super::activity::Landing;
use super::{MOST_LANDINGS, Rack};
use crate::base::{EmitterSlot, NoteId, Owner, PartId, cost};
use crate::bus::{Anchor, Bearing, Corner, Faders, Origin, Route};
use crate::engines::bodies::{BodyControl, BodyKey, BodyMode, BodyRequest};
use crate::engines::bubbles::Bubble;
use crate::engines::modal::MODE_BIRTH;
use crate::engines::sampler::{PlayRequest, PreparedClip};
use crate::engines::shared::Steering;
use crate::engines::tracks::{TrackControl, TrackMixer, TrackRequest};
use crate::math::{Edges, Stereo};
use crate::model::{Mode, Strike};
use crate::space::{Place, RoomSettings, Sources, SpaceSettings};

/// The command that sets an object's modes ringing.
pub(crate) struct ModalStrike {
    pub owner: Owner,
    pub route: Route,
    pub strike: Strike,
    pub glide_semitones: f32,
    /// With an allowance of bins, only the modes that it pays for are woken.
    pub allowance: Option<usize>,
}

impl<T> Rack<T> {
    /// Finds the route of a sound that is about to start with this amplitude.
    pub(crate) fn route(&mut self, origin: Origin, anchor: Anchor, amplitude: f32) -> Route {
        // The first strike's attack would be softened by a level that is still on its way.
        if !self.has_modes() {
            self.mode_level.settle();
        }
        if self.sampler.len() == 0 {
            self.sample_level.settle();
        }
        self.space.route(origin, anchor, Corner::default(), amplitude)
    }

    /// The gains for a strike's noise, which has no route and follows the faders by itself.
    pub(crate) fn ears_before_fader(&self, origin: Origin, anchor: Anchor) -> Stereo<f32> {
        self.space.ears_before_fader(origin, anchor)
    }

    /// The pool plays a strike, unless it glides. Only the resonators can do that.
    pub(crate) fn strike(
        &mut self,
        modes: impl ExactSizeIterator<Item = Mode> + Clone,
        command: ModalStrike,
    ) {
        let ModalStrike { owner, route, strike, glide_semitones, allowance } = command;
        if glide_semitones == 0.0 {
            self.pool.strike_within(modes, strike, owner, route, allowance);
        } else {
            self.spend_births(cost::STRIKE + modes.len() * MODE_BIRTH);
            self.resonators.strike(modes, route, owner, glide_semitones);
        }
    }

    pub(crate) fn play_sample(&mut self, clip: &Arc<PreparedClip>, request: PlayRequest) {
        let bins = self.sampler.start(clip, request);
        self.pool.spend(bins);
    }

    pub(crate) fn start_tracks(&mut self, request: &TrackRequest, faders: &Faders) {
        let limits = self.limits().for_tracks();
        let part = request.owner.part.index();
        self.parts_with_tracks = self.parts_with_tracks.max(part + 1);
        self.tracks[part].start(request, faders, limits);
    }

    pub(crate) fn tracks(&mut self, part: PartId) -> &mut TrackMixer {
        &mut self.tracks[part.index()]
    }

    /// Fades out the looped samples of the owners that have a decay for that.
    pub(crate) fn release_loops(&mut self, release_per_s: impl Fn(Owner) -> Option<f32>) {
        self.sampler.release_loops(release_per_s);
    }

    /// Lets a note's force drive these modes, until [`end_drives`](Self::end_drives) is told otherwise.
    pub(crate) fn drive(
        &mut self,
        modes: impl ExactSizeIterator<Item = Mode>,
        owner: Owner,
        route: Route,
        steering: Steering,
    ) {
        self.resonators.drive(modes, route, owner, steering);
    }

    /// The most modes that each of so many notes may drive.
    pub(crate) fn modes_to_drive(&self, notes: usize) -> usize {
        self.resonators.modes_for_each(notes)
    }

    /// Ends the resonators' tick. Those that are no longer driven ring out, and one that has come to rest goes back to
    /// the pool, where it costs a fifteenth.
    pub(crate) fn end_drives(&mut self, still_drives: impl Fn(Owner) -> bool) {
        self.resonators.end_tick(self.space.buses.tick_progress(), still_drives);
        self.resonators.give_back(|modes, rebase| self.pool.rebase(modes, rebase));
    }

    /// Makes a body that reacts, or strikes or changes the one with this key. Returns false if there is no room.
    pub(crate) fn play_body(
        &mut self,
        modes: impl ExactSizeIterator<Item = BodyMode>,
        request: &BodyRequest,
    ) -> bool {
        self.bodies.play(modes, request)
    }

    pub(crate) fn has_body(&self, key: BodyKey, owner: Owner) -> bool {
        self.bodies.is_owned(key, owner)
    }

    /// The power that the bloom has brought to each hertz at the top of a body's modes.
    pub(crate) fn bloom_density(&self, key: BodyKey) -> f32 {
        self.bodies.top_density(key)
    }

    /// Ends the bodies' tick, and lets each follow its owner over the next.
    pub(crate) fn control_bodies(&mut self, control: impl Fn(Owner) -> BodyControl) {
        self.bodies.end_tick(self.space.buses.tick_progress(), control);
    }

    pub(crate) fn start_bubble(&mut self, bubble: &Bubble, emitter: Option<EmitterSlot>) {
        if self.is_metered() {
            self.meter_bubble(bubble);
        }
        if self.space.settings().places_all || emitter.is_some() {
            return self.placed.start_bubble(bubble, emitter);
        }
        let output = &mut self.outputs[self.space.sources.output(bubble.owner.part)];
        if output.bubbles.len() == 0 {
            output.bubble_level.settle();
        }
        output.bubbles.start(bubble);
    }

    /// Follows the notes. The pool cannot change what rings, so it hands over each strike that is bent or damped.
    pub(crate) fn steer(
        &mut self,
        part: PartId,
        steering: impl Fn(Owner) -> Option<Steering> + Copy,
        faders: &Faders,
    ) {
        self.space.sources.set_faders(part, faders);
        let has_changed = |owner, old| steering(owner).is_some_and(|new| new != old);
        self.pool.hand_over(has_changed, |strike| self.resonators.adopt(strike));
        self.resonators.steer(steering);
        self.bodies.steer(steering);
        self.sampler.steer(steering);
    }

    pub(crate) fn steer_tracks(
        &mut self,
        part: PartId,
        control: impl Fn(Owner) -> TrackControl,
        faders: &Faders,
    ) {
        let limits = self.limits().for_tracks();
        self.tracks[part.index()].steer(control, faders, limits);
    }

    /// Fades out these owners' strikes and samples, and forgets those that wait.
    pub(crate) fn silence(&mut self, is_meant: impl Fn(Owner) -> bool + Copy) {
        self.pool.silence_owners(is_meant);
        self.resonators.silence(is_meant);
        self.bodies.silence(is_meant);
        self.outputs.iter_mut().for_each(|output| output.bubbles.silence(is_meant));
        self.placed.silence(is_meant);
        self.sampler.silence(is_meant);
        self.queue.forget(is_meant);
    }

    /// Fades out the room as soon as the sounds that were silenced have, unless others still feed it.
    pub(crate) fn cut_room(&mut self) {
        let fade_samples = 6 * self.config.frame_samples();
        self.space.room.cut(fade_samples + self.engine_tail_samples());
    }

    /// Lets the room ring again, for a sound that starts.
    pub(crate) fn cancel_room_cut(&mut self) {
        self.space.room.cancel_cut();
    }

    /// Sets the gains of the modes and of the recordings, and a `volume` on those and on the bubbles.
    pub(crate) fn set_levels(&mut self, volume: f32, mode_gain: f32, sample_gain: f32) {
        self.volume = volume;
        self.mode_level.move_to(volume * mode_gain);
        self.sample_level.move_to(volume * sample_gain);
        self.outputs.iter_mut().for_each(|output| output.bubble_level.move_to(volume));
        self.placed.set_bubble_level(volume);
        self.samples_over_modes = sample_gain / mode_gain.max(1e-4);
    }

    pub(crate) fn set_limiter(&mut self, is_on: bool) {
        self.is_limited = is_on;
    }

    /// Places a part, or one of its notes.
    pub(crate) fn set_place(&mut self, part: PartId, note: Option<NoteId>, place: Place) {
        self.space.sources.set_place(part, note, place);
    }

    /// An output that the rack lacks stands for the first.
    pub(crate) fn set_output(&mut self, part: PartId, output: usize) {
        self.space.sources.set_output(
            part,
            if output < self.outputs.len() && self.space.field.is_none() { output } else { 0 },
        );
    }

    /// Where everything lies, and the listener.
    pub(crate) fn sources(&self) -> &Sources {
        &self.space.sources
    }

    pub(crate) fn sources_mut(&mut self) -> &mut Sources {
        &mut self.space.sources
    }

    pub(crate) fn set_space(&mut self, settings: SpaceSettings) {
        let is_silent = self.is_silent();
        self.space.set(settings, is_silent);
        if is_silent {
            self.placed.share = Edges::both(self.space.settings().places_all.into());
        }
    }

    pub(crate) fn space(&self) -> &SpaceSettings {
        self.space.settings()
    }

    /// The longest that the room rings on with these settings.
    pub(crate) fn room_tail_s(&self, settings: &RoomSettings) -> f32 {
        self.space.room.tail_s(settings)
    }

    /// Where an anchor lies, without any fader or level.
    pub(crate) fn bearing(&self, origin: Origin, anchor: Anchor) -> Bearing {
        self.space.sources.bare_bearing(origin, anchor)
    }

    /// The factor by which its motion shifts a sound at an anchor.
    pub(crate) fn doppler(&self, origin: Origin, anchor: Anchor) -> f32 {
        if self.space().has_doppler { self.space.sources.doppler(origin, anchor) } else { 1.0 }
    }

    /// Keeps a strike for whoever draws the instrument.
    pub(crate) fn report(&mut self, landing: Landing) {
        if self.landings.len() == MOST_LANDINGS {
            self.landings.pop_front();
        }
        self.landings.push_back(landing);
    }
}
