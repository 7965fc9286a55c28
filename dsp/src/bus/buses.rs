//! One tick of every bus, as the engines add to it.

use std::ops::Range;

use super::route::Feed;
use super::{BUSES, CLUSTERS};
use crate::base::Config;
use crate::math::{Edges, Fade, Stereo};

pub(crate) struct Buses {
    channels: [Stereo<Vec<f32>>; BUSES],
    is_used: [bool; BUSES],
    /// The samples of the tick that are being played.
    span: Range<usize>,
    /// The sample of the frame at which the tick began, and the frame's length.
    start: usize,
    frame: usize,
}

impl Buses {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            channels: std::array::from_fn(|_| Stereo::both(vec![0.0; config.tick_samples()])),
            is_used: [false; BUSES],
            span: 0..0,
            start: 0,
            frame: config.frame_samples(),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.end_tick();
        self.start = 0;
    }

    /// Goes on to the next samples, which lie within the tick.
    pub(crate) fn advance(&mut self, samples: usize) {
        self.span = self.span.end..self.span.end + samples;
    }

    /// How many samples are being played.
    pub(crate) fn len(&self) -> usize {
        self.span.len()
    }

    /// Both channels of a bus, to add to.
    pub(crate) fn bus(&mut self, bus: usize) -> Stereo<&mut [f32]> {
        self.is_used[bus] = true;
        self.peek(bus)
    }

    /// The same, only to read.
    pub(crate) fn peek(&mut self, bus: usize) -> Stereo<&mut [f32]> {
        self.channels[bus].each_mut().map(|channel| &mut channel[self.span.clone()])
    }

    pub(crate) fn is_used(&self, bus: usize) -> bool {
        self.is_used[bus]
    }

    /// Adds a sound that goes from one feed to the other over the frame.
    pub(crate) fn mix(&mut self, feeds: Edges<Feed>, samples: &[f32]) {
        if feeds.start == feeds.end {
            return self.add(feeds.end, samples, |_| 1.0);
        }
        let first = (self.start + self.span.start) as i32;
        let frame = self.frame as f32;
        self.add(feeds.start, samples, |t| Fade::Out.gain((first + t) as f32 / frame));
        self.add(feeds.end, samples, |t| Fade::In.gain((first + t) as f32 / frame));
    }

    fn add(&mut self, feed: Feed, samples: &[f32], fade: impl Fn(i32) -> f32) {
        for (channel, gain) in self.bus(feed.bus()).into_iter().zip(feed.gains) {
            if gain != 0.0 {
                for (t, (out, sample)) in channel.iter_mut().zip(samples).enumerate() {
                    *out += gain * fade(t as i32) * sample;
                }
            }
        }
    }

    /// Multiplies all that has been added by a gain for each sample.
    pub(crate) fn scale(&mut self, gains: &[f32]) {
        let used = self.channels.iter_mut().zip(self.is_used).filter(|(_, is_used)| *is_used);
        for channel in used.flat_map(|(channels, _)| channels.each_mut()) {
            channel[self.span.clone()].iter_mut().zip(gains).for_each(|(out, gain)| *out *= gain);
        }
    }

    /// A cluster's whole tick, unless that is silent.
    pub(crate) fn cluster(&self, cluster: usize) -> Option<&[f32]> {
        let bus = 1 + cluster / 2;
        let Stereo { left, right } = &self.channels[bus];
        let samples = if cluster.is_multiple_of(2) { left } else { right };
        (self.is_used[bus] && samples.iter().any(|&sample| sample != 0.0)).then_some(samples)
    }

    pub(crate) fn are_clusters_silent(&self) -> bool {
        !self.is_used[1..=CLUSTERS / 2].contains(&true)
    }

    /// How far a sample of the tick lies into the frame, from 0 to 1.
    pub(crate) fn progress(&self, sample: usize) -> f32 {
        (self.start + sample) as f32 / self.frame as f32
    }

    /// Returns whether a frame begins.
    pub(crate) fn end_tick(&mut self) -> bool {
        for (channels, is_used) in self.channels.iter_mut().zip(&mut self.is_used) {
            if std::mem::take(is_used) {
                channels.left.fill(0.0);
                channels.right.fill(0.0);
            }
        }
        self.start = (self.start + self.span.end) % self.frame;
        self.span = 0..0;
        self.start == 0
    }
}
