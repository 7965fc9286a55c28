//! Something that can be struck.

use std::sync::Arc;

use super::body::Body;
use super::clip::Clip;
use super::mesh::Mesh;
use super::mode::{MAX_MODES_PER_STRIKE, Mode};
use super::resonance::{POINTS, Resonance};
use super::take::{Residual, Take};
use crate::base::{Error, ensure};
use crate::knobs;

/// An object, as it rings at note 60.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// What event lists and the editor call it.
    pub name: String,
    /// At most [`ImpactPool::MAX_MODES_PER_STRIKE`](crate::ImpactPool::MAX_MODES_PER_STRIKE).
    pub modes: Vec<Mode>,
    /// Empty, or for each mode 2 to 17 factors on its gain, at positions evenly spaced from 0 to 1.
    pub spots: Vec<Vec<f32>>,
    /// Gives the modes instead of the table, which must then be empty.
    pub body: Option<Body>,
    /// A recording that is played instead of any modes.
    pub clip: Option<Clip>,
    /// In a kit, the one key that strikes it, without transposing it. Objects may share a key.
    pub key: Option<u8>,
    /// A key whose notes a note on this object cuts off, as a closed hi-hat does the open one.
    pub chokes: Option<u8>,
    /// Makes it one of several recordings, which rings as it is at the take's pitch, in place of note 60.
    pub take: Option<Take>,
    /// Noise that each strike plays beside the modes, at the patch's `noise_level`.
    pub residual: Option<Residual>,
    /// What the editor draws of an object that was imported from a mesh.
    #[doc(hidden)]
    pub mesh: Option<Arc<Mesh>>,
}

impl Object {
    /// An object with these modes.
    pub fn new(name: impl Into<String>, modes: Vec<Mode>) -> Self {
        Self { name: name.into(), modes, ..Self::default() }
    }

    /// An object with this shape and material.
    pub fn from_body(name: impl Into<String>, body: Body) -> Self {
        Self { name: name.into(), body: Some(body), ..Self::default() }
    }

    /// An object that plays this recording.
    pub fn from_clip(name: impl Into<String>, clip: Clip) -> Self {
        Self { name: name.into(), clip: Some(clip), ..Self::default() }
    }

    /// Its modes with every knob at its default: its own table, or those of its body.
    pub fn table(&self) -> Vec<Mode> {
        self.table_at(knobs::POSITION.default_value())
    }

    /// The same when it is struck at a position from 0 to 1.
    #[doc(hidden)]
    pub fn table_at(&self, position: f32) -> Vec<Mode> {
        let struck = |each: &Resonance| Mode { gain: each.gain_at(position), ..each.mode };
        self.resonances().iter().map(struck).collect()
    }

    /// The frequency that brightness and inharmonicity leave as it is.
    pub(crate) fn fundamental_hz(&self) -> f64 {
        let lowest = || self.modes.iter().map(|mode| mode.frequency_hz).fold(f64::MAX, f64::min);
        self.body.map_or_else(lowest, |body| body.frequency_hz)
    }

    pub(crate) fn resonances(&self) -> Vec<Resonance> {
        let lowest_hz = self.fundamental_hz();
        let listed = |(index, mode): (usize, &Mode)| match self.spots.get(index) {
            Some(spots) if !spots.is_empty() => Resonance::from_spots(*mode, spots),
            _ => Resonance::from_table(*mode, mode.frequency_hz / lowest_hz),
        };
        self.body.map_or_else(
            || self.modes.iter().enumerate().map(listed).collect(),
            |body| body.resonances(),
        )
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let count = self.modes.len();
        let limit = MAX_MODES_PER_STRIKE;
        ensure!(count <= limit, TooLarge, "it has {count} modes; the limit is {limit}");
        ensure!(count == 0 || self.body.is_none(), "it has both a shape and modes; keep one");
        ensure!(
            self.clip.is_none() || (count == 0 && self.body.is_none()),
            "it has both a clip and modes; keep one"
        );
        let rows = self.spots.len();
        ensure!(rows == 0 || rows == count, "it has {count} modes, but {rows} rows of spots");
        for (number, spots) in (1..).zip(&self.spots) {
            ensure!(
                (2..=POINTS).contains(&spots.len())
                    && spots.iter().all(|factor| factor.abs() <= 1e3),
                "row {number} of its spots must have 2 to {POINTS} factors from -1000 to 1000"
            );
        }
        for key in self.key.iter().chain(&self.chokes) {
            ensure!(*key < 128, "it names key {key}; keys go from 0 to 127");
        }
        self.mesh.iter().try_for_each(|mesh| mesh.check())?;
        self.take.iter().try_for_each(Take::check)?;
        self.body.iter().try_for_each(Body::check)?;
        (1..).zip(&self.modes).try_for_each(|(number, mode)| {
            mode.check().map_err(|error| error.at(format_args!("mode {number}")))
        })
    }
}
