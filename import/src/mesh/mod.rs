//! An object's modes from its shape, by the finite cell method: Parvizian, Düster and Rank, "Finite cell
//! method" (2007).
//!
//! The file is [`read`] and mended into a closed [`surface`]. [`rays`] find the [`solid`] in each cell of a grid,
//! which becomes an [`element`] of the [`body`]. Its [`factor`] and [`lanczos`] give the modes, and [`sounding`]
//! their gains. A [`drawing`] goes along for the editor.
//! Until then, lengths are parts of the longest side, and the density and Young's modulus are one.

mod body;
mod drawing;
mod element;
mod factor;
mod front;
mod lanczos;
mod options;
mod product;
mod rays;
pub(crate) mod read;
mod solid;
mod sounding;
mod surface;

use std::f64::consts::TAU;

use anyhow::{Result, ensure};
use fracas_dsp::{Mode, Object, Patch};
use nalgebra::DVector;

use crate::{Progress, Remarks, significant};
use body::Body;
pub use options::MeshOptions;
use solid::Solid;
use sounding::{SPOTS, Skin};
use surface::Surface;

type Point = nalgebra::Vector3<f64>;
pub(crate) type Triangle = [Point; 3];

/// Marks a patch that was made from a mesh.
pub(crate) const TAG: &str = "mesh";

/// Cells that hold any of the solid: by default about so many, and at most.
const USUAL_CELLS: f64 = 1500.0;
const MOST_CELLS: usize = 4000;

/// Enough to measure the volume by.
const ROUGH_RESOLUTION: usize = 8;

/// A wall thinner than this part of a cell may come out too stiff.
const THIN_WALL: f64 = 0.08;

const AIR_M_PER_S: f64 = 343.0;
/// The corner of a hard mallet's spectrum. Under an ideal impulse, the highest modes would drown the pitch.
const MALLET_HZ: f64 = 2000.0;

/// At the default position, a mode has at least this part of its usual gain, as no mallet hits a node exactly.
const LEAST_GAIN: f64 = 0.1;

pub(crate) fn patch(
    triangles: &[Triangle],
    name: &str,
    options: &MeshOptions,
    remarks: &mut Remarks,
    progress: &mut Progress,
) -> Result<Patch> {
    let material = options.material(remarks)?;
    let (speed_m_per_s, poisson_ratio) = options::elasticity(material)?;
    let surface = Surface::new(triangles, remarks, progress)?;
    let longest_m = options.longest_m(surface.longest, remarks)?;
    let solid = solid(&surface, options.resolution, remarks, progress)?;
    let wall = 2.0 * solid.volume() / surface::area(&surface.triangles);
    if wall < THIN_WALL * solid.sides.min() {
        remarks.add("Its walls are thin for this resolution, so its higher modes may be too high.");
    }
    let (frequencies_hz, skin, mut weights) = progress.on_all_cores(|progress| {
        let mut body = Body::new(&solid, poisson_ratio);
        // A plate or a bar that thick has its lowest mode near here.
        let vibrations = lanczos::lowest(&mut body, (10.0 * wall).powi(2), progress)?;
        let frequencies_hz: Vec<_> =
            vibrations.frequencies.iter().map(|it| it * speed_m_per_s / longest_m / TAU).collect();
        let skin = Skin::new(&surface, &body, &vibrations.motions);
        let in_air: Vec<_> =
            frequencies_hz.iter().map(|hz| TAU * hz * longest_m / AIR_M_PER_S).collect();
        let weights = DVector::from_vec(skin.radiation(&in_air, progress)?);
        Ok((frequencies_hz, skin, weights))
    })?;
    for (weight, hz) in weights.iter_mut().zip(&frequencies_hz) {
        *weight /= 1.0 + (hz / MALLET_HZ).powi(2);
    }
    let decays =
        DVector::from_fn(weights.len(), |mode, _| material.decay_per_s(frequencies_hz[mode]));
    let mut spots = skin.spots();
    spots.iter_mut().for_each(|(_, gains)| gains.component_mul_assign(&weights));
    // The liveliest spot comes first, as a bell's rim does.
    spots.sort_by_cached_key(|(_, gains)| !gains.dot(&gains.component_div(&decays)).to_bits());
    let (spots, gains): (Vec<_>, Vec<_>) = spots.into_iter().unzip();
    ensure!(
        !frequencies_hz.is_empty() && gains.len() == SPOTS,
        "no mode was found; try another resolution"
    );

    let [x, y, z]: [f64; 3] =
        (surface.extent * longest_m * 1e3).map(|mm| significant(mm, 4)).into();
    let lowest = frequencies_hz[0];
    let highest = frequencies_hz[frequencies_hz.len() - 1];
    remarks.add(format!("At {x} × {y} × {z} mm, it rings from {lowest:.1} to {highest:.0} Hz."));
    if !(20.0..=18_000.0).contains(&lowest) {
        remarks.add("Its lowest mode cannot be heard. Is that the right size?");
    }
    let mut patch = Patch::default();
    let mut object = object(name, &frequencies_hz, &decays, &gains);
    object.mesh = Some(drawing::mesh(&surface, &skin, &spots, &frequencies_hz, progress)?.into());
    patch.objects.push(object);
    patch.tags = vec!["imported".into(), TAG.into()];
    Ok(patch)
}

fn solid(
    surface: &Surface,
    resolution: Option<usize>,
    remarks: &mut Remarks,
    progress: &mut Progress,
) -> Result<Solid> {
    let volume = Solid::new(surface, ROUGH_RESOLUTION, |_| progress.report(0.03))?.volume();
    let area = surface::area(&surface.triangles);
    let cells = |resolution: usize| {
        (volume * resolution as f64 + 0.75 * area) * (resolution * resolution) as f64
    };
    let most = MeshOptions::MAX_RESOLUTION;
    let usual = (2..most).find(|&next| cells(next + 1) > USUAL_CELLS).unwrap_or(most);
    let resolution = resolution.unwrap_or(usual);
    ensure!(
        (2..=most).contains(&resolution),
        "the resolution is {resolution}; it must be from 2 to {most}"
    );
    let mut most_done = 0.03_f32;
    let mut solid = Solid::new(surface, resolution, |count| {
        ensure!(
            count <= MOST_CELLS,
            "at a resolution of {resolution}, the mesh fills more than the limit of {MOST_CELLS} cells; choose a lower one"
        );
        most_done = most_done.max(0.15 * (count as f64 / cells(resolution)).min(1.0) as f32);
        progress.report(most_done)
    })?;
    let whole = solid.volume();
    solid.keep_largest_piece();
    if solid.volume() < 0.995 * whole {
        remarks.add(format!(
            "Kept the largest of its separate pieces, which is {:.0} % of it.",
            100.0 * solid.volume() / whole
        ));
    }
    remarks.add(format!("Computed {} cells, at a resolution of {resolution}.", solid.cells.len()));
    Ok(solid)
}

/// `gains` has those of every mode for each spot.
fn object(
    name: &str,
    frequencies_hz: &[f64],
    decays: &DVector<f64>,
    gains: &[DVector<f64>],
) -> Object {
    let usual = (SPOTS - 1) / 4;
    let mut object = Object::new(name, Vec::new());
    let scale = gains[usual].norm().max(1e-300);
    for (mode, &frequency_hz) in frequencies_hz.iter().enumerate() {
        let mut own = DVector::from_fn(SPOTS, |spot, _| gains[spot][mode] / scale);
        let least = (LEAST_GAIN * own.norm() / (SPOTS as f64).sqrt()).max(1e-9);
        own[usual] = own[usual].abs().max(least).copysign(own[usual]);
        let [gain, decay_per_s] =
            [own[usual].abs(), decays[mode]].map(|it| significant(it, 4) as f32);
        object.modes.push(Mode::new(significant(frequency_hz, 6), gain, decay_per_s));
        object
            .spots
            .push(own.iter().map(|gain| significant(gain / own[usual], 3) as f32).collect());
    }
    object
}
