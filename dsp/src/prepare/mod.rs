//! A patch's parts, made ready for the audio thread. All that allocates or takes time is done here, on another thread.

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

use crate::base::Config;
use crate::engines::noise::band_spacing_hz;
use crate::knobs::{Knob, KnobValues};
use crate::model::Tuning;
use crate::patch::{Envelope, Patch, Zone};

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
