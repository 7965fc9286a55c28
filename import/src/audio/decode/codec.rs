//! One decoder of packets for every compressed format.

use anyhow::{Context, Result, anyhow, ensure};
use opus_pure::OpusMSDecoder;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::{ADVICE, number};
use crate::audio::Layout;

const OPUS_RATE_HZ: u32 = 48_000;

/// A packet of Opus lasts at most 120 ms.
const OPUS_PACKET_FRAMES: usize = 5760;

/// HE-AAC is ordinary AAC at half the rate, with hints from which a decoder makes the treble.
const HIGHEST_CORE_RATE_HZ: u32 = 24_000;

enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(OpusMSDecoder),
}

pub(super) struct Decoder {
    codec: Codec,
    samples: Vec<f32>,
    /// Frames at the start that the codec's own header says are no part of the sound.
    pub delay: u64,
    /// What the file may hold that this decoder leaves out.
    pub limit: Option<String>,
}

impl Decoder {
    pub(super) fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        match parameters.codec {
            CODEC_ID_OPUS => Self::opus(parameters.extra_data.as_deref().unwrap_or_default()),
            CODEC_ID_AAC => Self::aac(parameters),
            _ => Self::symphonia(parameters),
        }
    }

    fn with(codec: Codec) -> Self {
        Self { codec, samples: Vec::new(), delay: 0, limit: None }
    }

    fn symphonia(parameters: &AudioCodecParameters) -> Result<Self> {
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &Default::default())
            .map_err(|error| {
                anyhow!("the audio is coded in a way that Fracas cannot read ({error}); {ADVICE}")
            })?;
        Ok(Self::with(Codec::Symphonia(decoder)))
    }

    fn aac(parameters: &AudioCodecParameters) -> Result<Self> {
        let channels = parameters.channels.as_ref().map_or(0, |channels| channels.count());
        ensure!(
            channels <= 2,
            "the audio is AAC in {channels} channels, and Fracas reads one or two; {ADVICE}"
        );
        let (mut decoder, certainty) = match Self::symphonia(parameters) {
            Ok(decoder) => (decoder, "may be"),
            Err(error) => (Self::symphonia(&aac_core(parameters).ok_or(error)?)?, "is"),
        };
        if let Codec::Symphonia(core) = &decoder.codec
            && let Some(rate_hz @ ..=HIGHEST_CORE_RATE_HZ) = core.codec_params().sample_rate
        {
            decoder.limit = Some(format!(
                "The audio {certainty} HE-AAC, of which Fracas reads only what lies under {} Hz.",
                rate_hz / 2
            ));
        }
        Ok(decoder)
    }

    /// `head` is the identification header of RFC 7845. MP4 has it as version 0, and big-endian.
    fn opus(head: &[u8]) -> Result<Self> {
        let head: &[u8; 19] = head.first_chunk().context("the Opus header is damaged")?;
        let is_big_endian = head[8] == 0;
        let mut decoder = OpusMSDecoder::new(OPUS_RATE_HZ as i32, head[9].into(), head[18])
            .map_err(|error| {
                anyhow!("Fracas cannot read these channels of Opus ({error}); {ADVICE}")
            })?;
        for stream in decoder.streams_mut() {
            stream.gain_q8 = (number(&head[16..18], is_big_endian) as i16).into();
        }
        Ok(Self { delay: number(&head[10..12], is_big_endian), ..Self::with(Codec::Opus(decoder)) })
    }

    /// The packet's samples, interleaved. `None` if it is damaged.
    pub(super) fn decode(&mut self, packet: &Packet) -> Option<(Layout, &[f32])> {
        let layout = match &mut self.codec {
            Codec::Symphonia(decoder) => {
                let audio = decoder.decode(packet).ok()?;
                audio.copy_to_vec_interleaved(&mut self.samples);
                Layout { rate_hz: audio.spec().rate(), channels: audio.spec().channels().count() }
            }
            Codec::Opus(decoder) => {
                let channels = decoder.channels();
                self.samples.resize(OPUS_PACKET_FRAMES * channels, 0.0);
                let frames =
                    decoder.decode(&packet.data, OPUS_PACKET_FRAMES, &mut self.samples).ok()?;
                self.samples
                    .truncate(frames.saturating_sub(packet.trim_end.get() as usize) * channels);
                Layout { rate_hz: OPUS_RATE_HZ, channels }
            }
        };
        (layout.channels > 0).then_some((layout, self.samples.as_slice()))
    }

    pub(super) fn decode_bytes(&mut self, bytes: &[u8], frames: usize) -> Option<(Layout, &[f32])> {
        self.decode(&Packet::new(0, Timestamp::ZERO, Duration::new(frames as u64), bytes))
    }
}

/// The parameters of the ordinary AAC inside HE-AAC. Its configuration begins with five bits for the kind,
/// four for the rate and four for the channels.
fn aac_core(parameters: &AudioCodecParameters) -> Option<AudioCodecParameters> {
    const LOW_COMPLEXITY: u8 = 2;
    const HIGH_EFFICIENCY: [u8; 2] = [5, 29];
    let &[first, second, _, ..] = parameters.extra_data.as_deref()? else { return None };
    let has_short_frames = first >> 3 == LOW_COMPLEXITY && second & 4 != 0;
    if has_short_frames || first >> 3 != LOW_COMPLEXITY && !HIGH_EFFICIENCY.contains(&(first >> 3))
    {
        return None;
    }
    let mut core = parameters.clone();
    core.extra_data = Some([LOW_COMPLEXITY << 3 | first & 7, second & 0xF8].into());
    Some(core)
}
