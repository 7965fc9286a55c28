//! Mode tables: one row for each mode of one object.

use std::f64::consts::{PI, TAU};

use anyhow::{Result, bail, ensure};
use fracas_dsp::{ImpactPool, Mode, Object, Patch};

use crate::Remarks;
use crate::table::{Column, Place, Row, TIME_UNITS, Table, Unit};

const LOWEST_HEARD_HZ: f64 = 16.0;

static FREQUENCY: Column = Column {
    name: "frequency_hz",
    names: &["frequency", "freq", "f", ""],
    aliases: &["frequencies", "freqs", "eigenfrequency", "naturalfrequency", "modefrequency", "fn"],
    units: &[
        Unit { spellings: &["hz", "hertz"], convert: |hz| hz },
        Unit { spellings: &["khz"], convert: |khz| khz * 1e3 },
    ],
    plausible: LOWEST_HEARD_HZ..=24_000.0,
};

const DECIBELS: usize = 1;
static GAIN: Column = Column {
    name: "gain",
    names: &["gain", "amplitude", "amp"],
    aliases: &["level", "magnitude", "mag", "gains", "amplitudes", "amps", ""],
    units: &[
        Unit { spellings: &["linear", "lin"], convert: |gain| gain },
        Unit { spellings: &["db", "dbfs"], convert: |db| 10_f64.powf(db / 20.0) },
        Unit { spellings: &["percent"], convert: |percent| percent / 100.0 },
    ],
    plausible: -999.0..=999.0,
};

static T60: Column = Column {
    name: "t60_s",
    names: &["t60", "rt60"],
    aliases: &[],
    units: TIME_UNITS,
    plausible: 0.002..=999.0,
};
static DECAY: Column = Column {
    name: "decay_per_s",
    names: &["decayrate", "decaypers", "decaypersec", "decaypersecond", "decay1s"],
    aliases: &[],
    units: &[Unit { spellings: &["1s", "s", "s1", "pers"], convert: |rate| rate }],
    plausible: 0.0..=999.0,
};
static TIME_CONSTANT: Column = Column {
    name: "tau_s",
    names: &["tau", "timeconstant"],
    aliases: &[],
    units: TIME_UNITS,
    plausible: 0.0003..=999.0,
};
static QUALITY: Column = Column {
    name: "q",
    names: &["q", "qfactor", "qualityfactor"],
    aliases: &[],
    units: &[],
    plausible: 0.5..=1e6,
};
static UNCLEAR_DECAY: Column = Column {
    name: "decay",
    names: &["decay", "decaytime", "damping"],
    aliases: &[],
    units: TIME_UNITS,
    plausible: 0.0..=999.0,
};

const DEGREES: usize = 1;
static PHASE: Column = Column {
    name: "phase_rad",
    names: &["phase"],
    aliases: &["phi", "phases"],
    units: &[
        Unit { spellings: &["rad", "radians"], convert: |radians| radians },
        Unit { spellings: &["deg", "degrees"], convert: f64::to_radians },
        Unit { spellings: &["turns", "cycles"], convert: |turns| turns * TAU },
    ],
    plausible: -TAU..=TAU,
};

/// A decay rate, from a cell's number and the mode's frequency.
type ToRate = fn(f64, f64) -> f64;

/// The columns that can give the decay, in the order in which they are preferred.
static DECAYS: [(&Column, ToRate); 4] = [
    (&T60, |t60_s, _| 1000_f64.ln() / t60_s),
    (&DECAY, |rate, _| rate),
    (&TIME_CONSTANT, |tau_s, _| 1.0 / tau_s),
    (&QUALITY, |quality, frequency_hz| PI * frequency_hz / quality),
];

pub(crate) fn patch(text: &str, name: &str, remarks: &mut Remarks) -> Result<Patch> {
    let modes = parse(text, remarks)?;
    if modes.iter().all(|mode| mode.frequency_hz < LOWEST_HEARD_HZ) {
        remarks.add(
            "Its modes are too low to be heard. If they are in kHz, name the column frequency_khz.",
        );
    }
    let mut patch = Patch::default();
    patch.objects.push(Object::new(name, modes));
    Ok(patch)
}

fn parse(text: &str, remarks: &mut Remarks) -> Result<Vec<Mode>> {
    let columns =
        [&FREQUENCY, &GAIN, &T60, &DECAY, &TIME_CONSTANT, &QUALITY, &PHASE, &UNCLEAR_DECAY];
    let keys = [&FREQUENCY, &GAIN, &T60, &DECAY];
    let table = Table::new(text, &columns, &keys, ImpactPool::MAX_MODES_PER_STRIKE)?;
    let frequency = table.require(&FREQUENCY)?;
    let gain = with_gain_unit(&table, table.require(&GAIN)?, remarks)?;
    let (decay, to_rate) = decay_column(&table)?;
    let stated_rate = table.find(&DECAY)?;
    let phase = table.find(&PHASE)?.map(|place| with_phase_unit(&table, place, remarks));
    let mode = |row: &Row| {
        let frequency_hz = row.number(frequency)?;
        let gain = row.number(gain)? as f32;
        let decay_value = row.number(decay)?;
        let mut mode = Mode::new(frequency_hz, gain, to_rate(decay_value, frequency_hz) as f32);
        mode.phase_rad = row.optional(phase)?.unwrap_or(0.0) as f32;
        match stated_rate {
            Some(place) => {
                let difference = (row.number(place)? as f32 - mode.decay_per_s).abs();
                ensure!(
                    difference <= 0.02 * mode.decay_per_s.abs(),
                    "t60_s and decay_per_s disagree; keep one"
                );
            }
            None => ensure!(
                decay_value > 0.0,
                "{} is {}; it must be above 0",
                decay.name(),
                row.text(decay)
            ),
        }
        mode.check()?;
        Ok(mode)
    };
    table.convert(
        [frequency, gain, decay].into_iter().chain(stated_rate).chain(phase),
        remarks,
        mode,
    )
}

fn decay_column(table: &Table) -> Result<(Place, ToRate)> {
    for (column, to_rate) in DECAYS {
        if let Some(place) = table.find(column)? {
            return Ok((place, to_rate));
        }
    }
    ensure!(
        table.find(&UNCLEAR_DECAY)?.is_none(),
        "the decay column could be a time or a rate; name it t60_s or decay_per_s"
    );
    bail!(table.lacks("t60_s or decay_per_s"))
}

/// What gains without a unit look like. A mode's gain may be negative, so a minus alone proves nothing.
#[derive(PartialEq)]
enum GainScale {
    Linear,
    Decibels,
    Unclear,
}

impl GainScale {
    fn of(gains: impl Iterator<Item = f64> + Clone) -> Self {
        let lowest = gains.clone().fold(0.0, f64::min);
        let highest = gains.clone().fold(0.0, f64::max);
        let is_mostly_negative =
            2 * gains.clone().filter(|gain| *gain < 0.0).count() >= gains.count();
        if highest == 0.0 && lowest <= -3.0 {
            Self::Decibels
        } else if is_mostly_negative && lowest <= -10.0 && highest <= -lowest / 2.0 {
            Self::Unclear
        } else {
            Self::Linear
        }
    }
}

fn with_gain_unit(table: &Table, place: Place, remarks: &mut Remarks) -> Result<Place> {
    let gains = table.bare_numbers(place).unwrap_or_default();
    match (
        GainScale::of(gains.iter().map(|(_, gain)| *gain)),
        gains.iter().min_by(|a, b| a.1.total_cmp(&b.1)),
    ) {
        (GainScale::Decibels, _) => {
            remarks.add("Took the gains as decibels, since none is above 0. If they are not, name the column gain_linear.");
            Ok(place.in_unit(DECIBELS))
        }
        (GainScale::Unclear, Some((line, gain))) => bail!(
            "line {line}: the gain {gain} could be the quietest mode, in decibels, or the loudest, with its sign turned; \
             name the column gain_db or gain_linear"
        ),
        _ => Ok(place),
    }
}

fn with_phase_unit(table: &Table, place: Place, remarks: &mut Remarks) -> Place {
    let phases = table.bare_numbers(place).unwrap_or_default();
    let largest = phases.iter().map(|(_, phase)| phase.abs()).fold(0.0, f64::max);
    if largest > 1.01 * TAU {
        remarks.add("Took the phases as degrees. If they are not, name the column phase_rad.");
        return place.in_unit(DEGREES);
    }
    if largest > 0.0 {
        remarks.add("Took the phases as radians. If they are not, name the column phase_deg or phase_turns.");
    }
    place
}

/// The modes as a table that [`import`](crate::import) reads. It has a column of phases only if they do.
pub fn mode_table_text(modes: &[Mode]) -> String {
    let count = 3 + usize::from(modes.iter().any(|mode| mode.phase_rad != 0.0));
    let looks_linear =
        GainScale::of(modes.iter().map(|mode| mode.gain.into())) == GainScale::Linear;
    let gain = if looks_linear { GAIN.name } else { "gain_linear" };
    let header = [FREQUENCY.name, gain, T60.name, PHASE.name].map(str::to_owned);
    let rows = modes.iter().map(|mode| {
        [
            mode.frequency_hz.to_string(),
            mode.gain.to_string(),
            mode.t60_s().to_string(),
            mode.phase_rad.to_string(),
        ]
    });
    [header].into_iter().chain(rows).map(|cells| cells[..count].join(",") + "\n").collect()
}
