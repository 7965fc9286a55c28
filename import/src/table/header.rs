//! Finds a table's header, and with it the separator.

use anyhow::{Result, ensure};

use super::column::Column;
use super::records::{Record, records};

/// The header must be among this many first rows that are not blank.
const HEADER_ROWS: usize = 50;

const SEPARATORS: [u8; 5] = *b",;\t| ";

/// A name with spaces in it has at most so many words, as in `decay rate in 1/s`.
const MOST_WORDS: usize = 4;

pub(super) struct Header {
    pub line: usize,
    pub cells: Vec<String>,
    /// That of the rows under it.
    pub separator: u8,
}

impl Header {
    /// The first row that names the most of the `keys`. `columns` are all that the reader knows.
    pub(super) fn find(text: &str, keys: &[&Column], columns: &[&Column]) -> Option<Self> {
        let rows = SEPARATORS.into_iter().flat_map(|separator| {
            records(text, 1, separator).take(HEADER_ROWS).map(move |Record { line, cells }| {
                let cells = if separator == b' ' { joined(cells, columns) } else { cells };
                Self { line, cells, separator }
            })
        });
        let score = |header: &Self| {
            keys.iter()
                .filter(|key| header.cells.iter().any(|cell| key.naming(cell).is_some()))
                .count()
        };
        let scored = rows.map(|header| (score(&header), header)).filter(|(score, _)| *score > 0);
        let (_, mut header) = scored.min_by_key(|(score, _)| usize::MAX - score)?;
        header.fit_to_rows(text);
        Some(header)
    }

    /// A script writes its header as a comment, and perhaps with another separator than its numbers.
    fn fit_to_rows(&mut self, text: &str) {
        let width = |separator| {
            let first = records(text, self.line + 1, separator).find(|row| !row.is_comment());
            first.map_or(0, |row| row.cells.len())
        };
        // A lone `#` may also head a column of row numbers.
        let has_mark = matches!(self.cells[0].as_str(), "#" | "##" | "%" | "//");
        if width(self.separator) == 1 {
            let fits =
                |separator: &u8| width(*separator) + usize::from(has_mark) == self.cells.len();
            self.separator = SEPARATORS.into_iter().find(fits).unwrap_or(self.separator);
        }
        if has_mark && width(self.separator) < self.cells.len() {
            self.cells.remove(0);
        }
    }

    /// Between spaces, a name of two words moves all that follow it over the wrong numbers.
    pub(super) fn check_alignment(&self, widest_row: usize, columns: &[&Column]) -> Result<()> {
        let is_known = |cell: &String| columns.iter().any(|column| column.naming(cell).is_some());
        let last_known = self.cells.iter().rposition(is_known).unwrap_or(0);
        ensure!(
            self.separator != b' '
                || widest_row >= self.cells.len()
                || self.cells[..last_known].iter().all(is_known),
            "line {}: the header has {} names and the rows have {widest_row} cells; put quotes round a name with a space in it",
            self.line,
            self.cells.len()
        );
        Ok(())
    }
}

/// The words of a header, with those of one name put together, such as `T60` and `(ms)`.
fn joined(words: Vec<String>, columns: &[&Column]) -> Vec<String> {
    let mut cells = Vec::<String>::new();
    let mut rest = words.as_slice();
    while let Some(first) = rest.first() {
        let is_name = |count: &usize| {
            let name = rest[..*count].join(" ");
            first.starts_with(char::is_alphabetic)
                && columns.iter().any(|column| column.naming(&name).is_some())
        };
        let count = (2..=rest.len().min(MOST_WORDS)).rfind(is_name).unwrap_or(1);
        let name = rest[..count].join(" ");
        match cells.last_mut() {
            Some(last) if first.starts_with(['(', '[']) || is_open(last) => {
                *last += &format!(" {name}")
            }
            _ => cells.push(name),
        }
        rest = &rest[count..];
    }
    cells
}

fn is_open(name: &str) -> bool {
    name.len() < 80 && name.matches(['(', '[']).count() > name.matches([')', ']']).count()
}
