//! Scala's scales (`.scl`) and keyboard maps (`.kbm`).

use anyhow::{Context, Result, bail, ensure};

/// Middle C in equal temperament.
const MIDDLE_C_HZ: f64 = 261.625_565_300_598_6;

/// The most degrees in a scale, and keys in a map's pattern.
const MOST_ENTRIES: usize = 65_536;

/// The lines that are not comments, each with its number. A spreadsheet's quotes and separators are taken off.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '"' | ',' | ';');
    (1..)
        .zip(text.lines().map(move |line| line.trim_matches(is_padding)))
        .filter(|(_, line)| !line.starts_with('!'))
}

/// The value that a line begins with. Any words may follow it.
fn value(line: &str) -> String {
    let line = line.replace('−', "-").replace(" /", "/").replace("/ ", "/");
    let end = line
        .find(|c: char| c.is_whitespace() || matches!(c, '!' | ';' | '"'))
        .unwrap_or(line.len());
    line[..end].trim_end_matches(',').replace(',', ".")
}

/// The pitches of degrees 1 and up, in octaves over degree 0. The last is the period.
pub(crate) struct Scale(Vec<f64>);

impl Default for Scale {
    fn default() -> Self {
        Self((1..=12).map(|degree| f64::from(degree) / 12.0).collect())
    }
}

impl Scale {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let lines: Vec<_> =
            lines(text).filter(|(_, line)| !line.is_empty()).take(MOST_ENTRIES + 8).collect();
        // The description before the count may be missing, run over several lines, or begin with a number.
        let count_at =
            |index: usize| Some((index, value(lines.get(index)?.1).parse::<usize>().ok()?));
        let counts = [1, 0, 2, 3, 4].into_iter().filter_map(count_at);
        let fits = |&(index, count): &(usize, usize)| count == lines.len() - index - 1;
        let (index, count) = counts.clone().find(fits).or(counts.clone().next())
            .context("this is not a Scala scale, which has a description, the number of notes, and then one pitch a line")?;
        ensure!(
            (1..=MOST_ENTRIES).contains(&count),
            "line {}: the scale has {count} notes; it must have from 1 to {MOST_ENTRIES}",
            lines[index].0
        );
        let mut pitches = lines[index + 1..]
            .iter()
            .map(|(number, line)| pitch(line).with_context(|| format!("line {number}")));
        let octaves: Vec<_> = pitches.by_ref().take(count).collect::<Result<_>>()?;
        let found = octaves.len() + pitches.map_while(Result::ok).count();
        ensure!(
            found == count,
            "line {} announces {count} notes, but {found} follow",
            lines[index].0
        );
        Ok(Self(octaves))
    }

    fn octaves(&self, degree: i64) -> f64 {
        let count = self.0.len() as i64;
        let within =
            (degree.rem_euclid(count) as usize).checked_sub(1).map_or(0.0, |index| self.0[index]);
        degree.div_euclid(count) as f64 * self.0[self.0.len() - 1] + within
    }
}

/// In octaves. A number with a decimal mark is in cents, and any other is a ratio.
fn pitch(line: &str) -> Result<f64> {
    let text = value(line);
    let number = |text: &str| text.parse::<f64>().ok();
    let octaves = match text.split_once('/') {
        Some((above, below)) => {
            number(above).zip(number(below)).map(|(above, below)| above.log2() - below.log2())
        }
        None if text.contains('.') => {
            number(text.trim_end_matches(char::is_alphabetic)).map(|cents| cents / 1200.0)
        }
        None => number(&text).map(f64::log2),
    };
    octaves.filter(|octaves| octaves.is_finite()).with_context(|| {
        format!("{line:?} is not a pitch; write cents such as 701.955, or a ratio such as 3/2")
    })
}

/// Which degree each key plays.
pub(crate) struct Map {
    /// Keys outside these are silent.
    keys: [i64; 2],
    /// The key of the pattern's first entry.
    middle: i64,
    reference: i64,
    reference_hz: f64,
    /// The degree by which the pattern rises each time. With 0, it is the scale's period.
    period: i64,
    /// If it is empty, each key plays the next degree.
    pattern: Vec<Option<i64>>,
}

impl Default for Map {
    fn default() -> Self {
        Self {
            keys: [0, 127],
            middle: 60,
            reference: 60,
            reference_hz: MIDDLE_C_HZ,
            period: 0,
            pattern: Vec::new(),
        }
    }
}

impl Map {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let is_title = |(_, line): &(usize, &str)| !line.starts_with(|c: char| c.is_ascii_digit());
        let mut lines = lines(text).filter(|(_, line)| !line.is_empty()).skip_while(is_title);
        let mut field = |what: &str, [lowest, highest]: [f64; 2], is_whole: bool| {
            let (number, line) =
                lines.next().with_context(|| format!("the keyboard map ends before its {what}"))?;
            let fits =
                |it: &f64| (lowest..=highest).contains(it) && !(is_whole && it.fract() != 0.0);
            let kind = if is_whole { "a whole number" } else { "a number" };
            value(line).parse().ok().filter(fits)
                .with_context(|| format!("line {number}: the {what} is {line:?}; it must be {kind} from {lowest} to {highest}"))
        };
        let most = MOST_ENTRIES as f64;
        let key = [-256.0, 255.0];
        let size = field("size", [0.0, most], true)? as usize;
        let mut map = Self {
            keys: [field("first key", key, true)? as i64, field("last key", key, true)? as i64],
            middle: field("middle key", key, true)? as i64,
            reference: field("reference key", key, true)? as i64,
            reference_hz: field("reference frequency", [0.001, 1e6], false)?,
            period: field("octave degree", [0.0, most], true)? as i64,
            pattern: lines
                .take(size)
                .map(|(number, line)| entry(line).with_context(|| format!("line {number}")))
                .collect::<Result<_>>()?,
        };
        // Silent keys at the end may be left out.
        map.pattern.resize(size, None);
        Ok(map)
    }

    fn octaves(&self, key: i64, scale: &Scale) -> Option<f64> {
        let steps = key - self.middle;
        let size = self.pattern.len() as i64;
        if size == 0 {
            return Some(scale.octaves(steps));
        }
        let period =
            scale.octaves(if self.period == 0 { scale.0.len() as i64 } else { self.period });
        Some(
            steps.div_euclid(size) as f64 * period
                + scale.octaves(self.pattern[steps.rem_euclid(size) as usize]?),
        )
    }

    /// For all 128 keys. A silent one has 0.
    pub(crate) fn frequencies_hz(&self, scale: &Scale) -> Result<Vec<f64>> {
        let Some(reference) = self.octaves(self.reference, scale) else {
            bail!("the reference key {} is not mapped to a degree", self.reference);
        };
        let frequency_hz = |key| {
            let octaves =
                self.octaves(key, scale).filter(|_| (self.keys[0]..=self.keys[1]).contains(&key));
            // A wide scale runs far out of hearing at the keyboard's ends.
            octaves.map_or(0.0, |octaves| {
                self.reference_hz * (octaves - reference).clamp(-30.0, 30.0).exp2()
            })
        };
        Ok((0..128).map(frequency_hz).collect())
    }
}

fn entry(line: &str) -> Result<Option<i64>> {
    match value(line).as_str() {
        "x" | "X" => Ok(None),
        text => Ok(Some(
            text.parse::<i32>()
                .ok()
                .with_context(|| format!("{line:?} is neither a degree nor x"))?
                .into(),
        )),
    }
}
