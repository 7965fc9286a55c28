//! A line's next frame, as sinusoids.
//!
//! A sinusoid has a straight amplitude and a straight glide. A partial that strays too far from that in one
//! frame, or glides too fast for the first-order term of [`super::writer`], is cut into short frames. So
//! steady partials stay cheap, and vibratos, attacks and sweeps stay true.

use super::lines::{Lines, Sample, Segment};
use super::writer::{Scratch, Sinusoid, Sinusoids, Writer, fixed};
use crate::base::cost;
use crate::math::Edges;
use crate::math::set_bits;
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

/// Fewer lanes than this of one kind are taken one by one.
const LEAST_LANES: u32 = 6;

const LANE_BITS: [u32; LANES] =
    [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768];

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
    pub scratch: Scratch,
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
        let (plain, fast) = self.sort(simd, span);
        let fast = if fast.count_ones() < LEAST_LANES { 0 } else { fast };
        let mut sinusoids = self.advance_lanes(simd, plain, span, 0.0, 1.0);
        if fast != 0 {
            writers.work += fast.count_ones() as usize * cost::CURVED_TRACK;
            for (frame, writer) in (0_u8..).zip(&mut writers.short) {
                let part = 1.0 / SHORT_FRAMES as f64;
                writer.draw_lanes(
                    &self.advance_lanes(simd, fast, span, f64::from(frame) * part, part),
                    &mut writers.scratch,
                );
            }
        }
        let bent = !(plain | fast) & ((1 << LANES.min(lines.len() - first)) - 1);
        writers.work += LANES * cost::STEADY_TRACK;
        if plain.count_ones() >= LEAST_LANES {
            for lane in set_bits(bent) {
                sinusoids.set(lane, self.read_bent(lane, lines, first, span, writers));
            }
            return writers.whole.draw_lanes(&sinusoids, &mut writers.scratch);
        }
        for lane in set_bits(plain) {
            writers.whole.draw(sinusoids.get(lane), &mut writers.scratch);
        }
        for lane in set_bits(bent) {
            let sinusoid = self.read_bent(lane, lines, first, span, writers);
            writers.whole.draw(sinusoid, &mut writers.scratch);
        }
    }

    /// Of the lanes whose frame lies within one segment: a bit for each that is one sinusoid, and for each that only
    /// glides too fast for that.
    #[inline(always)]
    fn sort<S: Simd>(&self, simd: S, span: &FrameSpan) -> (u32, u32) {
        if span.jumps {
            return (0, 0);
        }
        let end_s = span.start_s + span.length_s;
        let [mut since_s, mut end_hz, mut glides, mut left_s] = [[0.0; LANES]; 4];
        for lane in 0..LANES {
            let since = end_s - self.times_s[lane];
            since_s[lane] = since as f32;
            end_hz[lane] = (self.frequencies_hz[lane] + self.hz_per_s[lane] * since) as f32;
            glides[lane] = (self.hz_per_s[lane] * span.length_s * span.turns_per_hz) as f32;
            left_s[lane] = (self.ends_s[lane] - end_s) as f32;
        }
        let (mut plain, mut fast) = (0, 0);
        for at in parts::<S>() {
            let (level, slope) = (load(simd, &self.levels, at), load(simd, &self.slopes, at));
            let (from, glide) = (load(simd, &self.amplitudes, at), load(simd, &glides, at));
            let to = level + slope * load(simd, &since_s, at);
            let step = load(simd, &end_hz, at) * span.steps_per_hz;
            let is_within = load(simd, &left_s, at).simd_gt(0.0);
            let is_heard = from.abs().min(to.abs()).simd_gt(LEAST_AMPLITUDE)
                & step.simd_lt(NYQUIST_FADE.start);
            let is_slow = glide.abs().simd_le(FASTEST_GLIDE);
            let is_silent = (from.abs() + level.abs() + slope.abs()).simd_eq(0.0);
            let began_low = (step - glide * (span.steps_per_hz / span.turns_per_hz as f32))
                .simd_lt(NYQUIST_FADE.start);
            plain |= ((is_within & (is_heard & is_slow | is_silent)).to_bitmask() as u32) << at;
            fast |= ((is_within & is_heard & !is_slow & began_low).to_bitmask() as u32) << at;
        }
        (plain, fast)
    }

    /// Moves these lanes along their segments, over a `part` of the frame `from` a place in it. The others are silent.
    #[inline(always)]
    fn advance_lanes<S: Simd>(
        &mut self,
        simd: S,
        lanes: u32,
        span: &FrameSpan,
        from: f64,
        part: f64,
    ) -> Sinusoids {
        let mut sinusoids = Sinusoids::SILENT;
        let length_s = span.length_s * part;
        let end_s = span.start_s + span.length_s * (from + part);
        let turns_per_hz = span.turns_per_hz * part;
        let (mut halves, mut since_s) = ([0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let since = end_s - self.times_s[lane];
            let turns = (self.frequencies_hz[lane]
                + self.hz_per_s[lane] * (since - length_s / 2.0))
                * turns_per_hz;
            sinusoids.turns[lane] = turns;
            sinusoids.glides[lane] = (self.hz_per_s[lane] * (length_s * turns_per_hz)) as f32;
            halves[lane] = fixed(turns / 2.0) as u32;
            since_s[lane] = since as f32;
        }
        for at in parts::<S>() {
            let is_moved = (load_words(simd, &LANE_BITS, at) & lanes).simd_ne(0);
            let half = is_moved.select(load_words(simd, &halves, at), Words::<S>::splat(simd, 0));
            let from = load(simd, &self.amplitudes, at);
            let to = load(simd, &self.levels, at)
                + load(simd, &self.slopes, at) * load(simd, &since_s, at);
            let phase = load_words(simd, &self.phases, at) + half;
            store(phase, &mut sinusoids.phases, at);
            store(is_moved.select(from, splat(simd, 0.0)), &mut sinusoids.amplitudes.start, at);
            store(is_moved.select(to, splat(simd, 0.0)), &mut sinusoids.amplitudes.end, at);
            store(phase + half, &mut self.phases, at);
            store(is_moved.select(to, from), &mut self.amplitudes, at);
        }
        sinusoids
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
        // Past a single point, the segment is chosen without a branch, which would be mispredicted half the time.
        let sample = |part: f64| match passed {
            0 | 1 => {
                [&at_start, at_end][usize::from(time_s(part) >= at_start.end_s)].at(time_s(part))
            }
            _ => lines.follow(&at_start, time_s(part)).0.at(time_s(part)),
        };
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
            writer.draw(
                self.sinusoid(lane, span, 1.0 / SHORT_FRAMES as f64, Edges { start, end }),
                &mut writers.scratch,
            );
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
