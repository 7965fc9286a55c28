//! Patches made ready for the audio thread.

use std::sync::Arc;

use crate::clips::Tape;
use crate::layers::{Banks, Choir, Ringing};
use crate::modal::AUDIBLE_HALVINGS;
use crate::noise::band_spacing_hz;
use crate::patch::{Values, knobs};
use crate::play::{
    BURST_LENGTHS, BandMap, Kit, SIZE_OCTAVES, ScatterKind, pitch_ratio, release_tail_s,
};
use crate::space::Responses;
use crate::{Config, Error, Object, Patch, Tuning};

/// Makes patches ready for one [`Instrument`](crate::Instrument), on any thread.
#[derive(Clone)]
pub struct Preparer {
    config: Config,
    /// The last engine asked for. Its tables take time to design, so every patch gets a copy.
    banks: Banks,
    /// The same for the last partials. An instrument knows a copy of its own, and lets its notes play on.
    choir: Choir,
    /// The last objects, since a large body takes time to compute.
    kit: Kit,
    responses: Option<Responses>,
}

impl Preparer {
    pub(crate) fn new(config: &Config, banks: Banks, choir: Choir, sound: &Sound) -> Self {
        Self {
            config: *config,
            banks,
            choir,
            kit: sound.kit.clone(),
            responses: sound.responses.clone(),
        }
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
        let sound = Sound::new(patch, &self.kit, self.responses.as_ref(), &self.config);
        self.kit = sound.kit.clone();
        self.responses = sound.responses.clone().or(self.responses.take());
        Ok(PreparedPatch {
            sample_rate_hz: self.config.sample_rate_hz,
            choir: self.choir.clone(),
            sound: Box::new(sound),
            banks: self.banks.clone(),
        })
    }
}

/// A patch for [`Instrument::load`](crate::Instrument::load). Dropping it frees memory, so do that off
/// the audio thread.
pub struct PreparedPatch {
    pub(crate) sample_rate_hz: f64,
    pub(crate) sound: Box<Sound>,
    pub(crate) banks: Banks,
    pub(crate) choir: Choir,
}

impl PreparedPatch {
    /// What [`Instrument::latency_samples`](crate::Instrument::latency_samples) will be once it is loaded.
    pub fn latency_samples(&self) -> usize {
        self.banks.latency_samples()
    }
}

/// What the layers read of a patch.
pub(crate) struct Sound {
    pub knobs: Values,
    pub seed: u32,
    pub bands: BandMap,
    pub kit: Kit,
    /// Those of the kit, to keep them in memory while they fade out.
    pub tapes: Vec<Arc<Tape>>,
    /// Present in binaural.
    pub responses: Option<Responses>,
    pub tuning: Tuning,
}

impl Sound {
    /// It shares what it can with a `kit` and `responses` that are known already.
    pub(crate) fn new(
        patch: &Patch,
        kit: &Kit,
        responses: Option<&Responses>,
        config: &Config,
    ) -> Self {
        let kit = kit.changed_to(&patch.objects, config);
        Self {
            knobs: patch.knobs.clone(),
            seed: patch.seed,
            bands: BandMap::new(patch, band_spacing_hz(config)),
            tapes: kit.all().filter_map(|object| object.tape.clone()).collect(),
            kit,
            responses: patch
                .is_binaural
                .then(|| Responses::of(patch.hrtf.as_ref(), responses, config)),
            tuning: patch.tuning.clone(),
        }
    }

    /// The longest that it sounds on after its last note ends.
    pub(crate) fn tail_s(&self) -> f32 {
        /// A loud burst falls this many times 60 dB before it ends.
        const BURST_T60S: f32 = 2.5;
        let get = |knob| self.knobs.get(knob);
        let burst_s = |level, decay| {
            if self.knobs.is_on(level) { BURST_T60S * BURST_LENGTHS[2] * get(decay) } else { 0.0 }
        };
        let release_s = release_tail_s(get(knobs::RELEASE) * self.bands.longest_stretch());
        let (last_strike_s, largest) = match ScatterKind::new(&self.knobs) {
            ScatterKind::Off
                if self.knobs.is_on(knobs::CONTACT_LEVEL)
                    || self.knobs.is_on(knobs::INPUT_LEVEL) =>
            {
                (release_s, 1.0)
            }
            ScatterKind::Off => (0.0, 1.0),
            _ => (
                release_s.max(get(knobs::SCATTER_TIME)),
                (SIZE_OCTAVES / 2.0 * get(knobs::SIZE_SPREAD)).exp2(),
            ),
        };
        let slowest =
            self.kit.all().map(|object| object.slowest_decay_per_s).fold(f32::INFINITY, f32::min);
        let on_lowest_key = |object: &Object| {
            let root = object.take.map_or(60.0, |take| take.pitch);
            let pitch = get(knobs::TUNE) + if object.key.is_some() { 60.0 } else { 60.0 - root };
            Some((object.clip.as_ref()?.duration_s() / pitch_ratio(pitch)) as f32)
        };
        let clip_s =
            self.kit.all().filter_map(|object| on_lowest_key(&object.source)).fold(0.0, f32::max);
        let residuals = self.kit.all().filter_map(|object| object.source.residual.as_ref());
        let residual_s = residuals.map(|residual| residual.duration_s() as f32).fold(0.0, f32::max);
        let ring_s = ((AUDIBLE_HALVINGS * std::f32::consts::LN_2 / slowest).max(residual_s)
            * get(knobs::RING))
        .max(clip_s)
            * get(knobs::SIZE)
            * largest;
        let strikes_s = last_strike_s
            + Ringing::longest_wait_s(&self.knobs)
            + ring_s.max(burst_s(knobs::CLICK_LEVEL, knobs::CLICK_DECAY));
        strikes_s.max(release_s + burst_s(knobs::CRACKLE_LEVEL, knobs::CRACKLE_DECAY))
    }
}
