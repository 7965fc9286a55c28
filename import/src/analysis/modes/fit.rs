//! Least-squares fits of a few neighbouring modes at a time.
//!
//! The spectrum of a decaying sinusoid has a closed form, and nearly all of it lies in a few bins. So a fit
//! there costs the same however long the hit is.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use realfft::num_complex::{Complex32, Complex64};

use super::{Pole, unit_energy};
use crate::analysis::peak;
use crate::audio::RATE;

/// A mode is fitted with at most so many others, which overlap it at least so far.
const NEIGHBOURS: usize = 3;
const LEAST_OVERLAP: f64 = 0.06;

const STEPS: usize = 4;

/// Each mode pays this part of its own energy. That keeps out huge pairs that cancel each other, and that
/// would burst out once a knob changed their balance.
pub(super) const RIDGE: f64 = 3e-4;

const LOWEST_HZ: f64 = 25.0;
const SLOWEST_PER_S: f64 = 0.05;
const FASTEST_PER_S: f64 = 4000.0;

/// With more bins than this, a fit takes every second, third and so on.
const MOST_BINS: usize = 64;

pub(super) struct Fitter {
    length: usize,
    /// For each bin k, e^(−2πik/length).
    turns: Vec<Complex64>,
    /// The spectrum of what the modes leave.
    rest: Vec<Complex64>,
    /// No mode may be louder than this near the end. Modes that only cancel there would burst out after it.
    late_amplitude: f64,
}

/// A pole, ready to give its spectrum.
struct Shape {
    pole: Complex64,
    /// Its power at the signal's length.
    end: Complex64,
}

impl Shape {
    fn new(pole: &Pole, length: usize) -> Self {
        Self { pole: pole.rate.exp(), end: (pole.rate * length as f64).exp() }
    }

    /// Its spectrum for an amplitude of one, and that one's slope by the rate.
    fn at(&self, turn: Complex64, length: usize) -> [Complex64; 2] {
        let step = self.pole * turn;
        let inverse = (1.0 - step).inv();
        let value = (1.0 - self.end) * inverse;
        [value, (value * step - self.end * length as f64) * inverse]
    }
}

/// Some bins, and what a group of modes should come to in them.
struct Goal {
    /// The turn and the wanted value of each.
    bins: Vec<(Complex64, Complex64)>,
    /// The bins that each stands for.
    weight: f64,
}

impl Fitter {
    pub(super) fn new(hit: &[f32]) -> Self {
        let length = hit.len();
        let late = peak(&hit[length * 7 / 10..]).max(1e-6);
        let turns =
            (0..=length / 2).map(|bin| Complex64::cis(-TAU * bin as f64 / length as f64)).collect();
        Self { length, turns, rest: Vec::new(), late_amplitude: 3.0 * f64::from(late) }
    }

    pub(super) fn set_rest(&mut self, spectrum: Vec<Complex32>) {
        self.rest =
            spectrum.into_iter().map(|bin| Complex64::new(bin.re.into(), bin.im.into())).collect();
    }

    /// Moves a mode and its neighbours towards their best fit. Returns all their indices.
    pub(super) fn improve(&mut self, poles: &mut [Pole], index: usize) -> Vec<usize> {
        let places = self.group(poles, index);
        let old: Vec<_> = places.iter().map(|&place| poles[place]).collect();
        let new = self.fit(&self.goal(&old), old.clone());
        self.exchange(&old, &new);
        places.iter().zip(new).for_each(|(&place, pole)| poles[place] = pole);
        places
    }

    /// Drops a mode if its neighbours can stand in for all but `energy` of it. Later modes move down.
    pub(super) fn drop_if_needless(&mut self, poles: &mut Vec<Pole>, index: usize, energy: f64) {
        let places = self.group(poles, index);
        let old: Vec<_> = places.iter().map(|&place| poles[place]).collect();
        let closest = old.get(1).map_or(0.0, |other| old[0].overlap(*other, self.length));
        if old[0].energy(self.length) * (1.0 - closest).powi(3) > 10.0 * energy {
            return;
        }
        let goal = self.goal(&old);
        let others = self.fit(&goal, old[1..].to_vec());
        if (self.error(&goal, &others) - self.error(&goal, &old)) * 2.0 / (self.length as f64)
            < energy
        {
            self.exchange(&[&old[1..], &old[..1]].concat(), &others);
            places[1..].iter().zip(others).for_each(|(&place, pole)| poles[place] = pole);
            poles.remove(index);
        }
    }

    /// A mode's index, and then those of its nearest neighbours.
    fn group(&self, poles: &[Pole], index: usize) -> Vec<usize> {
        let overlaps = poles
            .iter()
            .enumerate()
            .map(|(other, pole)| (other, poles[index].overlap(*pole, self.length)));
        let mut near: Vec<_> = overlaps
            .filter(|&(other, overlap)| other != index && overlap > LEAST_OVERLAP)
            .collect();
        near.sort_by(|a, b| b.1.total_cmp(&a.1));
        [index].into_iter().chain(near.iter().take(NEIGHBOURS).map(|(other, _)| *other)).collect()
    }

    /// The bins within so many half widths of any of the modes.
    fn reach(&self, poles: &[Pole], widths: f64) -> Range<usize> {
        let per_radian = self.length as f64 / TAU;
        let edges = |side: f64| {
            poles.iter().map(move |pole| {
                (pole.rate.im + side * widths * pole.decay()) * per_radian + side * widths
            })
        };
        let first = edges(-1.0).fold(f64::MAX, f64::min);
        let last = edges(1.0).fold(0.0, f64::max);
        (first as usize).min(self.rest.len() - 1)..(last as usize + 1).min(self.rest.len())
    }

    fn goal(&self, poles: &[Pole]) -> Goal {
        let reach = self.reach(poles, 6.0);
        let step = reach.len().div_ceil(MOST_BINS).clamp(1, self.resolving_step(poles));
        let mut bins: Vec<_> =
            reach.step_by(step).map(|bin| (self.turns[bin], self.rest[bin])).collect();
        for pole in poles {
            let shape = Shape::new(pole, self.length);
            bins.iter_mut().for_each(|(turn, wanted)| {
                *wanted += pole.amplitude * shape.at(*turn, self.length)[0]
            });
        }
        Goal { bins, weight: step as f64 }
    }

    /// Keeps the rest up to date near the modes. Further off, the next round does. Beyond the new modes, the
    /// old ones are taken out.
    fn exchange(&mut self, old: &[Pole], new: &[Pole]) {
        for (index, old) in old.iter().enumerate() {
            let new =
                new.get(index).copied().unwrap_or(Pole { amplitude: Complex64::ZERO, ..*old });
            let reach = self.reach(&[*old, new], 20.0);
            let shapes = [old, &new].map(|pole| Shape::new(pole, self.length));
            let change = |bin: usize| {
                let [before, after] = shapes.each_ref().map(|shape| {
                    shape.at(self.turns[bin.min(self.turns.len() - 1)], self.length)[0]
                });
                old.amplitude * before - new.amplitude * after
            };
            // The spectrum of a fast mode is smooth enough for straight lines.
            let step = self.resolving_step(&[*old, new]);
            let mut from = change(reach.start);
            for (bin, run) in reach.clone().step_by(step).zip(self.rest[reach].chunks_mut(step)) {
                let to = change(bin + step);
                let slope = (to - from) / step as f64;
                (0_u32..)
                    .zip(run)
                    .for_each(|(along, rest)| *rest += from + slope * f64::from(along));
                from = to;
            }
        }
    }

    /// The most bins from one to the next that still show the narrowest of these modes.
    fn resolving_step(&self, poles: &[Pole]) -> usize {
        let narrowest = poles
            .iter()
            .map(|pole| pole.decay() * self.length as f64 / TAU)
            .fold(f64::MAX, f64::min);
        ((narrowest / 2.5) as usize).max(1)
    }

    fn error(&self, goal: &Goal, poles: &[Pole]) -> f64 {
        let shapes: Vec<_> = poles.iter().map(|pole| Shape::new(pole, self.length)).collect();
        let sum = |turn| -> Complex64 {
            poles
                .iter()
                .zip(&shapes)
                .map(|(pole, shape)| pole.amplitude * shape.at(turn, self.length)[0])
                .sum()
        };
        goal.weight
            * goal.bins.iter().map(|(turn, wanted)| (wanted - sum(*turn)).norm_sqr()).sum::<f64>()
    }

    /// The price of a mode's squared amplitude.
    fn ridge(&self, pole: &Pole) -> f64 {
        RIDGE * self.length as f64 * unit_energy(pole.decay(), self.length)
    }

    fn cost(&self, goal: &Goal, poles: &[Pole]) -> f64 {
        self.error(goal, poles)
            + poles.iter().map(|pole| self.ridge(pole) * pole.amplitude.norm_sqr()).sum::<f64>()
    }

    /// By the method of Levenberg and Marquardt.
    fn fit(&self, goal: &Goal, mut poles: Vec<Pole>) -> Vec<Pole> {
        let mut cost = self.cost(goal, &poles);
        let mut caution = 1e-4;
        for _ in 0..if poles.is_empty() { 0 } else { STEPS } {
            let (matrix, slope) = self.normal_equations(goal, &poles);
            let before = cost;
            for _ in 0..4 {
                let mut matrix = matrix.clone();
                (0..slope.len()).for_each(|row| {
                    matrix[(row, row)] = matrix[(row, row)] * (1.0 + caution) + 1e-20
                });
                let Some(step) = matrix.cholesky().map(|factors| factors.solve(&slope)) else {
                    break;
                };
                let moved: Vec<_> = poles
                    .iter()
                    .zip(step.as_slice().chunks(2))
                    .map(|(pole, step)| self.bounded(pole.rate + step[1], pole.amplitude + step[0]))
                    .collect();
                let new_cost = self.cost(goal, &moved);
                if new_cost < cost {
                    poles = moved;
                    cost = new_cost;
                    caution /= 10.0;
                    break;
                }
                caution = (caution * 30.0).max(3e-3);
            }
            if cost > 0.95 * before {
                break;
            }
        }
        poles
    }

    /// For each mode's amplitude and rate, in turn.
    fn normal_equations(
        &self,
        goal: &Goal,
        poles: &[Pole],
    ) -> (DMatrix<Complex64>, DVector<Complex64>) {
        const MOST: usize = 2 * (NEIGHBOURS + 1);
        let count = 2 * poles.len();
        let shapes: Vec<_> = poles.iter().map(|pole| Shape::new(pole, self.length)).collect();
        let mut products = [[Complex64::ZERO; MOST]; MOST];
        let mut slope = [Complex64::ZERO; MOST];
        for &(turn, mut error) in &goal.bins {
            let mut row = [Complex64::ZERO; MOST];
            for ((pole, shape), columns) in poles.iter().zip(&shapes).zip(row.chunks_mut(2)) {
                let [value, by_rate] = shape.at(turn, self.length);
                columns[0] = value;
                columns[1] = pole.amplitude * by_rate;
                error -= pole.amplitude * value;
            }
            for (index, value) in row[..count].iter().map(Complex64::conj).enumerate() {
                slope[index] += value * error;
                products[index][..=index]
                    .iter_mut()
                    .zip(&row)
                    .for_each(|(sum, other)| *sum += value * other);
            }
        }
        // Cholesky's method reads only the lower half.
        let mut matrix =
            DMatrix::from_fn(count, count, |row, column| products[row][column] * goal.weight);
        let mut slope = DVector::from_fn(count, |row, _| slope[row] * goal.weight);
        for (index, pole) in poles.iter().enumerate() {
            matrix[(2 * index, 2 * index)] += self.ridge(pole);
            slope[2 * index] -= self.ridge(pole) * pole.amplitude;
        }
        (matrix, slope)
    }

    /// A mode rings for about a period at least. Otherwise its mirror image at the negative frequency, which a
    /// fit leaves out, would matter.
    fn bounded(&self, rate: Complex64, amplitude: Complex64) -> Pole {
        let radians = rate.im.clamp(TAU * LOWEST_HZ / RATE as f64, 0.98 * PI);
        let slowest =
            (2.0 * amplitude.norm() / self.late_amplitude).ln() / (0.8 * self.length as f64);
        let fastest = (FASTEST_PER_S / RATE as f64).min(radians.min(PI - radians) / 2.0);
        Pole {
            rate: Complex64::new(
                rate.re.min(-slowest).clamp(-fastest, -SLOWEST_PER_S / RATE as f64),
                radians,
            ),
            amplitude,
        }
    }
}
