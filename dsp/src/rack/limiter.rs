//! A peak limiter without look-ahead, so that it adds no latency.

use crate::math::Stereo;

/// −1 dBFS. Peaks above it are bent smoothly towards the ceiling.
const KNEE: f32 = 0.891_251;
const CEILING: f32 = 0.989;

/// The gain stays down for a period of the lowest audible tone, which it would otherwise distort.
const HOLD_S: f64 = 0.025;
const RELEASE_S: f64 = 0.06;

pub(super) struct Limiter {
    /// One less the gain, which is the same for both channels.
    reduction: f64,
    hold_left: usize,
    /// Samples for which it still lets a peak pass that began while it was switched off.
    wait_left: usize,
    hold: usize,
    release: f64,
}

impl Limiter {
    pub(super) fn new(sample_rate_hz: f64) -> Self {
        let release = (-1.0 / (RELEASE_S * sample_rate_hz)).exp();
        Self {
            reduction: 0.0,
            hold_left: 0,
            wait_left: 0,
            hold: (HOLD_S * sample_rate_hz) as usize,
            release,
        }
    }

    pub(super) fn reset(&mut self) {
        self.reduction = 0.0;
        self.hold_left = 0;
        self.wait_left = 0;
    }

    /// Whether it leaves samples below its knee as they are, and stays as it is.
    pub(super) fn is_at_rest(&self) -> bool {
        self.reduction == 0.0 && self.hold_left + self.wait_left == 0
    }

    /// Switched off, it only lets its gain return, and switched on, it begins with the next peak. Either would
    /// otherwise click.
    pub(super) fn process(&mut self, samples: &mut [Stereo<f32>], is_on: bool) {
        let is_over =
            |sample: &Stereo<f32>| (sample.left.abs() > KNEE) | (sample.right.abs() > KNEE);
        if !self.is_at_rest() || samples.iter().fold(false, |any, sample| any | is_over(sample)) {
            samples.iter_mut().for_each(|sample| *sample = self.limit(*sample, is_on));
        }
    }

    fn limit(&mut self, sample: Stereo<f32>, is_on: bool) -> Stereo<f32> {
        if self.hold_left > 0 {
            self.hold_left -= 1;
        } else if self.reduction > 0.0 {
            self.reduction = (self.reduction * self.release - 1e-7).max(0.0);
        }
        let peak = sample.left.abs().max(sample.right.abs());
        if peak <= KNEE {
            self.wait_left = 0;
        } else if !is_on {
            self.wait_left = self.hold;
        } else if self.wait_left > 0 {
            self.wait_left -= 1;
        } else {
            let over = peak - KNEE;
            let room = CEILING - KNEE;
            let needed = 1.0 - f64::from((KNEE + room * over / (over + room)) / peak);
            if needed > self.reduction {
                self.reduction = needed;
                self.hold_left = self.hold;
            }
        }
        sample * (1.0 - self.reduction) as f32
    }
}
