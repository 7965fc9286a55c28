//! A peak limiter without look-ahead, so that it adds no latency.

/// −1 dBFS. Peaks above it are bent smoothly towards the ceiling.
const KNEE: f32 = 0.891_251;
const CEILING: f32 = 0.989;

/// The gain stays down for a period of the lowest audible tone, which it would otherwise distort.
const HOLD_S: f64 = 0.025;
const RELEASE_S: f64 = 0.06;

pub(crate) struct Limiter {
    /// One less the gain, which is the same for both channels.
    reduction: f64,
    hold_left: usize,
    /// Samples for which it still lets a peak pass that began while it was switched off.
    wait_left: usize,
    hold: usize,
    release: f64,
}

impl Limiter {
    pub(crate) fn new(sample_rate_hz: f64) -> Self {
        let release = (-1.0 / (RELEASE_S * sample_rate_hz)).exp();
        Self {
            reduction: 0.0,
            hold_left: 0,
            wait_left: 0,
            hold: (HOLD_S * sample_rate_hz) as usize,
            release,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.reduction = 0.0;
        self.hold_left = 0;
        self.wait_left = 0;
    }

    /// Switched off, it only lets its gain return, and switched on, it begins with the next peak. Either would
    /// otherwise click.
    pub(crate) fn process(&mut self, sample: [f32; 2], is_on: bool) -> [f32; 2] {
        if self.hold_left > 0 {
            self.hold_left -= 1;
        } else if self.reduction > 0.0 {
            self.reduction = (self.reduction * self.release - 1e-7).max(0.0);
        }
        let peak = sample[0].abs().max(sample[1].abs());
        if peak <= KNEE {
            self.wait_left = 0;
        } else if !is_on {
            self.wait_left = self.hold;
        } else if self.wait_left > 0 {
            self.wait_left -= 1;
        } else {
            let (over, room) = (peak - KNEE, CEILING - KNEE);
            let needed = 1.0 - f64::from((KNEE + room * over / (over + room)) / peak);
            if needed > self.reduction {
                (self.reduction, self.hold_left) = (needed, self.hold);
            }
        }
        sample.map(|value| value * (1.0 - self.reduction) as f32)
    }
}
