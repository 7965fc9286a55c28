//! The banks that play one set of partials, one for each note.

use std::sync::Arc;

use super::governor::FRAME_TICKS;
use super::{Limits, RAMP_TICKS};
use crate::modal::Tag;
use crate::output::StereoRamp;
use crate::partials::BentBank;
use crate::patch::{Values, knobs};
use crate::play::{self, Roaming, Voices, pitch_ratio};
use crate::space::{self, ChannelId, Fader, Faders};
use crate::{Config, Error, Motion, PartialBank, Partials, cost};

/// Notes that sound at once. As many banks again let stolen ones fade.
const POLYPHONY: usize = 16;
const BANKS: usize = 2 * POLYPHONY;

/// A choice of the `loop` knob.
const ENDLESS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Free,
    Cut,
    Released,
    Held,
}

#[derive(Clone)]
pub(super) struct Singer {
    pub bent: BentBank,
    /// Tags rise with the order of notes.
    pub tag: Option<Tag>,
    pub stage: Stage,
    is_drone: bool,
    /// Before any bend that came after its start.
    pitch_ratio: f64,
    bend: f32,
    pub roaming: Roaming,
    pub has_begun: bool,
    pub level: f32,
    /// The note's own level and pan, before its channel's fader.
    fader: Fader,
    channel: ChannelId,
    pub gains: StereoRamp,
}

impl Singer {
    fn loudness(&self) -> f32 {
        let is_heard = self.stage != Stage::Free && self.has_begun;
        if is_heard { self.level * self.gains.gains().iter().sum::<f32>() } else { 0.0 }
    }

    /// In the centre, each channel has the tracks' own amplitudes.
    fn wanted_gains(&self, faders: &Faders) -> [f32; 2] {
        let Fader { gain, pan } = self.fader.then(faders.get(self.channel));
        space::pan(pan).map(|side| side * std::f32::consts::SQRT_2 * gain)
    }

    pub(super) fn bent_ratio(&self) -> f64 {
        self.pitch_ratio * f64::from(self.bend)
    }
}

/// There are no singers if the partials are empty.
#[derive(Clone)]
pub(crate) struct Choir {
    partials: Arc<Partials>,
    pub(super) duration_s: f64,
    pub(super) has_track_noise: bool,
    pub(super) singers: Vec<Singer>,
    ramp_samples: usize,
    /// What a frame of one note has lately taken, and what the notes that have just begun have taken.
    note_bins: usize,
    starting_bins: usize,
}

impl Choir {
    pub(crate) fn new(config: &Config, partials: &Partials) -> Result<Self, Error> {
        let singer = |bank| Singer {
            bent: BentBank::new(bank),
            tag: None,
            stage: Stage::Free,
            is_drone: false,
            pitch_ratio: 1.0,
            bend: 1.0,
            roaming: Roaming::default(),
            has_begun: false,
            level: 0.0,
            fader: Fader::UNITY,
            channel: ChannelId::NONE,
            gains: StereoRamp::new([0.0; 2], 1),
        };
        let mut points = partials.tracks.iter().flat_map(|track| &track.points);
        Ok(Self {
            singers: if partials.is_empty() {
                Vec::new()
            } else {
                vec![singer(PartialBank::new(config, partials)?); BANKS]
            },
            duration_s: partials.duration_s(),
            has_track_noise: points.any(|point| point.noise > 0.0),
            note_bins: 0,
            starting_bins: 0,
            ramp_samples: RAMP_TICKS * config.tick(),
            partials: Arc::new(partials.clone()),
        })
    }

    pub(crate) fn partials(&self) -> &Partials {
        &self.partials
    }

    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.partials, &other.partials)
    }

    /// Whether it is a texture, which goes on for ever under the notes' envelopes.
    pub(super) fn roams(&self, knobs: &Values) -> bool {
        knobs.choice(knobs::LOOP) == ENDLESS && self.partials.tracks.is_empty()
    }

    /// Moves a texture's singers on by this much of its time.
    pub(super) fn roam(&mut self, step_s: f64) {
        for singer in self.singers.iter_mut().filter(|singer| singer.stage != Stage::Free) {
            singer.roaming.advance(step_s, &self.partials.envelopes, self.duration_s);
        }
    }

    pub(super) fn has_noise(&self) -> bool {
        self.has_track_noise || !self.partials.envelopes.frames.is_empty()
    }

    pub(super) fn sounding(&self) -> impl Iterator<Item = &Singer> {
        self.singers.iter().filter(|singer| singer.stage != Stage::Free)
    }

    pub(super) fn cut(&mut self) {
        self.singers.iter_mut().for_each(|singer| singer.stage = singer.stage.min(Stage::Cut));
    }

    pub(super) fn clear(&mut self) {
        self.singers.iter_mut().for_each(|singer| (singer.stage, singer.tag) = (Stage::Free, None));
        self.singers.iter_mut().for_each(|singer| _ = singer.bent.bank.take_work());
        self.note_bins = 0;
        self.starting_bins = 0;
    }

    /// The bins that bends add to a frame.
    pub(super) fn bend_work(&self) -> usize {
        self.sounding().map(|singer| singer.bent.work()).sum()
    }

    /// The bins that the banks have taken since the last call. How far a bank runs past the end of its note depends
    /// on the host's blocks, so one that has ended is not counted.
    pub(super) fn take_work(&mut self) -> usize {
        let work = |singer: &mut Singer| {
            singer.bent.bank.take_work() * usize::from(singer.stage != Stage::Free)
        };
        self.singers.iter_mut().map(work).sum()
    }

    /// The bins that the noise of one note takes in a tick.
    pub(super) fn noise_work(&self) -> usize {
        let lines = self.singers.first().map_or(0, |singer| singer.bent.bank.lines());
        usize::from(self.has_noise()) * 3 * cost::NOTE_NOISE
            + usize::from(self.has_track_noise) * lines * cost::TRACK_SEEK
    }

    /// Cuts the notes that there is no time for.
    pub(super) fn end_tick(&mut self, limits: &Limits) {
        let dearest = self.sounding().map(|singer| singer.bent.bank.frame_work()).max();
        self.note_bins =
            dearest.map_or(self.note_bins, |bins| bins + FRAME_TICKS * self.noise_work());
        // Starts get a quarter of the tracks' limit.
        let paid = |limit: usize| {
            self.starting_bins.min(2 * limit).saturating_sub(limit / (4 * FRAME_TICKS))
        };
        self.starting_bins = limits.tracks.map_or(0, paid);
        self.keep(self.polyphony(limits));
    }

    /// One note always plays, whatever it takes.
    fn polyphony(&self, limits: &Limits) -> usize {
        limits.tracks.map_or(POLYPHONY, |bins| (bins / self.note_bins.max(1)).clamp(1, POLYPHONY))
    }

    /// Cuts all but so many notes: the oldest released ones, and then the oldest held ones but the drone.
    fn keep(&mut self, notes: usize) {
        let is_playing = |singer: &Singer| singer.stage > Stage::Cut;
        for _ in notes..self.singers.iter().filter(|singer| is_playing(singer)).count() {
            let playing = self.singers.iter_mut().filter(|singer| is_playing(singer));
            if let Some(singer) = playing.min_by_key(|it| (it.stage, it.is_drone, it.tag)) {
                singer.stage = Stage::Cut;
            }
        }
    }

    /// In an overload, a note that comes too soon after many others plays no tracks.
    pub(super) fn start(
        &mut self,
        note: &play::Voice,
        faders: &Faders,
        limits: &Limits,
        knobs: &Values,
    ) {
        if limits.tracks.is_some_and(|bins| self.starting_bins > bins) {
            return;
        }
        self.keep(self.polyphony(limits) - 1);
        let (motion, start_s) = (self.motion(knobs), self.start_s(knobs));
        // In a flood of notes no bank may be free. Then the one that is missed least gives way.
        let missed = |singer: &&mut Singer| (singer.stage, singer.loudness().to_bits());
        let Some(singer) = self.singers.iter_mut().min_by_key(missed) else { return };
        (singer.pitch_ratio, singer.bend) = (pitch_ratio(note.pitch + note.bends[0]), 1.0);
        singer.is_drone = note.is_drone;
        singer.bent.start(start_s, Motion { pitch_ratio: singer.pitch_ratio, ..motion });
        self.starting_bins += self.note_bins.max(singer.bent.bank.frame_work());
        singer.fader = Fader { gain: note.loudness(), pan: knobs.get(knobs::PAN) };
        singer.channel = note.channel();
        singer.gains = StereoRamp::new(singer.wanted_gains(faders), self.ramp_samples);
        (singer.tag, singer.stage, singer.level) = (Some(note.tag), Stage::Held, 1.0);
        (singer.roaming, singer.has_begun) =
            (Roaming::new(start_s, self.duration_s, note.random), false);
    }

    /// Follows the notes and the knobs.
    pub(super) fn steer(&mut self, notes: &Voices, limits: &Limits, knobs: &Values) {
        let motion = self.motion(knobs);
        let mut bend_bins = self.bend_work();
        for singer in self.singers.iter_mut().filter(|singer| singer.stage != Stage::Free) {
            let note = singer.tag.and_then(|tag| notes.get(tag));
            // Tracks that end by themselves ring on under a pedal, as an object does.
            let rings_on =
                motion.loop_start_s.is_none() && note.is_some_and(play::Voice::is_caught);
            singer.stage = match note.map_or(play::Stage::Stopped, |note| note.stage) {
                _ if singer.stage == Stage::Cut => Stage::Cut,
                play::Stage::Choked | play::Stage::Stolen => Stage::Cut,
                play::Stage::Stopped | play::Stage::Released if !rings_on => Stage::Released,
                _ => Stage::Held,
            };
            singer.gains.move_to(singer.wanted_gains(&notes.faders));
            singer.bend = note.map_or(singer.bend, |note| note.steering.ratio);
            let spare_bins = limits.bends.saturating_sub(bend_bins);
            bend_bins -= singer.bent.work();
            singer.bent.steer(
                Motion { pitch_ratio: singer.pitch_ratio, ..motion },
                singer.bend,
                spare_bins,
            );
            bend_bins += singer.bent.work();
        }
    }

    fn motion(&self, knobs: &Values) -> Motion {
        Motion {
            pitch_ratio: 1.0,
            speed: knobs.get(knobs::SPEED).into(),
            loop_start_s: knobs.is_on(knobs::LOOP).then(|| self.start_s(knobs)),
        }
    }

    fn start_s(&self, knobs: &Values) -> f64 {
        f64::from(knobs.get(knobs::START)) * self.duration_s
    }
}
