"""Builds the firmware and runs it in QEMU, where a nanosecond is one instruction."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .harness import HELP, ROOT, SetupError

EMULATE = ROOT / "firmware/emulate"
# Each board's CPU and target.
BOARDS = {
    "microbit": ("M0", "thumbv6m-none-eabi"),
    "mps2": ("M4", "thumbv7em-none-eabihf"),
    "mps3": ("M55", "thumbv8m.main-none-eabihf"),
}


@dataclass(frozen=True)
class Image:
    board: str
    program: str = "devns-firmware"

    @property
    def cpu(self) -> str:
        return BOARDS[self.board][0]

    @property
    def path(self) -> Path:
        """It is there once the image has been booted."""
        profile = "small" if self.program == "devns-small" else "release"
        return ROOT / "firmware/target" / BOARDS[self.board][1] / profile / self.program

    def compiler(self) -> str:
        """It need not be the host's, so the image itself is asked."""
        found = re.search(rb"rustc version (\d+\.\d+)", self.path.read_bytes())
        return found[1].decode() if found else "unknown"

    @contextmanager
    def booted(self) -> Iterator[str]:
        """Gives the board's serial port."""
        with subprocess.Popen(
            [EMULATE, self.board, self.program], stdout=subprocess.PIPE, text=True
        ) as board:
            try:
                if not (port := next(iter(board.stdout or ()), "").strip()):
                    raise SetupError(f"firmware/emulate {self.board} {self.program} did not boot; {HELP}")
                yield port
            finally:
                board.kill()


def read_counts(printed: str) -> dict[str, dict[tuple[str, int], int]]:
    """The instructions that the program `count` prints for 32-bit cells, by kernel, operation and size."""
    counts: dict[str, dict[tuple[str, int], int]] = {}
    for name, size, count, kernel in re.findall(
        r"(?m)^(.+) at size (\d+): (\d+) ns, (\w+), narrow$", printed
    ):
        counts.setdefault(kernel, {})[name, int(size)] = int(count)
    if not counts:
        raise SetupError(f"the firmware printed no counts, but: {printed}")
    return counts
