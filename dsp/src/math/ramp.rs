//! A value that follows its target in a straight line, so that a knob does not click.

use super::pair::Stereo;

#[derive(Clone, Copy)]
pub(crate) struct Ramp {
    target: f32,
    step: f32,
    steps_left: usize,
    length: usize,
}

impl Ramp {
    /// A ramp at zero that takes `length` samples for any move.
    pub(crate) fn new(length: usize) -> Self {
        Self { target: 0.0, step: 0.0, steps_left: 0, length }
    }

    pub(crate) fn move_to(&mut self, target: f32) {
        if target != self.target {
            self.step = (target - self.value()) / self.length as f32;
            self.target = target;
            self.steps_left = self.length;
        }
    }

    /// Arrives at once: for when nothing sounds that could click.
    pub(crate) fn settle(&mut self) {
        self.steps_left = 0;
    }

    pub(crate) fn is_moving(&self) -> bool {
        self.steps_left > 0
    }

    pub(crate) fn advance(&mut self) -> f32 {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.value()
    }

    /// Its next values.
    pub(crate) fn fill(&mut self, values: &mut [f32]) {
        match self.steps_left {
            0 => values.fill(self.target),
            _ => values.fill_with(|| self.advance()),
        }
    }

    pub(crate) fn skip(&mut self, samples: usize) {
        self.steps_left = self.steps_left.saturating_sub(samples);
    }

    pub(crate) fn value(&self) -> f32 {
        self.target - self.step * self.steps_left as f32
    }
}

/// A gain for the left and one for the right.
#[derive(Clone, Copy)]
pub(crate) struct StereoRamp(Stereo<Ramp>);

impl StereoRamp {
    /// It starts at these gains, and takes `length` samples for any move.
    pub(crate) fn new(gains: Stereo<f32>, length: usize) -> Self {
        Self(gains.map(|target| Ramp { target, ..Ramp::new(length) }))
    }

    pub(crate) fn move_to(&mut self, gains: Stereo<f32>) {
        self.0.left.move_to(gains.left);
        self.0.right.move_to(gains.right);
    }

    pub(crate) fn advance(&mut self) -> Stereo<f32> {
        self.0.each_mut().map(Ramp::advance)
    }

    pub(crate) fn gains(&self) -> Stereo<f32> {
        self.0.each_ref().map(Ramp::value)
    }
}
