//! The samples of the frame that is playing and the spectrum of the next, and the ways in which a
//! voice is added to them.

use std::ops::Range;

use super::bins::{BinWriter, LAYOUT};
use super::resonators::{Resonators, SPAN};
use super::store::Groups;
use crate::Config;
use crate::simd::*;
use crate::spectral::{Frame, Shape};

/// When a voice was struck, and how loud it is in each channel.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub born: u64,
    pub gains: [f32; 2],
}

impl Placement {
    /// Adding a voice like this takes it out again.
    pub(super) fn negated(self) -> Self {
        Self { gains: self.gains.map(|gain| -gain), ..self }
    }
}

#[derive(Clone)]
pub(super) struct Mixer {
    simd: SimdLevel,
    /// The time of the playing frame's first sample.
    start: u64,
    frame_samples: usize,
    /// The playing frame, then what the time domain has added to the next.
    channels: [Vec<f32>; 2],
    /// The samples from this time on are zero.
    silent_from: u64,
    next: Frame,
    writer: BinWriter,
    resonators: Resonators,
}

impl Mixer {
    pub(super) fn new(config: &Config) -> Self {
        let (shape, scale) = (Shape::optimal(LAYOUT), config.scale());
        let frame_samples = LAYOUT.frame * scale;
        Self {
            simd: config.simd,
            start: 0,
            frame_samples,
            channels: std::array::from_fn(|_| vec![0.0; 2 * frame_samples]),
            silent_from: 0,
            next: Frame::new(&shape, scale),
            writer: BinWriter::new(&shape, scale),
            resonators: Resonators::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.fill(0.0));
        self.next.clear();
        (self.start, self.silent_from) = (0, 0);
    }

    pub(super) fn is_silent_from(&self, time: u64) -> bool {
        time >= self.silent_from
    }

    pub(super) fn next_frame(&self) -> Range<u64> {
        self.start + self.frame_samples as u64..self.start + 2 * self.frame_samples as u64
    }

    /// The samples of the playing frame from `time` on.
    pub(super) fn samples(&self, channel: usize, time: u64) -> &[f32] {
        &self.channels[channel][(time - self.start) as usize..self.frame_samples]
    }

    /// Makes the next frame the playing one.
    pub(super) fn advance(&mut self) {
        if !self.is_silent_from(self.start) {
            for channel in &mut self.channels {
                channel.copy_within(self.frame_samples.., 0);
                channel[self.frame_samples..].fill(0.0);
            }
            self.next.finish(self.channels.each_mut().map(Vec::as_mut_slice));
        }
        self.start += self.frame_samples as u64;
    }

    /// Adds groups to the next frame's spectrum, and returns their power.
    pub(super) fn add_bins(&mut self, groups: Groups, placement: Placement) -> f32 {
        self.silent_from = self.next_frame().end;
        let age = self.next_frame().start + self.frame_samples as u64 / 2 - placement.born;
        let Self { writer, next, .. } = self;
        fearless_simd::dispatch!(self.simd.level, simd => writer.add(simd, groups, age, placement.gains, &mut next.cells))
    }

    /// Adds groups in the time domain, and returns their power near the end of `times`.
    pub(super) fn add_samples(
        &mut self,
        groups: Groups,
        placement: Placement,
        times: Range<u64>,
        fade: Fade,
    ) -> f32 {
        self.silent_from = self.silent_from.max(times.end);
        run!(self.simd, add_samples(self, groups, placement, times, fade))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fade {
    None,
    /// From one to zero, smoothly at both ends.
    Out,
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
        if fade == Fade::Out {
            let (left, length) = ((times.end - from) as f32, (times.end - times.start) as f32);
            for (index, sample) in samples.iter_mut().enumerate() {
                let x = (left - index as f32) / length;
                *sample *= x * x * (3.0 - 2.0 * x);
            }
        }
        for (channel, gain) in mixer.channels.iter_mut().zip(placement.gains) {
            for (out, sample) in channel[(from - mixer.start) as usize..].iter_mut().zip(&*samples)
            {
                *out += gain * sample;
            }
        }
    }
    power
}
