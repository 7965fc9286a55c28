//! Event lists: one row for each hit.

use anyhow::{Context, Result, ensure};
use fracas_dsp::{Event, Hit, Patch};

use crate::table::{Column, Place, Row, TIME_UNITS, Table, Unit};
use crate::{Remarks, Score};

const MAX_EVENTS: usize = 2_000_000;
const FULL_VELOCITY: f64 = 127.0;

pub(crate) static TIME: Column = Column {
    name: "time_s",
    names: &["time", "t", "seconds"],
    aliases: &["onset", "start", "starttime", "timestamp"],
    units: TIME_UNITS,
    plausible: 0.0..=999.0,
};
static NOTE: Column =
    Column::count("note", &["note", "midinote", "notenumber", "pitch", "key"], &[]);
static VELOCITY: Column = Column {
    units: &[
        Unit { spellings: &["midi", "0127"], convert: |velocity| velocity },
        Unit { spellings: &["percent"], convert: |percent| percent / 100.0 * FULL_VELOCITY },
        Unit { spellings: &["01"], convert: |part| part * FULL_VELOCITY },
    ],
    ..Column::count("velocity", &["velocity", "vel"], &[])
};
const FROM_0_TO_1: usize = 2;

static OBJECT: Column = Column::text("object", &["object", "obj"]);

static PART: Column = Column::text("part", &["part"]);

pub(crate) static AXES: [Column; 3] = [
    axis(
        "x",
        &["x"],
        &["posx", "xpos", "positionx", "xposition", "locx", "locationx", "xcoord", "px"],
    ),
    axis(
        "y",
        &["y"],
        &["posy", "ypos", "positiony", "yposition", "locy", "locationy", "ycoord", "py"],
    ),
    axis(
        "z",
        &["z"],
        &["posz", "zpos", "positionz", "zposition", "locz", "locationz", "zcoord", "pz"],
    ),
];

const fn axis(
    name: &'static str,
    names: &'static [&'static str],
    aliases: &'static [&'static str],
) -> Column {
    const LENGTHS: &[Unit] = &[
        Unit { spellings: &["m", "metres", "meters"], convert: |metres| metres },
        Unit { spellings: &["cm"], convert: |cm| cm / 100.0 },
        Unit { spellings: &["mm"], convert: |mm| mm / 1e3 },
        Unit { spellings: &["km"], convert: |km| km * 1e3 },
        Unit { spellings: &["ft", "feet"], convert: |feet| feet * 0.3048 },
        Unit { spellings: &["in", "inches"], convert: |inches| inches * 0.0254 },
    ];
    Column { name, names, aliases, units: LENGTHS, plausible: -999.0..=999.0 }
}

pub(crate) fn parse(text: &str, patch: &Patch, remarks: &mut Remarks) -> Result<Score> {
    let columns = [&TIME, &NOTE, &VELOCITY, &OBJECT, &PART, &AXES[0], &AXES[1], &AXES[2]];
    let table = Table::new(text, &columns, &columns[..3], MAX_EVENTS)?;
    let time = table.require(&TIME)?;
    let note = table.require(&NOTE)?;
    let velocity = with_velocity_unit(&table, table.require(&VELOCITY)?, remarks);
    let object = table.find(&OBJECT)?;
    let part = table.find(&PART)?;
    let axes = [table.find(&AXES[0])?, table.find(&AXES[1])?, table.find(&AXES[2])?];
    let used = [time, note, velocity]
        .into_iter()
        .chain(object)
        .chain(part)
        .chain(axes.into_iter().flatten());
    let mut hits = table.convert(used, remarks, |row| {
        let mut hit = Hit::new(
            within(row, note, 0.0, 127.0)? as f32,
            within(row, velocity, 0.0, FULL_VELOCITY)? as f32 / FULL_VELOCITY as f32,
        );
        let text = |place: Option<Place>| {
            place.map(|place| row.text(place)).filter(|text| !text.is_empty())
        };
        hit.part = text(part)
            .map(|text| find(text, "part", 1, patch.parts().map(Patch::part_name)))
            .transpose()?;
        let objects = &patch.parts().nth(hit.part.unwrap_or(0)).unwrap_or(patch).objects;
        hit.object = text(object)
            .map(|text| find(text, "object", 0, objects.iter().map(|object| object.name.as_str())))
            .transpose()?;
        for (axis, place) in axes.into_iter().enumerate() {
            if let Some(place) = place.filter(|&place| !row.text(place).is_empty()) {
                hit.position.get_or_insert([0.0; 3])[axis] = within(row, place, -1e6, 1e6)? as f32;
            }
        }
        Ok((within(row, time, 0.0, 1e9)?, hit))
    })?;
    hits.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(hits.into_iter().map(|(time_s, hit)| (time_s, Event::Hit(hit))).collect())
}

/// Nobody wants a whole list at a MIDI velocity of 1 or less, which is near silence.
fn with_velocity_unit(table: &Table, place: Place, remarks: &mut Remarks) -> Place {
    let velocities = table.bare_numbers(place).unwrap_or_default();
    let highest = velocities.iter().map(|(_, velocity)| *velocity).fold(0.0, f64::max);
    if highest == 0.0 || highest > 1.0 {
        return place;
    }
    remarks.add("No velocity is above 1, so they were taken to run from 0 to 1, and not to 127.");
    place.in_unit(FROM_0_TO_1)
}

pub(crate) fn within(row: &Row, place: Place, lowest: f64, highest: f64) -> Result<f64> {
    let value = row.number(place)?;
    ensure!(
        (lowest..=highest).contains(&value),
        "{} is {}; it must be from {lowest} to {highest}",
        place.name(),
        row.text(place)
    );
    Ok(value)
}

/// The index of an object or a part: by its name, or else by its number, counted from `first`.
fn find<'a>(
    text: &str,
    what: &str,
    first: usize,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize> {
    let names = || names.clone().map(str::trim);
    let numbered = || {
        (0..names().count())
            .find(|&index| text.replace(',', ".").parse() == Ok((first + index) as f64))
    };
    names()
        .position(|name| name == text)
        .or_else(|| names().position(|name| name.to_lowercase() == text.to_lowercase()))
        .or_else(numbered)
        .with_context(|| {
            format!(
                "there is no {what} {text:?}; numbered from {first}, the patch has {:?}",
                names().collect::<Vec<_>>()
            )
        })
}
