//! A pitched sound as tracks: peaks that go on from frame to frame, as in McAulay and Quatieri, "Speech
//! analysis/synthesis based on a sinusoidal representation" (1986).

use anyhow::Result;
use fracas_dsp::{Track, TrackPoint};

use super::peaks::{Framer, Peak};
use super::significant;
use crate::Progress;
use crate::audio::RATE;

/// Frames in a window's length. A peak that lasts for fewer is chance.
const OVERLAP: usize = 8;

/// The most peaks that a frame keeps.
const MOST_PEAKS: usize = 150;

/// A point is left out if a straight line passes this near to it: 2 cents, and 0.4 dB.
const PITCH_TOLERANCE: f64 = 0.0012;
const LEVEL_TOLERANCE: f32 = 0.05;

/// Peaks in frames that follow each other.
struct Line {
    first_frame: usize,
    peaks: Vec<Peak>,
}

impl Line {
    fn expected_hz(&self) -> f32 {
        match self.peaks.as_slice() {
            [.., before, last] => 2.0 * last.frequency_hz - before.frequency_hz,
            only => only[0].frequency_hz,
        }
    }
}

/// The tracks, and what they leave of the sound.
pub(super) fn extract(samples: &[f32], progress: &mut Progress) -> Result<(Vec<Track>, Vec<f32>)> {
    let (mut framer, _) = Framer::best(samples);
    let hop = framer.window.len() / OVERLAP;
    let frames = samples.len() / hop + 1;
    let bin_hz = RATE as f32 / framer.window.len() as f32;
    let mut open = Vec::new();
    let mut lines = Vec::new();
    for frame in 0..frames {
        progress.report(0.2 + 0.4 * frame as f32 / frames as f32)?;
        let spectrum = framer.spectrum(samples, frame * hop);
        let mut peaks = framer.peaks(&spectrum);
        peaks.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
        peaks.truncate(MOST_PEAKS);
        let going_on = link(&mut open, peaks, frame, bin_hz);
        lines.append(&mut std::mem::replace(&mut open, going_on));
    }
    lines.append(&mut open);
    lines.retain(|line| line.peaks.len() >= OVERLAP.min(frames));
    lines.sort_by(|a, b| {
        a.first_frame.cmp(&b.first_frame).then(a.expected_hz().total_cmp(&b.expected_hz()))
    });
    let residual = without(samples, &lines, &mut framer, frames, progress)?;
    Ok((lines.iter().map(|line| track(line, hop as f64 / RATE as f64)).collect(), residual))
}

/// Each peak in turn takes the open line that it goes on best, or begins one.
fn link(open: &mut Vec<Line>, peaks: Vec<Peak>, frame: usize, bin_hz: f32) -> Vec<Line> {
    let go_on = |peak: Peak| {
        let distances =
            open.iter().map(|line| (line.expected_hz() - peak.frequency_hz).abs()).enumerate();
        let reach_hz = bin_hz * (1.0 + 0.1 * peak.bins.len() as f32);
        let nearest = distances.filter(|(_, hz)| *hz < reach_hz).min_by(|a, b| a.1.total_cmp(&b.1));
        let mut line = nearest
            .map_or(Line { first_frame: frame, peaks: Vec::new() }, |(index, _)| {
                open.swap_remove(index)
            });
        line.peaks.push(peak);
        line
    };
    peaks.into_iter().map(go_on).collect()
}

/// The sound with the lines' bins turned down to the noise around them.
fn without(
    samples: &[f32],
    lines: &[Line],
    framer: &mut Framer,
    frames: usize,
    progress: &mut Progress,
) -> Result<Vec<f32>> {
    let size = framer.window.len();
    let mut peaks = vec![Vec::new(); frames];
    for line in lines {
        peaks[line.first_frame..]
            .iter_mut()
            .zip(&line.peaks)
            .for_each(|(all, peak)| all.push(peak));
    }
    let mut sums = vec![0.0; samples.len() + 2 * size];
    let mut weights = vec![1e-6; samples.len() + 2 * size];
    for (frame, peaks) in peaks.iter().enumerate() {
        progress.report(0.6 + 0.2 * frame as f32 / frames as f32)?;
        let start = frame * size / OVERLAP;
        let mut spectrum = framer.spectrum(samples, start);
        for peak in peaks {
            spectrum[peak.bins.clone()]
                .iter_mut()
                .for_each(|bin| *bin *= (peak.floor / bin.norm_sqr().max(1e-20)).sqrt().min(1.0));
        }
        for (n, (sample, weight)) in
            framer.fft.inverse(spectrum, size).iter().zip(&framer.window).enumerate()
        {
            sums[start + n] += sample * weight;
            weights[start + n] += weight * weight;
        }
    }
    Ok(sums
        .iter()
        .zip(weights)
        .skip(size / 2)
        .take(samples.len())
        .map(|(sum, weight)| sum / weight)
        .collect())
}

fn track(line: &Line, hop_s: f64) -> Track {
    let point = |frame: usize, peak: &Peak, gain: f32| {
        let time_s = crate::tracks::rounded(frame as f64 * hop_s);
        TrackPoint::new(
            time_s,
            significant(peak.frequency_hz.into(), 6),
            significant((gain * peak.amplitude).into(), 3) as f32,
        )
    };
    let first = &line.peaks[0];
    let last = &line.peaks[line.peaks.len() - 1];
    let fade_in = line.first_frame.checked_sub(1).map(|frame| point(frame, first, 0.0));
    let heard = (line.first_frame..).zip(&line.peaks).map(|(frame, peak)| point(frame, peak, 1.0));
    let fade_out = point(line.first_frame + line.peaks.len(), last, 0.0);
    let mut track = Track::new(thinned(
        &fade_in.into_iter().chain(heard).chain([fade_out]).collect::<Vec<_>>(),
    ));
    // Harmonics that all began at their crests would add up to spikes.
    track.phase_rad =
        significant(f64::from(first.frequency_hz * 17.0 % std::f32::consts::TAU), 3) as f32;
    track
}

fn thinned(points: &[TrackPoint]) -> Vec<TrackPoint> {
    const LONGEST_STRIDE: usize = 64;
    let is_straight = |run: &[TrackPoint]| {
        let from = run[0];
        let to = run[run.len() - 1];
        run.iter().all(|point| {
            let along = (point.time_s - from.time_s) / (to.time_s - from.time_s);
            let hz = from.frequency_hz + (to.frequency_hz - from.frequency_hz) * along;
            let amplitude = from.amplitude + (to.amplitude - from.amplitude) * along as f32;
            (hz - point.frequency_hz).abs() <= PITCH_TOLERANCE * hz
                && (amplitude - point.amplitude).abs() <= LEVEL_TOLERANCE * point.amplitude + 1e-4
        })
    };
    let next = |&from: &usize| {
        (from + 1..points.len().min(from + LONGEST_STRIDE))
            .take_while(|&to| is_straight(&points[from..=to]))
            .last()
    };
    std::iter::successors(Some(0), next).map(|index| points[index]).collect()
}
