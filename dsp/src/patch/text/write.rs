//! A patch as TOML text, laid out for people to read and compare: one mode or point a line.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use super::NEWEST_FORMAT;
use super::packed::Packed;
use crate::base::PartId;
use crate::knobs::{self, Knob};
use crate::model::{Body, Clip, Curve, Hrtf, Mesh, NoiseEnvelopes, Object, Take, Track, Tuning};
use crate::patch::Patch;
use crate::patch::modulation::Modulation;
use crate::patch::settings::SETTINGS;
use crate::patch::zone::{ZONE_SETTINGS, Zone};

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
    writeln!(f, "format = {}", if needs_format_2(patch) { NEWEST_FORMAT } else { 1 })?;
    writeln!(f, "name = {}", quoted(&patch.name))?;
    writeln!(f, "description = {}", quoted(&patch.description))?;
    writeln!(f, "tags = {}", toml::Value::from(patch.tags.clone()))?;
    if let Some(last) = patch.macro_names.iter().rposition(|name| !name.is_empty()) {
        writeln!(f, "macro_names = {}", toml::Value::from(patch.macro_names[..=last].to_vec()))?;
    }
    if !patch.first_part_name.is_empty() {
        writeln!(f, "part_name = {}", quoted(&patch.first_part_name))?;
    }
    for (index, own) in patch.parts().enumerate() {
        if index > 0 {
            writeln!(f, "\n[[part]]\nname = {}", quoted(&own.name))?;
        }
        zone(f, own)?;
        for (key, knob) in knobs::strip(PartId::new(index)).named() {
            turned_knob(f, key, knob, patch)?;
        }
        part(f, own, index == 0)?;
    }
    patch
        .impulse_response
        .iter()
        .try_for_each(|each| writeln!(f).and_then(|()| clip(f, "impulse_response", each)))?;
    patch.hrtf.iter().try_for_each(|each| hrtf(f, each))
}

fn needs_format_2(patch: &Patch) -> bool {
    let is_new = |object: &Object| {
        object.take.is_some()
            || object.residual.is_some()
            || object.mesh.is_some()
            || object.clip.as_ref().is_some_and(Clip::needs_format_2)
    };
    patch.objects.iter().any(is_new)
        || patch.knobs.need_format_2()
        || patch.part_count() > 1
        || patch.impulse_response.is_some()
        || !patch.first_part_name.is_empty()
        || patch.zone != Zone::default()
        || !patch.modulation.is_empty()
        || patch.envelopes.iter().any(|envelope| !envelope.points.is_empty())
        || patch.macro_names.iter().any(|name| !name.is_empty())
}

fn setting(f: &mut Formatter, id: &str, text: &str) -> fmt::Result {
    if text.parse::<f64>().is_ok() {
        writeln!(f, "{id} = {text}")
    } else {
        writeln!(f, "{id} = {}", quoted(text))
    }
}

fn zone(f: &mut Formatter, part: &Patch) -> fmt::Result {
    let usual = Patch::default();
    for each in ZONE_SETTINGS.into_iter().filter(|each| each.text(part) != each.text(&usual)) {
        let text = each.text(part);
        match text.split_once('-') {
            Some((low, high)) => writeln!(f, "{} = [{low}, {high}]", each.id())?,
            None => setting(f, each.id(), &text)?,
        }
    }
    Ok(())
}

/// Writes nothing for a knob at its default.
fn turned_knob(f: &mut Formatter, key: &str, knob: Knob, patch: &Patch) -> fmt::Result {
    match (patch.knob(knob), knob.word(patch.knob(knob))) {
        (value, _) if value == knob.default_value() => Ok(()),
        (_, Some(word)) => writeln!(f, "{key} = {}", quoted(word)),
        (value, None) => writeln!(f, "{key} = {value:?}"),
    }
}

/// Writes a part's tables. Those of the first have the instrument's knobs and settings too.
fn part(f: &mut Formatter, part: &Patch, is_first: bool) -> fmt::Result {
    let within = if is_first { "" } else { "part." };
    writeln!(f, "\n[{within}settings]")?;
    for each in SETTINGS.into_iter().filter(|each| is_first || !each.is_global()) {
        setting(f, each.id(), &each.text(part))?;
    }
    writeln!(f, "\n[{within}knobs]")?;
    let is_beside_its_part =
        |knob: &Knob| knob.strip_part().is_some_and(|strip| strip.index() < part.part_count());
    for knob in
        Knob::all().filter(|knob| (is_first || !knob.is_global()) && !is_beside_its_part(knob))
    {
        turned_knob(f, knob.id(), knob, part)?;
    }
    part.modulation.iter().try_for_each(|each| modulation(f, within, each))?;
    for (number, envelope) in (1..).zip(&part.envelopes).filter(|(_, each)| !each.points.is_empty())
    {
        writeln!(f, "\n[{within}envelope_{number}]")?;
        envelope.hold_s.iter().try_for_each(|hold_s| writeln!(f, "hold_s = {hold_s:?}"))?;
        rows(f, "points", "time_s, value", &envelope.points, |f, [time_s, value]| {
            write!(f, "{time_s:?}, {value:?}")
        })?;
    }
    tuning(f, within, &part.tuning)?;
    writeln!(f, "\n[{within}noise]")?;
    curve(f, "curve", "frequency_hz, dB", &part.noise_curve)?;
    curve(f, "attack_curve", "frequency_hz, doublings", &part.attack_curve)?;
    curve(f, "decay_curve", "frequency_hz, doublings", &part.decay_curve)?;
    envelopes(f, &format!("{within}noise"), &part.partials.envelopes)?;
    part.objects.iter().try_for_each(|each| object(f, within, each))?;
    part.partials.tracks.iter().try_for_each(|each| track(f, within, each))
}

fn modulation(f: &mut Formatter, within: &str, route: &Modulation) -> fmt::Result {
    let Modulation { source, target, amount, times, takes_over } = route;
    writeln!(
        f,
        "\n[[{within}modulation]]\nsource = \"{source}\"\ntarget = \"{}\"\namount = {amount:?}",
        target.id()
    )?;
    times.iter().try_for_each(|times| writeln!(f, "times = \"{times}\""))?;
    if *takes_over { writeln!(f, "takes_over = true") } else { Ok(()) }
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

fn track(f: &mut Formatter, within: &str, track: &Track) -> fmt::Result {
    writeln!(f, "\n[[{within}track]]\nphase_rad = {:?}", track.phase_rad)?;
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

fn tuning(f: &mut Formatter, within: &str, tuning: &Tuning) -> fmt::Result {
    if tuning.frequencies_hz().is_empty() {
        return Ok(());
    }
    writeln!(f, "\n[{within}tuning]\nname = {}", quoted(tuning.name()))?;
    writeln!(f, "frequencies_hz = {:?}", tuning.frequencies_hz())
}

fn object(f: &mut Formatter, within: &str, object: &Object) -> fmt::Result {
    writeln!(f, "\n[[{within}object]]\nname = {}", quoted(&object.name))?;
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
    object.clip.iter().try_for_each(|each| clip(f, &format!("{within}object.clip"), each))?;
    if let Some(residual) = &object.residual {
        writeln!(f, "[{within}object.residual]")?;
        curve(f, "curve", "frequency_hz, dB", residual.curve())?;
        curve(f, "t60_curve", "frequency_hz, t60_s", residual.t60_curve())?;
        envelopes(f, &format!("{within}object.residual"), residual.envelopes())?;
    }
    object.mesh.iter().try_for_each(|each| mesh(f, within, each))?;
    object.body.iter().try_for_each(|each| body(f, within, each))
}

fn mesh(f: &mut Formatter, within: &str, mesh: &Mesh) -> fmt::Result {
    writeln!(f, "[{within}object.mesh]\nfrequencies_hz = {:?}", mesh.frequencies_hz)?;
    let columns = "x, y, z, position, and x, y, z of each mode's motion";
    rows(f, "vertices", columns, &mesh.vertices, |f, vertex| {
        // Whole numbers are written without their point, as there are thousands.
        let text = |number: f32| format!("{number:?}").trim_end_matches(".0").to_owned();
        f.write_str(&vertex.numbers().map(text).collect::<Vec<_>>().join(", "))
    })?;
    rows(f, "faces", "three vertices, counted from 0", &mesh.faces, |f, [a, b, c]| {
        write!(f, "{a}, {b}, {c}")
    })
}

fn clip(f: &mut Formatter, table: &str, clip: &Clip) -> fmt::Result {
    writeln!(f, "[{table}]\nsample_rate_hz = {:?}", clip.sample_rate_hz)?;
    if clip.channel_count() > 1 {
        writeln!(f, "channels = {}", clip.channel_count())?;
    }
    if let Some(Range { start, end }) = clip.loop_frames() {
        writeln!(f, "loop_start = {start}\nloop_end = {end}")?;
    }
    write!(f, "{}", clip.pcm)
}

fn hrtf(f: &mut Formatter, hrtf: &Hrtf) -> fmt::Result {
    writeln!(f, "\n[hrtf]\nname = {}", quoted(&hrtf.name))?;
    writeln!(f, "sample_rate_hz = {:?}", hrtf.sample_rate_hz)?;
    rows(f, "directions", "right, ahead, up", &hrtf.directions, |f, [x, y, z]| {
        write!(f, "{x:?}, {y:?}, {z:?}")
    })?;
    write!(f, "{}", hrtf.taps)
}

fn body(f: &mut Formatter, within: &str, body: &Body) -> fmt::Result {
    writeln!(f, "[{within}object.body]\nshape = {}", quoted(body.shape.id()))?;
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
