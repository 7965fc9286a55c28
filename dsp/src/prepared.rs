//! Patches made ready for the audio thread.

use crate::noise::band_spacing_hz;
use crate::patch::Values;
use crate::play::{BandMap, Struck, longest_ring_s};
use crate::{Config, Error, Patch};

/// Makes patches ready for one [`Instrument`](crate::Instrument), on any thread.
#[derive(Clone)]
pub struct Preparer {
    config: Config,
}

impl Preparer {
    pub(crate) fn new(config: &Config) -> Self {
        Self { config: *config }
    }

    /// Does all the work that allocates or takes time.
    pub fn prepare(&mut self, patch: &Patch) -> Result<PreparedPatch, Error> {
        patch.check()?;
        Ok(PreparedPatch(Box::new(Sound {
            knobs: patch.knobs.clone(),
            seed: patch.seed,
            bands: BandMap::new(&patch.noise_curve, band_spacing_hz(&self.config)),
            longest_ring_s: longest_ring_s(&patch.objects),
            objects: patch.objects.iter().map(Struck::new).collect(),
        })))
    }
}

/// A patch for [`Instrument::load`](crate::Instrument::load). Dropping it frees memory, so do that off
/// the audio thread.
pub struct PreparedPatch(pub(crate) Box<Sound>);

pub(crate) struct Sound {
    pub knobs: Values,
    pub seed: u32,
    pub bands: BandMap,
    pub objects: Vec<Struck>,
    pub longest_ring_s: f32,
}
