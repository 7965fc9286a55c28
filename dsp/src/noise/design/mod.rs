//! The tables of a time-refining synthesizer, as pure functions of its [`Geometry`].
//!
//! | Here | In Marelli et al. 2012 |
//! |---|---|
//! | `channels`, `hop`, `span` | M, D, C |
//! | [`pulses::prototype`], [`pulses::band`] | h = f, g |
//! | [`Atom`]s of a class | the entries of S_p |
//! | [`transfer::Transfer`] | T^(c) |
//! | [`Row`]s of a class | the composition T^(c)·S_p of remark 5 |
//! | [`steps::Steps`] | α^(c) of eq. 21, for one knot |
//! | [`dual::window`] | l |
//!
//! Moving a band by one channel only shifts its tables, so the bands within one channel, which we
//! call classes, serve for all.

mod dual;
pub(super) mod pulses;
mod pursuit;
pub(super) mod steps;
mod transfer;

use std::ops::Range;

use realfft::num_complex::{Complex32, Complex64};

use super::BANDS;
use crate::random::COMPLEX_NOISE_POWER;
use steps::Steps;
use transfer::Transfer;

/// R = C / M: bins of the span's spectrum for each channel.
pub(super) const BINS_PER_CHANNEL: usize = 3;

/// Entries of T^(c)·S_p below this fraction of the largest are dropped. The paper's −40 dB would put
/// a floor of −33 dB under every error; this one lies near −51.
const TRUNCATION: f64 = 1e-3;

/// The sizes of one design, in samples at 44.1 or 48 kHz.
#[derive(Clone, Copy, Debug)]
pub(super) struct Geometry {
    pub channels: usize,
    pub hop: usize,
    pub knots_per_update: usize,
    /// The length of the dual window, a multiple of two.
    pub window_taps: usize,
}

impl Geometry {
    pub(super) const ONLINE: Self =
        Self { channels: 256, hop: 224, knots_per_update: 3, window_taps: 2176 };

    pub(super) fn span(self) -> usize {
        BINS_PER_CHANNEL * self.channels
    }

    pub(super) fn classes(self) -> usize {
        2 * BANDS / self.channels
    }
}

/// One entry of S_p: the prototype at a channel and a frame, both relative to the seed's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Atom {
    pub channel: isize,
    pub frame: isize,
    pub weight: Complex64,
}

/// The filter from a band's seeds to one bin of its spectrum.
pub(super) struct Row {
    /// Its place among the rows of all classes, when they are ordered by bin and then class.
    pub slot: usize,
    /// Index into [`Design::lags`] of the first tap.
    pub first_lag: usize,
    pub taps: Vec<Complex32>,
}

pub(super) struct Design {
    pub geometry: Geometry,
    /// For each class, its rows.
    pub rows: Vec<Vec<Row>>,
    /// The bins that any class reaches, relative to its channel's.
    pub bins: Range<isize>,
    /// For each of those bins, the classes that reach it.
    pub classes_by_bin: Vec<Vec<usize>>,
    /// How many seeds before a frame the seeds lie that it depends on.
    pub lags: Range<isize>,
    pub steps: Steps,
    /// The dual window, at the real sample rate.
    pub window: Vec<f32>,
}

impl Design {
    pub(super) fn new(geometry: Geometry, scale: usize) -> Self {
        let transfer = Transfer::new(geometry);
        let entries: Vec<_> = (0..geometry.classes())
            .map(|class| compose(&transfer, &atoms(geometry, class)))
            .collect();
        let extent = |part: fn(&Entry) -> isize| {
            let values = entries.iter().flatten().map(part);
            values.clone().min().unwrap_or(0)..values.max().unwrap_or(0) + 1
        };
        let (bins, lags) = (extent(|entry| entry.bin), extent(|entry| entry.lag));
        let mut rows: Vec<Vec<Row>> = entries.iter().map(|_| Vec::new()).collect();
        let mut classes_by_bin = vec![Vec::new(); bins.len()];
        let mut slot = 0;
        for (bin, classes) in bins.clone().zip(&mut classes_by_bin) {
            for (class, entries) in entries.iter().enumerate() {
                if let Some(row) = row(entries.iter().filter(|entry| entry.bin == bin), slot, &lags)
                {
                    rows[class].push(row);
                    classes.push(class);
                    slot += 1;
                }
            }
        }
        Self {
            rows,
            classes_by_bin,
            steps: Steps::new(geometry),
            window: dual::window(geometry, scale),
            geometry,
            bins,
            lags,
        }
    }
}

/// S_p for one class, scaled so that the band has an RMS of one.
pub(super) fn atoms(geometry: Geometry, class: usize) -> Vec<Atom> {
    let (mut atoms, energy) = pursuit::approximate_band(geometry, class);
    let power = COMPLEX_NOISE_POWER * energy / geometry.hop as f64 / 2.0;
    for atom in &mut atoms {
        atom.weight /= power.sqrt();
    }
    atoms
}

struct Entry {
    bin: isize,
    lag: isize,
    value: Complex64,
}

/// The entries of T^(c)·S_p that are worth keeping, ordered by bin and then lag.
fn compose(transfer: &Transfer, atoms: &[Atom]) -> Vec<Entry> {
    const BINS: Range<isize> = -12..15;
    const LAGS: Range<isize> = -30..31;
    let places = BINS.flat_map(|bin| LAGS.map(move |lag| (bin, lag)));
    let mut entries: Vec<_> = places
        .map(|(bin, lag)| {
            let parts = atoms
                .iter()
                .map(|atom| atom.weight * transfer.get(atom.channel, bin, lag - atom.frame));
            Entry { bin, lag, value: parts.sum() }
        })
        .collect();
    let largest = entries.iter().map(|entry| entry.value.norm()).fold(0.0, f64::max);
    entries.retain(|entry| entry.value.norm() > largest * TRUNCATION);
    entries
}

fn row<'a>(
    entries: impl Iterator<Item = &'a Entry> + Clone,
    slot: usize,
    lags: &Range<isize>,
) -> Option<Row> {
    let first_lag = entries.clone().next()?.lag;
    let mut taps = Vec::new();
    for entry in entries {
        taps.resize((entry.lag - first_lag) as usize, Complex32::ZERO);
        taps.push(narrow(entry.value));
    }
    Some(Row { slot, first_lag: (first_lag - lags.start) as usize, taps })
}

fn narrow(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}
