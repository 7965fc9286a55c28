"""The command reads tracks and heads that other people's libraries have written."""

from pathlib import Path

import netCDF4
import numpy as np
import pysdif
import pytest
import sofar
import soundfile

RATE = 48_000


def render(fracas, arguments):
    assert fracas(f"render {arguments} --velocity 127 -o out.wav").returncode == 0
    return soundfile.read("out.wav")[0].T


def amplitude(samples, frequency_hz):
    window = np.hanning(len(samples))
    turns = np.exp(-2j * np.pi * frequency_hz * np.arange(len(samples)) / RATE)
    return 2 * abs(np.sum(samples * window * turns)) / window.sum()


def assert_plays_both_partials(fracas, name):
    assert fracas(f"import {name} -o sound.toml").returncode == 0
    left = render(fracas, "sound.toml")[0][RATE // 4 : RATE // 2]
    assert [amplitude(left, hz) for hz in (440, 1250)] == pytest.approx([0.2, 0.1], rel=0.01)


def test_sdif_tracks_from_ircams_library(fracas):
    file = pysdif.SdifFile("tracks.sdif", "w")
    file.add_predefined_frametype("1TRC")
    for time in np.linspace(0, 1, 11):
        rows = np.array([[1, 440, 0.2, 0], [2, 1250, 0.1, 0]], dtype=float)
        file.new_frame_one_matrix("1TRC", time, "1TRC", rows)
    file.close()
    assert_plays_both_partials(fracas, "tracks.sdif")


# SPEAR itself has only a window, so these follow the layout of the files that it exports.
SPEAR_FRAMES = """par-text-frame-format
point-type index frequency amplitude
partials-count 2
frame-count 2
frame-data
0.000000 2 1 1250.000000 0.100000 0 440.000000 0.200000
1.000000 2 1 1250.000000 0.100000 0 440.000000 0.200000
"""
SPEAR_PARTIALS = """par-text-partials-format
point-type time frequency amplitude
partials-count 2
partials-data
0 2 0.000000 1.000000
0.000000 440.000000 0.200000 1.000000 440.000000 0.200000
1 2 0.000000 1.000000
0.000000 1250.000000 0.100000 1.000000 1250.000000 0.100000
"""


@pytest.mark.parametrize("text", [SPEAR_FRAMES, SPEAR_PARTIALS], ids=["frames", "partials"])
def test_spear_text(fracas, tmp_path, text):
    (tmp_path / "tracks.txt").write_text(text)
    assert_plays_both_partials(fracas, "tracks.txt")


def save_again(format, comment="", **storage):
    """Rewrites head.sofa, as other programs than sofar lay it out."""
    with netCDF4.Dataset("head.sofa") as old, netCDF4.Dataset("new", "w", format=format) as new:
        new.setncatts(old.__dict__ | {"Comment": comment})
        for name, dimension in old.dimensions.items():
            new.createDimension(name, len(dimension))
        for name, variable in old.variables.items():
            copy = new.createVariable(name, variable.dtype, variable.dimensions, **storage)
            copy.setncatts(variable.__dict__)
            copy[:] = variable[:]
    Path("new").replace("head.sofa")


SOFA_LAYOUTS = {
    "plain": {"format": "NETCDF4"},
    "shuffled": {"format": "NETCDF4", "zlib": True, "shuffle": True},
    "not shuffled": {"format": "NETCDF4", "zlib": True, "shuffle": False},
    "checksums": {"format": "NETCDF4", "zlib": True, "fletcher32": True},
    "classic model": {"format": "NETCDF4_CLASSIC", "zlib": True},
    "netCDF 3": {"format": "NETCDF3_64BIT_OFFSET"},
    "long comment": {"format": "NETCDF4", "comment": "Measured in a quiet room. " * 400},
    "very long comment": {"format": "NETCDF4", "comment": "Gemessen in Köln. " * 9000},
}


@pytest.mark.parametrize("layout", ["sofar", *SOFA_LAYOUTS])
def test_a_sofa_head_gives_its_interaural_time_and_level(fracas, tmp_path, layout):
    """At the left, the right ear is 24 samples late and 12 dB down. SOFA's azimuth turns left."""
    azimuths = np.arange(0, 360, 30)
    head = sofar.Sofa("SimpleFreeFieldHRIR")
    head.SourcePosition = [[azimuth, 0, 1.5] for azimuth in azimuths]
    head.Data_SamplingRate = RATE
    responses = np.zeros((len(azimuths), 2, 128))
    for ears, leftness in zip(responses, np.sin(np.radians(azimuths)), strict=True):
        for ear, side in zip(ears, (leftness, -leftness), strict=True):
            ear[round(30 - 12 * side)] = 10 ** (6 * side / 20)
    head.Data_IR = responses
    sofar.write_sofa("head.sofa", head)
    if layout in SOFA_LAYOUTS:
        save_again(**SOFA_LAYOUTS[layout])

    soundfile.write("click.wav", np.pad(np.hanning(9)[1:] / 4, (0, 480)), RATE)
    assert fracas("import click.wav --as sample -o click.toml").returncode == 0
    for azimuth, late_samples, louder_db in [(-90, 24, 12), (30, -12, -6)]:
        left, right = render(fracas, f"click.toml --hrtf head.sofa --set azimuth={azimuth}")
        assert np.argmax(np.correlate(right, left, "full")) - (len(left) - 1) == late_samples
        assert 10 * np.log10(np.sum(left**2) / np.sum(right**2)) == pytest.approx(
            louder_db, abs=0.4
        )

    whole = (tmp_path / "head.sofa").read_bytes()
    (tmp_path / "head.sofa").write_bytes(whole[: len(whole) // 2])
    assert "head.sofa: " in fracas("render click.toml --hrtf head.sofa -o out.wav").stderr


@pytest.mark.parametrize("options", ["--bits 16", "--bits 24 --mono", "--bits 24 --loop 0.7"])
def test_a_flac_file_holds_what_the_wav_file_does(fracas, options):
    for name in "out.wav", "out.flac":
        assert fracas(f"render shatter {options} -o {name}").returncode == 0
    wav, flac = (soundfile.read(name, dtype="int32") for name in ("out.wav", "out.flac"))
    assert soundfile.info("out.flac").format == "FLAC"
    assert wav[0].any() and np.array_equal(wav[0], flac[0]) and flac[1] == RATE
