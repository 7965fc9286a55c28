//! The containers that Symphonia cuts into packets: Ogg, MP4, CAF, Matroska and bare AAC.

use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;

use super::codec::Decoder;
use super::mp4::{self, Timeline};
use super::trim::Trim;
use super::{ADVICE, CUT_OFF, Container, Source, field};
use crate::audio::sink::Sink;

/// Ogg's times may be a little untidy. A longer jump is a page that was lost.
const LONGEST_JUMP_FRAMES: i64 = 1024;

pub(super) fn read(mut source: Source, container: Container, sink: &mut Sink) -> Result<()> {
    let timeline = match container {
        Container::Mp4 => Timeline::read(&mut source)?.with_context(|| {
            format!("{CUT_OFF}, or its recording was never finished: it has no index of its audio")
        })?,
        _ => Timeline::default(),
    };
    match container {
        Container::Mp4 => source.stated_len = mp4::stated_len(&mut source)?,
        Container::Caf => source = without_padding(source)?,
        _ => {}
    }
    let open = |source: Box<dyn MediaSource>| {
        let stream = MediaSourceStream::new(source, Default::default());
        symphonia::default::get_probe().probe(
            &Default::default(),
            stream,
            Default::default(),
            Default::default(),
        )
    };
    // Symphonia refuses a file that is shorter than its header says. As a stream, that is read as far as it goes.
    let stream = source.stream()?;
    let mut reader = open(Box::new(source))
        .or_else(|error| open(Box::new(stream)).map_err(|_| anyhow!(explain(&error))))?;
    let mut track = TrackReader::choose(reader.as_ref(), container, &timeline, sink)?;
    while !sink.is_full() {
        match reader.next_packet() {
            Ok(Some(packet)) if packet.track_id == track.track.id => {
                track.add(&packet, &timeline, sink)?
            }
            Ok(Some(_)) => {}
            Ok(None) if track.trim.is_some_and(|trim| trim.is_short()) => return sink.cut_off(),
            Ok(None) => break,
            // In a chain of Ogg streams, the next has begun.
            Err(Error::ResetRequired) => {
                match TrackReader::choose(reader.as_ref(), container, &timeline, sink) {
                    Ok(next) => track = next,
                    Err(error) => return sink.stop(&error.to_string()),
                }
            }
            Err(error) => return sink.stop(&explain(&error)),
        }
    }
    Ok(())
}

/// Some writers put a zero after a CAF file's last chunk, which Symphonia would take for one that is cut off.
fn without_padding(mut source: Source) -> Result<Source> {
    const HEADER_BYTES: u64 = 12;
    const MOST_CHUNKS: usize = 10_000;
    let mut end = 8_u64;
    for _ in 0..MOST_CHUNKS {
        let Some(size) = field(source.at(end, HEADER_BYTES as usize)?, 4, 8) else {
            return Ok(source.part(0..end));
        };
        end = end.saturating_add(HEADER_BYTES).saturating_add(size);
    }
    Ok(source)
}

struct TrackReader {
    track: Track,
    container: Container,
    decoder: Decoder,
    /// It is known with the first packet, which gives the rate.
    trim: Option<Trim>,
    next_time: Option<i64>,
}

impl TrackReader {
    /// The main track of audio, or else the first that can be decoded.
    fn choose(
        reader: &dyn FormatReader,
        container: Container,
        timeline: &Timeline,
        sink: &mut Sink,
    ) -> Result<Self> {
        let is_audio = |track: &&Track| track.track_type() == Some(TrackType::Audio);
        let count = reader.tracks().iter().filter(is_audio).count();
        let mut failure = None;
        for track in reader.default_track(TrackType::Audio).into_iter().chain(reader.tracks()) {
            let Some(parameters) = track.codec_params.as_ref().and_then(|all| all.audio()) else {
                continue;
            };
            let mut parameters = parameters.clone();
            parameters.codec = timeline.real_codec(track.id, parameters.codec);
            match Decoder::new(&parameters) {
                Ok(decoder) => {
                    if count > 1 {
                        sink.remarks().add(format!(
                            "The file has {count} tracks of sound; only one was read."
                        ));
                    }
                    if let Some(limit) = &decoder.limit {
                        sink.remarks().warn(limit);
                    }
                    return Ok(Self {
                        track: track.clone(),
                        container,
                        decoder,
                        trim: None,
                        next_time: None,
                    });
                }
                Err(error) => _ = failure.get_or_insert(error),
            }
        }
        Err(failure.unwrap_or_else(|| anyhow!("the file holds no sound that Fracas can read")))
    }

    fn add(&mut self, packet: &Packet, timeline: &Timeline, sink: &mut Sink) -> Result<()> {
        let time = packet.pts.get();
        let length = packet.block_dur().get();
        let expected = self.next_time.replace(time.saturating_add_unsigned(length));
        let jump = expected.map_or(0, |expected| time.saturating_sub(expected));
        if self.container == Container::Ogg && jump > LONGEST_JUMP_FRAMES {
            sink.add_damage(jump as u64)?;
        }
        let codec_delay = self.decoder.delay;
        let Some((layout, samples)) = self.decoder.decode(packet) else {
            let frames = sink.frames_in(seconds(&self.track, length as f64));
            if let Some(Trim { remaining: Some(remaining), .. }) = &mut self.trim {
                *remaining = remaining.saturating_sub(frames);
            }
            return sink.add_damage(frames);
        };
        let frames =
            |ticks: f64| (seconds(&self.track, ticks) * f64::from(layout.rate_hz)).round() as u64;
        let unstated = Trim { delay: codec_delay, remaining: None };
        let trim = self.trim.get_or_insert_with(|| match self.container {
            Container::Mp4 => timeline.trim(self.track.id, layout.rate_hz).unwrap_or(unstated),
            Container::Caf if self.track.delay.is_some() => Trim {
                delay: self.track.delay.map_or(0, u64::from),
                remaining: self.track.num_frames.filter(|frames| *frames > 0),
            },
            Container::Matroska if codec_delay == 0 => {
                Trim { delay: frames(-time as f64), remaining: None }
            }
            _ => unstated,
        });
        sink.add(layout, trim.apply(samples, layout.channels))
    }
}

fn seconds(track: &Track, ticks: f64) -> f64 {
    track
        .time_base
        .map_or(0.0, |base| ticks * f64::from(base.numer.get()) / f64::from(base.denom.get()))
}

fn explain(error: &Error) -> String {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => CUT_OFF.into(),
        Error::IoError(error) => error.to_string(),
        Error::Unsupported(what) => {
            format!(
                "the audio is damaged, or coded in a way that Fracas cannot read ({what}); {ADVICE}"
            )
        }
        error => format!("the audio is damaged ({error})"),
    }
}
