//! The frames against the figures of Kutil's paper.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use super::choice::Demand;
use super::writer::{Sinusoid, Writer};
use crate::engines::shared::spectral::Layout;
use crate::math::Edges;
use crate::math::simd::SimdLevel;
use crate::model::PartialWindow;

const PAPER: Demand = Demand {
    frame: 800,
    partials: 1,
    snr_db: 0.0,
    window: PartialWindow::Optimal,
    has_exact_borders: false,
    bins_per_write: 1,
};

/// Bins at which partials are tried: as in the paper, in short steps over one bin, with both its ends.
fn places(bins: usize) -> impl Iterator<Item = f64> {
    (0..=20).map(move |n| 100.0 + bins as f64 / 2.0 + f64::from(n) / 20.0)
}

/// The SNR over the frame, and the largest error in its first sample, for an amplitude that ends at `last`.
fn measure(demand: Demand, bins: usize, simd: SimdLevel, last: f64) -> (f64, f64) {
    let mut writer =
        Writer::new(&demand.shape(Layout { fft_size: 1024, frame: 800, bins }), 1, 1, simd);
    let mut error = 0.0;
    let mut energy = 0.0;
    let mut at_border = 0.0_f64;
    for place in places(bins) {
        let mut out = [0.0; 800];
        let mut scratch = super::writer::Scratch::EMPTY;
        writer.draw(
            Sinusoid {
                phase: 1 << 29,
                turns: place * 800.0 / 1024.0,
                glide: 0.0,
                amplitudes: Edges { start: 1.0, end: last as f32 },
            },
            &mut scratch,
        );
        writer.finish(&mut out, &mut scratch);
        for (t, sample) in (0..).map(f64::from).zip(out) {
            let wanted = (1.0 + (last - 1.0) * t / 800.0)
                * (TAU * (place * (t - 400.0) / 1024.0 + 0.125)).cos();
            error += (f64::from(sample) - wanted).powi(2);
            energy += wanted * wanted;
            at_border =
                at_border.max(if t == 0.0 { (f64::from(sample) - wanted).abs() } else { 0.0 });
        }
    }
    (10.0 * (energy / error).log10(), at_border)
}

/// The method before the paper: the bins of the forward FFT under the best Kaiser window.
fn forward_kaiser_snr_db(bins: usize) -> f64 {
    let bessel =
        |x: f64| (0..200).map(|n| (x * (TAU * f64::from(n) / 200.0).cos()).exp()).sum::<f64>();
    let snr_db = |beta: f64| {
        let window: Vec<_> = (0..256)
            .map(|n| bessel(beta * (1.0 - ((f64::from(n) - 127.5) / 128.0).powi(2)).sqrt()))
            .collect();
        let wave = |bin: f64, n: usize| Complex64::cis(TAU * bin * (n as f64 - 127.5) / 256.0);
        let error = |place: f64| {
            let first = (place - bins as f64 / 2.0).ceil();
            let value = |bin: f64| {
                (0..256).map(|n| wave(place - bin, n) * window[n] / 256.0).sum::<Complex64>()
            };
            let kept: Vec<_> =
                (0..bins).map(|bin| first + bin as f64).map(|bin| (bin, value(bin))).collect();
            (28..228)
                .map(|n| {
                    (kept.iter().map(|(bin, value)| value * wave(*bin, n)).sum::<Complex64>()
                        / window[n]
                        - wave(place, n))
                    .norm_sqr()
                })
                .sum::<f64>()
        };
        10.0 * (200.0 * 21.0 / places(bins).map(error).sum::<f64>()).log10()
    };
    (6..28).map(|halves| snr_db(f64::from(halves) / 2.0)).fold(0.0, f64::max)
}

#[test]
fn the_snr_is_that_of_table_one_and_beats_both_kaiser_methods() {
    for (bins, published_db) in [(3, 34.6), (4, 49.2), (5, 63.2), (6, 77.7), (7, 93.1)] {
        let optimal: Vec<_> = SimdLevel::available()
            .into_iter()
            .map(|simd| measure(PAPER, bins, simd, 1.0).0)
            .collect();
        let kaiser_db = measure(
            Demand { window: PartialWindow::Kaiser, ..PAPER },
            bins,
            SimdLevel::best(),
            1.0,
        )
        .0;
        let forward_db = forward_kaiser_snr_db(bins);
        println!(
            "{bins} bins: optimal {optimal:.1?} dB, Kaiser {kaiser_db:.1} dB, Kaiser by forward FFT {forward_db:.1} dB"
        );
        // The paper's iteration stops short of the optimum, so ours may be a little better.
        assert!(optimal.iter().all(|snr_db| (-1.0..3.0).contains(&(snr_db - published_db))));
        assert!(
            optimal[0] > kaiser_db
                && kaiser_db > forward_db
                && optimal[0] - forward_db > if bins > 3 { 10.0 } else { 5.0 }
        );
    }
}

#[test]
fn a_ramp_to_silence_keeps_most_of_the_snr() {
    assert!(measure(PAPER, 6, SimdLevel::best(), 0.0).0 > 60.0);
}

#[test]
fn exact_borders_cost_a_few_decibels() {
    let [free, exact] = [false, true].map(|has_exact_borders| {
        measure(Demand { has_exact_borders, ..PAPER }, 4, SimdLevel::best(), 1.0)
    });
    println!("SNR and border error: free {free:?}, exact {exact:?}");
    assert!(free.1 > 1e-3 && exact.1 < 1e-5 && (0.5..8.0).contains(&(free.0 - exact.0)));
}

#[test]
fn the_sizes_are_chosen_as_in_table_one() {
    let rows = [
        (1, 30.0, 1024, 3),
        (1, 60.0, 1024, 5),
        (1, 80.0, 1024, 7),
        (8000, 30.0, 2048, 2),
        (6000, 40.0, 2048, 3),
        (3000, 80.0, 2048, 4),
    ];
    for (partials, snr_db, fft_size, bins) in rows {
        assert_eq!(
            Demand { partials, snr_db, ..PAPER }.cheapest_shape().layout,
            Layout { fft_size, frame: 800, bins }
        );
    }
}
