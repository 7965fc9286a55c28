//! What an object looks like. It has no part in the sound.

use crate::base::{Error, ensure};

/// No number in a mesh is larger.
const LARGEST: f32 = 1e6;

/// A coarse surface, and how it moves in a few of its modes. Lengths are in any one unit.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// One for each of a vertex's motions.
    pub frequencies_hz: Vec<f32>,
    pub vertices: Vec<Vertex>,
    /// Three indices into the vertices each.
    pub faces: Vec<[u16; 3]>,
}

#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct Vertex {
    pub point: [f32; 3],
    /// A strike here has this value of the `position` knob.
    pub position: f32,
    /// Where each mode takes it from there. Each mode may have its own scale.
    pub motions: Vec<[f32; 3]>,
}

impl Mesh {
    pub const MAX_MODES: usize = 16;
    pub const MAX_VERTICES: usize = 2048;
    pub const MAX_FACES: usize = 4096;

    pub(crate) fn check(&self) -> Result<(), Error> {
        let modes = self.frequencies_hz.len();
        for (name, count, limit) in [
            ("modes", modes, Self::MAX_MODES),
            ("vertices", self.vertices.len(), Self::MAX_VERTICES),
            ("faces", self.faces.len(), Self::MAX_FACES),
        ] {
            ensure!(count <= limit, TooLarge, "its mesh has {count} {name}; the limit is {limit}");
        }
        ensure!(
            self.frequencies_hz.iter().all(|hz| (1e-3..=LARGEST).contains(hz)),
            "its mesh's frequencies must be from 0.001 to {LARGEST} Hz"
        );
        for (index, vertex) in self.vertices.iter().enumerate() {
            ensure!(
                vertex.motions.len() == modes
                    && (0.0..=1.0).contains(&vertex.position)
                    && vertex.numbers().all(|number| number.abs() <= LARGEST),
                "vertex {index} of its mesh must have x, y, z, a position from 0 to 1, and x, y, z for each of {modes} modes"
            );
        }
        let count = self.vertices.len();
        ensure!(
            self.faces.as_flattened().iter().all(|index| usize::from(*index) < count),
            "a face of its mesh names a vertex past the last; there are {count}"
        );
        Ok(())
    }
}

impl Vertex {
    /// Its row in a patch's text.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = f32> {
        let motions = self.motions.as_flattened().iter().copied();
        self.point.into_iter().chain([self.position]).chain(motions)
    }

    pub(crate) fn from_numbers(numbers: &[f32]) -> Option<Self> {
        let (&[x, y, z, position], rest) = numbers.split_first_chunk()?;
        let (motions, []) = rest.as_chunks() else { return None };
        Some(Self { point: [x, y, z], position, motions: motions.into() })
    }
}
