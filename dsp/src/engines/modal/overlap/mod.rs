//! Bonneel's own three windows: overlapping frames, in each of which a mode is a steady sinusoid (the
//! constant-exponential approximation, eq. 12) cut to a few bins of its window's transform (eq. 11).

mod windows;

use std::f32::consts::LN_2;
use std::sync::Arc;

use super::arena::Groups;
use crate::engines::shared::Modes;
use crate::math::simd::*;
use crate::math::{InverseFft, Stereo, add_windowed};
use crate::model::ModalWindow;
use windows::{Design, OFFSETS, Part};

/// The most bins a mode, and those of every sub-window of an attack.
pub(super) const MAX_BINS: usize = 15;

/// Bins of room below DC and above Nyquist.
const MARGIN: usize = MAX_BINS / 2;

/// The kinds of frame, each with its own spectrum since each has its own window in time.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FrameKind {
    Hann,
    Rectangular,
    /// The first frame of a rectangular window, which has no frame before it to blend with.
    RectangularStart,
    Attack,
}

impl FrameKind {
    pub(super) const ALL: [Self; 4] =
        [Self::Hann, Self::Rectangular, Self::RectangularStart, Self::Attack];

    /// `None` for the windows that are not Bonneel's.
    pub(super) fn of(window: ModalWindow, is_first_frame: bool) -> Option<Self> {
        match window {
            ModalWindow::Optimal | ModalWindow::Exact => None,
            ModalWindow::Rectangular if is_first_frame => Some(Self::RectangularStart),
            ModalWindow::Rectangular => Some(Self::Rectangular),
            ModalWindow::Attack if is_first_frame => Some(Self::Attack),
            ModalWindow::Hann | ModalWindow::Attack => Some(Self::Hann),
        }
    }

    /// The bins that a mode takes, when nothing is thinned.
    pub(super) fn bins_per_mode(self, wanted: usize) -> usize {
        if self == Self::Attack { windows::ATTACK_PARTS * MAX_BINS } else { wanted }
    }
}

/// How many bins a strike's modes get.
#[derive(Clone, Copy)]
pub(super) struct Bins {
    /// For each mode, unless the strike is thinned. It is odd.
    pub wanted: usize,
    /// For the whole strike, if it is thinned.
    pub limit: Option<usize>,
}

impl Bins {
    /// Takes the bins of the mode at this rank by energy. Thinned, as in section 5, the three strongest
    /// get five, the next six get three, and the rest one, for as long as there are any.
    fn take(&mut self, rank: usize, kind: FrameKind) -> usize {
        let whole = kind.bins_per_mode(self.wanted);
        let Some(left) = &mut self.limit else { return whole };
        let bins = match rank {
            _ if kind == FrameKind::Attack => whole,
            0..3 => whole.min(5),
            3..9 => whole.min(3),
            _ => 1,
        };
        let bins =
            if bins <= *left { bins } else { usize::from(*left > 0 && kind != FrameKind::Attack) };
        *left -= bins;
        bins
    }
}

/// One kind of frame, as it is summed.
#[derive(Clone)]
pub(super) struct OverlapFrame {
    kind: FrameKind,
    design: Arc<Design>,
    /// For each bin: left and right, each real and imaginary.
    spectrum: Vec<[f32; 4]>,
    is_empty: bool,
    parts: [Vec<f32>; 2],
    fft: InverseFft,
}

impl OverlapFrame {
    pub(super) fn new(kind: FrameKind, scale: usize) -> Self {
        let design = Arc::new(Design::new(kind, scale));
        let size = design.window.len();
        let bins = size / 2 + 1 + 2 * MARGIN;
        Self {
            kind,
            design,
            spectrum: vec![[0.0; 4]; bins],
            is_empty: true,
            parts: [vec![0.0; bins], vec![0.0; bins]],
            fft: InverseFft::new(size),
        }
    }

    pub(super) fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_empty, true) {
            self.spectrum.fill([0.0; 4]);
        }
    }

    pub(super) fn add_frame(&mut self, other: &Self) {
        if !other.is_empty {
            let sums = self.spectrum.as_flattened_mut().iter_mut();
            sums.zip(other.spectrum.as_flattened()).for_each(|(sum, value)| *sum += value);
            self.is_empty = false;
        }
    }

    /// Adds groups that have `age` at the frame's start. Returns their power there, and the bins written.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        groups: Groups,
        age: u64,
        gains: Stereo<f32>,
        mut bins: Bins,
    ) -> (f32, usize) {
        let size = self.design.window.len() as f32;
        let mut power = 0.0;
        let mut written = 0;
        let mut rank = 0;
        for group in groups {
            for at in parts::<S>() {
                let modes = group.modes(simd, at);
                let amplitude = modes.amplitude_at(simd, age);
                power += (amplitude * amplitude).reduce_sum();
                let mut counts = [0; LANES];
                for (count, _) in counts
                    .iter_mut()
                    .zip(modes.amplitude.as_slice())
                    .filter(|(_, gain)| **gain != 0.0)
                {
                    *count = bins.take(rank, self.kind);
                    rank += 1;
                }
                if counts[0] == 0 {
                    return (power, written);
                }
                written += counts.iter().sum::<usize>();
                self.is_empty = false;
                // Frequencies are rounded to the table's offsets, keeping each part's phase at its centre.
                let exact = Floats::<S>::float_from(modes.step.bitcast::<S::i32s>())
                    * (size * OFFSETS as f32 / 4_294_967_296.0);
                let rounded = exact.round_ties_even();
                for part in &self.design.parts {
                    let slip = (exact - rounded)
                        * (4_294_967_296.0 / OFFSETS as f32
                            * (part.start + part.length / 2) as f32
                            / size);
                    let phase = modes.phase
                        + modes.step * age as u32
                        + slip.to_int::<S::i32s>().bitcast::<Words<S>>();
                    let state = cis(simd, phase).scaled(mean_amplitude(simd, &modes, age, part));
                    for lane in 0..width::<S>() {
                        let value = [state.re[lane], state.im[lane]];
                        spread(
                            part,
                            rounded[lane] as usize,
                            counts[lane].min(MAX_BINS),
                            value,
                            gains,
                            &mut self.spectrum,
                        );
                    }
                }
            }
        }
        (power, written)
    }

    /// Adds the frame's samples to the start of each channel, and begins an empty frame.
    pub(super) fn finish(&mut self, channels: Stereo<&mut [f32]>) {
        if self.is_empty {
            return;
        }
        for (channel, out) in channels.into_iter().enumerate() {
            for (part, values) in self.parts.iter_mut().enumerate() {
                values
                    .iter_mut()
                    .zip(&self.spectrum)
                    .for_each(|(value, bin)| *value = bin[2 * channel + part]);
            }
            self.fft.add(-(MARGIN as isize), &self.parts[0], &self.parts[1]);
            add_windowed(self.fft.finish(), 0, &self.design.window, out);
        }
        self.clear();
    }
}

/// Eq. 12.
#[inline(always)]
fn mean_amplitude<S: Simd>(simd: S, modes: &Modes<S>, age: u64, part: &Part) -> Floats<S> {
    let halvings = modes.decay * part.length as f32;
    let nepers = (halvings * LN_2).max(1e-9);
    let mean = (splat(simd, 1.0) - exp2(simd, -halvings)) / nepers;
    modes.amplitude_at(simd, age + part.start as u64)
        * nepers.simd_lt(0.01).select(nepers.mul_add(-0.5, 1.0), mean)
}

/// Adds `count` bins of a sinusoid at `position`, which counts [`OFFSETS`] to a bin.
#[inline(always)]
fn spread(
    part: &Part,
    position: usize,
    count: usize,
    [re, im]: [f32; 2],
    Stereo { left, right }: Stereo<f32>,
    spectrum: &mut [[f32; 4]],
) {
    let position = position + OFFSETS / 2;
    let first = MARGIN - count / 2;
    let weights = &part.transform[position % OFFSETS][first..first + count];
    let by_real = [re * left, im * left, re * right, im * right];
    let by_imaginary = [-im * left, re * left, -im * right, re * right];
    for (bin, weight) in spectrum[position / OFFSETS + first..].iter_mut().zip(weights) {
        for (index, value) in bin.iter_mut().enumerate() {
            *value += by_real[index] * weight.re + by_imaginary[index] * weight.im;
        }
    }
}
