import re

import numpy as np
from host import RATE, Host

LATENCY = 224


def travel(level_db):
    return (level_db + 80) / 104


def centre_hz(band):
    lowest, highest = np.log1p(0.00437 * np.array([50, 18_000]))
    return np.expm1(lowest + (highest - lowest) * (band - 1) / 31) / 0.00437


def state_with(host, folder, old, new):
    """The host's state with one word replaced. JUCE wraps it in XML, in a base 64 of its own."""
    digits = ".ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+"
    path = folder / "state"
    host.save(path)
    wrapped = path.read_bytes()
    size, text = re.search(rb"<IComponent>(\d+)\.([^<]+)", wrapped).groups()
    number = sum(digits.index(chr(digit)) << 6 * place for place, digit in enumerate(text))
    number = int.from_bytes(number.to_bytes(int(size), "little").replace(old, new), "little")
    changed = "".join(digits[number >> 6 * place & 63] for place in range(len(text)))
    path.write_bytes(wrapped.replace(text, changed.encode()))
    return path


def test_a_note_sounds_at_its_sample_plus_the_latency():
    host = Host()
    host.set("Noise Level", 0)
    host.note(60, 1333, 0.1)
    left = host.render(0.2)[0]
    assert host.plugin.get_latency_samples() == LATENCY
    # Every mode starts as a sine, so the strike's own sample is zero.
    assert np.argmax(abs(left) > 1e-5) == 1333 + LATENCY + 1
    assert not left[: 1333 + LATENCY].any()


def test_automating_a_band_moves_the_noise_between_its_neighbours_and_no_other():
    host = Host()
    host.set("Drone", 1)
    flat = host.render(4)[0]
    host.automate("Band 20", travel(np.repeat([0, 18, 18, 18], RATE)))
    raised = host.render(4)[0]
    assert np.allclose(flat[:RATE], raised[:RATE], atol=1e-6)

    window, hertz = np.hanning(2 * RATE), np.fft.rfftfreq(2 * RATE, 1 / RATE)
    before, after = (abs(np.fft.rfft(x[2 * RATE :] * window)) ** 2 for x in (flat, raised))

    def change_db(lowest_hz, highest_hz):
        inside = (hertz > lowest_hz) & (hertz < highest_hz)
        return 10 * np.log10(after[inside].sum() / before[inside].sum())

    assert abs(change_db(centre_hz(20) - 40, centre_hz(20) + 40) - 17.7) < 0.5
    assert abs(change_db(0, centre_hz(19) - 47)) < 0.02
    assert abs(change_db(centre_hz(21) + 47, RATE)) < 0.02


def test_a_saved_state_gives_the_same_audio_in_a_new_instance(tmp_path):
    first, second = Host(), Host()
    for name, value in [("Drone", 1), ("Band 7", 0.9), ("Blur", 0.4), ("Pan", 0.2)]:
        first.set(name, value)
    for host in first, second:
        host.note(64, 0, 0.1)
    wanted = first.render(0.5)
    assert abs(wanted).max() > 0.1
    assert not np.allclose(second.render(0.5), wanted, atol=0.01)
    first.save(tmp_path / "state")
    second.restore(tmp_path / "state")
    assert np.allclose(second.render(0.5), wanted, atol=1e-6)


def test_the_host_hears_of_a_new_engines_latency(tmp_path):
    host = Host()
    host.render(0.1)
    host.restore(state_with(host, tmp_path, b'\\"online\\"', b'\\"direct\\"'))
    host.render(0.1)
    assert host.plugin.get_latency_samples() == 96


def test_a_part_sounds_on_its_own_output_if_the_host_takes_that_and_else_on_the_first(tmp_path):
    old, new = b'format = 1\\nname = \\"init\\"', b"format = 2\\noutput = 3     "
    state = state_with(Host(), tmp_path, old, new)

    def play(host):
        host.restore(state)
        host.note(60, 0, 0.1)
        return host.render(0.3)

    mix, apart = play(Host(takes_one_output=True))[:2], play(Host())
    assert abs(mix).max() > 0.1
    assert [channel.any() for channel in apart[::2]] == [False, False, True] + 5 * [False]
    assert abs(np.std(apart[4:6]) / np.std(mix) - 1) < 0.05
