"""The real recordings, with the beats that their ECG or their annotators give."""

import csv
import subprocess
from collections import defaultdict
from pathlib import Path

import numpy as np
import wfdbio

from ppg.recording import Floats, Recording

CERTAIN_QUALITY = 0.6
# These monitors delay the PPG by anything up to this.
TRANSIT_CHOICES_S = np.arange(0.05, 1.6, 0.01)


def label_rows(folder: Path) -> dict[str, list[dict[str, str]]]:
    rows = defaultdict(list)
    for row in csv.DictReader((folder / "labels.csv").read_text().splitlines()):
        rows[row["record"]].append(row)
    return rows


def read_ppg(folder: Path, name: str) -> Recording:
    [counts] = [signal.counts for signal in wfdbio.read(folder / name) if signal.name == "PLETH"]
    return Recording(folder.name, name, wfdbio.rate(folder / name), np.where(counts == wfdbio.INVALID, np.nan, counts))


def transit_s(recording: Recording, beats_s: Floats, choices_s: Floats) -> float:
    """The delay that puts the beats on the steepest slopes."""
    return float(choices_s[recording.steepness(beats_s[:, None] + choices_s).sum(0).argmax()])


def with_ecg(folder: Path, name: str, qrs_tool: Path, given: list[dict[str, str]]) -> Recording:
    """Beats from our ECG analyser. Beats and labels that come with the set overrule its own."""
    recording = read_ppg(folder, name)
    found = subprocess.run([qrs_tool, folder / f"{name}.hea"], capture_output=True, text=True, check=True).stdout
    rows = np.array(found.split(), str).reshape(-1, 3)
    if len(rows) == 0:
        return recording
    times_s, labels = rows[:, 0].astype(float), rows[:, 1].astype("U1")
    recording.certain = (rows[:, 2].astype(float) >= CERTAIN_QUALITY) & (labels != "Q")
    labels[~recording.certain] = "?"
    if given:
        given_s, given_labels = np.array([float(r["time_s"]) for r in given]), np.array([r["label"] for r in given])
        nearest = np.abs(given_s[:, None] - times_s).argmin(1)
        agreed = np.abs(times_s[nearest] - given_s) < 0.15
        labels = np.where(given_labels != "?", given_labels, np.where(agreed, labels[nearest], "?"))
        times_s, recording.certain = given_s, labels != "?"
    recording.labels = labels
    recording.due_s = times_s + transit_s(recording, times_s[labels != "V"], TRANSIT_CHOICES_S)
    return recording


def with_peaks(folder: Path, name: str, marks: list[dict[str, str]]) -> Recording:
    recording = read_ppg(folder, name)
    peaks, starts, ends = (
        np.array([float(row["time_s"]) for row in marks if row["mark"] == mark])
        for mark in ("peak", "artefact-start", "artefact-end")
    )
    recording.due_s = peaks + transit_s(recording, peaks, np.arange(-0.25, 0, 0.01))
    recording.labels = np.full(len(peaks), "?")
    recording.certain = ~((peaks[:, None] > starts - 1) & (peaks[:, None] < ends + 1)).any(1)
    return recording


def real_recordings(data: Path, qrs_tool: Path) -> list[Recording]:
    vpb = label_rows(data / "ppg-vpb")
    recordings = [with_ecg(data / "ppg-vpb", name, qrs_tool, rows) for name, rows in vpb.items()]
    recordings += [with_ecg(data / "alarms", n, qrs_tool, []) for n in label_rows(data / "alarms") if n not in vpb]
    for name, [row] in label_rows(data / "af").items():
        if name not in vpb:
            recordings.append(with_ecg(data / "af", name, qrs_tool, []))
            recordings[-1].source = "af" if row["af"] == "1" else "non-af"
    recordings += [with_peaks(data / "pulses", name, rows) for name, rows in label_rows(data / "pulses").items()]
    for name, rows in label_rows(data / "ppg-strips").items():
        recordings.append(read_ppg(data / "ppg-strips", name))
        recordings[-1].strips = [row["rhythm"] for row in rows]
    return [recording for recording in recordings if recording.strips or len(recording.due_s) > 10]


def counted_recordings(data: Path) -> list[Recording]:
    recordings = []
    for name, rows in label_rows(data / "long").items():
        recordings.append(read_ppg(data / "long", name))
        recordings[-1].vpb_counts = np.array([float(r["vpb_per_min"]) for r in rows]) * Recording.count_period_s / 60
    return recordings
