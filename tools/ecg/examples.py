"""Runs the analyser itself over recordings, and sets the right answer beside each question it put to a network."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecg.corpus import Floats, Recording
from ecg.network import Network

SHAPE, DETECTION, CLASS, FALSE_QRS, BEATS, STATUSES = range(6)
INPUTS, OUTPUTS = (88, 39, 81, 47), (3, 1, 3, 2)  # as in src/ecg/model.h
PROBE = Path(__file__).resolve().parents[2] / "build/tools/ecg/probe"
SAME_BEAT_S = 0.15
HALF_DROWNED = 0.12  # the noise, as RMS over the QRS's height, for which the shape network should answer one half

Model = dict[int, Network]  # the networks that replace the fitted ones


@dataclass
class Examples:
    inputs: Floats
    targets: Floats
    importance: Floats

    def __getitem__(self, rows: NDArray[np.bool_]) -> "Examples":
        return Examples(self.inputs[rows], self.targets[rows], self.importance[rows])


def joined(parts: list[Examples]) -> Examples:
    return Examples(*(np.concatenate(column) for column in zip(*((p.inputs, p.targets, p.importance) for p in parts))))


def probe(recording: Recording, model: Model, row_kinds: int) -> Floats:
    """Rows of a time and its values, as probe.c describes."""
    with tempfile.NamedTemporaryFile() as file:
        tables = [np.r_[number, network.sizes, network.table()] for number, network in model.items()]
        np.concatenate([np.zeros(0), *tables]).astype(np.float32).tofile(file.name)
        signal = recording.rate_hz, recording.mv.shape[1], int(recording.calibrated)
        command = [str(word) for word in (PROBE, *signal, 1 << row_kinds, file.name)]
        done = subprocess.run(command, input=recording.mv.astype(np.float32).tobytes(), capture_output=True, check=True)
    floats = np.frombuffer(done.stdout, np.float32)
    return floats.reshape(-1, int(floats[1]) + 2)[:, 2:] if len(floats) else np.zeros((0, 128), np.float32)


def beat_of(recording: Recording, t_s: Floats, merit: Floats) -> NDArray[np.int64]:
    """For each time the index of its reference beat, or -1. Of several near one beat, only the best has it."""
    beat_s = np.r_[-9, recording.beat_s, 1e9]
    nearest = np.searchsorted((beat_s[1:] + beat_s[:-1]) / 2, t_s)
    distance_s = np.abs(t_s - beat_s[nearest])
    merit = np.where(distance_s <= SAME_BEAT_S, merit - 0.5 * (distance_s / 0.045) ** 2, -np.inf)
    best = np.full(len(beat_s), -1e9)
    np.maximum.at(best, nearest, merit)
    return np.where(merit == best[nearest], nearest - 1, -1)


def answers(kinds: NDArray[np.str_], **by_kind: float) -> Floats:
    targets = np.full(len(kinds), np.nan, np.float32)
    for kind, target in by_kind.items():
        targets[kinds == kind] = target
    return targets


def shape_examples(recording: Recording, rows: Floats) -> Examples:
    t_s, lead, inputs = rows[:, 0], rows[:, 1].astype(int), rows[:, 2 : 2 + INPUTS[SHAPE]]
    times, candidate = np.unique(t_s, return_inverse=True)
    strength = np.bincount(candidate, inputs[:, -4]) / np.bincount(candidate)
    kinds = np.r_[recording.kinds, ["-"]][beat_of(recording, times, strength)[candidate]]
    noise = np.full(len(rows), np.nan)
    if recording.noise_ratio is not None:
        ratio = recording.noise_ratio[np.minimum((t_s * 10 + 0.5).astype(int), len(recording.noise_ratio) - 1), lead]
        noise = ratio / (ratio + HALF_DROWNED)
    targets = np.column_stack([kinds != "-", answers(kinds, N=0, S=0, V=1, P=0.8), noise])
    importance = np.select([kinds == "V", kinds == "-"], [4, 1], 1.0)
    return Examples(inputs.astype(np.float16), targets.astype(np.float32), importance)


def detection_examples(recording: Recording, rows: Floats) -> Examples:
    inputs = rows[:, 2 : 2 + INPUTS[DETECTION]]
    is_qrs = beat_of(recording, rows[:, 0], inputs[:, 2] + 0.3 * inputs[:, 0]) >= 0
    return Examples(inputs.astype(np.float16), is_qrs[:, None].astype(np.float32), np.ones(len(rows)))


def class_examples(recording: Recording, rows: Floats) -> Examples:
    kinds = np.r_[recording.kinds, ["-"]][beat_of(recording, rows[:, 0], np.zeros(len(rows)))]
    ventricular = answers(kinds, N=0, S=0, B=0, P=0, V=1, F=0.6, **{"-": 0})
    targets = np.column_stack([ventricular, answers(kinds, N=0, S=1), answers(kinds, N=0, S=0, B=0, P=1)])
    return Examples(rows[:, 2 : 2 + INPUTS[CLASS]].astype(np.float16), targets, np.ones(len(rows)))


def examples(recording: Recording, model: Model, network: int) -> Examples:
    rows = probe(recording, model, network)
    assert np.isfinite(rows).all(), recording.name
    found = (shape_examples, detection_examples, class_examples)[network](recording, rows)
    return found[recording.labelled(rows[:, 0]) & (rows[:, 0] < recording.duration_s - 0.5)]
