//! Numbers with either decimal mark, and with or without groups of thousands.

use anyhow::{Context, Result, bail};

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

/// The decimal marks that a table's cells clearly use.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    pub(super) fn observe(&mut self, cell: &str) {
        if let Reading::Decimal(mark) = reading(cell) {
            *if mark == '.' { &mut self.point } else { &mut self.comma } = true;
        }
    }

    pub(crate) fn parse(self, cell: &str) -> Result<f64> {
        let decimal = match (reading(cell), self.point, self.comma) {
            (Reading::Decimal(mark), ..) => mark,
            (Reading::NoMark, ..) | (_, true, false) | (Reading::Unclear('.'), false, false) => '.',
            (_, false, true) => ',',
            _ => bail!(
                "it could be a fraction or thousands; write it with a decimal point and no groups"
            ),
        };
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
}
