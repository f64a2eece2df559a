"""Fits the weights that tell a run of ventricular tachycardia from an artefact, and cross-validates them by record.

usage: fit_runs.py DATA RUNS_PROGRAM HEADER
"""

import csv
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import wfdbio
from numpy.typing import NDArray
from scipy.optimize import minimize

Array = NDArray[Any]

# In the order of enum run_evidence, each with the sign that physiology allows and its usual spread.
EVIDENCE = {
    "likeness": (+1, 0.15),
    "unevenness": (-1, 0.2),
    "speed": (+1, 0.3),
    "march": (-1, 0.15),
    "shrink": (-1, 0.6),
    "swell": (-1, 0.5),
    "drift": (-1, 0.3),
    "unrest": (-1, 0.6),
    "ventricular": (+1, 0.35),
    "steady pulse": (-1, 0.35),
}
SIGNS, SPREADS = np.array(list(EVIDENCE.values())).T
ALARM_WINDOW_S = 45  # the experts judged the 15 s before the monitor's alarm
MISS_COST = 5  # a missed alarm costs five false ones
PRIOR_WEIGHT, PRIOR_STRENGTH = 0.6, 2.0  # with few true runs, each piece of evidence is taken to count for something
VENTRICULAR_CODES = (5, 6, 10, 31, 41)  # VPB, fusion, escape, flutter wave, R on T
FOLDS = 10


@dataclass
class Episode:
    """The runs found in one stretch. The stretch is an alarm if any of them is accepted."""

    patient: str
    true: bool
    from_alarm_set: bool
    evidence: Array


def runs_of(program: str, header: Path) -> Array:
    lines = subprocess.run([program, header], capture_output=True, text=True, check=True).stdout.splitlines()
    return np.array([line.split() for line in lines], float).reshape(-1, 3 + len(EVIDENCE))


def alarm_episodes(data: Path, program: str) -> list[Episode]:
    episodes = []
    for row in csv.DictReader((data / "alarms/labels.csv").read_text().splitlines()):
        true = row["true_alarm"] == "1"
        if row["kind"] == "vt" or not true:
            runs = runs_of(program, data / "alarms" / f"{row['record']}.hea")
            episodes.append(Episode(row["record"], true, True, runs[runs[:, 1] > ALARM_WINDOW_S, 3:]))
    return episodes


def holter_episodes(data: Path, program: str) -> list[Episode]:
    """For each record, its false runs minute by minute, and its true ones as one, so that no patient dominates."""
    episodes = []
    for header in sorted(path for name in ("mitdb", "svdb", "noise") for path in (data / name).glob("*.hea")):
        runs = runs_of(program, header)
        samples, codes = wfdbio.annotations(header.with_suffix(".atr"))
        vpbs_s = samples[np.isin(codes, VENTRICULAR_CODES)] / wfdbio.rate(header.with_suffix(""))
        vpbs = np.searchsorted(vpbs_s, runs[:, 1] + 0.15) - np.searchsorted(vpbs_s, runs[:, 0] - 0.15)
        patient = header.stem[:3]
        if np.any(vpbs >= 4):
            typical = np.median(runs[vpbs >= 4, 3:], axis=0, keepdims=True)
            episodes.append(Episode(patient, True, False, typical))
        false = runs[vpbs <= 1]
        minutes = false[:, 0] // 60
        episodes += [Episode(patient, False, False, false[minutes == m, 3:]) for m in np.unique(minutes)]
    return episodes


def fit(episodes: list[Episode]) -> Array:
    """Logistic regression on each episode's most convincing run. Returns the weights, then the bias."""
    episodes = [e for e in episodes if len(e.evidence)]
    rows = np.vstack([e.evidence for e in episodes]) * SIGNS / SPREADS
    starts = np.cumsum([0] + [len(e.evidence) for e in episodes[:-1]])
    true = np.array([e.true for e in episodes])

    def loss(x: Array) -> float:
        best = np.maximum.reduceat(rows @ x[:-1] + x[-1], starts)
        errors = np.where(true, MISS_COST * np.logaddexp(0, -best), np.logaddexp(0, best))
        return float(errors.sum() + PRIOR_STRENGTH * np.sum((x[:-1] - PRIOR_WEIGHT) ** 2))

    start = np.r_[np.full(len(EVIDENCE), PRIOR_WEIGHT), 0]
    x = minimize(loss, start, method="L-BFGS-B", bounds=[(0, None)] * len(EVIDENCE) + [(None, None)]).x
    return np.append(x[:-1] * SIGNS / SPREADS, x[-1])


def accepted(episode: Episode, weights: Array) -> bool:
    return bool(np.any(episode.evidence @ weights[:-1] + weights[-1] > 0))


def report(name: str, verdicts: list[tuple[Episode, bool]]) -> None:
    for source, from_alarm_set in (("alarms", True), ("Holter", False)):
        true, false = (
            [said for e, said in verdicts if e.true == truth and e.from_alarm_set == from_alarm_set]
            for truth in (True, False)
        )
        print(f"{name}, {source}: accepted {sum(true)} of {len(true)} true, {sum(false)} of {len(false)} false")


def cross_validate(episodes: list[Episode]) -> list[tuple[Episode, bool]]:
    fold = {patient: i % FOLDS for i, patient in enumerate(sorted({e.patient for e in episodes}))}
    fits = [fit([e for e in episodes if fold[e.patient] != held]) for held in range(FOLDS)]
    return [(e, accepted(e, fits[fold[e.patient]])) for e in episodes]


def write_header(path: Path, weights: Array) -> None:
    rows = "".join(f"    /* {name} */ {weight:.2f}F,\n" for name, weight in zip(EVIDENCE, weights))
    path.write_text(
        "/* Generated by tools/alarm/fit_runs.py: the log odds that a run is ventricular tachycardia.\n"
        " * Fitted on alarms, mitdb, svdb and noise. */\n"
        "#pragma once\n\n"
        f"static const float RUN_BIAS = {weights[-1]:.2f}F;\n"
        f"static const float RUN_WEIGHTS[] = {{\n{rows}}};\n"
    )


def main() -> None:
    data, program, header = sys.argv[1:]
    episodes = alarm_episodes(Path(data), program) + holter_episodes(Path(data), program)
    weights = fit(episodes)
    report("cross-validated", cross_validate(episodes))
    report("fitted on all", [(e, accepted(e, weights)) for e in episodes])
    write_header(Path(header), weights)


if __name__ == "__main__":
    main()
