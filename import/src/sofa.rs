//! A head's responses from a SOFA file (AES69).

use anyhow::{Context, Result, anyhow, ensure};
use fracas_dsp::Hrtf;
use nalgebra::Vector3;
use sofar::reader::OpenOptions;

/// Dense measurements of a head run to this.
pub(crate) const MAX_BYTES: u64 = 512 << 20;

/// A delay longer than this is a fault.
const LONGEST_DELAY_S: f32 = 0.1;

const KIND: &str = "Fracas reads SOFA files of impulse responses at two ears (SimpleFreeFieldHRIR)";

pub(crate) fn is_sofa(head: &[u8]) -> bool {
    head.starts_with(b"\x89HDF")
}

pub(crate) fn parse(bytes: &[u8], name: &str) -> Result<Hrtf> {
    ensure!(is_sofa(bytes), "this is not a SOFA file");
    // The library trusts the sizes that a file states.
    std::panic::catch_unwind(|| read(bytes, name)).map_err(|_| anyhow!("the file is damaged"))?
}

fn read(bytes: &[u8], name: &str) -> Result<Hrtf> {
    let rate_hz = sample_rate_hz(bytes)
        .context("the file is damaged or cut off, or states no sample rate")?;
    let sofa =
        OpenOptions::new().sample_rate(rate_hz).normalized(false).open_data(bytes).context(KIND)?;
    let file = sofa.hrtf();
    let (count, length) = (file.m() as usize, file.n() as usize);
    let (positions, delays) = (&file.source_position.values, &file.data_delay.values);
    ensure!(file.r() == 2, "{KIND}; this one has {} receivers", file.r());
    ensure!(
        length > 1 && file.data_ir.len() == 2 * count * length,
        "{KIND}; this one has none that can be read"
    );
    ensure!(positions.len() == 3 * count, "{KIND}; this one has no direction for each");
    let is_delay = |delay: &f32| (0.0..=LONGEST_DELAY_S * rate_hz).contains(delay);
    ensure!(delays.iter().all(is_delay), "a delay lies outside 0 to {LONGEST_DELAY_S} s");

    // SOFA's axes are ahead, left and up, unless the listener looks elsewhere.
    let vector = |values: &[f32], index: usize| {
        values.as_chunks::<3>().0.get(index).copied().map(Vector3::from)
    };
    let own = |values: &[f32], index: usize| vector(values, index).or(vector(values, 0));
    let measurement = |index: usize| {
        let ahead = own(&file.listener_view.values, index)
            .and_then(|it| it.try_normalize(1e-6))
            .unwrap_or(Vector3::x());
        let right = ahead.cross(&Vector3::z()).try_normalize(1e-6).unwrap_or(-Vector3::y());
        let source = own(positions, index).unwrap_or_default()
            - own(&file.listener_position.values, index).unwrap_or_default();
        let ears = [2 * index, 2 * index + 1].map(|ear| {
            let delay =
                delays.get(ear).or(delays.get(ear % 2)).map_or(0, |delay| delay.round() as usize);
            [&vec![0.0; delay], &file.data_ir.values[ear * length..][..length]].concat()
        });
        ([right, ahead, right.cross(&ahead)].map(|axis| axis.dot(&source)), ears)
    };
    // Of several distances in one direction, the farthest is kept.
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by_key(|&index| {
        vector(positions, index).map(|it| -(100.0 * it.norm()).round() as i64)
    });
    Ok(Hrtf::new(name, rate_hz.into(), order.into_iter().map(measurement))?)
}

/// The library would resample to any other.
fn sample_rate_hz(bytes: &[u8]) -> Option<f32> {
    let data =
        sofar::hdf::parse_with_children(bytes).ok()?.get_child("Data.SamplingRate")?.ok()?.data;
    let double = data.first_chunk().map(|bytes| f64::from_le_bytes(*bytes) as f32);
    double
        .or(data.first_chunk().map(|bytes| f32::from_le_bytes(*bytes)))
        .filter(|rate| rate.is_normal())
}
