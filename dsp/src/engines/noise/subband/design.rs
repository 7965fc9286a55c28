//! The bands, the window and the subband models of the TASLP 2010 design.
//!
//! The paper finds each model by a sparse pursuit on analysed white noise. We feed seeds straight in, as
//! its successor does, and solve for each frequency which mix of the nearest channels cancels the images.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use realfft::num_complex::Complex64;

use crate::engines::noise::BANDS;
use crate::engines::noise::pulses::{sinc, turn};
use crate::math::simd::{Block, LANES};
use crate::math::{COMPLEX_NOISE_POWER, erb, erb_to_hz};

pub(crate) const CHANNELS: usize = 128;
pub(crate) const HOP: usize = 32;

const LINEAR_BANDS: usize = 46;
const ERB_BANDS: usize = 88;

/// Frequencies here count the 512 narrow bands, which in the paper are this far apart.
const SPACING_HZ: f64 = 44_100.0 / (2 * BANDS) as f64;
const PER_CHANNEL: f64 = (2 * BANDS / CHANNELS) as f64;

/// The window's half-width in channels: half the frame rate.
const HALF_WIDTH: f64 = (CHANNELS / HOP / 2) as f64;

/// The least that a pulse spans, in periods of its band's whole width.
const PULSE_PERIODS: f64 = 14.0;

/// Frequencies at which each band is designed.
const POINTS: usize = 48;

/// The filters from one band's seeds to its channels.
pub(crate) struct Model {
    /// The narrow bands whose power it takes, and its share of each.
    pub narrow_bands: Range<usize>,
    pub shares: Vec<f32>,
    pub channels: Range<isize>,
    pub frames_per_seed: usize,
    /// Blocks of seeds that each filter spans.
    pub blocks: usize,
    /// For each frame between two seeds, channel and block, from the oldest seed on.
    pub taps: Vec<[Block; 2]>,
}

/// The first discrete prolate spheroidal sequence, continued between its samples.
pub(crate) struct Window(Vec<f64>);

impl Window {
    /// By power iteration on the kernel whose leading eigenvector it is.
    pub(crate) fn new() -> Self {
        let kernel = DMatrix::from_fn(CHANNELS, CHANNELS, |a, b| Self::kernel(a as f64 - b as f64));
        let sequence = (0..400)
            .fold(DVector::repeat(CHANNELS, 1.0), |sequence, _| (&kernel * sequence).normalize());
        Self(sequence.as_slice().to_vec())
    }

    fn kernel(distance: f64) -> f64 {
        sinc(2.0 * HALF_WIDTH * distance / CHANNELS as f64)
    }

    /// From half its length before its centre.
    pub(crate) fn sampled(&self, scale: usize) -> Vec<f64> {
        let at = |t: f64| {
            (0..).zip(&self.0).map(|(n, value)| value * Self::kernel(t - 0.5 - f64::from(n))).sum()
        };
        (0..CHANNELS * scale).map(|t| at(t as f64 / scale as f64)).collect()
    }
}

pub(crate) fn models(window: &[f64]) -> Vec<Model> {
    let [lowest, highest] = [LINEAR_BANDS, BANDS].map(|band| erb(band as f64 * SPACING_HZ));
    let centre = |band: usize| match band.checked_sub(LINEAR_BANDS) {
        None | Some(0) => band as f64,
        Some(step) => {
            erb_to_hz(lowest + (highest - lowest) * step as f64 / ERB_BANDS as f64) / SPACING_HZ
        }
    };
    (1..=LINEAR_BANDS + ERB_BANDS)
        .map(|band| model([band - 1, band, band + 1].map(centre), window))
        .collect()
}

/// The amplitude of a band that reaches its neighbours' centres. Its square and theirs add up to one. The
/// paper's root raised cosine has corners; rounding them keeps a short pulse within its band.
fn shape([below, centre, above]: [f64; 3], frequency: f64) -> f64 {
    let x = if frequency < centre {
        (frequency - below) / (centre - below)
    } else {
        (above - frequency) / (above - centre)
    };
    (FRAC_PI_2 * (FRAC_PI_2 * x.max(0.0)).sin().powi(2)).sin()
}

fn model(centres @ [below, _, above]: [f64; 3], window: &[f64]) -> Model {
    let narrow_bands = below as usize + 1..(above.ceil() as usize).min(BANDS);
    let channels = (below / PER_CHANNEL - HALF_WIDTH).floor() as isize
        ..(above / PER_CHANNEL + HALF_WIDTH).ceil() as isize + 1;
    // Seeds must come at least as often as the band is wide, or its power would pulse.
    let period = (2 * BANDS) as f64 / (above - below) / HOP as f64;
    let frames_per_seed = (period as usize).max(1);
    let blocks = (PULSE_PERIODS * period / (frames_per_seed * LANES) as f64).ceil() as usize;
    let frequencies =
        (0..POINTS).map(|point| below + (above - below) * (point as f64 + 0.5) / POINTS as f64);
    let energy: f64 =
        frequencies.clone().map(|frequency| shape(centres, frequency).powi(2)).sum::<f64>()
            * POINTS as f64
            * period;
    let unit = (2.0 * frames_per_seed as f64 / energy / COMPLEX_NOISE_POWER).sqrt();
    let tones: Vec<_> = frequencies
        .map(|frequency| {
            (frequency, tone(frequency, &channels, window).scale(unit * shape(centres, frequency)))
        })
        .collect();
    let mut taps = vec![[Block::default(); 2]; frames_per_seed * channels.len() * blocks];
    for (phase, taps) in taps.chunks_exact_mut(channels.len() * blocks).enumerate() {
        for seed in 0..blocks * LANES {
            let frames = phase as f64 + (blocks * LANES / 2 - 1) as f64 * frames_per_seed as f64
                - (seed * frames_per_seed) as f64;
            let at_time = |(frequency, tone): &(f64, DVector<Complex64>)| {
                tone * turn(frequency * frames * HOP as f64 / (2 * BANDS) as f64)
            };
            for (channel, value) in tones.iter().map(at_time).sum::<DVector<_>>().iter().enumerate()
            {
                let [re, im] = &mut taps[channel * blocks + seed / LANES];
                re.0[seed % LANES] = value.re as f32;
                im.0[seed % LANES] = value.im as f32;
            }
        }
    }
    let shares =
        narrow_bands.clone().map(|band| shape(centres, band as f64).powi(2) as f32).collect();
    Model { narrow_bands, shares, channels, frames_per_seed, blocks, taps }
}

/// The weights of the channels that come nearest to a pure tone over a whole hop.
fn tone(frequency: f64, channels: &Range<isize>, window: &[f64]) -> DVector<Complex64> {
    /// Keeps the weights small, so that they stay smooth over frequency.
    const RIDGE: f64 = 1e-9;
    let mut sums = DMatrix::zeros(HOP, channels.len());
    for (column, channel) in channels.clone().enumerate() {
        let step = turn((channel as f64 - frequency / PER_CHANNEL) / CHANNELS as f64);
        let mut phasor = step.powi(-(CHANNELS as i32) / 2);
        for (t, weight) in window.iter().enumerate() {
            sums[(t % HOP, column)] += phasor * weight;
            phasor *= step;
        }
    }
    let mut normal = sums.ad_mul(&sums);
    normal.set_diagonal(&normal.diagonal().add_scalar(normal.trace() * RIDGE));
    normal
        .cholesky()
        .expect("the ridge makes it positive")
        .solve(&sums.ad_mul(&DVector::repeat(HOP, Complex64::ONE)))
}
