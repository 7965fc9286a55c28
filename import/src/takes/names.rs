//! What the names of a folder's files say about their keys and velocities. A kind of mark counts only if every
//! name has it.

/// From the softest up.
const DYNAMICS: [&str; 8] = ["ppp", "pp", "p", "mp", "mf", "f", "ff", "fff"];
const STRENGTHS: [&[&str]; 3] =
    [&["soft", "quiet", "light"], &["medium", "med"], &["hard", "loud", "heavy"]];

/// Up to this, the number after a `v` counts layers, and is no MIDI velocity.
const MOST_LAYERS: u8 = 20;

/// The keys of General MIDI's drums.
const DRUM_KEYS: std::ops::RangeInclusive<u8> = 27..=87;

/// The words of a file's name, in lower case.
pub(super) struct Name(Vec<String>);

impl Name {
    pub(super) fn new(stem: &str) -> Self {
        let stem = stem.to_lowercase().replace('♯', "#").replace('♭', "b");
        let words =
            stem.split(|c: char| !c.is_alphanumeric() && c != '#').filter(|word| !word.is_empty());
        // Some libraries write the velocity straight after the note, as in `C4v8`.
        let parts = words.flat_map(|word| match word.find('v').map(|at| word.split_at(at)) {
            Some((first, second)) if note(first).is_some() => vec![first, second],
            _ => vec![word],
        });
        Self(parts.map(str::to_owned).collect())
    }

    /// The last one counts, since a name begins with what all files share.
    fn find<T>(&self, read: impl Fn(&str) -> Option<T>) -> Option<T> {
        self.0.iter().rev().find_map(|word| read(word))
    }
}

fn each<T>(names: &[Name], read: impl Fn(&str) -> Option<T>) -> Option<Vec<T>> {
    names.iter().map(|name| name.find(&read)).collect()
}

/// The key of a word such as `c4`, `f#3`, `fs3` or `bb2`. Middle C is C4.
fn note(word: &str) -> Option<u8> {
    let (letter, accidental, octave) = match *word.as_bytes() {
        [letter, octave] => (letter, 0, octave),
        [letter, b'#' | b's', octave] => (letter, 1, octave),
        [letter, b'b', octave] => (letter, -1, octave),
        _ => return None,
    };
    let step = b"c d ef g a b".iter().position(|each| *each == letter)? as i32;
    let key = 12 * (char::from(octave).to_digit(10)? as i32 + 1) + step + accidental;
    u8::try_from(key).ok().filter(|key| *key < 128)
}

/// The number up to 127 after one of these prefixes.
fn number_after(word: &str, prefixes: &[&str]) -> Option<u8> {
    prefixes
        .iter()
        .find_map(|prefix| word.strip_prefix(prefix)?.parse().ok())
        .filter(|number| *number < 128)
}

/// From notes such as `C4`, or numbers such as `key60`.
pub(super) fn keys(names: &[Name]) -> Option<Vec<u8>> {
    each(names, note)
        .or_else(|| each(names, |word| number_after(word, &["key", "note", "midi", "k", "n"])))
}

/// The first number in each name. It may be a key, or only count the files.
pub(super) fn first_numbers(names: &[Name]) -> Option<Vec<u8>> {
    names.iter().map(|name| name.0.iter().find_map(|word| number_after(word, &[""]))).collect()
}

/// From names that begin with the key of a drum and go on with a word, such as `38-snare`.
pub(super) fn drum_keys(names: &[Name]) -> Option<Vec<u8>> {
    let key = |name: &Name| match name.0.as_slice() {
        [number, word, ..] if word.starts_with(char::is_alphabetic) => {
            number.parse().ok().filter(|key| DRUM_KEYS.contains(key))
        }
        _ => None,
    };
    names.iter().map(key).collect()
}

/// From `v100`, layers such as `v3`, dynamics such as `mf`, or words such as `soft`, if they differ.
pub(super) fn velocities(names: &[Name]) -> Option<Vec<u8>> {
    let differ = |steps: &Vec<u8>| steps.iter().any(|step| *step != steps[0]);
    let numbers =
        each(names, |word| number_after(word, &["velocity", "vel", "vl", "v"])).filter(differ);
    let dynamic = |word: &str| Some(DYNAMICS.iter().position(|each| *each == word)? as u8 + 1);
    let strength =
        |word: &str| Some(STRENGTHS.iter().position(|each| each.contains(&word))? as u8 + 1);
    let steps = numbers
        .or_else(|| each(names, dynamic).filter(differ))
        .or_else(|| each(names, strength).filter(differ))?;
    let top = steps.iter().copied().max()?;
    let full = if top > MOST_LAYERS { 127 } else { top };
    Some(
        steps
            .into_iter()
            .map(|step| (127.0 * f32::from(step) / f32::from(full)).round().max(1.0) as u8)
            .collect(),
    )
}
