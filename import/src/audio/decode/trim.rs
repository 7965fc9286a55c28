//! Takes off the frames that an encoder adds before and after the sound.

#[derive(Clone, Copy, Default)]
pub(super) struct Trim {
    /// Frames still to be left out at the start.
    pub delay: u64,
    /// Frames of sound still to come, if the file says.
    pub remaining: Option<u64>,
}

impl Trim {
    /// What counts of the next interleaved samples.
    pub(super) fn apply<'a>(&mut self, samples: &'a [f32], channels: usize) -> &'a [f32] {
        let frames = (samples.len() / channels) as u64;
        let skipped = self.delay.min(frames);
        let kept = (frames - skipped).min(self.remaining.unwrap_or(u64::MAX));
        self.delay -= skipped;
        self.remaining = self.remaining.map(|remaining| remaining - kept);
        &samples[skipped as usize * channels..][..kept as usize * channels]
    }

    /// Whether much is missing of what the file promised. Encoders count a file's length with or without
    /// their delay and padding, so a little may be.
    pub(super) fn is_short(&self) -> bool {
        const SLACK_FRAMES: u64 = 2400;
        self.remaining.is_some_and(|remaining| remaining > SLACK_FRAMES)
    }
}
