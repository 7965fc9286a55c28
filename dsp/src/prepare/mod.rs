//! Patches made ready for the audio thread. All that allocates or takes time is done here, on another thread.

mod band_map;
mod objects;
mod residual;
mod wash;

pub(crate) use band_map::{BandMap, BandTimeFactors, TimeFactors};
pub(crate) use objects::{CLIP_GAIN, Choice, ObjectSet, PreparedObject, STRIKE_GAIN};
pub(crate) use residual::PreparedResidual;
pub(crate) use wash::WashLaw;

use crate::base::{Config, Error};
use crate::engines::noise::band_spacing_hz;
use crate::engines::tracks::TrackBanks;
use crate::knobs::KnobValues;
use crate::model::Tuning;
use crate::patch::Patch;
use crate::rack::{NoiseBanks, RackTables};
use crate::space::HrirTable;

/// Makes patches ready for one [`Instrument`](crate::Instrument), on any thread.
#[derive(Clone)]
pub struct Preparer {
    config: Config,
    /// These are kept from the last patch, as they take time to design. A rack also knows a copy of its own tracks,
    /// and lets their notes play on.
    noise: NoiseBanks,
    tracks: TrackBanks,
    hrirs: Option<HrirTable>,
    objects: ObjectSet,
}

impl Preparer {
    /// A preparer that has nothing but what this patch needs first.
    pub(crate) fn new(config: &Config, patch: &Patch) -> Result<Self, Error> {
        Ok(Self {
            config: *config,
            noise: NoiseBanks::new(config, patch.noise_engine)?,
            tracks: TrackBanks::new(config, &patch.partials)?,
            hrirs: None,
            objects: ObjectSet::default(),
        })
    }

    /// A preparer that shares what an instrument is playing.
    pub(crate) fn sharing(config: &Config, tables: RackTables, part: &PreparedPart) -> Self {
        let RackTables { noise, tracks, hrirs, .. } = tables;
        Self { config: *config, noise, tracks, hrirs, objects: part.objects.clone() }
    }

    /// Does all the work that allocates or takes time.
    pub fn prepare(&mut self, patch: &Patch) -> Result<PreparedPatch, Error> {
        patch.check()?;
        self.prepare_checked(patch)
    }

    pub(crate) fn prepare_checked(&mut self, patch: &Patch) -> Result<PreparedPatch, Error> {
        if patch.noise_engine != self.noise.engine() {
            self.noise = NoiseBanks::new(&self.config, patch.noise_engine)?;
        }
        if patch.partials != *self.tracks.partials() {
            self.tracks = TrackBanks::new(&self.config, &patch.partials)?;
        }
        if patch.is_binaural {
            self.hrirs =
                Some(HrirTable::of(patch.hrtf.as_ref(), self.hrirs.as_ref(), &self.config));
        }
        self.objects = self.objects.changed_to(&patch.objects, &self.config);
        let tables = RackTables {
            noise: self.noise.clone(),
            tracks: self.tracks.clone(),
            hrirs: if patch.is_binaural { self.hrirs.clone() } else { None },
            clips: self.objects.all().filter_map(|object| object.clip.clone()).collect(),
        };
        let part = PreparedPart {
            knobs: patch.knobs.clone(),
            bands: BandMap::new(patch, band_spacing_hz(&self.config)),
            objects: self.objects.clone(),
            tuning: patch.tuning.clone(),
        };
        Ok(PreparedPatch {
            sample_rate_hz: self.config.sample_rate_hz,
            seed: patch.seed,
            part: Box::new(part),
            tables,
        })
    }
}

/// A patch for [`Instrument::load`](crate::Instrument::load). Dropping it frees memory, so do that off
/// the audio thread.
pub struct PreparedPatch {
    pub(crate) sample_rate_hz: f64,
    pub(crate) seed: u32,
    pub(crate) part: Box<PreparedPart>,
    pub(crate) tables: RackTables,
}

impl PreparedPatch {
    /// What [`Instrument::latency_samples`](crate::Instrument::latency_samples) will be once it is loaded.
    pub fn latency_samples(&self) -> usize {
        self.tables.noise.latency_samples()
    }
}

/// What a part reads of a patch.
pub(crate) struct PreparedPart {
    pub knobs: KnobValues,
    pub bands: BandMap,
    pub objects: ObjectSet,
    pub tuning: Tuning,
}
