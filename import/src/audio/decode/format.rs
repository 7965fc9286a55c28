//! What the format chunk of a WAV, AIFF or CAF file says about its samples.

use std::ops::Range;

use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_ADPCM_IMA_QT, CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS, CODEC_ID_PCM_ALAW,
    CODEC_ID_PCM_MULAW,
};

use super::blocks::Block;
use super::pcm::{Number, Sample};
use super::{field, number};
use crate::audio::Layout;

pub(super) enum Coding {
    Plain(Sample),
    Blocks(Block),
    Mpeg,
    /// With a name for it.
    Other(String),
}

pub(super) struct Format {
    pub layout: Layout,
    pub coding: Coding,
    /// The bytes that a sample's bits need, if the header gives it more room. One of the two may be wrong.
    pub narrower_bytes: Option<usize>,
}

impl Format {
    pub(super) fn wav(chunk: &[u8], is_big_endian: bool) -> Option<Self> {
        let field = |range: Range<usize>| Some(number(chunk.get(range)?, is_big_endian) as usize);
        let channels = field(2..4)?;
        let block_bytes = field(12..14)?;
        let needed_bytes = field(14..16)?.div_ceil(8);
        let tag = match field(0..2)? {
            0xFFFE => field(24..28)? & 0xFFFF,
            tag => tag,
        };
        let channel_bytes = block_bytes.checked_div(channels).unwrap_or(0);
        let bytes = channel_bytes.max(needed_bytes);
        let block = |codec, bytes, frames| Coding::Blocks(Block { codec, bytes, frames });
        // A block of ADPCM begins with whole samples, and then holds two in a byte.
        let halves = |header_bytes: usize| 2 * channel_bytes.saturating_sub(header_bytes);
        let coding = match tag {
            1 => Coding::Plain(Sample { number: Number::Wav, bytes, is_big_endian }),
            3 => Coding::Plain(Sample { number: Number::Float, bytes, is_big_endian }),
            2 => block(CODEC_ID_ADPCM_MS, block_bytes, 2 + halves(7)),
            0x11 if needed_bytes == 1 => block(CODEC_ID_ADPCM_IMA_WAV, block_bytes, 1 + halves(4)),
            6 => block(CODEC_ID_PCM_ALAW, channels, 1),
            7 => block(CODEC_ID_PCM_MULAW, channels, 1),
            0x50 | 0x55 => Coding::Mpeg,
            _ => Coding::Other(format!("WAV format {tag:#06x}")),
        };
        Some(Self {
            layout: Layout { rate_hz: field(4..8)? as u32, channels },
            coding,
            narrower_bytes: (1..bytes).contains(&needed_bytes).then_some(needed_bytes),
        })
    }

    pub(super) fn aiff(chunk: &[u8], is_aifc: bool) -> Option<Self> {
        let channels = field(chunk, 0, 2)? as usize;
        let stated_bytes = (field(chunk, 6, 2)? as usize).div_ceil(8);
        // The rate is an extended float of 80 bits.
        let exponent = field(chunk, 8, 2)? as i32 - 16_383 - 63;
        let rate_hz = field(chunk, 10, 8)? as f64 * 2_f64.powi(exponent);
        let kind = if is_aifc { chunk.get(18..22)?.to_ascii_lowercase() } else { b"none".into() };
        let is_big_endian = !matches!(kind.as_slice(), b"sowt" | b"42ni" | b"23ni");
        let plain = |number, bytes| Coding::Plain(Sample { number, bytes, is_big_endian });
        let block =
            |codec, bytes, frames| Coding::Blocks(Block { codec, bytes: bytes * channels, frames });
        let coding = match kind.as_slice() {
            b"none" | b"twos" | b"sowt" => plain(Number::Signed, stated_bytes),
            b"in24" | b"42ni" => plain(Number::Signed, 3),
            b"in32" | b"23ni" => plain(Number::Signed, 4),
            b"raw " => plain(Number::Wav, 1),
            b"fl32" => plain(Number::Float, 4),
            b"fl64" => plain(Number::Float, 8),
            b"alaw" => block(CODEC_ID_PCM_ALAW, 1, 1),
            b"ulaw" => block(CODEC_ID_PCM_MULAW, 1, 1),
            b"ima4" => block(CODEC_ID_ADPCM_IMA_QT, 34, 64),
            _ => Coding::Other(format!("\"{}\"", kind.escape_ascii())),
        };
        let layout = Layout { rate_hz: rate_hz.round() as u32, channels };
        Some(Self { layout, coding, narrower_bytes: None })
    }

    /// `None` for a codec whose packets differ in size, as those need the file's table of packets.
    pub(super) fn caf(chunk: &[u8]) -> Option<Self> {
        const FLOAT: u64 = 1;
        const LITTLE_ENDIAN: u64 = 2;
        let flags = field(chunk, 12, 4)?;
        let packet_bytes = field(chunk, 16, 4)? as usize;
        let channels = field(chunk, 24, 4)? as usize;
        let block = |codec, frames| Coding::Blocks(Block { codec, bytes: packet_bytes, frames });
        let coding = match chunk.get(8..12)? {
            b"lpcm" => Coding::Plain(Sample {
                number: if flags & FLOAT == 0 { Number::Signed } else { Number::Float },
                bytes: packet_bytes.checked_div(channels)?,
                is_big_endian: flags & LITTLE_ENDIAN == 0,
            }),
            b"alaw" if packet_bytes == channels => block(CODEC_ID_PCM_ALAW, 1),
            b"ulaw" if packet_bytes == channels => block(CODEC_ID_PCM_MULAW, 1),
            b"ima4" if packet_bytes == 34 * channels => block(CODEC_ID_ADPCM_IMA_QT, 64),
            _ => return None,
        };
        let rate_hz = f64::from_bits(field(chunk, 0, 8)?).round() as u32;
        Some(Self { layout: Layout { rate_hz, channels }, coding, narrower_bytes: None })
    }
}
