//! Modes in the frequency domain, four bins each.

use std::f32::consts::{LN_2, PI, TAU};

use super::mixer::Destination;
use crate::base::BASE_FRAME;
use crate::engines::shared::spectral::{
    BATCH, CELL_BINS, CellBatch, Cells, DC_CELL, Layout, Shape,
};
use crate::engines::shared::{Group, Modes, flushed};
use crate::math::simd::*;

/// 75 dB for a steady mode.
pub(super) const LAYOUT: Layout = Layout { fft_size: 1024, frame: BASE_FRAME, bins: CELL_BINS };

/// Halvings a frame (76/s at 48 kHz) above which four bins give less than 61 dB. Faster modes stay
/// in the time domain, where they die before they cost much.
pub(super) const FASTEST_DECAY: f32 = 1.17;

type Polynomials = [[f32; 6]; 2];

/// Turns modes into bins.
#[derive(Clone)]
pub(super) struct BinWriter {
    /// For the two lower bins. The upper two are the same at the negated offset.
    polynomials: Polynomials,
    /// The same for the error of a steady frequency in place of one that glides.
    glide_polynomials: Polynomials,
    /// From a step times its relative change over the frame, to the angle by which its phase sags in the middle.
    step_to_sag: f32,
    /// Bits of a step that give its bin.
    bin_bits: u32,
    /// From halvings a sample to the offset's imaginary part.
    decay_to_offset: f32,
    /// The batch's groups with their present amplitudes, their complex amplitudes, and their offsets from their cells.
    groups: [Group; BATCH / LANES],
    states: [[Block; 2]; BATCH / LANES],
    offsets: [[Block; 2]; BATCH / LANES],
    batch: CellBatch,
}

impl BinWriter {
    pub(super) fn new(shape: &Shape, scale: usize) -> Self {
        let polynomials = shape.polynomials();
        let fft_size = LAYOUT.fft_size * scale;
        let polynomials: Polynomials = [polynomials[0], polynomials[1]];
        // With x from −1 to 1 over the frame, this multiplies a sinusoid by ⅓ − x², and x² is a second derivative.
        let per_square = (LAYOUT.fft_size as f32 / LAYOUT.frame as f32 / PI).powi(2);
        let sagging = |p: [f32; 6]| {
            std::array::from_fn(|n| {
                p[n] / 3.0
                    + p.get(n + 2)
                        .map_or(0.0, |higher| per_square * ((n + 1) * (n + 2)) as f32 * higher)
            })
        };
        Self {
            polynomials,
            glide_polynomials: polynomials.map(sagging),
            step_to_sag: PI / 4.0 * (LAYOUT.frame * scale) as f32 / 4_294_967_296.0,
            bin_bits: fft_size.ilog2(),
            decay_to_offset: LN_2 * fft_size as f32 / TAU,
            groups: Default::default(),
            states: Default::default(),
            offsets: Default::default(),
            batch: CellBatch::EMPTY,
        }
    }

    /// Adds the groups to the frame in whose centre they have `age`, and to the room's if they have a send. Returns their
    /// power there.
    #[inline(always)]
    pub(super) fn add<'a, S: Simd>(
        &mut self,
        simd: S,
        mut groups: impl Iterator<Item = &'a Group>,
        age: u64,
        Destination { feed, glide, .. }: Destination,
        cells: &mut Cells<2>,
        mut room: Option<&mut Cells<2>>,
    ) -> f32 {
        let mut power = splat(simd, 0.0);
        loop {
            let mut count = 0;
            for (copy, group) in self.groups.iter_mut().zip(&mut groups) {
                *copy = *group;
                count += 1;
            }
            if count == 0 {
                return power.reduce_sum();
            }
            for group in &mut self.groups[..count] {
                for at in parts::<S>() {
                    let Modes { amplitude, decay, .. } = group.modes(simd, at);
                    let amplitude =
                        flushed(simd, amplitude * quick_exp2(simd, decay * -(age as f32)));
                    power = amplitude.mul_add(amplitude, power);
                    store(amplitude, &mut group.amplitude.0, at);
                }
            }
            if glide == 0.0 {
                self.set_steady(simd, count, age);
            } else {
                self.set_gliding(simd, count, age, glide);
            }
            let vectors = count * LANES / width::<S>();
            cells.add(simd, &self.batch, vectors, feed.gains.into());
            if let Some(room) = &mut room {
                room.add(simd, &self.batch, vectors, [feed.send, 0.0]);
            }
        }
    }

    /// Sets the cells of the modes from `at` on in the batch, and returns their offsets there.
    #[inline(always)]
    fn place<S: Simd>(&mut self, simd: S, modes: &Modes<S>, at: usize) -> Complex<S> {
        store((modes.step >> (32 - self.bin_bits)) + (DC_CELL - 1), &mut self.batch.cells, at);
        let from_centre: S::i32s = ((modes.step << self.bin_bits) ^ (1 << 31)).bitcast();
        Complex {
            re: Floats::<S>::float_from(from_centre) * (1.0 / 4_294_967_296.0),
            im: modes.decay * splat(simd, self.decay_to_offset),
        }
    }

    #[inline(always)]
    fn set_steady<S: Simd>(&mut self, simd: S, count: usize, age: u64) {
        for index in 0..count.min(BATCH / LANES) {
            for at in parts::<S>() {
                let modes = self.groups[index].modes(simd, at);
                quick_cis(simd, modes.phase + modes.step * age as u32)
                    .scaled(modes.amplitude)
                    .store(&mut self.states[index], at);
                self.place(simd, &modes, index * LANES + at).store(&mut self.offsets[index], at);
            }
        }
        for index in 0..count.min(BATCH / LANES) {
            for at in parts::<S>() {
                let state = Complex::load(simd, &self.states[index], at);
                let offset = Complex::load(simd, &self.offsets[index], at);
                self.batch.set_bins(
                    simd,
                    index * LANES + at,
                    bins(simd, &self.polynomials, state, offset),
                );
            }
        }
    }

    /// A frequency that rises in a straight line has the phase of its mean at both edges, and lags in between. This
    /// follows that to the first order.
    #[inline(always)]
    fn set_gliding<S: Simd>(&mut self, simd: S, count: usize, age: u64, glide: f32) {
        for index in 0..count {
            for at in parts::<S>() {
                let modes = self.groups[index].modes(simd, at);
                let offset = self.place(simd, &modes, index * LANES + at);
                let sag = (Floats::<S>::float_from(modes.step.bitcast::<S::i32s>())
                    * (glide * self.step_to_sag))
                    .min(1.0)
                    .max(-1.0);
                let mean_lag: Words<S> =
                    S::i32s::truncate_from(sag * (2.0 / 3.0 / TAU * 4_294_967_296.0)).bitcast();
                let state = quick_cis(simd, modes.phase + modes.step * age as u32 - mean_lag)
                    .scaled(modes.amplitude);
                let turned = Complex { re: state.im * sag, im: -state.re * sag };
                let [a, b, c, d] = bins(simd, &self.polynomials, state, offset);
                let [e, f, g, h] = bins(simd, &self.glide_polynomials, turned, offset);
                self.batch.set_bins(
                    simd,
                    index * LANES + at,
                    [a.plus(e), b.plus(f), c.plus(g), d.plus(h)],
                );
            }
        }
    }
}

#[inline(always)]
fn bins<S: Simd>(
    simd: S,
    polynomials: &Polynomials,
    state: Complex<S>,
    offset: Complex<S>,
) -> [Complex<S>; CELL_BINS] {
    let square = offset.times(offset);
    let powers = [square, square.times(square)];
    let odd_state = state.times(offset);
    let mut bins = [state; CELL_BINS];
    for (bin, p) in polynomials.iter().enumerate() {
        let even = quadratic(simd, [p[0], p[2], p[4]], powers).times(state);
        let odd = quadratic(simd, [p[1], p[3], p[5]], powers).times(odd_state);
        bins[bin] = even.plus(odd);
        bins[CELL_BINS - 1 - bin] = even.minus(odd);
    }
    bins
}

#[inline(always)]
fn quadratic<S: Simd>(simd: S, [a, b, c]: [f32; 3], [x, square]: [Complex<S>; 2]) -> Complex<S> {
    Complex {
        re: square.re.mul_add(c, x.re.mul_add(b, splat(simd, a))),
        im: square.im.mul_add(c, x.im * b),
    }
}
