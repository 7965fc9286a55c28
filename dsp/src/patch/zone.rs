//! Which notes play a part, and where it sounds.

use std::ops::RangeInclusive;

use super::Patch;
use super::settings::Setting;
use crate::base::Config;
use crate::knobs;

/// What sets a part off, in place of the keys.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Start,
    Release,
    Piece,
    /// Again and again, while the note is held.
    Repeat,
}

const CAUSES: [(&str, Option<Cause>); 5] = [
    ("keys", None),
    ("start", Some(Cause::Start)),
    ("release", Some(Cause::Release)),
    ("piece", Some(Cause::Piece)),
    ("repeat", Some(Cause::Repeat)),
];

/// Channels, outputs and parts count from 0 here, and from 1 in text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Zone {
    pub keys: RangeInclusive<u8>,
    pub velocities: RangeInclusive<u8>,
    pub channel: Option<u8>,
    /// This key sounds as note 60 is written.
    pub root: u8,
    pub choke: Option<u8>,
    pub is_mono: bool,
    pub output: u8,
    pub cause: Option<Cause>,
    /// The cause is in a note of this part. If that is the part itself, the keys play it too.
    pub by: u8,
}

impl Default for Zone {
    fn default() -> Self {
        Self {
            keys: 0..=127,
            velocities: 0..=127,
            channel: None,
            root: 60,
            choke: None,
            is_mono: false,
            output: 0,
            cause: None,
            by: 0,
        }
    }
}

impl Zone {
    /// Whether it has this key and a velocity from 0 to 1.
    pub(crate) fn contains(&self, key: u8, velocity: f32) -> bool {
        let velocity = ((127.0 * velocity).round() as u8).min(127);
        self.keys.contains(&key.min(127)) && self.velocities.contains(&velocity)
    }
}

fn span_text(span: &RangeInclusive<u8>) -> String {
    format!("{}-{}", span.start(), span.end())
}

fn span(text: &str) -> Option<RangeInclusive<u8>> {
    let (low, high) = text.split_once('-').unwrap_or((text, text));
    let [low, high] = [low, high].map(|end| end.trim().parse::<u8>().ok());
    Some(low?..=high?).filter(|span| !span.is_empty() && *span.end() < 128)
}

/// A number from 1 to `most`, as an index.
fn index(text: &str, most: u8) -> Option<u8> {
    text.parse::<u8>().ok().filter(|number| (1..=most).contains(number)).map(|number| number - 1)
}

/// The same, or the word for none.
fn optional_index(text: &str, most: u8, none: &str) -> Option<Option<u8>> {
    if text == none { Some(None) } else { index(text, most).map(Some) }
}

fn number_text(index: Option<u8>, none: &str) -> String {
    index.map_or(none.into(), |index| (index + 1).to_string())
}

pub(super) const ZONE_SETTINGS: [Setting; 9] = [
    Setting {
        id: "keys",
        range: || "LOW-HIGH, from 0 to 127".into(),
        get: |patch| span_text(&patch.zone.keys),
        set: |patch, text| span(text).map(|keys| patch.zone.keys = keys),
    },
    Setting {
        id: "velocities",
        range: || "LOW-HIGH, from 0 to 127".into(),
        get: |patch| span_text(&patch.zone.velocities),
        set: |patch, text| span(text).map(|velocities| patch.zone.velocities = velocities),
    },
    Setting {
        id: "channel",
        range: || "all, or 1 to 16".into(),
        get: |patch| number_text(patch.zone.channel, "all"),
        set: |patch, text| {
            optional_index(text, 16, "all").map(|channel| patch.zone.channel = channel)
        },
    },
    Setting {
        id: "root",
        range: || "0 to 127".into(),
        get: |patch| patch.zone.root.to_string(),
        set: |patch, text| {
            text.parse().ok().filter(|key| *key < 128).map(|key| patch.zone.root = key)
        },
    },
    Setting {
        id: "choke",
        range: || "off, or 1 to 16".into(),
        get: |patch| number_text(patch.zone.choke, "off"),
        set: |patch, text| optional_index(text, 16, "off").map(|group| patch.zone.choke = group),
    },
    Setting {
        id: "mono",
        range: || "off, on".into(),
        get: |patch| if patch.zone.is_mono { "on" } else { "off" }.into(),
        set: |patch, text| {
            knobs::DRONE.parse(text).ok().map(|value| patch.zone.is_mono = value > 0.0)
        },
    },
    Setting {
        id: "output",
        range: || format!("1 to {}", Config::MAX_OUTPUTS),
        get: |patch| (patch.zone.output + 1).to_string(),
        set: |patch, text| {
            index(text, Config::MAX_OUTPUTS as u8).map(|output| patch.zone.output = output)
        },
    },
    Setting {
        id: "trigger",
        range: || CAUSES.map(|(name, _)| name).join(", "),
        get: |patch| {
            CAUSES
                .into_iter()
                .filter(|(_, cause)| *cause == patch.zone.cause)
                .map(|(name, _)| name)
                .collect()
        },
        set: |patch, text| {
            CAUSES
                .into_iter()
                .find(|(name, _)| *name == text)
                .map(|(_, cause)| patch.zone.cause = cause)
        },
    },
    Setting {
        id: "trigger_by",
        range: || format!("1 to {}", Patch::MAX_PARTS),
        get: |patch| (patch.zone.by + 1).to_string(),
        set: |patch, text| index(text, Patch::MAX_PARTS as u8).map(|part| patch.zone.by = part),
    },
];
