//! The air as a filter, for sounds that are samples already. Modes and noise bands get a gain each instead.

use std::sync::Arc;

use crate::base::Config;
use crate::math::simd::*;
use crate::math::{Cache, Fade, ForwardFft, InverseFft, absorb_powers};

const MOST_TAPS: usize = 2 * BASE_TAPS;
const BASE_TAPS: usize = 64;

/// There are filters for so many distances, which grow with the cube of their index up to the furthest.
const FILTERS: usize = 128;
const FURTHEST_M: f32 = 6000.0;

/// The last samples of one sound.
#[derive(Clone)]
pub(crate) struct AirMemory([f32; MOST_TAPS]);

impl AirMemory {
    pub(crate) const EMPTY: Self = Self([0.0; MOST_TAPS]);
}

pub(super) struct AirFilter {
    /// Each has its last tap first.
    filters: Arc<Vec<Vec<f32>>>,
    /// This holds a sound's last samples, and then its new ones.
    input: Vec<f32>,
    simd: SimdLevel,
}

impl AirFilter {
    pub(super) fn new(config: &Config) -> Self {
        let taps = (BASE_TAPS * config.scale()).min(MOST_TAPS);
        static DESIGNS: Cache<(f64, SimdLevel), Vec<Vec<f32>>> = Cache::new();
        Self {
            filters: DESIGNS
                .get((config.sample_rate_hz, config.simd), || Self::design(config, taps)),
            input: vec![0.0; taps + config.tick_samples() + LANES],
            simd: config.simd,
        }
    }

    fn design(config: &Config, taps: usize) -> Vec<Vec<f32>> {
        let size = 8 * taps;
        let mut ffts = (ForwardFft::new(size), InverseFft::new(size));
        let design = |index: usize| {
            let mut powers = vec![1.0; size / 2 + LANES];
            let distance_m = FURTHEST_M * (index as f32 / (FILTERS - 1) as f32).powi(3);
            run!(
                config.simd,
                absorb_powers(&mut powers, config.sample_rate_hz as f32 / size as f32, distance_m)
            );
            let mut filter = minimum_phase(&powers[..=size / 2], &mut ffts);
            filter.truncate(taps);
            filter.reverse();
            filter.iter_mut().enumerate().for_each(|(from_end, tap)| {
                *tap *= Fade::In.gain((3.0 * from_end as f32 / taps as f32).min(1.0))
            });
            filter
        };
        (0..FILTERS).map(design).collect()
    }

    /// Filters at most a tick of samples.
    pub(super) fn process(&mut self, samples: &mut [f32], memory: &mut AirMemory, distance_m: f32) {
        let place = (distance_m / FURTHEST_M).cbrt().min(1.0) * (FILTERS - 1) as f32;
        let index = (place as usize).min(FILTERS - 2);
        let [nearer, further] = [&self.filters[index], &self.filters[index + 1]];
        let mut taps = [0.0; MOST_TAPS];
        let taps = &mut taps[..nearer.len()];
        taps.iter_mut().zip(nearer.iter().zip(further)).for_each(|(tap, (nearer, further))| {
            *tap = nearer + (further - nearer) * (place - index as f32)
        });
        let memory = &mut memory.0[..taps.len()];
        self.input[..taps.len()].copy_from_slice(memory);
        self.input[taps.len()..][..samples.len()].copy_from_slice(samples);
        memory.copy_from_slice(&self.input[samples.len()..][..taps.len()]);
        run!(self.simd, convolve(&self.input[1..], taps, samples));
    }
}

#[inline(always)]
fn convolve<S: Simd>(simd: S, input: &[f32], taps: &[f32], out: &mut [f32]) {
    for (index, out) in out.chunks_mut(width::<S>()).enumerate() {
        let input = &input[index * width::<S>()..];
        let mut sums = [splat(simd, 0.0); 4];
        for (first, taps) in (0..).step_by(4).zip(taps.chunks_exact(4)) {
            for (offset, sum) in sums.iter_mut().enumerate() {
                *sum = load(simd, input, first + offset).mul_add(taps[offset], *sum);
            }
        }
        out.copy_from_slice(&((sums[0] + sums[1]) + (sums[2] + sums[3])).as_slice()[..out.len()]);
    }
}

/// The earliest response that has these powers from DC to Nyquist, by folding its cepstrum.
fn minimum_phase(powers: &[f32], (forward, inverse): &mut (ForwardFft, InverseFft)) -> Vec<f32> {
    let last = powers.len() - 1;
    let weight = |bin: usize| if bin == 0 || bin == last { 0.5 } else { 1.0 } / last as f32;
    let logs: Vec<_> =
        powers.iter().enumerate().map(|(bin, power)| weight(bin) * power.ln() / 2.0).collect();
    inverse.add(0, &logs, &vec![0.0; logs.len()]);
    let folded = inverse.finish()[..=last]
        .iter()
        .enumerate()
        .map(|(n, value)| value * weight(n) * 2.0 * last as f32);
    let bins = forward.of(folded).iter().enumerate().map(|(bin, log)| log.exp() * weight(bin));
    let (re, im): (Vec<_>, Vec<_>) = bins.map(|bin| (bin.re, bin.im)).unzip();
    inverse.add(0, &re, &im);
    // Taps that small would only make subnormals.
    inverse.finish().iter().map(|tap| if tap.abs() < 1e-9 { 0.0 } else { *tap }).collect()
}
