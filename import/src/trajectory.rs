//! Paths: a table of times and positions.

use anyhow::{Result, ensure};

use crate::Remarks;
use crate::events::{AXES, TIME, within};
use crate::table::Table;

const MOST_ROWS: usize = 2_000_000;

/// Where a source is at each time.
#[derive(Clone, Debug, PartialEq)]
pub struct Trajectory {
    /// Seconds and metres, in the order of time. There is at least one.
    points: Vec<(f64, [f64; 3])>,
}

impl Trajectory {
    /// It goes in a straight line from point to point, and rests past its ends.
    pub fn at(&self, time_s: f64) -> [f32; 3] {
        let after = self.points.partition_point(|(at_s, _)| *at_s <= time_s);
        let (from_s, from) = self.points[after.saturating_sub(1)];
        let (part, to) = match self.points.get(after) {
            Some(&(to_s, to)) if after > 0 => ((time_s - from_s) / (to_s - from_s), to),
            _ => (0.0, from),
        };
        [0, 1, 2].map(|axis| (from[axis] + (to[axis] - from[axis]) * part) as f32)
    }

    /// The time of its last point.
    pub fn end_s(&self) -> f64 {
        self.points.last().map_or(0.0, |(time_s, _)| *time_s)
    }
}

pub(crate) fn parse(text: &str, remarks: &mut Remarks) -> Result<Trajectory> {
    let columns = [&TIME, &AXES[0], &AXES[1], &AXES[2]];
    let table = Table::new(text, &columns, &columns, MOST_ROWS)?;
    let time = table.require(&TIME)?;
    let axes =
        [Some(table.require(&AXES[0])?), Some(table.require(&AXES[1])?), table.find(&AXES[2])?];
    let mut points = table.convert(axes.into_iter().flatten().chain([time]), remarks, |row| {
        let [x, y, z] =
            axes.map(|place| place.map_or(Ok(0.0), |place| within(row, place, -1e6, 1e6)));
        Ok((within(row, time, 0.0, 1e6)?, [x?, y?, z?]))
    })?;
    ensure!(!points.is_empty(), "the path has no points");
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(Trajectory { points })
}
