//! The last fit: the gains and phases of all modes at once, to the samples themselves.
//!
//! The fits before it see only the bins near each mode. The far skirts of many modes can then add up to a spike at
//! the start, which is heard as a click.

use nalgebra::{DMatrix, DVector};
use realfft::num_complex::Complex64;

use super::fit::RIDGE;
use super::{Pole, unit_energy};

/// So many samples at the start count so many times more than the rest.
const FIRST_SAMPLES: usize = 12;
const FIRST_WEIGHT: f64 = 30.0;

/// `rest` is what the poles leave of the hit.
pub(super) fn improve(poles: &mut [Pole], rest: &[f32]) {
    let length = rest.len();
    let sum_of_powers = |rate: Complex64| (1.0 - (rate * length as f64).exp()) / (1.0 - rate.exp());
    // Each pole has two unknowns: the changes in the real and the imaginary part of its amplitude.
    let mut matrix = DMatrix::zeros(2 * poles.len(), 2 * poles.len());
    let mut slope = DVector::zeros(2 * poles.len());
    for (row, pole) in poles.iter().enumerate() {
        for (column, other) in poles.iter().enumerate() {
            let sum = sum_of_powers(pole.rate + other.rate);
            let difference = sum_of_powers(pole.rate + other.rate.conj());
            matrix[(2 * row, 2 * column)] = 2.0 * (difference.re + sum.re);
            matrix[(2 * row, 2 * column + 1)] = 2.0 * (difference.im - sum.im);
            matrix[(2 * row + 1, 2 * column)] = -2.0 * (difference.im + sum.im);
            matrix[(2 * row + 1, 2 * column + 1)] = 2.0 * (difference.re - sum.re);
        }
        let ridge = 2.0 * RIDGE * unit_energy(pole.decay(), length);
        let wanted = 2.0 * pole.product(rest).conj() - ridge * pole.amplitude;
        for (place, wanted) in [(2 * row, wanted.re), (2 * row + 1, wanted.im)] {
            matrix[(place, place)] += ridge;
            slope[place] = wanted;
        }
    }
    for (n, sample) in rest.iter().take(FIRST_SAMPLES).enumerate() {
        let values = poles.iter().map(|pole| 2.0 * (pole.rate * n as f64).exp());
        let values =
            DVector::from_iterator(slope.len(), values.flat_map(|value| [value.re, -value.im]));
        matrix.ger(FIRST_WEIGHT, &values, &values, 1.0);
        slope += FIRST_WEIGHT * f64::from(*sample) * values;
    }
    let Some(steps) = matrix.cholesky().map(|factors| factors.solve(&slope)) else { return };
    for (pole, [re, im]) in poles.iter_mut().zip(steps.as_slice().as_chunks().0) {
        pole.amplitude += Complex64::new(*re, *im);
    }
}
