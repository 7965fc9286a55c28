//! The samples of the frame that is playing and the spectra of the next, and the ways in which modes
//! are added to them.

use std::ops::Range;
use std::sync::Arc;

use super::arena::Groups;
use super::bins::{BinWriter, LAYOUT};
use super::budget::prices;
use super::overlap::{Bins, FrameKind, OverlapFrame};
use super::time_domain::{SPAN, TimeDomain};
use crate::base::Config;
use crate::bus::{BUSES, Feed, ROOM_BUS};
use crate::engines::shared::spectral::{Frame, Shape};
use crate::math::simd::*;
use crate::math::{Cache, Fade, Stereo, adopt};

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

    /// Moves all that another holds into this one.
    fn take(&mut self, other: &mut Self) {
        for (own, other) in self.channels.each_mut().zip(other.channels.each_ref()) {
            own.iter_mut().zip(other).for_each(|(sum, sample)| *sum += sample);
        }
        self.frames.iter_mut().zip(&other.frames).for_each(|(own, other)| own.add_frame(other));
        self.overlapping
            .iter_mut()
            .zip(&other.overlapping)
            .for_each(|(own, other)| own.add_frame(other));
        other.clear();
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

/// A silent bus to copy, and the writer that goes with it.
fn design(scale: usize) -> Arc<(Bus, BinWriter)> {
    static DESIGNS: Cache<usize, (Bus, BinWriter)> = Cache::new();
    DESIGNS.get(scale, || {
        let shape = Shape::optimal(LAYOUT);
        let bus = Bus {
            channels: Stereo::both(vec![0.0; 2 * LAYOUT.frame * scale]),
            silent_from: 0,
            frames: [Fade::None, Fade::In, Fade::Out]
                .map(|fade| Frame::new(&shape, scale, |x| fade.gain(x))),
            overlapping: FrameKind::ALL.map(|kind| OverlapFrame::new(kind, scale)),
        };
        (bus, BinWriter::new(&shape, scale))
    })
}

/// The memory of those buses that a patch can sound on.
pub(crate) struct PoolBuses(Vec<Option<Box<Bus>>>);

impl PoolBuses {
    pub(crate) fn new(config: &Config, is_needed: impl Fn(usize) -> bool) -> Self {
        let design = design(config.scale());
        Self((0..BUSES).map(|bus| is_needed(bus).then(|| design.0.clone().into())).collect())
    }
}

#[derive(Clone)]
pub(super) struct Mixer {
    pub simd: SimdLevel,
    pub sample_rate_hz: f32,
    /// All that was added since this was last set to zero, in bins.
    pub work: usize,
    /// The time of the playing frame's first sample.
    start: u64,
    frame_samples: usize,
    buses: Vec<Option<Box<Bus>>>,
    writer: BinWriter,
    time_domain: TimeDomain,
}

impl Mixer {
    pub(super) fn new(config: &Config, buses: PoolBuses) -> Self {
        Self {
            simd: config.simd,
            sample_rate_hz: config.sample_rate_hz as f32,
            work: 0,
            start: 0,
            frame_samples: config.frame_samples(),
            buses: buses.0,
            writer: design(config.scale()).1.clone(),
            time_domain: TimeDomain::new(),
        }
    }

    /// Takes the buses that it lacks.
    pub(super) fn adopt(&mut self, brought: &mut PoolBuses) {
        adopt(&mut self.buses, &mut brought.0, |_, _| {});
    }

    pub(super) fn clear(&mut self) {
        self.buses.iter_mut().flatten().for_each(|bus| bus.clear());
        self.start = 0;
        self.work = 0;
    }

    pub(super) fn silent_copy(&self) -> Self {
        let mut copy = self.clone();
        copy.clear();
        Self { start: self.start, ..copy }
    }

    /// Takes over a copy's work, and how long it sounds.
    pub(super) fn take_counts(&mut self, copy: &mut Self) {
        self.work += std::mem::take(&mut copy.work);
        for (own, other) in self.buses.iter_mut().zip(&copy.buses) {
            if let (Some(own), Some(other)) = (own, other) {
                own.silent_from = own.silent_from.max(other.silent_from);
            }
        }
    }

    /// Takes over all that has been added to a copy's next frame, and advances the copy.
    pub(super) fn take_next_frame(&mut self, copy: &mut Self) {
        for (own, other) in self.buses.iter_mut().zip(&mut copy.buses) {
            if let (Some(own), Some(other)) = (own, other)
                && other.silent_from > 0
            {
                own.take(other);
            }
        }
        copy.start += self.frame_samples as u64;
    }

    /// The buses that are not all zero from `time` on.
    pub(super) fn sounding(&self, time: u64) -> impl Iterator<Item = usize> {
        (0..self.buses.len())
            .filter(move |&bus| self.buses[bus].as_ref().is_some_and(|bus| time < bus.silent_from))
    }

    pub(super) fn next_frame(&self) -> Range<u64> {
        self.start + self.frame_samples as u64..self.start + 2 * self.frame_samples as u64
    }

    /// Overwrites both channels with a bus's playing frame, from `time` on.
    pub(super) fn read(&self, bus: usize, time: u64, channels: Stereo<&mut [f32]>) {
        let Some(bus) = &self.buses[bus] else { return };
        for (out, channel) in channels.zip(bus.channels.each_ref()) {
            out.copy_from_slice(&channel[(time - self.start) as usize..][..out.len()]);
        }
    }

    /// Makes the next frame the playing one.
    pub(super) fn advance(&mut self) {
        let sounding = self.buses.iter_mut().flatten().filter(|bus| self.start < bus.silent_from);
        sounding.for_each(|bus| bus.advance(self.frame_samples));
        self.start += self.frame_samples as u64;
    }

    /// Adds groups to the next frame's spectrum, and returns their power.
    pub(super) fn add_bins(&mut self, groups: Groups, destination: Destination, fade: Fade) -> f32 {
        if groups.len() == 0 {
            return 0.0;
        }
        self.work += groups.len() * prices::GROUP_IN_FREQUENCY;
        let age = self.next_frame().start + self.frame_samples as u64 / 2 - destination.born;
        let end = self.next_frame().end;
        let Some((own, room)) = sound_until(&mut self.buses, destination.feed, end) else {
            return 0.0;
        };
        let room = room.map(|room| &mut room.frames[fade as usize].cells);
        self.work += room.as_ref().map_or(0, |_| groups.len() * prices::GROUP_IN_FREQUENCY / 2);
        run!(self.simd, self.writer => add(groups, age, destination, &mut own.frames[fade as usize].cells, room))
    }

    /// Adds groups to the next frame of one of Bonneel's windows, and returns their power.
    pub(super) fn add_overlapping(
        &mut self,
        groups: Groups,
        destination: Destination,
        kind: FrameKind,
        bins: Bins,
    ) -> f32 {
        let end = self.next_frame().end + self.frame_samples as u64;
        let age = self.next_frame().start - destination.born;
        let Some((own, room)) = sound_until(&mut self.buses, destination.feed, end) else {
            return 0.0;
        };
        if let Some(room) = room {
            let gains = Stereo { left: destination.feed.send, right: 0.0 };
            self.work += run!(self.simd, room.overlapping[kind as usize] => add(groups.clone(), age, gains, bins)).1;
        }
        let (power, written) = run!(self.simd, own.overlapping[kind as usize] => add(groups, age, destination.feed.gains, bins));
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
        run!(self.simd, add_samples(self, groups, destination, times, fade))
    }

    /// What one group costs over these times, in bins.
    pub(super) fn cost_in_time(&self, times: &Range<u64>) -> usize {
        (prices::GROUP_IN_TIME * (times.end - times.start) as usize).div_ceil(self.frame_samples)
    }
}

/// The bus of a strike that is added up to `end`, and the room's if it has a send.
fn sound_until(
    buses: &mut [Option<Box<Bus>>],
    feed: Feed,
    end: u64,
) -> Option<(&mut Bus, Option<&mut Bus>)> {
    let [own, room] = buses.get_disjoint_mut([feed.bus(), ROOM_BUS]).ok()?;
    let (own, mut room) = (own.as_deref_mut()?, room.as_deref_mut().filter(|_| feed.send != 0.0));
    for bus in room.as_deref_mut().into_iter().chain([&mut *own]) {
        bus.silent_from = bus.silent_from.max(end);
    }
    Some((own, room))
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
    let Some((own, mut room)) = sound_until(&mut mixer.buses, destination.feed, times.end) else {
        return 0.0;
    };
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
        own.channels
            .each_mut()
            .zip(gains)
            .into_iter()
            .for_each(|(channel, gain)| add(channel, gain));
        if let Some(room) = &mut room {
            add(&mut room.channels.left, send);
        }
    }
    power
}
