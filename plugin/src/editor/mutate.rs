//! A neighbour of a sound: each knob that is heard takes a small random step.

use fracas_dsp::{Knob, KnobScale, Patch};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::layers::Layers;

/// Knobs that are locked together.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aspect {
    Pitch,
    Tone,
    Time,
    Texture,
    Mix,
}

impl Aspect {
    pub(super) const ALL: [Self; 5] =
        [Self::Pitch, Self::Tone, Self::Time, Self::Texture, Self::Mix];

    /// Its name, and what belongs to it.
    pub(super) fn about(self) -> [&'static str; 2] {
        match self {
            Self::Pitch => ["Pitch", "the objects' size, and all else that moves the pitch"],
            Self::Tone => ["Tone", "hardness, brightness and colour"],
            Self::Time => ["Time", "envelopes, decays and rates"],
            Self::Texture => ["Texture", "densities, spreads, gusts and how objects react"],
            Self::Mix => ["Mix", "the balance of the layers, and the room"],
        }
    }

    /// The ids of its knobs, each with its largest step at an amount of one. That is in octaves for a time or a
    /// ratio, and otherwise in the knob's own unit. All other knobs stay as they are.
    fn steps(self) -> &'static [(&'static str, f32)] {
        match self {
            Self::Pitch => &[
                ("size", 0.8),
                ("shift", 9.0),
                ("whistle_pitch", 0.8),
                ("bubble_size", 0.8),
                ("inharmonicity", 0.25),
                ("glide", 2.0),
                ("tension", 0.25),
            ],
            Self::Tone => &[
                ("hardness", 0.25),
                ("position", 0.3),
                ("brightness", 2.5),
                ("beating", 1.5),
                ("tilt", 1.5),
                ("sweep", 6.0),
                ("crackle_colour", 1.0),
                ("rattle_colour", 0.8),
                ("whistle_breath", 0.3),
                ("bow_pressure", 0.15),
                ("blur", 0.25),
                ("wash", 0.25),
            ],
            Self::Time => &[
                ("ring", 1.3),
                ("attack", 1.3),
                ("decay", 1.3),
                ("release", 1.3),
                ("click_decay", 1.0),
                ("crackle_decay", 1.0),
                ("scatter_time", 1.0),
                ("gust_rate", 1.3),
                ("speed", 0.7),
                ("trigger_delay", 0.6),
                ("trigger_rate", 0.6),
                ("lfo_1_rate", 0.8),
                ("lfo_2_rate", 0.8),
                ("lfo_3_rate", 0.8),
                ("lfo_4_rate", 0.8),
            ],
            Self::Texture => &[
                ("scatter_density", 1.3),
                ("size_spread", 0.25),
                ("force_spread", 0.25),
                ("crackle_density", 1.5),
                ("crackle_spread", 0.25),
                ("bubble_density", 1.5),
                ("bubble_spread", 0.25),
                ("bubble_rise", 0.3),
                ("gusts", 0.3),
                ("swell", 0.3),
                ("whistle_wander", 0.3),
                ("roughness", 0.3),
                ("bloom", 0.25),
                ("rattle", 0.25),
            ],
            Self::Mix => &[
                ("click_level", 5.0),
                ("whistle_level", 5.0),
                ("crackle_level", 4.0),
                ("noise_level", 2.0),
                ("room_level", 6.0),
                ("room_decay", 0.8),
                ("room_size", 0.8),
            ],
        }
    }
}

/// Where a knob lands. What is switched off stays so, since a layer that appears makes another sound altogether.
fn stepped(knob: Knob, value: f32, step: f32) -> f32 {
    let [lowest, highest] = knob.range();
    let is_off = value == lowest && lowest != -highest && knob.default_value() == lowest;
    let moved = |step: f32| match knob.scale() {
        KnobScale::Logarithmic | KnobScale::Skewed => value * step.exp2(),
        _ => value + step,
    };
    match moved(step) {
        _ if is_off || (knob.scale() == KnobScale::Level && value == lowest) => value,
        _ if knob.id() == "glide" && value == 0.0 => value,
        // At the end of its range it turns back.
        moved if moved > lowest && moved <= highest => moved,
        _ => knob.clamp(moved(-step)),
    }
}

/// `amount` runs from 0 to 1. All parts take the same steps, so that their layers still fit together.
pub(super) fn mutated(
    patch: &Patch,
    amount: f32,
    is_locked: impl Fn(Aspect, Knob) -> bool,
    random: &mut Xoshiro256PlusPlus,
) -> Patch {
    let mut neighbour = patch.clone();
    for aspect in Aspect::ALL {
        for &(id, largest) in aspect.steps() {
            let knob = super::session::knob(id);
            let step = amount * largest * random.random_range(-1.0..=1.0);
            let parts = if knob.is_global() { 1 } else { patch.part_count() };
            for (index, part) in patch.parts().enumerate().take(parts) {
                let value = |knob: Knob| if knob.is_global() { patch } else { part }.knob(knob);
                if !is_locked(aspect, knob)
                    && Layers::new(patch, index, value).acts(knob).is_ok()
                    && let Some(part) = neighbour.part_mut(index)
                {
                    part.set_knob(knob, stepped(knob, value(knob), step));
                }
            }
        }
    }
    neighbour
}
