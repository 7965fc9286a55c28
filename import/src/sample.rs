//! A recording as an object that plays it as it is.

use std::ops::Range;

use anyhow::Result;
use fracas_dsp::{Clip, Object, Patch};

use crate::audio::{self, RATE, Recording};
use crate::{Kind, Remarks};

/// Silence at either end is what lies 60 dB under the peak at the start, and 90 dB at the end.
const SILENCE: [f32; 2] = [1e-3, 3e-5];

/// A recording at a higher rate is brought down to that of the analyses.
const HIGHEST_RATE_HZ: usize = 96_000;

/// One that is cut off fades over this time.
const FADE_S: f32 = 0.002;

/// The limiter leaves alone what lies under this.
const HIGHEST_PEAK_DB: f32 = -1.0;

/// A recording without the silence at its ends.
pub(crate) struct Trimmed {
    channels: Vec<Vec<f32>>,
    rate_hz: f64,
    loop_frames: Option<Range<usize>>,
}

impl Trimmed {
    pub(crate) fn new(mut recording: Recording, remarks: &mut Remarks) -> Result<Self> {
        if recording.rate_hz > HIGHEST_RATE_HZ {
            remarks.add(format!("Lowered its sample rate to {RATE} Hz."));
            recording = recording.at_analysis_rate()?;
        }
        let Recording { samples, rate_hz, sides, loop_frames, .. } = recording;
        let mut sound = Self {
            channels: sides.map_or(vec![samples], Vec::from),
            rate_hz: rate_hz as f64,
            loop_frames,
        };
        let peak = sound.peak();
        let frames = 0..sound.channels[0].len();
        let is_over = |floor: f32, frame: usize| {
            sound.channels.iter().any(|channel| channel[frame].abs() > floor * peak)
        };
        // A sound that starts from zero keeps that zero.
        let first =
            frames.clone().find(|frame| is_over(SILENCE[0], *frame)).unwrap_or(0).saturating_sub(1);
        let end = frames
            .clone()
            .rfind(|frame| is_over(SILENCE[1], *frame))
            .map_or(frames.end, |last| last + 1);
        sound.keep(
            sound
                .loop_frames
                .as_ref()
                .map_or(first..end, |frames| first.min(frames.start)..frames.end),
        );
        Ok(sound)
    }

    pub(crate) fn of_clip(clip: &Clip) -> Self {
        let channels =
            (0..clip.channel_count()).map(|index| clip.channel(index).collect()).collect();
        Self {
            channels,
            rate_hz: (clip.samples().len() as f64 / clip.duration_s()).round(),
            loop_frames: clip.loop_frames(),
        }
    }

    fn keep(&mut self, frames: Range<usize>) {
        self.loop_frames = self
            .loop_frames
            .take()
            .map(|Range { start, end }| start - frames.start..end - frames.start);
        let fade = if self.loop_frames.is_some() {
            0.0
        } else {
            (FADE_S * self.rate_hz as f32).min(frames.len() as f32 / 8.0)
        };
        for channel in &mut self.channels {
            *channel = channel[frames.clone()].to_vec();
            for (from_end, sample) in (1_u16..).zip(channel.iter_mut().rev().take(fade as usize)) {
                *sample *= f32::from(from_end) / fade;
            }
        }
    }

    fn peak(&self) -> f32 {
        self.channels.iter().map(|channel| audio::peak(channel)).fold(0.0, f32::max)
    }

    pub(crate) fn clip(&self, gain: f32) -> Result<Clip> {
        let louder: Vec<Vec<_>> = self
            .channels
            .iter()
            .map(|channel| channel.iter().map(|sample| sample * gain).collect())
            .collect();
        let channels: Vec<_> = louder.iter().map(Vec::as_slice).collect();
        Ok(Clip::with_channels(self.rate_hz, &channels)?.looped(self.loop_frames.clone())?)
    }
}

pub(crate) fn patch(recording: Recording, name: &str, remarks: &mut Remarks) -> Result<Patch> {
    let sound = Trimmed::new(recording, remarks)?;
    // The clip has its own level, which then stays the same in any patch.
    let gain = (10_f32.powf(HIGHEST_PEAK_DB / 20.0) / sound.peak()).min(1.0);
    if gain < 0.94 {
        remarks.add(format!(
            "Turned it down by {:.0} dB, so that it peaks at {HIGHEST_PEAK_DB} dBFS.",
            -20.0 * gain.log10()
        ));
    }
    if let Some(frames) = &sound.loop_frames {
        remarks.add(format!(
            "A held note repeats its loop of {:.2} s.",
            frames.len() as f64 / sound.rate_hz
        ));
    }
    let mut patch = Patch::default();
    patch.objects.push(Object::from_clip(name, sound.clip(gain)?));
    patch.tags = vec!["imported".into(), Kind::Sample.id().into()];
    Ok(patch)
}
