"""Fits the networks that find pulses and grade them."""

from collections.abc import Callable

import numpy as np

from ecg.network import Network, Recipe, fit
from ppg import truth
from ppg.analyser import Analyser
from ppg.recording import Floats, Integers, Recording

# How much a question counts, by where it comes from. The strips are many, and alike in their device and filters.
FINDER_WEIGHTS = {"ppg-strips": 0.3, "pulses": 3.0}
QUALITY_WEIGHTS = {"ppg-strips": 0.2, "pulses": 2.0, "noise": 3.0}


def yes_or_no(
    analyser: Analyser,
    recordings: list[Recording],
    model: str,
    answer: Callable[[Recording, Floats], Integers],
    weights: dict[str, float],
) -> tuple[Floats, Floats, Floats]:
    inputs, targets, importance = [], [], []
    for recording in recordings:
        questions = analyser.run(recording, model).questions[model]
        if len(questions.times_s) > 1:
            answers = answer(recording, questions.times_s)
            known = answers != truth.UNKNOWN
            inputs.append(questions.features[known].astype(np.float16))
            targets.append(answers[known])
            importance.append(np.full(known.sum(), weights.get(recording.source, 1.0)))
    return np.vstack(inputs), np.concatenate(targets)[:, None].astype(np.float32), np.concatenate(importance)


def fit_finder(analyser: Analyser, recordings: list[Recording]) -> Network:
    beating = [recording for recording in recordings if recording.source != "noise"]
    inputs, targets, importance = yes_or_no(analyser, beating, "finder", truth.is_pulse, FINDER_WEIGHTS)
    return fit(inputs, targets, importance, Recipe((32, 32), batches=40000, decay=0.02, jitter=0.05))


def fit_quality(analyser: Analyser, recordings: list[Recording]) -> Network:
    inputs, targets, importance = yes_or_no(analyser, recordings, "quality", truth.is_readable, QUALITY_WEIGHTS)
    return fit(inputs, targets, importance, Recipe((64, 32), batches=24000, decay=0.05, jitter=0.1))
