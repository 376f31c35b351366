"""The core's search for copies, which the command does not run, through the C library."""

import ctypes
import json
from ctypes import byref, c_size_t, c_uint16, c_uint32, c_uint64
from typing import Any

from .harness import ROOT, Setup, SetupError, require_programs

NO_SITE = 0xFFFF


class CoreLibrary:
    def __init__(self, setup: Setup) -> None:
        require_programs("cargo")
        command = ["cargo", "rustc", "--locked", "--release", "--crate-type=cdylib"]
        command += [f"--manifest-path={ROOT / 'ffi/Cargo.toml'}", "--message-format=json-render-diagnostics"]
        messages = map(json.loads, setup.run(*command).output.splitlines())
        built = [message["filenames"] for message in messages if message["reason"] == "compiler-artifact"]
        self.library = ctypes.CDLL(built[-1][0])
        self.library.devns_bytes_copies.restype = c_size_t
        self.library.devns_message.restype = ctypes.c_char_p

    def call(self, name: str, *arguments: object) -> None:
        if code := self.library[f"devns_{name}"](*arguments):
            raise SetupError(f"devns_{name} failed: {self.library.devns_message(code).decode()}")

    def solve(self, problem: dict[str, Any], seed: int, steps: int | None) -> tuple[list[list[int]], int]:
        """Each fragment's sites, and the cost.

        Of a JSON problem it takes capacities, sizes, copies, unit costs and access, all in whole numbers.
        Sites and fragments must be named by their numbers.
        """
        sites, fragments = problem["sites"], problem["fragments"]
        ranges = [f["copies"] for f in fragments]
        ranges = [(x["min"], x["max"]) if isinstance(x, dict) else (x, x) for x in ranges]
        slots = min(len(sites), max(most for _, most in ranges))
        # Beside these, it has no rows of traffic, one resource, and nothing to keep apart.
        shape = [c_size_t(count) for count in (len(fragments), len(sites), 0, 1, 0, slots)]
        memory, handle = (
            ctypes.create_string_buffer(self.library.devns_bytes_copies(*shape)),
            ctypes.c_void_p(),
        )
        self.call("init_copies", byref(handle), memory, c_size_t(len(memory)), *shape)
        for s, site in enumerate(sites):
            if "capacity" in site:
                self.call("set_capacity", handle, c_uint16(s), c_size_t(0), c_uint64(site["capacity"]))
            for to, cost in enumerate(problem["unit_cost"][s]):
                self.call("set_unit_cost", handle, c_uint16(s), c_uint16(to), c_uint32(int(cost)))
        for j, (fragment, (least, most)) in enumerate(zip(fragments, ranges, strict=True)):
            self.call("set_size", handle, c_size_t(j), c_size_t(0), c_uint64(fragment["size"]))
            self.call("set_copies", handle, c_size_t(j), c_uint16(least), c_uint16(min(most, slots)))
        for row in problem["access"]:
            reader, read = c_uint16(int(row["site"])), c_size_t(int(row["fragment"]))
            self.call("set_access", handle, reader, read, c_uint32(row["amount"]))
        self.call("start_copies", handle, c_uint64(seed), c_uint64(steps or 0), None)
        self.call("step", handle, c_uint64(-1), None)
        placement, total = (c_uint16 * (len(fragments) * slots))(), c_uint64()
        self.call("best", handle, placement, c_size_t(len(placement)), byref(total))
        rows = (placement[at : at + slots] for at in range(0, len(placement), slots))
        return [[site for site in row if site != NO_SITE] for row in rows], total.value
