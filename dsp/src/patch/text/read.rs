//! A patch from TOML text.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::de::DeTable;
use toml::{Spanned, Value};

use super::packed;

use super::NEWEST_FORMAT;
use super::outline::{Data, List, Outline};
use crate::base::{Error, ErrorKind, ensure};
use crate::model::{
    Body, Clip, Curve, Hrtf, Material, Mode, NoiseEnvelopes, Object, Pcm, Residual, Shape, Take,
    Track, TrackPoint, Tuning,
};
use crate::patch::Patch;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PatchText {
    #[serde(rename = "format")]
    _format: i64,
    name: String,
    description: String,
    tags: List<String>,
    tuning: Option<Spanned<TuningText>>,
    settings: BTreeMap<String, Spanned<Value>>,
    knobs: BTreeMap<String, Spanned<Value>>,
    noise: NoiseText,
    object: Vec<Spanned<ObjectText>>,
    track: List<TrackText>,
    hrtf: Option<Spanned<HrtfText>>,
}

#[derive(Deserialize)]
struct TrackBatch {
    track: Vec<TrackText>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct NoiseText {
    curve: List<[f32; 2]>,
    attack_curve: List<[f32; 2]>,
    decay_curve: List<[f32; 2]>,
    envelope_frequencies_hz: List<f32>,
    envelopes: List<Vec<f64>>,
    packed: Option<PackedText>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ResidualText {
    curve: List<[f32; 2]>,
    envelope_frequencies_hz: List<f32>,
    envelopes: List<Vec<f64>>,
    packed: Option<PackedText>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PackedText {
    step_s: f64,
    lowest_db: f32,
    frames: List<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct TrackText {
    phase_rad: f32,
    points: List<Vec<f64>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ObjectText {
    name: String,
    key: Option<u8>,
    chokes: Option<u8>,
    take: Option<TakeText>,
    modes: List<Vec<f64>>,
    spots: List<Vec<f32>>,
    body: Option<BodyText>,
    clip: Option<ClipText>,
    residual: Option<ResidualText>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TakeText {
    pitch: f32,
    velocity: u8,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClipText {
    sample_rate_hz: f64,
    peak: f32,
    data: Data,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct HrtfText {
    name: String,
    sample_rate_hz: f64,
    directions: List<[f32; 3]>,
    peak: f32,
    data: Data,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BodyText {
    shape: String,
    material: String,
    frequency_hz: Option<f64>,
    mode_count: Option<usize>,
    level_db: Option<f32>,
    ring: Option<f32>,
    brightness: Option<f32>,
    inharmonicity: Option<f32>,
    beating: Option<f32>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct TuningText {
    name: String,
    frequencies_hz: List<f64>,
}

impl Patch {
    /// Reads a patch of this or any earlier format. An error names the line, the object or the track.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        super::limits::check_text(text)?;
        let outline = &Outline::new(text)?;
        let text: PatchText = outline.parse(check_format)?;
        let noise = &text.noise;
        let mut patch = Self {
            name: text.name,
            description: text.description,
            tags: outline.values(&text.tags)?,
            noise_curve: curve(outline, &noise.curve)?,
            attack_curve: curve(outline, &noise.attack_curve)?,
            decay_curve: curve(outline, &noise.decay_curve)?,
            tuning: text.tuning.map_or(Ok(Tuning::default()), |text| tuning(outline, text))?,
            hrtf: text.hrtf.map(|text| hrtf(outline, text)).transpose()?,
            objects: text
                .object
                .into_iter()
                .map(|text| object(outline, text))
                .collect::<Result<_, _>>()?,
            ..Self::default()
        };
        patch.partials.tracks = tracks(outline, &text.track)?;
        patch.partials.envelopes = envelopes(
            outline,
            &noise.envelope_frequencies_hz,
            &noise.envelopes,
            noise.packed.as_ref(),
        )?;
        for (id, value) in text.settings.into_iter().chain(text.knobs) {
            outline.convert(value, |value| {
                ensure!(!value.is_array(), "{id} is an array; it must be one number or word");
                patch.set(&id, &value.as_str().map_or_else(|| value.to_string(), str::to_owned))
            })?;
        }
        patch.check()?;
        Ok(patch)
    }
}

fn curve(outline: &Outline, points: &List<[f32; 2]>) -> Result<Curve, Error> {
    Curve::new(outline.values(points)?).map_err(|error| outline.fault_in(points, error))
}

fn tuning(outline: &Outline, text: Spanned<TuningText>) -> Result<Tuning, Error> {
    let frequencies_hz = outline.values(&text.get_ref().frequencies_hz)?;
    outline.convert(text, |text| Tuning::new(text.name, frequencies_hz))
}

/// Reads the tracks that are written as one array, and those written as `[[track]]` tables.
fn tracks(outline: &Outline, inline: &List<TrackText>) -> Result<Vec<Track>, Error> {
    let track = |outline: &Outline, text: &TrackText| {
        let points = outline
            .items(&text.points, |batch, row| batch.convert(row, |numbers| point(&numbers)))?;
        Ok(Track { points, phase_rad: text.phase_rad })
    };
    let mut tracks = outline.items(inline, |batch, text| track(batch, text.get_ref()))?;
    for batch in outline.track_batches() {
        let batch = batch?;
        for text in batch.parse::<TrackBatch>(|_| Ok(()))?.track {
            tracks.push(track(&batch, &text)?);
        }
    }
    Ok(tracks)
}

fn envelopes(
    outline: &Outline,
    frequencies_hz: &List<f32>,
    rows: &List<Vec<f64>>,
    packed: Option<&PackedText>,
) -> Result<NoiseEnvelopes, Error> {
    let frame = |row: Vec<f64>| match row.split_first() {
        Some((time_s, levels)) => Ok((*time_s, levels.iter().map(|&db| db as f32).collect())),
        None => Err(Error::new(ErrorKind::InvalidValue, "a row of the noise's envelopes is empty")),
    };
    let mut frames = outline.items(rows, |batch, row| batch.convert(row, frame))?;
    if let Some(text) = packed {
        ensure!(frames.is_empty(), "the noise has both envelopes and packed ones; keep one");
        let mut unpack = packed::unpacker(text.step_s, text.lowest_db);
        frames = outline.items(&text.frames, |batch, row| batch.convert(row, &mut unpack))?;
    }
    Ok(NoiseEnvelopes { frequencies_hz: outline.values(frequencies_hz)?, frames })
}

fn object(outline: &Outline, text: Spanned<ObjectText>) -> Result<Object, Error> {
    let place = text.span().start;
    let at_object = |error| outline.fault(place, error);
    let text = text.into_inner();
    let clip = |text: ClipText| {
        let pcm = Pcm::from_text(text.peak, &outline.string(&text.data)?);
        pcm.and_then(|pcm| Clip::from_pcm(text.sample_rate_hz, pcm)).map_err(at_object)
    };
    let residual = |text: ResidualText| {
        let envelopes = envelopes(
            outline,
            &text.envelope_frequencies_hz,
            &text.envelopes,
            text.packed.as_ref(),
        )?;
        Residual::new(curve(outline, &text.curve)?, envelopes).map_err(at_object)
    };
    Ok(Object {
        modes: outline
            .items(&text.modes, |batch, row| batch.convert(row, |numbers| mode(&numbers)))?,
        spots: outline.values(&text.spots)?,
        body: text.body.map(body).transpose().map_err(at_object)?,
        clip: text.clip.map(clip).transpose()?,
        residual: text.residual.map(residual).transpose()?,
        take: text.take.map(|take| Take::new(take.pitch, take.velocity)),
        name: text.name,
        key: text.key,
        chokes: text.chokes,
    })
}

fn hrtf(outline: &Outline, text: Spanned<HrtfText>) -> Result<Hrtf, Error> {
    let directions = outline.values(&text.get_ref().directions)?;
    let data = outline.string(&text.get_ref().data)?;
    outline.convert(text, |text| {
        Hrtf::from_parts(
            text.name,
            text.sample_rate_hz,
            directions,
            Pcm::from_text(text.peak, &data)?,
        )
    })
}

/// Comes first, since a newer format may have keys that would only confuse the message.
fn check_format(table: &DeTable) -> Result<(), Error> {
    let format = table
        .get("format")
        .and_then(|value| value.get_ref().as_integer()?.as_str().parse::<i64>().ok());
    let Some(format @ 1..) = format else {
        return Err(Error::new(
            ErrorKind::Syntax,
            "this is not a Fracas patch: it lacks a line such as `format = 1`",
        ));
    };
    ensure!(
        format <= NEWEST_FORMAT,
        NewerFormat,
        "the patch has format {format}, and this release reads up to {NEWEST_FORMAT}; it needs a newer Fracas"
    );
    Ok(())
}

fn body(text: BodyText) -> Result<Body, Error> {
    let usual = Body::new(Shape::find(&text.shape)?, Material::find(&text.material)?);
    let body = Body {
        frequency_hz: text.frequency_hz.unwrap_or(usual.frequency_hz),
        mode_count: text.mode_count.unwrap_or(usual.mode_count),
        level_db: text.level_db.unwrap_or(usual.level_db),
        ring: text.ring.unwrap_or(usual.ring),
        brightness: text.brightness.unwrap_or(usual.brightness),
        inharmonicity: text.inharmonicity.unwrap_or(usual.inharmonicity),
        beating: text.beating.unwrap_or(usual.beating),
        ..usual
    };
    body.check().map(|()| body)
}

fn mode(numbers: &[f64]) -> Result<Mode, Error> {
    let (&[frequency_hz, gain, decay_per_s] | &[frequency_hz, gain, decay_per_s, _]) = numbers
    else {
        return Err(Error::new(
            ErrorKind::Syntax,
            format!(
                "a mode is [frequency_hz, gain, decay_per_s] and perhaps phase_rad, not {} numbers",
                numbers.len()
            ),
        ));
    };
    let phase_rad = numbers.get(3).map_or(0.0, |&phase_rad| phase_rad as f32);
    let mode = Mode { phase_rad, ..Mode::new(frequency_hz, gain as f32, decay_per_s as f32) };
    mode.check().map(|()| mode)
}

fn point(numbers: &[f64]) -> Result<TrackPoint, Error> {
    let (&[time_s, frequency_hz, amplitude] | &[time_s, frequency_hz, amplitude, _]) = numbers
    else {
        return Err(Error::new(
            ErrorKind::Syntax,
            format!(
                "a point is [time_s, frequency_hz, amplitude] and perhaps noise, not {} numbers",
                numbers.len()
            ),
        ));
    };
    let point = TrackPoint {
        time_s,
        frequency_hz,
        amplitude: amplitude as f32,
        noise: numbers.get(3).map_or(0.0, |&noise| noise as f32),
    };
    point.check().map(|()| point)
}
