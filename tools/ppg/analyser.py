"""Runs the real analyser with networks that are still being fitted, so that no feature is computed twice."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecg.network import Network
from ppg.recording import Floats, Recording

# In the order of `enum model`, each with its number of outputs.
MODELS = dict(finder=1, quality=1, memory=0, context=4, pause=4, patient=2, gil_2011=4, gil_2013=4, solosenko=3)
BEAT = np.dtype(
    [(name, float) for name in "t_s label pulse quality after_gap amplitude premature ventricular".split()]
    + [("kind_in_doubt", float), ("pulses_read", float)]
)
PULSE_NONE = 5


@dataclass
class Table:
    """A network as `struct network` holds it."""

    sizes: list[int]
    weights: Floats

    @classmethod
    def of(cls, network: Network) -> "Table":
        inputs, *hidden, outputs = network.sizes
        return cls([inputs, *hidden, *[0] * (2 - len(hidden)), outputs], network.table())


@dataclass
class Questions:
    times_s: Floats
    features: Floats


@dataclass
class Trace:
    beats: NDArray[Any]  # of BEAT
    questions: dict[str, Questions]

    @property
    def pulses(self) -> NDArray[Any]:
        return np.asarray(self.beats[self.beats["pulse"] != PULSE_NONE])


def read_tables(output: bytes) -> list[Floats]:
    tables, at = [], 0
    while at < len(output):
        rows, columns = map(int, np.frombuffer(output, np.int64, 2, at))
        tables.append(np.frombuffer(output, float, rows * columns, at + 16).reshape(rows, max(columns, 1)))
        at += 16 + 8 * rows * columns
    return tables


class Analyser:
    """Every model answers zeros until it is given a network."""

    def __init__(self, tool: Path, folder: Path):
        self.tool, self.folder = tool, folder
        self.tables: dict[str, Table] = {}
        folder.mkdir(parents=True, exist_ok=True)
        for model, outputs in MODELS.items():
            self.use(model, Table([0, 0, 0, outputs], np.zeros(0)))

    def use(self, model: str, fitted: Network | Table) -> None:
        table = self.tables[model] = fitted if isinstance(fitted, Table) else Table.of(fitted)
        packed = np.array(table.sizes, np.int32).tobytes() + table.weights.astype(np.float32).tobytes()
        (self.folder / model).write_bytes(packed)

    def run(self, recording: Recording, *observed: str, method: str = "default", taught_until_s: float = 0) -> Trace:
        options = [f"-w{number}:{self.folder / model}" for number, model in enumerate(MODELS)]
        options += [f"-o{list(MODELS).index(model)}" for model in observed]
        if taught_until_s:
            codes = [ord(label.replace("?", "Q")) for label in recording.labels]
            np.c_[recording.due_s, codes][recording.due_s < taught_until_s].tofile(self.folder / "ecg")
            options.append(f"-t{self.folder / 'ecg'}")
        command = [str(self.tool), "-m", method, *options, str(recording.rate_hz)]
        done = subprocess.run(command, input=recording.samples.tobytes(), stdout=subprocess.PIPE, check=True)
        beats, *asked = read_tables(done.stdout)
        questions = {model: Questions(rows[:, 0], rows[:, 1:]) for model, rows in zip(MODELS, asked)}
        return Trace(beats.ravel().view(BEAT), questions)
