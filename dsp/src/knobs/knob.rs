//! What a knob is, and its values as text.

use std::fmt;

use super::table::DECLARATIONS;
use crate::base::{Error, ErrorKind, ensure};

/// How a knob's number is read.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum KnobScale {
    /// Evenly from the lowest value to the highest.
    Linear,
    /// The same values, but a control gives most of its travel to the low ones.
    Skewed,
    /// The same values, but a control gives equal travel to equal ratios.
    Logarithmic,
    /// In decibels. The lowest value is `off`.
    Level,
    /// A whole number, skewed. The lowest value is `off`, which means no limit.
    Limit,
    /// The index of one of these names.
    Choice(&'static [&'static str]),
}

/// Everything that there is to say about one knob.
pub(super) struct Declaration {
    pub id: &'static str,
    pub name: &'static str,
    pub group: &'static str,
    pub scale: KnobScale,
    pub range: [f32; 2],
    pub default: f32,
    pub unit: &'static str,
    pub help: &'static str,
}

/// A number that is cheap to move. Each is a host parameter, a key in a patch file,
/// a name for `--set` and a control in the editor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Knob(pub(super) usize);

impl Knob {
    /// Every knob, in the order in which hosts list them.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..DECLARATIONS.len()).map(Self)
    }

    /// The knob with this id. The error suggests a similar one.
    pub fn find(id: &str) -> Result<Self, Error> {
        Self::all().find(|knob| knob.id() == id).ok_or_else(|| {
            let likeness = |knob: &Self| strsim::jaro_winkler(&id.to_lowercase(), knob.id());
            let nearest = Self::all().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            Error::new(
                ErrorKind::UnknownKnob,
                match nearest.filter(|knob| likeness(knob) > 0.8) {
                    Some(knob) => {
                        format!("there is no knob {id:?}; the nearest is {:?}", knob.id())
                    }
                    None => format!("there is no knob {id:?}; `fracas knobs` lists them"),
                },
            )
        })
    }

    /// The index of the part that an id such as `part2.size` names, and the id within that.
    #[doc(hidden)]
    pub fn split_id(id: &str) -> Option<(usize, &str)> {
        let (number, rest) = id.strip_prefix("part")?.split_once('.')?;
        Some((number.parse::<usize>().ok()?.checked_sub(1)?, rest))
    }

    fn declaration(self) -> &'static Declaration {
        &DECLARATIONS[self.0]
    }

    /// Its place in [`all`](Self::all), which may differ in another release.
    #[doc(hidden)]
    pub fn index(self) -> usize {
        self.0
    }

    /// Its name in files and on the command line, which never changes.
    pub fn id(self) -> &'static str {
        self.declaration().id
    }

    /// Its name in hosts and in the editor.
    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    /// The heading that it is listed under.
    pub fn group(self) -> &'static str {
        self.declaration().group
    }

    /// One sentence on what it does.
    pub fn help(self) -> &'static str {
        self.declaration().help
    }

    /// How its number is read.
    pub fn scale(self) -> KnobScale {
        self.declaration().scale
    }

    /// Its lowest and highest value.
    pub fn range(self) -> [f32; 2] {
        self.declaration().range
    }

    /// Its value in a patch that does not name it.
    pub fn default_value(self) -> f32 {
        self.declaration().default
    }

    /// Empty for a plain number or a choice.
    pub fn unit(self) -> &'static str {
        self.declaration().unit
    }

    /// The nearest value that the knob can take. NaN gives the default.
    #[doc(hidden)]
    pub fn clamp(self, value: f32) -> f32 {
        let [lowest, highest] = self.range();
        match self.scale() {
            _ if value.is_nan() => self.default_value(),
            KnobScale::Choice(_) | KnobScale::Limit => value.round().clamp(lowest, highest),
            _ => value.clamp(lowest, highest),
        }
    }

    /// The word that stands for this value, if any: `off`, or the name of a choice.
    #[doc(hidden)]
    pub fn word(self, value: f32) -> Option<&'static str> {
        match self.scale() {
            KnobScale::Choice(names) => Some(names[self.clamp(value) as usize]),
            KnobScale::Level | KnobScale::Limit if value <= self.range()[0] => Some("off"),
            _ => None,
        }
    }

    /// The value as [`parse`](Self::parse) reads it back exactly, without a unit.
    #[doc(hidden)]
    pub fn text(self, value: f32) -> String {
        self.word(value).map_or_else(|| value.to_string(), str::to_owned)
    }

    /// The values that it takes, in words, with the unit.
    #[doc(hidden)]
    pub fn range_text(self) -> String {
        let [lowest, highest] = self.range();
        match self.scale() {
            KnobScale::Choice(names) => names.join(", "),
            KnobScale::Level | KnobScale::Limit => {
                format!("off ({lowest}) to {highest} {}", self.unit())
            }
            _ => format!("{lowest} to {highest} {}", self.unit()).trim_end().to_owned(),
        }
    }

    /// Reads a word, or a number within the range, with or without the unit.
    pub fn parse(self, text: &str) -> Result<f32, Error> {
        let [lowest, highest] = self.range();
        let plain = text.trim().to_lowercase().replace('−', "-");
        let value = match (self.scale(), plain.as_str()) {
            (KnobScale::Choice(["off", "on"]), "false" | "0") => Some(0.0),
            (KnobScale::Choice(["off", "on"]), "true" | "1") => Some(1.0),
            (KnobScale::Choice(names), word) => {
                names.iter().position(|&name| name == word).map(|index| index as f32)
            }
            (KnobScale::Level, "off" | "-inf") | (KnobScale::Limit, "off") => Some(lowest),
            (_, number) => {
                number.trim_end_matches(&self.unit().to_lowercase()).trim_end().parse().ok()
            }
        };
        let value = value.unwrap_or(f32::NAN);
        ensure!(
            (lowest..=highest).contains(&value),
            "{} cannot be {text:?}; it takes {}",
            self.id(),
            self.range_text()
        );
        Ok(value)
    }
}

impl fmt::Debug for Knob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}
