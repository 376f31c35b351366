import subprocess
import sysconfig
from pathlib import Path

import pytest


@pytest.fixture
def examples():
    return Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def program():
    """The command that the wheel installed."""
    return Path(sysconfig.get_path("scripts"), "devns")


@pytest.fixture
def command(program, tmp_path):
    def run(*arguments):
        return subprocess.run([program, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True)

    return run
