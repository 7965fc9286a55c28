//! A patch from TOML text.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::de::{DeTable, Deserializer};
use toml::{Spanned, Value};

use super::{Curve, FORMAT, Object, Patch};
use crate::error::ensure;
use crate::{Error, Mode};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PatchText {
    #[serde(rename = "format")]
    _format: i64,
    name: String,
    description: String,
    seed: u32,
    noise_engine: Option<Spanned<String>>,
    knobs: BTreeMap<String, Spanned<Value>>,
    noise: NoiseText,
    object: Vec<ObjectText>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct NoiseText {
    curve: Option<Spanned<Vec<[f32; 2]>>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ObjectText {
    name: String,
    modes: Vec<Spanned<Vec<f64>>>,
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
            Error::new(error.message().trim_end()),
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

    fn object(self, text: ObjectText) -> Result<Object, Error> {
        let modes =
            text.modes.into_iter().map(|numbers| self.convert(numbers, |numbers| mode(&numbers)));
        Ok(Object::new(text.name, modes.collect::<Result<_, _>>()?))
    }
}

impl Patch {
    /// Reads a patch of this or any earlier format. An error names the line.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        ensure!(
            text.len() <= Self::MAX_TEXT_BYTES,
            "the patch is longer than {} MiB",
            Self::MAX_TEXT_BYTES >> 20
        );
        let source = Source(text);
        let table = DeTable::parse(text).map_err(|error| source.toml_fault(&error))?;
        check_format(table.get_ref())?;
        let text = PatchText::deserialize(Deserializer::from(table))
            .map_err(|error| source.toml_fault(&error))?;
        let mut patch = Self {
            name: text.name,
            description: text.description,
            seed: text.seed,
            noise_engine: text
                .noise_engine
                .map(|id| source.convert(id, |id| id.parse()))
                .transpose()?
                .unwrap_or_default(),
            noise_curve: source.curve(text.noise.curve)?,
            objects: text
                .object
                .into_iter()
                .map(|object| source.object(object))
                .collect::<Result<_, _>>()?,
            ..Self::default()
        };
        for (id, value) in text.knobs {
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

fn mode(numbers: &[f64]) -> Result<Mode, Error> {
    let &[frequency_hz, gain, decay_per_s] = numbers else {
        return Err(Error::new(format!(
            "a mode is [frequency_hz, gain, decay_per_s], not {} numbers",
            numbers.len()
        )));
    };
    let mode = Mode::new(frequency_hz, gain as f32, decay_per_s as f32);
    mode.check().map(|()| mode)
}
