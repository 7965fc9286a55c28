//! One playing of a set of tracks.

use std::sync::Arc;

use super::choice::Demand;
use super::lines::Lines;
use super::reader::{FrameSpan, Oscillators, SHORT_FRAMES, Writers};
use super::writer::{Scratch, Writer};
use crate::base::{Config, Error, cost};
use crate::engines::shared::spectral::CELL_BINS;
use crate::math::simd::*;
use crate::model::{Motion, Partials};

/// At 44.1 and 48 kHz.
const FRAME: usize = 512;

/// Below this speed the tracks count as frozen.
const SLOWEST: f64 = 1e-3;
const FASTEST: f64 = 8.0;

/// Plays tracks in one channel, without latency.
///
/// Its frames are counted from [`start`](Self::start), so it begins at any sample, and whoever plays several
/// can shape and place each one sample by sample. A copy shares the tracks.
///
/// ```
/// use fracas_dsp::{Config, Motion, PartialBank, Partials, Track, TrackPoint};
///
/// let mut sweep = Partials::default();
/// sweep.tracks.push(Track::new(vec![TrackPoint::new(0.0, 220.0, 0.5), TrackPoint::new(1.0, 880.0, 0.0)]));
/// let mut bank = PartialBank::new(&Config::new(48_000.0), &sweep)?;
/// bank.start(0.0, Motion::default());
/// let mut out = [0.0; 256];
/// bank.process(&mut out);
/// # assert!(out.iter().any(|sample| *sample > 0.4));
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
#[derive(Clone)]
pub struct PartialBank {
    lines: Arc<Lines>,
    duration_s: f64,
    sample_rate_hz: f64,
    oscillators: Vec<Oscillators>,
    /// The oscillators before this are in the next frame already.
    read: usize,
    writers: Writers,
    simd: SimdLevel,
    motion: Motion,
    playing_span: FrameSpan,
    next_span: FrameSpan,

    samples: Vec<f32>,
    played: usize,
    tick: usize,
    is_playing: bool,
    /// In bins: of the playing frame, and of all frames since it was last taken.
    frame_work: usize,
    untaken_work: usize,
}

impl PartialBank {
    /// Designs the window and takes all memory. The bank is silent until it is started.
    pub fn new(config: &Config, partials: &Partials) -> Result<Self, Error> {
        config.check()?;
        partials.check()?;
        let lines = Lines::new(&partials.tracks);
        let scale = config.scale();
        let demand = Demand {
            frame: FRAME,
            partials: lines.len(),
            snr_db: partials.quality_db.into(),
            window: partials.window,
            has_exact_borders: partials.has_exact_borders,
            bins_per_write: CELL_BINS,
        };
        let shape = demand.cheapest_shape();
        let short = Writer::new(&shape, SHORT_FRAMES, scale, config.simd);
        Ok(Self {
            oscillators: vec![Oscillators::default(); lines.len().div_ceil(LANES)],
            lines: lines.into(),
            duration_s: partials.duration_s(),
            sample_rate_hz: config.sample_rate_hz,
            read: 0,
            writers: Writers {
                whole: Writer::new(&shape, 1, scale, config.simd),
                short: std::array::from_fn(|_| short.clone()),
                scratch: Scratch::EMPTY,
                work: 0,
            },
            simd: config.simd,
            motion: Motion::default(),
            playing_span: FrameSpan::default(),
            next_span: FrameSpan::default(),

            samples: vec![0.0; FRAME * scale],
            played: 0,
            tick: config.tick_samples(),
            is_playing: false,
            frame_work: 0,
            untaken_work: 0,
        })
    }

    /// Plays from this time in the tracks at the next sample, in place of what was playing.
    pub fn start(&mut self, position_s: f64, motion: Motion) {
        self.oscillators.fill(Oscillators::default());
        self.writers.short.iter_mut().chain([&mut self.writers.whole]).for_each(Writer::clear);
        self.set_motion(motion);
        self.next_span = FrameSpan { jumps: true, ..self.span(self.within(position_s)) };
        self.read = 0;
        self.is_playing = true;
        self.writers.work = 0;
        self.read_share(self.samples.len());
        self.begin_frame();
    }

    /// Applies from the first frame not yet begun, at most 1,024 samples on. Values out of range are clamped.
    pub fn set_motion(&mut self, Motion { pitch_ratio, speed, loop_start_s }: Motion) {
        self.motion = Motion {
            pitch_ratio: if pitch_ratio > 1e-4 { pitch_ratio.min(1e4) } else { 1e-4 },
            speed: if speed >= SLOWEST { speed.min(FASTEST) } else { 0.0 },
            loop_start_s: loop_start_s.map(|time_s| self.within(time_s)),
        };
    }

    /// Overwrites `out` with the next samples.
    pub fn process(&mut self, mut out: &mut [f32]) {
        while !out.is_empty() && self.is_playing {
            let count = out.len().min(self.tick - self.played % self.tick);
            let (now, later) = out.split_at_mut(count);
            now.copy_from_slice(&self.samples[self.played..][..count]);
            out = later;
            self.played += count;
            if self.played.is_multiple_of(self.tick) {
                // Each tick reads its share of the next frame, so that no block pays for a whole one.
                self.read_share(self.played);
            }
            if self.played == self.samples.len() {
                self.is_playing = self.playing_span.start_s <= self.duration_s
                    || self.motion.loop_start_s.is_some();
                self.begin_frame();
            }
        }
        out.fill(0.0);
    }

    /// The time in the tracks of the next sample.
    pub fn position_s(&self) -> f64 {
        self.playing_span.start_s
            + self.playing_span.length_s * self.played as f64 / self.samples.len() as f64
    }

    /// Whether it has been started, and has not passed the end.
    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    /// The most tracks that sound at once.
    pub(crate) fn lines(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn frame_work(&self) -> usize {
        self.frame_work
    }

    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.untaken_work)
    }

    /// The frequency and RMS of each track's noise at a time.
    pub(crate) fn noises(&self, time_s: f64) -> impl Iterator<Item = (f64, f32)> {
        let samples =
            (0..self.lines.len()).map(move |line| self.lines.seek(line, time_s).at(time_s));
        samples
            .filter(|sample| sample.noise > 1e-9)
            .map(|sample| (sample.frequency_hz, sample.noise))
    }

    fn within(&self, time_s: f64) -> f64 {
        if time_s > 0.0 { time_s.min(self.duration_s) } else { 0.0 }
    }

    fn span(&self, start_s: f64) -> FrameSpan {
        let Motion { pitch_ratio, speed, .. } = self.motion;
        let frame_s = self.samples.len() as f64 / self.sample_rate_hz;
        FrameSpan {
            start_s,
            length_s: speed * frame_s,
            jumps: false,
            turns_per_hz: pitch_ratio * frame_s,
            turns_per_turn: (speed > 0.0).then(|| pitch_ratio / speed),
            steps_per_hz: (pitch_ratio / self.sample_rate_hz) as f32,
        }
    }

    /// Adds the oscillators up to `end` to the next frame.
    #[inline(always)]
    fn read_lines<S: Simd>(&mut self, simd: S, end: usize) {
        for (index, oscillators) in
            self.oscillators.iter_mut().enumerate().take(end).skip(self.read)
        {
            oscillators.read(simd, &self.lines, index * LANES, &self.next_span, &mut self.writers);
        }
        self.read = end;
    }

    fn read_share(&mut self, samples: usize) {
        let end = self.oscillators.len() * (samples / self.tick) / (self.samples.len() / self.tick);
        run!(self.simd, self => read_lines(end));
    }

    fn begin_frame(&mut self) {
        self.frame_work = std::mem::take(&mut self.writers.work) + cost::TRACK_FRAME;
        self.untaken_work = self.untaken_work.saturating_add(self.frame_work);
        self.samples.fill(0.0);
        self.writers.whole.finish(&mut self.samples, &mut self.writers.scratch);
        let short_samples = self.samples.len() / SHORT_FRAMES;
        self.writers
            .short
            .iter_mut()
            .zip(self.samples.chunks_mut(short_samples))
            .for_each(|(writer, out)| writer.finish(out, &mut self.writers.scratch));
        self.playing_span = self.next_span;
        let mut next = self.span(self.playing_span.start_s + self.playing_span.length_s);
        if let Some(loop_start_s) = self.motion.loop_start_s
            && next.start_s + next.length_s > self.duration_s
        {
            next.start_s = loop_start_s;
            next.jumps = true;
        }
        self.next_span = next;
        self.read = 0;
        self.played = 0;
    }
}
