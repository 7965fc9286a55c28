//! One note, many strikes: when the pieces land, how large they are, and how hard they hit.

use super::Flow;
use crate::patch::{Values, knobs};
use crate::random::{Random, derive, wander};

/// At full spread, sizes lie within this many octaves.
pub(crate) const SIZE_OCTAVES: f32 = 5.0;

/// What breaks gives this many pieces, each of which lands several times.
const SHARDS: u64 = 40;

/// A bounce this soon after the last one is only a buzz, and the ball comes to rest.
const SHORTEST_BOUNCE_S: f32 = 0.004;

/// Thinned pieces get at most 12 dB louder. More would make them stand out of the crowd.
const MOST_MAKE_UP_GAIN: f32 = 4.0;

/// In the order of the knob's choices.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Off,
    Bounce,
    Shatter,
    Pour,
    Rain,
}

impl Kind {
    pub(crate) fn new(knobs: &Values) -> Self {
        [Self::Off, Self::Bounce, Self::Shatter, Self::Pour, Self::Rain]
            [knobs.choice(knobs::SCATTER)]
    }

    /// Whether the note begins with a strike on the whole object.
    pub(crate) fn strikes_first(self) -> bool {
        matches!(self, Self::Off | Self::Bounce | Self::Shatter)
    }
}

/// One strike of a scatter, beside the note's own.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    /// From the start of the span that it was asked for.
    pub delay_s: f32,
    /// Factors.
    pub force: f32,
    pub size: f32,
    /// Makes up the power of the pieces that were left out.
    pub gain: f32,
    /// Added to the pan.
    pub place: f32,
    /// Where the piece is struck, from 0 to 1.
    pub position: f32,
    /// Chooses among the note's objects.
    pub choice: usize,
}

pub(crate) struct Scatter {
    /// What the note set off. Rain needs no setting off, as it follows the envelope.
    running: Kind,
    seed: u64,
    random: Random,
    /// Since the note began, and the time of it all.
    time_s: f32,
    length_s: f32,
    /// Until the next strike: in expected strikes, or in seconds for a bounce.
    wait: f32,
    /// A bounce's last flight, as a part of its first; that first one; and the factor from one to the next.
    height: f32,
    flight_s: f32,
    restitution: f32,
}

impl Scatter {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            running: Kind::Off,
            seed,
            random: Random::new(!seed, 0),
            time_s: 0.0,
            length_s: 0.0,
            wait: 0.0,
            height: 1.0,
            flight_s: 0.0,
            restitution: 0.0,
        }
    }

    pub(crate) fn set_off(&mut self, knobs: &Values) {
        self.running =
            Some(Kind::new(knobs)).filter(|&kind| kind != Kind::Rain).unwrap_or(Kind::Off);
        self.length_s = knobs.get(knobs::SCATTER_TIME);
        if self.running == Kind::Bounce {
            self.flight_s = knobs
                .get(knobs::SCATTER_DENSITY)
                .recip()
                .clamp(2.0 * SHORTEST_BOUNCE_S, 0.8 * self.length_s);
            // The flights are a geometric series, whose sum is the whole time.
            (self.restitution, self.wait) = (1.0 - self.flight_s / self.length_s, self.flight_s);
        }
    }

    pub(super) fn stop(&mut self) {
        self.running = Kind::Off;
    }

    pub(crate) fn is_running(&self) -> bool {
        self.running != Kind::Off
    }

    fn kind(&self, knobs: &Values) -> Kind {
        if self.is_running() { self.running } else { Kind::new(knobs) }
    }

    /// The pieces that it would drop in a second. A bounce is one piece, which cannot be thinned, and counts as none.
    pub(crate) fn pieces_per_s(&self, flow: &Flow, knobs: &Values) -> f32 {
        if self.running == Kind::Bounce { 0.0 } else { self.rate_and_force(flow, knobs).0 }
    }

    /// How fast `wait` runs down, and a factor on every piece's force.
    fn rate_and_force(&self, flow: &Flow, knobs: &Values) -> (f32, f32) {
        let progress = self.time_s / self.length_s;
        let density = knobs.get(knobs::SCATTER_DENSITY) * flow.speed;
        match self.kind(knobs) {
            Kind::Bounce if self.is_running() => (1.0, 1.0),
            // The break is a dense burst, and then the pieces fall, bounce and settle.
            Kind::Shatter if self.is_running() => {
                let burst = (-self.time_s / 0.03).exp();
                let falling = 0.4 * (-3.5 * progress).exp() * self.clumps(7.0);
                (density * (burst + falling), (-2.5 * progress).exp() * (0.6 + 0.4 * burst))
            }
            Kind::Pour if self.is_running() => {
                let stream = (progress / 0.12 + 0.1).min(1.0)
                    * ((1.0 - progress) / 0.6).clamp(0.0, 1.0).powi(2);
                (density * stream * self.clumps(9.0), 0.4 + 0.6 * stream.sqrt())
            }
            Kind::Rain => {
                (density * flow.speed * flow.envelope, (flow.envelope * flow.speed).sqrt())
            }
            _ => (0.0, 0.0),
        }
    }

    /// Hands over a `share` of the pieces of the next `span_s`.
    pub(crate) fn plan(
        &mut self,
        span_s: f32,
        share: f32,
        flow: &Flow,
        knobs: &Values,
        mut land: impl FnMut(Piece),
    ) {
        let kind = self.kind(knobs);
        let progress = self.time_s / self.length_s;
        let share = if kind == Kind::Bounce { 1.0 } else { share };
        let (rate, force) = self.rate_and_force(flow, knobs);
        let rate = rate * share;
        let gain = share.sqrt().recip().min(MOST_MAKE_UP_GAIN);
        let mut delay_s = 0.0;
        while rate > 0.0 && self.wait < rate * (span_s - delay_s) {
            delay_s += self.wait / rate;
            let piece =
                if kind == Kind::Bounce { self.bounce(knobs) } else { self.piece(kind, knobs) };
            land(Piece { delay_s, gain, force: piece.force * force, ..piece });
        }
        self.wait -= rate * (span_s - delay_s);
        self.time_s += span_s;
        if self.is_running() && (progress >= 1.0 || self.wait.is_infinite()) {
            (self.running, self.wait) = (Kind::Off, 0.0);
        }
    }

    /// Things fall in bunches, about so many a second. A short scatter has more, so that no take is all gap.
    fn clumps(&self, rate_hz: f32) -> f32 {
        (1.8 * wander(self.seed, (self.time_s * rate_hz.max(14.0 / self.length_s)).into())).exp2()
            / 1.3
    }

    fn bounce(&mut self, knobs: &Values) -> Piece {
        // What is not round gives some of each bounce to spin, and takes it back in another.
        let tumble = (knobs.get(knobs::FORCE_SPREAD) * self.random.signed()).exp2();
        let force = self.height * tumble.min(1.0);
        self.height *= self.restitution;
        let flight_s = self.flight_s * self.height;
        self.wait = if flight_s < SHORTEST_BOUNCE_S { f32::INFINITY } else { flight_s * tumble };
        let heading = Random::new(self.seed, 0).signed();
        Piece {
            delay_s: 0.0,
            gain: 1.0,
            force,
            size: 1.0,
            place: knobs.get(knobs::PLACE_SPREAD) * heading * (1.0 - self.height),
            position: knobs.get(knobs::POSITION)
                + knobs.get(knobs::FORCE_SPREAD) * self.random.signed() / 2.0,
            choice: 0,
        }
    }

    fn piece(&mut self, kind: Kind, knobs: &Values) -> Piece {
        self.wait = self.random.wait();
        let number = self.random.bits();
        let mut own = Random::new(
            derive(self.seed, 1),
            if kind == Kind::Shatter { number % SHARDS } else { number },
        );
        // Sizes thin out towards both ends. Small pieces are the more common, and the quieter, and no shard
        // is larger than what broke.
        let smallness = ((own.unit() + own.unit()) / 2.0).powf(0.85);
        let octaves = SIZE_OCTAVES * knobs.get(knobs::SIZE_SPREAD);
        let size = (-octaves * (smallness - if kind == Kind::Shatter { 0.0 } else { 0.5 })).exp2();
        let weight = (-0.4 * octaves * (smallness - 0.2).max(0.0)).exp2();
        Piece {
            delay_s: 0.0,
            gain: 1.0,
            force: weight * self.random.heavy_tailed(knobs.get(knobs::FORCE_SPREAD)),
            size,
            place: knobs.get(knobs::PLACE_SPREAD) * own.signed(),
            position: self.random.unit(),
            choice: (own.bits() >> 48) as usize,
        }
    }
}
