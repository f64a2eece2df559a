"""The real recordings, with the beats that their ECG or their annotators give.

The sets `alarms` and `ppg-vpb` are parts of `paired` and `af`, and add nothing. No fit reads `long`."""

import csv
import subprocess
from collections import defaultdict
from pathlib import Path

import numpy as np
import wfdbio

from ppg.recording import Floats, Recording

CERTAIN_QUALITY = 0.6


def label_rows(folder: Path) -> dict[str, list[dict[str, str]]]:
    rows = defaultdict(list)
    for row in csv.DictReader((folder / "labels.csv").read_text().splitlines()):
        rows[row["record"]].append(row)
    return rows


def read_ppg(folder: Path, name: str) -> Recording:
    [counts] = [signal.counts for signal in wfdbio.read(folder / name) if signal.name == "PLETH"]
    return Recording(folder.name, name, wfdbio.rate(folder / name), np.where(counts == wfdbio.INVALID, np.nan, counts))


def due_times_s(recording: Recording, beats_s: Floats, least_s: float, most_s: float) -> Floats:
    """The beats, delayed so that they lie on the steepest slopes."""
    delays_s = np.arange(least_s, most_s, 0.01)
    return np.asarray(beats_s + delays_s[recording.steepness(beats_s[:, None] + delays_s).sum(0).argmax()])


def with_labels(folder: Path, name: str, rows: list[dict[str, str]], lag_s: float) -> Recording:
    """The set writes a doubtful label in lower case."""
    recording, labels = read_ppg(folder, name), np.array([row["label"] for row in rows])
    recording.due_s = due_times_s(recording, np.array([float(r["time_s"]) for r in rows]), lag_s - 0.1, lag_s + 0.1)
    recording.labels = np.char.replace(np.char.upper(labels), "Q", "?")
    sure = np.char.isupper(labels)
    recording.certain = (sure | np.roll(sure, 1) & np.roll(sure, -1)) & (recording.labels != "?")
    return recording


def with_ecg(folder: Path, name: str, qrs_tool: Path, in_af: bool) -> Recording:
    """Beats from our ECG analyser."""
    recording = read_ppg(folder, name)
    found = subprocess.run([qrs_tool, folder / f"{name}.hea"], capture_output=True, text=True, check=True).stdout
    times_s, labels, qualities = np.array(found.split(), str).reshape(-1, 3).T
    recording.certain = (qualities.astype(float) >= CERTAIN_QUALITY) & (labels != "Q")
    recording.labels = np.where(recording.certain, np.char.replace(labels, "S", "N" if in_af else "S"), "?")
    recording.due_s = due_times_s(recording, times_s.astype(float), 0.3, 0.8)  # these monitors' delays
    return recording


def with_peaks(folder: Path, name: str, marks: list[dict[str, str]]) -> Recording:
    recording = read_ppg(folder, name)
    peaks, starts, ends = (
        np.array([float(row["time_s"]) for row in marks if row["mark"] == mark])
        for mark in ("peak", "artefact-start", "artefact-end")
    )
    recording.due_s = due_times_s(recording, peaks, -0.25, 0)
    recording.labels = np.full(len(peaks), "?")
    recording.certain = ~((peaks[:, None] > starts - 1) & (peaks[:, None] < ends + 1)).any(1)
    return recording


def real_recordings(data: Path, qrs_tool: Path) -> list[Recording]:
    lags_s = dict(csv.reader((data / "paired/lags.csv").read_text().splitlines()))
    paired = label_rows(data / "paired")
    recordings = [with_labels(data / "paired", name, rows, float(lags_s[name])) for name, rows in paired.items()]
    for name, [row] in label_rows(data / "af").items():
        recordings.append(with_ecg(data / "af", name, qrs_tool, row["af"] == "1"))
    recordings += [with_peaks(data / "pulses", name, rows) for name, rows in label_rows(data / "pulses").items()]
    for name, rows in label_rows(data / "ppg-strips").items():
        recordings.append(read_ppg(data / "ppg-strips", name))
        recordings[-1].strips = [row["rhythm"] for row in rows]
    return [recording for recording in recordings if recording.strips or len(recording.due_s) > 10]
