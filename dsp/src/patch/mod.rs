//! What a sound is, in hertz, seconds and decibels, and its form as text.

mod modulation;
mod parts;
mod rooms;
mod settings;
mod text;
mod zone;

pub use modulation::{Envelope, Modulation, Source};
pub use settings::Setting;
pub(crate) use zone::{Cause, Zone};

use crate::base::{Error, ensure};
use crate::knobs::{Knob, KnobValues, MACROS};
use crate::model::{Clip, Curve, Hrtf, NoiseEngine, Object, Partials, Tuning};

/// All clips together may have so many samples.
const MOST_CLIP_SAMPLES: usize = 1 << 24;

/// A sound, which may have further [parts](Self::parts). The default one is flat noise, with no object.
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
    /// The HRTF for `space = "binaural"`. With `None`, a model of a head is used.
    pub hrtf: Option<Hrtf>,
    /// A recorded room, which takes the place of the computed one at `room_level`: at most
    /// [`MAX_RESPONSE_S`](Self::MAX_RESPONSE_S) long.
    pub impulse_response: Option<Clip>,
    /// What moves its knobs: at most [`Modulation::MAX_ROUTES`].
    pub modulation: Vec<Modulation>,
    /// The lines that [`Source::Envelope`] follows.
    pub envelopes: [Envelope; 2],
    /// What the macros are called. One that does nothing has no name.
    pub macro_names: [String; MACROS],
    /// The first part is called this, if not as the whole patch is.
    pub(crate) first_part_name: String,
    pub(crate) zone: Zone,
    pub(crate) further_parts: Vec<Patch>,
    pub(crate) is_binaural: bool,
    pub(crate) knobs: KnobValues,
}

impl Patch {
    /// The most objects in a part.
    pub const MAX_OBJECTS: usize = 64;

    /// The longest impulse response, in seconds.
    pub const MAX_RESPONSE_S: f64 = 20.0;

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

    /// Sets a [`Knob`], or a setting such as `space` or `noise_engine`, from text. An id such as `part2.size` reaches a
    /// further part. `room` sets all of the room's knobs, to those of a `booth`, `room`, `hall`, `cave`, `street` or `forest`.
    pub fn set(&mut self, id: &str, text: &str) -> Result<(), Error> {
        match Knob::split_id(id) {
            Some((part, id)) => self.set_in_part(part, id, text),
            None => self.set_own(id, text),
        }
    }

    fn set_own(&mut self, id: &str, text: &str) -> Result<(), Error> {
        if id == "room" {
            return self.choose_room(text);
        }
        if let Some(setting) = Setting::all().find(|setting| setting.id() == id) {
            return setting.apply(self, text);
        }
        let knob = Knob::find(id)?;
        self.set_knob(knob, knob.parse(text)?);
        Ok(())
    }

    /// Says why the patch cannot be played, or saved and opened again, if it cannot.
    pub fn check(&self) -> Result<(), Error> {
        self.check_parts()?;
        for (index, part) in self.parts().enumerate() {
            part.check_own(index == 0).map_err(|error| {
                if index == 0 { error } else { error.at(format_args!("part {}", index + 1)) }
            })?;
        }
        let clips =
            self.parts().flat_map(|part| &part.objects).filter_map(|object| object.clip.as_ref());
        let samples: usize = clips.map(|clip| clip.sample_count()).sum();
        ensure!(
            samples <= MOST_CLIP_SAMPLES,
            TooLarge,
            "the clips have {samples} samples in all; the limit is {MOST_CLIP_SAMPLES}"
        );
        let response_s = self.impulse_response.as_ref().map_or(0.0, Clip::duration_s);
        ensure!(
            response_s <= Self::MAX_RESPONSE_S,
            TooLarge,
            "the impulse response lasts {response_s:.1} s; the limit is {}",
            Self::MAX_RESPONSE_S
        );
        self.check_own_text()
    }

    fn check_own(&self, is_first_part: bool) -> Result<(), Error> {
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
        let routes = self.modulation.len();
        ensure!(
            routes <= Modulation::MAX_ROUTES,
            TooLarge,
            "it has {routes} routes of modulation; the limit is {}",
            Modulation::MAX_ROUTES
        );
        for (number, route) in (1..).zip(&self.modulation) {
            route
                .check(is_first_part)
                .map_err(|error| error.at(format_args!("modulation {number}")))?;
        }
        for (number, envelope) in (1..).zip(&self.envelopes) {
            envelope.check().map_err(|error| error.at(format_args!("envelope_{number}")))?;
        }
        self.partials.check()
    }
}
