"""Beat times and labels from the annotated recordings, and their marked rhythms."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdbio
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass
class Beats:
    name: str
    times_s: Floats
    labels: NDArray[np.str_]


def annotated(record: Path, suffix: str = ".atr") -> Beats:
    """Fusion beats count as ventricular."""
    samples, codes = wfdbio.annotations(record.with_suffix(suffix))
    is_beat = np.isin(codes, list(wfdbio.BEAT_CLASS))
    labels = np.array([wfdbio.BEAT_CLASS[code].replace("F", "V") for code in codes[is_beat]])
    return Beats(record.name, samples[is_beat] / wfdbio.rate(record), labels)


def listed(path: Path) -> Beats:
    rows = list(csv.DictReader(path.read_text().splitlines()))
    return Beats(path.stem, np.array([float(r["time_s"]) for r in rows]), np.array([r["label"] for r in rows]))


def records(folder: Path) -> list[Path]:
    return [header.with_suffix("") for header in sorted(folder.glob("*.hea"))]


def all_annotated(data: Path) -> list[Beats]:
    wfdb = [annotated(record) for record in records(data / "mitdb") + records(data / "svdb")]
    return wfdb + [listed(path) for path in sorted((data / "beats").glob("*.csv"))]


def rhythm_marks(record: Path) -> list[tuple[float, str]]:
    """When each rhythm starts, and its name as the annotators wrote it, such as "AFIB"."""
    skip, note = 59, 63
    raw = record.with_suffix(".atr").read_bytes()
    words = np.frombuffer(raw, "<u2").tolist()
    rate_hz = wfdbio.rate(record)
    marks, sample, i = [], 0, 0
    while i < len(words) and words[i]:
        code, value = words[i] >> 10, words[i] & 1023
        i += 1
        if code == skip:
            sample += words[i] << 16 | words[i + 1]
            i += 2
        elif code == note:
            text = raw[2 * i : 2 * i + value].rstrip(b"\0").decode("latin-1")
            if text.startswith("("):
                marks.append((sample / rate_hz, text[1:]))
            i += (value + 1) // 2
        elif code < skip:
            sample += value
    return marks
