//! The pool against the formula of a struck object.

use fracas_dsp::{Config, ImpactPool, ModalWindow, Mode, SimdLevel, Strike};

use crate::measure::{Spectrum, assert_near, db, formula, peak, roughness, snr_db};
use crate::session::{RATE, random_modes};

pub(crate) fn through(window: ModalWindow) -> Strike {
    let mut strike = Strike::default();
    strike.window = window;
    strike
}

/// The next samples of the left channel.
pub(crate) fn take(pool: &mut ImpactPool, length: usize) -> Vec<f32> {
    let mut left = vec![0.0; length];
    let mut right = vec![0.0; length];
    pool.process(&mut left, &mut right);
    left
}

pub(crate) fn pool(max_strikes: usize, max_modes: usize) -> ImpactPool {
    let mut config = Config::new(RATE);
    config.max_strikes = max_strikes;
    config.max_modes = max_modes;
    ImpactPool::new(&config).unwrap()
}

#[test]
fn random_modes_struck_at_any_sample_match_the_formula_on_every_level() {
    let modes = random_modes(1, 200);
    let wanted = formula(&modes, RATE, 0, 24_000);
    for simd in SimdLevel::available() {
        let mut config = Config::new(RATE);
        config.simd = simd;
        let mut pool = ImpactPool::new(&config).unwrap();
        for (window, least_db, stride) in
            [(ModalWindow::Optimal, 70.5, 1), (ModalWindow::Exact, 106.5, 37)]
        {
            let mut worst_db = f64::MAX;
            for strike in (0..=512).step_by(stride) {
                pool.reset();
                assert!(take(&mut pool, strike).iter().all(|&sample| sample == 0.0));
                pool.strike(modes.iter().copied(), through(window));
                worst_db = worst_db.min(snr_db(&take(&mut pool, wanted.len()), &wanted));
            }
            println!("{} {window:?}: {worst_db:.1} dB", simd.name());
            assert!(worst_db >= least_db);
        }
    }
}

/// Their onsets are played tick by tick.
#[test]
fn a_chord_of_large_objects_matches_the_formula_and_can_be_silenced_within_its_onset() {
    let notes: Vec<_> = (0..3).map(|seed| random_modes(seed, 1500)).collect();
    let wanted = formula(&notes.concat(), RATE, 0, 1500);
    for start in [0, 63, 200, 448, 500] {
        let [mut rung, mut silenced] = [(); 2].map(|()| {
            let mut pool = pool(8, 8000);
            take(&mut pool, start);
            notes.iter().for_each(|modes| pool.strike(modes.iter().copied(), Strike::default()));
            pool
        });
        let got = take(&mut rung, wanted.len());
        let [onset_db, whole_db] =
            [512 - start, got.len()].map(|end| snr_db(&got[..end], &wanted[..end]));
        assert!(
            onset_db > 100.0 && whole_db > 65.0,
            "from {start}: {onset_db:.1}, {whole_db:.1} dB"
        );
        let loudest = peak(&take(&mut silenced, 70));
        silenced.silence();
        assert!(peak(&take(&mut silenced, 1000)[256..]) < 1e-3 * loudest, "from {start}");
    }
}

#[test]
fn single_modes_match_from_dc_to_nyquist_at_every_rate_and_decay() {
    for rate_hz in [8_000.0, 44_100.0, 96_000.0, 192_000.0] {
        let mut pool = ImpactPool::new(&Config::new(rate_hz)).unwrap();
        for frequency_hz in [12.0, 47.0, 1000.0, rate_hz / 2.0 - 60.0, rate_hz / 2.0 - 15.0] {
            for decay_per_s in [0.0, 10.0, 60.0, 80.0, 2000.0] {
                let mode = [Mode::new(frequency_hz, -0.5, decay_per_s)];
                pool.reset();
                take(&mut pool, 500);
                pool.strike(mode, Strike::default());
                let length = rate_hz as usize / 4;
                let snr_db = snr_db(&take(&mut pool, length), &formula(&mode, rate_hz, 0, length));
                assert!(snr_db > 55.0, "{mode:?} at {rate_hz} Hz: {snr_db:.1} dB");
            }
        }
    }
}

#[test]
fn a_mode_keeps_its_phase_for_a_minute() {
    let mode = [Mode::new(9_876.543, 1.0, 0.01)];
    let mut pool = pool(1, 1);
    pool.strike(mode, Strike::default());
    let start = 59 * 48_000;
    let length = 60 * 48_000;
    assert!(
        snr_db(&take(&mut pool, length)[start..], &formula(&mode, RATE, 0, length)[start..]) > 50.0
    );
}

#[test]
fn modes_that_cannot_sound_are_left_out() {
    let good = Mode::new(500.0, 1.0, 5.0);
    let bad = [
        (24_000.0, 1.0, 1.0),
        (1e12, 1.0, 1.0),
        (-5.0, 1.0, 1.0),
        (f64::NAN, 1.0, 1.0),
        (500.0, f32::INFINITY, 1.0),
        (500.0, 1.0, -1.0),
    ];
    let mut pool = pool(4, 64);
    pool.strike(
        bad.map(|(frequency_hz, gain, decay)| Mode::new(frequency_hz, gain, decay))
            .into_iter()
            .chain([good]),
        Strike::default(),
    );
    assert_eq!(pool.modes(), 1);
    assert!(snr_db(&take(&mut pool, 4800), &formula(&[good], RATE, 0, 4800)) > 60.0);
}

#[test]
fn a_full_pool_fades_its_quietest_strike_without_a_click() {
    let tones = [(200.0, 1.0), (300.0, 0.2), (400.0, 0.8)]
        .map(|(frequency_hz, gain)| Mode::new(frequency_hz, gain, 0.0));
    for (max_strikes, max_modes) in [(3, 100), (100, 3)] {
        for wait in (1000..1512).step_by(31) {
            let mut pool = pool(max_strikes, max_modes);
            tones.iter().for_each(|&tone| pool.strike([tone], Strike::default()));
            let mut out = take(&mut pool, wait);
            pool.strike([Mode::new(100.0, 0.01, 0.0)], Strike::default());
            out.extend(take(&mut pool, 20_000));
            assert!(roughness(&out) < 0.006, "{}", roughness(&out));
            let spectrum = Spectrum::of(&out[wait + 256..], RATE, 16_384);
            let level_db = |frequency_hz: f64| {
                db(2.0 * spectrum.power(frequency_hz - 20.0..frequency_hz + 20.0))
            };
            assert!(level_db(300.0) < -70.0);
            assert_near(level_db(100.0), -40.0, 0.1);
            assert_near(level_db(200.0), 0.0, 0.1);
            assert_near(level_db(400.0), db(0.64), 0.1);
        }
    }
}

#[test]
fn a_strike_larger_than_the_pool_keeps_its_strongest_modes() {
    let modes: Vec<_> = (1..=40).map(|n| Mode::new(f64::from(n) * 100.0, n as f32, 4.0)).collect();
    let mut pool = pool(8, 10);
    pool.strike(modes.iter().copied(), Strike::default());
    assert!(snr_db(&take(&mut pool, 4800), &formula(&modes[30..], RATE, 0, 4800)) > 60.0);
}

#[test]
fn the_default_pool_holds_2048_strikes_and_131072_modes_and_gives_them_back() {
    let mut pool = ImpactPool::new(&Config::new(RATE)).unwrap();
    for strike in 0..2048 {
        let count = if strike % 2 == 0 { 65 } else { 63 };
        pool.strike(
            (1..=count).map(|n| Mode::new(f64::from(n) * 100.0, 1e-3, 60.0)),
            Strike::default(),
        );
    }
    assert_eq!((pool.strikes(), pool.modes()), (2048, 131_072));
    take(&mut pool, 12_000);
    assert_eq!((pool.strikes(), pool.modes(), peak(&take(&mut pool, 512))), (0, 0, 0.0));
}
