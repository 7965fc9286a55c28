"""The command reads all of the audio that FFmpeg and libsndfile write, or says what it left out."""

import base64
import io
import struct
import tomllib
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile

RATE = 48_000


def sweep(seconds=2.0, rate=RATE, from_hz=300):
    """It is loud at both ends, so an import trims none of it, and a shift in time shows."""
    time = np.arange(round(seconds * rate)) / rate
    return 0.4 * np.cos(2 * np.pi * (from_hz + 200 * time) * time)


class Pipe(io.RawIOBase):
    """A writer cannot go back in it to fill in a length."""

    def __init__(self):
        self.written = b""

    def writable(self):
        return True

    def write(self, data):
        self.written += bytes(data)
        return len(data)


def ffmpeg(format, codec, samples=None, *, rate=RATE, layout="mono", muxer=None, **how):
    samples = sweep(rate=rate) if samples is None else samples
    pipe = Pipe() if how.pop("piped", False) else None
    with av.open(pipe or "encoded", "w", format=format, options=muxer or {}) as file:
        video = file.add_stream("mpeg4", rate=25) if how.pop("video", False) else None
        audio = file.add_stream(codec, rate=rate, layout=layout, options=how)
        for _ in range(50 if video else 0):
            picture = av.VideoFrame.from_ndarray(np.zeros((48, 64, 3), np.uint8), format="rgb24")
            file.mux(video.encode(picture))
        channels = np.tile(samples.astype(np.float32), (audio.layout.nb_channels, 1))
        frame = av.AudioFrame.from_ndarray(channels, format="fltp", layout=layout)
        frame.sample_rate, frame.pts = rate, 0
        file.mux(audio.encode(frame) + audio.encode(None))
        file.mux(video.encode(None) if video else [])
    return pipe.written if pipe else Path("encoded").read_bytes()


def sndfile(format, subtype, samples=None, rate=RATE):
    file = io.BytesIO()
    samples = sweep(rate=rate) if samples is None else samples
    soundfile.write(file, samples, rate, format=format, subtype=subtype)
    return file.getvalue()


@pytest.fixture
def read(fracas):
    """Gives the samples that an import finds in some bytes, and what it says."""

    def run(data):
        Path("take").write_bytes(data)
        result = fracas("import take --as sample -o take.toml")
        assert result.returncode == 0, result.stderr
        clip = tomllib.loads(Path("take.toml").read_text())["object"][0]["clip"]
        low, middle, high = np.frombuffer(base64.b64decode(clip["data"]), "u1").reshape(-1, 3).T
        steps = low + 256.0 * middle + 65536.0 * high.astype("i1")
        mean = steps.reshape(-1, clip.get("channels", 1)).mean(axis=1)
        return mean * (clip["peak"] / (2**23 - 1)), result.stdout + result.stderr

    return run


def snr_db(got, wanted, margin=3000):
    inner = slice(margin, len(wanted) - margin)
    return 10 * np.log10(np.sum(wanted[inner] ** 2) / np.sum((got[inner] - wanted[inner]) ** 2))


def found_db(got, wanted):
    """The SNR where `wanted` fits best, for files that do not state their encoder's delay."""
    size = len(got) + len(wanted)
    likeness = np.fft.irfft(np.fft.rfft(got, size) * np.fft.rfft(wanted, size).conj(), size)
    return snr_db(got[np.argmax(likeness[: len(got)]) :], wanted)


def in_wav(tag, data):
    header = struct.pack("<HHIIHH", tag, 1, RATE, 16_000, 1, 0)
    chunks = [(b"fmt ", header), (b"data", data)]
    body = b"WAVE" + b"".join(name + struct.pack("<I", len(it)) + it for name, it in chunks)
    return b"RIFF" + struct.pack("<I", len(body)) + body


def mp3(samples=None, **how):
    return ffmpeg("mp3", "libmp3lame", samples, **how)


ID3V1 = b"TAG" + b"A struck pot".ljust(125, b"\0")
LOSSLESS_DB, LOSSY_DB = 70, 20

# How each is made, its least SNR, and the samples with which its last block may be filled up.
WHOLE_FILES = {
    "m4a, AAC": (lambda: ffmpeg("ipod", "aac"), LOSSY_DB, 0),
    "m4a, stereo AAC": (lambda: ffmpeg("ipod", "aac", layout="stereo"), LOSSY_DB, 0),
    "m4a, ALAC": (lambda: ffmpeg("ipod", "alac"), LOSSLESS_DB, 0),
    "mp4 with video": (lambda: ffmpeg("mp4", "aac", video=True), LOSSY_DB, 0),
    "mp4, index first": (lambda: ffmpeg("mp4", "aac", muxer={"movflags": "faststart"}), 20, 0),
    "mp4, Opus": (lambda: ffmpeg("mp4", "libopus"), LOSSY_DB, 0),
    "mov with video": (lambda: ffmpeg("mov", "aac", video=True), LOSSY_DB, 0),
    "mov, 16 bits": (lambda: ffmpeg("mov", "pcm_s16le", video=True), LOSSLESS_DB, 0),
    "mov, 24 bits": (lambda: ffmpeg("mov", "pcm_s24be", layout="stereo"), LOSSLESS_DB, 0),
    "mov, 24 bits reversed": (lambda: ffmpeg("mov", "pcm_s24le"), LOSSLESS_DB, 0),
    "mov, floats": (lambda: ffmpeg("mov", "pcm_f32be"), LOSSLESS_DB, 0),
    "Opus": (lambda: ffmpeg("ogg", "libopus"), LOSSY_DB, 0),
    "Opus, stereo": (lambda: ffmpeg("ogg", "libopus", layout="stereo"), LOSSY_DB, 0),
    "webm": (lambda: ffmpeg("webm", "libopus"), LOSSY_DB, 960),
    "Vorbis": (lambda: sndfile("OGG", "VORBIS"), 25, 0),
    "FLAC in Ogg": (lambda: ffmpeg("ogg", "flac"), LOSSLESS_DB, 0),
    "Ogg in WAV": (lambda: in_wav(0x674F, sndfile("OGG", "VORBIS")), 25, 0),
    "FLAC, 16 bits": (lambda: sndfile("FLAC", "PCM_16"), LOSSLESS_DB, 0),
    "FLAC, 24 bits": (lambda: sndfile("FLAC", "PCM_24"), LOSSLESS_DB, 0),
    "FLAC, piped": (lambda: ffmpeg("flac", "flac", piped=True), LOSSLESS_DB, 0),
    "FLAC, tagged": (lambda: sndfile("FLAC", "PCM_16") + ID3V1, LOSSLESS_DB, 0),
    "MP3": (mp3, LOSSY_DB, 0),
    "MP3, tagged": (lambda: mp3() + ID3V1, LOSSY_DB, 0),
    "MP3 after zeros": (lambda: bytes(5000) + mp3(muxer={"id3v2_version": "0"}), LOSSY_DB, 0),
    "MP3 in WAV": (lambda: in_wav(0x55, mp3()), LOSSY_DB, 0),
    "CAF": (lambda: sndfile("CAF", "PCM_24"), LOSSLESS_DB, 0),
    "CAF, floats": (lambda: ffmpeg("caf", "pcm_f32le"), LOSSLESS_DB, 0),
    "CAF, piped": (lambda: ffmpeg("caf", "pcm_s16be", piped=True), LOSSLESS_DB, 0),
    "CAF, ALAC": (lambda: sndfile("CAF", "ALAC_16"), LOSSLESS_DB, 0),
    "CAF, IMA4": (lambda: ffmpeg("caf", "adpcm_ima_qt", layout="stereo"), LOSSY_DB, 64),
    "Wave64": (lambda: sndfile("W64", "PCM_24"), LOSSLESS_DB, 0),
    "Wave64, piped": (lambda: ffmpeg("w64", "pcm_s16le", piped=True), LOSSLESS_DB, 0),
    "WAV, piped": (lambda: ffmpeg("wav", "pcm_s24le", piped=True), LOSSLESS_DB, 0),
    "WAV, IMA": (lambda: sndfile("WAV", "IMA_ADPCM"), LOSSY_DB, 4096),
    "WAV, MS ADPCM": (lambda: sndfile("WAV", "MS_ADPCM"), LOSSY_DB, 4096),
    "WAV, A-law": (lambda: sndfile("WAV", "ALAW"), 30, 0),
    "AIFF, piped": (lambda: ffmpeg("aiff", "pcm_s16be", piped=True), LOSSLESS_DB, 0),
    "AIFC, IMA4": (lambda: ffmpeg("aiff", "adpcm_ima_qt", layout="stereo"), LOSSY_DB, 64),
    "AIFC, u-law": (lambda: sndfile("AIFF", "ULAW"), 30, 0),
}


@pytest.mark.parametrize("kind", WHOLE_FILES)
def test_a_whole_file_gives_each_sample_in_its_place_and_no_warning(read, kind):
    make, least_db, filling = WHOLE_FILES[kind]
    got, said = read(make())
    assert 0 <= len(got) - len(sweep()) <= filling
    assert snr_db(got, sweep()) > least_db
    assert "Warning" not in said


def test_bare_aac_and_a_fragmented_mp4_are_read(read):
    fragments = {"movflags": "frag_keyframe+empty_moov", "frag_duration": "300000"}
    for data in [ffmpeg("adts", "aac"), ffmpeg("mp4", "aac", muxer=fragments)]:
        got, said = read(data)
        assert found_db(got, sweep()) > LOSSY_DB and "Warning" not in said


def test_a_variable_rate_mp3_without_its_length_header_is_read_to_its_end(read):
    """The noise at its start takes many bytes, so a guess from the first frames comes out short."""
    noise = np.random.default_rng(1).uniform(-0.3, 0.3, RATE)
    samples = np.concatenate([noise, sweep()])
    got, _ = read(mp3(samples, muxer={"write_xing": "0"}, flags="+qscale", global_quality="236"))
    assert len(got) >= len(samples) and found_db(got, sweep()) > LOSSY_DB


ENCODERS = {
    "MP3": lambda samples, rate: mp3(samples, rate=rate),
    "Vorbis": lambda samples, rate: sndfile("OGG", "VORBIS", samples, rate),
    "Opus": lambda samples, rate: ffmpeg("ogg", "libopus", samples, rate=rate),
    "Opus, one serial number": lambda samples, rate: ffmpeg(
        "ogg", "libopus", samples, rate=rate, muxer={"fflags": "bitexact"}
    ),
    "FLAC": lambda samples, rate: sndfile("FLAC", "PCM_16", samples, rate),
}


@pytest.mark.parametrize("second_rate", [RATE, 24_000])
@pytest.mark.parametrize("kind", ENCODERS)
def test_joined_files_are_read_one_after_the_other(read, kind, second_rate):
    encode = ENCODERS[kind]
    got, said = read(encode(sweep(), RATE) + encode(sweep(1, second_rate, 900), second_rate))
    assert abs(len(got) - 3 * RATE) <= 2 and "Warning" not in said
    assert snr_db(got, sweep()) > LOSSY_DB
    assert found_db(got, sweep(1, RATE, 900)) > LOSSY_DB


def test_a_flac_may_change_its_rate_depth_and_channels_from_frame_to_frame(read):
    stereo = np.tile(sweep(1, 96_000, 900), (2, 1)).T
    second = sndfile("FLAC", "PCM_24", stereo, 96_000)
    got, said = read(ffmpeg("flac", "flac", piped=True) + second[second.index(b"\xff\xf8", 42) :])
    assert snr_db(got, np.concatenate([sweep(), sweep(1, RATE, 900)])) > 40
    assert "At 2.00 s the file changes from mono at 48000 Hz to stereo at 96000 Hz" in said


DAMAGED_FILES = {
    "WAV": lambda: sndfile("WAV", "PCM_16", sweep(8)),
    "AIFF": lambda: sndfile("AIFF", "PCM_24", sweep(8)),
    "CAF": lambda: sndfile("CAF", "PCM_16", sweep(8)),
    "m4a": lambda: ffmpeg("ipod", "aac", sweep(8), muxer={"movflags": "faststart"}),
    "webm": lambda: ffmpeg("webm", "libopus", sweep(8)),
} | {kind: lambda encode=encode: encode(sweep(8), RATE) for kind, encode in ENCODERS.items()}


@pytest.mark.parametrize("kind", DAMAGED_FILES)
def test_a_file_that_is_cut_off_is_read_in_part_with_a_warning(read, kind):
    whole = DAMAGED_FILES[kind]()
    got, said = read(whole[: len(whole) * 3 // 4])
    assert 4 * RATE < len(got) < 7 * RATE and snr_db(got, sweep(4)) > LOSSY_DB
    assert "Warning" in said and "cut off" in said


@pytest.mark.parametrize("kind", ENCODERS)
def test_what_follows_a_damaged_stretch_is_read_with_a_warning(read, kind):
    data = bytearray(DAMAGED_FILES[kind]())
    middle = len(data) // 2
    data[middle : middle + 700] = np.random.default_rng(2).bytes(700)
    got, said = read(data)
    assert abs(len(got) - 8 * RATE) < 0.1 * RATE and found_db(got, sweep(8)[-RATE:]) > LOSSY_DB
    assert "Warning: The file is damaged at" in said


def test_a_file_without_audio_or_index_is_refused_with_the_cause(fracas):
    whole = ffmpeg("ipod", "aac")
    for data, cause in [
        (whole[: len(whole) // 2], "never finished"),
        (ffmpeg("mp4", "ac3"), "save it as WAV or FLAC"),
    ]:
        Path("take").write_bytes(data)
        assert cause in fracas("import take -o take.toml").stderr
