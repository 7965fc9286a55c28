//! What a body is made of.

use std::f64::consts::TAU;

use crate::base::Error;

/// Decides how fast each mode of a [`Body`](super::Body) dies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    id: &'static str,
    /// Rayleigh's α and β: an amplitude decays at (α + β·ω²)/2 per second.
    damping: [f64; 2],
}

/// The first six are from Wang and James, "KleinPAT" (2019). The others are our own estimates.
const MATERIALS: [Material; 10] = [
    Material { id: "ceramic", damping: [6.0, 1e-7] },
    Material { id: "glass", damping: [1.0, 1e-7] },
    Material { id: "wood", damping: [60.0, 2e-6] },
    Material { id: "plastic", damping: [30.0, 1e-6] },
    Material { id: "iron", damping: [5.0, 1e-7] },
    Material { id: "steel", damping: [5.0, 3e-8] },
    Material { id: "bronze", damping: [1.5, 4e-9] },
    Material { id: "brass", damping: [4.0, 1.6e-9] },
    Material { id: "stone", damping: [300.0, 6e-7] },
    Material { id: "skin", damping: [16.0, 1.5e-6] },
];

impl Material {
    /// Every material.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        MATERIALS.into_iter()
    }

    /// The material with this id. The error lists them all.
    pub fn find(id: &str) -> Result<Self, Error> {
        super::find("material", id, Self::all(), Self::id)
    }

    /// Its name in files and on the command line.
    pub fn id(self) -> &'static str {
        self.id
    }

    /// How fast a mode at this frequency decays, in nepers a second.
    #[doc(hidden)]
    pub fn decay_per_s(self, frequency_hz: f64) -> f64 {
        (self.damping[0] + self.damping[1] * (TAU * frequency_hz).powi(2)) / 2.0
    }
}
