//! SPEAR's two text formats: one line for each frame, or two for each partial.

use anyhow::{Context, Result, bail, ensure};
use fracas_dsp::{Partials, Patch, TrackPoint};

use crate::Remarks;
use crate::tracks::Gatherer;

const FRAMES: &str = "par-text-frame-format";
const PARTIALS: &str = "par-text-partials-format";
/// In a point. SPEAR writes three or four.
const MOST_COLUMNS: usize = 8;

/// The lines that are not blank, in lower case, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, String)> {
    let lines = (1..)
        .zip(text.lines())
        .map(|(number, line)| (number, line.replace(['"', ';'], " ").trim().to_lowercase()));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

pub(crate) fn is_spear(text: &str) -> bool {
    lines(text).take(50).any(|(_, line)| line == FRAMES || line == PARTIALS)
}

/// SPEAR writes no groups of thousands, so a comma is a decimal mark.
fn numbers(line: &str) -> Result<Vec<f64>> {
    let limit = Partials::MAX_POINTS;
    ensure!(
        line.split_whitespace().nth(MOST_COLUMNS * limit).is_none(),
        "the line has more than the limit of {limit} points"
    );
    let number = |word: &str| {
        word.replace(',', ".")
            .replace('−', "-")
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
    };
    line.split_whitespace()
        .map(|word| number(word).with_context(|| format!("{word:?} is not a number")))
        .collect()
}

struct Header {
    is_by_frame: bool,
    /// Numbers in a point, and where its index or time, frequency, amplitude and phase lie among them.
    width: usize,
    places: [usize; 3],
    phase: Option<usize>,
    /// Frames or partials.
    count: usize,
}

fn header(lines: &mut impl Iterator<Item = (usize, String)>) -> Result<Header> {
    let is_by_frame = lines
        .find(|(_, line)| line == FRAMES || line == PARTIALS)
        .is_some_and(|(_, line)| line == FRAMES);
    let (first, count_key) =
        if is_by_frame { ("index", "frame-count") } else { ("time", "partials-count") };
    let mut names = Vec::new();
    let mut count = None;
    for (_, line) in lines {
        let words: Vec<_> = line.split_whitespace().take(1 + MOST_COLUMNS).collect();
        match words[..] {
            ["point-type", ref rest @ ..] => {
                names = rest.iter().map(|&name| name.to_owned()).collect()
            }
            [key, value] if key == count_key => count = value.parse().ok(),
            ["frame-data" | "partials-data"] => {
                let place = |name: &str| {
                    names
                        .iter()
                        .position(|each| each == name)
                        .with_context(|| format!("the point-type line lacks {name}"))
                };
                let count = count.with_context(|| format!("the header lacks a {count_key}"))?;
                return Ok(Header {
                    is_by_frame,
                    width: names.len(),
                    places: [place(first)?, place("frequency")?, place("amplitude")?],
                    phase: place("phase").ok(),
                    count,
                });
            }
            _ => {}
        }
    }
    bail!("the header has no end; the file may be cut off")
}

pub(crate) fn parse(text: &str, remarks: &mut Remarks) -> Result<Patch> {
    let mut lines = lines(text);
    let header = header(&mut lines)?;
    let mut gatherer = Gatherer::default();
    let mut count = 0;
    while let Some((mut number, line)) = lines.next() {
        let mut read = || {
            let head = numbers(&line)?;
            let values = if header.is_by_frame {
                head.get(2..).unwrap_or_default().to_vec()
            } else {
                let (next, line) =
                    lines.next().context("the partial has no points; the file may be cut off")?;
                number = next;
                numbers(&line)?
            };
            let stated = *head.get(1).context("the count of points is missing")?;
            ensure!(
                values.len() as f64 == stated * header.width as f64,
                "{stated} points are stated, of {} numbers each, but {} follow",
                header.width,
                values.len()
            );
            if header.is_by_frame {
                gatherer.begin_frame(0, head[0]);
            }
            values.chunks_exact(header.width).try_for_each(|values| {
                let [first, frequency_hz, amplitude] = header.places.map(|place| values[place]);
                let (index, time_s) =
                    if header.is_by_frame { (first, head[0]) } else { (count as f64, first) };
                gatherer.add(
                    0,
                    index,
                    TrackPoint::new(time_s, frequency_hz, amplitude as f32),
                    header.phase.map_or(0.0, |place| values[place]),
                )
            })
        };
        read().with_context(|| format!("line {number}"))?;
        count += 1;
    }
    if count != header.count {
        remarks.warn(format!(
            "The header states {} {}, but the file has {count}; it may be cut off.",
            header.count,
            if header.is_by_frame { "frames" } else { "partials" }
        ));
    }
    let mut patch = Patch::default();
    patch.partials.tracks = gatherer.finish(remarks);
    Ok(patch)
}
