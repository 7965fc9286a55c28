//! Tables as spreadsheets, scripts and people write them: any common separator, either decimal mark,
//! and title, comment and blank rows.

mod number;

use anyhow::{Context, Result, bail, ensure};

use number::Marks;

/// The header must be among this many first rows that are not blank.
const HEADER_ROWS: usize = 50;

/// As in a spreadsheet. Further ones are not read.
const MOST_COLUMNS: usize = 16_384;
const SEPARATORS: [u8; 5] = *b",;\t| ";

/// A column that a reader looks for.
pub(crate) struct Column {
    /// What the manual calls it.
    pub name: &'static str,
    /// Its headers, in lower case and with letters and digits only.
    pub spellings: &'static [&'static str],
}

impl Column {
    fn heads(&self, cell: &str) -> bool {
        self.spellings.contains(&simplified(cell).as_str())
    }
}

fn simplified(cell: &str) -> String {
    cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A column's place in the rows.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    index: usize,
    pub name: &'static str,
}

pub(crate) struct Table<'a> {
    text: &'a str,
    separator: u8,
    header: Record,
}

impl<'a> Table<'a> {
    /// Finds the header: the first row that names the most of the `keys`.
    pub(crate) fn new(text: &'a str, keys: &[&Column], expected: &str) -> Result<Self> {
        let rows = SEPARATORS.into_iter().flat_map(|separator| {
            records(text, separator).take(HEADER_ROWS).map(move |header| Self {
                text,
                separator,
                header,
            })
        });
        let score = |table: &Self| {
            keys.iter().filter(|key| table.header.cells.iter().any(|cell| key.heads(cell))).count()
        };
        let best =
            rows.filter(|table| score(table) > 0).min_by_key(|table| usize::MAX - score(table));
        best.with_context(|| {
            format!("no header was found; it needs a row that names the columns {expected}")
        })
    }

    pub(crate) fn find(&self, column: &Column) -> Result<Option<Place>> {
        let mut places =
            self.header.cells.iter().enumerate().filter(|(_, cell)| column.heads(cell));
        let first = places.next();
        if let (Some((_, first)), Some((_, second))) = (first, places.next()) {
            bail!(
                "line {}: both {first:?} and {second:?} could be {}; keep one",
                self.header.line,
                column.name
            );
        }
        Ok(first.map(|(index, _)| Place { index, name: column.name }))
    }

    /// The first of these columns that the table has, with what goes with it.
    pub(crate) fn require<T: Copy>(&self, choices: &[(&Column, T)]) -> Result<(Place, T)> {
        for (column, with) in choices {
            if let Some(place) = self.find(column)? {
                return Ok((place, *with));
            }
        }
        let names: Vec<_> = choices.iter().map(|(column, _)| column.name).collect();
        let found: Vec<_> = self.header.cells.iter().take(12).collect();
        bail!(
            "line {}: there is no column {}; the header has {found:?}",
            self.header.line,
            names.join(" or ")
        )
    }

    /// Converts each row under the header. The cells at `numbers` decide what the decimal mark is.
    pub(crate) fn convert<T>(
        &self,
        numbers: &[Place],
        limit: usize,
        mut convert: impl FnMut(&Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        let body = || {
            let after_header =
                records(self.text, self.separator).skip_while(|row| row.line <= self.header.line);
            after_header.filter(|row| !row.is_comment() && row.cells != self.header.cells)
        };
        let mut marks = Marks::default();
        for (count, row) in body().enumerate() {
            ensure!(count < limit, "the table has more than the limit of {limit} rows");
            numbers
                .iter()
                .filter_map(|place| row.cells.get(place.index))
                .for_each(|cell| marks.observe(cell));
        }
        let mut convert_row = |cells: &[String]| {
            ensure!(
                cells.iter().skip(self.header.cells.len()).all(String::is_empty),
                "the row has {} cells and the header {}; numbers with commas need quotes, or semicolons between them",
                cells.len(),
                self.header.cells.len()
            );
            convert(&Row { cells, marks })
        };
        let rows =
            body().map(|row| convert_row(&row.cells).with_context(|| format!("line {}", row.line)));
        let rows = rows.collect::<Result<Vec<_>>>()?;
        ensure!(!rows.is_empty(), "the table has a header but no rows");
        Ok(rows)
    }
}

/// The rows that are not blank, with trimmed cells and their line numbers. No cell of ours spans lines,
/// so each line is read alone, and a stray quote cannot swallow the rest.
fn records(text: &str, separator: u8) -> impl Iterator<Item = Record> {
    let mut reader = csv_core::ReaderBuilder::new().delimiter(separator).build();
    let mut cell = Vec::new();
    let rows = (1..).zip(text.lines()).map(move |(number, line)| {
        let mut row = Record { line: number, cells: Vec::new() };
        let mut rest = line.as_bytes();
        reader.reset();
        cell.resize(line.len() + 1, 0);
        while !rest.is_empty() && row.cells.len() < MOST_COLUMNS {
            let (_, read, written) = reader.read_field(rest, &mut cell);
            let text = String::from_utf8_lossy(&cell[..written]);
            let text = text.trim().trim_matches('"').trim();
            if separator != b' ' || !text.is_empty() {
                row.cells.push(text.to_owned());
            }
            rest = &rest[read..];
        }
        row
    });
    rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
}

struct Record {
    line: usize,
    cells: Vec<String>,
}

impl Record {
    /// A spreadsheet's errors, such as `#DIV/0!`, also begin with `#`, and must not pass unnoticed.
    fn is_comment(&self) -> bool {
        let first = &self.cells[0];
        let is_error = first.ends_with(['!', '?', '#']) || first.contains('/') || first == "#NV";
        first.starts_with('#')
            && !(is_error && first.len() > 2 && !first.contains(' ') && self.cells.len() > 1)
    }
}

pub(crate) struct Row<'a> {
    cells: &'a [String],
    marks: Marks,
}

impl Row<'_> {
    /// Empty if the row ends before it.
    pub(crate) fn text(&self, place: Place) -> &str {
        self.cells.get(place.index).map_or("", String::as_str)
    }

    /// A number, which may be infinite.
    pub(crate) fn number(&self, place: Place) -> Result<f64> {
        let text = self.text(place);
        ensure!(!text.is_empty(), "{} is empty; it needs a number", place.name);
        self.marks.parse(text).with_context(|| {
            format!("{} is {:?}", place.name, text.chars().take(40).collect::<String>())
        })
    }
}
