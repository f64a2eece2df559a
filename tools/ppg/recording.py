"""A PPG with what is known of the heart beats behind it."""

import zlib
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]
Labels = NDArray[np.str_]


@dataclass
class Recording:
    source: str  # the data set
    name: str
    rate_hz: float
    samples: Floats  # counts, NaN where missing
    # When each heart beat's pulse is due, its class (N, V, S or ? for unknown), and whether the beat is certain.
    due_s: Floats = field(default_factory=lambda: np.zeros(0))
    labels: Labels = field(default_factory=lambda: np.zeros(0, "U1"))
    certain: Flags = field(default_factory=lambda: np.zeros(0, bool))
    strips: list[str] = field(default_factory=list)  # the rhythm of each strip, where only that is known
    strip_s: float = 11  # from one strip's start to the next
    # Where only a monitor's count is known: the VPBs in each period.
    vpb_counts: Floats = field(default_factory=lambda: np.zeros(0))
    count_period_s: float = 600
    altered: bool = False  # a copy made harder for training, never scored

    def fold(self, folds: int) -> int:
        """Records of one name are one patient, in whichever set and however altered."""
        return zlib.crc32(self.name.encode()) % folds

    def strip_of(self, times_s: Floats) -> Integers:
        return (times_s // self.strip_s).astype(np.int64)

    def period_of(self, times_s: Floats) -> Integers:
        return (times_s // self.count_period_s).astype(np.int64)

    def is_whole(self, times_s: Floats) -> Flags:
        """Whether a pulse at these times would have all its samples."""
        at = ((times_s[:, None] + np.array([-0.2, 0, 0.2])) * self.rate_hz).astype(int)
        return np.asarray(np.isfinite(self.samples[at.clip(0, len(self.samples) - 1)]).all(1))

    def steepness(self, times_s: Floats) -> Floats:
        """The wave's slope at these times, as a share of the steepest within a second or so."""
        known = np.flatnonzero(np.isfinite(self.samples))
        if len(known) == 0:
            return np.zeros(np.shape(times_s))
        step = max(1, int(self.rate_hz // 100))
        filled = np.interp(np.arange(0, len(self.samples), step), known, self.samples[known])
        rate_hz = self.rate_hz / step
        slope = ndimage.gaussian_filter1d(filled, 0.025 * rate_hz, order=1)
        share = slope / np.maximum(ndimage.maximum_filter1d(slope, int(2.4 * rate_hz)), 1e-9)
        return np.asarray(np.interp(times_s * rate_hz, np.arange(len(share)), np.maximum(share, 0)))


def as_oximeter(recording: Recording, rate_hz: float, bits: int) -> Recording:
    """As a cheap oximeter would send it: slower, and with the whole range of the wave in a few bits."""
    at = np.arange(0, len(recording.samples) - 1, recording.rate_hz / rate_hz)
    samples = np.interp(at, np.arange(len(recording.samples)), recording.samples)
    low, high = float(np.nanmin(samples)), float(np.nanmax(samples))
    counts = np.round((samples - low) / max(high - low, 1) * (2**bits - 1))
    return replace(recording, rate_hz=rate_hz, samples=counts, altered=True)


def at_speed(recording: Recording, speed: float) -> Recording:
    rate_hz, due_s, strip_s = recording.rate_hz * speed, recording.due_s / speed, recording.strip_s / speed
    return replace(recording, rate_hz=rate_hz, due_s=due_s, strip_s=strip_s, altered=True)


def with_gaps(recording: Recording, period_s: float) -> Recording:
    """A second is lost in every period, so that each pulse has few neighbours to be judged by."""
    lost = np.arange(len(recording.samples)) / recording.rate_hz % period_s > period_s - 1
    return replace(recording, samples=np.where(lost, np.nan, recording.samples), altered=True)
