//! The factory patches, compiled in so that they travel with every package.

use fracas_dsp::Patch;

macro_rules! patches {
    ($($name:literal)+) => {
        &[$(($name, include_str!(concat!("../patches/", $name, ".toml")))),+]
    };
}

const PATCHES: &[(&str, &str)] = patches! {
    "init" "wind" "gale" "keyhole" "leaves" "rain" "downpour" "tin-roof" "hail" "thunder"
    "far-thunder" "fire" "blaze" "embers" "torch" "sizzle" "explosion" "waves" "lapping"
    "stream" "waterfall" "drips" "boiling" "splash" "whoosh" "blade" "pass-by" "riser" "rotor"
    "steam" "stones" "gravel" "sand" "rockslide" "shatter" "crockery" "splinter" "scrap" "coins"
    "ping-pong" "dropped-pipe" "knock" "marble" "scrape" "millstone" "glass" "bell" "chimes"
    "singing-bowl" "gong" "wind-chimes" "marimba" "xylophone" "vibraphone" "glockenspiel"
    "kalimba" "drum-kit" "cymbal" "timpani" "taiko" "hand-drum" "cajon" "woodblock" "blurred-glass"
    "wind-flute" "bowed-glass" "dulcimer" "rain-harp" "ember-piano" "pulse-surf" "sympathy"
    "tam-tam" "crash" "snare" "floor-tom" "rolled-bars" "mbira" "tube-marimba" "open-strings"
    "bowed-string" "rubbed-bowl" "creaking-door" "brook" "dripping-tap" "storm" "footstep" "clockwork"
    "cave" "fly-by" "fireside"
};

fn parse(text: &str) -> Patch {
    Patch::from_toml(text).expect("a test reads every factory patch")
}

/// Every factory patch, `init` first.
pub fn all() -> impl Iterator<Item = Patch> {
    PATCHES.iter().map(|(_, text)| parse(text))
}

/// The factory patch with this name, in any case.
pub fn find(name: &str) -> Option<Patch> {
    PATCHES.iter().find(|(each, _)| each.eq_ignore_ascii_case(name)).map(|(_, text)| parse(text))
}

/// The patch that a new instance starts with.
pub fn init() -> Patch {
    parse(PATCHES[0].1)
}

/// The patch that a new instance of the effect starts with: `sympathy`, ringing with no note held, and silent
/// until it gets audio.
pub fn effect_init() -> Patch {
    let mut patch = find("sympathy").expect("it is a factory patch");
    for (id, value) in [("drone", "on"), ("contact_level", "off"), ("volume", "0")] {
        patch.set(id, value).expect("a test plays this patch");
    }
    patch
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_is_listed_reads_and_has_its_own_name() {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/patches")).unwrap();
        assert_eq!(files.count(), PATCHES.len());
        for (patch, (name, _)) in all().zip(PATCHES) {
            assert_eq!(patch.name, *name);
            assert!(!patch.description.is_empty() && !patch.tags.is_empty());
        }
    }
}
