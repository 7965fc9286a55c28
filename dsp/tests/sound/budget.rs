//! Scalable processing: the ceiling on work, and what gives way under it.

use fracas_dsp::{Config, Event, Hit, ImpactPool, Instrument, ModalWindow, Mode, Strike};
use rand::RngExt;

use crate::measure::{Spectrum, assert_near, db, formula, peak, power, roughness, snr_db};
use crate::modal::{pool, take, through};
use crate::realtime::allocations;
use crate::session::{RATE, on, patch, play, play_at, random, random_modes};

const FRAME: usize = 512;

fn scaled(modes: &[Mode], ratio: f64, gain: f32) -> Vec<Mode> {
    modes
        .iter()
        .map(|mode| Mode::new(mode.frequency_hz * ratio, mode.gain * gain, mode.decay_per_s))
        .collect()
}

fn budgeted(bins: usize) -> ImpactPool {
    let mut pool = pool(64, 4096);
    pool.set_budget(Some(bins));
    pool
}

fn hit(pitch: f32, velocity: f32, position: Option<[f32; 3]>) -> Event {
    let mut hit = Hit::new(pitch, velocity);
    hit.position = position;
    Event::Hit(hit)
}

#[test]
fn a_burst_of_ten_thousand_strikes_stays_finite_and_within_the_budget() {
    let settings = [
        "modal_window=optimal",
        "modal_window=exact",
        "modal_window=hann",
        "modal_window=attack",
        "modal_window=rectangular",
        "blur=0.5",
    ];
    for (setting, budget) in settings
        .into_iter()
        .flat_map(|setting| [8000, 20_000, 300_000].map(|budget| (setting, budget)))
    {
        let patch = patch(&random_modes(1, 200), &format!("limiter=off budget={budget} {setting}"));
        let mut instrument = Instrument::new(&patch, &Config::new(RATE)).unwrap();
        let mut random = random(2);
        let mut left = vec![0.0; 100 * FRAME];
        let mut right = vec![0.0; 100 * FRAME];
        let mut most_work = 0;
        let mut most_strikes = 0;
        let count = allocations(|| {
            (0..10_000).for_each(|_| {
                instrument.handle(hit(random.random_range(48.0..60.0), random.random(), None))
            });
            for (left, right) in left.chunks_mut(FRAME).zip(right.chunks_mut(FRAME)) {
                instrument.process(left, right);
                most_work = most_work.max(instrument.activity().work);
                most_strikes = most_strikes.max(instrument.activity().strikes);
            }
        });
        println!("{setting}, {budget} bins: at most {most_work} bins and {most_strikes} strikes");
        assert!(
            count == 0 && (budget / 2..=budget).contains(&most_work) && most_strikes > budget / 400
        );
        assert!(peak(&left) > 0.1 && left.iter().chain(&right).all(|sample| sample.is_finite()));
    }
}

#[test]
fn without_a_budget_a_burst_starts_at_once_and_fills_the_pool() {
    let mut instrument =
        Instrument::new(&patch(&random_modes(1, 64), "limiter=off"), &Config::new(RATE)).unwrap();
    (0..10_000).for_each(|index| instrument.handle(hit(50.0 + index as f32 * 1e-3, 0.5, None)));
    assert_eq!(instrument.activity().modes, 131_072);
    let [left, _] = crate::session::run(&mut instrument, &[], 4000);
    assert!(left[226] != 0.0 && left.iter().all(|sample| sample.is_finite()));
}

#[test]
fn an_ample_budget_changes_nothing_until_the_last_millionth_of_the_energy() {
    let score = [(100, hit(60.0, 1.0, None)), (700, hit(63.0, 0.9, None))];
    let [free, ample] = ["", "budget=1000000"].map(|settings| {
        play(&patch(&random_modes(3, 100), &format!("limiter=off {settings}")), &score, 190_000)
    });
    assert!(snr_db(&ample[..24_000], &free[..24_000]) > 90.0 && snr_db(&ample, &free) > 60.0);
    assert!(peak(&ample[160_000..]) == 0.0 && peak(&free[160_000..]) > 0.0);
}

#[test]
fn a_spent_strike_fades_instead_of_being_cut() {
    let mut pool = budgeted(100_000);
    pool.strike([Mode::new(100.0, 1.0, 10.0)], Strike::default());
    let out = take(&mut pool, 40_000);
    assert_eq!((pool.strikes(), peak(&out[36_000..])), (0, 0.0));
    assert!(peak(&out[32_000..]) > 1e-3 && roughness(&out[32_000..]) < 2e-6);
}

#[test]
fn masking_removes_a_like_strike_60_db_down_and_keeps_a_quiet_one_elsewhere() {
    let loud: Vec<_> = (1..=8).map(|n| Mode::new(f64::from(n) * 190.0, 1.0, 2.0)).collect();
    let heard_db = |quiet: &[Mode], gains| {
        let outputs = [&[][..], quiet].map(|second| {
            let mut pool = budgeted(100_000);
            let mut strike = Strike::default();
            strike.gains = [1.0, gains];
            pool.strike(loud.iter().copied(), strike);
            pool.strike(second.iter().copied(), Strike::default());
            take(&mut pool, 4 * FRAME);
            (take(&mut pool, 9600), pool.work())
        });
        let difference: Vec<_> =
            outputs[1].0.iter().zip(&outputs[0].0).map(|(both, one)| both - one).collect();
        let alone: Vec<_> = formula(quiet, RATE, 0, 4 * FRAME + 9600)[4 * FRAME..]
            .iter()
            .map(|&sample| sample as f32)
            .collect();
        db(power(&difference) / power(&alone))
    };
    assert_eq!(heard_db(&scaled(&loud, 1.03, 1e-3), 1.0), f64::NEG_INFINITY);
    assert_near(heard_db(&scaled(&loud[5..], 8.0, 1e-3), 1.0), 0.0, 0.01);
    assert_near(heard_db(&scaled(&loud, 1.03, 0.3), 1.0), 0.0, 0.01);
    // With the loud one only at the left, the right ear hears the quiet one.
    assert_near(heard_db(&scaled(&loud, 1.03, 1e-3), 0.0), 0.0, 0.01);
}

#[test]
fn a_masked_strike_comes_back_in_phase_when_its_masker_dies() {
    let quiet = [Mode::new(1000.0, 1e-3, 0.5)];
    let mut pool = budgeted(100_000);
    pool.strike(quiet, Strike::default());
    pool.strike([Mode::new(1020.0, 1.0, 30.0)], Strike::default());
    assert!(
        snr_db(&take(&mut pool, 48_000)[30_000..], &formula(&quiet, RATE, 0, 48_000)[30_000..])
            > 60.0
    );
}

#[test]
fn the_weakest_modes_rest_and_come_back_in_phase_without_a_click() {
    let modes: Vec<_> =
        (0..64).map(|n| Mode::new(50.0 + 23.0 * f64::from(n), 0.95_f32.powi(n), 0.1)).collect();
    let all = formula(&modes, RATE, 0, 30 * FRAME);
    let strongest = formula(&modes[..32], RATE, 0, 30 * FRAME);
    let mut pool = pool(1, 64);
    pool.strike(modes.iter().copied(), Strike::default());
    let mut out = take(&mut pool, 10 * FRAME);
    pool.set_budget(Some(200));
    out.extend(take(&mut pool, 10 * FRAME));
    assert_eq!(pool.work(), 128);
    pool.set_budget(None);
    out.extend(take(&mut pool, 10 * FRAME));
    assert!(snr_db(&out[14 * FRAME..20 * FRAME], &strongest[14 * FRAME..20 * FRAME]) > 60.0);
    assert!(snr_db(&out[24 * FRAME..], &all[24 * FRAME..]) > 60.0);
    let above = Spectrum::of(&out[6 * FRAME..], RATE, 2048);
    assert!(db(above.power(3000.0..RATE) / above.power(0.0..RATE)) < -70.0);
}

#[test]
fn under_the_papers_windows_the_strongest_modes_get_five_bins_then_three_then_one() {
    let modes: Vec<_> =
        (0..20).map(|n| Mode::new(500.0 + 611.0 * f64::from(n), 0.9_f32.powi(n), 0.1)).collect();
    let render = |budget, parts: &[(&[Mode], usize)]| {
        let mut pool = pool(3, 64);
        pool.set_budget(budget);
        for (modes, bins) in parts {
            let mut strike = through(ModalWindow::Hann);
            strike.bins = *bins;
            pool.strike(modes.iter().copied(), strike);
        }
        take(&mut pool, 10 * FRAME).split_off(4 * FRAME)
    };
    // Ringing strikes get three quarters of the budget: 3·5 + 6·3 + 6·1 bins.
    let thinned = render(Some(52), &[(&modes, 5)]);
    assert!(
        snr_db(&thinned, &render(None, &[(&modes[..3], 5), (&modes[3..9], 3), (&modes[9..15], 1)]))
            > 100.0
    );
}

#[test]
fn a_louder_strike_gets_more_of_the_bins() {
    let object = |from_hz: f64, gain| {
        let mut random = random(4);
        (0..320).map(move |_| Mode::new(from_hz + random.random_range(0.0..5000.0), gain, 0.0))
    };
    let mut pool = pool(2, 640);
    pool.strike(object(500.0, 1.0), Strike::default());
    pool.strike(object(8000.0, 0.5), Strike::default());
    pool.set_budget(Some(1710));
    let spectrum = Spectrum::of(&take(&mut pool, 48_000)[9600..], RATE, 9600);
    let modes_heard =
        [(0.0..6000.0, 0.5), (6000.0..RATE, 0.125)].map(|(hz, each)| spectrum.power(hz) / each);
    assert_near(modes_heard[0] + modes_heard[1], 1710.0 * 0.75 / 4.0, 20.0);
    assert!(modes_heard[0] > 2.5 * modes_heard[1] && modes_heard[1] > 30.0, "{modes_heard:?}");
}

/// The first and the last sample that sounds, of a burst of short clicks.
fn burst_span(settings: &str, count: usize, position: Option<[f32; 3]>) -> [usize; 2] {
    let click = [Mode::new(3000.0, 1e-3, 20_000.0)];
    let [out, _] = play_at(
        RATE,
        &patch(&click, settings),
        &vec![(1000, hit(60.0, 1.0, position)); count],
        30_000,
    );
    [
        out.iter().position(|&sample| sample != 0.0).unwrap(),
        out.iter().rposition(|&sample| sample != 0.0).unwrap(),
    ]
    .map(|sample| sample - 1000)
}

#[test]
fn hits_wait_only_while_over_budget_and_for_200_ms_or_500_behind_the_listener() {
    let ends_by = |[first, last]: [usize; 2], latest: usize| {
        first <= 1 && (latest - 1000..latest + 100).contains(&last)
    };
    assert!(burst_span("", 5000, None)[1] < 100 && burst_span("budget=20000", 5, None)[1] < 100);
    assert!(ends_by(burst_span("budget=20000", 5000, None), 9600));
    assert!(ends_by(burst_span("budget=20000", 5000, Some([0.0, 1.0, 0.0])), 9600));
    assert!(ends_by(burst_span("budget=20000", 5000, Some([0.0, -1.0, 0.0])), 24_000));
}

#[test]
fn the_strongest_waiting_hit_sounds_and_a_note_never_waits() {
    let patch = patch(&[Mode::new(400.0, 1.0, 5.0)], "noise_level=off limiter=off budget=8000");
    let first_loud_sample = |last: Event| {
        let score: Vec<_> = std::iter::repeat_n(hit(90.0, 0.01, None), 20_000)
            .chain([last])
            .map(|event| (1000, event))
            .collect();
        play(&patch, &score, 12_000).iter().position(|sample| sample.abs() > 0.005).unwrap() - 1000
    };
    assert_eq!(first_loud_sample(on(60)), 1);
    assert!((2..1024).contains(&first_loud_sample(hit(60.0, 1.0, None))));
}
