//! A line's next frame, as strokes.
//!
//! A stroke has a straight amplitude and a straight glide. A partial that strays too far from that in one
//! frame, or glides too fast for the first-order term of [`super::writer`], is cut into short frames. So
//! steady partials stay cheap, and vibratos, attacks and sweeps stay true.

use super::lines::{Cursor, Sample, Segment};
use super::writer::Stroke;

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

/// The stretch of the tracks that a frame covers.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    pub start_s: f64,
    pub length_s: f64,
    /// Turns in one frame for each hertz of a track.
    pub turns_per_hz: f64,
    /// Turns in one frame for each turn of a track, unless the tracks are frozen.
    pub turns_per_turn: Option<f64>,
    /// Turns a sample for each hertz of a track.
    pub steps_per_hz: f32,
}

/// What a line was last left at.
#[derive(Clone, Copy, Default)]
pub(super) struct Oscillator {
    pub cursor: Cursor,
    /// In 2⁻³² turns.
    phase: u32,
    amplitude: f32,
}

fn wrapped(turns: f64) -> u32 {
    (turns * 4_294_967_296.0) as i64 as u32
}

impl Stretch {
    #[inline(always)]
    fn amplitude(&self, sample: &Sample) -> f32 {
        let [from, to] = NYQUIST_FADE;
        let amplitude = sample.amplitude
            * ((to - sample.frequency_hz as f32 * self.steps_per_hz) * (1.0 / (to - from)))
                .clamp(0.0, 1.0);
        if amplitude.abs() < 1e-9 { 0.0 } else { amplitude }
    }
}

impl Oscillator {
    /// Hands over the frame's strokes: one with no number, or up to [`SHORT_FRAMES`] with theirs.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        line: &[Segment],
        stretch: &Stretch,
        mut draw: impl FnMut(Option<usize>, Stroke),
    ) {
        let start = self.cursor.read(line, stretch.start_s);
        let at_start = self.cursor.index;
        let middle = self.cursor.read(line, stretch.start_s + stretch.length_s / 2.0);
        let end = self.cursor.read(line, stretch.start_s + stretch.length_s);
        let (from, to) = (self.amplitude, stretch.amplitude(&end));
        let glide = ((end.frequency_hz - start.frequency_hz) * stretch.turns_per_hz) as f32;
        let bend = ((middle.frequency_hz - (start.frequency_hz + end.frequency_hz) / 2.0)
            * stretch.turns_per_hz) as f32;
        let amplitude_bend = (stretch.amplitude(&middle) - (from + to) / 2.0).abs()
            + (stretch.amplitude(&start) - from).abs();
        let is_straight = amplitude_bend <= AMPLITUDE_BEND * (from.abs() + to.abs()) / 2.0
            && self.cursor.index - at_start <= MOST_POINTS;
        if is_straight
            && (glide.abs() <= FASTEST_GLIDE && bend.abs() <= SHARPEST_BEND
                || from == 0.0 && to == 0.0)
        {
            self.stroke(stretch, 1.0, [start, end])
                .into_iter()
                .for_each(|stroke| draw(None, stroke));
            return;
        }
        let (mut cursor, mut start) = (Cursor::at(line, at_start), start);
        for frame in 0..SHORT_FRAMES {
            let end = cursor.read(
                line,
                stretch.start_s + stretch.length_s * (frame + 1) as f64 / SHORT_FRAMES as f64,
            );
            self.stroke(stretch, 1.0 / SHORT_FRAMES as f64, [start, end])
                .into_iter()
                .for_each(|stroke| draw(Some(frame), stroke));
            start = end;
        }
    }

    /// Moves on by this `part` of a frame. The amplitude starts from where it was, so it never jumps.
    #[inline(always)]
    fn stroke(
        &mut self,
        stretch: &Stretch,
        part: f64,
        [start, end]: [Sample; 2],
    ) -> Option<Stroke> {
        let amplitudes = [self.amplitude, stretch.amplitude(&end)];
        if amplitudes == [0.0; 2] {
            return None;
        }
        if self.amplitude == 0.0 {
            self.phase = wrapped(start.turns.fract());
        }
        let turns = match stretch.turns_per_turn {
            Some(factor) => (end.turns - start.turns) * factor,
            None => start.frequency_hz * stretch.turns_per_hz * part,
        };
        let glide = ((end.frequency_hz - start.frequency_hz) * stretch.turns_per_hz * part) as f32;
        let stroke = Stroke {
            phase: self.phase.wrapping_add(wrapped(turns / 2.0)),
            turns,
            glide,
            amplitudes,
        };
        (self.phase, self.amplitude) = (self.phase.wrapping_add(wrapped(turns)), amplitudes[1]);
        Some(stroke)
    }
}
