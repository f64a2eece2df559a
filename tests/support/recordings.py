"""Reads a file with the program's own readers, through tools/record/dump.c."""

import subprocess
from dataclasses import dataclass, field

import numpy as np

from support.paths import HRTD

DUMP = HRTD.parent / "tools/record/dump"


@dataclass
class Source:
    rate_hz: float
    calibrated: bool
    names: list = field(default_factory=list)
    zeros: list = field(default_factory=list)
    scales: list = field(default_factory=list)
    counts: np.ndarray = None

    @property
    def values(self):
        return (self.counts - self.zeros) * self.scales


@dataclass
class Recording:
    ecg: Source = None
    ppg: Source = None
    beats: list = field(default_factory=list)
    notice: str = ""


def read(path, *flags):
    done = subprocess.run([DUMP, *map(str, flags), path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    recording, frames = Recording(notice=done.stderr), {"ecg": [], "ppg": []}
    for line in done.stdout.splitlines():
        kind, rest = line.split(" ", 1)
        if kind == "format":
            name, rate_hz, calibrated = rest.split()
            setattr(recording, name, Source(float(rate_hz), calibrated == "1"))
        elif kind == "channel":
            name, zero, scale, label = rest.split(" ", 3)
            source = getattr(recording, name)
            source.names.append(label)
            source.zeros.append(float(zero))
            source.scales.append(float(scale))
        elif kind == "beat":
            recording.beats.append((float(rest.split()[0]), rest.split()[1]))
        else:
            frames[kind].append(rest.split())
    for name, rows in frames.items():
        if rows:
            getattr(recording, name).counts = np.array(rows, dtype=float)
    return recording


def refusal(path, *flags):
    """The message with which the file is refused."""
    done = subprocess.run([DUMP, "-q", *map(str, flags), path], capture_output=True, text=True, errors="replace")
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stderr
