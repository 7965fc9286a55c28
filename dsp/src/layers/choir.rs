//! The banks that play one set of partials, one for each note.

use std::sync::Arc;

use crate::modal::Tag;
use crate::partials::BentBank;
use crate::patch::{Values, knobs};
use crate::play::{self, Roaming, Voices, pitch_ratio};
use crate::{Config, Error, Motion, PartialBank, Partials, space};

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
    pub gains: [f32; 2],
}

impl Singer {
    fn loudness(&self) -> f32 {
        let is_heard = self.stage != Stage::Free && self.has_begun;
        if is_heard { self.level * (self.gains[0] + self.gains[1]) } else { 0.0 }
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
            gains: [0.0; 2],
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
    }

    /// With too many notes sounding, the oldest released one is cut, or else the oldest held one but the drone.
    pub(super) fn start(&mut self, note: &play::Voice, knobs: &Values) {
        let worth = |singer: &&mut Singer| (singer.stage, singer.is_drone, singer.tag);
        if self.singers.iter().filter(|singer| singer.stage > Stage::Cut).count() >= POLYPHONY {
            let playing = self.singers.iter_mut().filter(|singer| singer.stage > Stage::Cut);
            if let Some(singer) = playing.min_by_key(worth) {
                singer.stage = Stage::Cut;
            }
        }
        let (motion, start_s) = (self.motion(knobs), self.start_s(knobs));
        // In a flood of notes no bank may be free. Then the one that is missed least gives way.
        let missed = |singer: &&mut Singer| (singer.stage, singer.loudness().to_bits());
        let Some(singer) = self.singers.iter_mut().min_by_key(missed) else { return };
        (singer.pitch_ratio, singer.bend) = (pitch_ratio(note.pitch + note.bends[0]), 1.0);
        singer.is_drone = note.is_drone;
        singer.bent.start(start_s, Motion { pitch_ratio: singer.pitch_ratio, ..motion });
        // In the centre, each channel has the tracks' own amplitudes.
        singer.gains = space::pan(knobs.get(knobs::PAN))
            .map(|gain| gain * std::f32::consts::SQRT_2 * note.loudness());
        (singer.tag, singer.stage, singer.level) = (Some(note.tag), Stage::Held, 1.0);
        (singer.roaming, singer.has_begun) =
            (Roaming::new(start_s, self.duration_s, note.random), false);
    }

    /// Follows the notes and the knobs.
    pub(super) fn steer(&mut self, notes: &Voices, knobs: &Values) {
        let motion = self.motion(knobs);
        for singer in self.singers.iter_mut().filter(|singer| singer.stage != Stage::Free) {
            let note = singer.tag.and_then(|tag| notes.get(tag));
            singer.stage =
                singer.stage.min(match note.map_or(play::Stage::Released, |note| note.stage) {
                    play::Stage::Choked | play::Stage::Stolen => Stage::Cut,
                    play::Stage::Released => Stage::Released,
                    play::Stage::Pedalled | play::Stage::Down => Stage::Held,
                });
            singer.bend = note.map_or(singer.bend, |note| note.steering.ratio);
            singer.bent.steer(Motion { pitch_ratio: singer.pitch_ratio, ..motion }, singer.bend);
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
