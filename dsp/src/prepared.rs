//! Patches made ready for the audio thread.

use crate::layers::{Banks, Choir};
use crate::noise::band_spacing_hz;
use crate::patch::Values;
use crate::play::{BandMap, Struck, longest_ring_s};
use crate::{Config, Error, Patch};

/// Makes patches ready for one [`Instrument`](crate::Instrument), on any thread.
#[derive(Clone)]
pub struct Preparer {
    config: Config,
    /// The last engine asked for. Its tables take time to design, so every patch gets a copy.
    banks: Banks,
    /// The same for the last partials. An instrument knows a copy of its own, and lets its notes play on.
    choir: Choir,
}

impl Preparer {
    pub(crate) fn new(config: &Config, banks: Banks, choir: Choir) -> Self {
        Self { config: *config, banks, choir }
    }

    /// Does all the work that allocates or takes time.
    pub fn prepare(&mut self, patch: &Patch) -> Result<PreparedPatch, Error> {
        patch.check()?;
        if patch.noise_engine != self.banks.engine() {
            self.banks = Banks::new(&self.config, patch.noise_engine)?;
        }
        if patch.partials != *self.choir.partials() {
            self.choir = Choir::new(&self.config, &patch.partials)?;
        }
        Ok(PreparedPatch {
            choir: self.choir.clone(),
            sound: Box::new(Sound::new(patch, &self.config)),
            banks: self.banks.clone(),
        })
    }
}

/// A patch for [`Instrument::load`](crate::Instrument::load). Dropping it frees memory, so do that off
/// the audio thread.
pub struct PreparedPatch {
    pub(crate) sound: Box<Sound>,
    pub(crate) banks: Banks,
    pub(crate) choir: Choir,
}

/// What the layers read of a patch.
pub(crate) struct Sound {
    pub knobs: Values,
    pub seed: u32,
    pub bands: BandMap,
    pub objects: Vec<Struck>,
    pub longest_ring_s: f32,
}

impl Sound {
    pub(crate) fn new(patch: &Patch, config: &Config) -> Self {
        Self {
            knobs: patch.knobs.clone(),
            seed: patch.seed,
            bands: BandMap::new(&patch.noise_curve, band_spacing_hz(config)),
            longest_ring_s: longest_ring_s(&patch.objects),
            objects: patch.objects.iter().map(Struck::new).collect(),
        }
    }
}
