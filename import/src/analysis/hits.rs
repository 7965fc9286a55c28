//! Where a recording's hits lie, and which is the cleanest.

use std::ops::Range;

use super::{peak, power, quantile};
use crate::audio::RATE;

/// Levels are measured over 5 ms.
const STEP: usize = RATE / 200;

/// A hit rises by 9 dB over the loudest of the 45 ms before it, within 20 ms, and reaches to within 20 dB
/// of the recording's loudest.
const RISE: f32 = 8.0;
const BEFORE: usize = 9;
const ATTACK: usize = 4;
const FAINTEST: f32 = 0.01;

/// What follows a hit within 100 ms is its own rattle.
const RATTLE: usize = 20;

/// What comes up to half a second before a hit, and has less than this part of its power, is the hand or the
/// mallet touching the object.
const TOUCH: f32 = 0.1;
const LONGEST_TOUCH: usize = 100;

/// Within a hit, peaks are measured over a millisecond. A touch lasts for at least so many of those, and the
/// strike then rises within so many.
const BLOCK: usize = RATE / 1000;
const SHORTEST_TOUCH: usize = 7;
const STRIKE_RISE: usize = 3;

pub(super) struct Hits {
    /// The power in each step, and the steps from each hit to the next.
    powers: Vec<f32>,
    spans: Vec<Range<usize>>,
    /// The samples at which strikes begin that follow a touch closely.
    late_strikes: Vec<usize>,
}

fn loudest(powers: &[f32]) -> f32 {
    powers.iter().copied().fold(0.0, f32::max)
}

impl Hits {
    pub(super) fn find(samples: &[f32]) -> Self {
        let powers: Vec<_> = samples
            .chunks(STEP)
            .map(|step| power(step) * step.len() as f32 / STEP as f32)
            .collect();
        let faintest = FAINTEST * loudest(&powers);
        let mut starts = Vec::<usize>::new();
        for step in 0..powers.len() {
            let before = loudest(&powers[step.saturating_sub(BEFORE)..step]);
            if loudest(&powers[step..powers.len().min(step + ATTACK)]) > faintest.max(RISE * before)
                && starts.last().is_none_or(|&last| step >= last + RATTLE)
            {
                starts.push(step);
            }
        }
        let ends = starts.iter().skip(1).copied().chain([powers.len()]);
        let all: Vec<_> = starts.iter().zip(ends).map(|(&start, end)| start..end).collect();
        // The next hit's start lies a little before its rise, so a span holds none of that.
        let is_touch = |span: &Range<usize>, next: &Range<usize>| {
            span.len() <= LONGEST_TOUCH
                && loudest(&powers[span.clone()]) < TOUCH * loudest(&powers[next.clone()])
        };
        let mut spans = Vec::new();
        let mut late_strikes = Vec::new();
        for (index, span) in all.iter().enumerate() {
            if all.get(index + 1).is_some_and(|next| is_touch(span, next)) {
                continue;
            }
            let strike =
                strike_after_touch(samples, span.start * STEP..samples.len().min(span.end * STEP));
            late_strikes.extend(strike);
            spans.push(strike.map_or(span.start, |strike| strike / STEP)..span.end);
        }
        Self { powers, spans, late_strikes }
    }

    /// Those that are not the mere start of a file's background.
    fn real(&self) -> impl Iterator<Item = &Range<usize>> {
        self.spans
            .iter()
            .filter(|span| span.start > 0 || self.spans.len() == 1 || self.lateness(span) < 0.4)
    }

    pub(super) fn len(&self) -> usize {
        self.real().count()
    }

    /// A span's powers, without the silence at its end.
    fn sounding(&self, span: &Range<usize>) -> &[f32] {
        let powers = &self.powers[span.clone()];
        let silence = 1e-6 * loudest(powers);
        &powers[..powers
            .iter()
            .rposition(|power| *power > silence)
            .map_or(1, |last| powers.len().min(last + 3))]
    }

    /// Where a span's energy lies in it, from 0 to 1.
    fn lateness(&self, span: &Range<usize>) -> f32 {
        let powers = self.sounding(span);
        let moment: f32 =
            (0_u16..).zip(powers).map(|(step, power)| (f32::from(step) + 0.5) * power).sum();
        moment / powers.len() as f32 / powers.iter().sum::<f32>().max(1e-30)
    }

    /// Whether most of the energy lies in a few hits that peak at once and then die away.
    pub(super) fn are_impacts(&self) -> bool {
        let is_struck = |span: &&Range<usize>| {
            let powers = self.sounding(span);
            let peak = loudest(powers);
            let late = quantile(&powers[powers.len() * 3 / 4..], 0.5);
            let attack = loudest(&powers[..powers.len().min(2 * ATTACK)]);
            attack > 0.4 * peak && late < 0.25 * peak && self.lateness(span) < 0.41
        };
        let struck: f32 =
            self.spans.iter().filter(is_struck).flat_map(|span| &self.powers[span.clone()]).sum();
        // The crackles of a fire are hits too, but most of its energy is in the roar between them.
        let background = quantile(&self.powers, 0.15) * self.powers.len() as f32;
        let per_s = (self.spans.len() * RATE / STEP) as f32 / self.powers.len() as f32;
        let whole: f32 = self.powers.iter().sum();
        match self.spans.len() {
            0 | 1 => {
                struck > 0.6 * whole
                    && self
                        .spans
                        .iter()
                        .all(|span| span.start < 2 * RATTLE || background < 0.4 * whole)
            }
            2..=4 => struck - background > 0.6 * whole,
            _ => struck > 0.6 * whole && background < 0.02 * whole && per_s < 3.5,
        }
    }

    /// The samples of the hit that rises furthest from what came before, and sinks furthest before the next.
    /// Between like ones, the louder wins.
    pub(super) fn cleanest(&self, samples: &[f32]) -> Range<usize> {
        let floor = quantile(&self.powers, 0.05).max(1e-7);
        let clarity = |span: &&Range<usize>| {
            let [before, after] = [span.start, span.end]
                .map(|step| loudest(&self.powers[step.saturating_sub(BEFORE)..step]).max(floor));
            let peak = loudest(&self.powers[(*span).clone()]);
            (peak / before).ln() + (peak / after).ln() + 0.5 * peak.ln()
        };
        let best = self.real().max_by(|a, b| clarity(a).total_cmp(&clarity(b)));
        let span = best
            .map_or(0..samples.len(), |span| span.start * STEP..samples.len().min(span.end * STEP));
        let late_strike = self.late_strikes.iter().copied().find(|strike| span.contains(strike));
        onset(samples, late_strike.unwrap_or(span.start)..span.end)..span.end
    }
}

/// Where a sudden rise dwarfs all that a span has held so far, if one does soon after the span's onset.
fn strike_after_touch(samples: &[f32], span: Range<usize>) -> Option<usize> {
    let first = onset(samples, span.clone());
    let blocks = samples[first..span.end].chunks(BLOCK).take((RATTLE + 2 * ATTACK) * STEP / BLOCK);
    let powers: Vec<_> = blocks.map(|block| peak(block).powi(2)).collect();
    let strongest = loudest(&powers);
    let is_strike = |block: &usize| {
        let after = loudest(&powers[*block..powers.len().min(block + STRIKE_RISE)]);
        after > 0.1 * strongest && loudest(&powers[..*block]) < TOUCH * after
    };
    (SHORTEST_TOUCH..powers.len()).rfind(is_strike).map(|block| first + (block - 1) * BLOCK)
}

/// Where a span begins to stand out, from its peak and from what came before the span.
pub(super) fn onset(samples: &[f32], span: Range<usize>) -> usize {
    let before = peak(&samples[span.start.saturating_sub(BEFORE * STEP)..span.start]);
    let own = peak(&samples[span.clone()]);
    let threshold = (1.4 * before).clamp(own / 30.0, own / 2.0);
    let first_over = |level: f32| {
        span.start
            + samples[span.clone()].iter().position(|sample| sample.abs() >= level).unwrap_or(0)
    };
    let first = first_over(threshold);
    let loud = first_over(threshold.max(own / 5.0));
    // A start from zero has no step, and a later one leaves out the ringing that filters put before an attack.
    let crossing =
        (span.start..loud).rfind(|&at| samples[at] * samples[loud] <= 0.0).map(|at| at + 1);
    crossing.filter(|at| at.abs_diff(first) < RATE / 1000).unwrap_or(first)
}
