//! The one declaration of every knob. Ids, ranges and defaults are promises to saved work.

use super::knob::{Declaration, Knob, KnobScale};

/// The bottom of every level, which is silence.
const OFF: f32 = -80.0;

/// Scale, range, default and unit.
struct KnobSpec(KnobScale, [f32; 2], f32, &'static str);

const fn level(highest: f32, default: f32) -> KnobSpec {
    KnobSpec(KnobScale::Level, [OFF, highest], default, "dB")
}

const fn amount(default: f32) -> KnobSpec {
    KnobSpec(KnobScale::Linear, [0.0, 1.0], default, "")
}

const fn bipolar(reach: f32, unit: &'static str) -> KnobSpec {
    KnobSpec(KnobScale::Linear, [-reach, reach], 0.0, unit)
}

const fn seconds(longest: f32, default: f32) -> KnobSpec {
    KnobSpec(KnobScale::Skewed, [0.0, longest], default, "s")
}

const fn ratio(range: [f32; 2], default: f32, unit: &'static str) -> KnobSpec {
    KnobSpec(KnobScale::Logarithmic, range, default, unit)
}

const fn choice(names: &'static [&'static str], default: usize) -> KnobSpec {
    KnobSpec(KnobScale::Choice(names), [0.0, (names.len() - 1) as f32], default as f32, "")
}

const fn switch(is_on: bool) -> KnobSpec {
    choice(&["off", "on"], is_on as usize)
}

const fn declare(
    id: &'static str,
    name: &'static str,
    group: &'static str,
    kind: KnobSpec,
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

/// Makes the table, and a constant for each knob that is not a band. The knobs after the bands came with format 2.
macro_rules! knobs {
    (
        $($group:literal { $($constant:ident $id:literal $name:literal $kind:expr, $help:literal;)+ })+
        bands: $($band:literal)+;
        $($later_group:literal { $($later:ident $later_id:literal $later_name:literal $later_kind:expr, $later_help:literal;)+ })+
        lfos: $($lfo:literal)+;
        macros: $($macro:literal)+;
        parts: $($part:literal)+;
    ) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "only numbers the constants")]
        enum Index { $($($constant,)+)+ FirstBand }

        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "only numbers the constants")]
        enum LaterIndex { $($($later,)+)+ FirstLfo }

        pub(super) const FIRST_BAND: usize = Index::FirstBand as usize;
        pub(super) const FORMAT_1_KNOBS: usize = FIRST_BAND + [$($band),+].len();
        pub(super) const FIRST_LFO: usize = FORMAT_1_KNOBS + LaterIndex::FirstLfo as usize;

        $($(pub(crate) const $constant: Knob = Knob(Index::$constant as usize);)+)+
        $($(pub(crate) const $later: Knob = Knob(FORMAT_1_KNOBS + LaterIndex::$later as usize);)+)+

        pub(super) const DECLARATIONS: &[Declaration] = &[
            $($(declare($id, $name, $group, $kind, $help),)+)+
            $(declare(
                concat!("band_", $band), concat!("Band ", $band), "Bands", level(24.0, 0.0),
                "The noise's level around this band's centre.",
            ),)+
            $($(declare($later_id, $later_name, $later_group, $later_kind, $later_help),)+)+
            $(
                declare(
                    concat!("lfo_", $lfo, "_rate"), concat!("LFO ", $lfo, " Rate"), concat!("LFO ", $lfo),
                    ratio([0.01, 50.0], 2.0, "Hz"), "How often it repeats, or takes a new random value.",
                ),
                declare(
                    concat!("lfo_", $lfo, "_shape"), concat!("LFO ", $lfo, " Shape"), concat!("LFO ", $lfo),
                    choice(&["sine", "triangle", "saw", "square", "wander", "steps"], 0), "The last two are random: smooth, and held.",
                ),
                declare(
                    concat!("lfo_", $lfo, "_sync"), concat!("LFO ", $lfo, " Sync"), concat!("LFO ", $lfo),
                    choice(&["off", "16", "8", "4", "2", "1", "1/2", "1/3", "1/4", "1/6", "1/8"], 0), "The host's beats in one period, in place of the rate.",
                ),
                declare(
                    concat!("lfo_", $lfo, "_per_note"), concat!("LFO ", $lfo, " Per Note"), concat!("LFO ", $lfo),
                    switch(false), "Each note has its own, which starts with it.",
                ),
            )+
            $(declare(
                concat!("macro_", $macro), concat!("Macro ", $macro), "Macros", amount(0.0),
                "Turns whatever the patch's modulation gives it.",
            ),)+
            $(
                declare(concat!("part", $part, "_level"), concat!("Part ", $part, " Level"), "Parts", level(24.0, 0.0), "The part's level in the mix."),
                declare(concat!("part", $part, "_pan"), concat!("Part ", $part, " Pan"), "Parts", bipolar(1.0, ""), "Moves all of the part to the left or the right."),
                declare(concat!("part", $part, "_tune"), concat!("Part ", $part, " Tune"), "Parts", bipolar(48.0, "st"), "Transposes the part."),
                declare(concat!("part", $part, "_mute"), concat!("Part ", $part, " Mute"), "Parts", switch(false), "Silences the part. It still sets off and chokes others."),
            )+
        ];
    };
}

knobs! {
    "Output" {
        VOLUME "volume" "Volume" level(24.0, 0.0), "The level of everything.";
        LIMITER "limiter" "Limiter" switch(true), "Keeps the output under full scale. It leaves anything below −1 dBFS untouched.";
    }
    "Playing" {
        INTENSITY "intensity" "Intensity" amount(0.5), "How hard it blows, burns, rains or rubs: level, brightness and density together. Mod wheel and pressure add to it.";
        TUNE "tune" "Tune" bipolar(48.0, "st"), "Transposes everything, as a bend does.";
        BEND_RANGE "bend_range" "Bend Range" KnobSpec(KnobScale::Linear, [0.0, 48.0], 2.0, "st"), "How far the pitch wheel reaches.";
        MPE "mpe" "MPE" switch(false), "Channel 1 controls all notes, and each other channel bends its own by up to 48 semitones.";
    }
    "Envelope" {
        DRONE "drone" "Drone" switch(false), "The noise, the rain and the contact sound with no note held.";
        ATTACK "attack" "Attack" seconds(20.0, 0.005), "The time in which a note's noise, rain and contact rise.";
        DECAY "decay" "Decay" seconds(30.0, 0.5), "The time in which they then fall by 60 dB, towards the sustain.";
        SUSTAIN "sustain" "Sustain" amount(1.0), "Their amplitude while the note is held.";
        RELEASE "release" "Release" seconds(30.0, 0.3), "The time in which they, and the tracks, fall by 60 dB after the note.";
    }
    "Noise" {
        NOISE_LEVEL "noise_level" "Noise Level" level(24.0, 0.0), "The level of the noise, with its whistles and crackles.";
        TILT "tilt" "Tilt" bipolar(12.0, "dB/oct"), "Makes the noise darker or brighter, around 1 kHz.";
        SHIFT "shift" "Shift" bipolar(48.0, "st"), "Moves the noise's spectrum, whistles and crackles down or up.";
        KEY_TRACK "key_track" "Key Track" amount(0.0), "How far they follow the keys.";
        SWEEP "sweep" "Sweep" bipolar(48.0, "st"), "How far they rise with the envelope, the gusts and the intensity.";
        WIDTH "width" "Width" amount(1.0), "From the same noise in both channels to two independent ones.";
    }
    "Gusts" {
        GUSTS "gusts" "Gusts" amount(0.0), "How much the intensity wanders at random.";
        SWELL "swell" "Swell" amount(0.0), "How much it rises and ebbs in waves.";
        GUST_RATE "gust_rate" "Gust Rate" ratio([0.02, 20.0], 0.25, "Hz"), "How often gusts and waves come.";
        GUST_SYNC "gust_sync" "Gust Sync" choice(&["off", "16", "8", "4", "2", "1", "1/2", "1/3", "1/4"], 0), "The host's beats from one to the next, instead of the rate.";
    }
    "Whistles" {
        WHISTLE_LEVEL "whistle_level" "Whistle Level" level(24.0, OFF), "The level of four narrow lines in each note's noise.";
        WHISTLE_PITCH "whistle_pitch" "Whistle Pitch" ratio([30.0, 10_000.0], 523.25, "Hz"), "The lowest line at note 60.";
        WHISTLE_WANDER "whistle_wander" "Whistle Wander" amount(0.5), "From harmonics that are in tune to lines that drift, come and go on their own.";
        WHISTLE_BREATH "whistle_breath" "Whistle Breath" amount(0.5), "From pure tones to wide, airy lines.";
    }
    "Crackles" {
        CRACKLE_LEVEL "crackle_level" "Crackle Level" level(24.0, OFF), "The level of short random bursts in each note's noise.";
        CRACKLE_DENSITY "crackle_density" "Crackle Density" ratio([0.1, 2000.0], 20.0, "/s"), "How many there are.";
        CRACKLE_COLOUR "crackle_colour" "Crackle Colour" ratio([50.0, 16_000.0], 3000.0, "Hz"), "Where their power lies.";
        CRACKLE_DECAY "crackle_decay" "Crackle Decay" ratio([0.002, 4.0], 0.02, "s"), "The time in which a middling one falls by 60 dB.";
        CRACKLE_SPREAD "crackle_spread" "Crackle Spread" amount(0.6), "From all equally loud to a few loud ones among many faint.";
    }
    "Strikes" {
        IMPACT_LEVEL "impact_level" "Impact Level" level(24.0, 0.0), "The level of the objects' modes, however they are played.";
        STRIKE_LEVEL "strike_level" "Strike Level" level(24.0, 0.0), "The level of new strikes. With `off`, objects are only rubbed.";
        HARDNESS "hardness" "Hardness" amount(1.0), "From a soft mallet, which leaves the high modes out, to an ideal impulse.";
        POSITION "position" "Position" amount(0.25), "Where the mallet lands: from the centre to the edge, or from a bell's rim to its crown.";
        VARIATION "variation" "Variation" amount(0.0), "How much each strike differs in position, force, pitch and colour.";
        CLICK_LEVEL "click_level" "Click Level" level(24.0, OFF), "The level of a burst of noise on each strike. A harder mallet makes it brighter.";
        CLICK_DECAY "click_decay" "Click Decay" ratio([0.002, 4.0], 0.02, "s"), "The time in which it falls by 60 dB.";
        SAMPLE_LEVEL "sample_level" "Sample Level" level(24.0, 0.0), "The level of the objects that are recordings.";
    }
    "Space" {
        PAN "pan" "Pan" bipolar(1.0, ""), "Where new strikes and tracks lie, from left to right.";
        AZIMUTH "azimuth" "Azimuth" bipolar(180.0, "deg"), "Turns the strikes round the listener to the right, ringing ones too. With `place_all`, it turns every layer.";
        ELEVATION "elevation" "Elevation" bipolar(90.0, "deg"), "Lowers or raises them.";
        DISTANCE "distance" "Distance" ratio([1.0, 100.0], 1.0, "m"), "Moves them away: 6 dB quieter for each doubling.";
    }
    "Objects" {
        SIZE "size" "Size" ratio([0.125, 8.0], 1.0, ""), "A factor on every object's size: a larger one is lower and rings longer.";
        RING "ring" "Ring" ratio([0.02, 50.0], 1.0, ""), "A factor on how long every mode rings.";
        BRIGHTNESS "brightness" "Brightness" bipolar(12.0, "dB/oct"), "Weakens or strengthens the modes above the fundamental.";
        INHARMONICITY "inharmonicity" "Inharmonicity" bipolar(1.0, ""), "Draws them together, or stretches them apart.";
        BEATING "beating" "Beating" KnobSpec(KnobScale::Skewed, [0.0, 20.0], 0.0, "Hz"), "Splits each mode into a pair that beats at about this rate.";
        GLIDE "glide" "Glide" bipolar(24.0, "st"), "Above zero a strike rises as it fades, like a bubble. Below, it starts sharp and sinks to its pitch, like a drum.";
        BLUR "blur" "Blur" amount(0.0), "The share of a strike's power that rings as narrow noise bands instead of pure tones.";
        DAMPING "damping" "Damping" amount(0.0), "How firmly the end of a note stops its object: from not at all to within 30 ms.";
    }
    "Scatter" {
        SCATTER "scatter" "Scatter" choice(&["off", "bounce", "shatter", "pour", "rain"], 0), "Makes many strikes of one note.";
        SCATTER_DENSITY "scatter_density" "Scatter Density" ratio([0.5, 4000.0], 40.0, "/s"), "How many there are at the densest, or at a bounce's start.";
        SCATTER_TIME "scatter_time" "Scatter Time" ratio([0.05, 30.0], 1.5, "s"), "How long a bounce, shatter or pour lasts. Rain follows the envelope.";
        SIZE_SPREAD "size_spread" "Size Spread" amount(0.4), "How much the pieces differ in size: up to five octaves.";
        FORCE_SPREAD "force_spread" "Force Spread" amount(0.5), "From equal strikes to a few hard ones among many faint.";
        PLACE_SPREAD "place_spread" "Place Spread" amount(0.6), "How far they lie to the left and the right.";
    }
    "Contact" {
        CONTACT_LEVEL "contact_level" "Contact Level" level(24.0, OFF), "How hard a held note rubs its object.";
        CONTACT "contact" "Contact" choice(&["roll", "scrape"], 0), "The kind of rubbing. Its speed is the intensity.";
        ROUGHNESS "roughness" "Roughness" amount(0.4), "From a polished surface to a gritty one.";
        INPUT_LEVEL "input_level" "Input Level" level(24.0, OFF), "How hard the host's audio drives a held note's object.";
    }
    "Partials" {
        PARTIALS_LEVEL "partials_level" "Partials Level" level(24.0, 0.0), "The level of the tracks.";
        SPEED "speed" "Speed" KnobSpec(KnobScale::Skewed, [0.0, 8.0], 1.0, ""), "How fast notes move along the tracks or the texture, without changing their pitch. At 0 they are frozen.";
        START "start" "Start" amount(0.0), "Where in them a note, and a loop, begins.";
        LOOP "loop" "Loop" choice(&["off", "on", "endless"], 0), "With `on`, a note that reaches the end goes on from the start. With `endless`, a texture goes on from random places.";
    }
    "Engine" {
        MODAL_WINDOW "modal_window" "Modal Window" choice(&["optimal", "exact", "hann", "attack", "rectangular"], 0), "How new strikes become samples.";
        MODAL_BINS "modal_bins" "Modal Bins" choice(&["1", "3", "5", "7", "9", "11", "13", "15"], 2), "Bins for each mode under `hann`, `attack` and `rectangular`.";
        BUDGET "budget" "Budget" KnobSpec(KnobScale::Limit, [0.0, 4e6], 0.0, "bins"), "Thins impacts, crackles and bends to about this much work in each frame. With `off`, nothing is thinned, masked or delayed unless the playing would overload a core.";
    }
    bands: 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32;
    "Mallet" {
        MALLET_WEIGHT "mallet_weight" "Mallet Weight" amount(0.0), "At 0 a strike is added to what rings. Above, the mallet is a mass that meets the moving object, so that a roll settles.";
        MALLET_REST "mallet_rest" "Mallet Rest" amount(0.0), "How firmly the mallet, or a hand, stays on the object while the key is down. A light touch leaves harmonics, and a firm one mutes all.";
    }
    "Bow" {
        BOW_LEVEL "bow_level" "Bow Level" level(24.0, OFF), "How loudly a held note bows its object. The bow's speed is the intensity.";
        BOW_PRESSURE "bow_pressure" "Bow Pressure" amount(0.5), "From a light, airy stroke, through a full tone, to a creak.";
    }
    "Reaction" {
        TENSION "tension" "Tension" amount(0.0), "How far the pitch rises with the object's energy: up to six semitones on the hardest hit.";
        BLOOM "bloom" "Bloom" amount(0.0), "How fast the energy of a loud hit climbs to higher modes, as in a gong.";
        RATTLE "rattle" "Rattle" amount(0.0), "How loudly, and for how long, the object shakes wires, beads or loose parts.";
        RATTLE_COLOUR "rattle_colour" "Rattle Colour" ratio([200.0, 16_000.0], 4500.0, "Hz"), "Where their power lies.";
        COUPLING "coupling" "Coupling" amount(0.0), "How much the objects of one note pass to each other, and held notes ring in sympathy.";
        WASH "wash" "Wash" amount(0.0), "How much of the modes above the object's last one sounds, as decaying noise.";
    }
    "Bubbles" {
        BUBBLE_LEVEL "bubble_level" "Bubble Level" level(24.0, OFF), "The level of the bubbles that a held note lets rise.";
        BUBBLE_DENSITY "bubble_density" "Bubble Density" ratio([0.5, 20_000.0], 200.0, "/s"), "How many there are.";
        BUBBLE_SIZE "bubble_size" "Bubble Size" ratio([0.3, 30.0], 6.0, "mm"), "The radius of the largest at note 60. One of 3 mm rings at 1 kHz.";
        BUBBLE_SPREAD "bubble_spread" "Bubble Spread" amount(0.6), "How far the others reach below that: up to five octaves. The small ones are the more common.";
        BUBBLE_RISE "bubble_rise" "Bubble Rise" amount(0.3), "The share that lies near the surface, and so rises in pitch, as a drip does.";
    }
    "Distance" {
        EXTRA_DISTANCE "extra_distance" "Further" KnobSpec(KnobScale::Skewed, [0.0, 5000.0], 0.0, "m"), "Adds to the distance, for what is kilometres away.";
        ROLLOFF "rolloff" "Rolloff" amount(1.0), "How much distance lowers the level: from not at all to 6 dB for each doubling.";
        PLACE_ALL "place_all" "Place All" switch(false), "Gives the noise, whistles, crackles, clicks, bubbles and tracks a place, as strikes have.";
        AIR "air" "Air" switch(false), "Lets distance dull what has a place.";
        DOPPLER "doppler" "Doppler" switch(false), "Raises the pitch of what comes nearer and lowers that of what leaves. What is far away arrives late.";
    }
    "Room" {
        ROOM_LEVEL "room_level" "Room Level" level(24.0, OFF), "At 0 dB the room is as loud as a sound that is a metre away. Its share grows with distance.";
        ROOM_DECAY "room_decay" "Room Decay" ratio([0.1, 30.0], 1.5, "s"), "The time in which it falls by 60 dB at 1 kHz.";
        ROOM_SIZE "room_size" "Room Size" ratio([1.0, 100.0], 12.0, "m"), "Its length, which sets how late the first echoes come.";
        ROOM_LOWS "room_lows" "Room Lows" ratio([0.25, 4.0], 1.0, ""), "A factor on the decay of the bass.";
        ROOM_HIGHS "room_highs" "Room Highs" ratio([0.125, 2.0], 0.7, ""), "A factor on the decay of the treble.";
        ROOM_EARLY "room_early" "Room Early" amount(0.2), "The share of its power that is in the first echoes, and not in the tail.";
    }
    "Trigger" {
        TRIGGER_DELAY "trigger_delay" "Trigger Delay" seconds(10.0, 0.0), "How long after its cause a part that is set off begins.";
        TRIGGER_RATE "trigger_rate" "Trigger Rate" ratio([0.02, 200.0], 2.0, "/s"), "How often it repeats. That goes with the intensity of the note that sets it off.";
        TRIGGER_JITTER "trigger_jitter" "Trigger Jitter" amount(0.0), "From even times and equal velocities to wholly random ones.";
        TRIGGER_CHANCE "trigger_chance" "Trigger Chance" amount(1.0), "The share of its causes that set it off.";
        TRIGGER_HOLD "trigger_hold" "Trigger Hold" seconds(30.0, 0.1), "How long each of its notes is held.";
    }
    lfos: 1 2 3 4;
    macros: 1 2 3 4 5 6 7 8;
    parts: 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16;
}
