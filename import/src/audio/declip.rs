//! Restores clipped peaks, whose distortion would pass for modes or for noise.
//!
//! The method is A-SPADE, from Kitić, Bertin and Gribonval, "Sparsity and cosparsity for audio declipping"
//! (2015): each frame becomes the sparsest spectrum that agrees with the samples that were not clipped.

use std::f32::consts::PI;

use anyhow::Result;
use realfft::num_complex::Complex32;

use crate::Progress;
use crate::fft::Fft;

const FRAME: usize = 1024;
const SIZE: usize = 2 * FRAME;

/// In each round, the threshold on the spectrum's power falls by this factor: 48 dB in all.
const ROUNDS: usize = 80;
const FALL: f32 = 0.87;

/// Bounds the time. In a recording that is clipped throughout, later frames stay as they are.
const MOST_FRAMES: usize = 1200;

/// Returns whether any channel was clipped.
pub(super) fn restore(channels: &mut [Vec<f32>], progress: &mut Progress) -> Result<bool> {
    let mut fft = Fft::new();
    let mut was_clipped = false;
    let most_frames = MOST_FRAMES / channels.len();
    let window: Vec<_> = (0..FRAME).map(|n| (PI * (n as f32 + 0.5) / FRAME as f32).sin()).collect();
    for channel in channels {
        let Some(sides) = clipped_sides(channel) else { continue };
        let original = channel.clone();
        let mut frames = 0;
        was_clipped = true;
        for end in (FRAME / 2..original.len() + FRAME).step_by(FRAME / 2) {
            let at = |values: &[f32], n: usize| {
                (end + n)
                    .checked_sub(FRAME)
                    .and_then(|place| values.get(place))
                    .copied()
                    .unwrap_or(0.0)
            };
            let sides: Vec<_> = (0..FRAME).map(|n| at(&sides, n)).collect();
            if frames == most_frames || sides.iter().all(|side| *side == 0.0) {
                continue;
            }
            frames += 1;
            progress.report(0.1)?;
            let known: Vec<_> = (0..FRAME).map(|n| at(&original, n) * window[n]).collect();
            let restored = sparsest(&mut fft, &known, &sides);
            for n in (0..FRAME).filter(|&n| sides[n] != 0.0) {
                channel[end + n - FRAME] += (restored[n] - known[n]) * window[n];
            }
        }
    }
    Ok(was_clipped)
}

/// For each sample, 1 or −1 if it lies on a flat top or bottom, or else 0. `None` if there are none.
fn clipped_sides(samples: &[f32]) -> Option<Vec<f32>> {
    let mut sides = vec![0.0; samples.len()];
    for side in [1.0, -1.0] {
        let top = samples.iter().map(|sample| side * sample).fold(0.0, f32::max);
        let is_on_top = |sample: f32| top > 0.0 && side * sample >= top * (1.0 - 1e-5);
        // The crest of a low tone is flat too, in a file of few bits. A clipped one is reached steeply.
        let is_cut = |three: &[f32]| {
            is_on_top(three[1]) && is_on_top(three[2]) && side * three[0] < 0.97 * top
        };
        let cuts = samples.windows(3).filter(|three| is_cut(three)).count();
        let count = samples.iter().filter(|&&sample| is_on_top(sample)).count();
        // What lies on top for most of the time is a square wave.
        if cuts >= 2 && count >= 8 && 3 * count < samples.len() {
            sides
                .iter_mut()
                .zip(samples)
                .filter(|(_, sample)| is_on_top(**sample))
                .for_each(|(each, _)| *each = side);
        }
    }
    sides.iter().any(|side| *side != 0.0).then_some(sides)
}

fn sparsest(fft: &mut Fft, known: &[f32], sides: &[f32]) -> Vec<f32> {
    let mut frame = known.to_vec();
    let mut spectrum = fft.forward(frame.iter().copied(), SIZE);
    let mut threshold = spectrum.iter().map(Complex32::norm_sqr).fold(0.0, f32::max);
    let mut dual = vec![Complex32::ZERO; spectrum.len()];
    for _ in 0..ROUNDS {
        threshold *= FALL;
        let sums = spectrum.iter().zip(&dual).map(|(value, dual)| value + dual);
        let sparse: Vec<_> = sums
            .map(|sum| if sum.norm_sqr() > threshold { sum } else { Complex32::ZERO })
            .collect();
        let guess = fft
            .inverse(sparse.iter().zip(&dual).map(|(sparse, dual)| sparse - dual).collect(), SIZE);
        for (n, sample) in frame.iter_mut().enumerate() {
            *sample = if sides[n] * (guess[n] - known[n]) > 0.0 { guess[n] } else { known[n] };
        }
        spectrum = fft.forward(frame.iter().copied(), SIZE);
        dual.iter_mut()
            .zip(spectrum.iter().zip(sparse))
            .for_each(|(dual, (value, sparse))| *dual += value - sparse);
    }
    frame
}
