//! The factory patches, compiled in so that they travel with every package.

use fracas_dsp::Patch;

macro_rules! patches {
    ($($name:literal)+) => {
        &[$(($name, include_str!(concat!("../patches/", $name, ".toml")))),+]
    };
}

/// The best come first, then each family, and last the classics, for which there is a better one.
const PATCHES: &[(&str, &str)] = patches! {
    "init" "studio-kit" "rainfall" "campfire" "surf" "night-storm" "handpan" "window-smash"
    "step-gravel" "trailer-hit" "cave" "concert-marimba" "blizzard" "lake-ice" "rain-on-tent"
    "rain-on-tin" "thunderclap" "wind-in-trees" "wind-in-wires" "downpour" "far-thunder" "gale"
    "hail" "keyhole" "storm" "thunder" "wind" "crickets" "blaze" "embers" "explosion" "fireside"
    "sizzle" "torch" "kettle" "mountain-brook" "pot-boiling" "pouring" "underwater" "brook"
    "dripping-tap" "lapping" "splash" "waterfall" "brush-kit" "hand-drums" "orchestra-percussion"
    "cajon" "crash" "floor-tom" "snare" "taiko" "woodblock" "celesta" "jazz-vibes" "steel-pan"
    "glockenspiel" "kalimba" "mbira" "rolled-bars" "tube-marimba" "xylophone" "church-bell"
    "gamelan" "handbells" "temple-gong" "chimes" "glass" "rubbed-bowl" "singing-bowl" "tam-tam"
    "wind-chimes" "breath-pad" "frost-pad" "glass-harp" "harp" "koto" "music-box" "nylon-guitar"
    "upright-bass" "blurred-glass" "bowed-string" "clockwork" "dulcimer" "ember-piano"
    "open-strings" "pulse-surf" "rain-harp" "sympathy" "wind-flute" "barrel-roll" "bowling-ball"
    "chain" "cloth" "coffee-mug" "crate-drag" "door-slam" "flag" "ice-cubes" "iron-gate" "keys" "old-door"
    "paper" "ship-timbers" "step-grass" "step-leaves" "step-metal" "step-puddle" "step-snow"
    "step-stone" "step-wood" "stone-slab" "sword-clash" "sword-draw" "coins" "dropped-pipe" "knock"
    "marble" "millstone" "ping-pong" "scrape" "creaking-door" "junkyard" "bottle-smash" "plank-snap"
    "wall-collapse" "crockery" "rockslide" "sand" "scrap" "shatter" "stones" "desk-fan" "diesel"
    "jet-engine" "motorbike" "pendulum-clock" "ratchet" "steam-train" "fly-by" "air-whoosh"
    "fireball" "blade" "rotor" "steam" "dark-drone" "gunshot" "starship-hum" "sub-boom"
    "tension-riser" "bell" "boiling" "bowed-glass" "cymbal" "drips" "drum-kit" "fire" "footstep"
    "gong" "gravel" "hand-drum" "leaves" "marimba" "pass-by" "rain" "riser" "splinter" "stream"
    "timpani" "tin-roof" "vibraphone" "waves" "whoosh"
};

fn parse(text: &str) -> Patch {
    Patch::from_toml(text).expect("a test reads every factory patch")
}

/// Every factory patch, `init` first and then the best.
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
