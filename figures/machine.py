"""The CPU and the versions that figures were taken with."""

import os
import platform
import re
import shutil
import subprocess
from importlib import metadata

from .harness import ROOT, Setup

# How to ask each for its version, and where the answer has it.
PROGRAMS = {
    "Rust": (r"rustc (\S+)", "rustc", "--version"),
    "cc": (r"(\d+\.\d+\.\d+)", "cc", "--version"),
    "Scotch": (r"version (\S+)", "scotch_gmap", "-V"),
    "Chromium": (r"(\d+)\.", "chromium", "--product-version"),
    "QEMU": (r"version (\S+)", "qemu-system-arm", "--version"),
}
PACKAGES = {"numpy": "numpy", "scipy": "scipy", "Mt-KaHyPar": "mtkahypar", "Rebalancer": "rebalancer"}


def _printed(pattern: str, *words: str) -> str | None:
    if shutil.which(words[0]) is None:
        return None
    ended = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, env={**os.environ, "LC_ALL": "C"})
    found = re.search(pattern, ended.stdout + ended.stderr) if ended.returncode == 0 else None
    return found[1] if found else None


def _installed(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _source() -> str:
    commit = _printed(r"(\S+)", "git", "rev-parse", "--short", "HEAD")
    # A run changes the manual, which must not make the next one seem to be of other code.
    is_changed = _printed(r"(\S)", "git", "status", "--porcelain", "--untracked-files=no", "--", ":!*.md")
    return f" at commit {commit}{' with changes' if is_changed else ''}" if commit else ""


def describe(setup: Setup) -> str:
    """One paragraph. It leaves out what is not installed."""
    kernel = setup.solve(ROOT / "examples/shop.json", 1, "--steps", 1)["kernel"]
    processor = _printed(r"Model name:\s*(.*)", "lscpu") or "An unknown CPU"
    versions = {name: _printed(*question) for name, question in PROGRAMS.items()}
    versions |= {"Python": platform.python_version()}
    versions |= {name: _installed(package) for name, package in PACKAGES.items()}
    tools = ", ".join(f"{name} {version}" for name, version in versions.items() if version)
    system = f"{os.cpu_count()} cores, kernel `{kernel}`, {platform.system()} on {platform.machine()}"
    return f"{processor}, {system}. {setup.devns('--version').output.strip()}{_source()}. {tools}."
