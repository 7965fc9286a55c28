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

#[test]
fn a_bar_is_drawn_whole_and_bends_with_its_nodes_at_22_percent_of_its_length() {
    let patch = import(obj(&block(BAR)), coarse(16)).unwrap().patch;
    assert!(fracas_dsp::Patch::from_toml(&patch.to_toml()).unwrap() == patch);
    let mesh = patch.objects[0].mesh.clone().unwrap();
    let length = mesh.vertices.iter().map(|vertex| vertex.point[0]).fold(0.0, f32::max);
    for vertex in &mesh.vertices {
        // The first mode of a free beam, after Rayleigh, from its middle to its end.
        let angle = 4.730 * (vertex.point[0] / length - 0.5);
        let wanted = (angle.cos() - 0.1329 * angle.cosh()) / 1.426;
        let drawn = vertex.motions[0].iter().map(|it| it * it).sum::<f32>().sqrt() / 30.0;
        assert!((drawn - wanted.abs()).abs() < 0.13, "{drawn} for {wanted} at {:?}", vertex.point);
    }
    let area = |face: &[u16; 3]| {
        let [a, b, c] =
            face.map(|index| nalgebra::Vector3::from(mesh.vertices[usize::from(index)].point));
        f64::from((b - a).cross(&(c - a)).norm() / 2.0 / length.powi(2)) * BAR[0].powi(2)
    };
    let share = mesh.faces.iter().map(area).sum::<f64>()
        / (2.0 * (BAR[0] * BAR[1] + BAR[1] * BAR[2] + BAR[2] * BAR[0]));
    assert!((0.75..1.1).contains(&share), "{share}");
}
