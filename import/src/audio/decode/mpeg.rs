//! MP3 and MP2, frame by frame to the file's end, whatever length it states.

use anyhow::{Result, ensure};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP2, CODEC_ID_MP3};

use super::codec::Decoder;
use super::trim::Trim;
use super::{Source, field, tags};
use crate::audio::Layout;
use crate::audio::sink::Sink;

/// In kbit/s: for layers II and III of MPEG-1, and for both layers of the later versions.
const LAYER_2_RATES: [usize; 14] = [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
const LAYER_3_RATES: [usize; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const LOW_RATES: [usize; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/// The frames by which a decoder is late. LAME's header gives only the encoder's delay.
const DECODER_DELAY: u64 = 529;

/// After so many bytes without a frame, the search for one ends.
const LONGEST_SEARCH: u64 = 16 << 20;

/// So many bytes of something else may follow the last frame without a word, as lyrics do.
const SLACK_BYTES: u64 = 4096;

#[derive(Clone, Copy)]
struct Header {
    layout: Layout,
    is_layer_3: bool,
    bytes: usize,
    frames: usize,
    /// Where the side information ends.
    body: usize,
}

impl Header {
    fn read(bytes: &[u8]) -> Option<Self> {
        let &[0xFF, kind @ 0xE0..=0xFF, rates, mode, ..] = bytes else { return None };
        let rate_divisor = [Some(4), None, Some(2), Some(1)][usize::from(kind >> 3 & 3)]?;
        // Layer I is left out: nobody uses it, and the mark of UTF-16 text would pass for it.
        let is_layer_3 = [None, Some(true), Some(false), None][usize::from(kind >> 1 & 3)]?;
        let rate_hz = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? / rate_divisor;
        let channels = if mode >> 6 == 3 { 1 } else { 2 };
        let (bit_rates, frames, side_bytes) = match (rate_divisor, is_layer_3) {
            (1, true) => (LAYER_3_RATES, 1152, [17, 32]),
            (1, false) => (LAYER_2_RATES, 1152, [0, 0]),
            (_, true) => (LOW_RATES, 576, [9, 17]),
            (_, false) => (LOW_RATES, 1152, [0, 0]),
        };
        let bytes_per_s = 125 * bit_rates.get(usize::from(rates >> 4).checked_sub(1)?)?;
        Some(Self {
            layout: Layout { rate_hz, channels },
            is_layer_3,
            bytes: frames * bytes_per_s / rate_hz as usize + usize::from(rates >> 1 & 1),
            frames,
            body: 4 + side_bytes[channels - 1],
        })
    }

    fn is_like(self, other: Self) -> bool {
        self.layout == other.layout && self.is_layer_3 == other.is_layer_3
    }
}

pub(super) fn begins_frame(bytes: &[u8]) -> bool {
    Header::read(bytes).is_some()
}

/// Whether three like frames follow each other from a place, or fewer and then the end. One header alone
/// turns up by chance in any data.
pub(super) fn is_run_of_frames(source: &mut Source, mut place: u64) -> Result<bool> {
    let Some(first) = Header::read(source.at(place, 4)?) else { return Ok(false) };
    for _ in 0..3 {
        match Header::read(source.at(place, 4)?) {
            Some(header) if header.is_like(first) => place += header.bytes as u64,
            _ => return Ok(place <= source.len() && tags::skip(source, place)? == source.len()),
        }
    }
    Ok(true)
}

/// The frames of one encoding. Joined files have one each.
struct Stream {
    header: Header,
    decoder: Decoder,
    trim: Trim,
    /// The MPEG frames that it has yet to come, if it says.
    packets_left: Option<u64>,
}

impl Stream {
    fn new(header: Header) -> Result<Self> {
        let codec = if header.is_layer_3 { CODEC_ID_MP3 } else { CODEC_ID_MP2 };
        let decoder = Decoder::new(AudioCodecParameters::new().for_codec(codec))?;
        Ok(Self { header, decoder, trim: Trim::default(), packets_left: None })
    }

    /// Begins a stream, if this frame holds a Xing or VBRI header in place of sound.
    fn announced(header: Header, frame: &[u8]) -> Result<Option<Self>> {
        let Some((packets, delay, padding)) = length_header(header, frame) else { return Ok(None) };
        let remaining =
            packets.map(|packets| (packets * header.frames as u64).saturating_sub(delay + padding));
        Ok(Some(Self {
            trim: Trim { delay, remaining },
            packets_left: packets,
            ..Self::new(header)?
        }))
    }

    fn add(&mut self, header: Header, frame: &[u8], sink: &mut Sink) -> Result<()> {
        // What follows the stated end is another file, which has no header of its own.
        if self.packets_left == Some(0) {
            self.trim = Trim::default();
        }
        self.packets_left = self.packets_left.and_then(|left| left.checked_sub(1));
        self.header = header;
        match self.decoder.decode_bytes(frame, header.frames) {
            Some((layout, samples)) => sink.add(layout, self.trim.apply(samples, layout.channels)),
            None => self.lose(header.frames as u64, sink),
        }
    }

    fn lose(&mut self, frames: u64, sink: &mut Sink) -> Result<()> {
        self.trim.remaining = self.trim.remaining.map(|remaining| remaining.saturating_sub(frames));
        sink.add_damage(frames)
    }
}

/// The count of MPEG frames, the delay and the padding that a frame states.
fn length_header(header: Header, frame: &[u8]) -> Option<(Option<u64>, u64, u64)> {
    if frame.get(36..40) == Some(b"VBRI") {
        return Some((field(frame, 50, 4).filter(|count| *count > 0), 0, 0));
    }
    let xing = frame.get(header.body..).filter(|_| header.is_layer_3)?;
    if !xing.starts_with(b"Xing") && !xing.starts_with(b"Info") {
        return None;
    }
    // Each flag stands for a field: the frames, the bytes, a table for seeking and the quality.
    let flags = field(xing, 4, 4)?;
    let fields = (0..).zip([4, 4, 100, 4]).filter(|(bit, _)| flags >> bit & 1 == 1);
    let lame = xing.get(8 + fields.map(|(_, bytes)| bytes).sum::<usize>()..).unwrap_or_default();
    let packets = field(xing, 8, 4).filter(|count| flags & 1 == 1 && *count > 0);
    Some(match (lame.get(..4), field(lame, 21, 3)) {
        (Some(b"LAME" | b"Lavf" | b"Lavc"), Some(both)) => {
            (packets, (both >> 12) + DECODER_DELAY, (both & 0xFFF).saturating_sub(DECODER_DELAY))
        }
        _ => (packets, 0, 0),
    })
}

fn next_run(source: &mut Source, start: u64) -> Result<Option<u64>> {
    for place in start..source.len().min(start + LONGEST_SEARCH) {
        if is_run_of_frames(source, place)? {
            return Ok(Some(place));
        }
    }
    Ok(None)
}

pub(super) fn read(source: &mut Source, sink: &mut Sink) -> Result<()> {
    let mut stream = None::<Stream>;
    let mut place = 0;
    while !sink.is_full() {
        let end_of_last = place;
        place = tags::skip(source, place)?;
        let is_next =
            |header: &Header| stream.as_ref().is_some_and(|it| it.header.is_like(*header));
        if !Header::read(source.at(place, 4)?).as_ref().is_some_and(is_next) {
            let Some(run) = next_run(source, place)? else { break };
            if let Some(stream) = &mut stream
                && run > place
                && stream.packets_left != Some(0)
            {
                let lost = (run - end_of_last).div_ceil(stream.header.bytes as u64);
                stream.lose(lost * stream.header.frames as u64, sink)?;
            }
            place = run;
        }
        let Some(header) = Header::read(source.at(place, 4)?) else { break };
        let frame = source.at(place, header.bytes)?;
        if frame.len() < header.bytes {
            return sink.cut_off();
        }
        place += header.bytes as u64;
        if let Some(announced) = Stream::announced(header, frame)? {
            if stream.replace(announced).is_some_and(|last| last.trim.is_short()) {
                sink.add_damage(0)?;
            }
            continue;
        }
        let going_on = stream.take().filter(|stream| stream.header.is_like(header));
        stream
            .insert(going_on.map_or_else(|| Stream::new(header), Ok)?)
            .add(header, frame, sink)?;
    }
    ensure!(
        stream.is_some(),
        "the file has a tag or a header of MP3, but no audio that Fracas can read"
    );
    if sink.is_full() {
        Ok(())
    } else if stream.is_some_and(|stream| stream.trim.is_short()) {
        sink.cut_off()
    } else if source.len() - place > SLACK_BYTES {
        sink.stop(&format!("the last {} bytes are not MP3", source.len() - place))
    } else {
        Ok(())
    }
}
