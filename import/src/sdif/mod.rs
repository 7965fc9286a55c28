//! SDIF files: tracks, noise envelopes and resonances, in whatever frames their matrices lie.

mod frames;
mod noise;

use std::collections::BTreeMap;
use std::f64::consts::PI;

use anyhow::{Context, Result, ensure};
use fracas_dsp::{ImpactPool, Mode, Object, Patch, TrackPoint};

use crate::Remarks;
use crate::tracks::Gatherer;
use frames::{Frame, Frames, Matrix};
use noise::Noise;

/// A file may describe one sound in several of these ways, so only the first that it has is read.
const TRACK_KINDS: [&[u8; 4]; 3] = [b"RBEP", b"1TRC", b"1HRM"];

/// Tables of names and types, and matrices that are read along with another or do not change the sound.
const UNHEARD: [&[u8; 4]; 6] = [b"1NVT", b"1TYP", b"1IDS", b"1GAI", b"RBEL", b"1FQ0"];

#[derive(Default)]
struct Contents {
    tracks: [Gatherer; TRACK_KINDS.len()],
    noise: Noise,
    objects: BTreeMap<u32, Vec<Mode>>,
}

pub(crate) fn parse(bytes: &[u8], remarks: &mut Remarks) -> Result<Patch> {
    let mut contents = Contents::default();
    for frame in Frames::new(bytes)? {
        let frame = frame?;
        contents.add(&frame, remarks).with_context(|| {
            format!("the {} frame at {} s", frame.signature.escape_ascii(), frame.time_s)
        })?;
    }
    let mut patch = Patch::default();
    for (kind, gatherer) in
        TRACK_KINDS.into_iter().zip(contents.tracks).filter(|(_, gatherer)| !gatherer.is_empty())
    {
        if patch.partials.tracks.is_empty() {
            patch.partials.tracks = gatherer.finish(remarks);
        } else {
            remarks.add(format!(
                "Skipped the {} tracks, as the file has others.",
                kind.escape_ascii()
            ));
        }
    }
    patch.partials.envelopes = contents.noise.finish()?;
    patch.objects = contents
        .objects
        .into_iter()
        .map(|(stream, modes)| Object::new(format!("stream {stream}"), modes))
        .collect();
    Ok(patch)
}

impl Contents {
    fn add(&mut self, frame: &Frame, remarks: &mut Remarks) -> Result<()> {
        // In the standard's tracks, an index that a frame lacks has ended, and may be used again.
        for (kind, gatherer) in TRACK_KINDS.into_iter().zip(&mut self.tracks).skip(1) {
            if &frame.signature == kind
                || frame.matrices.iter().any(|matrix| &matrix.signature == kind)
            {
                gatherer.begin_frame(frame.stream, frame.time_s);
            }
        }
        for matrix in frame.matrices.iter().filter(|matrix| !matrix.is_empty()) {
            match &matrix.signature {
                b"RBEP" => {
                    for [index, frequency_hz, amplitude, phase, bandwidth, delay_s] in
                        matrix.rows(3)?
                    {
                        // Loris's bandwidth is the noise's share of the partial's energy.
                        let share = bandwidth.clamp(0.0, 1.0);
                        let mut point = TrackPoint::new(
                            frame.time_s + delay_s,
                            frequency_hz,
                            (amplitude * (1.0 - share).sqrt()) as f32,
                        );
                        point.noise = (amplitude.abs() * (share / 2.0).sqrt()) as f32;
                        self.tracks[0].add(frame.stream, index, point, phase)?;
                    }
                }
                kind @ (b"1TRC" | b"1HRM") => {
                    for [index, frequency_hz, amplitude, phase] in matrix.rows(3)? {
                        let point = TrackPoint::new(frame.time_s, frequency_hz, amplitude as f32);
                        self.tracks[1 + usize::from(kind == b"1HRM")].add(
                            frame.stream,
                            index,
                            point,
                            phase,
                        )?;
                    }
                }
                b"1RES" | b"2RES" | b"1FOF" => self.add_object(frame, matrix, remarks)?,
                b"IENV" => self.noise.add_layout(matrix)?,
                b"1ENV" => self.noise.add_spectrum(frame, matrix, remarks)?,
                b"1DIS" => self.noise.add_amplitude(frame, matrix, remarks)?,
                kind if UNHEARD.contains(&kind) => {}
                kind => remarks.add(format!("Skipped the {} matrices.", kind.escape_ascii())),
            }
        }
        Ok(())
    }

    fn add_object(&mut self, frame: &Frame, matrix: &Matrix, remarks: &mut Remarks) -> Result<()> {
        if self.objects.contains_key(&frame.stream) {
            remarks.add("The resonances change over time; each stream's first set was kept.");
            return Ok(());
        }
        ensure!(
            self.objects.len() < Patch::MAX_OBJECTS,
            "the file has more than the limit of {} sets of resonances",
            Patch::MAX_OBJECTS
        );
        // CNMAT's 1RES has a decay rate in its third column, and IRCAM's, within 1REB, a bandwidth.
        let is_bandwidth = match &matrix.signature {
            b"1RES" => &frame.signature == b"1REB" || matrix.columns == 5,
            kind => kind == b"1FOF",
        };
        let mut modes = Vec::new();
        for [frequency_hz, gain, damping, fourth] in matrix.rows(3)?.filter(|row| row[0] != 0.0) {
            if is_bandwidth || fourth != 0.0 {
                remarks.add(
                    "Of each resonance, only the frequency, the amplitude and the decay were kept.",
                );
            }
            let mode = Mode::new(
                crate::tracks::rounded(frequency_hz),
                gain as f32,
                (damping * if is_bandwidth { PI } else { 1.0 }) as f32,
            );
            mode.check()?;
            let limit = ImpactPool::MAX_MODES_PER_STRIKE;
            ensure!(modes.len() < limit, "it has more than the limit of {limit} resonances");
            modes.push(mode);
        }
        self.objects.insert(frame.stream, modes);
        Ok(())
    }
}
