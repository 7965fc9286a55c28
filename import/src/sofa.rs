//! A head's responses from a SOFA file (AES69), which is a netCDF file with agreed names.

use std::panic::catch_unwind;

use anyhow::{Context, Result, anyhow, ensure};
use fracas_dsp::Hrtf;
use nalgebra::Vector3;
use netcdf_reader::{NcFile, NcMetadataMode, NcOpenOptions};

/// Dense measurements of a head run to this.
pub(crate) const MAX_BYTES: u64 = 512 << 20;

/// The most numbers in one variable, however small they are packed.
const MOST_VALUES: u64 = MAX_BYTES / 8;

/// A delay longer than this is a fault.
const LONGEST_DELAY_S: f32 = 0.1;

const KIND: &str = "Fracas reads SOFA files of impulse responses at two ears (SimpleFreeFieldHRIR)";
const DAMAGED: &str = "the file is damaged or cut off";

pub(crate) fn is_sofa(head: &[u8]) -> bool {
    matches!(head, [0x89, b'H', b'D', b'F', ..] | [b'C', b'D', b'F', 1 | 2 | 5, ..])
}

pub(crate) fn parse(bytes: &[u8], name: &str) -> Result<Hrtf> {
    ensure!(is_sofa(bytes), "this is not a SOFA file");
    // A library that trusts a damaged file must not take the host down with it.
    catch_unwind(|| read(bytes, name)).map_err(|_| anyhow!(DAMAGED))?
}

struct Variables(NcFile);

impl Variables {
    /// Empty if the file has no such variable.
    fn numbers(&self, name: &str) -> Result<Vec<f32>> {
        let Ok(variable) = self.0.variable(name) else { return Ok(Vec::new()) };
        let count = variable.num_elements().context(DAMAGED)?;
        ensure!(count <= MOST_VALUES, "{name} has {count} values; the limit is {MOST_VALUES}");
        let values = self.0.read_variable_as_f64(name).context(DAMAGED)?;
        Ok(values.iter().map(|&value| value as f32).collect())
    }

    /// In SOFA's axes: ahead, left and up.
    fn vectors(&self, name: &str) -> Result<Vec<Vector3<f32>>> {
        let kind =
            self.0.variable(name).ok().and_then(|it| it.attribute("Type")?.value.as_string());
        let is_spherical = kind.is_some_and(|kind| kind.to_lowercase().starts_with("spherical"));
        let vector = |&[first, second, third]: &[f32; 3]| {
            if !is_spherical {
                return Vector3::new(first, second, third);
            }
            let [azimuth, elevation] = [first, second].map(f32::to_radians);
            let level = elevation.cos() * third;
            Vector3::new(azimuth.cos() * level, azimuth.sin() * level, elevation.sin() * third)
        };
        Ok(self.numbers(name)?.as_chunks().0.iter().map(vector).collect())
    }
}

fn read(bytes: &[u8], name: &str) -> Result<Hrtf> {
    // An attribute that cannot be read is no reason to refuse the responses.
    let options = NcOpenOptions { metadata_mode: NcMetadataMode::Lossy, ..Default::default() };
    let file = Variables(NcFile::from_bytes_with_options(bytes, options).context(DAMAGED)?);
    file.0.variables().context(DAMAGED)?;
    let shape = file.0.variable("Data.IR").map(|responses| responses.shape()).unwrap_or_default();
    let &[count, ears, length @ (2..), ref emitters @ ..] = shape.as_slice() else {
        return Err(anyhow!("{KIND}; this one has none that can be read"));
    };
    ensure!(ears == 2, "{KIND}; this one has {ears} receivers");
    ensure!(emitters.iter().all(|count| *count == 1), "{KIND}; this one has several emitters");
    let count = count as usize;
    let length = length as usize;
    let rate_hz =
        file.numbers("Data.SamplingRate")?.first().copied().filter(|rate| rate.is_normal());
    let rate_hz = rate_hz.context("the file states no sample rate")?;
    let positions = file.vectors("SourcePosition")?;
    ensure!(positions.len() == count, "{KIND}; this one has no direction for each");
    let delays = file.numbers("Data.Delay")?;
    let is_delay = |delay: &f32| (0.0..=LONGEST_DELAY_S * rate_hz).contains(delay);
    ensure!(delays.iter().all(is_delay), "a delay lies outside 0 to {LONGEST_DELAY_S} s");
    let views = file.vectors("ListenerView")?;
    let listeners = file.vectors("ListenerPosition")?;
    let responses = file.numbers("Data.IR")?;

    // A variable has a row for each measurement, or one for all.
    let own = |rows: &[Vector3<f32>], index: usize| rows.get(index).or(rows.first()).copied();
    let measurement = |index: usize| {
        let ahead =
            own(&views, index).and_then(|it| it.try_normalize(1e-6)).unwrap_or(Vector3::x());
        let right = ahead.cross(&Vector3::z()).try_normalize(1e-6).unwrap_or(-Vector3::y());
        let source = positions[index] - own(&listeners, index).unwrap_or_default();
        let ears = [2 * index, 2 * index + 1].map(|ear| {
            let delay =
                delays.get(ear).or(delays.get(ear % 2)).map_or(0, |delay| delay.round() as usize);
            [&vec![0.0; delay], &responses[ear * length..][..length]].concat()
        });
        ([right, ahead, right.cross(&ahead)].map(|axis| axis.dot(&source)), ears)
    };
    // Of several distances in one direction, the farthest is kept.
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by_key(|&index| -(100.0 * positions[index].norm()).round() as i64);
    Ok(Hrtf::new(name, rate_hz.into(), order.into_iter().map(measurement))?)
}
