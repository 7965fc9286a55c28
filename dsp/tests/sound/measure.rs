//! Acoustic measurements. They share no code with the engines.

use std::f64::consts::TAU;
use std::ops::Range;

use fracas_dsp::Mode;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

pub(crate) fn db(power_ratio: f64) -> f64 {
    10.0 * power_ratio.log10()
}

pub(crate) fn power(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64
}

pub(crate) fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// The largest second difference: a click stands out in it, and a low tone does not.
pub(crate) fn roughness(samples: &[f32]) -> f32 {
    samples.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()).fold(0.0, f32::max)
}

pub(crate) fn snr_db<T: Copy + Into<f64>>(output: &[f32], wanted: &[T]) -> f64 {
    assert_eq!(output.len(), wanted.len());
    let error: f64 = output
        .iter()
        .zip(wanted)
        .map(|(&got, &wanted)| (f64::from(got) - wanted.into()).powi(2))
        .sum();
    db(wanted.iter().map(|&sample| sample.into().powi(2)).sum::<f64>() / error)
}

/// Σ gain·e^(−decay·t)·sin(2πft), from sample `strike`.
pub(crate) fn formula(modes: &[Mode], rate_hz: f64, strike: usize, length: usize) -> Vec<f64> {
    let at = |t: f64| {
        let mode = |mode: &Mode| {
            f64::from(mode.gain)
                * (-f64::from(mode.decay_per_s) * t).exp()
                * (TAU * mode.frequency_hz * t).sin()
        };
        modes.iter().map(mode).sum()
    };
    (0..length).map(|n| n.checked_sub(strike).map_or(0.0, |age| at(age as f64 / rate_hz))).collect()
}

/// Power by frequency, by Welch's method.
pub(crate) struct Spectrum {
    bins: Vec<f64>,
    bin_hz: f64,
}

impl Spectrum {
    pub(crate) fn of(samples: &[f32], rate_hz: f64, size: usize) -> Self {
        let plan = RealFftPlanner::new().plan_fft_forward(size);
        let mut bins = vec![0.0; size / 2 + 1];
        let mut spectrum = plan.make_output_vec();
        let frames = samples.windows(size).step_by(size / 2);
        let factor = 2.0 / (0.375 * (size * size * frames.len()) as f64);
        let window: Vec<_> =
            (0..size).map(|n| 0.5 - 0.5 * (TAU * n as f64 / size as f64).cos()).collect();
        for frame in frames {
            let mut frame: Vec<_> = frame
                .iter()
                .zip(&window)
                .map(|(&sample, weight)| f64::from(sample) * weight)
                .collect();
            plan.process(&mut frame, &mut spectrum).unwrap();
            bins.iter_mut()
                .zip(&spectrum)
                .for_each(|(bin, value)| *bin += value.norm_sqr() * factor);
        }
        Self { bins, bin_hz: rate_hz / size as f64 }
    }

    fn within(&self, hz: Range<f64>) -> impl Iterator<Item = (f64, f64)> + Clone {
        let bins =
            self.bins.iter().enumerate().map(|(bin, &power)| (bin as f64 * self.bin_hz, power));
        bins.filter(move |(frequency_hz, _)| hz.contains(frequency_hz))
    }

    pub(crate) fn power(&self, hz: Range<f64>) -> f64 {
        self.within(hz).map(|(_, power)| power).sum()
    }

    /// The mean power in one hertz.
    pub(crate) fn density(&self, hz: Range<f64>) -> f64 {
        self.power(hz.clone()) / self.within(hz).count() as f64 / self.bin_hz
    }

    pub(crate) fn centroid_hz(&self, hz: Range<f64>) -> f64 {
        self.within(hz.clone()).map(|(frequency_hz, power)| frequency_hz * power).sum::<f64>()
            / self.power(hz)
    }
}

/// Without a delay. The band has soft edges, so that it does not ring.
pub(crate) fn band_passed(samples: &[f32], rate_hz: f64, hz: Range<f64>) -> Vec<f32> {
    let size = (samples.len() + 8192).next_power_of_two();
    let mut planner = RealFftPlanner::<f64>::new();
    let mut padded: Vec<_> =
        (0..size).map(|n| samples.get(n).map_or(0.0, |&it| it.into())).collect();
    let mut spectrum = vec![Complex::ZERO; size / 2 + 1];
    planner.plan_fft_forward(size).process(&mut padded, &mut spectrum).unwrap();
    for (bin, value) in spectrum.iter_mut().enumerate() {
        let bin_hz = bin as f64 * rate_hz / size as f64;
        *value /= size as f64 * (1.0 + (hz.start / bin_hz).powi(12) + (bin_hz / hz.end).powi(12));
    }
    planner.plan_fft_inverse(size).process(&mut spectrum, &mut padded).unwrap();
    padded[..samples.len()].iter().map(|&sample| sample as f32).collect()
}

/// Asserts that two figures are no further apart than a tolerance.
#[track_caller]
pub(crate) fn assert_near(got: f64, wanted: f64, tolerance: f64) {
    assert!((got - wanted).abs() <= tolerance, "{got} is not within {tolerance} of {wanted}");
}

/// The frequency of the strongest line within a range.
pub(crate) fn pitch_hz(samples: &[f32], rate_hz: f64, hz: Range<f64>) -> f64 {
    let spectrum = Spectrum::of(samples, rate_hz, samples.len());
    let (line_hz, _) = spectrum.within(hz).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    spectrum.centroid_hz(line_hz - 3.5 * spectrum.bin_hz..line_hz + 3.5 * spectrum.bin_hz)
}

/// How much later the left ear hears a sound than the right, under 1.5 kHz, in seconds; and how much louder the
/// right ear hears it, from 200 Hz to 16 kHz, in decibels.
pub(crate) fn interaural(ears: &[Vec<f32>; 2], rate_hz: f64) -> (f64, f64) {
    let at = |hz: f64| {
        let term = |(n, &tap): (usize, &f32)| {
            Complex::from_polar(tap.into(), -TAU * hz * n as f64 / rate_hz)
        };
        (hz, ears.each_ref().map(|ear| ear.iter().enumerate().map(term).sum::<Complex<f64>>()))
    };
    let bins: Vec<_> = (2..=160).map(|bin| at(100.0 * f64::from(bin))).collect();
    let likeness = |late_s: &f64| {
        let low = bins.iter().filter(|(hz, _)| *hz <= 1500.0);
        low.map(|(hz, [left, right])| (left * right.conj() * Complex::cis(TAU * hz * late_s)).re)
            .sum::<f64>()
    };
    let lags_s = (-1000..=1000).map(|microseconds| f64::from(microseconds) * 1e-6);
    let [left, right] = [0, 1].map(|ear| bins.iter().map(|bin| bin.1[ear].norm_sqr()).sum::<f64>());
    (lags_s.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap(), db(right / left))
}
