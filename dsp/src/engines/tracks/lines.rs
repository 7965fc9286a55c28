//! Tracks, ready to be read. Those that never sound together share a line, so that a frame's work goes
//! with the partials that sound at once and not with all that there are.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::TAU;

use crate::model::{Track, TrackPoint};

/// A track falls silent within this time of its ends; the frames then make that a ramp.
const EDGE_S: f64 = 1e-6;

/// It holds its frequency this long beyond both ends, which is more than a ramp at the highest speed.
const GUARD_S: f64 = 0.03;

/// A straight piece of a line.
#[derive(Clone, Copy, Default)]
pub(super) struct Segment {
    pub time_s: f64,
    /// Infinite for a line's last segment.
    pub end_s: f64,
    /// The track's phase, which is the integral of its frequency.
    pub turns: f64,
    pub frequency_hz: f64,
    pub hz_per_s: f64,
    pub amplitude: f32,
    pub amplitude_per_s: f32,
    pub noise: f32,
    pub noise_per_s: f32,
    pub next: u32,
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
            amplitude: self.amplitude + self.amplitude_per_s * since_s as f32,
            noise: self.noise + self.noise_per_s * since_s as f32,
        }
    }
}

/// The segments of all lines.
pub(super) struct Lines {
    /// In the order in which a playing needs them, so that the processor can prefetch them.
    segments: Vec<Segment>,
    /// Each line's segments, as their times and indices, and where each line begins in that list.
    directory: Vec<(f64, u32)>,
    starts: Vec<usize>,
}

impl Lines {
    pub(super) fn new(tracks: &[Track]) -> Self {
        /// About a frame.
        const PERIOD_S: f64 = 0.01;
        let lines = lines(tracks);
        let starts = [0]
            .into_iter()
            .chain(lines.iter().scan(0, |end, line| {
                *end += line.len();
                Some(*end)
            }))
            .collect();
        let by_line = lines.concat();
        let mut order: Vec<_> = (0..by_line.len()).collect();
        order.sort_by_cached_key(|&place| (by_line[place].time_s / PERIOD_S) as u32);
        let mut directory = vec![(0.0, 0); order.len() + 1];
        for (index, &place) in (0..).zip(&order) {
            directory[place] = (by_line[place].time_s, index);
        }
        let segments = order
            .iter()
            .map(|&place| Segment { next: directory[place + 1].1, ..by_line[place] })
            .collect();
        Self { segments, directory, starts }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The segment of a line at a time.
    pub(super) fn seek(&self, line: usize, time_s: f64) -> &Segment {
        let entries = &self.directory[self.starts[line]..self.starts[line + 1]];
        &self.segments[entries[entries.partition_point(|entry| entry.0 <= time_s).saturating_sub(1)]
            .1 as usize]
    }

    /// Moves on along a line to the segment at a later time. Also gives the points that were passed.
    #[inline(always)]
    pub(super) fn follow<'a>(
        &'a self,
        mut segment: &'a Segment,
        time_s: f64,
    ) -> (&'a Segment, usize) {
        let mut passed = 0;
        while time_s >= segment.end_s {
            segment = &self.segments[segment.next as usize];
            passed += 1;
        }
        (segment, passed)
    }
}

/// Each line has at least one segment, which begins before time zero.
fn lines(tracks: &[Track]) -> Vec<Vec<Segment>> {
    let mut tracks: Vec<_> = tracks.iter().filter(|track| !track.points.is_empty()).collect();
    tracks.sort_by(|a, b| a.points[0].time_s.total_cmp(&b.points[0].time_s));
    let mut lines: Vec<Vec<Segment>> = Vec::new();
    // Times are not negative, so their bits are in their order.
    let mut free_from = BinaryHeap::new();
    for track in tracks {
        let index = match free_from.peek() {
            Some(&Reverse((time, index))) if f64::from_bits(time) < track.points[0].time_s => {
                free_from.pop();
                index
            }
            _ => {
                lines.push(Vec::with_capacity(track.points.len() + 3));
                lines.len() - 1
            }
        };
        let end_s = append(track, &mut lines[index]);
        free_from.push(Reverse(((end_s + 2.0 * GUARD_S).to_bits(), index)));
    }
    for line in &mut lines {
        (1..line.len()).for_each(|index| line[index - 1].end_s = line[index].time_s);
    }
    lines
}

/// Returns when the track ends. Its last segment is silent, and holds its frequency.
fn append(track: &Track, line: &mut Vec<Segment>) -> f64 {
    let first = track.points[0];
    let last = track.points[track.points.len() - 1];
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
            end_s: f64::INFINITY,
            next: 0,
            turns,
            frequency_hz: from.frequency_hz,
            hz_per_s: (to.frequency_hz - from.frequency_hz) / length_s,
            amplitude: from.amplitude,
            amplitude_per_s: (to.amplitude - from.amplitude) / length_s as f32,
            noise: from.noise,
            noise_per_s: (to.noise - from.noise) / length_s as f32,
        });
        turns += (from.frequency_hz + to.frequency_hz) / 2.0 * length_s;
    }
    last.time_s
}
