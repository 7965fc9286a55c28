//! Something that can be struck.

use crate::error::ensure;
use crate::{Error, ImpactPool, Mode};

/// An object, as it rings at note 60.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// What event lists and the editor call it.
    pub name: String,
    /// At most [`ImpactPool::MAX_MODES_PER_STRIKE`].
    pub modes: Vec<Mode>,
}

impl Object {
    /// An object with these modes.
    pub fn new(name: impl Into<String>, modes: Vec<Mode>) -> Self {
        Self { name: name.into(), modes }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let (count, limit) = (self.modes.len(), ImpactPool::MAX_MODES_PER_STRIKE);
        ensure!(count <= limit, "it has {count} modes; the limit is {limit}");
        (1..).zip(&self.modes).try_for_each(|(number, mode)| {
            mode.check().map_err(|error| error.at(format_args!("mode {number}")))
        })
    }
}

impl Mode {
    /// Says why a patch cannot hold this mode, if it cannot.
    pub fn check(&self) -> Result<(), Error> {
        let Self { frequency_hz, gain, decay_per_s } = *self;
        ensure!(
            frequency_hz > 0.0 && frequency_hz <= 1e7,
            "the frequency is {frequency_hz} Hz; it must be above 0 and at most 10000000"
        );
        ensure!(gain.abs() <= 1e6, "the gain is {gain}; it must be from -1000000 to 1000000");
        ensure!(
            decay_per_s >= 0.0 && decay_per_s.is_finite(),
            "the decay is {decay_per_s} per second; it must be finite, and 0 or more"
        );
        Ok(())
    }
}
