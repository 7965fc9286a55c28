//! The one declaration of every knob. Ids, ranges and defaults are promises to saved work.

use super::knob::{Declaration, Knob, KnobScale};
use crate::erb::{erb, erb_to_hz};

/// Scale, range, default and unit.
struct Kind(KnobScale, [f32; 2], f32, &'static str);

const fn level(highest: f32, default: f32) -> Kind {
    Kind(KnobScale::Level, [-80.0, highest], default, "dB")
}

const fn amount(default: f32) -> Kind {
    Kind(KnobScale::Linear, [0.0, 1.0], default, "")
}

const fn bipolar(reach: f32, unit: &'static str) -> Kind {
    Kind(KnobScale::Linear, [-reach, reach], 0.0, unit)
}

const fn seconds(longest: f32, default: f32) -> Kind {
    Kind(KnobScale::Skewed, [0.0, longest], default, "s")
}

const fn choice(names: &'static [&'static str], default: usize) -> Kind {
    Kind(KnobScale::Choice(names), [0.0, (names.len() - 1) as f32], default as f32, "")
}

const fn switch(is_on: bool) -> Kind {
    choice(&["off", "on"], is_on as usize)
}

const fn declare(
    id: &'static str,
    name: &'static str,
    group: &'static str,
    kind: Kind,
    help: &'static str,
) -> Declaration {
    Declaration {
        id,
        name,
        group,
        scale: kind.0,
        range: kind.1,
        default: kind.2,
        unit: kind.3,
        help,
    }
}

/// Makes the table, and a constant for each knob that is not a band.
macro_rules! knobs {
    (bands: $($band:literal)+; $($group:literal { $($constant:ident $id:literal $name:literal $kind:expr, $help:literal;)+ })+) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "only numbers the constants")]
        enum Index { $($($constant,)+)+ FirstBand }

        $($(pub(crate) const $constant: Knob = Knob(Index::$constant as usize);)+)+

        pub(super) const DECLARATIONS: &[Declaration] = &[
            $($(declare($id, $name, $group, $kind, $help),)+)+
            $(declare(
                concat!("band_", $band), concat!("Band ", $band), "Bands", level(24.0, 0.0),
                "The noise's level around this band's centre.",
            ),)+
        ];
    };
}

knobs! {
    bands: 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32;
    "Output" {
        VOLUME "volume" "Volume" level(24.0, 0.0), "The level of everything.";
        LIMITER "limiter" "Limiter" switch(true), "Keeps the output under full scale. It leaves anything below −1 dBFS untouched.";
    }
    "Noise" {
        NOISE_LEVEL "noise_level" "Noise Level" level(24.0, 0.0), "The level of the noise layer.";
        DRONE "drone" "Drone" switch(false), "The noise sounds with no note held.";
        ATTACK "attack" "Attack" seconds(20.0, 0.005), "The time in which a note's noise rises.";
        DECAY "decay" "Decay" seconds(30.0, 0.5), "The time in which it then falls by 60 dB, towards the sustain.";
        SUSTAIN "sustain" "Sustain" amount(1.0), "Its amplitude while the note is held.";
        RELEASE "release" "Release" seconds(30.0, 0.3), "The time in which the noise and the tracks fall by 60 dB after the note.";
        WIDTH "width" "Width" amount(1.0), "From the same noise in both channels to two independent ones.";
    }
    "Impacts" {
        IMPACT_LEVEL "impact_level" "Impact Level" level(24.0, 0.0), "The level of the struck objects.";
        HARDNESS "hardness" "Hardness" amount(1.0), "From a soft mallet, which leaves the high modes out, to an ideal impulse.";
        BLUR "blur" "Blur" amount(0.0), "The share of a strike's power that rings as narrow noise bands instead of pure tones.";
        PAN "pan" "Pan" bipolar(1.0, ""), "Where new strikes and tracks lie, from left to right.";
    }
    "Partials" {
        PARTIALS_LEVEL "partials_level" "Partials Level" level(24.0, 0.0), "The level of the tracks.";
        SPEED "speed" "Speed" Kind(KnobScale::Skewed, [0.0, 8.0], 1.0, ""), "How fast notes move along the tracks, without changing their pitch. At 0 they are frozen.";
        START "start" "Start" amount(0.0), "Where in the tracks a note, and a loop, begins.";
        LOOP "loop" "Loop" switch(false), "A note that reaches the end of the tracks goes on from the start.";
    }
    "Engine" {
        MODAL_WINDOW "modal_window" "Modal Window" choice(&["optimal", "exact", "hann", "attack", "rectangular"], 0), "How new strikes become samples.";
        MODAL_BINS "modal_bins" "Modal Bins" choice(&["1", "3", "5", "7", "9", "11", "13", "15"], 2), "Bins for each mode under `hann`, `attack` and `rectangular`.";
        BUDGET "budget" "Budget" Kind(KnobScale::Limit, [0.0, 4e6], 0.0, "bins"), "A ceiling on the impacts' work in each frame. With `off`, no mode is thinned, masked or delayed.";
    }
}

/// The number of band knobs.
pub(crate) const BAND_KNOBS: usize = DECLARATIONS.len() - Index::FirstBand as usize;

const BAND_CENTRES_HZ: [f64; 2] = [50.0, 18_000.0];

/// Where a frequency lies among the band knobs: 0 at the first one's centre, 31 at the last one's.
pub(crate) fn band_position(frequency_hz: f64) -> f64 {
    let [lowest, highest] = BAND_CENTRES_HZ.map(erb);
    (erb(frequency_hz) - lowest) / (highest - lowest) * (BAND_KNOBS - 1) as f64
}

impl Knob {
    pub(crate) fn band_index(self) -> Option<usize> {
        self.0.checked_sub(Index::FirstBand as usize)
    }

    /// The centre, if this is one of the 32 band levels. They are evenly spaced in ERB from 50 Hz to
    /// 18 kHz.
    pub fn band_centre_hz(self) -> Option<f64> {
        let [lowest, highest] = BAND_CENTRES_HZ.map(erb);
        let fraction = self.band_index()? as f64 / (BAND_KNOBS - 1) as f64;
        Some(erb_to_hz(lowest + fraction * (highest - lowest)))
    }
}
