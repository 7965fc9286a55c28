//! Frequency refining: a narrow band's pulse as a few wide atoms, by orthogonal matching pursuit
//! (eq. 11 to 13).

use nalgebra::{DMatrix, DVector};
use realfft::num_complex::Complex64;

use super::transfer::{Analysis, Transfer};
use super::{Atom, BINS_PER_CHANNEL, Geometry};
use crate::engines::noise::{BANDS, pulses};

/// The pursuit stops at this error of the pulse's waveform. The paper stops on the error of its
/// spectrum, which lets leakage rise to −34 dB.
const ERROR: f64 = 1e-4;

const PULSE_REACH: isize = pulses::BAND_REACH as isize;

/// The atoms for the band `class` bands above channel 0, and the energy of their sum.
pub(super) fn approximate_band(geometry: Geometry, class: usize) -> (Vec<Atom>, f64) {
    let transfer = Transfer::new(geometry);
    let overlap = |a: &Atom, b: &Atom| {
        transfer.get(b.channel, BINS_PER_CHANNEL as isize * a.channel, a.frame - b.frame)
    };
    let candidates = candidates(geometry, class);
    let energy: f64 = (-PULSE_REACH..PULSE_REACH)
        .map(|t| pulses::band(geometry.roll_off, t as f64).powi(2))
        .sum();
    let mut chosen: Vec<Atom> = Vec::new();
    let mut wanted = Vec::new();
    let mut captured = 0.0;
    while captured < energy * (1.0 - ERROR) {
        let unexplained = |atom: &Atom| {
            (atom.weight
                - chosen.iter().map(|other| overlap(atom, other) * other.weight).sum::<Complex64>())
            .norm()
        };
        let scored = candidates.iter().map(|atom| (unexplained(atom), *atom));
        let (_, best) = scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are candidates");
        // The pulse is symmetric in time. Taking atoms in mirrored pairs keeps it so, which halves the work.
        let mirrored = Atom { frame: -best.frame, weight: best.weight.conj(), ..best };
        for atom in [best].into_iter().chain((best.frame != 0).then_some(mirrored)) {
            chosen.push(atom);
            wanted.push(atom.weight);
        }
        let gram =
            DMatrix::from_fn(chosen.len(), chosen.len(), |a, b| overlap(&chosen[a], &chosen[b]));
        let wanted = DVector::from_column_slice(&wanted);
        let weights =
            gram.cholesky().expect("a new atom is independent of the others").solve(&wanted);
        captured = wanted.dotc(&weights).re;
        for (atom, &weight) in chosen.iter_mut().zip(&weights) {
            atom.weight = weight;
        }
    }
    (chosen, captured)
}

/// The atoms near the band, each with its inner product with the pulse as its weight.
fn candidates(geometry: Geometry, class: usize) -> Vec<Atom> {
    let analysis = Analysis::new(geometry);
    let pulse = |t: f64| {
        pulses::turn(class as f64 * t / (2 * BANDS) as f64) * pulses::band(geometry.roll_off, t)
    };
    let frames = PULSE_REACH / geometry.hop as isize - 3;
    let mut atoms = Vec::new();
    for frame in -frames..=frames {
        let centre = (frame * geometry.hop as isize) as f64;
        let re = analysis.of(|t, h| h * pulse(centre + t).re);
        let im = analysis.of(|t, h| h * pulse(centre + t).im);
        atoms.extend((-3..=4).map(|channel| {
            let bin = BINS_PER_CHANNEL as isize * channel;
            Atom { channel, frame, weight: re.get(bin) + Complex64::I * im.get(bin) }
        }));
    }
    atoms
}
