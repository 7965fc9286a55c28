//! Event lists: one row for each hit.

use anyhow::{Context, Result, ensure};
use fracas_dsp::{Event, Hit, Patch};

use crate::Score;
use crate::table::{Column, Place, Row, Table};

const MAX_EVENTS: usize = 2_000_000;

const TIME: Column = Column {
    name: "time_s",
    spellings: &["times", "time", "timesec", "timeseconds", "seconds", "t"],
};
const TIME_MS: Column = Column { name: "time_ms", spellings: &["timems"] };
const NOTE: Column =
    Column { name: "note", spellings: &["note", "midinote", "notenumber", "pitch", "key"] };
const VELOCITY: Column = Column { name: "velocity", spellings: &["velocity", "vel"] };
const OBJECT: Column = Column { name: "object", spellings: &["object", "obj"] };
const AXES: [Column; 3] = [
    Column { name: "x", spellings: &["x", "xm"] },
    Column { name: "y", spellings: &["y", "ym"] },
    Column { name: "z", spellings: &["z", "zm"] },
];

pub(crate) fn parse(text: &str, patch: &Patch) -> Result<Score> {
    let table =
        Table::new(text, &[&TIME, &TIME_MS, &NOTE, &VELOCITY], "time_s, note and velocity")?;
    let (time, time_unit_s) = table.require(&[(&TIME, 1.0), (&TIME_MS, 1e-3)])?;
    let (note, ()) = table.require(&[(&NOTE, ())])?;
    let (velocity, ()) = table.require(&[(&VELOCITY, ())])?;
    let object = table.find(&OBJECT)?;
    let axes = [table.find(&AXES[0])?, table.find(&AXES[1])?, table.find(&AXES[2])?];
    let numbers: Vec<_> =
        [time, note, velocity].into_iter().chain(axes.into_iter().flatten()).collect();
    let mut hits = table.convert(&numbers, MAX_EVENTS, |row| {
        let mut hit = Hit::new(
            within(row, note, 0.0, 127.0)? as f32,
            within(row, velocity, 0.0, 127.0)? as f32 / 127.0,
        );
        hit.object = object
            .map(|place| row.text(place))
            .filter(|text| !text.is_empty())
            .map(|text| find_object(text, patch))
            .transpose()?;
        for (axis, place) in axes.into_iter().enumerate() {
            if let Some(place) = place.filter(|&place| !row.text(place).is_empty()) {
                hit.position.get_or_insert([0.0; 3])[axis] = within(row, place, -1e6, 1e6)? as f32;
            }
        }
        Ok((within(row, time, 0.0, 1e9)? * time_unit_s, hit))
    })?;
    let velocities = || hits.iter().map(|(_, hit)| hit.velocity * 127.0);
    ensure!(
        velocities().any(|velocity| velocity > 1.001)
            || velocities().all(|velocity| velocity == 0.0 || velocity > 0.999),
        "the velocities seem to run from 0 to 1; they must run from 0 to 127"
    );
    hits.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(hits.into_iter().map(|(time_s, hit)| (time_s, Event::Hit(hit))).collect())
}

fn within(row: &Row, place: Place, lowest: f64, highest: f64) -> Result<f64> {
    let value = row.number(place)?;
    ensure!(
        (lowest..=highest).contains(&value),
        "{} is {value}; it must be from {lowest} to {highest}",
        place.name
    );
    Ok(value)
}

/// By its name, or else by its number from 0.
fn find_object(text: &str, patch: &Patch) -> Result<usize> {
    let names = || patch.objects.iter().map(|object| object.name.trim());
    let numbered =
        || (0..names().len()).find(|&index| text.replace(',', ".").parse() == Ok(index as f64));
    names()
        .position(|name| name == text)
        .or_else(|| names().position(|name| name.to_lowercase() == text.to_lowercase()))
        .or_else(numbered)
        .with_context(|| {
            format!(
                "there is no object {text:?}; numbered from 0, the patch has {:?}",
                names().collect::<Vec<_>>()
            )
        })
}
