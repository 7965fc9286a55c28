//! Where a reader puts its samples, and reports what it could not read.
//!
//! Joined files may differ in rate and channels. Later parts are converted to those of the first.

use anyhow::{Context, Result, bail};

use super::Layout;
use super::excerpt::{self, Excerpt};
use super::filter::converted;
use crate::{Progress, Remarks};

/// A file that changes its rate or channels more often than this is read no further.
const MOST_CHANGES: usize = 100;

/// A damaged stretch becomes silence of its own length, up to this.
const LONGEST_GAP_S: f64 = 10.0;

pub(super) struct Sink<'a, 'b> {
    excerpt: Option<Excerpt>,
    /// The layout of the latest samples.
    layout: Option<Layout>,
    /// Those of them that are still to be converted, if it is not the excerpt's.
    waiting: Vec<f32>,
    changes: usize,
    is_full: bool,
    /// When the first damage was met, and how much has been lost in all.
    damage: Option<Damage>,
    remarks: &'a mut Remarks,
    progress: &'a mut Progress<'b>,
}

struct Damage {
    first_s: f64,
    lost_s: f64,
}

impl<'a, 'b> Sink<'a, 'b> {
    pub(super) fn new(remarks: &'a mut Remarks, progress: &'a mut Progress<'b>) -> Self {
        Self {
            excerpt: None,
            layout: None,
            waiting: Vec::new(),
            changes: 0,
            is_full: false,
            damage: None,
            remarks,
            progress,
        }
    }

    pub(super) fn remarks(&mut self) -> &mut Remarks {
        self.remarks
    }

    /// Whether it has all that it wants.
    pub(super) fn is_full(&self) -> bool {
        self.is_full
    }

    /// At the rate of the latest samples.
    pub(super) fn frames_in(&self, seconds: f64) -> u64 {
        self.layout.map_or(0, |layout| (seconds * f64::from(layout.rate_hz)).round() as u64)
    }

    fn time_s(&self) -> f64 {
        self.excerpt.as_ref().map_or(0.0, Excerpt::end_s)
            + self.layout.map_or(0.0, |layout| layout.seconds(self.waiting.len()))
    }

    /// Takes whole frames, interleaved.
    pub(super) fn add(&mut self, layout: Layout, samples: &[f32]) -> Result<()> {
        if self.layout != Some(layout) {
            self.change_to(layout)?;
        }
        if self.is_full {
            return Ok(());
        }
        let excerpt = self.excerpt.get_or_insert_with(|| Excerpt::new(layout));
        self.progress.report(0.1 * excerpt.fullness())?;
        if excerpt.layout() == layout {
            self.is_full = !excerpt.add(samples)?;
            return Ok(());
        }
        self.waiting.extend_from_slice(samples);
        if self.waiting.len() > excerpt::capacity(layout) {
            self.convert_waiting()?;
        }
        Ok(())
    }

    fn change_to(&mut self, layout: Layout) -> Result<()> {
        layout.check()?;
        self.convert_waiting()?;
        self.layout = Some(layout);
        let Some(first) = self.excerpt.as_ref().map(Excerpt::layout) else { return Ok(()) };
        self.changes += 1;
        if self.changes == 1 && !self.is_full {
            self.remarks.add(format!(
                "At {:.2} s the file changes from {first} to {layout}; all of it was read as the first.",
                self.time_s()
            ));
        } else if self.changes > MOST_CHANGES {
            self.is_full = true;
            self.stop("its rate or its channels change again and again")?;
        }
        Ok(())
    }

    fn convert_waiting(&mut self) -> Result<()> {
        let samples = std::mem::take(&mut self.waiting);
        if let (Some(excerpt), Some(from), false) =
            (&mut self.excerpt, self.layout, samples.is_empty())
        {
            self.is_full |= !excerpt.add(&with_layout(&samples, from, excerpt.layout()))?;
        }
        Ok(())
    }

    /// Puts silence in place of so many frames that could not be read.
    pub(super) fn add_damage(&mut self, frames: u64) -> Result<()> {
        let first_s = self.time_s();
        let damage = self.damage.get_or_insert(Damage { first_s, lost_s: 0.0 });
        let Some(layout) = self.layout else { return self.progress.report(0.0) };
        let frames = frames.min((LONGEST_GAP_S * f64::from(layout.rate_hz)) as u64) as usize;
        let samples = (frames * layout.channels).min(excerpt::capacity(layout));
        damage.lost_s += layout.seconds(samples);
        self.add(layout, &vec![0.0; samples])
    }

    /// Ends the reading early. That is an error if nothing was read, and otherwise a warning.
    pub(super) fn stop(&mut self, reason: &str) -> Result<()> {
        if self.time_s() == 0.0 {
            bail!("{reason}");
        }
        self.remarks
            .warn(format!("Only the first {:.2} s could be read: {reason}.", self.time_s()));
        Ok(())
    }

    pub(super) fn cut_off(&mut self) -> Result<()> {
        self.stop("the file is cut off")
    }

    pub(super) fn finish(mut self) -> Result<Excerpt> {
        self.convert_waiting()?;
        let Some(Damage { first_s, lost_s }) = self.damage else {
            return self.excerpt.context("the file holds no samples; it may be cut off");
        };
        self.remarks.warn(match lost_s > 0.0 {
            true => format!(
                "The file is damaged at {first_s:.2} s; {lost_s:.2} s in all were taken as silence."
            ),
            false => format!("The file is damaged at {first_s:.2} s, and a part of it is missing."),
        });
        self.excerpt.context("the audio is damaged, and none of it can be read")
    }
}

/// Each new channel is the mean of the old ones that fall on it, or a copy of one.
fn with_layout(samples: &[f32], from: Layout, to: Layout) -> Vec<f32> {
    // More could not be kept, and a low rate could make very much of it.
    let most_frames =
        excerpt::capacity(to) / to.channels * from.rate_hz as usize / to.rate_hz as usize + 2;
    let channel = |index: usize| {
        let mix = |frame: &[f32]| {
            let own = frame[index % from.channels..].iter().step_by(to.channels);
            own.clone().sum::<f32>() / own.count() as f32
        };
        let mixed: Vec<_> = samples.chunks(from.channels).take(most_frames).map(mix).collect();
        converted(&mixed, from.rate_hz as usize, to.rate_hz as usize)
    };
    let channels: Vec<_> = (0..to.channels).map(channel).collect();
    (0..channels[0].len())
        .flat_map(|frame| channels.iter().map(move |channel| channel[frame]))
        .collect()
}
