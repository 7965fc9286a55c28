//! The banks that play one set of partials, one for each note.

use std::sync::Arc;

use super::bank::PartialBank;
use super::bent::BentBank;
use super::texture::TextureCursor;
use crate::base::{Config, EmitterSlot, Error, FRAME_TICKS, Owner, cost};
use crate::bus::{Fader, Faders};
use crate::math::{Random, Stereo, StereoRamp, pan_gains};
use crate::model::{Motion, Partials};

/// So many notes sound at once. As many banks again let stolen ones fade.
const POLYPHONY: usize = 16;
const BANKS: usize = 2 * POLYPHONY;

/// What a note does at the end of the tracks.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Looping {
    #[default]
    Off,
    On,
    /// A texture goes on from random places. Tracks loop as with `On`.
    Endless,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct TrackSettings {
    pub speed: f32,
    /// Notes and loops begin at this part of the whole length.
    pub start: f32,
    pub looping: Looping,
    pub release_s: f32,
}

/// The bins that the tracks may take in a frame.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TrackLimits {
    pub bends: usize,
    /// Only an overload limits the tracks themselves.
    pub tracks: Option<usize>,
}

/// The command that starts a note's tracks.
pub(crate) struct TrackRequest {
    pub owner: Owner,
    pub pitch_ratio: f64,
    /// The note's own level and pan, before its channel's fader.
    pub fader: Fader,
    /// The drone is the last note to give way.
    pub is_drone: bool,
    /// An emitter's note does not count among the notes that sound at once.
    pub emitter: Option<EmitterSlot>,
    /// This chooses a texture's jumps.
    pub random: Random,
}

/// What a note asks of its tracks now.
pub(crate) struct TrackControl {
    pub state: TrackState,
    /// A factor on the frequencies that they began with. With `None`, the bend stays as it is.
    pub bend: Option<f32>,
}

/// The states are in the order in which notes give way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TrackState {
    Free,
    Cut,
    Released,
    Held,
}

/// One note's playing of the tracks.
#[derive(Clone)]
pub(crate) struct TrackPlayer {
    pub(super) bent: BentBank,
    pub owner: Owner,
    pub state: TrackState,
    is_drone: bool,
    pub emitter: Option<EmitterSlot>,
    /// This leaves out any bend that came after the note's start.
    pitch_ratio: f64,
    bend: f32,
    pub cursor: TextureCursor,
    pub(super) has_begun: bool,
    /// What the release has left of its amplitude.
    pub level: f32,
    fader: Fader,
    pub gains: StereoRamp,
}

impl TrackPlayer {
    fn new(bank: PartialBank) -> Self {
        Self {
            bent: BentBank::new(bank),
            owner: Owner::NOBODY,
            state: TrackState::Free,
            is_drone: false,
            emitter: None,
            pitch_ratio: 1.0,
            bend: 1.0,
            cursor: TextureCursor::default(),
            has_begun: false,
            level: 0.0,
            fader: Fader::UNITY,
            gains: StereoRamp::new(Stereo::SILENT, 1),
        }
    }

    fn is_sounding(&self) -> bool {
        self.state != TrackState::Free
    }

    fn loudness(&self) -> f32 {
        let Stereo { left, right } = self.gains.gains();
        if self.is_sounding() && self.has_begun { self.level * (left + right) } else { 0.0 }
    }

    /// In the centre, each channel has the tracks' own amplitudes.
    fn wanted_gains(&self, faders: &Faders) -> Stereo<f32> {
        let Fader { gain, pan } = self.fader.then(faders.get(self.owner.channel));
        pan_gains(pan) * std::f32::consts::SQRT_2 * gain
    }

    /// The factor on the tracks' frequencies, with the bend.
    pub(crate) fn bent_ratio(&self) -> f64 {
        self.pitch_ratio * f64::from(self.bend)
    }

    pub(crate) fn bank(&self) -> &PartialBank {
        &self.bent.bank
    }
}

/// There are no players if the partials are empty.
#[derive(Clone)]
pub(crate) struct TrackBanks {
    partials: Arc<Partials>,
    pub duration_s: f64,
    pub has_track_noise: bool,
    pub(super) players: Vec<TrackPlayer>,
    ramp_samples: usize,
    /// A frame of one note has lately taken so many bins.
    note_bins: usize,
    /// The notes that have just begun have taken so many.
    starting_bins: usize,
}

impl TrackBanks {
    pub(crate) fn new(config: &Config, partials: &Partials) -> Result<Self, Error> {
        let mut points = partials.tracks.iter().flat_map(|track| &track.points);
        Ok(Self {
            players: if partials.is_empty() {
                Vec::new()
            } else {
                vec![
                    TrackPlayer::new(PartialBank::new(config, partials)?);
                    BANKS.max(config.emitter_slots())
                ]
            },
            duration_s: partials.duration_s(),
            has_track_noise: points.any(|point| point.noise > 0.0),
            note_bins: 0,
            starting_bins: 0,
            ramp_samples: config.ramp_samples(),
            partials: Arc::new(partials.clone()),
        })
    }

    pub(crate) fn partials(&self) -> &Partials {
        &self.partials
    }

    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.partials, &other.partials)
    }

    /// Whether this is a texture that goes on for ever, under the notes' envelopes.
    pub(crate) fn is_endless(&self, settings: &TrackSettings) -> bool {
        settings.looping == Looping::Endless && self.partials.tracks.is_empty()
    }

    /// Moves the notes on through a texture by this much of its time.
    pub(super) fn advance_cursors(&mut self, step_s: f64) {
        for player in self.players.iter_mut().filter(|player| player.is_sounding()) {
            player.cursor.advance(step_s, &self.partials.envelopes, self.duration_s);
        }
    }

    pub(crate) fn has_noise(&self) -> bool {
        self.has_track_noise || !self.partials.envelopes.frames.is_empty()
    }

    pub(crate) fn sounding(&self) -> impl Iterator<Item = &TrackPlayer> {
        self.players.iter().filter(|player| player.is_sounding())
    }

    pub(super) fn cut(&mut self) {
        self.players.iter_mut().for_each(|player| player.state = player.state.min(TrackState::Cut));
    }

    pub(super) fn clear(&mut self) {
        for player in &mut self.players {
            player.state = TrackState::Free;
            player.owner = Owner::NOBODY;
            player.bent.bank.take_work();
        }
        self.note_bins = 0;
        self.starting_bins = 0;
    }

    /// The bins that bends add to a frame.
    pub(super) fn bend_work(&self) -> usize {
        self.sounding().map(|player| player.bent.work()).sum()
    }

    /// The bins that the banks have taken since the last call. How far a bank runs past the end of its note depends
    /// on the host's blocks, so one that has ended is not counted.
    pub(super) fn take_work(&mut self) -> usize {
        let work = |player: &mut TrackPlayer| {
            player.bent.bank.take_work() * usize::from(player.is_sounding())
        };
        self.players.iter_mut().map(work).sum()
    }

    /// The bins that the noise of one note takes in a tick.
    pub(super) fn noise_work(&self) -> usize {
        let lines = self.players.first().map_or(0, |player| player.bank().lines());
        usize::from(self.has_noise()) * 3 * cost::NOTE_NOISE
            + usize::from(self.has_track_noise) * lines * cost::TRACK_SEEK
    }

    /// Cuts the notes that there is no time for.
    pub(super) fn end_tick(&mut self, limits: TrackLimits) {
        if let Some(dearest) = self.sounding().map(|player| player.bank().frame_work()).max() {
            self.note_bins = dearest + FRAME_TICKS * self.noise_work();
        }
        // Starts get a quarter of the tracks' limit.
        let unpaid = |limit: usize| {
            self.starting_bins.min(2 * limit).saturating_sub(limit / (4 * FRAME_TICKS))
        };
        self.starting_bins = limits.tracks.map_or(0, unpaid);
        self.keep(self.polyphony(limits));
    }

    /// One note always plays, whatever it takes.
    fn polyphony(&self, limits: TrackLimits) -> usize {
        limits.tracks.map_or(POLYPHONY, |bins| (bins / self.note_bins.max(1)).clamp(1, POLYPHONY))
    }

    /// Cuts all but so many notes: the oldest released ones, and then the oldest held ones but the drone.
    fn keep(&mut self, notes: usize) {
        let is_playing =
            |player: &TrackPlayer| player.state > TrackState::Cut && player.emitter.is_none();
        for _ in notes..self.players.iter().filter(|player| is_playing(player)).count() {
            let playing = self.players.iter_mut().filter(|player| is_playing(player));
            if let Some(player) = playing.min_by_key(|it| (it.state, it.is_drone, it.owner.note)) {
                player.state = TrackState::Cut;
            }
        }
    }

    /// In an overload, a note that comes too soon after many others plays no tracks.
    pub(super) fn start(
        &mut self,
        request: &TrackRequest,
        faders: &Faders,
        limits: TrackLimits,
        settings: &TrackSettings,
    ) {
        if request.emitter.is_none() && limits.tracks.is_some_and(|bins| self.starting_bins > bins)
        {
            return;
        }
        if request.emitter.is_none() {
            self.keep(self.polyphony(limits) - 1);
        }
        let motion = Motion { pitch_ratio: request.pitch_ratio, ..self.motion(settings) };
        let start_s = self.start_s(settings);
        // In a flood of notes no bank may be free. Then the one that is missed least gives way.
        let worth = |player: &&mut TrackPlayer| (player.state, player.loudness().to_bits());
        let Some(player) = self.players.iter_mut().min_by_key(worth) else { return };
        player.bent.start(start_s, motion);
        self.starting_bins += self.note_bins.max(player.bank().frame_work());
        player.owner = request.owner;
        player.state = TrackState::Held;
        player.is_drone = request.is_drone;
        player.emitter = request.emitter;
        player.pitch_ratio = request.pitch_ratio;
        player.bend = 1.0;
        player.cursor = TextureCursor::new(start_s, self.duration_s, request.random);
        player.has_begun = false;
        player.level = 1.0;
        player.fader = request.fader;
        player.gains = StereoRamp::new(player.wanted_gains(faders), self.ramp_samples);
    }

    /// Follows the notes and the settings.
    pub(super) fn steer(
        &mut self,
        control: impl Fn(Owner) -> TrackControl,
        faders: &Faders,
        limits: TrackLimits,
        settings: &TrackSettings,
    ) {
        let motion = self.motion(settings);
        let mut bend_bins = self.bend_work();
        for player in self.players.iter_mut().filter(|player| player.is_sounding()) {
            let TrackControl { state, bend } = control(player.owner);
            if player.state != TrackState::Cut {
                player.state = state;
            }
            player.gains.move_to(player.wanted_gains(faders));
            player.bend = bend.unwrap_or(player.bend);
            let spare_bins = limits.bends.saturating_sub(bend_bins);
            bend_bins -= player.bent.work();
            player.bent.steer(
                Motion { pitch_ratio: player.pitch_ratio, ..motion },
                player.bend,
                spare_bins,
            );
            bend_bins += player.bent.work();
        }
    }

    fn motion(&self, settings: &TrackSettings) -> Motion {
        Motion {
            pitch_ratio: 1.0,
            speed: settings.speed.into(),
            loop_start_s: (settings.looping != Looping::Off).then(|| self.start_s(settings)),
        }
    }

    fn start_s(&self, settings: &TrackSettings) -> f64 {
        f64::from(settings.start) * self.duration_s
    }
}
