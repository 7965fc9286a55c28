//! The sound field in AmbiX: real spherical harmonics in ACN order, with SN3D weights.

use crate::base::{Config, FRAME_TICKS};
use crate::bus::{Buses, CLUSTERS};
use crate::engines::noise::LONGEST_LATENCY_KNOTS;
use crate::math::Direction;

pub(super) const MOST_CHANNELS: usize = 16;

/// A value for each channel.
pub(super) type Harmonics = [f32; MOST_CHANNELS];

/// Each channel's gain for a sound from this direction.
pub(super) fn harmonics([right, ahead, up]: Direction) -> Harmonics {
    // AmbiX has x ahead, and y to the left.
    let [x, y, z] = [ahead, -right, up];
    let [root_3, root_15, root_3_8, root_5_8] = [3.0, 15.0, 0.375, 0.625].map(f32::sqrt);
    [
        1.0,
        y,
        z,
        x,
        root_3 * x * y,
        root_3 * y * z,
        (3.0 * z * z - 1.0) / 2.0,
        root_3 * x * z,
        root_3 * (x * x - y * y) / 2.0,
        root_5_8 * y * (3.0 * x * x - y * y),
        root_15 * x * y * z,
        root_3_8 * y * (5.0 * z * z - 1.0),
        z * (5.0 * z * z - 3.0) / 2.0,
        root_3_8 * x * (5.0 * z * z - 1.0),
        root_15 * z * (x * x - y * y) / 2.0,
        root_5_8 * x * (x * x - 3.0 * y * y),
    ]
}

/// A channel's gain for sound that comes from all round.
pub(super) fn diffuse_gain(channel: usize) -> f32 {
    ((2 * channel.isqrt() + 1) as f32).sqrt().recip()
}

/// Encodes the clusters, and holds them back for the instrument's latency.
pub(crate) struct SoundField {
    /// Each cluster has these gains, adds these steps with each sample, and does so for so many more ticks.
    gains: [Harmonics; CLUSTERS],
    steps: [Harmonics; CLUSTERS],
    ticks_left: [usize; CLUSTERS],
    /// The samples to come. Their count is a power of two, and the present tick begins at `now`.
    frames: Vec<Harmonics>,
    now: usize,
    /// Anything in them lies within so many samples.
    pending: usize,
    config: Config,
}

impl SoundField {
    pub(super) fn new(config: &Config) -> Self {
        let length = ((LONGEST_LATENCY_KNOTS + 2) * config.tick_samples()).next_power_of_two();
        Self {
            gains: Default::default(),
            steps: Default::default(),
            ticks_left: [0; CLUSTERS],
            frames: vec![[0.0; MOST_CHANNELS]; length],
            now: 0,
            pending: 0,
            config: *config,
        }
    }

    pub(super) fn reset(&mut self) {
        self.frames.fill([0.0; MOST_CHANNELS]);
        self.pending = 0;
    }

    pub(super) fn is_silent(&self) -> bool {
        self.pending == 0
    }

    /// Gives a silent cluster its direction at once.
    pub(super) fn start(&mut self, cluster: usize, direction: Direction) {
        self.gains[cluster] = harmonics(direction);
        self.ticks_left[cluster] = 0;
    }

    /// Moves a cluster to a direction over the frame that begins.
    pub(super) fn turn(&mut self, cluster: usize, direction: Direction) {
        let wanted = harmonics(direction);
        self.steps[cluster] = std::array::from_fn(|channel| {
            (wanted[channel] - self.gains[cluster][channel]) / self.config.frame_samples() as f32
        });
        self.ticks_left[cluster] = FRAME_TICKS;
    }

    /// Takes the tick that has ended.
    pub(super) fn encode(&mut self, buses: &Buses, latency_samples: usize) {
        let tick = self.config.tick_samples();
        let mask = self.frames.len() - 1;
        (0..tick).for_each(|t| self.frames[(self.now + t) & mask] = [0.0; MOST_CHANNELS]);
        self.pending = self.pending.saturating_sub(tick);
        for (cluster, gains) in self.gains.iter_mut().enumerate() {
            let steps = if self.ticks_left[cluster] > 0 {
                self.steps[cluster]
            } else {
                [0.0; MOST_CHANNELS]
            };
            self.ticks_left[cluster] = self.ticks_left[cluster].saturating_sub(1);
            for (t, sample) in buses.cluster(cluster).unwrap_or_default().iter().enumerate() {
                let frame = &mut self.frames[(self.now + latency_samples + t) & mask];
                (0..MOST_CHANNELS).for_each(|channel| {
                    frame[channel] += sample * (gains[channel] + steps[channel] * t as f32)
                });
                self.pending = latency_samples;
            }
            gains.iter_mut().zip(steps).for_each(|(gain, step)| *gain += step * tick as f32);
        }
        self.now = (self.now + tick) & mask;
    }

    /// Adds a tick of each channel to the one that begins.
    pub(super) fn add(&mut self, channels: &[Vec<f32>]) {
        for (channel, samples) in channels.iter().enumerate() {
            self.frames[self.now..]
                .iter_mut()
                .zip(samples)
                .for_each(|(frame, sample)| frame[channel] += sample);
        }
        self.pending = self.pending.max(self.config.tick_samples());
    }

    /// Overwrites some samples of one channel, from an offset in the tick.
    pub(crate) fn read(&self, channel: usize, offset: usize, out: &mut [f32]) {
        for (out, frame) in out.iter_mut().zip(&self.frames[self.now + offset..]) {
            *out = frame
                .get(channel)
                .copied()
                .filter(|sample| channel < self.config.channels() && sample.abs() > 1e-20)
                .unwrap_or(0.0);
        }
    }
}
