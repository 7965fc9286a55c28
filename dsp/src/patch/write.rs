//! A patch as TOML text, laid out for people to read and compare: one mode or point a line.

use std::fmt::{self, Display, Formatter};

use super::{Curve, FORMAT, Knob, Object, Patch, Setting};
use crate::{NoiseEnvelopes, Track};

impl Patch {
    /// The text that [`from_toml`](Self::from_toml) reads back as an equal patch. Knobs at their
    /// defaults are left out.
    pub fn to_toml(&self) -> String {
        fmt::from_fn(|f| patch(f, self)).to_string()
    }
}

fn quoted(text: &str) -> impl Display {
    toml::Value::from(text)
}

fn patch(f: &mut Formatter, patch: &Patch) -> fmt::Result {
    writeln!(f, "format = {FORMAT}")?;
    writeln!(f, "name = {}", quoted(&patch.name))?;
    writeln!(f, "description = {}", quoted(&patch.description))?;
    writeln!(f, "\n[settings]")?;
    for setting in Setting::all() {
        let text = setting.text(patch);
        writeln!(
            f,
            "{} = {}",
            setting.id(),
            if text.parse::<f64>().is_ok() { text } else { quoted(&text).to_string() }
        )?;
    }
    writeln!(f, "\n[knobs]")?;
    for knob in Knob::all().filter(|&knob| patch.knob(knob) != knob.default_value()) {
        match knob.word(patch.knob(knob)) {
            Some(word) => writeln!(f, "{} = {}", knob.id(), quoted(word))?,
            None => writeln!(f, "{} = {:?}", knob.id(), patch.knob(knob))?,
        }
    }
    writeln!(f, "\n[noise]")?;
    curve(f, "curve", &patch.noise_curve)?;
    envelopes(f, &patch.partials.envelopes)?;
    patch.objects.iter().try_for_each(|each| object(f, each))?;
    patch.partials.tracks.iter().try_for_each(|each| track(f, each))
}

fn envelopes(f: &mut Formatter, envelopes: &NoiseEnvelopes) -> fmt::Result {
    if !envelopes.frequencies_hz.is_empty() {
        writeln!(f, "envelope_frequencies_hz = {:?}", envelopes.frequencies_hz)?;
    }
    rows(
        f,
        "envelopes",
        "time_s, then dB at each frequency",
        &envelopes.frames,
        |f, (time_s, levels)| {
            write!(f, "{time_s:?}")?;
            levels.iter().try_for_each(|db| write!(f, ", {db:?}"))
        },
    )
}

fn track(f: &mut Formatter, track: &Track) -> fmt::Result {
    writeln!(f, "\n[[track]]\nphase_rad = {:?}", track.phase_rad)?;
    rows(f, "points", "time_s, frequency_hz, amplitude, noise", &track.points, |f, point| {
        write!(f, "{:?}, {:?}, {:?}", point.time_s, point.frequency_hz, point.amplitude)?;
        if point.noise == 0.0 { Ok(()) } else { write!(f, ", {:?}", point.noise) }
    })
}

fn curve(f: &mut Formatter, key: &str, curve: &Curve) -> fmt::Result {
    rows(f, key, "frequency_hz, dB", curve.points(), |f, [frequency_hz, db]| {
        write!(f, "{frequency_hz:?}, {db:?}")
    })
}

fn object(f: &mut Formatter, object: &Object) -> fmt::Result {
    writeln!(f, "\n[[object]]\nname = {}", quoted(&object.name))?;
    rows(f, "modes", "frequency_hz, gain, decay_per_s", &object.modes, |f, mode| {
        write!(f, "{:?}, {:?}, {:?}", mode.frequency_hz, mode.gain, mode.decay_per_s)
    })
}

/// An array of arrays, unless it is empty.
fn rows<T>(
    f: &mut Formatter,
    key: &str,
    columns: &str,
    items: &[T],
    row: impl Fn(&mut Formatter, &T) -> fmt::Result,
) -> fmt::Result {
    if items.is_empty() {
        return Ok(());
    }
    writeln!(f, "{key} = [ # {columns}")?;
    for item in items {
        writeln!(f, "  [{}],", fmt::from_fn(|f| row(f, item)))?;
    }
    writeln!(f, "]")
}
