//! Numbers with either decimal mark, and with or without groups of thousands.

use anyhow::{Context, Result, ensure};

/// What one cell shows by itself.
enum Reading {
    NoMark,
    Decimal(char),
    /// Such as `1,234`: a fraction, or thousands.
    Unclear(char),
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// Whether the digits before the decimal mark are groups of thousands, joined by `mark`.
fn is_grouped(whole: &str, mark: char) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(mark);
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
}

fn reading(cell: &str) -> Reading {
    let Some(last) = cell.chars().rfind(|&c| c == '.' || c == ',') else { return Reading::NoMark };
    if cell.matches(last).count() > 1 {
        Reading::Decimal(other(last))
    } else if !cell.contains(other(last)) && is_grouped(cell, last) {
        Reading::Unclear(last)
    } else {
        Reading::Decimal(last)
    }
}

/// A cell's number, and the unit after it, which is empty if there is none.
pub(super) fn split_unit(cell: &str) -> (&str, &str) {
    let is_exponent = |rest: &str| {
        rest.starts_with(['e', 'E'])
            && rest[1..].starts_with(|c: char| c.is_ascii_digit() || "+-−".contains(c))
    };
    let after_infinity =
        cell.get(..4.min(cell.len())).and_then(|start| start.to_ascii_lowercase().find("inf"));
    if let Some(start) = after_infinity {
        let end = cell[start..]
            .find(|c: char| !c.is_ascii_alphabetic())
            .map_or(cell.len(), |end| start + end);
        return (&cell[..end], cell[end..].trim());
    }
    let begins_unit = |&(at, c): &(usize, char)| {
        (c.is_alphabetic() || "%°/".contains(c) || cell[at..].starts_with(" 1/"))
            && !is_exponent(&cell[at..])
    };
    match cell.char_indices().find(begins_unit) {
        Some((at @ 1.., _)) => (cell[..at].trim_end(), cell[at..].trim_start()),
        _ => (cell, ""),
    }
}

/// What a table shows of its decimal mark.
#[derive(Clone, Copy)]
pub(super) struct Marks {
    separator: u8,
    /// Whether any cell clearly has this one.
    point: bool,
    comma: bool,
}

impl Marks {
    pub(super) fn new(separator: u8) -> Self {
        Self { separator, point: false, comma: false }
    }

    pub(super) fn observe(&mut self, cell: &str) {
        if let Reading::Decimal(mark) = reading(cell) {
            *if mark == '.' { &mut self.point } else { &mut self.comma } = true;
        }
    }

    pub(super) fn parse(self, cell: &str, is_plausible: impl Fn(f64) -> bool) -> Result<f64> {
        let mark = match (reading(cell), self.point, self.comma) {
            (Reading::Decimal(mark), ..) => return number(cell, mark),
            (Reading::NoMark, ..) | (_, true, false) => return number(cell, '.'),
            (_, false, true) => return number(cell, ','),
            (Reading::Unclear(mark), ..) => mark,
        };
        let fraction = number(cell, mark)?;
        let thousands = number(cell, other(mark))?;
        // Semicolons are the separator where the comma is the decimal mark, and the point parts thousands.
        let is_fraction = match (mark, self.separator) {
            ('.', b',') if !self.comma => true,
            ('.', b'\t' | b'|' | b' ') if !self.comma && is_plausible(fraction) => true,
            _ => is_plausible(fraction) && !is_plausible(thousands),
        };
        ensure!(
            is_fraction,
            "it could be a fraction or thousands, {fraction} or {thousands}; write it as {cell}0 or as {thousands}"
        );
        Ok(fraction)
    }
}

fn number(cell: &str, decimal: char) -> Result<f64> {
    let cell = cell.trim_start_matches('\'').replace(['−', '–'], "-");
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
    let group = [other(decimal), ' ', '\u{A0}', '\u{202F}', '\'', '’']
        .into_iter()
        .find(|&mark| whole.contains(mark));
    let whole = match group {
        Some(mark) if is_grouped(whole, mark) => whole.replace(mark, ""),
        _ => whole.to_owned(),
    };
    let plain = if fraction.is_empty() { whole } else { format!("{whole}.{fraction}") };
    plain.parse().ok().filter(|value: &f64| !value.is_nan()).context("it must be a number")
}
