//! Mode tables: one row for each mode of one object.

use anyhow::{Result, bail, ensure};
use fracas_dsp::{ImpactPool, Mode, Object, Patch};

use crate::table::{Column, Row, Table};

const FREQUENCY: Column = Column {
    name: "frequency_hz",
    spellings: &["frequencyhz", "frequency", "frequencyinhz", "freqhz", "freq", "fhz", "f", "hz"],
};
const FREQUENCY_KHZ: Column =
    Column { name: "frequency_khz", spellings: &["frequencykhz", "freqkhz", "khz"] };
const GAIN: Column =
    Column { name: "gain", spellings: &["gain", "gainlinear", "amplitude", "amp"] };
const GAIN_DB: Column =
    Column { name: "gain_db", spellings: &["gaindb", "amplitudedb", "ampdb", "leveldb"] };
const T60: Column =
    Column { name: "t60_s", spellings: &["t60s", "t60", "t60sec", "t60seconds", "rt60", "rt60s"] };
const T60_MS: Column = Column { name: "t60_ms", spellings: &["t60ms", "rt60ms"] };
const DECAY: Column = Column {
    name: "decay_per_s",
    spellings: &[
        "decaypers",
        "decaypersec",
        "decaypersecond",
        "decay1s",
        "decayrate",
        "decayrate1s",
    ],
};
const PHASE: Column = Column { name: "phase_rad", spellings: &["phaserad", "phaseradians"] };
const UNCLEAR_DECAY: Column =
    Column { name: "decay", spellings: &["decay", "decays", "decaytime", "decaytimes", "damping"] };

/// Converts a cell to the unit of a [`Mode`].
type Unit = fn(f64) -> f64;

fn from_t60(t60_s: f64) -> f64 {
    1000_f64.ln() / t60_s
}

pub(crate) fn patch(text: &str, name: &str) -> Result<Patch> {
    let mut patch = Patch::default();
    patch.objects.push(Object::new(name, parse(text)?));
    Ok(patch)
}

fn parse(text: &str) -> Result<Vec<Mode>> {
    let keys = [&FREQUENCY, &FREQUENCY_KHZ, &GAIN, &GAIN_DB, &T60, &T60_MS, &DECAY];
    let table = Table::new(text, &keys, "frequency_hz, gain, and t60_s or decay_per_s")?;
    let frequency =
        table.require::<Unit>(&[(&FREQUENCY, |hz| hz), (&FREQUENCY_KHZ, |khz| khz * 1e3)])?;
    let gain =
        table.require::<Unit>(&[(&GAIN, |gain| gain), (&GAIN_DB, |db| 10_f64.powf(db / 20.0))])?;
    let decay = table.require::<Unit>(&[
        (&T60, from_t60),
        (&DECAY, |rate| rate),
        (&T60_MS, |ms| from_t60(ms / 1e3)),
    ]);
    if decay.is_err() && table.find(&UNCLEAR_DECAY)?.is_some() {
        bail!("the decay column could be a time or a rate; name it t60_s or decay_per_s");
    }
    let (columns, stated_rate) = ([frequency, gain, decay?], table.find(&DECAY)?);
    let phase = table.find(&PHASE)?;
    let mode = |row: &Row| {
        let [frequency_hz, gain, decay_per_s] =
            columns.map(|(place, unit)| row.number(place).map(unit));
        let mut mode = Mode::new(frequency_hz?, gain? as f32, decay_per_s? as f32);
        mode.phase_rad = phase.map_or(Ok(0.0), |place| row.number(place))? as f32;
        match stated_rate {
            Some(place) => {
                let difference = (row.number(place)? as f32 - mode.decay_per_s).abs();
                ensure!(
                    difference <= 0.02 * mode.decay_per_s.abs(),
                    "t60_s and decay_per_s disagree; keep one"
                );
            }
            None => ensure!(
                row.number(columns[2].0)? > 0.0,
                "the T60 is {}; it must be above 0",
                row.text(columns[2].0)
            ),
        }
        mode.check()?;
        Ok(mode)
    };
    table.convert(&columns.map(|(place, _)| place), ImpactPool::MAX_MODES_PER_STRIKE, mode)
}

/// The modes as a table that [`import`](crate::import) reads. It has a column of phases only if they do.
pub fn mode_table_text(modes: &[Mode]) -> String {
    let count = 3 + usize::from(modes.iter().any(|mode| mode.phase_rad != 0.0));
    let header = [FREQUENCY, GAIN, T60, PHASE].map(|column| column.name.to_owned());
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
