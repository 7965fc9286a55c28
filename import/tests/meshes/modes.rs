//! Frequencies, decays and gains.

use std::f64::consts::TAU;

use fracas_dsp::Material;
use fracas_import::MeshOptions;

use crate::shapes::{BAR, BAR_HZ, Triangle, block, coarse, error_percent, import, obj, ring};

/// As [`BAR_HZ`].
const PLATE_HZ: [f64; 10] =
    [108.571, 115.630, 250.022, 268.809, 311.700, 360.413, 462.605, 532.196, 645.998, 727.836];
const RING_HZ: [f64; 5] = [478.705, 1102.02, 1353.20, 2592.34, 3768.06];

/// So that no face lies along the grid.
fn tilted(triangles: Vec<Triangle>) -> Vec<Triangle> {
    let turn = |[x, y, z]: [f64; 3]| [z, 0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y];
    triangles.into_iter().map(|corners| corners.map(turn).map(turn)).collect()
}

#[test]
fn the_first_ten_modes_of_a_bar_a_plate_and_a_thin_ring_are_those_of_calculix() {
    let pairs_hz = RING_HZ.map(|hz| [hz; 2]).concat();
    for (name, triangles, resolution, wanted_hz) in [
        ("bar", block(BAR), 24, &BAR_HZ[..]),
        ("tilted bar", tilted(block(BAR)), 20, &BAR_HZ),
        ("plate", block([300.0, 200.0, 2.0]), 12, &PLATE_HZ),
        ("ring", ring(), 20, &pairs_hz),
    ] {
        let error = error_percent(&import(obj(&triangles), coarse(resolution)).unwrap(), wanted_hz);
        assert!(error < 2.0, "{name}: {error} %");
    }
}

#[test]
fn the_size_and_the_material_set_pitch_and_decay() {
    let material = Material::find("glass").ok();
    let doubled = MeshOptions { size_m: Some(0.6), material, ..coarse(16) };
    let mode = import(obj(&block(BAR)), doubled).unwrap().patch.objects[0].modes[0];
    let stiffer = ((62.0 / 2600.0) / (200.0 / 7850.0_f64)).sqrt();
    assert!((mode.frequency_hz / (BAR_HZ[0] / 2.0 * stiffer) - 1.0).abs() < 0.002);
    let decay_per_s = (1.0 + 1e-7 * (TAU * mode.frequency_hz).powi(2)) / 2.0;
    assert!((f64::from(mode.decay_per_s) / decay_per_s - 1.0).abs() < 0.001);

    let in_inches = MeshOptions { unit_m: Some(0.0254), ..coarse(16) };
    let bar = import(obj(&block(BAR.map(|mm| mm / 25.4))), in_inches).unwrap();
    assert!(error_percent(&bar, &BAR_HZ[..5]) < 1.0);
}

#[test]
fn a_struck_bar_is_heard_by_its_low_modes_and_differs_from_spot_to_spot() {
    let bar = import(obj(&block(BAR)), coarse(24)).unwrap().patch.objects.remove(0);
    let energy =
        |index: &usize| (bar.modes[*index].gain.powi(2) / bar.modes[*index].decay_per_s).to_bits();
    assert!((0..bar.modes.len()).max_by_key(energy).unwrap() < 5);
    for spots in &bar.spots[..5] {
        assert!(
            spots.iter().any(|factor| *factor > 0.0) && spots.iter().any(|factor| *factor < 0.0)
        );
    }
}
