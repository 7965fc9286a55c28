//! Compressed audio: FLAC, Ogg Vorbis, MP3, and the ADPCM, A-law and µ-law of WAV and AIFC.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom};

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::errors::Error;
use symphonia::core::formats::TrackType;
use symphonia::core::io::MediaSourceStream;

use super::Container;
use super::excerpt::Excerpt;
use crate::Progress;

/// Encoders count a file's length with or without their delay and padding, which are under this.
const SLACK_FRAMES: u64 = 2400;

pub(super) fn read(
    mut file: File,
    container: Container,
    progress: &mut Progress,
) -> Result<Excerpt> {
    ensure!(
        container != Container::Ogg || ends_whole(&mut file)?,
        "the file is cut off: its last page is missing"
    );
    file.rewind()?;
    let source = MediaSourceStream::new(Box::new(file), Default::default());
    let mut reader = symphonia::default::get_probe()
        .probe(&Default::default(), source, Default::default(), Default::default())
        .map_err(explain)?;
    let track = reader
        .default_track(TrackType::Audio)
        .context("the file holds no audio that Fracas can decode")?;
    let (id, stated_frames) = (track.id, track.num_frames);
    let parameters = track
        .codec_params
        .as_ref()
        .and_then(|all| all.audio())
        .context("the file holds no audio")?;
    let mut decoder = symphonia::default::get_codecs()
        .make_audio_decoder(parameters, &Default::default())
        .map_err(explain)?;
    let (mut excerpt, mut first_layout, mut samples) = (None, None, Vec::new());
    // Another stream may follow the first, which is enough.
    while let Some(packet) = reader.next_packet().or_else(|error| {
        if matches!(error, Error::ResetRequired) { Ok(None) } else { Err(explain(error)) }
    })? {
        if packet.track_id != id {
            continue;
        }
        let audio = decoder.decode(&packet).map_err(explain)?;
        let layout = (audio.spec().rate(), audio.spec().channels().count());
        ensure!(
            *first_layout.get_or_insert(layout) == layout,
            "the file changes its rate or its channels on the way"
        );
        let mut growing = excerpt.take().map_or_else(|| Excerpt::new(layout.0, layout.1), Ok)?;
        audio.copy_to_vec_interleaved(&mut samples);
        if !growing.add(&samples)? {
            return Ok(growing);
        }
        progress.report(0.1 * growing.fullness())?;
        excerpt = Some(growing);
    }
    let excerpt = excerpt.context("the file holds no samples; it may be cut off")?;
    let (frames, stated) =
        (excerpt.frames(), stated_frames.filter(|_| container != Container::Ogg).unwrap_or(0));
    ensure!(
        frames + SLACK_FRAMES >= stated,
        "the file is cut off: it has {frames} of its {stated} samples"
    );
    Ok(excerpt)
}

fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("the file is cut off")
        }
        Error::IoError(error) => error.into(),
        Error::Unsupported(what) => anyhow!(
            "the audio is damaged, or coded in a way that Fracas cannot read ({what}); save it as WAV or FLAC"
        ),
        error => anyhow!("the audio is damaged ({error})"),
    }
}

/// Whether an Ogg file's last page is all there. An Ogg file states no length.
fn ends_whole(file: &mut File) -> Result<bool> {
    const LONGEST_PAGE: u64 = 65_307;
    const HEADER: usize = 27;
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(2 * LONGEST_PAGE)))?;
    file.read_to_end(&mut tail)?;
    let is_whole = |page: &[u8]| {
        let sizes = page.get(HEADER..HEADER + usize::from(*page.get(HEADER - 1)?))?;
        Some(
            HEADER + sizes.len() + sizes.iter().map(|&size| usize::from(size)).sum::<usize>()
                <= page.len(),
        )
    };
    let last = tail.windows(5).rposition(|bytes| bytes == b"OggS\0");
    Ok(last.and_then(|start| is_whole(&tail[start..])) == Some(true))
}
