//! The samples of the frame that is playing and the spectra of the next, and the ways in which modes
//! are added to them.

use std::ops::Range;

use super::bins::{BinWriter, LAYOUT};
use super::budget::cost;
use super::overlap::{Bins, Kind, OverlapFrame};
use super::resonators::{Resonators, SPAN};
use super::store::Groups;
use crate::Config;
use crate::fade::Fade;
use crate::simd::*;
use crate::space::Feed;
use crate::spectral::{Frame, Shape};

/// When a voice was struck, and where it is added.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub born: u64,
    pub feed: Feed,
}

#[derive(Clone)]
struct Bus {
    /// The playing frame, then what is known of the next.
    channels: [Vec<f32>; 2],
    /// The samples from this time on are zero.
    silent_from: u64,
    /// The next frame, for each [`Fade`].
    frames: [Frame<2>; 3],
    /// The same for each [`Kind`].
    overlapping: [OverlapFrame; Kind::ALL.len()],
}

impl Bus {
    fn clear(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.fill(0.0));
        self.frames.iter_mut().for_each(Frame::clear);
        self.overlapping.iter_mut().for_each(OverlapFrame::clear);
        self.silent_from = 0;
    }

    fn advance(&mut self, frame_samples: usize) {
        for channel in &mut self.channels {
            channel.copy_within(frame_samples.., 0);
            channel[frame_samples..].fill(0.0);
        }
        for frame in &mut self.frames {
            frame.finish(self.channels.each_mut().map(Vec::as_mut_slice));
        }
        for frame in &mut self.overlapping {
            frame.finish(self.channels.each_mut().map(Vec::as_mut_slice));
        }
    }
}

pub(super) struct Mixer {
    pub simd: SimdLevel,
    /// All that was added since this was last set to zero, in bins.
    pub work: usize,
    /// The time of the playing frame's first sample.
    start: u64,
    frame_samples: usize,
    buses: Vec<Bus>,
    writer: BinWriter,
    resonators: Resonators,
}

impl Mixer {
    pub(super) fn new(config: &Config, buses: usize) -> Self {
        let (shape, scale) = (Shape::optimal(LAYOUT), config.scale());
        let bus = Bus {
            channels: std::array::from_fn(|_| vec![0.0; 2 * config.frame()]),
            silent_from: 0,
            frames: [Fade::None, Fade::In, Fade::Out]
                .map(|fade| Frame::new(&shape, scale, |x| fade.gain(x))),
            overlapping: Kind::ALL.map(|kind| OverlapFrame::new(kind, scale)),
        };
        Self {
            simd: config.simd,
            work: 0,
            start: 0,
            frame_samples: config.frame(),
            buses: vec![bus; buses],
            writer: BinWriter::new(&shape, scale),
            resonators: Resonators::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.buses.iter_mut().for_each(Bus::clear);
        (self.start, self.work) = (0, 0);
    }

    /// The buses that are not all zero from `time` on.
    pub(super) fn sounding(&self, time: u64) -> impl Iterator<Item = usize> {
        (0..self.buses.len()).filter(move |&bus| time < self.buses[bus].silent_from)
    }

    pub(super) fn next_frame(&self) -> Range<u64> {
        self.start + self.frame_samples as u64..self.start + 2 * self.frame_samples as u64
    }

    /// Overwrites both channels with a bus's playing frame, from `time` on.
    pub(super) fn read(&self, bus: usize, time: u64, channels: [&mut [f32]; 2]) {
        for (out, channel) in channels.into_iter().zip(&self.buses[bus].channels) {
            out.copy_from_slice(&channel[(time - self.start) as usize..][..out.len()]);
        }
    }

    /// Makes the next frame the playing one.
    pub(super) fn advance(&mut self) {
        let sounding = self.buses.iter_mut().filter(|bus| self.start < bus.silent_from);
        sounding.for_each(|bus| bus.advance(self.frame_samples));
        self.start += self.frame_samples as u64;
    }

    /// The bus of a voice that is added up to `end`.
    fn sound_until(&mut self, placement: Placement, end: u64) -> usize {
        let bus = &mut self.buses[placement.feed.bus()];
        bus.silent_from = bus.silent_from.max(end);
        placement.feed.bus()
    }

    /// Adds groups to the next frame's spectrum, and returns their power.
    pub(super) fn add_bins(&mut self, groups: Groups, placement: Placement, fade: Fade) -> f32 {
        if groups.len() == 0 {
            return 0.0;
        }
        self.work += groups.len() * cost::GROUP_IN_FREQUENCY;
        let bus = self.sound_until(placement, self.next_frame().end);
        let age = self.next_frame().start + self.frame_samples as u64 / 2 - placement.born;
        run!(self.simd, self.writer => add(groups, age, placement.feed.gains, &mut self.buses[bus].frames[fade as usize].cells))
    }

    /// Adds groups to the next frame of one of Bonneel's windows, and returns their power.
    pub(super) fn add_overlapping(
        &mut self,
        groups: Groups,
        placement: Placement,
        kind: Kind,
        bins: Bins,
    ) -> f32 {
        let bus = self.sound_until(placement, self.next_frame().end + self.frame_samples as u64);
        let age = self.next_frame().start - placement.born;
        let (power, written) = run!(self.simd, self.buses[bus].overlapping[kind as usize] => add(groups, age, placement.feed.gains, bins));
        self.work += written;
        power
    }

    /// Adds groups in the time domain, and returns their power near the end of `times`.
    pub(super) fn add_samples(
        &mut self,
        groups: Groups,
        placement: Placement,
        times: Range<u64>,
        fade: Fade,
    ) -> f32 {
        if groups.len() == 0 {
            return 0.0;
        }
        self.work += groups.len() * self.cost_in_time(&times);
        self.sound_until(placement, times.end);
        run!(self.simd, add_samples(self, groups, placement, times, fade))
    }

    /// What one group costs over these times, in bins.
    pub(super) fn cost_in_time(&self, times: &Range<u64>) -> usize {
        (cost::GROUP_IN_TIME * (times.end - times.start) as usize).div_ceil(self.frame_samples)
    }
}

#[inline(always)]
fn add_samples<S: Simd>(
    simd: S,
    mixer: &mut Mixer,
    groups: Groups,
    placement: Placement,
    times: Range<u64>,
    fade: Fade,
) -> f32 {
    let mut power = 0.0;
    for from in times.clone().step_by(SPAN) {
        let count = SPAN.min((times.end - from) as usize);
        let samples;
        (samples, power) =
            mixer.resonators.render(simd, groups.clone(), from - placement.born, count);
        if fade != Fade::None {
            let length = (times.end - times.start) as f32;
            for (t, sample) in ((from - times.start) as i32..).zip(samples.iter_mut()) {
                *sample *= fade.gain(t as f32 / length);
            }
        }
        let channels = &mut mixer.buses[placement.feed.bus()].channels;
        for (channel, gain) in channels.iter_mut().zip(placement.feed.gains) {
            for (out, sample) in channel[(from - mixer.start) as usize..].iter_mut().zip(&*samples)
            {
                *out += gain * sample;
            }
        }
    }
    power
}
