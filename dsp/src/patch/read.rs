//! A patch from TOML text.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::de::{DeTable, Deserializer};
use toml::{Spanned, Value};

use super::packed::Packed;
use super::{Clip, Curve, FORMAT, Hrtf, Object, Patch, Pcm};
use crate::error::ensure;
use crate::{Body, Error, Material, Mode, NoiseEnvelopes, Shape, Track, TrackPoint, Tuning};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PatchText {
    #[serde(rename = "format")]
    _format: i64,
    name: String,
    description: String,
    tags: Vec<String>,
    tuning: Option<Spanned<TuningText>>,
    settings: BTreeMap<String, Spanned<Value>>,
    knobs: BTreeMap<String, Spanned<Value>>,
    noise: NoiseText,
    object: Vec<Spanned<ObjectText>>,
    track: Vec<TrackText>,
    hrtf: Option<Spanned<HrtfText>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct NoiseText {
    curve: Option<Spanned<Vec<[f32; 2]>>>,
    attack_curve: Option<Spanned<Vec<[f32; 2]>>>,
    decay_curve: Option<Spanned<Vec<[f32; 2]>>>,
    envelope_frequencies_hz: Vec<f32>,
    envelopes: Vec<Vec<f64>>,
    packed: Option<Spanned<Packed>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct TrackText {
    phase_rad: f32,
    points: Vec<Spanned<Vec<f64>>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ObjectText {
    name: String,
    key: Option<u8>,
    chokes: Option<u8>,
    modes: Vec<Spanned<Vec<f64>>>,
    spots: Vec<Vec<f32>>,
    body: Option<BodyText>,
    clip: Option<ClipText>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ClipText {
    sample_rate_hz: f64,
    peak: f32,
    data: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct HrtfText {
    name: String,
    sample_rate_hz: f64,
    directions: Vec<[f32; 3]>,
    peak: f32,
    data: String,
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
    frequencies_hz: Vec<f64>,
}

/// The text being read, for naming the lines of its faults.
#[derive(Clone, Copy)]
struct Source<'a>(&'a str);

impl Source<'_> {
    fn fault(self, at: usize, error: Error) -> Error {
        let line = 1 + self.0.bytes().take(at).filter(|&byte| byte == b'\n').count();
        error.at(format_args!("line {line}"))
    }

    fn toml_fault(self, error: &toml::de::Error) -> Error {
        self.fault(
            error.span().map_or(0, |span| span.start),
            Error::new(error.message().trim_end().to_owned()),
        )
    }

    fn convert<T, U>(
        self,
        value: Spanned<T>,
        convert: impl FnOnce(T) -> Result<U, Error>,
    ) -> Result<U, Error> {
        let at = value.span().start;
        convert(value.into_inner()).map_err(|error| self.fault(at, error))
    }

    fn curve(self, points: Option<Spanned<Vec<[f32; 2]>>>) -> Result<Curve, Error> {
        points.map_or(Ok(Curve::default()), |points| self.convert(points, Curve::new))
    }

    fn track(self, text: TrackText) -> Result<Track, Error> {
        let points =
            text.points.into_iter().map(|numbers| self.convert(numbers, |numbers| point(&numbers)));
        Ok(Track { points: points.collect::<Result<_, _>>()?, phase_rad: text.phase_rad })
    }

    fn object(self, text: Spanned<ObjectText>) -> Result<Object, Error> {
        let at = text.span().start;
        let ObjectText { name, key, chokes, modes, spots, body: body_text, clip: clip_text } =
            text.into_inner();
        let modes =
            modes.into_iter().map(|numbers| self.convert(numbers, |numbers| mode(&numbers)));
        let modes = modes.collect::<Result<_, _>>()?;
        let body = body_text.map(body).transpose().map_err(|error| self.fault(at, error))?;
        let clip = clip_text.map(clip).transpose().map_err(|error| self.fault(at, error))?;
        Ok(Object { name, modes, spots, body, clip, key, chokes })
    }

    fn tuning(self, text: Option<Spanned<TuningText>>) -> Result<Tuning, Error> {
        let tuning = |text: TuningText| Tuning::new(text.name, text.frequencies_hz);
        text.map_or(Ok(Tuning::default()), |text| self.convert(text, tuning))
    }
}

impl Patch {
    /// Reads a patch of this or any earlier format. An error names the line, the object or the track.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        super::room::check_text(text)?;
        let source = Source(text);
        let table = DeTable::parse(text).map_err(|error| source.toml_fault(&error))?;
        check_format(table.get_ref())?;
        let text = PatchText::deserialize(Deserializer::from(table))
            .map_err(|error| source.toml_fault(&error))?;
        let mut patch = Self {
            name: text.name,
            description: text.description,
            tags: text.tags,
            noise_curve: source.curve(text.noise.curve)?,
            attack_curve: source.curve(text.noise.attack_curve)?,
            decay_curve: source.curve(text.noise.decay_curve)?,
            tuning: source.tuning(text.tuning)?,
            hrtf: text.hrtf.map(|text| source.convert(text, hrtf)).transpose()?,
            objects: text
                .object
                .into_iter()
                .map(|object| source.object(object))
                .collect::<Result<_, _>>()?,
            ..Self::default()
        };
        patch.partials.tracks =
            text.track.into_iter().map(|track| source.track(track)).collect::<Result<_, _>>()?;
        ensure!(
            !text.noise.envelopes.iter().any(Vec::is_empty),
            "a row of the noise's envelopes is empty"
        );
        let frames = text.noise.envelopes.iter().filter_map(|row| row.split_first());
        patch.partials.envelopes = NoiseEnvelopes {
            frequencies_hz: text.noise.envelope_frequencies_hz,
            frames: frames
                .map(|(time_s, levels)| (*time_s, levels.iter().map(|&db| db as f32).collect()))
                .collect(),
        };
        if let Some(packed) = text.noise.packed {
            ensure!(
                text.noise.envelopes.is_empty(),
                "the noise has both envelopes and packed ones; keep one"
            );
            patch.partials.envelopes.frames = source.convert(packed, Packed::unpack)?;
        }
        for (id, value) in text.settings.into_iter().chain(text.knobs) {
            source.convert(value, |value| {
                patch.set(&id, &value.as_str().map_or_else(|| value.to_string(), str::to_owned))
            })?;
        }
        patch.check()?;
        Ok(patch)
    }
}

/// Comes first, since a newer format may have keys that would only confuse the message.
fn check_format(table: &DeTable) -> Result<(), Error> {
    let format = table
        .get("format")
        .and_then(|value| value.get_ref().as_integer()?.as_str().parse::<i64>().ok());
    let Some(format @ 1..) = format else {
        return Err(Error::new(format!(
            "this is not a Fracas patch: it lacks a line such as `format = {FORMAT}`"
        )));
    };
    ensure!(
        format <= FORMAT,
        "the patch has format {format}, and this release reads up to {FORMAT}; it needs a newer Fracas"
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

fn clip(text: ClipText) -> Result<Clip, Error> {
    Clip::from_pcm(text.sample_rate_hz, Pcm::from_text(text.peak, &text.data)?)
}

fn hrtf(text: HrtfText) -> Result<Hrtf, Error> {
    Hrtf::from_parts(
        text.name,
        text.sample_rate_hz,
        text.directions,
        Pcm::from_text(text.peak, &text.data)?,
    )
}

fn mode(numbers: &[f64]) -> Result<Mode, Error> {
    let (&[frequency_hz, gain, decay_per_s] | &[frequency_hz, gain, decay_per_s, _]) = numbers
    else {
        return Err(Error::new(format!(
            "a mode is [frequency_hz, gain, decay_per_s] and perhaps phase_rad, not {} numbers",
            numbers.len()
        )));
    };
    let phase_rad = numbers.get(3).map_or(0.0, |&phase_rad| phase_rad as f32);
    let mode = Mode { phase_rad, ..Mode::new(frequency_hz, gain as f32, decay_per_s as f32) };
    mode.check().map(|()| mode)
}

fn point(numbers: &[f64]) -> Result<TrackPoint, Error> {
    let (&[time_s, frequency_hz, amplitude] | &[time_s, frequency_hz, amplitude, _]) = numbers
    else {
        return Err(Error::new(format!(
            "a point is [time_s, frequency_hz, amplitude] and perhaps noise, not {} numbers",
            numbers.len()
        )));
    };
    let point = TrackPoint {
        time_s,
        frequency_hz,
        amplitude: amplitude as f32,
        noise: numbers.get(3).map_or(0.0, |&noise| noise as f32),
    };
    point.check().map(|()| point)
}
