//! The tables of a time-refining synthesizer, as pure functions of its [`Geometry`].
//!
//! | Here | In Marelli et al. 2012 |
//! |---|---|
//! | `channels`, `hop`, `span` | M, D, C |
//! | [`Geometry::prototype`], [`Geometry::atom`] | h, f |
//! | [`Atom`]s of a class | the entries of S_p |
//! | [`transfer::Transfer`] | T^(c) |
//! | [`Row`]s | the composition T^(c)·S_p of remark 5 |
//! | [`steps::Steps`] | α^(c) of eq. 21, for one knot |
//! | [`dual::window`] | l |
//!
//! Moving a band by one channel only shifts its tables, so the bands within one channel, which we
//! call classes, serve for all.

mod dual;
mod geometry;
mod pursuit;
pub(super) mod steps;
mod transfer;

use realfft::num_complex::{Complex32, Complex64};

use crate::engines::noise::pulses::{narrow, turn};
use crate::math::COMPLEX_NOISE_POWER;
pub(in crate::engines::noise) use geometry::Geometry;
use steps::Steps;
use transfer::Transfer;

/// R = C / M: bins of the span's spectrum for each channel.
pub(super) const BINS_PER_CHANNEL: usize = 3;

/// Entries of T^(c)·S_p below this fraction of the largest are dropped. The paper's −40 dB would put
/// a floor of −33 dB under every error; this one lies near −50.
const TRUNCATION: f32 = 1e-3;

/// So are the bins with less than this part of a band's energy.
const LEAST_ROW_ENERGY: f32 = 3e-6;

/// The most channels by which a band's spectrum reaches past its own.
pub(super) const MAX_SHIFT: usize = 4;

/// The furthest seed, before or after, that a frame can depend on.
pub(super) const MAX_LAG: usize = 23;

/// One entry of S_p: the prototype at a channel and a frame, both relative to the seed's.
#[derive(Clone, Copy, Debug)]
pub(in crate::engines::noise) struct Atom {
    pub channel: isize,
    pub frame: isize,
    pub weight: Complex64,
}

/// The filter from a band's seeds to one bin of its spectrum.
pub(super) struct Row {
    pub class: usize,
    /// The bin, counted from that of the band's channel: whole channels, and the bins left over.
    pub shift: isize,
    pub rest: usize,
    /// From lag zero up. A band's pulse is symmetric, so the taps of later seeds are their conjugates.
    pub taps: Vec<Complex32>,
}

/// The filters of this many rows run side by side.
pub(super) const ROWS_AT_ONCE: usize = 4;

/// Rows of one class that have about as many taps.
pub(super) struct RowGroup {
    /// Up to [`ROWS_AT_ONCE`] indices into the rows.
    pub rows: Vec<usize>,
    /// For each lag, a tap for each of them. Past a row's end it is zero.
    pub taps: Vec<[Complex32; ROWS_AT_ONCE]>,
}

pub(super) struct Design {
    pub geometry: Geometry,
    /// Ordered by their `rest`.
    pub rows: Vec<Row>,
    /// Where those of each `rest` end.
    pub rest_ends: [usize; BINS_PER_CHANNEL],
    /// The same for each class, as the filters take them.
    pub groups: Vec<Vec<RowGroup>>,
    /// e^(2πi·n/channels) for every n.
    pub rotations: Vec<Complex32>,
    /// The most taps in a row.
    pub lags: usize,
    pub steps: Steps,
    /// The dual window, at the real sample rate.
    pub window: Vec<f32>,
}

impl Design {
    pub(super) fn new(geometry: Geometry, scale: usize) -> Self {
        let transfer = Transfer::new(geometry);
        let mut rows: Vec<_> = (0..geometry.classes())
            .flat_map(|class| compose(&transfer, &atoms(geometry, class), class))
            .collect();
        rows.sort_by_key(|row| row.rest);
        Self {
            lags: rows.iter().map(|row| row.taps.len()).max().unwrap_or(0),
            rest_ends: std::array::from_fn(|rest| rows.partition_point(|row| row.rest <= rest)),
            groups: (0..geometry.classes()).map(|class| groups(&rows, class)).collect(),
            rotations: (0..geometry.channels)
                .map(|n| narrow(turn(n as f64 / geometry.channels as f64)))
                .collect(),
            steps: Steps::new(geometry),
            window: dual::window(geometry, scale),
            geometry,
            rows,
        }
    }
}

fn groups(rows: &[Row], class: usize) -> Vec<RowGroup> {
    let mut indices: Vec<_> = (0..rows.len()).filter(|index| rows[*index].class == class).collect();
    indices.sort_by_key(|index| std::cmp::Reverse(rows[*index].taps.len()));
    let group = |indices: &[usize]| {
        let tap = |lag: usize, row: usize| rows[*indices.get(row)?].taps.get(lag).copied();
        let taps = |lag| std::array::from_fn(|row| tap(lag, row).unwrap_or_default());
        RowGroup {
            rows: indices.into(),
            taps: (0..rows[indices[0]].taps.len()).map(taps).collect(),
        }
    };
    indices.chunks(ROWS_AT_ONCE).map(group).collect()
}

/// Splits a bin into whole channels and the rest.
#[inline(always)]
pub(super) const fn split(bin: isize) -> (isize, usize) {
    (bin.div_euclid(BINS_PER_CHANNEL as isize), bin.rem_euclid(BINS_PER_CHANNEL as isize) as usize)
}

/// S_p for one class, scaled so that the band has an RMS of one.
pub(in crate::engines::noise) fn atoms(geometry: Geometry, class: usize) -> Vec<Atom> {
    let (mut atoms, energy) = if geometry.classes() == 1 {
        let reach = geometry.atom_reach() as isize;
        (
            vec![Atom { channel: 0, frame: 0, weight: Complex64::ONE }],
            (-reach..reach).map(|t| geometry.atom(t as f64).powi(2)).sum(),
        )
    } else {
        pursuit::approximate_band(geometry, class)
    };
    let power = COMPLEX_NOISE_POWER * energy / geometry.seed_hop() as f64 / 2.0;
    for atom in &mut atoms {
        atom.weight /= power.sqrt();
    }
    atoms
}

/// The rows of T^(c)·S_p that are worth keeping, each without its faint end.
fn compose(transfer: &Transfer, atoms: &[Atom], class: usize) -> Vec<Row> {
    let tap = |bin, lag| {
        atoms
            .iter()
            .map(|atom| atom.weight * transfer.get(atom.channel, bin, lag - atom.frame))
            .sum()
    };
    let row = |bin| {
        let (shift, rest) = split(bin);
        Row {
            class,
            shift,
            rest,
            taps: (0..=MAX_LAG as isize).map(|lag| narrow(tap(bin, lag))).collect(),
        }
    };
    let reach = (MAX_SHIFT * BINS_PER_CHANNEL) as isize;
    let mut rows: Vec<_> = (-reach..=reach).map(row).collect();
    let energy = |row: &Row| {
        2.0 * row.taps.iter().map(Complex32::norm_sqr).sum::<f32>() - row.taps[0].norm_sqr()
    };
    let least_energy = rows.iter().map(energy).sum::<f32>() * LEAST_ROW_ENERGY;
    let least_tap = rows.iter().flat_map(|row| &row.taps).map(|tap| tap.norm()).fold(0.0, f32::max)
        * TRUNCATION;
    rows.retain(|row| energy(row) > least_energy);
    for Row { taps, .. } in &mut rows {
        taps.truncate(
            taps.iter().rposition(|tap| tap.norm() > least_tap).map_or(1, |last| last + 1),
        );
    }
    rows
}
