//! Reading a signal at any speed without aliasing.

use std::f64::consts::PI;

/// Zero crossings of the kernel on each side.
pub(crate) const REACH: usize = 16;

/// Values in the table from one crossing to the next.
const STEPS: usize = 256;

/// The kernel's cutoff as a part of the lower Nyquist frequency, so that its slope ends near there.
const CUTOFF: f64 = 0.88;

/// A windowed sinc, whose images and aliases lie 70 dB down.
pub(crate) struct Sinc(Vec<f32>);

impl Sinc {
    pub(crate) fn new() -> Self {
        let value = |index: usize| {
            let x = index as f64 / STEPS as f64;
            let angle = PI * (x / REACH as f64).min(1.0);
            let blackman = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
            (blackman * if index == 0 { CUTOFF } else { (PI * CUTOFF * x).sin() / (PI * x) }) as f32
        };
        Self((0..(REACH + 2) * STEPS).map(value).collect())
    }

    /// The samples on each side of a place that reading it at this speed needs.
    pub(crate) fn reach(speed: f32) -> usize {
        (REACH as f32 * speed.max(1.0)).ceil() as usize
    }

    /// The signal at `fraction` past the sample just before the middle of `around`, which holds the reach
    /// on each side.
    pub(crate) fn read(&self, around: &[f32], fraction: f32, speed: f32) -> f32 {
        let squeeze = speed.max(1.0).recip();
        let centre = (around.len() / 2 - 1) as f32 + fraction;
        let weighted = (0_u16..).zip(around).map(|(index, sample)| {
            let place = (f32::from(index) - centre).abs() * squeeze * STEPS as f32;
            let below = place as usize;
            let [from, to] = [self.0[below], self.0[below + 1]];
            sample * (from + (to - from) * (place - below as f32))
        });
        weighted.sum::<f32>() * squeeze
    }
}
