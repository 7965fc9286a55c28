//! Modes in the frequency domain, four bins each.

use std::f32::consts::{LN_2, TAU};

use crate::base::BASE_FRAME;
use crate::engines::shared::Group;
use crate::engines::shared::spectral::{CELL_BINS, Cells, DC_CELL, Layout, Shape};
use crate::math::Stereo;
use crate::math::simd::*;

/// 75 dB for a steady mode.
pub(super) const LAYOUT: Layout = Layout { fft_size: 1024, frame: BASE_FRAME, bins: CELL_BINS };

/// Halvings a frame (76/s at 48 kHz) above which four bins give less than 61 dB. Faster modes stay
/// in the time domain, where they die before they cost much.
pub(super) const FASTEST_DECAY: f32 = 1.17;

/// Turns modes into bins.
#[derive(Clone)]
pub(super) struct BinWriter {
    /// For the two lower bins. The upper two are the same at the negated offset.
    polynomials: [[f32; 6]; 2],
    /// Bits of a step that give its bin.
    bin_bits: u32,
    /// From halvings a sample to the offset's imaginary part.
    decay_to_offset: f32,
}

impl BinWriter {
    pub(super) fn new(shape: &Shape, scale: usize) -> Self {
        let polynomials = shape.polynomials();
        let fft_size = LAYOUT.fft_size * scale;
        Self {
            polynomials: [polynomials[0], polynomials[1]],
            bin_bits: fft_size.ilog2(),
            decay_to_offset: LN_2 * fft_size as f32 / TAU,
        }
    }

    /// Adds the groups to the frame in whose centre they have `age`. Returns their power there.
    #[inline(always)]
    pub(super) fn add<'a, S: Simd>(
        &self,
        simd: S,
        groups: impl Iterator<Item = &'a Group>,
        age: u64,
        gains: Stereo<f32>,
        cells: &mut Cells<2>,
    ) -> f32 {
        let mut power = splat(simd, 0.0);
        for group in groups {
            for at in parts::<S>() {
                let modes = group.modes(simd, at);
                let amplitude = modes.amplitude_at(simd, age);
                power = amplitude.mul_add(amplitude, power);
                let from_centre: S::i32s = ((modes.step << self.bin_bits) ^ (1 << 31)).bitcast();
                let offset = Complex {
                    re: Floats::<S>::float_from(from_centre) * (1.0 / 4_294_967_296.0),
                    im: modes.decay * self.decay_to_offset,
                };
                let bins = self.bins(simd, modes.phasor_at(simd, age).scaled(amplitude), offset);
                cells.add(
                    simd,
                    (modes.step >> (32 - self.bin_bits)) + (DC_CELL - 1),
                    bins,
                    gains.into(),
                );
            }
        }
        power.reduce_sum()
    }

    #[inline(always)]
    fn bins<S: Simd>(
        &self,
        simd: S,
        state: Complex<S>,
        offset: Complex<S>,
    ) -> [Complex<S>; CELL_BINS] {
        let square = offset.times(offset);
        let powers = [square, square.times(square)];
        let odd_state = state.times(offset);
        let mut bins = [state; CELL_BINS];
        for (bin, p) in self.polynomials.iter().enumerate() {
            let even = quadratic(simd, [p[0], p[2], p[4]], powers).times(state);
            let odd = quadratic(simd, [p[1], p[3], p[5]], powers).times(odd_state);
            bins[bin] = even.plus(odd);
            bins[CELL_BINS - 1 - bin] = even.minus(odd);
        }
        bins
    }
}

#[inline(always)]
fn quadratic<S: Simd>(simd: S, [a, b, c]: [f32; 3], [x, square]: [Complex<S>; 2]) -> Complex<S> {
    Complex {
        re: square.re.mul_add(c, x.re.mul_add(b, splat(simd, a))),
        im: square.im.mul_add(c, x.im * b),
    }
}
