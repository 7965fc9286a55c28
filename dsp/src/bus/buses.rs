//! One tick of every bus, as the engines add to it.

use std::ops::Range;

use super::air::{AirFilter, AirMemory};
use super::route::{Feed, Route};
use super::{BUSES, CLUSTERS, ROOM_BUS};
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
    air: AirFilter,
}

impl Buses {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            channels: std::array::from_fn(|_| Stereo::both(vec![0.0; config.tick_samples()])),
            is_used: [false; BUSES],
            span: 0..0,
            start: 0,
            frame: config.frame_samples(),
            air: AirFilter::new(config),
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
        let add = |channel: &mut [f32], gain: f32| {
            if gain != 0.0 {
                for (t, (out, sample)) in channel.iter_mut().zip(samples).enumerate() {
                    *out += gain * fade(t as i32) * sample;
                }
            }
        };
        self.bus(feed.bus())
            .zip(feed.gains)
            .into_iter()
            .for_each(|(channel, gain)| add(channel, gain));
        if feed.send != 0.0 {
            add(self.bus(ROOM_BUS).left, feed.send);
        }
    }

    /// Adds a sound that is in stereo already to a bus, and to the room if there is one. The share of each sample that is
    /// `kept` is not added, and stays in it.
    pub(crate) fn add_unplaced(
        &mut self,
        bus: usize,
        samples: &mut Stereo<&mut [f32]>,
        has_room: bool,
        kept: impl Fn(usize) -> f32,
    ) {
        for (channel, samples) in self.bus(bus).zip(samples.each_ref()) {
            channel
                .iter_mut()
                .zip(samples.iter())
                .enumerate()
                .for_each(|(t, (out, sample))| *out += (1.0 - kept(t)) * sample);
        }
        for samples in samples.each_mut() {
            if has_room {
                let room = self.bus(ROOM_BUS).left.iter_mut().zip(samples.iter());
                room.enumerate().for_each(|(t, (out, sample))| {
                    *out += std::f32::consts::FRAC_1_SQRT_2 * (1.0 - kept(t)) * sample
                });
            }
            samples.iter_mut().enumerate().for_each(|(t, sample)| *sample *= kept(t));
        }
    }

    /// Lets the air along a route dull a sound's next samples.
    pub(crate) fn absorb(&mut self, route: &Route, memory: &mut AirMemory, samples: &mut [f32]) {
        let distance_m = route.travel_at(self.tick_progress()).air_m;
        if distance_m > 0.0 {
            self.air.process(samples, memory, distance_m);
        }
    }

    /// The whole tick that feeds the room, unless nothing has been added to that.
    pub(crate) fn for_room(&self) -> Option<&[f32]> {
        self.is_used[ROOM_BUS].then_some(&self.channels[ROOM_BUS].left)
    }

    /// How far the middle of the tick lies into the frame, from 0 to 1.
    pub(crate) fn tick_progress(&self) -> f32 {
        self.progress(self.channels[0].left.len() / 2)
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
