//! Gathers points, as files list them, into tracks.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use fracas_dsp::{Partials, Track, TrackPoint};

use crate::Remarks;

/// To a millionth, which keeps a patch's text short.
pub(crate) fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

#[derive(Default)]
pub(crate) struct Gatherer {
    tracks: Vec<Track>,
    points: usize,
    unusable: usize,
    /// For each stream and index: its track, and the number of the stream's frame that last had it.
    open: HashMap<(u32, u64), (usize, u64)>,
    /// For each stream: the number and the time of its present frame.
    frames: HashMap<u32, (u64, f64)>,
}

impl Gatherer {
    pub(crate) fn is_empty(&self) -> bool {
        self.tracks.is_empty()
    }

    /// Ends the tracks that the stream's last frame did not have.
    pub(crate) fn begin_frame(&mut self, stream: u32, time_s: f64) {
        let (number, last_s) = self.frames.entry(stream).or_insert((0, time_s));
        *number += u64::from(std::mem::replace(last_s, time_s) != time_s);
    }

    pub(crate) fn add(
        &mut self,
        stream: u32,
        index: f64,
        mut point: TrackPoint,
        phase_rad: f64,
    ) -> Result<()> {
        self.points += 1;
        ensure!(
            self.points <= Partials::MAX_POINTS,
            "the tracks have more than the limit of {} points",
            Partials::MAX_POINTS
        );
        // Analysers pad their frames with rows that have no frequency.
        if point.frequency_hz == 0.0 && point.amplitude == 0.0 {
            return Ok(());
        }
        point.time_s = rounded(point.time_s);
        point.frequency_hz = rounded(point.frequency_hz);
        if point.check().is_err() {
            self.unusable += 1;
            return Ok(());
        }
        let frame = self.frames.get(&stream).map_or(0, |frame| frame.0);
        let open = self
            .open
            .get(&(stream, index.to_bits()))
            .filter(|(_, last_frame)| last_frame + 1 >= frame);
        let goes_on = |track: &usize| {
            self.tracks[*track].points.last().is_some_and(|last| last.time_s < point.time_s)
        };
        let track = open.map(|open| open.0).filter(goes_on).unwrap_or_else(|| {
            let mut track = Track::default();
            track.phase_rad = if phase_rad.abs() < 1e9 { phase_rad as f32 } else { 0.0 };
            self.tracks.push(track);
            self.tracks.len() - 1
        });
        self.tracks[track].points.push(point);
        self.open.insert((stream, index.to_bits()), (track, frame));
        Ok(())
    }

    pub(crate) fn finish(mut self, remarks: &mut Remarks) -> Vec<Track> {
        let count = self.tracks.len();
        self.tracks.retain(|track| track.points.len() > 1);
        if self.tracks.len() < count {
            remarks.add(format!(
                "Left out {} tracks of one point, which have no length.",
                count - self.tracks.len()
            ));
        }
        if self.unusable > 0 {
            remarks.warn(format!(
                "Left out {} points that are not finite, or have a negative time or frequency.",
                self.unusable
            ));
        }
        self.tracks
    }
}
