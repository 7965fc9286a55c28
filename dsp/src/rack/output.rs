//! The last stage of one stereo output: its noise and bubbles are made, and all is brought to one latency and limited.

use super::limiter::Limiter;
use super::noise::NoiseOutput;
use super::noise_banks::NoiseBanks;
use crate::base::Config;
use crate::engines::bubbles::BubbleBank;
use crate::engines::noise::LONGEST_LATENCY_KNOTS;
use crate::math::{Delay, Late, Ramp, Stereo};

/// Output below this is written as zero, so that nothing downstream meets a subnormal.
const SILENCE: f32 = 1e-20;

pub(super) struct Output {
    pub noise: NoiseOutput,
    pub bubbles: BubbleBank,
    pub bubble_level: Ramp,
    /// Without this, a strike would be heard before its own click, since the noise comes late.
    delay: Delay,
    /// The delay may hold sound for so many more samples.
    delayed_samples: usize,
    limiter: Limiter,
    /// A further output that is asleep costs nothing. It falls asleep only between two ticks.
    pub is_awake: bool,
    /// This holds the samples that are being played, before the limiter.
    samples: Vec<Stereo<f32>>,
    /// They are zero, and have not passed through the delay.
    is_blank: bool,
}

impl Output {
    pub(super) fn new(config: &Config, banks: NoiseBanks) -> Self {
        Self {
            noise: NoiseOutput::new(config, banks),
            bubbles: BubbleBank::new(BubbleBank::USUAL_CAPACITY, config),
            bubble_level: Ramp::new(config.ramp_samples()),
            delay: Delay::new(LONGEST_LATENCY_KNOTS * config.tick_samples(), config.ramp_samples()),
            delayed_samples: 0,
            limiter: Limiter::new(config.sample_rate_hz),
            is_awake: true,
            is_blank: true,
            samples: vec![Stereo::SILENT; config.tick_samples()],
        }
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.noise.reset(seed);
        self.bubbles.reset();
        self.delay.reset(self.noise.banks().latency_samples());
        self.delayed_samples = 0;
        self.limiter.reset();
        self.is_awake = true;
    }

    /// Takes these banks if they are of another engine, and leaves in their place some that are done with.
    pub(super) fn load(&mut self, banks: &mut NoiseBanks, seed: u64) {
        self.noise.load(banks, seed);
        self.delay.move_to(self.noise.banks().latency_samples());
    }

    pub(super) fn is_silent(&self) -> bool {
        self.delayed_samples == 0 && self.bubbles.len() == 0 && self.noise.is_silent()
    }

    /// Makes the next tick of noise and bubbles. One that `may_sleep` does so once it is silent.
    pub(super) fn begin_tick(&mut self, may_sleep: bool) {
        if self.bubbles.len() > 0 {
            self.bubbles.add_tick(&mut self.bubble_level, self.noise.tones());
        }
        if self.is_awake || self.noise.is_fed() {
            self.noise.render();
            self.is_awake = !(may_sleep && self.is_silent());
            if !self.is_awake {
                self.limiter.reset();
            }
        }
    }

    /// Makes the samples from an offset in the tick. The `bus` has no latency yet, and can be other than zero if it
    /// `is_heard`. Each of the `late` ticks has so much of the latency already.
    pub(super) fn gather(
        &mut self,
        bus: Stereo<&mut [f32]>,
        is_heard: bool,
        offset: usize,
        late: [Option<Late>; 2],
    ) {
        let length = bus.left.len();
        self.delayed_samples = if is_heard {
            self.delay.longest()
        } else {
            self.delayed_samples.saturating_sub(length)
        };
        let samples = &mut self.samples[..length];
        self.is_blank = !is_heard
            && late.iter().all(Option::is_none)
            && self.delay.is_empty()
            && self.noise.is_blank()
            && self.limiter.is_at_rest();
        if self.is_blank {
            return samples.fill(Stereo::SILENT);
        }
        for (sample, (&left, &right)) in samples.iter_mut().zip(bus.left.iter().zip(&*bus.right)) {
            *sample = Stereo { left, right };
        }
        let latest = self.noise.banks().latency_samples() - 1;
        let late =
            late.map(|late| late.map(|(samples, lag)| (&samples[offset..], lag.min(latest))));
        self.delay.exchange(samples, &late);
        samples
            .iter_mut()
            .zip(&self.noise.samples()[offset..])
            .for_each(|(sample, noise)| *sample += *noise);
    }

    /// Adds the samples that another output has gathered.
    pub(super) fn add(&mut self, other: &Self, length: usize) {
        self.samples.iter_mut().zip(&other.samples[..length]).for_each(|(sum, own)| *sum += *own);
        self.is_blank &= other.is_blank;
    }

    /// Overwrites both channels with the samples that have been gathered.
    pub(super) fn write(&mut self, left: &mut [f32], right: &mut [f32], is_limited: bool) {
        if self.is_blank {
            left.fill(0.0);
            return right.fill(0.0);
        }
        let samples = &mut self.samples[..left.len()];
        self.limiter.process(samples, is_limited);
        for ((left, right), sample) in left.iter_mut().zip(right).zip(samples) {
            let out = sample.map(|sample| if sample.abs() < SILENCE { 0.0 } else { sample });
            *left = out.left;
            *right = out.right;
        }
    }
}
