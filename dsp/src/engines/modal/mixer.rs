//! The samples of the frame that is playing and the spectra of the next, and the ways in which modes
//! are added to them.

use std::ops::Range;

use super::arena::Groups;
use super::bins::{BinWriter, LAYOUT};
use super::budget::prices;
use super::overlap::{Bins, FrameKind, OverlapFrame};
use super::time_domain::{SPAN, TimeDomain};
use crate::base::Config;
use crate::bus::{Feed, ROOM_BUS};
use crate::engines::shared::spectral::{Frame, Shape};
use crate::math::simd::*;
use crate::math::{Fade, Stereo};

/// When a strike was struck, and where it is added.
#[derive(Clone, Copy)]
pub(super) struct Destination {
    pub born: u64,
    pub feed: Feed,
    /// Its frequencies grow by this part over the next frame.
    pub glide: f32,
}

#[derive(Clone)]
struct Bus {
    /// The playing frame, then what is known of the next.
    channels: Stereo<Vec<f32>>,
    /// The samples from this time on are zero.
    silent_from: u64,
    /// The next frame, for each [`Fade`].
    frames: [Frame<2>; 3],
    /// The same for each [`FrameKind`].
    overlapping: [OverlapFrame; FrameKind::ALL.len()],
}

impl Bus {
    fn clear(&mut self) {
        self.channels.left.fill(0.0);
        self.channels.right.fill(0.0);
        self.frames.iter_mut().for_each(Frame::clear);
        self.overlapping.iter_mut().for_each(OverlapFrame::clear);
        self.silent_from = 0;
    }

    fn advance(&mut self, frame_samples: usize) {
        for channel in self.channels.each_mut() {
            channel.copy_within(frame_samples.., 0);
            channel[frame_samples..].fill(0.0);
        }
        for frame in &mut self.frames {
            frame.finish(self.channels.each_mut().map(Vec::as_mut_slice).into());
        }
        for frame in &mut self.overlapping {
            frame.finish(self.channels.each_mut().map(Vec::as_mut_slice));
        }
    }
}

pub(super) struct Mixer {
    pub simd: SimdLevel,
    pub sample_rate_hz: f32,
    /// All that was added since this was last set to zero, in bins.
    pub work: usize,
    /// The time of the playing frame's first sample.
    start: u64,
    frame_samples: usize,
    buses: Vec<Bus>,
    writer: BinWriter,
    time_domain: TimeDomain,
}

impl Mixer {
    pub(super) fn new(config: &Config, buses: usize) -> Self {
        let shape = Shape::optimal(LAYOUT);
        let scale = config.scale();
        let bus = Bus {
            channels: Stereo::both(vec![0.0; 2 * config.frame_samples()]),
            silent_from: 0,
            frames: [Fade::None, Fade::In, Fade::Out]
                .map(|fade| Frame::new(&shape, scale, |x| fade.gain(x))),
            overlapping: FrameKind::ALL.map(|kind| OverlapFrame::new(kind, scale)),
        };
        Self {
            simd: config.simd,
            sample_rate_hz: config.sample_rate_hz as f32,
            work: 0,
            start: 0,
            frame_samples: config.frame_samples(),
            buses: vec![bus; buses],
            writer: BinWriter::new(&shape, scale),
            time_domain: TimeDomain::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.buses.iter_mut().for_each(Bus::clear);
        self.start = 0;
        self.work = 0;
    }

    /// The buses that are not all zero from `time` on.
    pub(super) fn sounding(&self, time: u64) -> impl Iterator<Item = usize> {
        (0..self.buses.len()).filter(move |&bus| time < self.buses[bus].silent_from)
    }

    pub(super) fn next_frame(&self) -> Range<u64> {
        self.start + self.frame_samples as u64..self.start + 2 * self.frame_samples as u64
    }

    /// Overwrites both channels with a bus's playing frame, from `time` on.
    pub(super) fn read(&self, bus: usize, time: u64, channels: Stereo<&mut [f32]>) {
        for (out, channel) in channels.zip(self.buses[bus].channels.each_ref()) {
            out.copy_from_slice(&channel[(time - self.start) as usize..][..out.len()]);
        }
    }

    /// Makes the next frame the playing one.
    pub(super) fn advance(&mut self) {
        let sounding = self.buses.iter_mut().filter(|bus| self.start < bus.silent_from);
        sounding.for_each(|bus| bus.advance(self.frame_samples));
        self.start += self.frame_samples as u64;
    }

    /// The bus of a strike that is added up to `end`.
    fn sound_until(&mut self, destination: Destination, end: u64) -> usize {
        for bus in std::iter::once(destination.feed.bus())
            .chain((destination.feed.send != 0.0).then_some(ROOM_BUS))
        {
            self.buses[bus].silent_from = self.buses[bus].silent_from.max(end);
        }
        destination.feed.bus()
    }

    /// Adds groups to the next frame's spectrum, and returns their power.
    pub(super) fn add_bins(&mut self, groups: Groups, destination: Destination, fade: Fade) -> f32 {
        if groups.len() == 0 {
            return 0.0;
        }
        self.work += groups.len() * prices::GROUP_IN_FREQUENCY;
        let bus = self.sound_until(destination, self.next_frame().end);
        let age = self.next_frame().start + self.frame_samples as u64 / 2 - destination.born;
        let (own, later) = self.buses.split_at_mut(bus + 1);
        let room = later
            .last_mut()
            .filter(|_| destination.feed.send != 0.0)
            .map(|room| &mut room.frames[fade as usize].cells);
        self.work += room.as_ref().map_or(0, |_| groups.len() * prices::GROUP_IN_FREQUENCY / 2);
        run!(self.simd, self.writer => add(groups, age, destination, &mut own[bus].frames[fade as usize].cells, room))
    }

    /// Adds groups to the next frame of one of Bonneel's windows, and returns their power.
    pub(super) fn add_overlapping(
        &mut self,
        groups: Groups,
        destination: Destination,
        kind: FrameKind,
        bins: Bins,
    ) -> f32 {
        let bus = self.sound_until(destination, self.next_frame().end + self.frame_samples as u64);
        let age = self.next_frame().start - destination.born;
        if destination.feed.send != 0.0 {
            let gains = Stereo { left: destination.feed.send, right: 0.0 };
            self.work += run!(self.simd, self.buses[ROOM_BUS].overlapping[kind as usize] => add(groups.clone(), age, gains, bins)).1;
        }
        let (power, written) = run!(self.simd, self.buses[bus].overlapping[kind as usize] => add(groups, age, destination.feed.gains, bins));
        self.work += written;
        power
    }

    /// Adds groups in the time domain, and returns their power near the end of `times`.
    pub(super) fn add_samples(
        &mut self,
        groups: Groups,
        destination: Destination,
        times: Range<u64>,
        fade: Fade,
    ) -> f32 {
        if groups.len() == 0 {
            return 0.0;
        }
        self.work += groups.len() * self.cost_in_time(&times);
        self.sound_until(destination, times.end);
        run!(self.simd, add_samples(self, groups, destination, times, fade))
    }

    /// What one group costs over these times, in bins.
    pub(super) fn cost_in_time(&self, times: &Range<u64>) -> usize {
        (prices::GROUP_IN_TIME * (times.end - times.start) as usize).div_ceil(self.frame_samples)
    }
}

#[inline(always)]
fn add_samples<S: Simd>(
    simd: S,
    mixer: &mut Mixer,
    groups: Groups,
    destination: Destination,
    times: Range<u64>,
    fade: Fade,
) -> f32 {
    let mut power = 0.0;
    for from in times.clone().step_by(SPAN) {
        let count = SPAN.min((times.end - from) as usize);
        let (samples, span_power) =
            mixer.time_domain.render(simd, groups.clone(), from - destination.born, count);
        power = span_power;
        if fade != Fade::None {
            let length = (times.end - times.start) as f32;
            for (t, sample) in ((from - times.start) as i32..).zip(samples.iter_mut()) {
                *sample *= fade.gain(t as f32 / length);
            }
        }
        let add = |channel: &mut Vec<f32>, gain: f32| {
            for (out, sample) in channel[(from - mixer.start) as usize..].iter_mut().zip(&*samples)
            {
                *out += gain * sample;
            }
        };
        let Feed { gains, send, .. } = destination.feed;
        mixer.buses[destination.feed.bus()]
            .channels
            .each_mut()
            .zip(gains)
            .into_iter()
            .for_each(|(channel, gain)| add(channel, gain));
        if send != 0.0 {
            add(&mut mixer.buses[ROOM_BUS].channels.left, send);
        }
    }
    power
}
