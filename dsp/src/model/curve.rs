//! A value that depends on frequency.

use super::LOWEST_HZ;
use crate::base::{Error, ensure};

/// Points of frequency in hertz and value, joined by straight lines over the logarithm of
/// frequency, and level beyond the ends. With no points it is zero everywhere.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve(Vec<[f32; 2]>);

impl Curve {
    /// The lowest and the highest value. As a level in decibels, the lowest is silence.
    pub const RANGE_DB: [f32; 2] = [-120.0, 60.0];

    /// The most points.
    pub const MAX_POINTS: usize = 4096;

    /// A curve through points whose frequencies rise.
    pub fn new(points: Vec<[f32; 2]>) -> Result<Self, Error> {
        let [lowest, highest] = Self::RANGE_DB;
        ensure!(
            points.len() <= Self::MAX_POINTS,
            TooLarge,
            "the curve has {} points; the limit is {}",
            points.len(),
            Self::MAX_POINTS
        );
        let mut below_hz = LOWEST_HZ;
        for (number, &[frequency_hz, db]) in (1..).zip(&points) {
            ensure!(
                frequency_hz > below_hz && frequency_hz.is_finite(),
                "point {number} is at {frequency_hz} Hz; it must lie above {below_hz} Hz"
            );
            ensure!(
                (lowest..=highest).contains(&db),
                "point {number} has the value {db}; it must be from {lowest} to {highest}"
            );
            below_hz = frequency_hz;
        }
        Ok(Self(points))
    }

    /// The points, each a frequency and a value.
    pub fn points(&self) -> &[[f32; 2]] {
        &self.0
    }

    /// The value at a frequency.
    pub fn at(&self, frequency_hz: f32) -> f32 {
        let after = self.0.partition_point(|point| point[0] <= frequency_hz);
        match (self.0[..after].last(), self.0.get(after)) {
            (Some(&[low_hz, low]), Some(&[high_hz, high])) => {
                low + (high - low) * (frequency_hz / low_hz).ln() / (high_hz / low_hz).ln()
            }
            (Some(&[_, db]), None) | (None, Some(&[_, db])) => db,
            (None, None) => 0.0,
        }
    }
}
