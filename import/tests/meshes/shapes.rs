//! Meshes in millimetres, their files, and their import.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use fracas_import::{Imported, MeshOptions, Options, import_with};

pub(crate) type Triangle = [[f64; 3]; 3];

fn halves([a, b, c, d]: [[f64; 3]; 4]) -> [Triangle; 2] {
    [[a, b, c], [a, c, d]]
}

pub(crate) fn block(sides: [f64; 3]) -> Vec<Triangle> {
    let corner = |bits: usize| [0, 1, 2].map(|axis| sides[axis] * ((bits >> axis) & 1) as f64);
    let faces =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    faces.into_iter().flat_map(|face| halves(face.map(corner))).collect()
}

/// Turns a line of radii and heights round the third axis.
pub(crate) fn turned(line: &[[f64; 2]], steps: u32) -> Vec<Triangle> {
    let at = |[radius, height]: [f64; 2], step: u32| {
        let (sine, cosine) = (TAU * f64::from(step) / f64::from(steps)).sin_cos();
        [radius * cosine, radius * sine, height]
    };
    let strip = |pair: &[[f64; 2]]| {
        let from = pair[0];
        let to = pair[1];
        (0..steps)
            .flat_map(move |n| halves([at(from, n), at(from, n + 1), at(to, n + 1), at(to, n)]))
    };
    line.windows(2).flat_map(strip).collect()
}

/// 102 mm across, 10 mm high, with a wall of 2 mm.
pub(crate) fn ring() -> Vec<Triangle> {
    turned(&[[50.0, 0.0], [52.0, 0.0], [52.0, 10.0], [50.0, 10.0], [50.0, 0.0]], 120)
}

/// Every face has vertices of its own.
pub(crate) fn obj(triangles: &[Triangle]) -> String {
    let vertex = |[x, y, z]: [f64; 3]| format!("v {x} {y} {z}\n");
    triangles.iter().map(|corners| corners.map(vertex).concat() + "f -3 -2 -1\n").collect()
}

pub(crate) fn import(bytes: impl AsRef<[u8]>, mesh: MeshOptions) -> Result<Imported, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    import_with(file.path(), Options { kind: None, mesh }, |_| ControlFlow::Continue(()))
        .map_err(|error| format!("{error:#}"))
}

pub(crate) fn coarse(resolution: usize) -> MeshOptions {
    MeshOptions { resolution: Some(resolution), ..MeshOptions::default() }
}

/// The worst error of the lowest modes, in percent.
pub(crate) fn error_percent(imported: &Imported, wanted_hz: &[f64]) -> f64 {
    let modes = &imported.patch.objects[0].modes[..wanted_hz.len()];
    let error =
        |(mode, hz): (&fracas_dsp::Mode, &f64)| 100.0 * (mode.frequency_hz / hz - 1.0).abs();
    modes.iter().zip(wanted_hz).map(error).fold(0.0, f64::max)
}

pub(crate) const BAR: [f64; 3] = [300.0, 20.0, 12.0];
/// In steel, by CalculiX with quadratic bricks (C3D20R).
pub(crate) const BAR_HZ: [f64; 10] =
    [687.93, 1135.17, 1877.18, 3044.70, 3627.43, 4265.35, 5752.81, 5887.07, 8410.81, 8534.09];
