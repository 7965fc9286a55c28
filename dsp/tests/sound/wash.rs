//! The wash, against the same object with all its modes computed.

use fracas_dsp::Shape;

use crate::measure::{Spectrum, db, peak};
use crate::session::{Player, RATE, off, on, shaped};

#[test]
fn the_wash_has_the_level_and_the_decay_of_the_modes_that_it_stands_for() {
    let mut player = Player::new();
    let cases = [
        (Shape::Plate, "brass", 15.0, 400, "hardness=0.7", 60, 1.0, 24_000),
        (Shape::Plate, "steel", 20.0, 300, "brightness=-2 size=2", 67, 0.75, 24_000),
        (Shape::Membrane, "skin", 100.0, 200, "ring=4", 60, 1.0, 4800),
    ];
    for (shape, material, hz, modes, settings, key, ratio, later) in cases {
        let table = shaped(shape, material, hz, modes, "").objects[0].table();
        let top_hz = ratio * table.iter().map(|mode| mode.frequency_hz).fold(0.0, f64::max);
        let mut render = |modes, wash| {
            player.left(
                &shaped(shape, material, hz, modes, &format!("{settings} wash={wash}")),
                &[(0, on(key))],
                48_000,
            )
        };
        let [whole, washed, cut_off] = [render(2048, 0), render(modes, 1), render(modes, 0)];
        for from in [0, later] {
            let [whole, washed, cut_off] = [&whole, &washed, &cut_off]
                .map(|out| Spectrum::of(&out[from..from + 4800], RATE, 1024));
            // A shape's modes are scaled to one power, however many they are.
            let band = |of: &Spectrum, low: f64| {
                db(of.power(low * top_hz..1.6 * low * top_hz) / of.power(0.0..0.4 * top_hz))
            };
            let errors = [0.5, 0.8, 1.3].map(|low| band(&washed, low) - band(&whole, low));
            println!("{shape:?} of {material}, from sample {from}: {errors:.1?} dB");
            assert!(errors.iter().all(|error| error.abs() < 5.0));
            assert!(band(&cut_off, 1.3) < band(&whole, 1.3) - 20.0);
        }
    }
}

#[test]
fn a_damper_ends_the_wash_with_the_modes() {
    let cymbal = shaped(Shape::Plate, "brass", 30.0, 100, "wash=1 damping=1");
    let mut player = Player::new();
    let out = player.left(&cymbal, &[(0, on(60)), (4800, off(60))], 24_000);
    assert!(peak(&out[9600..]) < 1e-4 * peak(&out) && player.0.is_silent());
}
