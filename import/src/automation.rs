//! Automation: a table with a column of times, and one for each knob that moves.

use anyhow::{Context, Result, ensure};
use fracas_dsp::{Knob, KnobScale, Patch};

use crate::Remarks;
use crate::events::TIME;
use crate::table::{Column, Table, simplified};

const MOST_ROWS: usize = 2_000_000;

static KNOB: Column = Column::count("a knob", &[], &[]);

/// How one knob moves.
#[derive(Clone, Debug, PartialEq)]
pub struct Lane {
    /// The index of the part that has the knob.
    pub part: usize,
    /// The knob.
    pub knob: Knob,
    /// Seconds and values, in the order of time. There is at least one.
    points: Vec<(f64, f32)>,
}

impl Lane {
    /// Its value at a time. It goes in a straight line from point to point, but a choice steps. Past its ends it is level.
    pub fn at(&self, time_s: f64) -> f32 {
        let after = self.points.partition_point(|(at_s, _)| *at_s <= time_s);
        let (from_s, from) = self.points[after.saturating_sub(1)];
        match self.points.get(after) {
            Some(&(to_s, to))
                if after > 0 && !matches!(self.knob.scale(), KnobScale::Choice(_)) =>
            {
                from + (to - from) * ((time_s - from_s) / (to_s - from_s)) as f32
            }
            _ => from,
        }
    }

    /// The time of its last point.
    pub fn end_s(&self) -> f64 {
        self.points.last().map_or(0.0, |(time_s, _)| *time_s)
    }
}

pub(crate) fn parse(text: &str, patch: &Patch, remarks: &mut Remarks) -> Result<Vec<Lane>> {
    let columns = [&TIME];
    let mut table = Table::new(text, &columns, &columns, MOST_ROWS)?;
    let time = table.require(&TIME)?;
    let mut lanes = Vec::<(_, Lane)>::new();
    for (header, place) in table.other_numbers(time, &KNOB) {
        let (part, knob) = match find_knob(&header, patch) {
            Ok(found) => found,
            // A column of words is someone's remarks, and one without a name is a script's row numbers.
            Err(_) if header.trim_matches(['#', ' ']).is_empty() || !table.has_numbers(place) => {
                continue;
            }
            Err(error) => return Err(error.context(format!("line {}", table.header_line()))),
        };
        ensure!(
            lanes.iter().all(|(_, lane)| (lane.part, lane.knob) != (part, knob)),
            "line {}: two columns are for {}; keep one",
            table.header_line(),
            knob.id()
        );
        lanes.push((place, Lane { part, knob, points: Vec::new() }));
    }
    let used: Vec<_> = lanes.iter().map(|(place, _)| *place).chain([time]).collect();
    table.convert(used, remarks, |row| {
        let time_s = row.number(time)?;
        ensure!(
            (0.0..=1e6).contains(&time_s),
            "time_s is {}; it must be from 0 to 1000000",
            row.text(time)
        );
        for (place, Lane { knob, points, .. }) in
            lanes.iter_mut().filter(|(place, _)| !row.text(*place).is_empty())
        {
            let [lowest, highest] = knob.range().map(f64::from);
            let number = row.number_in(*place, knob.unit(), lowest..=highest)?;
            points.push((
                time_s,
                knob.parse(&number.map_or(row.text(*place).into(), |number| number.to_string()))?,
            ));
        }
        Ok(())
    })?;
    let mut lanes: Vec<_> =
        lanes.into_iter().map(|(_, lane)| lane).filter(|lane| !lane.points.is_empty()).collect();
    ensure!(!lanes.is_empty(), "no column has values for a knob; `fracas knobs` lists the ids");
    lanes.iter_mut().for_each(|lane| lane.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    Ok(lanes)
}

/// The index of a part and one of its knobs, from an id or a name with or without its unit, such as `part2.size`.
fn find_knob(header: &str, patch: &Patch) -> Result<(usize, Knob)> {
    let header = header.trim().to_lowercase();
    let numbered = header.strip_prefix("part").and_then(|rest| rest.split_once('.'));
    let (number, id) =
        numbered.and_then(|(number, id)| Some((number.parse().ok()?, id))).unwrap_or((1, &header));
    let count = patch.part_count();
    let part = (1..=count)
        .position(|each| each == number)
        .with_context(|| format!("there is no part {number}; the patch has {count}"))?;
    let id = match id {
        "level" | "mute" if numbered.is_some() => format!("part{number}_{id}"),
        "volume" if part > 0 => format!("part{number}_level"),
        _ => id.into(),
    };
    let is_meant = |knob: &Knob| {
        let is_name = |name| {
            simplified(&id)
                .strip_prefix(&simplified(name))
                .is_some_and(|rest| rest.is_empty() || rest == simplified(knob.unit()))
        };
        is_name(knob.id()) || is_name(knob.name())
    };
    let knob = Knob::find(&id).or_else(|error| Knob::all().find(is_meant).ok_or(error))?;
    Ok((if knob.is_global() { 0 } else { part }, knob))
}
