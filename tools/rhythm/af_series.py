"""Real series of beats whose rhythm is known, for fitting and scoring the AF detector."""

import csv
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rhythm.recordings import Beats, Floats, all_annotated, records, rhythm_marks

TIME, LABEL, PULSELESS, AFTER_GAP, P_LIKENESS, TRUTH, COLUMNS = range(7)
N, V, S, Q = (ord(label) for label in "NVSQ")
# These carry no rhythm marks, and their interval plots show stretches that look like AF (model-labelled).
UNMARKED_AF = {"842", "849", "859", "867", "vitaldb_5844"}
LONGEST_SERIES_BEATS = 8000
STRIP_PERIOD_S = 11


@dataclass
class Series:
    group: str  # what it is scored under
    patient: str
    beats: Floats  # a row for each; TRUTH is 1 in AF, 0 outside it and NaN where neither is right
    teaches: bool = True  # else it is only scored


def mitdb_truth(record: Path, times_s: Floats) -> Floats:
    """Flutter is neither: it may conduct as regularly as sinus rhythm or as irregularly as AF.

    A short ventricular run or pattern does not end the atria's rhythm."""
    marks = [(t, name) for t, name in rhythm_marks(record) if record.name != "203" or name not in ("T", "VT")]
    truth = np.array([0.0] + [{"AFIB": 1.0, "AFL": np.nan}.get(name, 0.0) for _, name in marks])
    result: Floats = truth[np.searchsorted([t for t, _ in marks], times_s)]
    return result


def of_annotations(beats: Beats, data: Path) -> Series:
    rows = np.zeros((len(beats.times_s), COLUMNS))
    rows[:, TIME], rows[:, LABEL] = beats.times_s, [ord(label) for label in beats.labels]
    group = "svdb annotations" if beats.name.startswith("8") else "beat lists"
    if (data / "mitdb" / f"{beats.name}.hea").exists():
        group, rows[:, TRUTH] = "mitdb annotations", mitdb_truth(data / "mitdb" / beats.name, beats.times_s)
    return Series(group, beats.name, rows[:LONGEST_SERIES_BEATS])


def analysed(tools: Path, source: str, record: Path, truth: float) -> Floats:
    printed = subprocess.run([tools / "beats", source, f"{record}.hea"], capture_output=True, text=True, check=True)
    rows = [line.split() for line in printed.stdout.splitlines()]
    return np.array([[r[0], ord(r[1]), *r[2:TRUTH], truth] for r in rows], float).reshape(-1, COLUMNS)


def labels(folder: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((folder / "labels.csv").read_text().splitlines()))


def of_strips(tools: Path, data: Path) -> list[Series]:
    """Each patient's 10 s strips of one rhythm, put end to end with a gap between them.

    They do not teach: neighbours differ in rate, which a heart's next ten seconds do not."""
    starts = defaultdict(list)
    for row in labels(data / "ppg-strips"):
        starts[row["record"], row["rhythm"]].append(int(row["start_s"]))
    found = []
    for record in records(data / "ppg-strips"):
        beats = analysed(tools, "ppg", record, 0)
        strip = beats[:, TIME] // STRIP_PERIOD_S * STRIP_PERIOD_S
        for rhythm in ("af", "sinus", "pac", "pvc"):
            chosen = np.array(starts[record.name, rhythm])
            if len(chosen) * STRIP_PERIOD_S > 180:
                kept = np.isin(strip, chosen)
                rows = beats[kept]
                rows[:, TIME] += np.searchsorted(chosen, strip[kept]) * STRIP_PERIOD_S - strip[kept]
                rows[:, TRUTH] = rhythm == "af"
                found.append(Series(f"ppg-strips {rhythm}", record.name, rows, teaches=False))
    return found


def of_raw_ecg(tools: Path, data: Path) -> list[Series]:
    """Our own beats where the annotations teach, so that the fit does not learn the analyser's faults."""
    found = []
    for folder in ("mitdb", "svdb", "noise"):
        for record in (r for r in records(data / folder) if r.name not in UNMARKED_AF):
            beats = analysed(tools, "ecg", record, 0)
            if folder == "mitdb":
                beats[:, TRUTH] = mitdb_truth(record, beats[:, TIME])
            found.append(Series(f"{folder} ecg", record.name[:3], beats, teaches=False))
    return found


def real_series(tools: Path, data: Path) -> list[Series]:
    found = [of_annotations(beats, data) for beats in all_annotated(data) if beats.name not in UNMARKED_AF]
    for row in labels(data / "af"):
        for source in ("ecg", "ppg"):
            beats = analysed(tools, source, data / "af" / row["record"], float(row["af"]))
            found.append(Series(f"af {source}", row["record"], beats))
    for folder in ("long", "pulses"):
        found += [Series(folder, r.name, analysed(tools, "ppg", r, 0)) for r in records(data / folder)]
    return found + of_raw_ecg(tools, data) + of_strips(tools, data)
