"""Runs the real analyser with networks that are still being fitted, so that no feature is computed twice."""

import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ecg.network import Network
from ppg.recording import Floats, Recording

# In the order of `enum model`.
MODELS = ["finder", "quality", "ectopy", "gil_2011", "gil_2013", "solosenko"]
PULSE_NONE = 5


def sizes_of(network: Network) -> list[int]:
    """As `struct network` lists them, with 0 for a hidden layer that is left out."""
    inputs, *hidden, outputs = network.sizes
    return [inputs, *hidden, *[0] * (2 - len(hidden)), outputs]


def constant(*outputs: float) -> Network:
    """Stands in for a network that is not fitted yet."""
    return Network([np.zeros((0, len(outputs)), np.float32)], [np.array(outputs, np.float32)])


@dataclass
class Analyser:
    tool: Path
    folder: Path  # for the networks
    networks: dict[str, Network] = field(default_factory=dict)

    def use(self, model: str, network: Network) -> None:
        self.networks[model] = network
        self.folder.mkdir(parents=True, exist_ok=True)
        packed = np.array(sizes_of(network), np.int32).tobytes() + network.table().astype(np.float32).tobytes()
        (self.folder / model).write_bytes(packed)

    def run(self, recording: Recording, method: str, *options: str) -> Floats:
        weights = [f"-w{MODELS.index(model)}:{self.folder / model}" for model in self.networks]
        command = [str(self.tool), "-m", method, *weights, *options, str(recording.rate_hz)]
        samples = recording.samples.astype(np.float32).tobytes()
        return np.frombuffer(subprocess.run(command, input=samples, stdout=subprocess.PIPE, check=True).stdout)

    def beats(self, recording: Recording, method: str = "default") -> Floats:
        """Rows of time, label, pulse type, quality and after_gap."""
        return self.run(recording, method).reshape(-1, 5)

    def pulses(self, recording: Recording) -> Floats:
        beats = self.beats(recording)
        return np.asarray(beats[beats[:, 2] != PULSE_NONE])

    def questions(self, recording: Recording, model: str) -> tuple[Floats, Floats]:
        """The times and the features of all that a model is asked."""
        method = model.replace("_", "-") if model in MODELS[3:] else "default"
        values = self.run(recording, method, f"-o{MODELS.index(model)}")
        rows = values.reshape(-1, int(values[0]) + 2 if len(values) else 2)
        return rows[:, 1], rows[:, 2:]
