//! A fixed stereo delay.

pub(crate) struct Delay {
    samples: Vec<[f32; 2]>,
    oldest: usize,
}

impl Delay {
    pub(crate) fn new(length: usize) -> Self {
        Self { samples: vec![[0.0; 2]; length], oldest: 0 }
    }

    pub(crate) fn clear(&mut self) {
        self.samples.fill([0.0; 2]);
    }

    pub(crate) fn exchange(&mut self, sample: [f32; 2]) -> [f32; 2] {
        let delayed = std::mem::replace(&mut self.samples[self.oldest], sample);
        self.oldest = if self.oldest + 1 == self.samples.len() { 0 } else { self.oldest + 1 };
        delayed
    }
}
