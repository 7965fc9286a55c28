//! Each folder of `src` uses only those before it, and no engine uses another.

use std::fs;
use std::path::{Path, PathBuf};

const ORDER: [&str; 14] = [
    "math",
    "base",
    "knobs",
    "model",
    "patch",
    "bus",
    "engines",
    "space",
    "rack",
    "prepare",
    "control",
    "exciters",
    "part",
    "instrument",
];

/// These are given their few values, and never look them up.
const WITHOUT_KNOBS: [&str; 6] = ["bus", "engines", "space", "rack", "control", "exciters"];

/// A knob's name, and the band knobs' number and centres, are no knob's value.
const NO_VALUES: [&str; 4] = ["Knob", "BAND_KNOBS", "KnobBands", "band_octaves"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// Every path from the crate's root that the code of a `module` names, with groups expanded.
fn named_paths(module: &[&str], text: &str) -> Vec<Vec<String>> {
    let lines = text.lines().map(|line| line.split("//").next().unwrap());
    let code = lines.collect::<Vec<_>>().join(" ").replace("::", " ").replace("pub(", "pub_");
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut paths = Vec::new();
    for (at, start) in code.match_indices("crate ").chain(code.match_indices("super ")) {
        if code[..at].ends_with(is_word) || code[..at].ends_with("super ") {
            continue;
        }
        let rest = &code[at..];
        let end = rest.find(|letter| !is_word(letter) && letter != ' ').unwrap_or(rest.len());
        let words: Vec<_> = rest[..end].split_whitespace().collect();
        let ups = words.iter().take_while(|word| **word == "super").count();
        let base =
            if start == "crate " { &[] } else { &module[..module.len().saturating_sub(ups)] };
        let stem = [base, &words[ups.max(1)..]].concat();
        let group = rest[end..].strip_prefix('{').filter(|_| rest[..end].ends_with(' '));
        let leaves = group.map_or("", |group| &group[..group.find('}').unwrap()]);
        for leaf in leaves.trim().trim_end_matches(',').split(',') {
            paths.push(
                stem.iter().copied().chain(leaf.split_whitespace()).map(String::from).collect(),
            );
        }
    }
    paths
}

/// Why a module may not name this path, if it may not.
fn fault(module: &[&str], path: &[String]) -> Option<&'static str> {
    let rank = |folder: &str| ORDER.iter().position(|known| *known == folder);
    let word = |index: usize| path.get(index).map_or("", String::as_str);
    let Some(used) = rank(word(0)) else { return Some("it goes through the root") };
    let is_other_engine = module[0] == "engines"
        && word(0) == "engines"
        && word(1) != "shared"
        && module.get(1).is_some_and(|own| *own != word(1));
    let is_setting = word(0) == "patch" || (word(0) == "knobs" && !NO_VALUES.contains(&word(1)));
    if Some(used) > rank(module[0]) {
        Some("it is against the order")
    } else if is_other_engine {
        Some("it is another engine")
    } else if is_setting && WITHOUT_KNOBS.contains(&module[0]) {
        Some("it looks up a knob or a patch")
    } else {
        None
    }
}

fn faults(file: &str, text: &str) -> Vec<String> {
    let module: Vec<_> = file.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect();
    let described = |path: Vec<String>| {
        Some(format!("{file} names {}: {}", path.join("::"), fault(&module, &path)?))
    };
    named_paths(&module, text).into_iter().filter_map(described).collect()
}

#[test]
fn each_folder_uses_only_those_before_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut found = Vec::new();
    for path in sources(&root).into_iter().filter(|path| !path.ends_with("src/lib.rs")) {
        let file = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        found.extend(faults(&file, &fs::read_to_string(&path).unwrap()));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn each_kind_of_fault_is_found() {
    for (file, code, wanted) in [
        ("bus/route.rs", "use crate::space::Space;", "against the order"),
        ("bus/route.rs", "use crate::{math::Stereo, rack::Rack};", "against the order"),
        ("bus/route.rs", "fn f() { super::super::rack::g() }", "against the order"),
        ("part/mod.rs", "use crate::Config;", "through the root"),
        ("part/mod.rs", "use super::*;", "through the root"),
        ("engines/modal/pool.rs", "use super::super::sampler::Sampler;", "another engine"),
        ("exciters/mallet.rs", "use crate::knobs::{KnobBands, KnobValues};", "looks up a knob"),
        ("lost/mod.rs", "use crate::math::Stereo;", "against the order"),
    ] {
        let found = faults(file, code);
        assert!(found.len() == 1 && found[0].contains(wanted), "{code}: {found:?}");
    }
}
