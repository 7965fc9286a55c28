//! What each engine and window does to an attack, measured by playing it.

use std::f32::consts::FRAC_PI_2;

use anyhow::Result;
use fracas_dsp::{Config, ImpactPool, ModalWindow, Mode, NoiseBank, NoiseEngine, Strike};

use crate::worker::Status;

const RATE: f64 = 48_000.0;

pub(super) struct Figure {
    pub wanted: Vec<f32>,
    pub got: Vec<f32>,
    pub error_db: f32,
    /// The least and the most, from an event to its sound.
    pub latency_ms: [f32; 2],
}

impl Figure {
    /// Shows the first so many samples.
    fn new(
        mut wanted: Vec<f32>,
        mut got: Vec<f32>,
        latency_samples: [usize; 2],
        shown: usize,
    ) -> Self {
        let error: f32 = wanted.iter().zip(&got).map(|(wanted, got)| (wanted - got).powi(2)).sum();
        let error_db = 10.0
            * (error / wanted.iter().map(|value| value * value).sum::<f32>()).max(1e-12).log10();
        for values in [&mut wanted, &mut got] {
            values.truncate(shown);
        }
        Self {
            wanted,
            got,
            error_db,
            latency_ms: latency_samples.map(|samples| (samples as f64 / RATE * 1e3) as f32),
        }
    }
}

/// The envelope that each engine gives a burst in all bands.
pub(super) fn engines(status: &Status) -> Result<Vec<Figure>> {
    NoiseEngine::all().take_while(|_| status.report(0.0).is_continue()).map(engine).collect()
}

fn engine(engine: NoiseEngine) -> Result<Figure> {
    const SEEDS: u64 = 48;
    const KNOTS: usize = 30;
    /// Knots before the picture, and in it before the burst.
    const LEAD: [usize; 2] = [24, 9];
    let mut bank = NoiseBank::new(&Config::new(RATE), engine, 0)?;
    let knot = bank.knot_samples();
    let latency = bank.latency_samples();
    let burst = |index: usize| {
        index.checked_sub(LEAD[0] + LEAD[1]).map_or(0.0, |age| (age as f32 / -4.0).exp())
    };
    let mut products = vec![0.0; KNOTS * knot];
    let mut powers = vec![0.0; KNOTS * knot];
    for seed in 0..SEEDS {
        // The same noise at a steady level tells the envelope from the noise's own ups and downs.
        let [shaped, steady] = [false, true].map(|is_steady| {
            bank.reset(seed);
            let levels = (0..2 * LEAD[0] + KNOTS)
                .map(|index| [if is_steady { 1.0 } else { burst(index) }; NoiseBank::BANDS]);
            levels
                .flat_map(|levels| bank.process(&levels).to_vec())
                .skip(LEAD[0] * knot + latency - knot / 2)
                .collect::<Vec<_>>()
        });
        for (((product, power), shaped), steady) in
            products.iter_mut().zip(&mut powers).zip(shaped).zip(steady)
        {
            *product += shaped * steady;
            *power += steady * steady;
        }
    }
    let wanted = (0..KNOTS * knot).map(|time| {
        let index = LEAD[0] + time / knot;
        let rise = (FRAC_PI_2 * (time % knot) as f32 / knot as f32).sin().powi(2);
        burst(index) + (burst(index + 1) - burst(index)) * rise
    });
    let got = products.iter().zip(powers).map(|(product, power)| product / power);
    Ok(Figure::new(wanted.collect(), got.collect(), [latency; 2], usize::MAX))
}

/// One short strike under each window, with so many bins a mode.
pub(super) fn windows(bins: usize) -> Result<Vec<Figure>> {
    const FRAME: usize = 512;
    const LENGTH: usize = 16 * FRAME;
    let modes = [Mode::new(180.0, 0.6, 30.0), Mode::new(497.0, 0.35, 60.0)];
    let at = |time: usize| -> f32 {
        let time_s = time as f64 / RATE;
        modes
            .iter()
            .map(|mode| {
                mode.gain
                    * ((-f64::from(mode.decay_per_s) * time_s).exp()
                        * (std::f64::consts::TAU * mode.frequency_hz * time_s).sin())
                        as f32
            })
            .sum()
    };
    let mut config = Config::new(RATE);
    config.max_strikes = 1;
    config.max_modes = 16;
    let mut pool = ImpactPool::new(&config)?;
    let figure = |window: ModalWindow| {
        let mut strike = Strike::default();
        let wait =
            if matches!(window, ModalWindow::Optimal | ModalWindow::Exact) { 0 } else { FRAME };
        strike.window = window;
        strike.bins = bins;
        pool.reset();
        pool.strike(modes, strike);
        let mut left = vec![0.0; wait + LENGTH];
        let mut right = vec![0.0; wait + LENGTH];
        pool.process(&mut left, &mut right);
        Figure::new((0..LENGTH).map(at).collect(), left.split_off(wait), [0, wait], 2 * FRAME)
    };
    Ok(ModalWindow::ALL.map(figure).into())
}

/// The weights of a window's parts over its first two frames: each rises between its first two times, and falls
/// between its last two. `exact` has one that never ends.
pub(super) fn outline(window: ModalWindow) -> &'static [[f32; 4]] {
    match window {
        ModalWindow::Exact => &[[0.0, 0.0, 3.0, 3.0]],
        ModalWindow::Hann => &[[0.0, 1.0, 1.0, 2.0], [1.0, 2.0, 2.0, 3.0]],
        ModalWindow::Attack => &[
            [0.0, 0.0, 0.25, 0.5],
            [0.25, 0.5, 0.5, 0.75],
            [0.5, 0.75, 0.75, 1.0],
            [0.75, 1.0, 1.0, 2.0],
            [1.0, 2.0, 2.0, 3.0],
        ],
        ModalWindow::Rectangular => &[[0.0, 0.0, 1.0, 1.113], [1.0, 1.113, 2.0, 2.113]],
        _ => &[[0.0, 0.0, 1.0, 1.0], [1.0, 1.0, 2.0, 2.0]],
    }
}
