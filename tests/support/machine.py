"""Switches for tests/faults/machine_shim.c: a daemon's disk and wall clock."""

import contextlib

from support.paths import ROOT


class Machine:
    def __init__(self, folder):
        folder.mkdir()
        self.folder = folder
        self.environment = {
            "LD_PRELOAD": str(ROOT / "build/machine_shim.so"),
            "HRTD_FAULTS": str(folder),
            "ASAN_OPTIONS": "verify_asan_link_order=0",
        }

    @contextlib.contextmanager
    def disk(self, fault):
        """`fault` is "full", "read-only" or "stalled"."""
        (self.folder / fault).touch()
        try:
            yield
        finally:
            (self.folder / fault).unlink()

    def set_clock(self, ahead_s):
        (self.folder / "next").symlink_to(str(ahead_s))
        (self.folder / "next").replace(self.folder / "clock")
