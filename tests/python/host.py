"""Fracas.vst3 in DawDreamer, a JUCE host. It does not compensate for latency."""

import os
from pathlib import Path

import dawdreamer  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray

RATE = 48_000
BLOCK = 256


class Host:
    """One instance of the bundle that FRACAS_VST3 names."""

    def __init__(self, takes_one_output: bool = False) -> None:
        self.engine = dawdreamer.RenderEngine(RATE, BLOCK)
        self.plugin = self.engine.make_plugin_processor("fracas", os.environ["FRACAS_VST3"])
        if takes_one_output:
            self.plugin.disable_nonmain_buses()
        self.engine.load_graph([(self.plugin, [])])

    def index(self, name: str) -> int:
        count = self.plugin.get_plugin_parameter_size()
        return next(i for i in range(count) if self.plugin.get_parameter_name(i) == name)

    def set(self, name: str, travel: float) -> None:
        self.plugin.set_parameter(self.index(name), travel)

    def automate(self, name: str, travel_by_sample: NDArray[np.float64]) -> None:
        self.plugin.set_automation(self.index(name), travel_by_sample.astype(np.float32))

    def note(self, key: int, sample: int, seconds: float) -> None:
        self.plugin.add_midi_note(key, 127, (sample + 0.25) / RATE, seconds)

    def save(self, path: Path) -> None:
        self.plugin.save_state(str(path))

    def restore(self, path: Path) -> None:
        self.plugin.load_state(str(path))

    def render(self, seconds: float) -> NDArray[np.float32]:
        """Every channel, from the start of the timeline."""
        self.engine.render(seconds)
        return np.array(self.engine.get_audio(), dtype=np.float32)
