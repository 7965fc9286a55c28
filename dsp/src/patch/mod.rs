//! What a sound is, in hertz, seconds and decibels, and its form as text.

mod settings;
mod text;

pub use settings::Setting;

use crate::base::{Error, ensure};
use crate::knobs::{Knob, KnobValues};
use crate::model::{Curve, Hrtf, NoiseEngine, Object, Partials, Tuning};

/// All clips together may have so many samples.
const MOST_CLIP_SAMPLES: usize = 1 << 24;

/// A sound. The default one is flat noise, with no object.
///
/// ```
/// use fracas_dsp::{Mode, Object, Patch};
///
/// let mut patch = Patch::default();
/// patch.objects.push(Object::new("chime", vec![Mode::with_t60(880.0, 1.0, 3.0)]));
/// patch.set("noise_level", "off")?;
/// assert_eq!(Patch::from_toml(&patch.to_toml())?, patch);
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Patch {
    /// What lists call it.
    pub name: String,
    /// One line on how it sounds.
    pub description: String,
    /// Words that a browser finds it by.
    pub tags: Vec<String>,
    /// Chooses the noise. The same seed and events give the same output.
    pub seed: u32,
    /// How the noise is made, which also decides the latency.
    pub noise_engine: NoiseEngine,
    /// The noise's level in dB at each frequency, on top of the band knobs.
    pub noise_curve: Curve,
    /// How often the `attack` time is doubled at each frequency; −1 halves it.
    pub attack_curve: Curve,
    /// The same for the `decay` and `release` times.
    pub decay_curve: Curve,
    /// The pitch of each key.
    pub tuning: Tuning,
    /// At most [`MAX_OBJECTS`](Self::MAX_OBJECTS). A note strikes those on its key, or else the first
    /// that has no key. Of several [takes](Take), it strikes one.
    pub objects: Vec<Object>,
    /// What notes play beside the object and the noise.
    pub partials: Partials,
    /// The head for `space = "binaural"`. With `None`, it is a model.
    pub hrtf: Option<Hrtf>,
    pub(crate) is_binaural: bool,
    pub(crate) knobs: KnobValues,
}

impl Patch {
    /// The most objects in a patch.
    pub const MAX_OBJECTS: usize = 64;

    /// The longest text that [`from_toml`](Self::from_toml) reads: 64 MiB.
    pub const MAX_TEXT_BYTES: usize = 64 << 20;

    /// A knob's value.
    pub fn knob(&self, knob: Knob) -> f32 {
        self.knobs.get(knob)
    }

    /// Turns a knob, as far as it goes.
    pub fn set_knob(&mut self, knob: Knob, value: f32) {
        self.knobs.set(knob, value);
    }

    /// Sets a [`Knob`], or a setting such as `space` or `noise_engine`, from text.
    pub fn set(&mut self, id: &str, text: &str) -> Result<(), Error> {
        if let Some(setting) = Setting::all().find(|setting| setting.id() == id) {
            return setting.apply(self, text);
        }
        let knob = Knob::find(id)?;
        self.set_knob(knob, knob.parse(text)?);
        Ok(())
    }

    /// Says why the patch cannot be played, or saved and opened again, if it cannot.
    pub fn check(&self) -> Result<(), Error> {
        let count = self.objects.len();
        ensure!(
            count <= Self::MAX_OBJECTS,
            TooLarge,
            "the patch has {count} objects; the limit is {}",
            Self::MAX_OBJECTS
        );
        for (index, object) in self.objects.iter().enumerate() {
            object
                .check()
                .map_err(|error| error.at(format_args!("object {index} ({:?})", object.name)))?;
        }
        let clips = self.objects.iter().filter_map(|object| object.clip.as_ref());
        let samples: usize = clips.map(|clip| clip.samples().len()).sum();
        ensure!(
            samples <= MOST_CLIP_SAMPLES,
            TooLarge,
            "the clips have {samples} samples in all; the limit is {MOST_CLIP_SAMPLES}"
        );
        self.partials.check()?;
        self.check_own_text()
    }
}
