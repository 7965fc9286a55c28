//! Bonneel's three windows against the exact signal.

use fracas_dsp::{Config, ImpactPool, ModalWindow, Mode, SimdLevel};
use rand::RngExt;

use crate::measure::{formula, peak, power, roughness, snr_db};
use crate::modal::{pool, take, through};
use crate::session::{RATE, on, patch, play, random, turn};

const FRAME: usize = 512;
const LENGTH: usize = 12_000;

/// A struck pipe, like the paper's: 60 modes whose decays grow with frequency.
fn pipe() -> Vec<Mode> {
    let mut random = random(1);
    let mode = |_| {
        let frequency_hz: f64 = random.random_range(200.0..12_000.0);
        Mode::new(
            frequency_hz,
            random.random_range(0.1..1.0),
            (4.0 + 4e-7 * frequency_hz.powi(2)) as f32,
        )
    };
    (0..60).map(mode).collect()
}

/// From the strike's start, which for Bonneel's windows is the next frame.
fn render(pool: &mut ImpactPool, modes: &[Mode], window: ModalWindow, bins: usize) -> Vec<f32> {
    let mut strike = through(window);
    strike.bins = bins;
    pool.reset();
    take(pool, 100);
    pool.strike(modes.iter().copied(), strike);
    if window != ModalWindow::Optimal {
        assert_eq!(peak(&take(pool, FRAME - 100)), 0.0);
    }
    take(pool, LENGTH)
}

fn percent(snr_db: f64) -> f64 {
    100.0 * 10_f64.powf(-snr_db / 20.0)
}

#[test]
fn each_window_has_its_waveform_error_on_every_level() {
    let modes = pipe();
    let wanted = formula(&pipe(), RATE, 0, LENGTH);
    // The most error in percent of the amplitude: over the whole sound, and after its first frame.
    let cases = [
        (ModalWindow::Hann, 3, [38.0, 5.0]),
        (ModalWindow::Hann, 5, [38.0, 3.0]),
        (ModalWindow::Attack, 5, [13.0, 3.0]),
        (ModalWindow::Rectangular, 3, [24.0, 21.0]),
        (ModalWindow::Rectangular, 5, [19.0, 14.0]),
        (ModalWindow::Rectangular, 15, [14.0, 7.0]),
        (ModalWindow::Optimal, 5, [0.1, 0.1]),
    ];
    for simd in SimdLevel::available() {
        let mut config = Config::new(RATE);
        config.simd = simd;
        let mut pool = ImpactPool::new(&config).unwrap();
        for (window, bins, limits) in cases {
            let out = render(&mut pool, &modes, window, bins);
            let errors = [0, FRAME].map(|from| percent(snr_db(&out[from..], &wanted[from..])));
            println!("{} {window:?}, {bins} bins: {errors:.2?} %", simd.name());
            assert!(errors[0] < limits[0] && errors[1] < limits[1]);
        }
    }
}

#[test]
fn the_energy_error_falls_with_the_bins_as_in_the_paper() {
    let mut pool = pool(1, 16);
    let mut error = |window, bins| {
        // Steady modes, since the paper's figures are for the bins alone, without the approximated decay.
        let one = |mode: &Mode| {
            let mode = &Mode::new(mode.frequency_hz, mode.gain, 0.0);
            let wanted: Vec<_> = formula(&[*mode], RATE, 0, LENGTH)
                .into_iter()
                .map(|sample| sample as f32)
                .collect();
            (power(&render(&mut pool, &[*mode], window, bins)[FRAME..]) / power(&wanted[FRAME..])
                - 1.0)
                .abs()
        };
        let percent = 100.0 * pipe().iter().map(one).sum::<f64>() / 60.0;
        println!("{window:?}, {bins} bins: {percent:.3} % of the energy");
        percent
    };
    for (bins, papers) in [(1, 52.7), (3, 4.7), (5, 1.1)] {
        assert!(error(ModalWindow::Hann, bins) < papers * 1.01);
    }
    let rectangular = [1, 3, 5].map(|bins| error(ModalWindow::Rectangular, bins));
    assert!(rectangular.is_sorted_by(|more, less| more > less) && rectangular[2] < 8.0);
    assert!(error(ModalWindow::Optimal, 5) < 0.01);
}

#[test]
fn the_windows_agree_at_every_rate_and_near_dc_and_nyquist() {
    for rate_hz in [44_100.0, 96_000.0, 192_000.0] {
        let mut pool = ImpactPool::new(&Config::new(rate_hz)).unwrap();
        let frame = FRAME * (rate_hz / 44_100.0) as usize;
        let modes = [30.0, 3333.0, rate_hz / 2.0 - 20.0]
            .map(|frequency_hz| Mode::new(frequency_hz, 1.0, 2.0));
        for (window, most) in
            [(ModalWindow::Hann, 3.0), (ModalWindow::Attack, 3.0), (ModalWindow::Rectangular, 20.0)]
        {
            pool.reset();
            pool.strike(modes, through(window));
            let error = percent(snr_db(
                &take(&mut pool, 20 * frame)[2 * frame..],
                &formula(&modes, rate_hz, frame, 20 * frame)[2 * frame..],
            ));
            assert!(error < most, "{window:?} at {rate_hz} Hz: {error} %");
        }
    }
}

#[test]
fn changing_the_window_leaves_ringing_strikes_alone_and_applies_to_the_next() {
    let patch = patch(&[Mode::new(150.0, 1.0, 2.0)], "noise_level=off");
    for (from, to) in [(0.0, 2.0), (2.0, 1.0), (3.0, 4.0), (4.0, 0.0)] {
        let start = [(0, turn("modal_window", from)), (0, on(60))];
        let [kept, changed] = [from, to].map(|window| {
            play(
                &patch,
                &[start[0], start[1], (3000, turn("modal_window", window)), (6000, on(72))],
                9000,
            )
        });
        assert!(kept[..6000] == changed[..6000] && kept[6000..] != changed[6000..]);
    }
}

#[test]
fn a_stolen_strike_fades_under_every_window() {
    for window in [ModalWindow::Hann, ModalWindow::Attack, ModalWindow::Rectangular] {
        for wait in [2100, 2500] {
            let mut pool = pool(1, 16);
            pool.strike([Mode::new(150.0, 1.0, 0.0)], through(window));
            let mut out = take(&mut pool, wait);
            pool.silence();
            out.extend(take(&mut pool, 2000));
            assert!(
                roughness(&out[1100..]) < 0.01 && peak(&out[wait + 1024..]) < 1e-6,
                "{window:?}"
            );
        }
    }
}
