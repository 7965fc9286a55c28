//! One note, from its key going down until its slot is needed again.

use super::channels::{Channels, Controls, Pedals};
use super::gate::{Contour, Gate, Stretches};
use super::{Choice, Coarse, Contact, Scatter, TickMean, Whistle, loudness, within};
use crate::Note;
use crate::modal::{Steering, Tag};
use crate::patch::{Values, knobs};
use crate::random::Random;
use crate::space::ChannelId;

/// The release of a note that is stolen or choked.
const CUT_S: f32 = 0.005;

/// The decay that full damping adds: 60 dB in 30 ms.
const FULL_DAMPING_PER_S: f32 = 230.0;

/// The factor on the velocity under the soft pedal: 5 dB.
const SOFT_VELOCITY: f32 = 0.75;

/// In the order in which notes give way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// Everything of it ends at once.
    Choked,
    /// Its envelope ends at once, and its strikes ring on.
    Stolen,
    /// As `Released`, but no pedal can catch it.
    Stopped,
    /// Its envelope closes. Its damper falls, unless a pedal has caught that.
    Released,
    /// Its key is up, and a pedal holds it.
    Pedalled,
    Down,
}

/// What a note's envelope, intensity and pitch come to over one tick.
#[derive(Clone, Copy)]
pub(crate) struct Flow {
    /// The envelope, and its amplitude around each band knob if the bands have times of their own.
    pub envelope: f32,
    pub bands: Option<Coarse>,
    /// Of the wind, the flames or the rubbing. It is 1 at the default intensity.
    pub speed: f32,
    /// A factor on the frequencies of the noise.
    pub shift: f32,
}

impl Flow {
    /// What its speed does to an amplitude: 9 dB for each doubling.
    pub(crate) fn force(&self) -> f32 {
        self.speed * self.speed.sqrt()
    }
}

pub(crate) struct Voice {
    pub tag: Tag,
    pub note: Note,
    /// After the patch's tuning, and before any bend.
    pub pitch: f32,
    pub stage: Stage,
    pub is_drone: bool,
    /// Whether the soft pedal was down when it began.
    pub is_soft: bool,
    /// Whether a pedal keeps its damper up.
    pub(super) is_held_by_pedal: bool,
    /// While the sostenuto pedal is down: whether it has caught this note's key.
    pub(super) is_latched: Option<bool>,
    /// Whether it is still moved on in each tick. Its strikes can ring, and follow it, long after.
    pub is_active: bool,
    pub steering: Steering,
    /// The transposition when it began, which its strikes are born with, and the present one.
    pub bends: [f32; 2],
    /// Over the last tick.
    pub flow: Flow,
    pub scatter: Scatter,
    pub contact: Contact,
    pub whistle: Whistle,
    pub random: Random,
    /// The host's expression for this one note.
    pub(super) expression: Controls,
    /// What its MPE channel asked when its key came up. From then on, that channel speaks for the next note.
    pub(super) parting: Option<Controls>,
    speed: TickMean,
    gate: Gate,
}

impl Voice {
    /// `position` is the sample of the tick.
    pub(super) fn new(tag: Tag, note: Note, pitch: f32, seed: u64, position: usize) -> Self {
        let mut random = Random::new(seed, tag.get());
        Self {
            tag,
            note,
            pitch,
            stage: Stage::Down,
            is_drone: false,
            is_soft: false,
            is_held_by_pedal: false,
            is_latched: None,
            is_active: true,
            steering: Steering::NONE,
            bends: [0.0; 2],
            flow: Flow { envelope: 0.0, bands: None, speed: 1.0, shift: 1.0 },
            scatter: Scatter::new(random.bits()),
            contact: Contact::new(random.bits()),
            whistle: Whistle::new(random.bits()),
            random,
            expression: Controls::default(),
            parting: None,
            speed: TickMean::default(),
            gate: Gate::new(position),
        }
    }

    pub(crate) fn loudness(&self) -> f32 {
        loudness(self.velocity())
    }

    fn velocity(&self) -> f32 {
        self.note.velocity.min(1.0) * if self.is_soft { SOFT_VELOCITY } else { 1.0 }
    }

    pub(crate) fn choice(&self) -> Choice {
        Choice { key: self.note.key(), pitch: self.pitch, velocity: self.velocity() }
    }

    pub(crate) fn channel(&self) -> ChannelId {
        ChannelId::new(self.note.channel)
    }

    /// Whether it was released, and a pedal lets it ring on.
    pub(crate) fn is_caught(&self) -> bool {
        self.stage == Stage::Released && self.is_held_by_pedal
    }

    /// Whether it is ending at once, and so sets off nothing new.
    pub(crate) fn is_cut(&self) -> bool {
        self.stage <= Stage::Stolen
    }

    /// Whether its envelope lets anything through, now or later.
    pub(crate) fn is_open(&self) -> bool {
        self.stage > Stage::Released || !self.gate.is_shut() || self.flow.envelope > 0.0
    }

    pub(super) fn controls(&self, channels: &Channels, knobs: &Values) -> [Controls; 3] {
        let [own, master] = channels.controls(self.note.channel, knobs);
        [self.parting.unwrap_or(own), master, self.expression]
    }

    /// Whether a pedal keeps its damper up, now that the pedals are so.
    pub(super) fn latch(&mut self, pedals: Pedals) -> bool {
        let is_down = self.stage == Stage::Down;
        self.is_latched = pedals.sostenuto.then(|| self.is_latched.unwrap_or(is_down));
        pedals.sustain || self.is_latched == Some(true)
    }

    /// Takes in the wheels and the knobs. `left` is the part of the tick that is still to come.
    pub(super) fn follow(&mut self, controls: [Controls; 3], knobs: &Values, left: f32) {
        let bend: f32 = controls.iter().map(|each| each.bend_semitones).sum();
        self.bends[1] = within(bend + knobs.get(knobs::TUNE), -120.0, 120.0);
        let push = controls.iter().map(|each| each.push).fold(0.0, f32::max);
        let intensity = knobs.get(knobs::INTENSITY);
        self.speed.set(2.0 * (intensity + (1.0 - intensity) * push), left);
        self.steering = Steering {
            ratio: ((self.bends[1] - self.bends[0]) / 12.0).exp2(),
            damping_per_s: match self.stage {
                Stage::Choked => Steering::CUT_PER_S,
                Stage::Released if self.is_caught() => 0.0,
                Stage::Stolen | Stage::Stopped | Stage::Released => {
                    FULL_DAMPING_PER_S * knobs.get(knobs::DAMPING).powi(3)
                }
                Stage::Pedalled | Stage::Down => 0.0,
            },
        };
    }

    /// Takes in the wheels and the knobs as they are at its start.
    pub(super) fn begin(&mut self, controls: [Controls; 3], knobs: &Values) {
        self.follow(controls, knobs, 1.0);
        (self.bends[0], self.steering) = (self.bends[1], Steering::NONE);
        self.flow.speed = self.speed.value();
    }

    /// Moves its envelope on to a sample of the present tick.
    pub(super) fn advance(
        &mut self,
        to: usize,
        knobs: &Values,
        stretches: Option<&Stretches>,
        sample_rate_hz: f64,
    ) {
        let (contour, stretches) = match (self.stage, self.is_drone) {
            (Stage::Down, true) => (Contour::OPEN, None),
            (_, true) => (Contour::closing(0.0, sample_rate_hz), None),
            (Stage::Choked | Stage::Stolen, _) => (Contour::closing(CUT_S, sample_rate_hz), None),
            // Noise that dies away by itself is part of the strike, so a pedal lets it go on as it was.
            (Stage::Released, _) if self.is_caught() && knobs.get(knobs::SUSTAIN) == 0.0 => {
                let t60_s = knobs.get(knobs::RELEASE).max(knobs.get(knobs::DECAY));
                (Contour::closing(t60_s, sample_rate_hz), stretches)
            }
            (Stage::Stopped | Stage::Released, _) => {
                (Contour::closing(knobs.get(knobs::RELEASE), sample_rate_hz), stretches)
            }
            (Stage::Pedalled | Stage::Down, _) => (Contour::held(knobs, sample_rate_hz), stretches),
        };
        self.gate.advance(to, contour, stretches);
    }

    /// Ends the tick, which its envelope must have come to the end of.
    pub(super) fn end_tick(&mut self, knobs: &Values, gust: f32) {
        let (envelope, bands) = self.gate.take_means();
        let speed = Some(self.speed.take() * gust).filter(|speed| *speed > 1e-4).unwrap_or(0.0);
        let semitones = knobs.get(knobs::SHIFT)
            + knobs.get(knobs::KEY_TRACK) * (self.pitch - 60.0)
            + knobs.get(knobs::SWEEP) * (envelope - 1.0 + speed.max(0.125).log2())
            + self.bends[1];
        self.flow =
            Flow { envelope, bands, speed, shift: (semitones / 12.0).clamp(-8.0, 8.0).exp2() };
        let has_bands = bands.is_some_and(|bands| bands.iter().any(|&band| band > 0.0));
        self.is_active =
            self.is_open() || has_bands || self.scatter.is_running() || self.whistle.is_heard();
    }
}
