//! Tracks, ready to be read. Those that never sound together share a line, so that a frame's work goes
//! with the partials that sound at once and not with all that there are.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::TAU;

use crate::{Track, TrackPoint};

/// A track falls silent within this time of its ends; the frames then make that a ramp.
const EDGE_S: f64 = 1e-6;

/// It holds its frequency this long beyond both ends, which is more than a ramp at the highest speed.
const GUARD_S: f64 = 0.03;

/// A straight piece of a line, from its time to the next one's.
#[derive(Clone, Copy, Default)]
pub(super) struct Segment {
    pub time_s: f64,
    /// The track's phase, which is the integral of its frequency.
    turns: f64,
    frequency_hz: f64,
    hz_per_s: f64,
    /// Of the sinusoid and of the noise, and their slopes.
    amplitudes: [f32; 2],
    slopes: [f32; 2],
}

/// A line at one time.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub turns: f64,
    pub frequency_hz: f64,
    pub amplitude: f32,
    pub noise: f32,
}

impl Segment {
    #[inline(always)]
    pub(super) fn at(&self, time_s: f64) -> Sample {
        let since_s = time_s - self.time_s;
        let glide_hz = self.hz_per_s * since_s;
        Sample {
            turns: self.turns + (self.frequency_hz + glide_hz / 2.0) * since_s,
            frequency_hz: self.frequency_hz + glide_hz,
            amplitude: self.amplitudes[0] + self.slopes[0] * since_s as f32,
            noise: self.amplitudes[1] + self.slopes[1] * since_s as f32,
        }
    }
}

/// A place in a line, which only moves forwards unless it is sought anew.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub index: usize,
    /// A copy, so that a frame within one segment does not touch the line's memory.
    pub segment: Segment,
    pub end_s: f64,
}

impl Cursor {
    pub(super) fn seek(line: &[Segment], time_s: f64) -> Self {
        Self::at(line, line.partition_point(|segment| segment.time_s <= time_s).saturating_sub(1))
    }

    #[inline(always)]
    pub(super) fn at(line: &[Segment], index: usize) -> Self {
        Self {
            index,
            segment: line[index],
            end_s: line.get(index + 1).map_or(f64::INFINITY, |next| next.time_s),
        }
    }

    #[inline(always)]
    pub(super) fn read(&mut self, line: &[Segment], time_s: f64) -> Sample {
        while time_s >= self.end_s {
            *self = Self::at(line, self.index + 1);
        }
        self.segment.at(time_s)
    }
}

/// Each line has at least one segment, which begins before time zero.
pub(super) fn lines(tracks: &[Track]) -> Vec<Vec<Segment>> {
    let mut tracks: Vec<_> = tracks.iter().filter(|track| !track.points.is_empty()).collect();
    tracks.sort_by(|a, b| a.points[0].time_s.total_cmp(&b.points[0].time_s));
    let mut lines: Vec<Vec<Segment>> = Vec::new();
    // Times are not negative, so their bits are in their order.
    let mut free_from = BinaryHeap::new();
    for track in tracks {
        let index = match free_from.peek() {
            Some(&Reverse((time, index))) if f64::from_bits(time) < track.points[0].time_s => {
                free_from.pop().map_or(index, |_| index)
            }
            _ => {
                lines.push(Vec::with_capacity(track.points.len() + 3));
                lines.len() - 1
            }
        };
        let end_s = append(track, &mut lines[index]);
        free_from.push(Reverse(((end_s + 2.0 * GUARD_S).to_bits(), index)));
    }
    lines
}

/// Returns when the track ends. Its last segment is silent, and holds its frequency.
fn append(track: &Track, line: &mut Vec<Segment>) -> f64 {
    let (first, last) = (track.points[0], track.points[track.points.len() - 1]);
    let silent = |point: TrackPoint, time_s: f64| TrackPoint::new(time_s, point.frequency_hz, 0.0);
    let lead_s = if line.is_empty() { first.time_s + GUARD_S } else { GUARD_S };
    let before = [silent(first, first.time_s - lead_s), silent(first, first.time_s - EDGE_S)];
    let after = [silent(last, last.time_s + EDGE_S), silent(last, last.time_s + GUARD_S)];
    let points = before.iter().chain(&track.points).chain(&after);
    let mut turns = f64::from(track.phase_rad) / TAU - first.frequency_hz * lead_s;
    for (from, to) in points.clone().zip(points.skip(1)) {
        let length_s = (to.time_s - from.time_s).max(1e-12);
        line.push(Segment {
            time_s: from.time_s,
            turns,
            frequency_hz: from.frequency_hz,
            hz_per_s: (to.frequency_hz - from.frequency_hz) / length_s,
            amplitudes: [from.amplitude, from.noise],
            slopes: [to.amplitude - from.amplitude, to.noise - from.noise]
                .map(|rise| rise / length_s as f32),
        });
        turns += (from.frequency_hz + to.frequency_hz) / 2.0 * length_s;
    }
    last.time_s
}
