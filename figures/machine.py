"""The CPU and the versions that figures were taken with."""

import os
import platform
import re
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path

from .harness import ROOT, Setup
from .tables import Table

PACKAGES = ("numpy", "scipy", "mtkahypar")
UNKNOWN = "not found"


def _printed(pattern: str, *words: str) -> str:
    if shutil.which(words[0]) is None:
        return UNKNOWN
    ended = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, env={**os.environ, "LC_ALL": "C"})
    found = re.search(pattern, ended.stdout + ended.stderr) if ended.returncode == 0 else None
    return found[1] if found else UNKNOWN


def describe(setup: Setup) -> Table:
    kernel = setup.solve(Path(ROOT, "examples/shop.json"), 1, "--steps", 1)["kernel"]
    processor = _printed(r"Model name:\s*(.*)", "lscpu")
    rows = [
        ["CPU", f"{processor}, {os.cpu_count()} cores, kernel `{kernel}`"],
        ["System", f"{platform.system()} on {platform.machine()}, Python {platform.python_version()}"],
        ["Command", setup.devns("--version").output.strip()],
        ["Commit", _printed(r"(\S+)", "git", "describe", "--always", "--dirty")],
        ["Rust", _printed(r"rustc (\S+)", "rustc", "--version")],
        ["Scotch", _printed(r"version (\S+)", "scotch_gmap", "-V")],
        *([package, version(package)] for package in PACKAGES),
    ]
    return Table("machine", ["Part", "Version"], rows)
