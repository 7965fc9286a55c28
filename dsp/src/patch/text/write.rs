//! A patch as TOML text, laid out for people to read and compare: one mode or point a line.

use std::fmt::{self, Display, Formatter};

use super::NEWEST_FORMAT;
use super::packed::Packed;
use crate::knobs::Knob;
use crate::model::{Body, Curve, Hrtf, NoiseEnvelopes, Object, Take, Track, Tuning};
use crate::patch::Patch;
use crate::patch::settings::Setting;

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

pub(super) fn patch(f: &mut Formatter, patch: &Patch) -> fmt::Result {
    let is_new = |object: &Object| object.take.is_some() || object.residual.is_some();
    let needs_newest = patch.objects.iter().any(is_new) || patch.knobs.need_format_2();
    writeln!(f, "format = {}", if needs_newest { NEWEST_FORMAT } else { 1 })?;
    writeln!(f, "name = {}", quoted(&patch.name))?;
    writeln!(f, "description = {}", quoted(&patch.description))?;
    writeln!(f, "tags = {}", toml::Value::from(patch.tags.clone()))?;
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
    tuning(f, &patch.tuning)?;
    writeln!(f, "\n[noise]")?;
    curve(f, "curve", "frequency_hz, dB", &patch.noise_curve)?;
    curve(f, "attack_curve", "frequency_hz, doublings", &patch.attack_curve)?;
    curve(f, "decay_curve", "frequency_hz, doublings", &patch.decay_curve)?;
    envelopes(f, "noise", &patch.partials.envelopes)?;
    patch.objects.iter().try_for_each(|each| object(f, each))?;
    patch.partials.tracks.iter().try_for_each(|each| track(f, each))?;
    patch.hrtf.iter().try_for_each(|each| hrtf(f, each))
}

/// `table` is the one that is being written.
fn envelopes(f: &mut Formatter, table: &str, envelopes: &NoiseEnvelopes) -> fmt::Result {
    if !envelopes.frequencies_hz.is_empty() {
        writeln!(f, "envelope_frequencies_hz = {:?}", envelopes.frequencies_hz)?;
    }
    if let Some(Packed { step_s, lowest_db, frames }) = Packed::of(envelopes) {
        writeln!(
            f,
            "[{table}.packed]\nstep_s = {step_s:?}\nlowest_db = {lowest_db:?}\nframes = ["
        )?;
        frames.iter().try_for_each(|frame| writeln!(f, "'{frame}',"))?;
        return writeln!(f, "]");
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

fn curve(f: &mut Formatter, key: &str, columns: &str, curve: &Curve) -> fmt::Result {
    rows(f, key, columns, curve.points(), |f, [frequency_hz, value]| {
        write!(f, "{frequency_hz:?}, {value:?}")
    })
}

fn tuning(f: &mut Formatter, tuning: &Tuning) -> fmt::Result {
    if tuning.frequencies_hz().is_empty() {
        return Ok(());
    }
    writeln!(f, "\n[tuning]\nname = {}", quoted(tuning.name()))?;
    writeln!(f, "frequencies_hz = {:?}", tuning.frequencies_hz())
}

fn object(f: &mut Formatter, object: &Object) -> fmt::Result {
    writeln!(f, "\n[[object]]\nname = {}", quoted(&object.name))?;
    object.key.iter().try_for_each(|key| writeln!(f, "key = {key}"))?;
    object.chokes.iter().try_for_each(|key| writeln!(f, "chokes = {key}"))?;
    if let Some(Take { pitch, velocity }) = object.take {
        writeln!(f, "take = {{ pitch = {pitch:?}, velocity = {velocity} }}")?;
    }
    rows(f, "modes", "frequency_hz, gain, decay_per_s, phase_rad", &object.modes, |f, mode| {
        write!(f, "{:?}, {:?}, {:?}", mode.frequency_hz, mode.gain, mode.decay_per_s)?;
        if mode.phase_rad == 0.0 { Ok(()) } else { write!(f, ", {:?}", mode.phase_rad) }
    })?;
    rows(
        f,
        "spots",
        "factors on each mode's gain, from position 0 to 1",
        &object.spots,
        |f, row| f.write_str(format!("{row:?}").trim_matches(['[', ']'])),
    )?;
    if let Some(clip) = &object.clip {
        write!(f, "[object.clip]\nsample_rate_hz = {:?}\n{}", clip.sample_rate_hz, clip.pcm)?;
    }
    if let Some(residual) = &object.residual {
        writeln!(f, "[object.residual]")?;
        curve(f, "curve", "frequency_hz, dB", residual.curve())?;
        envelopes(f, "object.residual", residual.envelopes())?;
    }
    object.body.iter().try_for_each(|each| body(f, each))
}

fn hrtf(f: &mut Formatter, hrtf: &Hrtf) -> fmt::Result {
    writeln!(f, "\n[hrtf]\nname = {}", quoted(&hrtf.name))?;
    writeln!(f, "sample_rate_hz = {:?}", hrtf.sample_rate_hz)?;
    rows(f, "directions", "right, ahead, up", &hrtf.directions, |f, [x, y, z]| {
        write!(f, "{x:?}, {y:?}, {z:?}")
    })?;
    write!(f, "{}", hrtf.taps)
}

fn body(f: &mut Formatter, body: &Body) -> fmt::Result {
    writeln!(f, "[object.body]\nshape = {}", quoted(body.shape.id()))?;
    writeln!(f, "material = {}", quoted(body.material.id()))?;
    writeln!(f, "frequency_hz = {:?}\nmode_count = {}", body.frequency_hz, body.mode_count)?;
    writeln!(f, "level_db = {:?}\nring = {:?}", body.level_db, body.ring)?;
    writeln!(f, "brightness = {:?}\ninharmonicity = {:?}", body.brightness, body.inharmonicity)?;
    writeln!(f, "beating = {:?}", body.beating)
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
