//! A line's next frame, as sinusoids.
//!
//! A sinusoid has a straight amplitude and a straight glide. A partial that strays too far from that in one
//! frame, or glides too fast for the first-order term of [`super::writer`], is cut into short frames. So
//! steady partials stay cheap, and vibratos, attacks and sweeps stay true.

use super::lines::{Lines, Sample, Segment};
use super::writer::{Sinusoid, Sinusoids, Writer, fixed};
use crate::base::cost;
use crate::math::Edges;
use crate::math::simd::*;

pub(super) const SHORT_FRAMES: usize = 4;

/// The most that a whole frame may glide, and bend away from its glide, in turns a frame. Both give an error
/// of about −50 dB.
const FASTEST_GLIDE: f32 = 0.2;
const SHARPEST_BEND: f32 = 0.012;

/// The most that its amplitude may bend, as a part of it.
const AMPLITUDE_BEND: f32 = 0.005;

/// With more points than this in a frame, its middle says too little of the rest.
const MOST_POINTS: usize = 3;

/// Partials fade out between these parts of the sample rate.
const NYQUIST_FADE: Edges<f32> = Edges { start: 0.45, end: 0.49 };

/// Lower amplitudes are silence, so that no subnormal arises.
const LEAST_AMPLITUDE: f32 = 1e-9;

/// The span of the tracks that a frame covers.
#[derive(Clone, Copy, Default)]
pub(super) struct FrameSpan {
    pub start_s: f64,
    pub length_s: f64,
    /// Whether it does not go on where the frame before it ended.
    pub jumps: bool,
    /// Turns in one frame for each hertz of a track.
    pub turns_per_hz: f64,
    /// Turns in one frame for each turn of a track, unless the tracks are frozen.
    pub turns_per_turn: Option<f64>,
    /// Turns a sample for each hertz of a track.
    pub steps_per_hz: f32,
}

impl FrameSpan {
    #[inline(always)]
    fn amplitude(&self, sample: &Sample) -> f32 {
        let Edges { start: from, end: to } = NYQUIST_FADE;
        let amplitude = sample.amplitude
            * ((to - sample.frequency_hz as f32 * self.steps_per_hz) * (1.0 / (to - from)))
                .clamp(0.0, 1.0);
        if amplitude.abs() < LEAST_AMPLITUDE { 0.0 } else { amplitude }
    }
}

/// The writers of a frame.
#[derive(Clone)]
pub(super) struct Writers {
    pub whole: Writer,
    pub short: [Writer; SHORT_FRAMES],
    /// What reading their sinusoids has taken, in bins.
    pub work: usize,
}

/// Sixteen lines, as the last frame left them. Each field of their present segments is copied here, so that
/// a frame within one segment is all vector work.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub(super) struct Oscillators {
    times_s: [f64; LANES],
    ends_s: [f64; LANES],
    turns: [f64; LANES],
    frequencies_hz: [f64; LANES],
    hz_per_s: [f64; LANES],
    levels: [f32; LANES],
    slopes: [f32; LANES],
    next: [u32; LANES],
    /// In 2⁻³² turns.
    phases: [u32; LANES],
    amplitudes: [f32; LANES],
}

impl Oscillators {
    /// Draws the frame of the lines from `first` on.
    #[inline(always)]
    pub(super) fn read<S: Simd>(
        &mut self,
        simd: S,
        lines: &Lines,
        first: usize,
        span: &FrameSpan,
        writers: &mut Writers,
    ) {
        let mut sinusoids = Sinusoids::default();
        let mut is_bent = [0_u32; LANES];
        let end_s = span.start_s + span.length_s;
        for (lane, is_bent) in is_bent.iter_mut().enumerate() {
            let end = self.segment(lane).at(end_s);
            let rise_hz = self.hz_per_s[lane] * span.length_s;
            let glide = (rise_hz * span.turns_per_hz) as f32;
            let from = self.amplitudes[lane];
            let is_steady = (from.abs() > LEAST_AMPLITUDE)
                & (end.amplitude.abs() > LEAST_AMPLITUDE)
                & (glide.abs() <= FASTEST_GLIDE)
                & (end.frequency_hz as f32 * span.steps_per_hz < NYQUIST_FADE.start);
            let is_silent = (from == 0.0) & (self.levels[lane] == 0.0) & (self.slopes[lane] == 0.0);
            let is_plain = (end_s < self.ends_s[lane]) & !span.jumps & (is_steady | is_silent);
            let turns =
                if is_plain { (end.frequency_hz - rise_hz / 2.0) * span.turns_per_hz } else { 0.0 };
            let sinusoid =
                self.advance(lane, turns, glide, if is_plain { end.amplitude } else { from });
            sinusoids.set(lane, sinusoid);
            *is_bent = u32::from(!is_plain);
        }
        let mut bent = 0;
        for at in parts::<S>() {
            bent |= load_words(simd, &is_bent, at).simd_ne(0).to_bitmask() << at;
        }
        bent &= (1 << LANES.min(lines.len() - first)) - 1;
        while bent != 0 {
            let lane = bent.trailing_zeros() as usize;
            sinusoids.set(lane, self.read_bent(lane, lines, first, span, writers));
            bent &= bent - 1;
        }
        writers.work += LANES * cost::STEADY_TRACK;
        writers.whole.write(simd, &sinusoids);
    }

    #[inline(always)]
    fn segment(&self, lane: usize) -> Segment {
        Segment {
            time_s: self.times_s[lane],
            end_s: self.ends_s[lane],
            turns: self.turns[lane],
            frequency_hz: self.frequencies_hz[lane],
            hz_per_s: self.hz_per_s[lane],
            amplitude: self.levels[lane],
            noise: 0.0,
            amplitude_per_s: self.slopes[lane],
            noise_per_s: 0.0,
            next: self.next[lane],
        }
    }

    fn set_segment(&mut self, lane: usize, segment: &Segment) {
        self.times_s[lane] = segment.time_s;
        self.ends_s[lane] = segment.end_s;
        self.turns[lane] = segment.turns;
        self.frequencies_hz[lane] = segment.frequency_hz;
        self.hz_per_s[lane] = segment.hz_per_s;
        self.levels[lane] = segment.amplitude;
        self.slopes[lane] = segment.amplitude_per_s;
        self.next[lane] = segment.next;
    }

    /// The amplitude starts from where it was, so it never jumps.
    #[inline(always)]
    fn advance(&mut self, lane: usize, turns: f64, glide: f32, amplitude: f32) -> Sinusoid {
        let half = fixed(turns / 2.0) as u32;
        let sinusoid = Sinusoid {
            phase: self.phases[lane].wrapping_add(half),
            turns,
            glide,
            amplitudes: Edges { start: self.amplitudes[lane], end: amplitude },
        };
        self.phases[lane] = sinusoid.phase.wrapping_add(half);
        self.amplitudes[lane] = amplitude;
        sinusoid
    }

    /// Any other frame. Returns its whole sinusoid, which is silent if it was drawn as short ones.
    #[inline(never)]
    fn read_bent(
        &mut self,
        lane: usize,
        lines: &Lines,
        first: usize,
        span: &FrameSpan,
        writers: &mut Writers,
    ) -> Sinusoid {
        let time_s = |part: f64| span.start_s + span.length_s * part;
        let at_start = if span.jumps {
            writers.work += 4 * cost::TRACK_SEEK;
            *lines.seek(first + lane, span.start_s)
        } else {
            self.segment(lane)
        };
        let (at_end, passed) = lines.follow(&at_start, time_s(1.0));
        writers.work += cost::CURVED_TRACK + passed * cost::TRACK_POINT;
        self.set_segment(lane, at_end);
        let sample = |part: f64| lines.follow(&at_start, time_s(part)).0.at(time_s(part));
        let mut start = at_start.at(span.start_s);
        let middle = sample(0.5);
        let end = at_end.at(time_s(1.0));
        let from = self.amplitudes[lane];
        let to = span.amplitude(&end);
        let glide = ((end.frequency_hz - start.frequency_hz) * span.turns_per_hz) as f32;
        let bend = ((middle.frequency_hz - (start.frequency_hz + end.frequency_hz) / 2.0)
            * span.turns_per_hz) as f32;
        let amplitude_bend = (span.amplitude(&middle) - (from + to) / 2.0).abs()
            + (span.amplitude(&start) - from).abs();
        let is_straight = amplitude_bend <= AMPLITUDE_BEND * (from.abs() + to.abs()) / 2.0
            && passed <= MOST_POINTS;
        if is_straight
            && (glide.abs() <= FASTEST_GLIDE && bend.abs() <= SHARPEST_BEND
                || from == 0.0 && to == 0.0)
        {
            return self.sinusoid(lane, span, 1.0, Edges { start, end });
        }
        for (frame, writer) in (1_u8..).zip(&mut writers.short) {
            let end = sample(f64::from(frame) / SHORT_FRAMES as f64);
            writer.draw(self.sinusoid(lane, span, 1.0 / SHORT_FRAMES as f64, Edges { start, end }));
            start = end;
        }
        Sinusoid::default()
    }

    /// Moves on by this `part` of a frame. A partial that was silent takes its track's phase.
    #[inline(always)]
    fn sinusoid(
        &mut self,
        lane: usize,
        span: &FrameSpan,
        part: f64,
        Edges { start, end }: Edges<Sample>,
    ) -> Sinusoid {
        if self.amplitudes[lane] == 0.0 {
            self.phases[lane] = fixed(start.turns.fract()) as u32;
        }
        let turns = match span.turns_per_turn {
            Some(factor) => (end.turns - start.turns) * factor,
            None => start.frequency_hz * span.turns_per_hz * part,
        };
        let glide = ((end.frequency_hz - start.frequency_hz) * span.turns_per_hz * part) as f32;
        self.advance(lane, turns, glide, span.amplitude(&end))
    }
}
