//! A patch from TOML text.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::de::DeTable;
use toml::{Spanned, Value};

use super::packed;

use super::NEWEST_FORMAT;
use super::outline::{Data, List, Outline};
use crate::base::{Error, ErrorKind, PartId, ensure};
use crate::knobs::{self, Knob, MACROS};
use crate::model::{
    Body, Clip, Curve, Hrtf, Material, Mesh, Mode, NoiseEnvelopes, Object, Pcm, Residual, Shape,
    Take, Track, TrackPoint, Tuning, Vertex,
};
use crate::patch::Patch;
use crate::patch::modulation::{Envelope, Modulation, Source};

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
    impulse_response: Option<Spanned<ClipText>>,
    macro_names: List<String>,
    part_name: String,
    keys: List<u32>,
    velocities: List<u32>,
    channel: Word,
    root: Word,
    choke: Word,
    mono: Word,
    output: Word,
    trigger: Word,
    trigger_by: Word,
    level: Word,
    pan: Word,
    tune: Word,
    mute: Word,
    modulation: Vec<Spanned<ModulationText>>,
    envelope_1: Option<Spanned<EnvelopeText>>,
    envelope_2: Option<Spanned<EnvelopeText>>,
    part: Vec<Spanned<PatchText>>,
}

/// A number or a word, if it is there.
type Word = Option<Spanned<Value>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ModulationText {
    source: String,
    target: String,
    amount: f32,
    times: Option<String>,
    #[serde(default)]
    takes_over: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct EnvelopeText {
    points: List<[f32; 2]>,
    hold_s: Option<f32>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct TrackBatch {
    track: Vec<TrackText>,
    part: Option<Box<TrackBatch>>,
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
    t60_curve: List<[f32; 2]>,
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
    mesh: Option<MeshText>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct MeshText {
    frequencies_hz: List<f32>,
    vertices: List<Vec<f32>>,
    faces: List<[u16; 3]>,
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
    channels: Option<usize>,
    bits: Option<u32>,
    loop_start: Option<usize>,
    loop_end: Option<usize>,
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
        let mut text: PatchText = outline.parse(check_format)?;
        let further = std::mem::take(&mut text.part);
        let mut patch = Self {
            description: std::mem::take(&mut text.description),
            first_part_name: std::mem::take(&mut text.part_name),
            tags: outline.values(&text.tags)?,
            impulse_response: text
                .impulse_response
                .take()
                .map(|text| clip(outline, text.span().start, text.into_inner()))
                .transpose()?,
            hrtf: text.hrtf.take().map(|text| hrtf(outline, text)).transpose()?,
            ..Self::default()
        };
        let names = outline.values(&text.macro_names)?;
        if names.len() > MACROS {
            let error = Error::new(
                ErrorKind::TooLarge,
                format!("there are {} names for {MACROS} macros", names.len()),
            );
            return Err(outline.fault_in(&text.macro_names, error));
        }
        patch.macro_names.iter_mut().zip(names).for_each(|(own, name)| *own = name);
        read_part(outline, text, 0, &mut patch)?;
        for (index, text) in (1..).zip(further) {
            let text = outline.convert(text, |text| {
                ensure!(
                    index < Self::MAX_PARTS,
                    TooLarge,
                    "this is part {}; the limit is {}",
                    index + 1,
                    Self::MAX_PARTS
                );
                ensure!(
                    text.part.is_empty() && text.hrtf.is_none() && text.impulse_response.is_none(),
                    "parts, an HRTF and an impulse response belong to the whole instrument, and not to a part"
                );
                Ok(text)
            })?;
            patch.further_parts.push(Self::default());
            read_part(outline, text, index, &mut patch)?;
        }
        patch.check()?;
        Ok(patch)
    }
}

/// Reads what a part has for itself, into the part with this index.
fn read_part(
    outline: &Outline,
    text: PatchText,
    index: usize,
    patch: &mut Patch,
) -> Result<(), Error> {
    let Some(part) = patch.part_mut(index) else { return Ok(()) };
    let noise = &text.noise;
    part.name = text.name;
    part.noise_curve = curve(outline, &noise.curve)?;
    part.attack_curve = curve(outline, &noise.attack_curve)?;
    part.decay_curve = curve(outline, &noise.decay_curve)?;
    part.tuning = text.tuning.map_or(Ok(Tuning::default()), |text| tuning(outline, text))?;
    part.objects =
        text.object.into_iter().map(|text| object(outline, text)).collect::<Result<_, _>>()?;
    part.partials.tracks = tracks(outline, &text.track, index)?;
    part.partials.envelopes = envelopes(
        outline,
        &noise.envelope_frequencies_hz,
        &noise.envelopes,
        noise.packed.as_ref(),
    )?;
    for route in text.modulation {
        part.modulation.push(outline.convert(route, |route| modulation(&route, index == 0))?);
    }
    for (own, text) in part.envelopes.iter_mut().zip([text.envelope_1, text.envelope_2]) {
        let Some(text) = text else { continue };
        let points = outline.values(&text.get_ref().points)?;
        *own = Envelope { points, hold_s: text.get_ref().hold_s };
        outline.convert(text, |_| own.check())?;
    }
    for (id, list) in [("keys", &text.keys), ("velocities", &text.velocities)] {
        let ends: Vec<_> = outline.values(list)?.iter().map(u32::to_string).collect();
        if !ends.is_empty() {
            part.set(id, &ends.join("-")).map_err(|error| outline.fault_in(list, error))?;
        }
    }

    let zone = [
        ("channel", text.channel),
        ("root", text.root),
        ("choke", text.choke),
        ("mono", text.mono),
        ("output", text.output),
        ("trigger", text.trigger),
        ("trigger_by", text.trigger_by),
    ];
    let zone = zone.into_iter().filter_map(|(id, value)| Some((id.to_owned(), value?)));
    for (id, value) in text.settings.into_iter().chain(text.knobs).chain(zone) {
        outline.convert(value, |value| patch.set_in_part(index, &id, &word(&id, &value)?))?;
    }
    let strip = knobs::strip(PartId::new(index)).named();
    for ((id, knob), value) in strip.into_iter().zip([text.level, text.pan, text.tune, text.mute]) {
        value
            .map(|value| outline.convert(value, |value| patch.set(knob.id(), &word(id, &value)?)))
            .transpose()?;
    }
    Ok(())
}

fn word(id: &str, value: &Value) -> Result<String, Error> {
    ensure!(!value.is_array(), "{id} is an array; it must be one number or word");
    Ok(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}

fn modulation(text: &ModulationText, is_in_first_part: bool) -> Result<Modulation, Error> {
    let route = Modulation {
        source: Source::find(&text.source)?,
        target: Knob::find(&text.target)?,
        amount: text.amount,
        times: text.times.as_deref().map(Source::find).transpose()?,
        takes_over: text.takes_over,
    };
    route.check(is_in_first_part).map(|()| route)
}

fn curve(outline: &Outline, points: &List<[f32; 2]>) -> Result<Curve, Error> {
    Curve::new(outline.values(points)?).map_err(|error| outline.fault_in(points, error))
}

fn tuning(outline: &Outline, text: Spanned<TuningText>) -> Result<Tuning, Error> {
    let frequencies_hz = outline.values(&text.get_ref().frequencies_hz)?;
    outline.convert(text, |text| Tuning::new(text.name, frequencies_hz))
}

/// Reads the tracks that are written as one array, and those written as `[[track]]` tables.
fn tracks(outline: &Outline, inline: &List<TrackText>, part: usize) -> Result<Vec<Track>, Error> {
    let track = |outline: &Outline, text: &TrackText| {
        let points = outline
            .items(&text.points, |batch, row| batch.convert(row, |numbers| point(&numbers)))?;
        Ok(Track { points, phase_rad: text.phase_rad })
    };
    let mut tracks = outline.items(inline, |batch, text| track(batch, text.get_ref()))?;
    for batch in outline.track_batches(part) {
        let batch = batch?;
        let texts = batch.parse::<TrackBatch>(|_| Ok(()))?;
        for text in texts.part.map_or(texts.track, |part| part.track) {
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

/// The clip whose faults are reported at byte `place` of the text.
fn clip(outline: &Outline, place: usize, text: ClipText) -> Result<Clip, Error> {
    let pcm = Pcm::from_text(text.peak, text.bits.unwrap_or(16), &outline.string(&text.data)?);
    let clip =
        pcm.and_then(|pcm| Clip::from_pcm(text.sample_rate_hz, text.channels.unwrap_or(1), pcm));
    let looped = |clip: Clip| match (text.loop_start, text.loop_end) {
        (None, None) => Ok(clip),
        (start, end) => {
            let frames = start.unwrap_or(0)..end.unwrap_or(clip.samples().len());
            clip.looped(Some(frames))
        }
    };
    clip.and_then(looped).map_err(|error| outline.fault(place, error))
}

fn mesh(outline: &Outline, text: &MeshText) -> Result<Mesh, Error> {
    let vertex = |numbers: Vec<f32>| {
        let wanted = "a vertex has x, y, z, a position, and x, y, z for each mode";
        Vertex::from_numbers(&numbers).ok_or_else(|| Error::new(ErrorKind::InvalidValue, wanted))
    };
    Ok(Mesh {
        frequencies_hz: outline.values(&text.frequencies_hz)?,
        vertices: outline.items(&text.vertices, |batch, row| batch.convert(row, vertex))?,
        faces: outline.values(&text.faces)?,
    })
}

fn object(outline: &Outline, text: Spanned<ObjectText>) -> Result<Object, Error> {
    let place = text.span().start;
    let at_object = |error| outline.fault(place, error);
    let text = text.into_inner();
    let residual = |text: ResidualText| {
        let envelopes = envelopes(
            outline,
            &text.envelope_frequencies_hz,
            &text.envelopes,
            text.packed.as_ref(),
        )?;
        let t60_curve = curve(outline, &text.t60_curve)?;
        Residual::new(curve(outline, &text.curve)?, envelopes)
            .and_then(|residual| residual.decaying(t60_curve))
            .map_err(at_object)
    };
    Ok(Object {
        modes: outline
            .items(&text.modes, |batch, row| batch.convert(row, |numbers| mode(&numbers)))?,
        spots: outline.values(&text.spots)?,
        body: text.body.map(body).transpose().map_err(at_object)?,
        clip: text.clip.map(|text| clip(outline, place, text)).transpose()?,
        residual: text.residual.map(residual).transpose()?,
        mesh: text.mesh.map(|text| mesh(outline, &text).map(Into::into)).transpose()?,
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
            Pcm::from_text(text.peak, 16, &data)?,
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
