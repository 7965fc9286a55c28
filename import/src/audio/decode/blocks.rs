//! Samples that are compressed in blocks of one size: ADPCM, A-law and µ-law.

use anyhow::{Result, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};

use super::Source;
use super::codec::Decoder;
use crate::audio::Layout;
use crate::audio::sink::Sink;

/// Short blocks are decoded together, about this many frames at a time.
const PACKET_FRAMES: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Block {
    pub codec: AudioCodecId,
    /// For all channels.
    pub bytes: usize,
    pub frames: usize,
}

pub(super) fn read(data: &mut Source, layout: Layout, block: Block, sink: &mut Sink) -> Result<()> {
    ensure!(block.bytes > 0, "the header gives a block size of zero");
    let packet_blocks = PACKET_FRAMES.div_ceil(block.frames);
    let mut decoder = Decoder::new(
        AudioCodecParameters::new()
            .for_codec(block.codec)
            .with_sample_rate(layout.rate_hz)
            .with_channels(Channels::Discrete(layout.channels as u16))
            .with_frames_per_block(block.frames as u64)
            .with_max_frames_per_packet((packet_blocks * block.frames) as u64),
    )?;
    for place in (0..data.len()).step_by(packet_blocks * block.bytes) {
        let mut bytes = data.at(place, packet_blocks * block.bytes)?.to_vec();
        // The last block may be short. It is filled up, and what comes of the filling is left out.
        let blocks = bytes.len().div_ceil(block.bytes);
        let missing_bytes = blocks * block.bytes - bytes.len();
        bytes.resize(blocks * block.bytes, 0);
        let frames = blocks * block.frames;
        let real_frames = frames.saturating_sub((2 * missing_bytes).div_ceil(layout.channels));
        match decoder.decode_bytes(&bytes, frames) {
            Some((_, samples)) => {
                sink.add(layout, &samples[..samples.len().min(real_frames * layout.channels)])?
            }
            None => sink.add_damage(real_frames as u64)?,
        }
        if sink.is_full() {
            break;
        }
    }
    Ok(())
}
