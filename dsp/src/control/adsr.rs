//! The envelope by which a note lets its noise through, for the whole note and for each band knob.

use super::voice::VoiceSettings;
use crate::knobs::{BAND_KNOBS, KnobBands};
use crate::math::NEPERS_PER_T60;
use crate::prepare::{BandTimeFactors, TimeFactors};

/// An envelope ends here, 100 dB down.
const FLOOR: f64 = 1e-5;

/// The times of an envelope, in samples. Decays are time constants.
#[derive(Clone, Copy)]
pub(super) struct AdsrTimes {
    pub attack: f64,
    pub decay: f64,
    /// What the decay falls towards.
    pub target: f64,
    /// Whether the note has ended, which also ends the attack.
    pub is_closing: bool,
}

impl AdsrTimes {
    pub(super) fn held(settings: &VoiceSettings, sample_rate_hz: f64) -> Self {
        Self {
            attack: f64::from(settings.attack_s) * sample_rate_hz,
            target: settings.sustain.into(),
            is_closing: false,
            ..Self::closing(settings.decay_s, sample_rate_hz)
        }
    }

    pub(super) fn closing(t60_s: f32, sample_rate_hz: f64) -> Self {
        let decay = f64::from(t60_s / NEPERS_PER_T60) * sample_rate_hz;
        Self { attack: 0.0, decay, target: 0.0, is_closing: true }
    }

    /// Fully open at once.
    pub(super) const OPEN: Self = Self { attack: 0.0, decay: 0.0, target: 1.0, is_closing: false };
}

/// How long a release with this T60 goes on.
pub(crate) fn release_tail_s(t60_s: f32) -> f32 {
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
    fn advance(&mut self, mut samples: f64, times: AdsrTimes) {
        if !self.has_peaked && !times.is_closing {
            let to_peak = (1.0 - self.level) * times.attack;
            self.has_peaked = to_peak <= samples;
            let level = if self.has_peaked { 1.0 } else { self.level + samples / times.attack };
            let rising = to_peak.min(samples);
            self.area += rising * (self.level + level) / 2.0;
            self.level = level;
            samples -= rising;
            if !self.has_peaked {
                return;
            }
        }
        self.area += times.target * samples;
        if self.level != times.target {
            let decay = times.decay.max(1e-3);
            let fall = (self.level - times.target) * -(-samples / decay).exp_m1();
            self.area += fall * decay;
            self.level -= fall;
            if (self.level - times.target).abs() < FLOOR {
                self.level = times.target;
            }
        }
    }

    fn take_mean(&mut self, tick: usize) -> f32 {
        let mean = std::mem::take(&mut self.area) / tick as f64;
        if mean > 1e-9 { mean as f32 } else { 0.0 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Adsr {
    whole: Envelope,
    /// These exist once the bands have had times of their own.
    bands: Option<[Envelope; BAND_KNOBS]>,
    /// It has come to this offset in the tick.
    offset: usize,
}

impl Adsr {
    pub(super) fn new(offset: usize) -> Self {
        Self { whole: Envelope::default(), bands: None, offset }
    }

    /// An envelope that has been held for long, at this level.
    pub(super) fn sustained(offset: usize, level: f32) -> Self {
        Self {
            whole: Envelope { has_peaked: true, level: level.into(), area: 0.0 },
            ..Self::new(offset)
        }
    }

    /// Moves on to a sample of the present tick.
    pub(super) fn advance(
        &mut self,
        to: usize,
        times: AdsrTimes,
        factors: Option<&BandTimeFactors>,
    ) {
        let samples = (to - std::mem::replace(&mut self.offset, to)) as f64;
        if factors.is_some() {
            self.bands.get_or_insert([self.whole; BAND_KNOBS]);
        }
        for (band, envelope) in self.bands.iter_mut().flatten().enumerate() {
            let own = factors.map_or(TimeFactors::NONE, |factors| factors[band]);
            let attack = times.attack * f64::from(own.attack);
            let decay = times.decay * f64::from(own.decay);
            envelope.advance(samples, AdsrTimes { attack, decay, ..times });
        }
        self.whole.advance(samples, times);
    }

    /// Ends the tick, which it must have come to the end of. Gives its mean amplitudes over it.
    pub(super) fn take_means(&mut self) -> (f32, Option<KnobBands>) {
        let tick = std::mem::take(&mut self.offset);
        let bands =
            self.bands.as_mut().map(|bands| bands.each_mut().map(|band| band.take_mean(tick)));
        (self.whole.take_mean(tick), bands)
    }

    pub(super) fn is_shut(&self) -> bool {
        self.bands.iter().flatten().chain([&self.whole]).all(|envelope| envelope.level == 0.0)
    }
}
