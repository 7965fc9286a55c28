//! Sinusoidal tracks and noise envelopes along one clock.

use super::curve::Curve;
use crate::base::{Error, ensure};

/// A track's values at one time. Between points they move in straight lines.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrackPoint {
    /// From the start of the sound.
    pub time_s: f64,
    /// At note 60.
    pub frequency_hz: f64,
    /// The sinusoid's peak.
    pub amplitude: f32,
    /// The RMS of narrow noise around it, which an instrument plays through its noise bands.
    pub noise: f32,
}

impl TrackPoint {
    /// A point without noise.
    pub fn new(time_s: f64, frequency_hz: f64, amplitude: f32) -> Self {
        Self { time_s, frequency_hz, amplitude, noise: 0.0 }
    }

    /// Says why a track cannot hold this point, if it cannot.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Error> {
        let Self { time_s, frequency_hz, amplitude, noise } = *self;
        check_time(time_s, f64::MIN)?;
        ensure!(
            (0.0..=1e6).contains(&frequency_hz),
            "the frequency is {frequency_hz} Hz; it must be from 0 to 1000000"
        );
        ensure!(
            amplitude.abs() <= 1e6,
            "the amplitude is {amplitude}; it must be from -1000000 to 1000000"
        );
        ensure!((0.0..=1e6).contains(&noise), "the noise is {noise}; it must be from 0 to 1000000");
        Ok(())
    }
}

fn check_time(time_s: f64, before_s: f64) -> Result<(), Error> {
    ensure!((0.0..=1e5).contains(&time_s), "the time is {time_s} s; it must be from 0 to 100000");
    ensure!(time_s > before_s, "the time {time_s} s does not follow {before_s} s");
    Ok(())
}

/// One sinusoid, silent before its first point and after its last.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Track {
    /// Their times rise.
    pub points: Vec<TrackPoint>,
    /// The phase of its cosine at the first point.
    pub phase_rad: f32,
}

impl Track {
    /// A track that starts at the peak of its cosine.
    pub fn new(points: Vec<TrackPoint>) -> Self {
        Self { points, phase_rad: 0.0 }
    }

    fn check(&self) -> Result<(), Error> {
        ensure!(self.phase_rad.is_finite(), "the phase is {}; it must be finite", self.phase_rad);
        self.points.iter().try_for_each(TrackPoint::check)?;
        self.points.windows(2).try_for_each(|pair| check_time(pair[1].time_s, pair[0].time_s))
    }
}

/// The noise's level over time and frequency, on the tracks' clock.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NoiseEnvelopes {
    /// They rise. Beyond the ends, the level stays.
    pub frequencies_hz: Vec<f32>,
    /// A rising time in seconds, and a level for each frequency within [`Curve::RANGE_DB`]. Before the first
    /// frame and after the last there is silence.
    pub frames: Vec<(f64, Vec<f32>)>,
}

impl NoiseEnvelopes {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let count = self.frequencies_hz.len();
        let [lowest, highest] = Curve::RANGE_DB;
        ensure!(
            self.frequencies_hz.is_sorted_by(|a, b| a < b)
                && self.frequencies_hz.iter().all(|hz| hz.is_finite()),
            "their frequencies must rise"
        );
        ensure!(
            count <= Curve::MAX_POINTS,
            TooLarge,
            "they have {count} frequencies; the limit is {}",
            Curve::MAX_POINTS
        );
        ensure!(
            count * self.frames.len() <= Partials::MAX_LEVELS,
            TooLarge,
            "they have more than the limit of {} levels",
            Partials::MAX_LEVELS
        );
        let mut before_s = f64::MIN;
        for (time_s, levels) in &self.frames {
            check_time(*time_s, std::mem::replace(&mut before_s, *time_s))?;
            ensure!(
                count > 0 && levels.len() == count,
                "the frame at {time_s} s has {} levels for {count} frequencies",
                levels.len()
            );
            ensure!(
                levels.iter().all(|db| (lowest..=highest).contains(db)),
                "the frame at {time_s} s has a level outside {lowest} to {highest} dB"
            );
        }
        Ok(())
    }
}

/// The window of a frame of partials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartialWindow {
    /// The one with the least error.
    #[default]
    Optimal,
    /// The best Kaiser window, which needs more bins for the same quality.
    Kaiser,
}

/// Sinusoids plus noise along one clock, and how closely they are played.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partials {
    /// With at most [`MAX_POINTS`](Self::MAX_POINTS) in all.
    pub tracks: Vec<Track>,
    /// If there are any, a note's noise follows them instead of its attack, decay and sustain.
    pub envelopes: NoiseEnvelopes,
    /// The mean SNR of a steady partial, within [`QUALITY_RANGE_DB`](Self::QUALITY_RANGE_DB).
    pub quality_db: f32,
    /// The window.
    pub window: PartialWindow,
    /// Makes frames meet exactly, which moves the error to lower frequencies.
    pub has_exact_borders: bool,
}

impl Default for Partials {
    fn default() -> Self {
        Self {
            tracks: Vec::new(),
            envelopes: NoiseEnvelopes::default(),
            quality_db: 80.0,
            window: PartialWindow::default(),
            has_exact_borders: false,
        }
    }
}

impl Partials {
    /// The most points in all tracks.
    pub const MAX_POINTS: usize = 1_000_000;

    /// The most levels in all frames of the envelopes.
    pub const MAX_LEVELS: usize = 4_000_000;

    /// The lowest and the highest quality.
    pub const QUALITY_RANGE_DB: [f32; 2] = [30.0, 100.0];

    /// When the last track or envelope ends.
    pub fn duration_s(&self) -> f64 {
        let ends = self.tracks.iter().filter_map(|track| Some(track.points.last()?.time_s));
        ends.chain(self.envelopes.frames.last().map(|frame| frame.0)).fold(0.0, f64::max)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.tracks.is_empty() && self.envelopes.frames.is_empty()
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let points = self.tracks.iter().map(|track| track.points.len()).sum::<usize>();
        let [lowest, highest] = Self::QUALITY_RANGE_DB;
        ensure!(
            points <= Self::MAX_POINTS,
            TooLarge,
            "the tracks have {points} points; the limit is {}",
            Self::MAX_POINTS
        );
        ensure!(
            (lowest..=highest).contains(&self.quality_db),
            "the partials' quality is {} dB; it must be from {lowest} to {highest}",
            self.quality_db
        );
        for (number, track) in (1..).zip(&self.tracks) {
            track.check().map_err(|error| error.at(format_args!("track {number}")))?;
        }
        self.envelopes.check().map_err(|error| error.at("the noise envelopes"))
    }
}

/// How a bank moves along its tracks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// Multiplies every frequency. The default is one.
    pub pitch_ratio: f64,
    /// Seconds of the tracks in one of the output, up to 8. Zero freezes them. The default is one.
    pub speed: f64,
    /// Where it goes on from when it reaches the end, if it loops.
    pub loop_start_s: Option<f64>,
}

impl Default for Motion {
    fn default() -> Self {
        Self { pitch_ratio: 1.0, speed: 1.0, loop_start_s: None }
    }
}
