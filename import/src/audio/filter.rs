//! A recording at another rate, and without rumble.

use super::RATE;
use crate::fft::Fft;

/// Rumble fades out under this frequency, over an octave. No noise band lies that low.
const LOWEST_HZ: f32 = 30.0;

/// Smoothly from 0 to 1.
fn rise(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

fn above_rumble(hz: f32) -> f32 {
    rise(2.0 * hz / LOWEST_HZ - 1.0)
}

/// What reading would take out of these samples as rumble.
pub(crate) fn rumble(samples: &[f32], fft: &mut Fft) -> Vec<f32> {
    let size = 2 * crate::fft::quick_size(samples.len() / 2 + RATE / 10);
    let mut spectrum = fft.forward(samples.iter().copied(), size);
    (0_u32..).zip(&mut spectrum).for_each(|(bin, value)| {
        *value *= 1.0 - above_rumble(bin as f32 * RATE as f32 / size as f32)
    });
    fft.inverse(spectrum, size)
}

/// At the rate of the analyses, and without rumble.
pub(super) fn resampled(samples: &[f32], rate_hz: usize) -> Vec<f32> {
    filtered(samples, rate_hz, RATE, above_rumble)
}

/// At another rate, and otherwise as they are.
pub(super) fn converted(samples: &[f32], from_hz: usize, to_hz: usize) -> Vec<f32> {
    if from_hz == to_hz { samples.to_vec() } else { filtered(samples, from_hz, to_hz, |_| 1.0) }
}

fn filtered(samples: &[f32], from_hz: usize, to_hz: usize, gain: fn(f32) -> f32) -> Vec<f32> {
    let mut divisor = to_hz;
    let mut rest = from_hz;
    while rest > 0 {
        divisor %= rest;
        std::mem::swap(&mut divisor, &mut rest);
    }
    // The padding keeps the filters' ringing at one end from reaching the other.
    let periods =
        2 * crate::fft::quick_size((samples.len() + from_hz / 5).div_ceil(2 * from_hz / divisor));
    let [from, to] = [from_hz, to_hz].map(|rate| periods * rate / divisor);
    let mut fft = Fft::new();
    let mut spectrum = fft.forward(samples.iter().copied(), from);
    let bin_hz = to_hz as f32 / to as f32;
    let top_hz = from_hz.min(to_hz) as f32 / 2.0;
    for (bin, value) in spectrum.iter_mut().enumerate() {
        let hz = bin as f32 * bin_hz;
        let top = if from_hz == to_hz { 1.0 } else { rise((1.0 - hz / top_hz) * 20.0) };
        *value *= gain(hz) * top * to as f32 / from as f32;
    }
    let mut out = fft.inverse(spectrum, to);
    out.truncate((samples.len() as u64 * to_hz as u64 / from_hz as u64) as usize);
    out
}
