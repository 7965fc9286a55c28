//! One note, many strikes: when the pieces land, how large they are, and how hard they hit.

use crate::control::VoiceControls;
use crate::math::{Random, derive, wander};

/// At full spread, sizes lie within this many octaves.
pub(crate) const SIZE_OCTAVES: f32 = 5.0;

/// What breaks gives this many pieces, each of which lands several times.
const SHARDS: u64 = 40;

/// A bounce this soon after the last one is only a buzz, and the ball comes to rest.
const SHORTEST_BOUNCE_S: f32 = 0.004;

/// Thinned pieces get at most 12 dB louder. More would make them stand out of the crowd.
const MOST_MAKE_UP_GAIN: f32 = 4.0;

/// A break is a dense burst of pieces, which dies with this time constant.
const BREAK_S: f32 = 0.03;

/// Then the shards fall at this part of the density. Over the whole time, they thin out and weaken by so many nepers.
const FALLING_DENSITY: f32 = 0.4;
const THINNING_NEPERS: f32 = 3.5;
const WEAKENING_NEPERS: f32 = 2.5;

/// A pour swells in this part of its time, and ebbs in this one.
const POUR_RISE: f32 = 0.12;
const POUR_EBB: f32 = 0.6;

/// Shards and grains fall in bunches, about so many a second.
const SHATTER_CLUMPS_HZ: f32 = 7.0;
const POUR_CLUMPS_HZ: f32 = 9.0;

/// A short scatter still has so many bunches, so that no take is all gap.
const LEAST_CLUMPS: f32 = 14.0;

/// The bunches move the density by up to so many doublings, which raises its mean by this factor.
const CLUMP_OCTAVES: f32 = 1.8;
const CLUMP_MEAN: f32 = 1.3;

#[derive(Clone, Copy, Default)]
pub(crate) struct ScatterSettings {
    pub kind: ScatterKind,
    pub per_s: f32,
    pub length_s: f32,
    pub size_spread: f32,
    pub force_spread: f32,
    pub place_spread: f32,
    /// A bounce lands around this position on its object.
    pub position: f32,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum ScatterKind {
    #[default]
    Off,
    Bounce,
    Shatter,
    Pour,
    Rain,
}

impl ScatterKind {
    /// Whether the note begins with a strike on the whole object.
    pub(crate) fn strikes_first(self) -> bool {
        matches!(self, Self::Off | Self::Bounce | Self::Shatter)
    }
}

/// One strike of a scatter, beside the note's own.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    /// This is counted from the start of the span that it was asked for.
    pub delay_s: f32,
    /// These are factors on the note's force and on the object's size.
    pub force: f32,
    pub size: f32,
    /// Makes up the power of the pieces that were left out.
    pub gain: f32,
    /// This is added to the pan.
    pub place: f32,
    /// Where the piece is struck, from 0 to 1.
    pub position: f32,
    /// Chooses among the note's objects.
    pub choice: usize,
}

pub(crate) struct Scatter {
    /// What the note set off. Rain needs no setting off, as it follows the envelope.
    running: ScatterKind,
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
            running: ScatterKind::Off,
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

    pub(crate) fn set_off(&mut self, settings: &ScatterSettings) {
        self.running =
            if settings.kind == ScatterKind::Rain { ScatterKind::Off } else { settings.kind };
        self.length_s = settings.length_s;
        if self.running == ScatterKind::Bounce {
            self.flight_s =
                settings.per_s.recip().clamp(2.0 * SHORTEST_BOUNCE_S, 0.8 * self.length_s);
            // The flights are a geometric series, whose sum is the whole time.
            self.restitution = 1.0 - self.flight_s / self.length_s;
            self.wait = self.flight_s;
        }
    }

    pub(super) fn stop(&mut self) {
        self.running = ScatterKind::Off;
    }

    pub(crate) fn is_running(&self) -> bool {
        self.running != ScatterKind::Off
    }

    fn kind(&self, settings: &ScatterSettings) -> ScatterKind {
        if self.is_running() { self.running } else { settings.kind }
    }

    /// The pieces that it would drop in a second. A bounce is one piece, which cannot be thinned, and counts as none.
    pub(crate) fn pieces_per_s(&self, controls: &VoiceControls, settings: &ScatterSettings) -> f32 {
        if self.running == ScatterKind::Bounce {
            0.0
        } else {
            self.rate_and_force(controls, settings).0
        }
    }

    /// How fast `wait` runs down, and a factor on every piece's force.
    fn rate_and_force(&self, controls: &VoiceControls, settings: &ScatterSettings) -> (f32, f32) {
        let progress = self.time_s / self.length_s;
        let density = settings.per_s * controls.speed;
        match self.kind(settings) {
            ScatterKind::Bounce if self.is_running() => (1.0, 1.0),
            ScatterKind::Shatter if self.is_running() => {
                let burst = (-self.time_s / BREAK_S).exp();
                let falling = FALLING_DENSITY
                    * (-THINNING_NEPERS * progress).exp()
                    * self.clumps(SHATTER_CLUMPS_HZ);
                (
                    density * (burst + falling),
                    (-WEAKENING_NEPERS * progress).exp() * (0.6 + 0.4 * burst),
                )
            }
            ScatterKind::Pour if self.is_running() => {
                let stream = (progress / POUR_RISE + 0.1).min(1.0)
                    * ((1.0 - progress) / POUR_EBB).clamp(0.0, 1.0).powi(2);
                (density * stream * self.clumps(POUR_CLUMPS_HZ), 0.4 + 0.6 * stream.sqrt())
            }
            ScatterKind::Rain => (
                density * controls.speed * controls.envelope,
                (controls.envelope * controls.speed).sqrt(),
            ),
            _ => (0.0, 0.0),
        }
    }

    /// Hands over a `share` of the pieces of the next `span_s`.
    pub(crate) fn plan(
        &mut self,
        span_s: f32,
        share: f32,
        controls: &VoiceControls,
        settings: &ScatterSettings,
        mut land: impl FnMut(Piece),
    ) {
        let kind = self.kind(settings);
        let progress = self.time_s / self.length_s;
        let share = if kind == ScatterKind::Bounce { 1.0 } else { share };
        let (rate, force) = self.rate_and_force(controls, settings);
        let rate = rate * share;
        let gain = share.sqrt().recip().min(MOST_MAKE_UP_GAIN);
        let mut delay_s = 0.0;
        while rate > 0.0 && self.wait < rate * (span_s - delay_s) {
            delay_s += self.wait / rate;
            let piece = if kind == ScatterKind::Bounce {
                self.bounce(settings)
            } else {
                self.piece(kind, settings)
            };
            land(Piece { delay_s, gain, force: piece.force * force, ..piece });
        }
        self.wait -= rate * (span_s - delay_s);
        self.time_s += span_s;
        if self.is_running() && (progress >= 1.0 || self.wait.is_infinite()) {
            self.running = ScatterKind::Off;
            self.wait = 0.0;
        }
    }

    /// The factor on the density that makes things fall in bunches. Without it, a pour would be an even hiss.
    fn clumps(&self, rate_hz: f32) -> f32 {
        let cycles = self.time_s * rate_hz.max(LEAST_CLUMPS / self.length_s);
        (CLUMP_OCTAVES * wander(self.seed, cycles.into())).exp2() / CLUMP_MEAN
    }

    fn bounce(&mut self, settings: &ScatterSettings) -> Piece {
        // What is not round gives some of each bounce to spin, and takes it back in another.
        let tumble = (settings.force_spread * self.random.signed()).exp2();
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
            place: settings.place_spread * heading * (1.0 - self.height),
            position: settings.position + settings.force_spread * self.random.signed() / 2.0,
            choice: 0,
        }
    }

    fn piece(&mut self, kind: ScatterKind, settings: &ScatterSettings) -> Piece {
        self.wait = self.random.wait();
        let number = self.random.bits();
        let mut own = Random::new(
            derive(self.seed, 1),
            if kind == ScatterKind::Shatter { number % SHARDS } else { number },
        );
        // Sizes thin out towards both ends. Small pieces are the more common, and the quieter, and no shard
        // is larger than what broke.
        let smallness = ((own.unit() + own.unit()) / 2.0).powf(0.85);
        let octaves = SIZE_OCTAVES * settings.size_spread;
        let size =
            (-octaves * (smallness - if kind == ScatterKind::Shatter { 0.0 } else { 0.5 })).exp2();
        let weight = (-0.4 * octaves * (smallness - 0.2).max(0.0)).exp2();
        Piece {
            delay_s: 0.0,
            gain: 1.0,
            force: weight * self.random.heavy_tailed(settings.force_spread),
            size,
            place: settings.place_spread * own.signed(),
            position: self.random.unit(),
            choice: (own.bits() >> 48) as usize,
        }
    }
}
