//! Tables as spreadsheets, scripts and people write them: any common separator, either decimal mark, units in
//! the header or in the cells, and title, comment and blank rows.

mod column;
mod header;
mod number;
mod records;

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};

use crate::Remarks;
pub(crate) use column::{Column, TIME_UNITS, Unit, simplified};
use header::Header;
use number::{Marks, split_unit};
use records::{Record, records};

/// A message names at most so many columns, each with at most so many characters.
const MOST_NAMED: usize = 12;
const MOST_QUOTED: usize = 40;

/// A column's place in the rows.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    index: usize,
    column: &'static Column,
    /// The unit that the header states.
    unit: Option<usize>,
}

impl Place {
    pub(crate) fn name(self) -> &'static str {
        self.column.name
    }

    /// With this one of the column's units, where a cell states none.
    pub(crate) fn in_unit(self, unit: usize) -> Self {
        Self { unit: Some(unit), ..self }
    }
}

pub(crate) struct Table<'a> {
    text: &'a str,
    header: Header,
    columns: &'a [&'static Column],
    marks: Marks,
    /// Whether any row has something in each column.
    is_filled: Vec<bool>,
}

fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(MOST_QUOTED).collect::<String>())
}

impl<'a> Table<'a> {
    /// `columns` are all that the reader knows. The header is the row that names the most of the `keys`.
    pub(crate) fn new(
        text: &'a str,
        columns: &'a [&'static Column],
        keys: &[&Column],
        most_rows: usize,
    ) -> Result<Self> {
        let header = Header::find(text, keys, columns).with_context(|| {
            let names: Vec<_> = columns.iter().take(3).map(|column| column.name).collect();
            format!(
                "no header was found; it needs a row that names the columns {}",
                names.join(", ")
            )
        })?;
        let mut marks = Marks::new(header.separator);
        let mut is_filled = vec![false; header.cells.len()];
        let is_number = |cell: &String| {
            columns
                .iter()
                .any(|column| !column.plausible.is_empty() && column.naming(cell).is_some())
        };
        let numbers: Vec<_> = header.cells.iter().map(is_number).collect();
        let table = Self { text, header, columns, marks, is_filled: Vec::new() };
        let mut widest = 0;
        for (count, row) in table.records().enumerate() {
            ensure!(count < most_rows, "the table has more than the limit of {most_rows} rows");
            widest = widest.max(row.cells.len());
            for ((cell, is_filled), is_number) in row.cells.iter().zip(&mut is_filled).zip(&numbers)
            {
                *is_filled |= !cell.is_empty();
                if *is_number {
                    marks.observe(split_unit(cell).0);
                }
            }
        }
        ensure!(widest > 0, "the table has a header but no rows");
        table.header.check_alignment(widest, columns)?;
        Ok(Self { marks, is_filled, ..table })
    }

    /// The rows under the header, without comments and repeats of the header.
    fn records(&self) -> impl Iterator<Item = Record> {
        let Header { line, cells, separator } = &self.header;
        let header_words = simplified(&cells.concat());
        let is_header = move |row: &Record| {
            row.cells[0].starts_with(|c: char| !c.is_ascii_digit())
                && simplified(&row.cells.concat()) == header_words
        };
        let rows = records(self.text, line + 1, *separator)
            .filter(move |row| !row.is_comment() && !is_header(row));
        rows.map(|row| self.with_units_joined(row))
    }

    /// Between spaces, `440 Hz` comes as two cells.
    fn with_units_joined(&self, mut row: Record) -> Record {
        if self.header.separator == b' ' && row.cells.len() > self.header.cells.len() {
            row.cells.dedup_by(|word, number| {
                let is_unit = self
                    .columns
                    .iter()
                    .any(|column| column.unit_called(&simplified(word)).is_some());
                let belongs = is_unit && number.ends_with(|c: char| c.is_ascii_digit());
                if belongs {
                    *number += &format!(" {word}");
                }
                belongs
            });
        }
        row
    }

    pub(crate) fn find(&self, column: &'static Column) -> Result<Option<Place>> {
        let cells = &self.header.cells;
        let mut found: Vec<_> = (0..cells.len())
            .filter_map(|index| Some((index, column.naming(&cells[index])?)))
            .collect();
        found.sort_by_key(|(_, naming)| naming.rank());
        if let [(first, best), (second, next), ..] = found[..]
            && best.rank() == next.rank()
        {
            bail!(
                "line {}: both {:?} and {:?} could be {}; keep one",
                self.header.line,
                cells[first],
                cells[second],
                column.name
            );
        }
        Ok(found.first().map(|&(index, naming)| Place { index, column, unit: naming.unit }))
    }

    pub(crate) fn require(&self, column: &'static Column) -> Result<Place> {
        self.find(column)?.with_context(|| self.lacks(column.name))
    }

    /// Every column but one, each with its header. They may hold numbers, and count as `column`.
    pub(crate) fn other_numbers(
        &mut self,
        known: Place,
        column: &'static Column,
    ) -> Vec<(String, Place)> {
        let mut marks = self.marks;
        let is_number =
            |cell: &&String| cell.starts_with(|c: char| c.is_ascii_digit() || "+-−.,".contains(c));
        for row in self.records() {
            row.cells.iter().filter(is_number).for_each(|cell| marks.observe(split_unit(cell).0));
        }
        self.marks = marks;
        let others =
            self.header.cells.iter().enumerate().filter(|(index, _)| *index != known.index);
        others
            .map(|(index, header)| (header.clone(), Place { index, column, unit: None }))
            .collect()
    }

    pub(crate) fn has_numbers(&self, place: Place) -> bool {
        self.records()
            .any(|record| Row { cells: &record.cells, marks: self.marks }.number(place).is_ok())
    }

    pub(crate) fn header_line(&self) -> usize {
        self.header.line
    }

    /// The message for a column that is missing.
    pub(crate) fn lacks(&self, name: &str) -> String {
        let found: Vec<_> =
            self.header.cells.iter().take(MOST_NAMED).map(|cell| quoted(cell)).collect();
        format!(
            "line {}: there is no column {name}; the header has {}",
            self.header.line,
            found.join(", ")
        )
    }

    /// The numbers in a column, each with its line, if neither the header nor any cell states a unit. Cells
    /// that hold no number are passed over.
    pub(crate) fn bare_numbers(&self, place: Place) -> Option<Vec<(usize, f64)>> {
        let mut numbers = Vec::new();
        for record in self.records() {
            let row = Row { cells: &record.cells, marks: self.marks };
            if place.unit.is_some() || !split_unit(row.text(place)).1.is_empty() {
                return None;
            }
            numbers.extend(row.number(place).ok().map(|number| (record.line, number)));
        }
        Some(numbers)
    }

    /// Converts each row, and names the columns that are not among those `used`.
    pub(crate) fn convert<T>(
        &self,
        used: impl IntoIterator<Item = Place>,
        remarks: &mut Remarks,
        mut convert: impl FnMut(&Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.name_unused(used, remarks);
        let mut convert_row = |cells: &[String]| {
            ensure!(
                cells.iter().skip(self.header.cells.len()).all(String::is_empty),
                "the row has {} cells and the header {}; numbers with commas need quotes, or semicolons between them",
                cells.len(),
                self.header.cells.len()
            );
            convert(&Row { cells, marks: self.marks })
        };
        self.records()
            .map(|row| convert_row(&row.cells).with_context(|| format!("line {}", row.line)))
            .collect()
    }

    fn name_unused(&self, used: impl IntoIterator<Item = Place>, remarks: &mut Remarks) {
        let mut is_lost = self.is_filled.clone();
        used.into_iter().for_each(|place| is_lost[place.index] = false);
        let name = |index: usize| match self.header.cells[index].as_str() {
            "" => format!("number {}", index + 1),
            name => quoted(name),
        };
        let names: Vec<_> = (0..is_lost.len()).filter(|&index| is_lost[index]).map(name).collect();
        match names.as_slice() {
            [] => {}
            [name] => remarks.add(format!("Left out the column {name}.")),
            names => remarks.add(format!("Left out the columns {}.", names.join(", "))),
        }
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

    /// A number in the reader's unit, which may be infinite.
    pub(crate) fn number(&self, place: Place) -> Result<f64> {
        let text = self.text(place);
        ensure!(!text.is_empty(), "{} is empty; it needs a number", place.name());
        self.parse(text, place).with_context(|| format!("{} is {}", place.name(), quoted(text)))
    }

    /// `None` if there is no such column, or its cell is empty.
    pub(crate) fn optional(&self, place: Option<Place>) -> Result<Option<f64>> {
        place
            .filter(|&place| !self.text(place).is_empty())
            .map(|place| self.number(place))
            .transpose()
    }

    /// A number with this unit or with none. `None` if the cell holds something else, such as a word.
    pub(crate) fn number_in(
        &self,
        place: Place,
        unit: &str,
        plausible: RangeInclusive<f64>,
    ) -> Result<Option<f64>> {
        let text = self.text(place);
        let (digits, word) = split_unit(text);
        if !digits.contains(|c: char| c.is_ascii_digit())
            || !(word.is_empty() || simplified(word) == simplified(unit))
        {
            return Ok(None);
        }
        self.marks
            .parse(digits, |value| plausible.contains(&value))
            .map(Some)
            .with_context(|| format!("a cell is {}", quoted(text)))
    }

    fn parse(&self, text: &str, Place { column, unit, .. }: Place) -> Result<f64> {
        let (digits, word) = split_unit(text);
        let unit = match word {
            "" => unit.unwrap_or(0),
            _ => column.unit_called(&simplified(word)).with_context(|| {
                let units: Vec<_> = column.units.iter().map(|unit| unit.spellings[0]).collect();
                match units.is_empty() {
                    true => "it must be a number".into(),
                    false => format!("it must be a number, in {}", units.join(" or ")),
                }
            })?,
        };
        let convert = |value| column.units.get(unit).map_or(value, |unit| (unit.convert)(value));
        self.marks.parse(digits, |value| column.plausible.contains(&convert(value))).map(convert)
    }
}
