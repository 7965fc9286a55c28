//! The last stage: all sounds are brought to one latency, summed and limited.

use super::limiter::Limiter;
use crate::base::Config;
use crate::engines::noise::LONGEST_LATENCY_KNOTS;
use crate::math::{Delay, Stereo};

/// Output below this is written as zero, so that nothing downstream meets a subnormal.
const SILENCE: f32 = 1e-20;

pub(super) struct Output {
    /// Without this, a strike would be heard before its own click, since the noise comes late.
    delay: Delay,
    /// The delay may hold sound for so many more samples.
    delayed_samples: usize,
    limiter: Limiter,
    pub is_limited: bool,
}

impl Output {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            delay: Delay::new(LONGEST_LATENCY_KNOTS * config.tick_samples(), config.ramp_samples()),
            delayed_samples: 0,
            limiter: Limiter::new(config.sample_rate_hz),
            is_limited: true,
        }
    }

    pub(super) fn reset(&mut self, latency_samples: usize) {
        self.delay.reset(latency_samples);
        self.delayed_samples = 0;
        self.limiter.reset();
    }

    pub(super) fn set_latency(&mut self, samples: usize) {
        self.delay.move_to(samples);
    }

    pub(super) fn is_silent(&self) -> bool {
        self.delayed_samples == 0
    }

    /// Notes whether so many samples that are about to go into the delay can be other than zero.
    pub(super) fn expect(&mut self, samples: usize, are_heard: bool) {
        self.delayed_samples = if are_heard {
            self.delay.longest()
        } else {
            self.delayed_samples.saturating_sub(samples)
        };
    }

    /// Both channels first hold what has no latency. The `noise` has all of it already, and the `binaural` samples
    /// have `binaural_lag` of it.
    pub(super) fn process(
        &mut self,
        channels: Stereo<&mut [f32]>,
        noise: &[Stereo<f32>],
        binaural: &[Stereo<f32>],
        binaural_lag: usize,
    ) {
        let samples = channels.left.iter_mut().zip(channels.right);
        for ((left, right), (noise, binaural)) in samples.zip(noise.iter().zip(binaural)) {
            let delayed = self.delay.exchange(Stereo { left: *left, right: *right });
            self.delay.add_late(*binaural, binaural_lag);
            let limited = self.limiter.process(delayed + *noise, self.is_limited);
            let out = limited.map(|sample| if sample.abs() < SILENCE { 0.0 } else { sample });
            *left = out.left;
            *right = out.right;
        }
    }
}
