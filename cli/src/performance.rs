//! Plays a score through an instrument, as a host would.

use anyhow::Result;
use fracas_dsp::{Event, Instrument};

/// A sound that has not ended this long after the last event is cut.
pub(crate) const LONGEST_TAIL_S: f64 = 60.0;

/// The end is looked for at multiples of this, so that the length does not depend on the block size.
const END_GRID: usize = 1024;

pub(crate) struct Performance<'a> {
    pub score: &'a [(f64, Event)],
    pub sample_rate_hz: f64,
    pub block: usize,
    /// With `None`, it lasts until the instrument falls silent after the last event.
    pub length: Option<usize>,
}

impl Performance<'_> {
    pub(crate) fn sample_at(&self, time_s: f64) -> usize {
        (time_s * self.sample_rate_hz).round() as usize
    }

    /// Hands the audio to `listen`, without the instrument's latency.
    pub(crate) fn play(
        &self,
        instrument: &mut Instrument,
        mut listen: impl FnMut(&[f32], &[f32]) -> Result<()>,
    ) -> Result<()> {
        let latency = instrument.latency_samples();
        let last_event_s = self.score.last().map_or(0.0, |last| last.0);
        let end =
            latency + self.length.unwrap_or_else(|| self.sample_at(last_event_s + LONGEST_TAIL_S));
        let may_end_from =
            if self.length.is_some() { end } else { latency + self.sample_at(last_event_s) + 1 };
        let mut events =
            self.score.iter().map(|&(time_s, event)| (self.sample_at(time_s), event)).peekable();
        let mut left = vec![0.0; self.block];
        let mut right = vec![0.0; self.block];
        let mut now = 0;
        while now < end && !(now >= may_end_from && now % END_GRID == 0 && instrument.is_silent()) {
            while let Some((_, event)) = events.next_if(|&(sample, _)| sample <= now) {
                instrument.handle(event);
            }
            let next_event = events.peek().map_or(end, |&(sample, _)| sample);
            let next_look = (now + 1).max(may_end_from).next_multiple_of(END_GRID);
            let count =
                (now + 1).next_multiple_of(self.block).min(next_event).min(next_look).min(end)
                    - now;
            instrument.process(&mut left[..count], &mut right[..count]);
            let hidden = latency.saturating_sub(now).min(count);
            listen(&left[hidden..count], &right[hidden..count])?;
            now += count;
        }
        Ok(())
    }
}
