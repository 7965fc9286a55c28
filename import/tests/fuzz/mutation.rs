//! Random damage to a file.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

const WORDS: [&str; 22] = [
    "0",
    "-0",
    "-1",
    "1e-45",
    "1e-320",
    "1e6",
    "3e38",
    "1e300",
    "nan",
    "inf",
    "65536",
    "4294967296",
    "",
    "\n",
    ",",
    "\"",
    "[",
    "]",
    "#",
    "\\",
    "−",
    "\u{FEFF}",
];
const NUMBERS: [f32; 7] = [0.0, -1.0, 1e-45, 1e-38, f32::MAX, f32::INFINITY, f32::NAN];

pub(crate) fn mutated(file: &[u8], random: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    let mut bytes = file.to_vec();
    for _ in 0..random.random_range(1..4) {
        let at = random.random_range(0..=bytes.len());
        let length = random.random_range(1..60);
        let other = random.random_range(0..file.len());
        let number = || {
            let is_digit = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
            let start = at + bytes[at..].iter().take_while(|byte| !is_digit(byte)).count();
            start..start + bytes[start..].iter().take_while(|byte| is_digit(byte)).count()
        };
        let (range, new) = match random.random_range(0..12) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (at..at + length, Vec::new()),
            2 => (at..at, file[other..].iter().copied().take(length).collect()),
            3..5 => (at..at + 1, vec![random.random()]),
            5..7 => {
                (at / 4 * 4..at / 4 * 4 + 4, NUMBERS.choose(random).unwrap().to_be_bytes().into())
            }
            _ => (number(), WORDS.choose(random).unwrap().as_bytes().into()),
        };
        bytes.splice(range.start..range.end.min(bytes.len()), new);
    }
    bytes
}
