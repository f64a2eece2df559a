"""A PPG with what is known of the heart beats behind it."""

import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]
Labels = NDArray[np.str_]

FOLDS = 5


def fold_of(record: str) -> int:
    """All of a patient's records share a fold, in whichever set they are and however they were altered.

    In MIMIC I and BIDMC the patient is the part of the name before "_". Elsewhere only the record is known."""
    patient = record if record.startswith(("MPA_", "mimic_perform_")) else record.split("_")[0]
    return zlib.crc32(patient.encode()) % FOLDS


@dataclass
class Recording:
    source: str  # the data set, "synthetic", or "noise" if there is no pulse
    name: str
    rate_hz: float
    samples: Floats  # counts, NaN where missing
    # When each heart beat's pulse is due, its class (N, V, S or ? for unknown), and whether the beat is certain.
    due_s: Floats = field(default_factory=lambda: np.zeros(0))
    labels: Labels = field(default_factory=lambda: np.zeros(0, "U1"))
    certain: Flags = field(default_factory=lambda: np.zeros(0, bool))
    strips: list[str] = field(default_factory=list)  # the rhythm of each strip, where only that is known
    strip_s: float = 11  # from one strip's start to the next
    altered: bool = False  # a copy made for training, never scored

    def __post_init__(self) -> None:
        self.samples = self.samples.astype(np.float32, copy=False)

    @property
    def fold(self) -> int | None:
        return None if self.source in ("synthetic", "noise") else fold_of(self.name)

    def strip_of(self, times_s: Floats) -> Integers:
        return np.asarray(np.minimum(times_s // self.strip_s, len(self.strips) - 1), np.int64)

    def is_whole(self, times_s: Floats) -> Flags:
        """Whether a pulse at these times would have all its samples."""
        at = ((times_s[:, None] + np.array([-0.2, 0, 0.2])) * self.rate_hz).astype(int)
        return np.asarray(np.isfinite(self.samples[at.clip(0, len(self.samples) - 1)]).all(1))

    def loses_samples_between(self, times_s: Floats) -> Flags:
        """For each time, whether a sample is missing since the one before. True for the first."""
        lost = np.cumsum(np.isnan(self.samples))[(times_s * self.rate_hz).astype(int).clip(0, len(self.samples) - 1)]
        return np.asarray(np.diff(lost, prepend=-1) > 0)

    def filled(self) -> Floats:
        """The samples, with straight lines across the missing ones."""
        known = np.flatnonzero(np.isfinite(self.samples))
        if len(known) == 0:
            return np.zeros(len(self.samples))
        return np.interp(np.arange(len(self.samples)), known, self.samples[known])

    def steepness(self, times_s: Floats) -> Floats:
        """The wave's slope at these times, as a share of the steepest within a second or so."""
        step = max(1, int(self.rate_hz // 100))
        rate_hz = self.rate_hz / step
        slope = ndimage.gaussian_filter1d(self.filled()[::step], 0.025 * rate_hz, order=1)
        share = slope / np.maximum(ndimage.maximum_filter1d(slope, int(2.4 * rate_hz)), 1e-9)
        return np.asarray(np.interp(times_s * rate_hz, np.arange(len(share)), np.maximum(share, 0)))
