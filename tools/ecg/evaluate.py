"""Beat-by-beat figures of a model on recordings, counted as EC57 and the scorer count them."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from ecg.corpus import Floats, Recording
from ecg.examples import BEATS, Model, beat_of, probe

LEARNING_PERIOD_S = 300


def calls(recording: Recording, model: Model) -> tuple[Floats, NDArray[np.str_], NDArray[np.str_]]:
    """Time, reference kind and label of every beat that either side has; "-" where the other has none."""
    rows = probe(recording, model, BEATS)
    partner = beat_of(recording, rows[:, 0], np.zeros(len(rows)))
    missed = np.setdiff1d(np.arange(len(recording.beat_s)), partner)
    t_s = np.r_[rows[:, 0], recording.beat_s[missed]]
    truth = np.r_[np.r_[recording.kinds, ["-"]][partner], recording.kinds[missed]]
    called = np.array([chr(int(label)) for label in rows[:, 1]] + ["-"] * len(missed))
    scored = t_s > LEARNING_PERIOD_S
    for start_s, end_s in recording.flutter:
        scored &= (t_s < start_s) | (t_s > end_s)
    return t_s[scored], truth[scored], called[scored]


def tally(recording: Recording, model: Model) -> Counter[str]:
    _, truth, called = calls(recording, model)
    return Counter(np.char.add(truth, called))


def figures(pairs: Counter[str]) -> str:
    def count(truths: str, labels: str) -> int:
        return sum(pairs[truth + label] for truth in truths for label in labels)

    def shares(name: str, hit: int, missed: int, false: int) -> str:
        return f"{name} {100 * hit / max(1, hit + missed):6.2f} / {100 * hit / max(1, hit + false):6.2f}"

    return "   ".join(
        [
            shares("QRS", count("NSVFPQ", "NSVQ"), count("NSVFPQ", "-"), count("-", "NSVQ")),
            shares("V", pairs["VV"], count("V", "NSQ-"), count("NS-", "V")),
            shares("S", pairs["SS"], count("S", "NVQ-"), count("NV-", "S")),
            f"N as Q {pairs['NQ']}   paced as V {pairs['PV']} of {count('P', 'NSVQ-')}",
        ]
    )
