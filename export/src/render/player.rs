//! Plays a score and its automation through an instrument, as a host would.

use anyhow::Result;
use fracas_dsp::{Config, Event, Instrument, Knob, Patch};
use fracas_import::{Lane, Trajectory};

/// A sound that has not ended this long after the last event is cut.
pub(crate) const LONGEST_TAIL_S: f64 = 60.0;

/// The end is looked for at multiples of this, so that the length does not depend on the block size.
const END_GRID: usize = 1024;

/// Automation moves its knobs at multiples of this many samples, and they glide in between.
const AUTOMATION_GRID: usize = 32;

pub(crate) type Stereo = [Vec<f32>; 2];

/// What is played.
#[derive(Clone, Copy)]
pub(crate) struct Performance<'a> {
    pub score: &'a [(f64, Event)],
    pub automation: &'a [Lane],
    pub trajectory: Option<&'a Trajectory>,
    /// The automation and the trajectory start anew at this time, and at every such period before and after.
    pub repeat: Option<Repeat>,
    /// With `None`, it lasts until the instrument falls silent after the last event.
    pub frames: Option<usize>,
    pub config: Config,
    pub block: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Repeat {
    pub start_s: f64,
    pub period_s: f64,
}

impl Performance<'_> {
    pub(crate) fn frame_at(&self, time_s: f64) -> usize {
        (time_s * self.config.sample_rate_hz).round() as usize
    }

    pub(crate) fn last_event_s(&self) -> f64 {
        self.automation
            .iter()
            .map(Lane::end_s)
            .chain(self.trajectory.map(Trajectory::end_s))
            .fold(self.score.last().map_or(0.0, |last| last.0), f64::max)
    }

    fn automation_time_s(&self, frame: usize) -> f64 {
        let time_s = frame as f64 / self.config.sample_rate_hz;
        self.repeat.map_or(time_s, |repeat| (time_s - repeat.start_s).rem_euclid(repeat.period_s))
    }
}

pub(crate) struct Player<'a> {
    pub instrument: Instrument,
    performance: Performance<'a>,
    /// So many events and samples have been played, and the automation has last sent these values.
    played: usize,
    now: usize,
    values: Vec<f32>,
    /// A drone would never end, so it is switched off here.
    last_event: Option<usize>,
    drone: Knob,
    /// One for each output.
    blocks: Vec<Stereo>,
}

impl<'a> Player<'a> {
    pub(crate) fn new(patch: &Patch, performance: Performance<'a>) -> Result<Self> {
        let values: Vec<_> = performance
            .automation
            .iter()
            .map(|lane| lane.at(performance.automation_time_s(0)))
            .collect();
        let mut patch = patch.clone();
        for (lane, value) in performance.automation.iter().zip(&values) {
            patch.part_mut(lane.part).into_iter().for_each(|part| part.set_knob(lane.knob, *value));
        }
        let mut instrument = Instrument::new(&patch, &performance.config)?;
        instrument.share_work(super::cores::run_jobs);
        Ok(Self {
            instrument,
            performance,
            played: 0,
            now: 0,
            values,
            last_event: performance
                .frames
                .is_none()
                .then(|| performance.frame_at(performance.last_event_s())),
            drone: Knob::find("drone")?,
            blocks: vec![
                [(); 2].map(|()| vec![0.0; performance.block]);
                performance.config.outputs
            ],
        })
    }

    /// From 0 to 1. A tail's length is not known ahead, so that comes ever nearer to 1.
    pub(crate) fn progress(&self) -> f32 {
        const USUAL_TAIL_S: f64 = 2.0;
        let events = self.last_event.unwrap_or(0).max(self.now);
        let guess = events + self.performance.frame_at(USUAL_TAIL_S);
        (self.now as f32 / self.performance.frames.unwrap_or(guess).max(1) as f32).min(1.0)
    }

    /// Appends the next frames of each output, without the instrument's latency. They are fewer than `count` only at the end.
    pub(crate) fn read(&mut self, count: usize, out: &mut [Stereo]) {
        let Performance { score, automation, trajectory, frames, block, .. } = self.performance;
        let latency = self.instrument.latency_samples();
        let last_event_s = self.performance.last_event_s();
        let end = latency
            + frames.unwrap_or_else(|| self.performance.frame_at(last_event_s + LONGEST_TAIL_S));
        let may_end_from = self.last_event.map_or(end, |last| latency + last + 1);
        let until = end.min(self.now.max(latency).saturating_add(count));
        while self.now < until
            && !(self.now >= may_end_from
                && self.now.is_multiple_of(END_GRID)
                && self.instrument.is_silent())
        {
            self.send_events();
            let next = self.now + 1;
            let stops = [
                score.get(self.played).map(|(time_s, _)| self.performance.frame_at(*time_s)),
                self.last_event.filter(|last| *last >= next),
                (!automation.is_empty() || trajectory.is_some())
                    .then(|| next.next_multiple_of(AUTOMATION_GRID)),
                Some(next.max(may_end_from).next_multiple_of(END_GRID)),
                Some(next.next_multiple_of(block)),
            ];
            let length = stops.into_iter().flatten().fold(until, usize::min) - self.now;
            let mut outputs: Vec<_> = self
                .blocks
                .iter_mut()
                .map(|pair| pair.each_mut().map(|block| &mut block[..length]))
                .collect();
            self.instrument.process_outputs(&mut outputs, false);
            let hidden = latency.saturating_sub(self.now).min(length);
            out.as_flattened_mut()
                .iter_mut()
                .zip(self.blocks.as_flattened())
                .for_each(|(out, block)| out.extend(&block[hidden..length]));
            self.now += length;
        }
    }

    fn send_events(&mut self) {
        let performance = self.performance;
        let is_over = self.last_event.is_some_and(|last| self.now > last);
        if self.now.is_multiple_of(AUTOMATION_GRID) || self.last_event == Some(self.now) {
            if let Some(trajectory) = performance.trajectory {
                self.instrument.handle(Event::MoveNotes(
                    trajectory.at(performance.automation_time_s(self.now)),
                ));
            }
            for (lane, sent) in performance
                .automation
                .iter()
                .zip(&mut self.values)
                .filter(|(lane, _)| !(is_over && lane.knob == self.drone))
            {
                let value = lane.at(performance.automation_time_s(self.now));
                if std::mem::replace(sent, value) != value {
                    self.instrument.handle(Event::PartKnob(lane.part, lane.knob, value));
                }
            }
        }
        for (_, event) in performance.score[self.played..]
            .iter()
            .take_while(|(time_s, _)| performance.frame_at(*time_s) <= self.now)
        {
            self.instrument.handle(*event);
            self.played += 1;
        }
        if self.last_event == Some(self.now) {
            (0..Patch::MAX_PARTS)
                .for_each(|part| self.instrument.handle(Event::PartKnob(part, self.drone, 0.0)));
        }
    }
}

/// All of a performance.
pub(crate) fn record(patch: &Patch, performance: Performance) -> Result<Stereo> {
    let mut out = Stereo::default();
    Player::new(patch, performance)?.read(usize::MAX, std::slice::from_mut(&mut out));
    Ok(out)
}
