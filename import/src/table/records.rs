//! A table's lines as cells.

/// As in a spreadsheet. Further ones are not read.
const MOST_COLUMNS: usize = 16_384;

pub(super) struct Record {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Record {
    /// A spreadsheet's errors, such as `#DIV/0!`, also begin with `#`, and must not pass unnoticed.
    pub(super) fn is_comment(&self) -> bool {
        let first = &self.cells[0];
        let is_error = first.ends_with(['!', '?', '#']) || first.contains('/') || first == "#NV";
        first.starts_with('#')
            && !(is_error && first.len() > 2 && !first.contains(' ') && self.cells.len() > 1)
    }
}

/// The rows from a line on that are not blank, with trimmed cells. No cell of ours spans lines, so each line
/// is read alone, and a stray quote cannot swallow the rest.
pub(super) fn records(
    text: &str,
    first_line: usize,
    separator: u8,
) -> impl Iterator<Item = Record> {
    let mut reader = csv_core::ReaderBuilder::new().delimiter(separator).build();
    let mut cell = Vec::new();
    let lines = (1..).zip(text.lines()).skip(first_line - 1);
    let rows = lines.map(move |(number, line)| {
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
