//! The envelope by which a note lets its noise through, for the whole note and for each band knob.

use super::Coarse;
use crate::modal::NEPERS_PER_T60;
use crate::patch::Values;
use crate::patch::knobs::{self, BAND_KNOBS};

/// An envelope ends here, 100 dB down.
const FLOOR: f64 = 1e-5;

/// The times of an envelope, in samples. Decays are time constants.
#[derive(Clone, Copy)]
pub(super) struct Contour {
    pub attack: f64,
    pub decay: f64,
    /// What the decay falls towards.
    pub target: f64,
    /// Whether the note has ended, which also ends the attack.
    pub is_closing: bool,
}

impl Contour {
    pub(super) fn held(knobs: &Values, sample_rate_hz: f64) -> Self {
        Self {
            attack: f64::from(knobs.get(knobs::ATTACK)) * sample_rate_hz,
            target: knobs.get(knobs::SUSTAIN).into(),
            is_closing: false,
            ..Self::closing(knobs.get(knobs::DECAY), sample_rate_hz)
        }
    }

    pub(super) fn closing(t60_s: f32, sample_rate_hz: f64) -> Self {
        let decay = f64::from(t60_s / NEPERS_PER_T60) * sample_rate_hz;
        Self { attack: 0.0, decay, target: 0.0, is_closing: true }
    }

    /// Fully open at once.
    pub(super) const OPEN: Self = Self { attack: 0.0, decay: 0.0, target: 1.0, is_closing: false };
}

/// Factors on the attack and on the decay around each band knob.
pub(crate) type Stretches = [[f32; 2]; BAND_KNOBS];

/// How long a release with this T60 goes on.
pub(crate) fn tail_s(t60_s: f32) -> f32 {
    t60_s * -FLOOR.ln() as f32 / NEPERS_PER_T60
}

#[derive(Clone, Copy, Default)]
struct Envelope {
    has_peaked: bool,
    level: f64,
    /// The sum of the level over the tick so far.
    area: f64,
}

impl Envelope {
    fn advance(&mut self, mut samples: f64, contour: Contour) {
        if !self.has_peaked && !contour.is_closing {
            let to_peak = (1.0 - self.level) * contour.attack;
            self.has_peaked = to_peak <= samples;
            let level = if self.has_peaked { 1.0 } else { self.level + samples / contour.attack };
            let rising = to_peak.min(samples);
            self.area += rising * (self.level + level) / 2.0;
            (self.level, samples) = (level, samples - rising);
            if !self.has_peaked {
                return;
            }
        }
        self.area += contour.target * samples;
        if self.level != contour.target {
            let decay = contour.decay.max(1e-3);
            let fall = (self.level - contour.target) * -(-samples / decay).exp_m1();
            self.area += fall * decay;
            self.level -= fall;
            if (self.level - contour.target).abs() < FLOOR {
                self.level = contour.target;
            }
        }
    }

    fn take_mean(&mut self, tick: usize) -> f32 {
        let mean = std::mem::take(&mut self.area) / tick as f64;
        if mean > 1e-9 { mean as f32 } else { 0.0 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Gate {
    whole: Envelope,
    /// Present once the bands have had times of their own.
    bands: Option<[Envelope; BAND_KNOBS]>,
    /// The sample of the tick that it has come to.
    position: usize,
}

impl Gate {
    pub(super) fn new(position: usize) -> Self {
        Self { whole: Envelope::default(), bands: None, position }
    }

    /// Moves on to a sample of the present tick.
    pub(super) fn advance(&mut self, to: usize, contour: Contour, stretches: Option<&Stretches>) {
        let samples = (to - std::mem::replace(&mut self.position, to)) as f64;
        if stretches.is_some() {
            self.bands.get_or_insert([self.whole; BAND_KNOBS]);
        }
        for (band, envelope) in self.bands.iter_mut().flatten().enumerate() {
            let [attack, decay] = stretches.map_or([1.0; 2], |each| each[band].map(f64::from));
            let (attack, decay) = (contour.attack * attack, contour.decay * decay);
            envelope.advance(samples, Contour { attack, decay, ..contour });
        }
        self.whole.advance(samples, contour);
    }

    /// Ends the tick, which it must have come to the end of. Gives its mean amplitudes over it.
    pub(super) fn take_means(&mut self) -> (f32, Option<Coarse>) {
        let tick = std::mem::take(&mut self.position);
        let bands =
            self.bands.as_mut().map(|bands| bands.each_mut().map(|band| band.take_mean(tick)));
        (self.whole.take_mean(tick), bands)
    }

    pub(super) fn is_shut(&self) -> bool {
        self.bands.iter().flatten().chain([&self.whole]).all(|envelope| envelope.level == 0.0)
    }
}
