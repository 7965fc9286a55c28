import os
import subprocess

import pytest


@pytest.fixture
def fracas(tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(arguments):
        command = [os.environ["FRACAS_COMMAND"], *arguments.split()]
        return subprocess.run(command, check=False, capture_output=True, text=True)

    return run
