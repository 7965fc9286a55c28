//! Reading a signal at any speed without aliasing.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// Zero crossings of the kernel on each side.
pub(crate) const REACH: usize = 16;

/// Values in the table from one crossing to the next.
const STEPS: usize = 256;

/// The kernel's cutoff as a part of the lower Nyquist frequency, so that its slope ends near there.
const CUTOFF: f64 = 0.88;

/// A low-pass kernel at `x` samples from its centre, under a Blackman window. `cutoff` is a part of the Nyquist frequency.
pub(super) fn windowed_sinc(x: f64, cutoff: f64, reach: usize) -> f32 {
    let cosine = (PI * x / reach as f64).cos();
    match x.abs() {
        0.0 => cutoff as f32,
        x if x >= reach as f64 => 0.0,
        x => ((0.34 + (0.5 + 0.16 * cosine) * cosine) * (PI * cutoff * x).sin() / (PI * x)) as f32,
    }
}

/// A windowed sinc, whose images and aliases lie 70 dB down.
pub(crate) struct Sinc(Vec<f32>);

impl Sinc {
    /// The first call designs it.
    pub(crate) fn shared() -> &'static Self {
        static SINC: LazyLock<Sinc> = LazyLock::new(|| {
            let value = |index: usize| windowed_sinc(index as f64 / STEPS as f64, CUTOFF, REACH);
            Sinc((0..(REACH + 2) * STEPS).map(value).collect())
        });
        &SINC
    }

    /// The weight of a sample that lies `offset` from the place that is read at this speed.
    pub(crate) fn weight(&self, offset: f32, speed: f32) -> f32 {
        let squeeze = speed.max(1.0).recip();
        let place = offset.abs() * squeeze * STEPS as f32;
        let below = place as usize;
        let Some(&[from, to]) = self.0.get(below..below + 2) else { return 0.0 };
        (from + (to - from) * (place - below as f32)) * squeeze
    }

    /// The samples on each side of a place that reading it at this speed needs.
    pub(crate) fn reach(speed: f32) -> usize {
        (REACH as f32 * speed.max(1.0)).ceil() as usize
    }

    /// The signal at `fraction` past the sample just before the middle of `around`, which holds the reach
    /// on each side.
    pub(crate) fn read(&self, around: &[f32], fraction: f32, speed: f32) -> f32 {
        let centre = (around.len() / 2 - 1) as f32 + fraction;
        let weighted = |(index, sample)| sample * self.weight(f32::from(index) - centre, speed);
        (0_u16..).zip(around).map(weighted).sum()
    }
}
