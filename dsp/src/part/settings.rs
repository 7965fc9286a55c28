//! The knobs as named values. This is the one place where an exciter's or an engine's settings are looked up.

use crate::base::PartId;
use crate::bus::Fader;
use crate::control::{ChannelSettings, GustSettings, VoiceSettings};
use crate::engines::bodies::BodySettings;
use crate::engines::tracks::{Looping, TrackSettings};
use crate::exciters::{
    BubbleSettings, ContactKind, ContactSettings, CrackleSettings, MalletSettings, ScatterKind,
    ScatterSettings, WhistleSettings,
};
use crate::knobs::{self, KnobValues};
use crate::model::{ModalWindow, Strike, Voicing};
use crate::space::{Placement, RoomSettings, SpaceSettings};

/// These are the choices of each knob, in its order.
const SCATTERS: [ScatterKind; 5] = [
    ScatterKind::Off,
    ScatterKind::Bounce,
    ScatterKind::Shatter,
    ScatterKind::Pour,
    ScatterKind::Rain,
];
const CONTACTS: [ContactKind; 2] = [ContactKind::Roll, ContactKind::Scrape];
const LOOPS: [Looping; 3] = [Looping::Off, Looping::On, Looping::Endless];

/// These are the beats of each choice of `gust_sync` after `off`.
const GUST_BEATS: [f64; 8] = [16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 1.0 / 3.0, 0.25];

/// The level knobs, as factors on the amplitude.
#[derive(Clone, Copy)]
pub(super) struct Gains {
    pub volume: f32,
    pub noise: f32,
    pub modes: f32,
    pub samples: f32,
    pub tracks: f32,
}

/// What happens to a strike after the mallet.
#[derive(Clone, Copy)]
pub(super) struct StrikeSettings {
    pub gain: f32,
    pub click_gain: f32,
    pub click_t60_s: f32,
    pub variation: f32,
    pub blur: f32,
    pub glide_semitones: f32,
    pub rendering: Strike,
}

/// How another part's notes set this one off.
#[derive(Clone, Copy)]
pub(super) struct TriggerSettings {
    pub delay_s: f32,
    pub per_s: f32,
    pub jitter: f32,
    pub chance: f32,
    pub hold_s: f32,
}

#[derive(Clone, Copy)]
pub(super) struct PartSettings {
    pub gains: Gains,
    /// This is the part's level and pan in the mixer. A muted part has no gain.
    pub strip: Fader,
    pub trigger: TriggerSettings,
    pub is_drone: bool,
    pub has_budget: bool,
    pub pan: f32,
    pub width: f32,
    pub tilt_db_per_octave: f32,
    pub placement: Placement,
    pub space: SpaceSettings,
    pub voice: VoiceSettings,
    pub mallet: MalletSettings,
    pub strike: StrikeSettings,
    pub scatter: ScatterSettings,
    pub contact: ContactSettings,
    pub body: BodySettings,
    pub bow_gain: f32,
    pub bubbles: BubbleSettings,
    pub whistle: WhistleSettings,
    pub crackles: CrackleSettings,
    pub tracks: TrackSettings,
}

impl PartSettings {
    pub(super) fn new(values: &KnobValues, part: PartId) -> Self {
        let strip = knobs::strip(part);
        Self {
            strip: Fader {
                gain: if values.is_on(strip.mute) { 0.0 } else { values.gain(strip.level) },
                pan: values.get(strip.pan),
            },
            trigger: TriggerSettings {
                delay_s: values.get(knobs::TRIGGER_DELAY),
                per_s: values.get(knobs::TRIGGER_RATE),
                jitter: values.get(knobs::TRIGGER_JITTER),
                chance: values.get(knobs::TRIGGER_CHANCE),
                hold_s: values.get(knobs::TRIGGER_HOLD),
            },
            gains: Gains {
                volume: values.gain(knobs::VOLUME),
                noise: values.gain(knobs::NOISE_LEVEL),
                modes: values.gain(knobs::IMPACT_LEVEL),
                samples: values.gain(knobs::SAMPLE_LEVEL),
                tracks: values.gain(knobs::PARTIALS_LEVEL),
            },
            is_drone: values.is_on(knobs::DRONE),
            has_budget: values.is_on(knobs::BUDGET),
            pan: values.get(knobs::PAN),
            width: values.get(knobs::WIDTH),
            tilt_db_per_octave: values.get(knobs::TILT),
            placement: Placement {
                azimuth_deg: values.get(knobs::AZIMUTH),
                elevation_deg: values.get(knobs::ELEVATION),
                distance_m: values.get(knobs::DISTANCE) + values.get(knobs::EXTRA_DISTANCE),
                rolloff: values.get(knobs::ROLLOFF),
            },
            space: space(values),
            voice: voice(values, values.get(strip.tune)),
            mallet: mallet(values),
            strike: strike(values),
            scatter: scatter(values),
            contact: contact(values),
            body: body(values),
            bow_gain: values.gain(knobs::BOW_LEVEL),
            bubbles: bubbles(values),
            whistle: whistle(values),
            crackles: crackles(values),
            tracks: tracks(values),
        }
    }

    /// Whether held notes drive their objects.
    pub(super) fn has_contact(&self) -> bool {
        self.gains.modes > 0.0 && (self.contact.rubbing_gain > 0.0 || self.contact.input_gain > 0.0)
    }

    /// Whether held notes keep hold of their bodies, to bow them or to let them ring in sympathy.
    pub(super) fn holds_bodies(&self) -> bool {
        self.gains.modes > 0.0 && (self.bow_gain > 0.0 || self.body.coupling > 0.0)
    }

    /// Whether a struck object needs a body. A linear one rings in the pool, for a fifteenth of the work.
    pub(super) fn reacts(&self) -> bool {
        let BodySettings { tension, bloom, rattle, rest, .. } = self.body;
        self.holds_bodies() || self.mallet.weight + tension + bloom + rattle + rest > 0.0
    }
}

fn space(values: &KnobValues) -> SpaceSettings {
    SpaceSettings {
        places_all: values.is_on(knobs::PLACE_ALL),
        has_air: values.is_on(knobs::AIR),
        has_doppler: values.is_on(knobs::DOPPLER),
        room: RoomSettings {
            gain: values.gain(knobs::ROOM_LEVEL),
            decay_s: values.get(knobs::ROOM_DECAY),
            size_m: values.get(knobs::ROOM_SIZE),
            lows: values.get(knobs::ROOM_LOWS),
            highs: values.get(knobs::ROOM_HIGHS),
            early: values.get(knobs::ROOM_EARLY),
        },
    }
}

fn voice(values: &KnobValues, strip_semitones: f32) -> VoiceSettings {
    VoiceSettings {
        attack_s: values.get(knobs::ATTACK),
        decay_s: values.get(knobs::DECAY),
        sustain: values.get(knobs::SUSTAIN),
        release_s: values.get(knobs::RELEASE),
        intensity: values.get(knobs::INTENSITY),
        tune_semitones: values.get(knobs::TUNE) + strip_semitones,
        damping: values.get(knobs::DAMPING),
        shift_semitones: values.get(knobs::SHIFT),
        key_track: values.get(knobs::KEY_TRACK),
        sweep_semitones: values.get(knobs::SWEEP),
        channels: ChannelSettings {
            bend_semitones: values.get(knobs::BEND_RANGE),
            is_mpe: values.is_on(knobs::MPE),
        },
        gusts: GustSettings {
            gusts: values.get(knobs::GUSTS),
            swell: values.get(knobs::SWELL),
            rate_hz: values.get(knobs::GUST_RATE),
            period_beats: values
                .choice(knobs::GUST_SYNC)
                .checked_sub(1)
                .map(|index| GUST_BEATS[index]),
        },
    }
}

fn mallet(values: &KnobValues) -> MalletSettings {
    MalletSettings {
        hardness: values.get(knobs::HARDNESS),
        position: values.get(knobs::POSITION),
        size: values.get(knobs::SIZE),
        ring: values.get(knobs::RING),
        voicing: Voicing {
            brightness: values.get(knobs::BRIGHTNESS),
            inharmonicity: values.get(knobs::INHARMONICITY),
            beating_hz: values.get(knobs::BEATING),
        },
        weight: values.get(knobs::MALLET_WEIGHT),
        wash: values.get(knobs::WASH),
    }
}

fn strike(values: &KnobValues) -> StrikeSettings {
    StrikeSettings {
        gain: values.gain(knobs::STRIKE_LEVEL),
        click_gain: values.gain(knobs::CLICK_LEVEL),
        click_t60_s: values.get(knobs::CLICK_DECAY),
        variation: values.get(knobs::VARIATION),
        blur: values.get(knobs::BLUR),
        glide_semitones: values.get(knobs::GLIDE),
        rendering: Strike {
            window: ModalWindow::ALL[values.choice(knobs::MODAL_WINDOW)],
            bins: 2 * values.choice(knobs::MODAL_BINS) + 1,
            ..Strike::default()
        },
    }
}

fn scatter(values: &KnobValues) -> ScatterSettings {
    ScatterSettings {
        kind: SCATTERS[values.choice(knobs::SCATTER)],
        per_s: values.get(knobs::SCATTER_DENSITY),
        length_s: values.get(knobs::SCATTER_TIME),
        size_spread: values.get(knobs::SIZE_SPREAD),
        force_spread: values.get(knobs::FORCE_SPREAD),
        place_spread: values.get(knobs::PLACE_SPREAD),
        position: values.get(knobs::POSITION),
    }
}

fn contact(values: &KnobValues) -> ContactSettings {
    ContactSettings {
        kind: CONTACTS[values.choice(knobs::CONTACT)],
        roughness: values.get(knobs::ROUGHNESS),
        rubbing_gain: values.gain(knobs::CONTACT_LEVEL),
        input_gain: values.gain(knobs::INPUT_LEVEL),
    }
}

fn body(values: &KnobValues) -> BodySettings {
    BodySettings {
        tension: values.get(knobs::TENSION),
        bloom: values.get(knobs::BLOOM),
        rattle: values.get(knobs::RATTLE),
        rattle_hz: values.get(knobs::RATTLE_COLOUR),
        coupling: values.get(knobs::COUPLING),
        rest: values.get(knobs::MALLET_REST),
        bow_pressure: values.get(knobs::BOW_PRESSURE),
    }
}

fn bubbles(values: &KnobValues) -> BubbleSettings {
    BubbleSettings {
        gain: values.gain(knobs::BUBBLE_LEVEL),
        per_s: values.get(knobs::BUBBLE_DENSITY),
        radius_m: values.get(knobs::BUBBLE_SIZE) / 1000.0,
        spread: values.get(knobs::BUBBLE_SPREAD),
        rising_share: values.get(knobs::BUBBLE_RISE),
        pan: values.get(knobs::PAN),
        width: values.get(knobs::WIDTH),
    }
}

fn whistle(values: &KnobValues) -> WhistleSettings {
    WhistleSettings {
        gain: values.gain(knobs::WHISTLE_LEVEL),
        pitch_hz: values.get(knobs::WHISTLE_PITCH),
        wander: values.get(knobs::WHISTLE_WANDER),
        breath: values.get(knobs::WHISTLE_BREATH),
        width: values.get(knobs::WIDTH),
    }
}

fn crackles(values: &KnobValues) -> CrackleSettings {
    CrackleSettings {
        gain: values.gain(knobs::CRACKLE_LEVEL),
        per_s: values.get(knobs::CRACKLE_DENSITY),
        centre_hz: values.get(knobs::CRACKLE_COLOUR),
        t60_s: values.get(knobs::CRACKLE_DECAY),
        spread: values.get(knobs::CRACKLE_SPREAD),
        width: values.get(knobs::WIDTH),
    }
}

fn tracks(values: &KnobValues) -> TrackSettings {
    TrackSettings {
        speed: values.get(knobs::SPEED),
        start: values.get(knobs::START),
        looping: LOOPS[values.choice(knobs::LOOP)],
        release_s: values.get(knobs::RELEASE),
    }
}
