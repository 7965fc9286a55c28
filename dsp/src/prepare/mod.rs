//! Patches made ready for the audio thread. All that allocates or takes time is done here, on another thread.

mod band_map;
mod objects;
mod residual;
mod routes;
mod wash;

pub(crate) use band_map::{BandMap, BandTimeFactors, TimeFactors};
pub(crate) use objects::{CLIP_GAIN, Choice, ObjectSet, PreparedObject, STRIKE_GAIN};
pub(crate) use residual::PreparedResidual;
pub(crate) use routes::Target;
pub(crate) use wash::WashLaw;

use crate::base::{Config, Error, PartId};
use crate::engines::noise::band_spacing_hz;
use crate::engines::tracks::TrackBanks;
use crate::knobs::{Knob, KnobValues};
use crate::model::{Partials, Tuning};
use crate::patch::{Envelope, Patch, Zone};
use crate::rack::{NoiseBanks, RackTables};
use crate::space::{HrirTable, Response};

/// Makes patches ready for one [`Instrument`](crate::Instrument), on any thread.
#[derive(Clone)]
pub struct Preparer {
    config: Config,
    /// These are kept from the last patch, as they take time to design. A rack also knows a copy of its own tracks,
    /// and lets their notes play on.
    noise: NoiseBanks,
    tracks: Vec<TrackBanks>,
    hrirs: Option<HrirTable>,
    response: Option<Response>,
    objects: Vec<ObjectSet>,
}

impl Preparer {
    /// A preparer that has nothing but what this patch needs first.
    pub(crate) fn new(config: &Config, patch: &Patch) -> Result<Self, Error> {
        config.check()?;
        Ok(Self {
            config: *config,
            noise: NoiseBanks::new(config, patch.noise_engine)?,
            tracks: vec![TrackBanks::new(config, &Partials::default())?; PartId::COUNT],
            hrirs: None,
            response: None,
            objects: Vec::new(),
        })
    }

    /// A preparer that shares what an instrument is playing.
    pub(crate) fn sharing(config: &Config, tables: RackTables, objects: Vec<ObjectSet>) -> Self {
        let RackTables { mut noise, tracks, hrirs, mut response, .. } = tables;
        response.iter_mut().for_each(Response::clear);
        Self { config: *config, noise: noise.swap_remove(0), tracks, hrirs, response, objects }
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
        let tables = RackTables {
            noise: vec![self.noise.clone(); self.config.outputs],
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
            parts: patch.parts().zip(&self.objects).map(prepare).collect(),
            tables,
        })
    }
}

/// A patch for [`Instrument::load`](crate::Instrument::load). Dropping it frees memory, so do that off
/// the audio thread.
pub struct PreparedPatch {
    pub(crate) sample_rate_hz: f64,
    pub(crate) seed: u32,
    pub(crate) parts: Vec<Box<PreparedPart>>,
    pub(crate) tables: RackTables,
}

impl PreparedPatch {
    /// What [`Instrument::latency_samples`](crate::Instrument::latency_samples) will be once it is loaded.
    pub fn latency_samples(&self) -> usize {
        self.tables.noise[0].latency_samples()
    }
}

/// What a part reads of a patch.
pub(crate) struct PreparedPart {
    pub knobs: KnobValues,
    pub bands: BandMap,
    pub objects: ObjectSet,
    pub tuning: Tuning,
    pub zone: Zone,
    pub targets: Vec<Target>,
    pub envelopes: [Envelope; 2],
    /// The only part of a patch has the noise banks and the rack's levels to itself.
    pub is_alone: bool,
}

impl PreparedPart {
    /// A part of `whole`, whose global knobs it gets.
    pub(crate) fn new(part: &Patch, whole: &Patch, objects: ObjectSet, config: &Config) -> Self {
        let mut knobs = part.knobs.clone();
        Knob::all()
            .filter(|knob| knob.is_global())
            .for_each(|knob| knobs.set(knob, whole.knob(knob)));
        Self {
            knobs,
            bands: BandMap::new(part, band_spacing_hz(config)),
            objects,
            tuning: part.tuning.clone(),
            zone: part.zone.clone(),
            targets: routes::targets(&part.modulation),
            envelopes: part.envelopes.clone(),
            is_alone: whole.part_count() == 1,
        }
    }
}
