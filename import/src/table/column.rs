//! What a reader looks for in a table: a quantity, the names that people give it, and its units.

use std::ops::RangeInclusive;

#[derive(Clone, Copy)]
pub(crate) struct Unit {
    /// In lower case, and with letters and digits only.
    pub spellings: &'static [&'static str],
    /// To the unit that the reader works in.
    pub convert: fn(f64) -> f64,
}

pub(crate) struct Column {
    /// What the manual calls it.
    pub name: &'static str,
    /// Its headers without their unit, spelled as a [`Unit`]'s are. An empty one lets a unit stand alone.
    pub names: &'static [&'static str],
    /// Headers that count only if no column has one of the `names`.
    pub aliases: &'static [&'static str],
    /// The first is meant if none is stated.
    pub units: &'static [Unit],
    /// The values that anyone would have, which tell a fraction from thousands. None, for text.
    pub plausible: RangeInclusive<f64>,
}

/// How a header names a column.
#[derive(Clone, Copy)]
pub(super) struct Naming {
    pub is_alias: bool,
    /// Its index in the column's units, if it states one.
    pub unit: Option<usize>,
}

impl Naming {
    /// Of two headers for one column, the lower is taken.
    pub(super) fn rank(self) -> (bool, usize) {
        (self.is_alias, self.unit.unwrap_or(0))
    }
}

impl Column {
    /// A plain number that has no unit.
    pub(crate) const fn count(
        name: &'static str,
        names: &'static [&'static str],
        aliases: &'static [&'static str],
    ) -> Self {
        Self { name, names, aliases, units: &[], plausible: 0.0..=127.0 }
    }

    /// Words, whose points and commas say nothing about numbers.
    pub(crate) const fn text(name: &'static str, names: &'static [&'static str]) -> Self {
        Self { name, names, aliases: &[], units: &[], plausible: RangeInclusive::new(1.0, 0.0) }
    }

    pub(super) fn unit_called(&self, word: &str) -> Option<usize> {
        self.units.iter().position(|unit| unit.spellings.contains(&word))
    }

    pub(super) fn naming(&self, header: &str) -> Option<Naming> {
        const LONGEST_HEADER: usize = 80;
        let header = (header.len() <= LONGEST_HEADER).then(|| simplified(header))?;
        let names = self.names.iter().map(|name| (name, false));
        names.chain(self.aliases.iter().map(|name| (name, true))).find_map(|(name, is_alias)| {
            let rest = header.strip_prefix(name)?;
            if rest.is_empty() {
                return (!name.is_empty()).then_some(Naming { is_alias, unit: None });
            }
            let unit =
                self.unit_called(rest).or_else(|| self.unit_called(rest.strip_prefix("in")?))?;
            Some(Naming { is_alias, unit: Some(unit) })
        })
    }
}

pub(crate) fn simplified(text: &str) -> String {
    let text = text.replace(['°', 'º'], "deg").replace('%', "percent").replace('τ', "tau");
    let text = text.trim_start_matches("percent ");
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Seconds and milliseconds.
pub(crate) const TIME_UNITS: &[Unit] = &[
    Unit { spellings: &["s", "sec", "secs", "seconds"], convert: |seconds| seconds },
    Unit { spellings: &["ms", "msec", "milliseconds"], convert: |ms| ms / 1e3 },
];
