//! Which of a part's layers sound, and which of its knobs have any effect. Each answer is a reason why not.

use fracas_dsp::{Knob, Modulation, Object, Patch, Source};

use super::session::knob;
use super::zones::{set_off_by, setting};

/// `Err` has a phrase that says why something has no effect.
pub(super) type Verdict = Result<(), &'static str>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Layer {
    Strike,
    Scatter,
    Rub,
    Bow,
    Input,
    Modes,
    Sample,
    Noise,
    Whistles,
    Crackles,
    Bubbles,
    Tracks,
    Room,
}

pub(super) struct Layers<'a, V> {
    whole: &'a Patch,
    part: &'a Patch,
    index: usize,
    value: V,
}

fn need(holds: bool, reason: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(reason) }
}

fn uses(routes: &[Modulation], source: Source) -> bool {
    routes.iter().any(|route| route.source == source || route.times == Some(source))
}

impl<'a, V: Fn(Knob) -> f32> Layers<'a, V> {
    /// `value` gives the knobs of the part with this index.
    pub(super) fn new(whole: &'a Patch, index: usize, value: V) -> Self {
        Self { whole, part: whole.parts().nth(index).unwrap_or(whole), index, value }
    }

    /// Whether a knob is above its lowest value, or a route could take it there.
    fn is_up(&self, id: &str) -> bool {
        let knob = knob(id);
        let owner = if knob.is_global() { self.whole } else { self.part };
        (self.value)(knob) > knob.range()[0]
            || owner.modulation.iter().any(|route| route.target == knob)
    }

    fn word(&self, id: &str) -> &'static str {
        knob(id).word((self.value)(knob(id))).unwrap_or_default()
    }

    fn objects(&self) -> Verdict {
        need(!self.part.objects.is_empty(), "this part has no object")
    }

    fn has_modes(&self) -> Verdict {
        let has_modes = |object: &Object| object.clip.is_none();
        self.objects().and(need(self.part.objects.iter().any(has_modes), "a sample has no modes"))
    }

    fn has_sample(&self) -> Verdict {
        need(
            self.part.objects.iter().any(|object| object.clip.is_some()),
            "this part has no sample",
        )
    }

    fn has_partials(&self) -> Verdict {
        let partials = &self.part.partials;
        let has_any = !partials.tracks.is_empty() || !partials.envelopes.frames.is_empty();
        need(has_any, "this part has no tracks")
    }

    pub(super) fn sounds(&self, layer: Layer) -> Verdict {
        let level = |id, reason| need(self.is_up(id), reason);
        match layer {
            Layer::Strike => self.objects().and(level("strike_level", "Strike Level is off")),
            Layer::Scatter => self.objects().and(level("scatter", "Scatter is off")),
            Layer::Rub => self.has_modes().and(level("contact_level", "Contact Level is off")),
            Layer::Bow => self.has_modes().and(level("bow_level", "Bow Level is off")),
            Layer::Input => self.has_modes().and(level("input_level", "Input Level is off")),
            Layer::Modes => self.has_modes().and(level("impact_level", "Impact Level is off")),
            Layer::Sample => self.has_sample().and(level("sample_level", "Sample Level is off")),
            Layer::Noise => level("noise_level", "Noise Level is off"),
            Layer::Whistles => {
                self.sounds(Layer::Noise).and(level("whistle_level", "Whistle Level is off"))
            }
            Layer::Crackles => {
                self.sounds(Layer::Noise).and(level("crackle_level", "Crackle Level is off"))
            }
            Layer::Bubbles => level("bubble_level", "Bubble Level is off"),
            Layer::Tracks => need(!self.part.partials.tracks.is_empty(), "this part has no tracks")
                .and(level("partials_level", "Partials Level is off")),
            Layer::Room => level("room_level", "Room Level is off"),
        }
    }

    /// Whether anything goes on while a note is held, and so follows its envelope and its gusts.
    fn lasts(&self) -> Verdict {
        use Layer::*;
        let lasts = [Noise, Scatter, Rub, Bow, Input, Bubbles, Tracks]
            .into_iter()
            .any(|layer| self.sounds(layer).is_ok());
        let sets_off = || self.whole.parts().any(|part| set_off_by(part) == Some(self.index));
        let holds = self.is_up("coupling") || uses(&self.part.modulation, Source::Gusts);
        need(lasts || holds || sets_off(), "nothing in this part lasts")
    }

    /// The number in a knob's id, from 0.
    fn number(knob: Knob) -> u8 {
        knob.id().bytes().find(u8::is_ascii_digit).map_or(0, |digit| digit - b'1')
    }

    /// Whether turning a knob changes the sound. In doubt, it does.
    pub(super) fn acts(&self, knob: Knob) -> Verdict {
        let sounds = |layer| self.sounds(layer);
        let gusts = || need(self.is_up("gusts") || self.is_up("swell"), "Gusts and Swell are at 0");
        let is_placed = || self.objects().or(need(self.is_up("place_all"), "Place All is off"));
        let is_set_off = || need(set_off_by(self.part).is_some(), "only keys play this part");
        match (knob.group(), knob.id()) {
            (_, "noise_level" | "bubble_level" | "room_level" | "pan" | "drone") => Ok(()),
            // A note's own routes end with its release, and so does a looped sample.
            (_, "release") if !self.part.modulation.is_empty() || self.has_sample().is_ok() => {
                Ok(())
            }
            (_, "width") => sounds(Layer::Noise).or_else(|reason| {
                let has_own_noise =
                    ["bubble_level", "click_level", "blur", "wash"].map(|id| self.is_up(id));
                need(has_own_noise.contains(&true) || self.has_partials().is_ok(), reason)
            }),
            (_, "gust_rate") => {
                self.lasts().and(gusts()).and(need(!self.is_up("gust_sync"), "Sync is on"))
            }
            (_, "gust_sync") => self.lasts().and(gusts()),
            ("Envelope" | "Gusts", _) => self.lasts(),
            ("Noise" | "Bands", _) | (_, "whistle_level" | "crackle_level") => sounds(Layer::Noise),
            ("Whistles", _) => sounds(Layer::Whistles),
            ("Crackles", _) => sounds(Layer::Crackles),
            ("Bubbles", _) => sounds(Layer::Bubbles),
            (_, "sample_level") => self.has_sample(),
            (_, "click_decay") => {
                self.objects().and(need(self.is_up("click_level"), "Click Level is off"))
            }
            (_, "contact" | "roughness") => sounds(Layer::Rub),
            (_, "bow_pressure") => sounds(Layer::Bow),
            (_, "rattle_colour") => {
                self.has_modes().and(need(self.is_up("rattle"), "Rattle is at 0"))
            }
            (_, "scatter_time") if self.word("scatter") == "rain" => {
                Err("rain follows the envelope")
            }
            (_, "position" | "brightness" | "inharmonicity" | "beating" | "blur")
            | ("Contact" | "Mallet" | "Bow" | "Reaction", _) => self.has_modes(),
            ("Strikes" | "Objects", _) | (_, "scatter") => self.objects(),
            ("Scatter", _) => sounds(Layer::Scatter),
            ("Partials", _) => self.has_partials(),
            ("Space", _) | (_, "extra_distance" | "rolloff") => is_placed(),
            ("Room", _) => sounds(Layer::Room)
                .and(need(self.whole.impulse_response.is_none(), "the room is a recorded one")),
            (_, "modal_bins") => need(
                !matches!(self.word("modal_window"), "optimal" | "exact"),
                "this window chooses its own bins",
            ),
            (_, "trigger_rate") => is_set_off()
                .and(need(setting(self.part, "trigger") == "repeat", "this part does not repeat")),
            ("Trigger", _) => is_set_off(),
            ("Macros", _) => need(
                self.whole
                    .parts()
                    .any(|part| uses(&part.modulation, Source::Macro(Self::number(knob)))),
                "it is not routed to any knob",
            ),
            (group, id) if group.starts_with("LFO") => {
                let number = Self::number(knob);
                let is_synced =
                    id.ends_with("rate") && self.is_up(&format!("lfo_{}_sync", number + 1));
                need(
                    uses(&self.part.modulation, Source::Lfo(number)),
                    "it is not routed to any knob",
                )
                .and(need(!is_synced, "it follows the host's beats"))
            }
            _ => Ok(()),
        }
    }
}
