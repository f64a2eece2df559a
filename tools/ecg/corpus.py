"""The labelled recordings that the networks learn from."""

import csv
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import wfdbio
from numpy.typing import NDArray

Floats = NDArray[np.floating]  # type: ignore[type-arg]
PACED_CODES, FLUTTER_WAVE = (12, 38), 31


@dataclass
class Recording:
    name: str
    patient: str
    rate_hz: float
    mv: Floats  # samples by leads
    beat_s: Floats
    kinds: NDArray[np.str_]  # N, S, V, F (fusion), P (paced), B (broadened normal) or Q (unknown)
    unlabelled: list[tuple[float, float]] = field(default_factory=list)
    flutter: list[tuple[float, float]] = field(default_factory=list)  # learned from, but not scored
    donor: str = ""  # another patient whose beats may have been drawn in
    clean: bool = True  # so that the noise added to it is all that it has
    calibrated: bool = True  # so that the analyser may trust its millivolts
    noise_ratio: Floats | None = None  # added noise over the QRS, by tenths of a second and leads

    @property
    def duration_s(self) -> float:
        return len(self.mv) / self.rate_hz

    def labelled(self, t_s: Floats) -> NDArray[np.bool_]:
        inside = np.zeros(len(t_s), bool)
        for start_s, end_s in self.unlabelled:
            inside |= (t_s >= start_s) & (t_s <= end_s)
        return ~inside


def read_leads(record: Path) -> Floats:
    leads = [s for s in wfdbio.read(record) if s.unit == "mV"]
    columns = [np.where(s.counts == wfdbio.INVALID, np.nan, (s.counts - s.baseline) / s.gain) for s in leads]
    return np.column_stack(columns).astype(np.float32)


def read_annotated(record: Path) -> Recording:
    rate_hz = wfdbio.rate(record)
    samples, codes = wfdbio.annotations(record.with_suffix(".atr"))
    kind_of = {**wfdbio.BEAT_CLASS, **dict.fromkeys(PACED_CODES, "P"), FLUTTER_WAVE: "V"}
    is_beat = np.isin(codes, list(kind_of))
    kinds = np.array([kind_of[code] for code in codes[is_beat]])
    patient = record.name.split("_")[0]
    t_s = samples / rate_hz
    flutter = list(zip(t_s[codes == wfdbio.FLUTTER_ON], t_s[codes == wfdbio.FLUTTER_OFF]))
    return Recording(record.name, patient, rate_hz, read_leads(record), t_s[is_beat], kinds, flutter=flutter)


def records_in(folder: Path) -> list[Path]:
    return [header.with_suffix("") for header in sorted(folder.glob("*.hea"))]


def annotated(data: Path, *folders: str) -> list[Recording]:
    return [read_annotated(record) for folder in folders for record in records_in(data / folder)]


def alarm_verdicts(data: Path) -> list[tuple[Path, str, bool]]:
    """Each ICU record, the alarm that ended it, and whether experts found that alarm true."""
    with open(data / "alarms/labels.csv") as file:
        return [(data / "alarms" / r["record"], r["kind"], r["true_alarm"] == "1") for r in csv.DictReader(file)]
