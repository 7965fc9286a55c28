//! How an object's modes would go on above the last one, as its top two octaves suggest.

use crate::knobs;
use crate::model::Resonance;

/// With fewer modes than this, each is heard for itself, and none may give way to noise.
const CROWD: usize = 24;

/// The law is taken from at least so many modes, if the object has them.
const LEAST_MODES: usize = 8;

/// Density and decay are powers of the frequency. Their values are those at the top, at note 60.
#[derive(Clone, Copy)]
pub(crate) struct WashLaw {
    pub top_hz: f32,
    /// Whether the modes fade into the wash over their last octave.
    pub overlaps: bool,
    /// The power in each hertz, after an ideal strike with a gain of one.
    pub density: f32,
    pub density_exponent: f32,
    pub decay_per_s: f32,
    pub decay_exponent: f32,
    /// This adds to the decay, and goes with the square of the frequency. Only a shape has it.
    pub friction_per_s: f32,
    /// The variance of neighbours' decays, over their squared mean. The slowest has this part of the mean.
    pub decay_spread: f32,
    pub slowest_share: f32,
}

/// The modes of one range of frequencies. The means are weighted by power.
struct Range {
    centre_hz: f32,
    density: f32,
    decay_per_s: f32,
}

impl Range {
    fn of(modes: &[&Resonance], from_hz: f32) -> Self {
        let to_hz = modes.last().map_or(from_hz, |last| frequency_hz(last));
        Self {
            centre_hz: mean(modes, frequency_hz),
            density: modes.iter().map(|each| power(each)).sum::<f32>()
                / (to_hz - from_hz).max(0.05 * to_hz),
            decay_per_s: mean(modes, |each| each.mode.decay_per_s - each.friction_per_s).max(1e-3),
        }
    }
}

impl WashLaw {
    pub(super) fn of(resonances: &[Resonance]) -> Option<Self> {
        let mut modes: Vec<_> = resonances.iter().filter(|each| power(each) > 1e-20).collect();
        modes.sort_by(|a, b| frequency_hz(a).total_cmp(&frequency_hz(b)));
        let top_hz = frequency_hz(modes.last()?);
        let under = |hz: f32| modes.partition_point(|each| frequency_hz(each) <= hz);
        let first = under(top_hz / 4.0).min(modes.len().saturating_sub(LEAST_MODES));
        let middle =
            under(top_hz / 2.0).clamp(first + (modes.len() - first) / 4, (first + modes.len()) / 2);
        let edge_hz = |index: usize| {
            index
                .checked_sub(1)
                .map_or(frequency_hz(modes[0]) / 2.0, |below| frequency_hz(modes[below]))
        };
        let upper = Range::of(&modes[middle..], edge_hz(middle));
        let lower = Range::of(&modes[first..middle], edge_hz(first));
        let exponent = |value: fn(&Range) -> f32, usual: f32| {
            let octaves = (upper.centre_hz / lower.centre_hz).log2();
            if middle > first && octaves > 0.2 {
                (value(&upper) / value(&lower)).log2() / octaves
            } else {
                usual
            }
        };
        // No real object gets louder, or rings longer, for ever higher up.
        let density_exponent = exponent(|range| range.density, -2.0).clamp(-4.0, 0.0);
        let decay_exponent = exponent(|range| range.decay_per_s, 1.0).clamp(0.0, 2.0);

        let high = &modes[middle..];
        let to_top = top_hz / upper.centre_hz;
        let mut law = Self {
            top_hz,
            overlaps: modes.len() >= CROWD,
            density: upper.density * to_top.powf(density_exponent),
            density_exponent,
            decay_per_s: upper.decay_per_s * to_top.powf(decay_exponent),
            decay_exponent,
            friction_per_s: mean(high, |each| {
                each.friction_per_s * (top_hz / frequency_hz(each)).powi(2)
            }),
            decay_spread: 0.0,
            slowest_share: 1.0,
        };
        let usual = law;
        let share =
            |each: &Resonance| each.mode.decay_per_s / usual.decay_at(frequency_hz(each) / top_hz);
        law.decay_spread = mean(high, |each| (share(each) - 1.0).powi(2)).min(1.0);
        law.slowest_share = high.iter().map(|each| share(each)).fold(1.0, f32::min).max(0.3);
        Some(law)
    }

    /// The decay in a second, at so many times the top's frequency.
    pub(crate) fn decay_at(&self, over_top: f32) -> f32 {
        self.decay_per_s * over_top.powf(self.decay_exponent)
            + self.friction_per_s * over_top * over_top
    }

    /// The part of the power at a frequency that is the wash's, and not the modes'.
    pub(crate) fn share(&self, over_top: f32) -> f32 {
        if self.overlaps {
            (2.0 * over_top - 1.0).clamp(0.0, 1.0)
        } else {
            f32::from(over_top > 1.0)
        }
    }
}

fn frequency_hz(resonance: &Resonance) -> f32 {
    resonance.mode.frequency_hz as f32
}

fn power(resonance: &Resonance) -> f32 {
    resonance.gain_at(knobs::POSITION.default_value()).powi(2) / 2.0
}

fn mean(modes: &[&Resonance], value: impl Fn(&Resonance) -> f32) -> f32 {
    let whole: f32 = modes.iter().map(|each| power(each)).sum();
    modes.iter().map(|each| power(each) / whole * value(each)).sum()
}
