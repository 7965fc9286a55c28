//! Patches made ready for the audio thread. All that allocates or takes time is done here, on another thread.

use crate::base::{Config, Error, PartId};
use crate::bus::{ROOM_BUS, bus_of_output};
use crate::engines::modal::PoolBuses;
use crate::engines::tracks::TrackBanks;
use crate::model::Partials;
use crate::part::NewParts;
use crate::patch::Patch;
use crate::prepare::{ObjectSet, PreparedPart};
use crate::rack::{NoiseBanks, RackSounds, RackTables};
use crate::space::{BinauralConvolver, HrirTable, Response};

/// Makes patches ready for one [`Instrument`](crate::Instrument), on any thread.
#[derive(Clone)]
pub struct Preparer {
    config: Config,
    /// These are kept from the last patch, as they take time to design. A rack also knows a copy of its own tracks,
    /// and lets their notes play on.
    tracks: Vec<TrackBanks>,
    hrirs: Option<HrirTable>,
    response: Option<Response>,
    objects: Vec<ObjectSet>,
}

impl Preparer {
    /// A preparer that has nothing yet.
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        config.check()?;
        Ok(Self {
            config: *config,
            tracks: vec![TrackBanks::new(config, &Partials::default())?; PartId::COUNT],
            hrirs: None,
            response: None,
            objects: Vec::new(),
        })
    }

    /// A preparer that shares what an instrument is playing.
    pub(super) fn sharing(config: &Config, sounds: RackSounds, objects: Vec<ObjectSet>) -> Self {
        let RackSounds { tracks, hrirs, mut response, .. } = sounds;
        response.iter_mut().for_each(Response::clear);
        Self { config: *config, tracks, hrirs, response, objects }
    }

    /// Does all the work that allocates or takes time.
    pub fn prepare(&mut self, patch: &Patch) -> Result<PreparedPatch, Error> {
        patch.check()?;
        self.prepare_checked(patch)
    }

    pub(super) fn prepare_checked(&mut self, patch: &Patch) -> Result<PreparedPatch, Error> {
        let none = Partials::default();
        let partials = patch.parts().map(|part| &part.partials).chain(std::iter::repeat(&none));
        for (banks, partials) in self.tracks.iter_mut().zip(partials) {
            if partials != banks.partials() {
                *banks = TrackBanks::new(&self.config, partials)?;
            }
        }
        if patch.is_binaural {
            self.hrirs =
                Some(HrirTable::of(patch.hrtf.as_ref(), self.hrirs.as_ref(), &self.config));
        }
        if patch.impulse_response.as_ref()
            != self.response.as_ref().map(|response| &response.source)
        {
            self.response = patch
                .impulse_response
                .as_ref()
                .map(|clip| Response::new(clip, &self.config))
                .transpose()?;
        }
        self.objects = patch
            .parts()
            .map(|part| ObjectSet::new(&part.objects, &self.objects, &self.config))
            .collect();
        let sounds = RackSounds {
            tracks: self.tracks.clone(),
            hrirs: if patch.is_binaural { self.hrirs.clone() } else { None },
            response: self.response.clone(),
            clips: self
                .objects
                .iter()
                .flat_map(ObjectSet::all)
                .flat_map(|object| object.clips.clone())
                .collect(),
        };
        let prepare = |(part, objects): (_, &ObjectSet)| {
            Box::new(PreparedPart::new(part, patch, objects.clone(), &self.config))
        };
        Ok(PreparedPatch {
            sample_rate_hz: self.config.sample_rate_hz,
            seed: patch.seed,
            parts: NewParts::new(patch.parts().zip(&self.objects).map(prepare), &self.config),
            tables: self.tables(patch, sounds)?,
        })
    }

    /// A patch brings the memory for the outputs and buses that it uses, so that an instrument has no more than it needs.
    fn tables(&self, patch: &Patch, sounds: RackSounds) -> Result<RackTables, Error> {
        let config = &self.config;
        let is_used = |output: usize| {
            output == 0 || patch.parts().any(|part| usize::from(part.zone.output) == output)
        };
        let noise = |output| {
            NoiseBanks::new(config, patch.noise_engine, is_used(output), patch.part_count() > 1)
        };
        let has_clusters = patch.is_binaural || config.ambisonic_order > 0;
        let is_needed =
            |bus| match (0..Config::MAX_OUTPUTS).find(|output| bus_of_output(*output) == bus) {
                Some(output) => output < config.outputs && is_used(output),
                None => bus == ROOM_BUS || has_clusters,
            };
        Ok(RackTables {
            noise: (0..config.outputs).map(noise).collect::<Result<_, _>>()?,
            buses: PoolBuses::new(config, is_needed),
            convolver: BinauralConvolver::new(config, patch.is_binaural),
            sounds,
        })
    }
}

/// A patch for [`Instrument::load`](crate::Instrument::load). Dropping it frees memory, so do that off
/// the audio thread.
pub struct PreparedPatch {
    pub(super) sample_rate_hz: f64,
    pub(super) seed: u32,
    pub(super) parts: NewParts,
    pub(super) tables: RackTables,
}

impl PreparedPatch {
    /// What [`Instrument::latency_samples`](crate::Instrument::latency_samples) will be once it is loaded.
    pub fn latency_samples(&self) -> usize {
        self.tables.noise[0].latency_samples()
    }
}
