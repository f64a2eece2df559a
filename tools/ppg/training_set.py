"""All that the fits learn from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ppg import noise, rhythms
from ppg.datasets import real_recordings
from ppg.oximeters import through_another_oximeter
from ppg.recording import Recording
from ppg.synthetic import render

COPIES = 4
SYNTHETIC_S = 100


@dataclass
class TrainingSet:
    for_pulses: list[Recording]
    for_ectopy: list[Recording]  # premature beats are rare, so this holds more

    @classmethod
    def of(cls, data: Path, qrs_tool: Path) -> "TrainingSet":
        rng = np.random.default_rng(1)
        real = real_recordings(data, qrs_tool)
        copies = [through_another_oximeter(rng, recording) for _ in range(COPIES) for recording in real]
        beats = list(rhythms.excerpts(data, rng, 5000, SYNTHETIC_S))
        beats += [rhythms.invented(rng, SYNTHETIC_S) for _ in range(4500)]
        drawn = [render(rng, beats[i]) for i in rng.permutation(len(beats))]
        synthetic = [noise.disturbed(rng, recording) if i % 4 == 0 else recording for i, recording in enumerate(drawn)]
        timed_copies = [recording for recording in copies[: 2 * len(real)] if not recording.strips]
        hard = [noise.disturbed(rng, recording) for recording in real[::4] if not recording.strips]
        hard += [noise.with_slight_motion(rng, recording) for recording in drawn[-300:]]
        pulseless = [noise.arrested(rng, recording) for recording in drawn[:1000]]
        pulseless += [noise.pulseless(rng, f"noise-{i}") for i in range(1000)]
        for_ectopy = [recording for recording in real + copies if recording.source != "pulses"]
        return cls(real + timed_copies + synthetic[:3000] + hard + pulseless, for_ectopy + synthetic + hard)

    def without(self, fold: int | None) -> "TrainingSet":
        both = (self.for_pulses, self.for_ectopy)
        return self if fold is None else TrainingSet(*([r for r in each if r.fold != fold] for each in both))
