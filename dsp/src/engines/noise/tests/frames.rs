//! n(t) for the engines that overlap short frames: each frame as a sum of windowed sinusoids, with no FFT.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex64;

use super::{KNOT, first_lane};
use crate::engines::noise::subband::design::{CHANNELS, HOP, Window, models};
use crate::math::simd::*;
use crate::math::{COMPLEX_NOISE_POWER, derive};

/// Adds a sinusoid of so many periods a window, which has the complex `amplitude` at the window's centre.
fn add_grain(noise: &mut [f64], centre: isize, window: &[f64], periods: f64, amplitude: Complex64) {
    let length = window.len() as isize;
    for (offset, weight) in (-length / 2..).zip(window) {
        if let Some(sample) = usize::try_from(centre + offset).ok().and_then(|t| noise.get_mut(t)) {
            *sample += weight
                * (amplitude * Complex64::cis(TAU * periods * offset as f64 / length as f64)).re;
        }
    }
}

fn random(seed: u64, place: usize) -> Complex64 {
    run!(SimdLevel::best(), first_lane(seed, place))
}

/// Frames of `size` samples under a sine window. A band shares its power between the two bins around it.
pub(super) fn classic(size: usize, band: usize, seed: u64, length: usize) -> Vec<f64> {
    let window: Vec<_> = (0..size).map(|t| (PI * t as f64 / size as f64).sin()).collect();
    let bin = band as f64 * size as f64 / 1024.0;
    let hop = size / 2;
    let mut noise = vec![0.0; length];
    for centre in (0..length + size).step_by(hop) {
        // A frame draws its bins at the last knot that it takes in.
        let seed = derive(seed, ((centre + hop / 2) / KNOT) as u64);
        for (bin, share) in [(bin.floor(), 1.0 - bin.fract()), (bin.floor() + 1.0, bin.fract())] {
            let amplitude = random(seed, bin as usize) * (2.0 * share / COMPLEX_NOISE_POWER).sqrt();
            add_grain(&mut noise, centre as isize, &window, bin, amplitude);
        }
    }
    noise
}

/// Each wide band that takes some of this band's power filters its own seeds into a few channels.
pub(super) fn subband(band: usize, seed: u64, length: usize) -> Vec<f64> {
    let window = Window::new().sampled(1);
    let mut noise = vec![0.0; length];
    for (index, model) in
        (0..).zip(models(&window)).filter(|(_, it)| it.narrow_bands.contains(&band))
    {
        let gain = f64::from(model.shares[band - model.narrow_bands.start]).sqrt();
        let frames = (length + CHANNELS) / HOP;
        let span = model.blocks * LANES;
        let seeds: Vec<_> =
            (0..frames + span).map(|place| random(derive(seed, index), place)).collect();
        for frame in 0..frames {
            let filters = model
                .taps
                .chunks(model.blocks)
                .skip(frame % model.frames_per_seed * model.channels.len());
            for (channel, filter) in model.channels.clone().zip(filters) {
                let taps = filter.iter().flat_map(|[re, im]| re.0.into_iter().zip(im.0));
                let products = taps.zip(&seeds[frame / model.frames_per_seed..]);
                let sum: Complex64 = products
                    .map(|((re, im), seed)| seed * Complex64::new(re.into(), im.into()))
                    .sum();
                add_grain(
                    &mut noise,
                    (frame as isize - 1) * HOP as isize,
                    &window,
                    channel as f64,
                    sum * gain,
                );
            }
        }
    }
    noise
}
