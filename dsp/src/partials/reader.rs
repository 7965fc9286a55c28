//! A line's next frame, as strokes.
//!
//! A stroke has a straight amplitude and a straight glide. A partial that strays too far from that in one
//! frame, or glides too fast for the first-order term of [`super::writer`], is cut into short frames. So
//! steady partials stay cheap, and vibratos, attacks and sweeps stay true.

use super::lines::{Lines, Sample, Segment};
use super::writer::{Stroke, Strokes, Writer, fixed};
use crate::cost;
use crate::simd::*;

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
const NYQUIST_FADE: [f32; 2] = [0.45, 0.49];

/// Lower amplitudes are silence, so that no subnormal arises.
const LEAST_AMPLITUDE: f32 = 1e-9;

/// The stretch of the tracks that a frame covers.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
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

impl Stretch {
    #[inline(always)]
    fn amplitude(&self, sample: &Sample) -> f32 {
        let [from, to] = NYQUIST_FADE;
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
    /// What reading their strokes has taken, in bins.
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
        stretch: &Stretch,
        writers: &mut Writers,
    ) {
        let (mut strokes, mut is_bent) = (Strokes::default(), [0_u32; LANES]);
        let end_s = stretch.start_s + stretch.length_s;
        for (lane, is_bent) in is_bent.iter_mut().enumerate() {
            let (end, rise_hz) =
                (self.segment(lane).at(end_s), self.hz_per_s[lane] * stretch.length_s);
            let (glide, from) = ((rise_hz * stretch.turns_per_hz) as f32, self.amplitudes[lane]);
            let is_steady = (from.abs() > LEAST_AMPLITUDE)
                & (end.amplitude.abs() > LEAST_AMPLITUDE)
                & (glide.abs() <= FASTEST_GLIDE)
                & (end.frequency_hz as f32 * stretch.steps_per_hz < NYQUIST_FADE[0]);
            let is_silent = (from == 0.0) & (self.levels[lane] == 0.0) & (self.slopes[lane] == 0.0);
            let is_plain = (end_s < self.ends_s[lane]) & !stretch.jumps & (is_steady | is_silent);
            let turns = if is_plain {
                (end.frequency_hz - rise_hz / 2.0) * stretch.turns_per_hz
            } else {
                0.0
            };
            let stroke =
                self.advance(lane, turns, glide, if is_plain { end.amplitude } else { from });
            strokes.set(lane, stroke);
            *is_bent = u32::from(!is_plain);
        }
        let mut bent = 0;
        for at in parts::<S>() {
            bent |= load_words(simd, &is_bent, at).simd_ne(0).to_bitmask() << at;
        }
        bent &= (1 << LANES.min(lines.len() - first)) - 1;
        while bent != 0 {
            let lane = bent.trailing_zeros() as usize;
            strokes.set(lane, self.read_bent(lane, lines, first, stretch, writers));
            bent &= bent - 1;
        }
        writers.work += LANES * cost::STEADY_TRACK;
        writers.whole.write(simd, &strokes);
    }

    #[inline(always)]
    fn segment(&self, lane: usize) -> Segment {
        Segment {
            time_s: self.times_s[lane],
            end_s: self.ends_s[lane],
            turns: self.turns[lane],
            frequency_hz: self.frequencies_hz[lane],
            hz_per_s: self.hz_per_s[lane],
            amplitudes: [self.levels[lane], 0.0],
            slopes: [self.slopes[lane], 0.0],
            next: self.next[lane],
        }
    }

    fn set_segment(&mut self, lane: usize, segment: &Segment) {
        (self.times_s[lane], self.ends_s[lane], self.turns[lane]) =
            (segment.time_s, segment.end_s, segment.turns);
        (self.frequencies_hz[lane], self.hz_per_s[lane]) = (segment.frequency_hz, segment.hz_per_s);
        (self.levels[lane], self.slopes[lane], self.next[lane]) =
            (segment.amplitudes[0], segment.slopes[0], segment.next);
    }

    /// The amplitude starts from where it was, so it never jumps.
    #[inline(always)]
    fn advance(&mut self, lane: usize, turns: f64, glide: f32, amplitude: f32) -> Stroke {
        let half = fixed(turns / 2.0) as u32;
        let stroke = Stroke {
            phase: self.phases[lane].wrapping_add(half),
            turns,
            glide,
            amplitudes: [self.amplitudes[lane], amplitude],
        };
        (self.phases[lane], self.amplitudes[lane]) = (stroke.phase.wrapping_add(half), amplitude);
        stroke
    }

    /// Any other frame. Returns its whole stroke, which is silent if it was drawn as short ones.
    #[inline(never)]
    fn read_bent(
        &mut self,
        lane: usize,
        lines: &Lines,
        first: usize,
        stretch: &Stretch,
        writers: &mut Writers,
    ) -> Stroke {
        let time_s = |part: f64| stretch.start_s + stretch.length_s * part;
        let at_start = if stretch.jumps {
            writers.work += 4 * cost::TRACK_SEEK;
            *lines.seek(first + lane, stretch.start_s)
        } else {
            self.segment(lane)
        };
        let (at_end, passed) = lines.follow(&at_start, time_s(1.0));
        writers.work += cost::CURVED_TRACK + passed * cost::TRACK_POINT;
        self.set_segment(lane, at_end);
        let sample = |part: f64| lines.follow(&at_start, time_s(part)).0.at(time_s(part));
        let (mut start, middle, end) =
            (at_start.at(stretch.start_s), sample(0.5), at_end.at(time_s(1.0)));
        let (from, to) = (self.amplitudes[lane], stretch.amplitude(&end));
        let glide = ((end.frequency_hz - start.frequency_hz) * stretch.turns_per_hz) as f32;
        let bend = ((middle.frequency_hz - (start.frequency_hz + end.frequency_hz) / 2.0)
            * stretch.turns_per_hz) as f32;
        let amplitude_bend = (stretch.amplitude(&middle) - (from + to) / 2.0).abs()
            + (stretch.amplitude(&start) - from).abs();
        let is_straight = amplitude_bend <= AMPLITUDE_BEND * (from.abs() + to.abs()) / 2.0
            && passed <= MOST_POINTS;
        if is_straight
            && (glide.abs() <= FASTEST_GLIDE && bend.abs() <= SHARPEST_BEND
                || from == 0.0 && to == 0.0)
        {
            return self.stroke(lane, stretch, 1.0, [start, end]);
        }
        for (frame, writer) in (1_u8..).zip(&mut writers.short) {
            let end = sample(f64::from(frame) / SHORT_FRAMES as f64);
            writer.draw(self.stroke(lane, stretch, 1.0 / SHORT_FRAMES as f64, [start, end]));
            start = end;
        }
        Stroke::default()
    }

    /// Moves on by this `part` of a frame. A partial that was silent takes its track's phase.
    #[inline(always)]
    fn stroke(
        &mut self,
        lane: usize,
        stretch: &Stretch,
        part: f64,
        [start, end]: [Sample; 2],
    ) -> Stroke {
        if self.amplitudes[lane] == 0.0 {
            self.phases[lane] = fixed(start.turns.fract()) as u32;
        }
        let turns = match stretch.turns_per_turn {
            Some(factor) => (end.turns - start.turns) * factor,
            None => start.frequency_hz * stretch.turns_per_hz * part,
        };
        let glide = ((end.frequency_hz - start.frequency_hz) * stretch.turns_per_hz * part) as f32;
        self.advance(lane, turns, glide, stretch.amplitude(&end))
    }
}
