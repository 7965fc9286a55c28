//! No setting lets a body hold more energy than the mallet and the bow have put in.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{BodyBank, BodyControl, BodyKey, BodyMode, BodyRequest, BodySettings, Stroke};
use crate::base::{Config, Owner, PartId};
use crate::bus::{Buses, Route};
use crate::engines::shared::Steering;
use crate::math::Stereo;
use crate::model::Mode;

type Dice = Xoshiro256PlusPlus;

/// Twice the energy in the modes and in the mallets' heads.
fn held(bank: &BodyBank) -> f64 {
    let parts = bank.groups.iter().flat_map(|lanes| lanes.state).flat_map(|block| block.0);
    let heads = bank.bodies.iter().filter_map(|body| body.head.as_ref());
    parts.map(|part| f64::from(part).powi(2)).sum::<f64>()
        + heads.map(|head| f64::from(head.power())).sum::<f64>()
}

fn end(dice: &mut Dice) -> f32 {
    *[0.0, 0.0, 1.0, 1.0, 0.5].choose(dice).unwrap()
}

fn control(dice: &mut Dice) -> BodyControl {
    let settings = BodySettings {
        tension: end(dice),
        bloom: end(dice),
        rattle: end(dice),
        rattle_hz: 200.0 * 80_f32.powf(end(dice)),
        coupling: end(dice),
        rest: end(dice) * end(dice),
        bow_pressure: end(dice),
    };
    BodyControl {
        settings,
        bow_amplitude: 30.0 * end(dice) * end(dice),
        bow_speed: 2.0 * end(dice),
        is_key_down: true,
        is_held: true,
    }
}

/// Modes that never decay, so that no loss can hide a gain.
fn modes(dice: &mut Dice, lowest_hz: f32, is_string: bool) -> Vec<BodyMode> {
    let count = *[1, 5, 64, 200].choose(dice).unwrap();
    let mode = |number: u8| {
        let ratio = f32::from(number) + if is_string || number == 1 { 0.0 } else { dice.random() };
        let mut mode = Mode::new((lowest_hz * ratio).into(), dice.random_range(-1.0..1.0), 0.0);
        mode.phase_rad = dice.random_range(-3.0..3.0);
        BodyMode { mode, far_gain: dice.random_range(-1.0..1.0), stroke_gain: mode.gain }
    };
    (1..=count).map(mode).collect()
}

#[test]
fn the_energy_never_exceeds_what_mallet_and_bow_put_in() {
    for seed in 0..120 {
        let dice = &mut Dice::seed_from_u64(seed);
        let config = Config::new(*[22_050.0, 44_100.0, 96_000.0, 192_000.0].choose(dice).unwrap());
        let mut bank = BodyBank::new(&config);
        let mut buses = Buses::new(&config);
        let route = Route::direct(Stereo::both(1.0));
        let objects = [0, 1, 2].map(|_| {
            let lowest_hz = 20.0 * 200_f32.powf(dice.random());
            let is_string = dice.random();
            (lowest_hz, is_string, modes(dice, lowest_hz, is_string))
        });
        let mut now = control(dice);
        let mut put_in = 0.0;
        let mut most_held = 0.0_f64;
        for tick in 0..300 {
            if tick % 50 == 0 {
                now = control(dice);
                let object = dice.random_range(0..objects.len());
                let (lowest_hz, is_string, modes) = &objects[object];
                let request = BodyRequest {
                    key: BodyKey {
                        part: PartId::FIRST,
                        object,
                        pitch: 60.0,
                        anchor: route.anchor,
                        is_played: true,
                    },
                    owner: Owner::NOBODY,
                    route,
                    steering: Steering::NONE,
                    strongest_hz: *lowest_hz,
                    harmonic_hz: is_string.then_some(*lowest_hz),
                    radiation: 1.0,
                    settings: now.settings,
                    stroke: Some(Stroke {
                        weight: end(dice),
                        strength: 1.0,
                        contact_s: 0.01 * end(dice),
                        glide_semitones: 0.0,
                    }),
                };
                let before = held(&bank);
                assert!(bank.play(modes.iter().copied(), &request));
                put_in += held(&bank) - before;
            }
            buses.advance(config.tick_samples());
            bank.process(&mut buses);
            buses.end_tick();
            put_in +=
                bank.bodies.iter_mut().map(|body| std::mem::take(&mut body.bow.work)).sum::<f64>();
            bank.end_tick(0.0, |_| now);
            most_held = most_held.max(held(&bank));
            // The margin is for rounding, and for the wires that are in flight.
            assert!(
                held(&bank) <= put_in + 1e-3 * most_held,
                "seed {seed}, tick {tick}: {} of {put_in}",
                held(&bank)
            );
        }
    }
}
